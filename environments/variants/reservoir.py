"""An endless supply of Bernoulli arms, of which a share (ε / best)^β is within ε of the best."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bandits.engine.protocols.finite import Policy
from bandits.engine.protocols.reservoir import ReservoirGame


@dataclass(frozen=True)
class Reservoir:
    best: float
    beta: float
    arms: int  # The most that a player may draw.

    reward_range = (0, 1)
    sigma = 0.5  # Hoeffding's, for a player who asks.

    def game(self, new_player: Callable[[], Policy]) -> ReservoirGame:
        return ReservoirGame(
            new_player(), self.best, self.beta, np.full(self.arms, -1.0), np.zeros(1)
        )

    def describe(self) -> dict[str, object]:
        return {"best": self.best, "beta": self.beta, "arms_drawn": self.arms}
