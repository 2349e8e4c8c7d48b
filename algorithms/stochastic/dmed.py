"""DMED: list the arms that could still be the best, pull each of them once, and repeat.

An arm is listed in round t if T kl(its mean, the largest mean) ≤ α ln t, for its T pulls. That
costs one divergence for each arm, where KL-UCB must solve an equation.

Parameters: `arms` (K); `alpha` (α), the exploration rate.
Source: section 2.4.2, quoting Honda and Takemura. This is its form for Bernoulli rewards.
"""

from math import log
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasQuotas, Passage, Policy, Rng, implements
from bandits.engine.numerics.probability import kl, random_argmax


@implements(Policy, HasQuotas)
class DMED(NamedTuple):
    alpha: float
    pulls: Floats
    totals: Floats
    listed: Floats  # 1 for each arm that awaits its pull.

    def select(self, t: int, rng: Rng) -> int:
        waiting = 0.0
        for listed in self.listed:
            waiting += listed
        if waiting == 0:
            self.make_list(t)
        return random_argmax(self.listed, rng)

    def make_list(self, t: int) -> None:
        best, level = 0.0, self.alpha * log(t)
        for i in range(len(self.pulls)):
            best = max(best, self.totals[i] / self.pulls[i])
        for i in range(len(self.pulls)):
            mean = self.totals[i] / self.pulls[i]
            self.listed[i] = mean == best or self.pulls[i] * kl(mean, best) <= level

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        self.totals[arm] += min(1.0, max(0.0, reward))
        self.listed[arm] = 0.0

    @property
    def quotas(self) -> Floats:
        """The pulls that each arm must have before the next list."""
        return np.asarray(np.add(self.pulls, self.listed))


def dmed(arms: int, alpha: float = 1) -> DMED:
    return DMED(float(alpha), np.zeros(arms), np.zeros(arms), np.ones(arms))


DMED_STEPS = Passage(
    "DMED",
    r"""
    - Start with every arm on a list.
    - Pull the listed arms once each, in a random order.
    - When the list is empty, in round $t$, list each arm with
      $T_i\,\mathrm{kl}(\hat{μ}_i, \max_j \hat{μ}_j) ≤ \ln t$. The leader always passes. Go to step
      2.
    """,
    letters=r"- $\hat{μ}_i$: the mean of the rewards seen from arm $i$",
    code=[DMED],
)
