"""Section 2.4.3: MOSS attains the minimax rate √(nK).

Setting: K stochastic arms with rewards in [0, 1]. Δ is the least positive gap.
Algorithm: MOSS, tuned to n.
Guarantee: pseudo-regret at most 25√(nK), and at most (23K/Δ) ln max(110nΔ²/K, 10⁴).
Source: section 2.4.3 gives the orders, and Audibert and Bubeck (JMLR 11, Theorem 24) the constants.

On constant rewards the same order takes two lines, and has the constant 1. An arm is pulled only
while its bonus reaches Δ, that is while TΔ² ≤ ln(n/KT). If TΔ² ≥ 1, that is at most ln(nΔ²/K).
"""

from dataclasses import replace
from math import e, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.moss import MOSS_STEPS
from bandits.algorithms.stochastic.ucb import ucb
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements

MOSS = replace(b.MOSS, tuning=b.tex(r"index: mean + $\sqrt{\max(0, \ln(n / KT)) / T}$"))


def gap_bound(s: b.Setting[b.Arms]) -> float:
    gap = float(refinements.gaps(s).min())
    return 23 * s.K / gap * log(max(110 * s.n * gap**2 / s.K, 10**4))


def constant_rewards_bound(s: b.Setting[b.Arms]) -> float:
    gap = refinements.gaps(s)
    return float((gap + np.log(np.maximum(e, s.n * gap**2 / s.K)) / gap).sum())


SOURCE = b.cited(b.papers.AUDIBERT_BUBECK_2010, place="Theorem 24", checked=True)
BOUND = b.Bound[b.Arms]("25√(nK)", r"25\sqrt{nK}", lambda s: 25 * sqrt(s.n * s.K), source=SOURCE)
GAP_BOUND = b.Bound(
    "(23K/Δ) ln max(110nΔ²/K, 10⁴)",
    r"\frac{23K}{\Delta}\ln\max\left(\frac{110n\Delta^2}{K}, 10^4\right)",
    gap_bound,
    source=SOURCE,
)
MINIMAX = b.pseudo_regret_at_most(
    BOUND,
    MOSS,
    name="minimax",
    scale="log-log",
    loose="the paper's constant is 25, and the worst regret that we found is under √(nK)",
)
BY_GAP = replace(
    MINIMAX,
    name="by-gap",
    bound=GAP_BOUND,
    applies=lambda s: len(refinements.gaps(s)) > 0,
    condition="some arm has a gap",
    loose="on an arm with gap Δ, MOSS pays about ln(nΔ²/K) / Δ, and the paper allows 23 times that",
)
NOISELESS = refinements.on_constant_rewards(
    MINIMAX,
    "noiseless",
    b.Bound(
        "Σ (Δ + ln max(e, nΔ²/K) / Δ)",
        r"\sum_i \left(\Delta_i + \frac{\ln\max(e, n\Delta_i^2/K)}{\Delta_i}\right)",
        constant_rewards_bound,
        source=b.weaker("it is for constant rewards", b.papers.AUDIBERT_BUBECK_2010),
    ),
)
CLAIMS = [MINIMAX, BY_GAP, NOISELESS]
WITH_LN_T = b.Player[b.HasArms](
    "MOSS with ln t", b.tex(r"mean + $\sqrt{\ln t / T}$"), lambda s: ucb(s.K, 2)
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [MOSS_STEPS],
    letters=r"- $Δ$: with no index, the least positive gap",
)

THEOREM = b.Theorem[b.Arms](
    id="rem-moss",
    number="R2.4.3b",
    title="MOSS attains the minimax rate",
    statement=b.tex(
        r"On rewards in [0, 1], MOSS has pseudo-regret of order $\sqrt{nK}$, with no logarithm; "
        r"and of order $(K/Δ) \ln(nΔ^2/K)$, where $Δ$ is the least positive gap."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=families.SHAPE,
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=CLAIMS,
    notes=[
        "The first bound is vacuous until n exceeds 625K. UCB keeps both of the paper's bounds at "
        "any feasible n, so only the claim on constant rewards tells MOSS from it.",
        "The survey's (K/Δ) ln(nΔ²/K) is an order, not a numeric bound: it is negative when "
        "nΔ² < K. The paper's maximum keeps it positive.",
    ],
    idea=b.Idea.of(
        WITH_LN_T, CLAIMS, "ln(n/KT) in the bonus, where UCB has ln t", noticed_on="constant"
    ),
    control=b.Control.of(
        b.GREEDY, [MINIMAX, BY_GAP], "MOSS with no bonus, which can settle on a wrong arm for good."
    ),
    scenarios=[
        *refinements.two_arms_ratings_and(
            "near-ties",
            "hard: three rivals trail by 3√(K/n), and a fifth arm never pays",
            lambda s: refinements.near_ties(s.n, multiple=3),
            horizons=(10**6, 3 * 10**6, 200_000),
            runs=(60, 200, 60),
        ),
        b.Scenario(
            "constant",
            "hard: constant rewards; eight rivals trail by 3√(K/n), and a tenth arm never pays",
            lambda s: refinements.constant_ties(10, gap=3 * sqrt(10 / s.n)),
            horizon=100_000,
            runs=31,
        ),
        b.Scenario(
            "wide-gaps",
            "hard: one arm always pays 1, and 19 never pay",
            lambda _: b.bernoulli([1] + [0] * 19),
            horizon=10**9,
            runs=31,
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=200_000, runs=60),
    search=[families.space(n=(2000, 100_000))],
    featured=("", "near-ties"),
)

SPECS = [b.proved_by("moss", THEOREM, MINIMAX)]
