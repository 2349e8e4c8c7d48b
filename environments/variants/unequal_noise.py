"""Gaussian arms of mean 0 that differ in their deviations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.protocols.finite import Policy, StochasticGame


@compiled
class UnequalNoise(NamedTuple):
    deviations: Floats

    @property
    def arms(self) -> int:
        return len(self.deviations)

    def pull(self, arm: int, rng: Rng) -> float:
        return float(self.deviations[arm]) * rng.standard_normal()

    def game(self, new_player: Callable[[], Policy]) -> StochasticGame:
        """It is scored by the number of pulls of each arm."""
        return StochasticGame(new_player(), self, np.eye(self.arms), np.zeros(self.arms))

    def describe(self) -> dict[str, object]:
        return {"family": "gaussian", "deviations": self.deviations}


ESTIMATION_RULES = Passage(
    "Estimating every mean",
    r"""
    - There are $K$ Gaussian arms, whose means and deviations are unknown. In each of $n$ rounds the
      player samples one arm.
    - At the end it estimates each mean by the sample mean. Its loss is the sum of the mean squared
      errors, or else the largest of them.
    - The excess loss is how far that lies above the loss of the best fixed split of the $n$
      samples.
    """,
    letters=r"""
    - $K$: the number of arms
    - $σ_i$: the deviation of arm $i$
    """,
)
