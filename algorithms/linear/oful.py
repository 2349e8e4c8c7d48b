"""OFUL: play the action that looks best anywhere in a confidence ellipsoid.

With A = λI + Σ xxᵀ, the ellipsoid is centred on the ridge estimate A⁻¹ Σ (reward) x, and its
radius in the norm of A is β = S√λ + σ √(2 ln(1/δ) + ln det(A/λ)).

Parameters: the `actions`; `ridge` (λ); `norm` (S); `sigma` (σ), the noise; `delta` (δ), the risk.
Source: section 5.6.3.
"""

from math import log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasIndices, Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.numerics.vectors import dot
from bandits.engine.protocols.confidence import Optimist


@implements(Optimist, HasIndices)
class OFUL(NamedTuple):
    actions: Floats  # A row for each.
    bias: float  # S√λ
    sigma: float
    surprise: Floats  # One number: 2 ln(1/δ) + ln det(A/λ).
    design: Floats  # A
    inverse: Floats  # A⁻¹
    estimate: Floats
    squared_widths: Floats  # xᵀA⁻¹x, for each action.
    indices: Floats
    direction: Floats

    def radius(self) -> float:
        return self.bias + self.sigma * sqrt(self.surprise[0])

    def select(self, t: int, rng: Rng) -> int:
        beta = self.radius()
        for a in range(len(self.actions)):
            width = sqrt(max(0.0, self.squared_widths[a]))
            self.indices[a] = dot(self.estimate, self.actions[a]) + beta * width
        return random_argmax(self.indices, rng)

    def update(self, arm: int, reward: float) -> None:
        """Adding xxᵀ to A changes all else by a multiple of u = A⁻¹x (Sherman and Morrison)."""
        x, u = self.actions[arm], self.direction
        for i in range(len(x)):
            u[i] = dot(self.inverse[i], x)
        leverage, residual = dot(x, u), reward - dot(self.estimate, x)
        shrink = 1 / (1 + leverage)
        self.surprise[0] += log1p(leverage)
        for i in range(len(x)):
            self.estimate[i] += shrink * residual * u[i]
            for j in range(len(x)):
                self.design[i, j] += x[i] * x[j]
                self.inverse[i, j] -= u[i] * u[j] * shrink
        for a in range(len(self.actions)):
            self.squared_widths[a] -= shrink * dot(self.actions[a], u) ** 2

    def strain(self, t: int, theta: Floats) -> float:
        squared = 0.0
        for i in range(len(theta)):
            for j in range(len(theta)):
                errors = (theta[i] - self.estimate[i]) * (theta[j] - self.estimate[j])
                squared += self.design[i, j] * errors
        return sqrt(max(0.0, squared)) / self.radius()


def oful(actions: Floats, ridge: float, norm: float, sigma: float, delta: float) -> OFUL:
    """`norm` is S, the known limit on the length of θ."""
    count, d = actions.shape
    return OFUL(
        actions,
        bias=norm * sqrt(ridge),
        sigma=float(sigma),
        surprise=np.array([2 * log(1 / delta)]),
        design=np.eye(d) * ridge,
        inverse=np.eye(d) / ridge,
        estimate=np.zeros(d),
        squared_widths=(actions**2).sum(axis=1) / ridge,
        indices=np.zeros(count),
        direction=np.zeros(d),
    )


OFUL_STEPS = Passage(
    "OFUL",
    r"""
    - Start with $A = λI$ and $b = 0$.
    - In each round, let $\hat{θ} = A^{-1} b$. The confidence ellipsoid around it has, in the norm
      of $A$, the radius $ρ = S\sqrt{λ} + σ \sqrt{2 \ln(1/δ) + \ln \det(A/λ)}$.
    - Play the action $x$ with the largest $\hat{θ} · x + ρ \sqrt{x^\top A^{-1} x}$.
    - Add $x x^\top$ to $A$, and the reward times $x$ to $b$.
    """,
    letters=r"""
    - $λ$: the ridge
    - $S$: a known limit on the length of $θ$
    - $A$, $b$: the two sides of the least-squares problem
    - $I$: the identity matrix
    - $\hat{θ}$, $ρ$: the estimate of $θ$, and the radius around it
    """,
    code=[OFUL],
)
