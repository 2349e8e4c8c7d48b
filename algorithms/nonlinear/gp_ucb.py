"""GP-UCB: play the point whose posterior mean plus √β_t deviations is largest.

On a finite set the posterior is a mean vector and a covariance matrix, so a round costs K².

Parameters: the `kernel`; `sigma` (σ), the noise; `delta` (δ), the risk; a `share` of the band.
Source: section 6.4.
"""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasIndices, Passage, Rng, compiled, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.confidence import Optimist

_LEAST_VARIANCE = 1e-18  # Rounding must not leave a variance at or below 0.


@compiled
def beta(t: int, points: int, delta: float) -> float:
    return 2 * log(points * (pi * t) ** 2 / (6 * delta))


@implements(Optimist, HasIndices)
class GPUCB(NamedTuple):
    noise_variance: float
    delta: float
    share: float  # Of the band's width. The theorem is about 1.
    mean: Floats
    covariance: Floats
    indices: Floats
    column: Floats

    def deviations_allowed(self, t: int) -> float:
        return self.share * sqrt(beta(t, len(self.mean), self.delta))

    def deviation_at(self, x: int) -> float:
        return sqrt(max(_LEAST_VARIANCE, self.covariance[x, x]))

    def select(self, t: int, rng: Rng) -> int:
        allowed = self.deviations_allowed(t)
        for x in range(len(self.mean)):
            self.indices[x] = self.mean[x] + allowed * self.deviation_at(x)
        return random_argmax(self.indices, rng)

    def update(self, arm: int, reward: float) -> None:
        """Condition the Gaussian on one noisy value."""
        k = self.column
        for x in range(len(k)):
            k[x] = self.covariance[arm, x]
        precision, residual = 1 / (k[arm] + self.noise_variance), reward - self.mean[arm]
        for x in range(len(k)):
            gain = k[x] * precision
            self.mean[x] += gain * residual
            for y in range(len(k)):
                self.covariance[x, y] -= gain * k[y]

    def strain(self, t: int, f: Floats) -> float:
        furthest = 0.0
        for x in range(len(f)):
            furthest = max(furthest, abs(f[x] - self.mean[x]) / self.deviation_at(x))
        return furthest / self.deviations_allowed(t)


def gp_ucb(kernel: Floats, sigma: float, delta: float, share: float = 1) -> GPUCB:
    check_shapes(kernel=(kernel, "points points"))
    mean, indices, column = np.zeros((3, len(kernel)))
    return GPUCB(
        float(sigma) ** 2, float(delta), float(share), mean, kernel.copy(), indices, column
    )


GP_UCB_STEPS = Passage(
    "GP-UCB",
    r"""
    - Start with $m = 0$, and with the kernel as $C$.
    - In round $t$, play the point $x$ with the largest $m(x) + \sqrt{β_t C(x, x)}$, and see the
      reward $r$.
    - Let $c$ be column $x$ of $C$, and $v = C(x, x) + σ^2$. Add $(r - m(x))\,c/v$ to $m$, and take
      $c c^\top/v$ from $C$.
    """,
    letters=r"""
    - $m$, $C$: the posterior mean and covariance of $f$
    - $β_t$: $2 \ln(Kπ^2t^2/(6δ))$, whose root is the band's half-width in posterior deviations
    - $r$, $v$: the reward, and its variance before it is seen
    - $c$: the covariances with the point played
    """,
    code=[GPUCB],
)
