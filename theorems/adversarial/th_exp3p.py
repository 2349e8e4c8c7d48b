"""Theorem 3.2: the regret of Exp3.P is of order √(nK ln K) with high probability.

Setting: K arms with gains in [0, 1], chosen by an adversary who may adapt to the past.
Algorithm: Exp3.P, with its bias β tuned to δ or not.
Guarantee: with probability 1 - δ, realised regret is at most one of the two bounds below.
Source: section 3.2.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS, Exp3P, exp3p
from bandits.environments.adversarial.adversaries import Adversary, independent
from bandits.theorems.adversarial.shared import scenarios
from bandits.theorems.adversarial.shared.scenarios import LATE_SWITCH, MIMIC, scenario, small_gap


def gamma(s: b.Setting[b.HasArms]) -> float:
    return 1.05 * sqrt(s.K * log(s.K) / s.n)


def beta(s: b.Setting[b.HasArms], delta: float = 1) -> float:
    return sqrt(log(s.K / delta) / (s.n * s.K))


MIXING_IS_A_PROBABILITY = b.Assumption[b.HasArms](
    b.tex(r"$n ≥ 1.1025 K \ln K$ (so $γ ≤ 1$)"), lambda s: gamma(s) <= 1, "Raise -n", ("n", "K")
)

ASSUMPTIONS: list[b.Assumption[b.ArmsOrAdversary]] = [
    b.UNIT_REWARDS,
    MIXING_IS_A_PROBABILITY,
    b.Assumption(
        b.tex("$β ≤ 1$"),
        lambda s: beta(s, s["delta"]) <= 1,
        "Raise -n or delta",
        ("n", "K", "delta"),
    ),
]


def tuned_exp3p(s: b.Setting[b.HasArms], bias: float) -> Exp3P:
    eta = 0.95 * sqrt(log(s.K) / (s.n * s.K))
    # γ exceeds 1 only under --force, where p would not be a distribution.
    return exp3p(s.K, eta, min(1, gamma(s)), bias)


RATES = r"$η = 0.95 \sqrt{\ln K / nK}$, $γ = 1.05 \sqrt{K \ln K / n}$"
EXP3P = b.Player[b.HasArms](
    "Exp3.P", b.tex(r"$β = \sqrt{\ln K / nK}$, " + RATES), lambda s: tuned_exp3p(s, beta(s))
)
EXP3P_GIVEN_DELTA = b.Player[b.HasArms](
    "Exp3.P given δ",
    b.tex(r"$β = \sqrt{\ln(K/δ) / nK}$, " + RATES),
    lambda s: tuned_exp3p(s, beta(s, s["delta"])),
)


def bound_for_given_delta(s: b.Setting[b.HasArms]) -> float:
    return 5.15 * sqrt(s.n * s.K * log(s.K / s["delta"]))


def bound_for_every_delta(s: b.Setting[b.HasArms]) -> float:
    return sqrt(s.n * s.K / log(s.K)) * log(1 / s["delta"]) + 5.15 * sqrt(s.n * s.K * log(s.K))


SOURCE = b.survey(b.papers.AUER_ET_AL_2002_EXP3, b.papers.BUBECK_2010)
CLAIMS: list[b.Claim[b.ArmsOrAdversary]] = [
    b.Claim(
        name="given-delta",
        player=EXP3P_GIVEN_DELTA,
        quantity=b.REGRET,
        test=b.WITH_PROBABILITY,
        bound=b.Bound(
            "5.15 √(nK ln(K/δ))",
            r"5.15\sqrt{nK\ln(K/\delta)}",
            bound_for_given_delta,
            source=SOURCE,
        ),
    ),
    b.Claim(
        name="every-delta",
        player=EXP3P,
        quantity=b.REGRET,
        test=b.WITH_PROBABILITY,
        bound=b.Bound(
            "√(nK / ln K) ln(1/δ) + 5.15 √(nK ln K)",
            r"\sqrt{nK/\ln K}\,\ln(1/\delta) + 5.15\sqrt{nK\ln K}",
            bound_for_every_delta,
            source=SOURCE,
        ),
    ),
]
UNBIASED = b.Player[b.HasArms]("unbiased Exp3.P", f"β = 0, {RATES}", lambda s: tuned_exp3p(s, 0))

SMALL_GAP = scenario(
    "small-gap",
    "hard: five Bernoulli arms, gap of order √(K/n)",
    lambda s: independent(small_gap(s)),
)
CLEAR_GAP = scenario(
    "clear-gap",
    "three Bernoulli arms with means 0.3, 0.7 and 0.3",
    lambda _: independent(b.bernoulli([0.3, 0.7, 0.3])),
)
OWN_ARMS = b.OwnData[Adversary](
    lambda own, _: own.as_adversary(), replay=lambda own, _: own.as_adversary()
)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [EXP3P_STEPS],
    why=r"""
    With the bias, no arm's estimated gain falls far below its true gain, except with probability
    $δ$ (Lemma 3.1). Uniform play keeps the estimates small enough for exponential weights to follow
    the best of them. The bias costs $βnK$, uniform play $γn$, and learning about $ηnK + \ln K/η$;
    the tuning makes these alike.
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="th-exp3p",
    number="3.2",
    title="high-probability regret of Exp3.P",
    statement=b.tex(
        r"Against any adversary with gains in [0, 1], the realised regret of Exp3.P is of order "
        r"$\sqrt{nK \ln K}$ with probability at least $1 - δ$. One tuning needs $δ$; the other "
        r"serves every $δ$."
    ),
    lesson=LESSON,
    parameters=[b.DELTA, *scenarios.SHAPE],
    assumptions=ASSUMPTIONS,
    claims=CLAIMS,
    notes=[
        b.tex(
            "Without the bias, the estimate of an arm that is pulled with probability $γ/K$ errs "
            "by about $n^{3/4}$. So does the regret, in some runs, if that arm later turns out to "
            "be the best. The scenario long-tie is built so."
        )
    ],
    idea=b.Idea.of(UNBIASED, CLAIMS, "the bias β in the estimates", noticed_on="long-tie"),
    control=b.Control.of(b.GREEDY, CLAIMS, "Follow the leader, which an adversary can foresee."),
    scenarios=[SMALL_GAP, LATE_SWITCH, MIMIC, CLEAR_GAP, scenarios.long_tie(0.15, 0.65, gain=1)],
    own_arms=OWN_ARMS,
    search=scenarios.search(scenarios.DRAWN_IN_FULL, delta=(0.05, 0.9)),
)
