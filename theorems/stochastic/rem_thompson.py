"""Section 2.4.6: Thompson sampling has logarithmic pseudo-regret.

Setting: K stochastic arms with rewards in [0, 1], and a single best one.
Algorithm: Thompson sampling with uniform priors.
Guarantee: pseudo-regret at most 40 ln n / Δ + 48/Δ³ + 18Δ on two arms, and of order H² ln n on
more, with H = Σ 1/Δ². In the limit, each suboptimal arm costs Δ ln n / kl(μ, μ*).
Source: section 2.4.6 gives no formula. The finite bounds are Agrawal and Goyal's (COLT 2012).
"""

from dataclasses import replace
from math import log

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.thompson import THOMPSON_STEPS
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements
from bandits.theorems.stochastic.th_lr85 import pulls_by_lai_robbins

THOMPSON = replace(b.THOMPSON, tuning="the largest draw from Beta(1 + successes, 1 + failures)")


def two_arm_bound(s: b.Setting[b.Arms]) -> float:
    gap = float(s.instance.gaps.max())
    return 40 * log(s.n) / gap + 48 / gap**3 + 18 * gap


def many_arm_bound(s: b.Setting[b.Arms]) -> float:
    inverses = 1 / refinements.gaps(s).clip(1e-100)
    H, total, K = float(inverses @ inverses), float(inverses.sum()), s.K
    return (1152 * H**2 + 288 * H + 72 * total) * log(s.n) + 192 * K * H + 104 * (K - 1)


PAPER = b.papers.AGRAWAL_GOYAL_2012
TWO_ARM_BOUND = b.Bound(
    "40 ln n / Δ + 48/Δ³ + 18Δ",
    r"\frac{40\ln n}{\Delta} + \frac{48}{\Delta^3} + 18\Delta",
    two_arm_bound,
    source=b.cited(PAPER, place="proof of Theorem 1", checked=True),
)
MANY_ARM_BOUND = b.Bound(
    "(1152H² + 288H + 72 Σ 1/Δ) ln n + 192KH + 104(K − 1)",
    r"(1152H^2 + 288H + 72\sum_i 1/\Delta_i)\ln n + 192KH + 104(K - 1)",
    many_arm_bound,
    source=b.cited(PAPER, place="proof of Theorem 2", checked=True),
)
TWO_ARMS = b.pseudo_regret_at_most(
    TWO_ARM_BOUND,
    THOMPSON,
    name="K=2",
    axis=b.ANYTIME,
    scale="log-log",
    applies=lambda s: s.K == 2,
    condition=b.tex("$K = 2$"),
    loose="Thompson sampling pays about ln n / 2Δ at most, and the proof allows 80 times that",
)
MANY_ARMS = replace(
    TWO_ARMS,
    name="K>2",
    bound=MANY_ARM_BOUND,
    applies=lambda s: s.K > 2,
    condition=b.tex("$K > 2$"),
    loose="the proof's 1152H² is thousands of times the true slope, which is under Σ 1/2Δ",
)
SLOPE = refinements.slope_at_most(
    THOMPSON,
    pulls_by_lai_robbins,
    "Σ Δ ln n / kl(μ, μ*)",
    r"\sum_i \frac{\Delta_i \ln n}{\mathrm{kl}(\mu_i, \mu^*)}",
    b.cited(
        b.papers.AGRAWAL_GOYAL_2013,
        b.papers.KAUFMANN_ET_AL_2012_THOMPSON,
        place="Theorem 1",
        checked=True,
    ),
)

scenario = b.Scenarios[b.Arms](horizon=refinements.SLOPE_HORIZON, runs=100)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [THOMPSON_STEPS],
    letters=r"""
    - $Δ$: with no index, the gap between the two arms when $K = 2$
    - $H$: $Σ_i 1/Δ_i^2$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-thompson",
    number="R2.4.6",
    title="pseudo-regret of Thompson sampling",
    statement=b.tex(
        r"On rewards in [0, 1], Thompson sampling has logarithmic pseudo-regret. On Bernoulli arms "
        r"its slope in $\ln n$ meets Theorem 2.2, and so is no worse than UCB's. $H$ is the sum of "
        r"$1/Δ^2$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=families.SHAPE,
    assumptions=[b.UNIT_REWARDS, b.ONE_BEST_ARM, b.ENOUGH_ROUNDS],
    claims=[TWO_ARMS, MANY_ARMS, SLOPE],
    notes=[
        "Agrawal and Goyal's theorems state orders, and the constants end their proofs. For K > 2, "
        "they are the sum of two totals there.",
        "The slope is the sharp claim here. By Pinsker's inequality it implies the survey's "
        "comparison with UCB.",
        refinements.SLOPE_NOTE,
        "A reward x counts as a success with probability x.",
    ],
    idea=b.Idea(
        "the random draws, which let an unlucky arm back",
        [claim.played_by(b.GREEDY) for claim in (TWO_ARMS, MANY_ARMS, SLOPE)],
        noticed_on="two-arms",
    ),
    control=b.Control(
        "A player who trusts the sample means; and for the slope, α-UCB with α = 3.",
        [TWO_ARMS.played_by(b.GREEDY), MANY_ARMS.played_by(b.GREEDY), SLOPE.played_by(b.UCB)],
    ),
    scenarios=[
        *refinements.two_arms_ratings_and(
            "near-half",
            "hard: means 0.6 and 0.4, where the rewards vary most",
            lambda _: b.bernoulli([0.6, 0.4]),
            runs=(150, 100, 150),
        ),
        scenario(
            "far-apart",
            "hard: means 0.8 and 0.2, where 48/Δ³ is small",
            lambda _: b.bernoulli([0.8, 0.2]),
        ),
        scenario(
            "three-far-apart",
            "hard: means 0.99, 0.01 and 0.01, where H is nearly least",
            lambda _: b.bernoulli([0.99, 0.01, 0.01]),
        ),
    ],
    own_arms=refinements.OWN_ARMS_FOR_A_SLOPE,
    search=[families.space()],
    featured=("slope", ""),
    opening=b.Opening(on_site=True),
)

SPECS = [b.proved_by("thompson", THEOREM, TWO_ARMS)]
