"""Estimating every mean: share out the pulls by optimistic deviations.

Parameters: `arms` (K); `by_variance`, to aim at σ² and not σ; a `scale` on the bonus.
Source: section 7.2.
"""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasMeans, IndexOfCounts, Policy, Rng, implements
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import random_argmax


@implements(Policy, HasMeans, IndexOfCounts)
class OptimisticAllocation(NamedTuple):
    """Aims at pulls in proportion to σ, or to σ². The bonus is for deviations of at most 1."""

    by_variance: bool
    scale: float
    pulls: Floats
    means: Floats
    squares: Floats  # Summed squared distances from the sample mean.
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        exploration = self.scale**2 * log(t)
        for i in range(len(self.pulls)):
            self.indices[i] = inf
            if self.pulls[i] >= 2:
                upper = sqrt(self.variance(i)) + sqrt(exploration / self.pulls[i])
                self.indices[i] = (upper * upper if self.by_variance else upper) / self.pulls[i]
        return random_argmax(self.indices, rng)

    def variance(self, arm: int) -> float:
        return float(self.squares[arm] / (self.pulls[arm] - 1))

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        surprise = reward - self.means[arm]
        self.means[arm] += surprise / self.pulls[arm]
        self.squares[arm] += surprise * (reward - self.means[arm])

    def set_counts(self, arm: int, pulls: float, successes: float) -> None:
        self.pulls[arm], self.means[arm] = pulls, successes / max(1, pulls)
        self.squares[arm] = successes * (pulls - successes) / max(1, pulls)


def optimistic_allocation(arms: int, by_variance: bool, scale: float = 1) -> OptimisticAllocation:
    pulls, means, squares, indices = np.zeros((4, arms))
    return OptimisticAllocation(by_variance, float(scale), pulls, means, squares, indices)


ALLOCATION_STEPS = Passage(
    "Optimistic allocation",
    r"""
    - Sample each arm twice.
    - In round $t$, bound each arm's deviation from above by $B_i = \hat{σ}_i + \sqrt{\ln t/T_i}$.
    - For the sum of the errors, sample the arm with the largest $B_i/T_i$. For the largest error,
      use $B_i^2/T_i$.
    """,
    letters=r"""
    - $T_i$, $\hat{σ}_i$: the samples of arm $i$ so far, and their deviation
    - $B_i$: the optimistic deviation
    """,
    code=[OptimisticAllocation],
)
