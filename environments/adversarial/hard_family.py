"""The instances behind the minimax lower bound: one arm is better than the rest by ε."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from bandits.engine.compiled import Rng
from bandits.environments.arms import Arms, bernoulli


@dataclass(frozen=True)
class HardFamily:
    arms: int
    epsilon: float

    def member(self, good_arm: int) -> Arms:
        means = np.full(self.arms, (1 - self.epsilon) / 2)
        means[good_arm] = (1 + self.epsilon) / 2
        return bernoulli(means)

    def draw(self, rng: Rng) -> Arms:
        return self.member(int(rng.integers(self.arms)))

    def describe(self) -> dict[str, object]:
        return {"family": "minimax", "arms": self.arms, "epsilon": self.epsilon}


def minimax_gap(arms: int, n: int) -> float:
    """An ε at which Lemma 3.2 gives Theorem 3.4. The cap matters only when n < K is forced."""
    return min(0.25, sqrt(arms / n) / 4)
