"""Sections 2.3 and 2.4: Lai and Robbins' bound holds beyond Bernoulli arms.

Setting: arms from a family that the player knows: Gaussian, Poisson, or any law on [0, 1].
Algorithm: any whose regret is o(n^a) for every a > 0 on all of that family; here UCB.
Guarantee: the liminf of pseudo-regret / ln n is at least the sum of Δ_i / D_i, where D_i is the
    least divergence from arm i's law to one in the family with a mean above μ*.
Source: section 2.4 cites Lai and Robbins, and Burnetas and Katehakis. The notes give each D.
"""

from dataclasses import replace
from math import log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import PSI_UCB_STEPS, ucb
from bandits.environments.reward_distributions import Discrete
from bandits.theorems.stochastic import th_lr85, th_ucb
from bandits.theorems.stochastic.shared import refinements

SIGMA_SERVES = b.no_less_than(
    th_ucb.usual_sigma, "sigma", b.tex("that UCB's $ψ$ bounds the whole family")
)

UCB = b.Player[b.Arms](
    "(α,ψ)-UCB", b.tex("with the family's own $ψ$"), lambda s: ucb(s.K, s["alpha"], th_ucb.psi(s))
)


def divergences(arms: b.Arms) -> b.Floats:
    """D for each suboptimal arm."""
    best, poor = float(arms.means.max()), arms.gaps > 0
    if isinstance(law := arms.law, Discrete):
        lambdas = np.linspace(0, 1 - 1e-9, 1001) / (1 - best)
        growth = law.probabilities[poor] @ np.log1p(np.outer(best - law.outcomes, lambdas))
        return np.asarray(growth.max(axis=1))
    if arms.family == "poisson":
        return np.asarray(arms.gaps[poor] + arms.means[poor] * np.log(arms.means[poor] / best))
    return np.asarray(arms.gaps[poor] ** 2 / (2 * arms.sigma**2))


def settles(s: b.Setting[b.Arms]) -> float:
    return th_lr85.window(s.n) * float((1 / divergences(s.instance)).sum()) * log(s.n + 2)


SLOPE = replace(
    th_lr85.slope(UCB),
    name="slope",
    test=b.Rate("slope", at_most=False, allowance=0.5, window=th_lr85.window, settles=settles),
    runs=None,
    bound=b.Bound(
        "Σ Δ ln n / D",
        r"\sum_i \frac{\Delta_i \ln n}{D_i}",
        lambda s: float(refinements.gaps(s) @ (1 / divergences(s.instance))) * log(s.n),
        source=b.cited(
            b.papers.BURNETAS_KATEHAKIS_1996,
            b.papers.LAI_ROBBINS_1985,
            b.papers.HONDA_TAKEMURA_2010,
        ),
    ),
)

scenario = b.Scenarios[b.Arms](horizon=10**8, runs=60)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [b.ANY_PLAYER, PSI_UCB_STEPS],
    letters=r"""
    - $D_i$: the least divergence from arm $i$'s law to a law of the family whose mean is above
      $μ^*$
    - $a$: any positive exponent
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-lai-robbins",
    number="R2.3b",
    title="Lai and Robbins' bound for other families",
    statement=b.tex(
        r"A strategy whose regret is $o(n^a)$ on a whole family of distributions has pseudo-regret "
        r"that grows, in the limit, at least like $\ln n$ times the sum of $Δ / D$. Here $D$ is "
        r"the least divergence from an arm's law to one in the family whose mean is above $μ^*$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        refinements.ALPHA,
        b.Parameter("sigma", th_ucb.usual_sigma, "the σ in UCB's ψ: by default the arms'", above=0),
    ],
    assumptions=[refinements.ALPHA_ABOVE_ONE, SIGMA_SERVES, b.ENOUGH_ROUNDS],
    claims=[SLOPE],
    notes=[
        "The proof of Theorem 2.2 needs nothing of the family but D. For Gaussians D = Δ²/2σ², and "
        "for Poisson laws D = Δ + μ ln(μ/μ*). For all laws on [0, 1], Honda and Takemura's dual "
        "form is the largest E ln(1 + λ(μ* − X)) over 0 ≤ λ ≤ 1/(1 − μ*).",
        "As in th-lr85, the slope in ln n is judged, and only one under half of the constant is "
        "inconsistent. On Gaussian arms UCB's slope tends to α times the constant.",
    ],
    idea=th_lr85.without_a_twin(SLOPE, noticed_on="gaussian"),
    control=b.Control(
        "A player who is told the means, and so never explores.", [SLOPE.played_by(b.ORACLE)]
    ),
    scenarios=[
        scenario(
            "gaussian",
            "hard: unit variance and means 1, 0 and 0, where UCB is nearly optimal",
            lambda _: b.gaussian([1, 0, 0]),
        ),
        scenario(
            "poisson", "counts with means 3 and 2", lambda _: b.poisson([3, 2]), horizon=50_000
        ),
        scenario(
            "ratings",
            "scores of 0, 1/2 or 1, with means 0.7 and 0.45",
            lambda _: b.discrete([0, 0.5, 1], [[1, 4, 5], [2, 7, 1]]),
        ),
    ],
)
