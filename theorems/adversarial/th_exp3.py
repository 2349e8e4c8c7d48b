"""Theorem 3.1: Exp3 has pseudo-regret of order √(nK ln K) against any adversary.

Setting: K arms with losses in [0, 1], chosen by an adversary who may adapt to the past.
Algorithm: Exp3, with a fixed rate tuned to n, or with a decreasing rate.
Guarantee: pseudo-regret at most √(2nK ln K), or 2√(nK ln K) without knowing n.
Source: section 3.1.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import EXP3_STEPS, exp3
from bandits.algorithms.adversarial.hedge import hedge
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.adversarial.near_worst import near_worst
from bandits.theorems.adversarial.shared import scenarios

TUNED_EXP3 = b.Player[b.HasArms](
    "Exp3",
    b.tex(r"$η = \sqrt{2 \ln K / nK}$"),
    lambda s: exp3(s.K, sqrt(2 * log(s.K) / (s.n * s.K))),
)
ANYTIME_EXP3 = b.Player[b.HasArms](
    "anytime Exp3",
    b.tex(r"$η_t = \sqrt{\ln K / tK}$"),
    lambda s: exp3(s.K, sqrt(log(s.K) / s.K), anytime=True),
)

SOURCE = b.survey(b.papers.AUER_ET_AL_2002_EXP3, b.papers.STOLTZ_2005, b.papers.BUBECK_2010)
CLAIMS: list[b.Claim[b.ArmsOrAdversary]] = [
    b.pseudo_regret_at_most(
        b.Bound(
            "√(2nK ln K)",
            r"\sqrt{2nK\ln K}",
            lambda s: sqrt(2 * s.n * s.K * log(s.K)),
            source=SOURCE,
        ),
        TUNED_EXP3,
        name="fixed",
    ),
    b.pseudo_regret_at_most(
        b.Bound(
            "2√(nK ln K)",
            r"2\sqrt{nK\ln K}",
            lambda s: 2 * sqrt(s.n * s.K * log(s.K)),
            source=SOURCE,
        ),
        ANYTIME_EXP3,
        name="anytime",
        axis=b.ANYTIME,
    ),
]
UNWEIGHTED = b.Player[b.HasArms](
    "unweighted Exp3",
    b.tex("a loss is not divided by $p$"),
    lambda s: hedge(s.K, TUNED_EXP3.new(s).eta),
)


def nearly_worst(s: b.Setting) -> Adversary:
    two_arms = s.on(b.bernoulli([0, 0]))
    return near_worst(lambda: TUNED_EXP3.new(two_arms), TUNED_EXP3.new(two_arms).eta, s.n)


LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [EXP3_STEPS],
    why=r"""
    The estimates are unbiased, so it is enough to do well on them. On any losses that are not
    negative, exponential weights trail the best arm by at most $\ln K/η$, plus $η/2$ times the
    weighted squares of the losses. For these estimates the squares average at most $K$ a round, and
    the best $η$ balances $\ln K/η$ against $ηnK/2$.
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="th-exp3",
    number="3.1",
    title="pseudo-regret of Exp3",
    statement=b.tex(
        r"Against any adversary with losses in [0, 1], Exp3 has pseudo-regret of order "
        r"$\sqrt{nK \ln K}$. Not knowing the horizon costs a factor of $\sqrt{2}$."
    ),
    lesson=LESSON,
    parameters=scenarios.SHAPE,
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=CLAIMS,
    idea=b.Idea(
        "the division by p that makes the estimates unbiased",
        [CLAIMS[0].played_by(UNWEIGHTED)],
        noticed_on="small-gap",
    ),
    control=b.Control.of(b.GREEDY, CLAIMS, "Follow the leader, which an adversary can foresee."),
    scenarios=[
        scenarios.SMALL_GAP,
        scenarios.scenario(
            "heavy-losses",
            "hard: ten arms that nearly always lose 1, so the estimates vary most",
            lambda s: b.bernoulli([0] * 9 + [min(1, 16 / sqrt(s.n))]),
        ),
        scenarios.LATE_SWITCH,
        scenarios.WAVES,
        scenarios.MIMIC,
        b.Scenario(
            "near-worst",
            "adaptive: a rule within 1% of the worst for the fixed rate",
            nearly_worst,
            horizon=1000,
        ),
    ],
    own_arms=scenarios.OWN_ROUNDS,
    search=scenarios.search(),
    opening=b.Opening(on_site="late-switch"),
)

SPECS = [
    b.proved_by(name, THEOREM, claim, against_adversaries=True)
    for name, claim in zip(("exp3", "exp3-anytime"), CLAIMS, strict=True)
]
