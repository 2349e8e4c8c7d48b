"""Exp2: exponential weights on a finite set of actions with linear losses.

Parameters: the `exploration` (μ); `eta` (η), the learning rate; `gamma` (γ), the mixing.
Source: section 5.1.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bandits.algorithms.linear.john import JOHN_STEPS, Exploration
from bandits.engine.algorithm import Floats, Policy, Rng, WeightsByAction, compiled, implements
from bandits.engine.check_entry import ETA, GAMMA, CheckEntry
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import draw, exponential_weights

# John's exploration keeps every pivot above γ/d. Without it, P_t can be singular to rounding.
_LEAST_PIVOT = 1e-14


@implements(Policy, WeightsByAction, rates="eta gamma")
class Exp2(NamedTuple):
    eta: float
    gamma: float
    actions: Floats  # A row for each, in coordinates of their span.
    mu: Floats
    estimated_losses: Floats
    p: Floats
    moments: Floats  # Room for P_t.
    direction: Floats  # Room for P_t⁻¹ x_t.

    def select(self, t: int, rng: Rng) -> int:
        exponential_weights(self.estimated_losses, -self.eta, self.p)
        for x in range(len(self.p)):
            self.p[x] = (1 - self.gamma) * self.p[x] + self.gamma * self.mu[x]
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        """Estimate the loss vector by loss · P_t⁻¹ x_t, and charge each action its product."""
        _second_moments(self.actions, self.p, self.moments)
        _solve(self.moments, self.actions[arm], self.direction)
        for x in range(len(self.p)):
            product = 0.0
            for i in range(len(self.direction)):
                product += self.actions[x, i] * self.direction[i]
            self.estimated_losses[x] += (1 - reward) * product


def exp2(exploration: Exploration, eta: float, gamma: float) -> Exp2:
    mu, actions = exploration.mu, exploration.points
    count, d = actions.shape
    state = np.zeros(count), np.full(count, 1 / count), np.zeros((d, d)), np.zeros(d)
    return Exp2(float(eta), float(gamma), actions, mu, *state)


@compiled
def _second_moments(actions: Floats, p: Floats, moments: Floats) -> None:
    """Write the lower triangle of Σ p(x) x xᵀ."""
    for i in range(len(moments)):
        for j in range(i + 1):
            total = 0.0
            for x in range(len(p)):
                total += p[x] * actions[x, i] * actions[x, j]
            moments[i, j] = total


@compiled
def _solve(matrix: Floats, vector: Floats, solution: Floats) -> None:
    """Cholesky's method, in place: LAPACK would allocate in every round."""
    d = len(vector)
    for i in range(d):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest / matrix[j, j] if j < i else sqrt(max(rest, _LEAST_PIVOT))
        rest = vector[i]
        for k in range(i):
            rest -= matrix[i, k] * solution[k]
        solution[i] = rest / matrix[i, i]
    for i in range(d - 1, -1, -1):
        for k in range(i + 1, d):
            solution[i] -= matrix[k, i] * solution[k]
        solution[i] /= matrix[i, i]


EXP2_STEPS = Passage(
    "Exp2",
    r"""
    - Start with $\tilde{L}(x) = 0$ for every action.
    - In each round, let $w(x) ∝ \exp(-η \tilde{L}(x))$, summing to 1. Draw the action $x_t$ from
      $p(x) = (1 - γ) w(x) + γ μ(x)$, and see its loss.
    - With $P = Σ_x p(x)\,x x^\top$, estimate the loss vector by
      $\tilde{ℓ}_t = (ℓ_t · x_t) P^{-1} x_t$.
    - Add $\tilde{ℓ}_t · x$ to every $\tilde{L}(x)$.
    """,
    letters=r"""
    - $N$: the number of actions
    - $η$: the learning rate
    - $γ$: the share of exploration
    - $w(x)$, $p(x)$: the weight of action $x$, and its probability in this round
    - $P$: the matrix of second moments of the action drawn
    - $\tilde{ℓ}_t$: the estimate of the loss vector
    - $\tilde{L}(x)$: the estimate of an action's total loss
    """,
    code=[Exp2],
    uses=[JOHN_STEPS],
)


CHECKS = [CheckEntry("exp2", "actions", "th-exp2john", free=[ETA, GAMMA])]
