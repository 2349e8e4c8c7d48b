"""Semi-bandit instances: a set of actions, and each coordinate's mean loss by round."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.instance import Limits
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.convex import BanditLearner
from bandits.engine.protocols.geometry import Polytope
from bandits.engine.protocols.semi_bandit import SemiBanditGame
from bandits.environments.timetables import Phases


@dataclass(frozen=True, eq=False)
class SemiBanditWorld:
    domain: Polytope
    phases: Phases

    def __post_init__(self) -> None:
        check_shapes(coordinates=self.d, mean_losses=(self.phases.rows, "phases coordinates"))

    @property
    def d(self) -> int:
        return self.domain.d

    def game(self, new_player: Callable[[], BanditLearner]) -> SemiBanditGame:
        means, feedback = np.zeros((2, self.d))
        action = np.zeros((1, self.d))
        return SemiBanditGame(new_player(), self.phases, means, action, feedback, np.zeros(1))

    def least_loss(self, n: int) -> float:
        """The best action's mean loss over n rounds."""
        return self._least(self.phases.sum_of_rows(n))

    def pseudo_regret_limits(self, n: int) -> Limits:
        rounds, best = self.phases.rounds_in_each(n), self.least_loss(n)
        low = float(rounds @ [self._least(means) for means in self.phases.rows]) - best
        high = float(rounds @ [-self._least(-means) for means in self.phases.rows]) - best
        idle = float(self.phases.sum_of_rows(n) @ self.domain.centre) - best
        return Limits(low, high, high, idle)

    def describe(self) -> dict[str, object]:
        sizes = {"dimension": self.d, "ones": self.domain.m}
        return {"family": type(self.domain).__name__, **sizes, "mean_losses": self.phases.rows}

    def _least(self, loss: Floats) -> float:
        return float(loss @ self.domain.linear_minimiser(loss))
