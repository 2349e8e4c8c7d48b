"""UCB-V: UCB with Bernstein's inequality, and so with sample variances.

Parameters: `arms` (K); `zeta` (ζ), the exploration rate.
Source: section 2.4.2.
"""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import index_steps
from bandits.engine.algorithm import Floats, HasMeans, IndexOfCounts, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import random_argmax


@implements(Policy, HasMeans, IndexOfCounts)
class UCBV(NamedTuple):
    """For rewards in [0, 1], the index is mean + √(2 V ζ ln t / T) + 3 ζ ln t / T."""

    zeta: float
    pulls: Floats
    means: Floats
    variances: Floats  # V, with divisor T.
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        exploration = self.zeta * log(t)
        for i in range(len(self.pulls)):
            self.indices[i] = self.index_of(i, exploration)
        return random_argmax(self.indices, rng)

    def index_of(self, arm: int, exploration: float) -> float:
        if self.pulls[arm] == 0:
            return inf
        level = exploration / self.pulls[arm]
        return float(self.means[arm] + sqrt(2 * self.variances[arm] * level) + 3 * level)

    def update(self, arm: int, reward: float) -> None:
        # Welford's recurrence, which never lets rounding make a variance negative.
        self.pulls[arm] += 1
        weight, surprise = 1 / self.pulls[arm], reward - self.means[arm]
        self.means[arm] += weight * surprise
        self.variances[arm] = (1 - weight) * (self.variances[arm] + weight * surprise**2)

    def set_counts(self, arm: int, pulls: float, successes: float) -> None:
        mean = successes / max(1, pulls)
        self.pulls[arm], self.means[arm], self.variances[arm] = pulls, mean, mean * (1 - mean)


def ucb_v(arms: int, zeta: float) -> UCBV:
    return UCBV(float(zeta), np.zeros(arms), np.zeros(arms), np.zeros(arms), np.zeros(arms))


UCB_V_STEPS = index_steps(
    "UCB-V",
    r"$\hat{μ}_i + \sqrt{2V_i ζ \ln t/T_i} + 3ζ \ln t/T_i$.",
    r"""
    - $ζ$: the exploration rate
    - $V_i$: the sample variance of arm $i$, with the divisor $T_i$
    """,
    code=[UCBV],
)


CHECKS = [CheckEntry("ucb-v", alias=(r"ucb.?v\b", 2), fallback=True)]
