"""What UCB and its relatives share: pull each arm once, then the arm with the largest index.

Parameters: the `rule` that gives the index; `arms` (K).
Source: section 2.1.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple, Protocol

import numpy as np

from bandits.engine.algorithm import Floats, HasTotals, IndexOfCounts, Policy, Rng, implements
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import random_argmax


class Index(Protocol):
    def exploration(self, t: int) -> float:
        """The part of the index that depends on the round, such as α ln t."""

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        """The index of an arm with this sample mean and number of pulls."""


@implements(Policy, HasTotals, IndexOfCounts)
class IndexPolicy(NamedTuple):
    rule: Index
    pulls: Floats
    totals: Floats
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        exploration = self.rule.exploration(t)
        for i in range(len(self.pulls)):
            self.indices[i] = self.index_of(i, exploration)
        return random_argmax(self.indices, rng)

    def index_of(self, arm: int, exploration: float) -> float:
        if self.pulls[arm] == 0:
            return inf
        return self.rule.value(self.totals[arm] / self.pulls[arm], self.pulls[arm], exploration)

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        self.totals[arm] += reward

    def set_counts(self, arm: int, pulls: float, successes: float) -> None:
        self.pulls[arm], self.totals[arm] = pulls, successes


def index_policy(rule: Index, arms: int) -> IndexPolicy:
    return IndexPolicy(rule, np.zeros(arms), np.zeros(arms), np.zeros(arms))


def index_steps(
    name: str, index: str, letters: str = "", code: Sequence[Callable[..., object]] = ()
) -> Passage:
    """The steps of the policy with this index."""
    items = rf"""
    - Pull each arm once.
    - In each later round $t$, give arm $i$ an index: {index}
    - Pull the arm with the largest index, break ties at random, and count its reward.
    """
    counts = r"""
    - $T_i$: the number of pulls of arm $i$ so far
    - $\hat{μ}_i$: the mean of the rewards seen from arm $i$
    """
    return Passage(name, items, counts + letters, [*code, IndexPolicy])
