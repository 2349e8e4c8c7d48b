"""Section 2.4.2: KL-UCB meets Lai and Robbins' lower bound, up to its factor α.

Setting: K stochastic arms with rewards in [0, 1].
Algorithm: KL-UCB with α ≥ 1.
Guarantee: in the limit, each suboptimal arm costs at most αΔ ln n / kl(μ, μ*).
Source: section 2.4.2, which gives no lower-order term. For one, fix μ < x < y < μ*. After its
first pull, the arm is pulled in round t only in one of three cases:
1. It has at most α ln n / kl(x, y) pulls.
2. Its mean is above x. By Chernoff's bound, that is so at 1 / kl(x, μ) pull counts on average.
3. The best arm's index is under y. Since kl(m, μ*) ≥ kl(m, y) + kl(y, μ*) for m ≤ y, Chernoff's
   bound and a sum over its pull counts give this a probability of at most t^(-α) / kl(y, μ*).
"""

from dataclasses import replace
from math import inf, log

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.kl_ucb import KL_UCB_STEPS, kl_ucb
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements
from bandits.theorems.stochastic.shared.optimal_slope import inverse_kl, least_over_x_and_y
from bandits.theorems.stochastic.th_lr85 import pulls_by_lai_robbins

ALPHA_FROM_ONE = b.Assumption(
    b.tex("$α ≥ 1$"), lambda s: s["alpha"] >= 1, "Use --set alpha=1.5", ("alpha",)
)

KL_UCB = b.Player[b.HasArms](
    "KL-UCB",
    b.tex(r"index: the largest $q$ with $T\,\mathrm{kl}(\mathrm{mean}, q) ≤ α \ln t$"),
    lambda s: kl_ucb(s.K, s["alpha"]),
)


def bound(s: b.Setting[b.Arms]) -> float:
    alpha = s["alpha"]
    H = min(1 + log(s.n), alpha / (alpha - 1) if alpha > 1 else inf)  # At least Σ t^(-α).
    return least_over_x_and_y(s, alpha * log(s.n), lambda y, best: H * inverse_kl(y, best))


BOUND = b.Bound(
    "Σ Δ (α ln n / kl(x, y) + C)",
    r"\sum_i \Delta_i\left(\frac{\alpha\ln n}{\mathrm{kl}(x_i, y_i)} + C_i\right)",
    bound,
    source=b.following(b.papers.GARIVIER_CAPPE_2011, b.papers.LATTIMORE_SZEPESVARI_2020),
)
FINITE = b.pseudo_regret_at_most(BOUND, KL_UCB, name="finite", axis=b.ANYTIME, scale="log-log")
SLOPE = refinements.slope_at_most(
    KL_UCB,
    lambda s: s["alpha"] * pulls_by_lai_robbins(s),
    "Σ αΔ ln n / kl(μ, μ*)",
    r"\sum_i \frac{\alpha\Delta_i \ln n}{\mathrm{kl}(\mu_i, \mu^*)}",
    b.survey(b.papers.GARIVIER_CAPPE_2011, b.papers.MAILLARD_ET_AL_2011),
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [KL_UCB_STEPS],
    letters=r"""
    - $x_i$, $y_i$: any numbers with $μ_i < x_i < y_i < μ^*$
    - $C_i$: $1 + 1/\mathrm{kl}(x_i, μ_i) + H/\mathrm{kl}(y_i, μ^*)$
    - $H$: $\min(1 + \ln n, α/(α - 1))$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-kl-ucb",
    number="R2.4.2b",
    title="KL-UCB meets the lower bound",
    statement=b.tex(
        r"On rewards in [0, 1], KL-UCB's pseudo-regret grows at most like $α \ln n$ times the sum "
        r"of $Δ / \mathrm{kl}(μ, μ^*)$. As $α$ falls to 1, this meets Theorem 2.2 on Bernoulli "
        r"arms."
    ),
    lesson=LESSON,
    in_survey="formula",
    parameters=[refinements.ALPHA, *families.SHAPE],
    assumptions=[ALPHA_FROM_ONE, b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[FINITE, SLOPE],
    notes=[
        "The survey adds O(1) to the slope's term. Garivier and Cappé's Theorem 2 has a factor "
        "1 + ε and a term in ln ln n, for an index with ln t + 3 ln ln t in place of α ln t.",
        "The finite bound also gives up a factor near 1. For any μ < x < y < μ*, "
        "C = 1 + 1/kl(x, μ) + H/kl(y, μ*), with H = min(1 + ln n, α/(α − 1)). Each arm takes the "
        "best x and y on a small grid. It covers α = 1 too, where the survey asks for α > 1.",
        refinements.SLOPE_NOTE,
    ],
    idea=b.Idea(
        "kl, which is sharper than Pinsker's 2(q − mean)²",
        [SLOPE.played_by(refinements.ALPHA_UCB)],
        noticed_on="rare-rewards",
    ),
    control=b.Control.of(
        b.UCB, [FINITE, SLOPE], "α-UCB, whose intervals ignore that rare rewards vary little."
    ),
    scenarios=refinements.two_arms_ratings_and(
        "rare-rewards",
        "hard: means 0.1 and 0.01, where α-UCB breaks both bounds",
        lambda _: b.bernoulli([0.1, 0.01]),
        runs=(110, 30, 90),
    ),
    own_arms=refinements.OWN_ARMS_FOR_A_SLOPE,
    search=[families.space(alpha=(1, 20))],
    featured=("slope", ""),
    opening=b.Opening("rare-rewards"),
)

_ALPHA_OF_ONE = replace(refinements.ALPHA, default=1.0)
SPECS = [replace(b.proved_by("kl-ucb", THEOREM, FINITE), parameters=[_ALPHA_OF_ONE])]
