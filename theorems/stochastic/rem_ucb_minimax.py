"""Section 2.4.3: α-UCB's pseudo-regret is of order √(αKn ln n), whatever the gaps.

Setting: K stochastic arms with rewards in [0, 1].
Algorithm: α-UCB with α > 1.
Guarantee: pseudo-regret at most √(2αKn ln n) + C Σ Δ, with the C of `rem_ucb_peeling`.
Source: section 2.4.3, which gives the order. For the constants:
1. That module has E[T_i] ≤ 2α ln n / Δ_i² + C, so Δ_i (E[T_i] - C) ≤ √(2α ln n E[T_i]).
2. The pulls sum to n, so by Cauchy-Schwarz the roots of E[T_i] sum to at most √(Kn).
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.theorems import families
from bandits.theorems.stochastic import rem_ucb_peeling
from bandits.theorems.stochastic.shared import refinements


def bound(s: b.Setting[b.Arms]) -> float:
    alpha, C = s["alpha"], refinements.peeling_constant(s["alpha"])
    return sqrt(2 * alpha * s.K * s.n * log(s.n)) + C * float(s.instance.gaps.sum())


BOUND = b.Bound(
    "√(2αKn ln n) + C Σ Δ",
    r"\sqrt{2\alpha Kn\ln n} + C\sum_i \Delta_i",
    bound,
    source=b.following(),
)
CLAIM = b.pseudo_regret_at_most(BOUND, refinements.ALPHA_UCB, scale="log-log")

THEOREM = b.Theorem[b.Arms](
    id="rem-ucb-minimax",
    number="R2.4.3a",
    title="α-UCB's distribution-free bound",
    statement=b.tex(
        r"On rewards in [0, 1], α-UCB has pseudo-regret of order $\sqrt{αKn \ln n}$, however small "
        r"the gaps. That is a factor $\sqrt{\ln n}$ above the minimax rate."
    ),
    lesson=rem_ucb_peeling.LESSON,
    in_survey="rate",
    parameters=[refinements.ALPHA, *families.SHAPE],
    assumptions=[refinements.ALPHA_ABOVE_ONE, b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[CLAIM],
    notes=[
        "This is Cauchy-Schwarz applied to the bound of rem-ucb-peeling, whose C it keeps.",
        "UCB does not know n, but the hardest gaps depend on it. So each horizon is a separate "
        "experiment.",
    ],
    idea=b.Idea("the bonus that makes the index optimistic", noticed_on="two-arms"),
    control=b.Control(
        "UCB with no bonus, which can settle on a wrong arm for good.", [CLAIM.played_by(b.GREEDY)]
    ),
    scenarios=[
        *refinements.two_arms_ratings_and(
            "near-ties",
            "hard: three rivals trail by √(K ln n / n), and a fifth arm never pays",
            lambda s: refinements.near_ties(s.n, multiple=sqrt(log(s.n))),
            horizons=(100_000,) * 3,
            runs=(60, 200, 60),
        ),
        b.Scenario(
            "many-ties",
            "hard: the same with 16 arms, and α = 3, whose C is small",
            lambda s: refinements.near_ties(s.n, multiple=sqrt(log(s.n)), arms=16),
            horizon=30_000,
            runs=31,
            parameters={"alpha": 3},
        ),
    ],
    own_arms=b.OWN_ARMS,
    search=[families.space(alpha=(1.01, 20))],
)
