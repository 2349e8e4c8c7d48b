"""Successive Rejects: K - 1 phases, each of which ends by dropping one arm.

Parameters: `arms` (K); `n`, the budget of pulls.
Source: section 7.2.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from bandits.algorithms.variants.survivors import Survivors, survivors
from bandits.engine.algorithm import Floats, HasQuotas, Passage, Policy, Rng, implements


@cache
def log_bar(arms: int) -> float:
    """1/2 + 1/2 + 1/3 + ... + 1/K, which makes the phases fit into the budget."""
    return 0.5 + float((1 / np.arange(2, arms + 1)).sum())


@implements(Policy, HasQuotas)
class SuccessiveRejects(NamedTuple):
    """While k arms are left, each is brought to ⌈share / k⌉ pulls."""

    share: float
    left: Survivors

    def select(self, t: int, rng: Rng) -> int:
        return self.left.next_arm(t, rng)

    def update(self, arm: int, reward: float) -> None:
        left = self.left
        if left.ends_sweep(arm, reward):
            while left.alive[0] > 1 and left.sweeps[0] * left.alive[0] >= self.share:
                left.drop(left.extreme(-1.0))

    @property
    def quotas(self) -> Floats:
        """The pulls that each arm must have before the next decision."""
        return self.left.quotas(max(1, np.ceil(self.share / self.left.alive[0])))

    def recommend(self) -> int:
        return self.left.leader()


def successive_rejects(arms: int, n: int) -> SuccessiveRejects:
    return SuccessiveRejects((n - arms) / log_bar(arms), survivors(arms))


REJECTS_STEPS = Passage(
    "Successive Rejects",
    r"""
    - Start with all $K$ arms as survivors.
    - While $k > 1$ survive, pull them in turn until each has $⌈(n - K)/(Lk)⌉$ pulls in all. Then
      drop the one with the least sample mean.
    - Name the last survivor.
    """,
    letters=r"- $L$: $1/2 + 1/2 + 1/3 + … + 1/K$, which makes the phases fit into $n$ pulls",
    code=[SuccessiveRejects],
)
