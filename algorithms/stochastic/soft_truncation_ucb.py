"""UCB on Catoni's soft truncation, for rewards with E|X|^(1+ε) ≤ u: large ones count for less.

With p = 1 + ε and φ(x) = sign(x) ln(1 + |x| + |x|^p / p), an arm's mean is estimated by
Σ φ(λX) / λT. The best λ changes in every round, so the sums are kept for each λ = λ₀ / 2^k, and
the nearest of those is used.

Parameters: `arms` (K); `epsilon` (ε) and `u`, of the moment; `horizon` (n), which only says which
    λ can still be needed.
Source: section 2.4.7 gives the bound. φ is Catoni's, and for ε < 1 that of Chen, Jin, Li and Xu.
"""

from math import copysign, inf, log, log1p, log2
from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import index_steps
from bandits.engine.algorithm import Floats, IndexedArms, Ints, Policy, Rng, implements
from bandits.engine.numerics.probability import random_argmax

RATE = 2.5  # The level is L = 2.5 ln t.


@implements(Policy, IndexedArms)
class SoftTruncationUCB(NamedTuple):
    """The index is the estimate plus uλ^ε / p + L / λT, which is least at λ^p = pL / εuT."""

    p: float
    lambdas: Floats
    biases: Floats  # uλ^ε / p, for each λ.
    limits: Floats  # Each λ is the nearest to the best one until T/L passes its limit.
    last_level: float
    pulls: Floats
    sums: Floats  # Of φ(λX), by arm and λ.
    first_needed: Ints  # For each arm: no earlier λ can be its nearest again.
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        level = RATE * log(t)
        for i in range(len(self.pulls)):
            self.indices[i] = inf
            if self.pulls[i] > 0:
                k = self.nearest(i, level)
                scale = self.lambdas[k] * self.pulls[i]
                self.indices[i] = (self.sums[i, k] + level) / scale + self.biases[k]
        return random_argmax(self.indices, rng)

    def nearest(self, arm: int, level: float) -> int:
        k = int(self.first_needed[arm])
        while self.pulls[arm] > level * self.limits[k]:
            k += 1
        return k

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        self.first_needed[arm] = self.nearest(arm, self.last_level)
        power = abs(self.lambdas[self.first_needed[arm]] * reward) ** self.p / self.p
        shrink = self.limits[0] / self.limits[1]  # 2^-p
        for k in range(self.first_needed[arm], len(self.lambdas)):
            self.sums[arm, k] += copysign(log1p(self.lambdas[k] * abs(reward) + power), reward)
            power *= shrink


def soft_truncation_ucb(arms: int, epsilon: float, u: float, horizon: int) -> SoftTruncationUCB:
    p, last_level = 1 + float(epsilon), RATE * log(max(3, horizon))
    # An arm's T/L runs from 1 over the last level up to the horizon over it.
    steps = np.arange(2 + int(log2(max(3, horizon)) / p + 0.5))
    lambdas = (p * last_level / (epsilon * u)) ** (1 / p) / 2.0**steps
    limits = np.append(2 ** (p * (steps[:-1] + 0.5)) / last_level, inf)
    biases = u * lambdas**epsilon / p
    sums, first_needed = np.zeros((arms, len(steps))), np.zeros(arms, np.int64)
    pulls, indices = np.zeros((2, arms))
    return SoftTruncationUCB(
        p, lambdas, biases, limits, last_level, pulls, sums, first_needed, indices
    )


SOFT_TRUNCATION_STEPS = index_steps(
    "Soft-truncation UCB",
    r"""
    $(Σ φ(λX) + L)/(λT_i) + uλ^ε/p$, with $L = 2.5 \ln t$ and a sum over the arm's rewards. Sums are
    kept for a grid of halving values of $λ$, and the one nearest to $(pL/(εuT_i))^{1/p}$ is used.
    """,
    r"""
    - $X$: a reward
    - $ε$, $u$: the known bound on a moment is $\mathbb{E}|X|^{1+ε} ≤ u$
    - $p$: that moment's order, $1 + ε$
    - $L$: the confidence level, a multiple of $\ln t$
    - $φ(x)$: the soft truncation, $\ln(1 + |x| + |x|^p/p)$ with the sign of $x$
    - $λ$: the scale at which it starts to bend
    """,
    code=[SoftTruncationUCB],
)
