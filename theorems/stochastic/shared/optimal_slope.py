"""Finite bounds whose slope in ln n tends to Lai and Robbins' constant, on Bernoulli arms.

Fix μ < x < y < μ*. A suboptimal arm is pulled at most 1 + ln n / kl(x, y) times before its sample
mean must pass x to compete with y, and by Chernoff's bound that mean is above x at 1 / kl(x, μ)
pull counts on average. What is left is the time for which the best arm looks worse than y.

For Bayes-UCB and DMED, S < yT successes of the best arm in T pulls mislead for at most
1 / ((1 - y) P_y(S)) rounds, where P_y is the binomial law with mean y. The ratios P_μ*(S) / P_y(S)
fall geometrically as S does, from exp(-T kl(y, μ*)). So over all S and T, those rounds number at
most μ* / ((μ* - y) kl(y, μ*)) on average.
"""

from collections.abc import Callable
from math import log

import numpy as np

import bandits.theorems.declarations as b
from bandits.theorems.stochastic.shared import refinements

_SHARES = (0.001, 0.1, 0.2, 0.3, 0.45)  # Of the gap, to try for x - μ and for μ* - y.


def inverse_kl(p: b.Floats, q: b.Floats | float) -> b.Floats:
    """1 / kl(p, q), for many p in (0, 1). Pinsker's inequality stands in where kl rounds away."""
    with np.errstate(all="ignore"):
        kl = p * np.log1p((p - q) / q) + (1 - p) * np.log1p((q - p) / (1 - q))
    return np.asarray(1 / np.fmax(kl, 2 * (p - q) ** 2).clip(1e-200))


def least_over_x_and_y(
    s: b.Setting[b.Arms], level: float, misled: Callable[[b.Floats, float], b.Floats]
) -> float:
    """Σ Δ (1 + level / kl(x, y) + 1 / kl(x, μ) + misled(y, μ*)), on a small grid for each arm."""
    best, gap = float(s.instance.means.max()), refinements.gaps(s)
    mean = s.instance.means[s.instance.gaps > 0]
    x = mean + np.multiply.outer(_SHARES, gap)[:, None]
    y = best - np.multiply.outer(_SHARES, gap)
    pulls = 1 + level * inverse_kl(x, y) + inverse_kl(x, mean) + misled(y, best)
    return float(gap @ pulls.min(axis=(0, 1)))


def finite_claim(
    player: b.Player[b.Arms], source: b.Source, early_rounds: float = 0
) -> b.Claim[b.Arms]:
    """The player may also be misled in the first `early_rounds` / (1 - y) rounds."""

    def misled(y: b.Floats, best: float) -> b.Floats:
        with np.errstate(all="ignore"):
            early = early_rounds / np.maximum(1 - y, 1e-100)
            return best / np.maximum(best - y, 1e-100) * inverse_kl(y, best) + early

    bound = b.Bound[b.Arms](
        "Σ Δ (ln n / kl(x, y) + C)",
        r"\sum_i \Delta_i\left(\frac{\ln n}{\mathrm{kl}(x_i, y_i)} + C_i\right)",
        lambda s: least_over_x_and_y(s, log(s.n), misled),
        source=source,
    )
    return b.pseudo_regret_at_most(bound, player, name="finite", axis=b.ANYTIME, scale="log-log")


def scenarios(*, horizon: int, runs: int) -> list[b.Scenario[b.Arms]]:
    def scenario(name: str, about: str, means: list[float]) -> b.Scenario[b.Arms]:
        return b.Scenario(name, about, lambda _: b.bernoulli(means), horizon=horizon, runs=runs)

    return [
        scenario("two-arms", "means 0.7 and 0.3", [0.7, 0.3]),
        scenario("three-arms", "means 0.9, 0.5 and 0.2", [0.9, 0.5, 0.2]),
        scenario("rare-rewards", "hard: means 0.2 and 0.02, which seldom pay", [0.2, 0.02]),
        scenario("never-pays", "hard: means 0.05 and 0, where kl is far above 2Δ²", [0.05, 0]),
    ]
