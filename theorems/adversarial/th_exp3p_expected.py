"""Theorem 3.3: the expected regret of Exp3.P is of order √(nK ln K).

Setting: K arms with gains in [0, 1], chosen by an adversary who may adapt to the past.
Algorithm: Exp3.P, tuned as for the second bound of Theorem 3.2.
Guarantee: the expectation of the regret against the best arm in hindsight is at most
5.15 √(nK ln K) + √(nK / ln K).
Source: section 3.2.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS
from bandits.environments.adversarial.adversaries import underdog
from bandits.theorems.adversarial import th_exp3p
from bandits.theorems.adversarial.shared import scenarios
from bandits.theorems.adversarial.shared.scenarios import CHASER, LATE_SWITCH, MIMIC


def bound(s: b.Setting[b.ArmsOrAdversary]) -> float:
    return 5.15 * sqrt(s.n * s.K * log(s.K)) + sqrt(s.n * s.K / log(s.K))


CLAIM = b.Claim(
    name="expected-regret",
    player=th_exp3p.EXP3P,
    quantity=b.EXPECTED_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "5.15 √(nK ln K) + √(nK / ln K)",
        r"5.15\sqrt{nK\ln K} + \sqrt{nK/\ln K}",
        bound,
        source=th_exp3p.SOURCE,
    ),
)
UNDERDOG = b.Scenario(
    "underdog",
    "adaptive: five arms tie for long, and then only the one that was pulled least pays",
    lambda s: underdog(arms=5, tie_begins=s.n // 16, tie_ends=s.n * 4 // 5),
    horizon=200_000,
    runs=40,
)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [EXP3P_STEPS],
    why=r"""
    The second bound of Theorem 3.2 holds for every $δ$ at once, with one tuning. So the regret's
    excess over $5.15\sqrt{nK \ln K}$ has an exponential tail, on the scale $\sqrt{nK/\ln K}$.
    Integrating that tail gives the mean.
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="th-exp3p-expected",
    number="3.3",
    title="expected regret of Exp3.P",
    statement=b.tex(
        r"Against any adversary with gains in [0, 1], even one who adapts to the player, Exp3.P "
        r"has expected regret of order $\sqrt{nK \ln K}$. The best arm is chosen in hindsight, run "
        r"by run."
    ),
    lesson=LESSON,
    parameters=scenarios.SHAPE,
    assumptions=[b.UNIT_REWARDS, th_exp3p.MIXING_IS_A_PROBABILITY],
    claims=[CLAIM],
    notes=[
        b.tex(
            "Against an oblivious adversary, a bound on the pseudo-regret already bounds the "
            "expected regret, and no bias is needed. The adversary underdog adapts: it rewards "
            "the arm whose estimate has erred furthest down. With no bias, that costs about "
            "$n^{3/4}$ on average."
        )
    ],
    idea=b.Idea(
        "the bias β in the estimates", [CLAIM.played_by(th_exp3p.UNBIASED)], noticed_on="underdog"
    ),
    control=b.Control.of(b.GREEDY, [CLAIM], "Follow the leader, which an adversary can foresee."),
    scenarios=[th_exp3p.SMALL_GAP, LATE_SWITCH, MIMIC, CHASER, th_exp3p.CLEAR_GAP, UNDERDOG],
    own_arms=th_exp3p.OWN_ARMS,
    search=scenarios.search(scenarios.DRAWN_IN_FULL),
    opening=b.Opening("clear-gap"),
)

# The pseudo-regret is at most the expected regret.
SPECS = [b.proved_by("exp3p", THEOREM, CLAIM, against_adversaries=True)]
