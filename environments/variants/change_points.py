"""Bernoulli arms whose means change abruptly, at evenly spaced rounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats
from bandits.engine.instance import Limits
from bandits.engine.protocols.changing import ChangingGame
from bandits.engine.protocols.finite import Policy
from bandits.environments.timetables import Phases, switching_at


@dataclass(frozen=True, eq=False)
class ChangePoints:
    phases: Phases

    reward_range = (0, 1)
    sigma = 0.5  # By Hoeffding's lemma. Some players are tuned to it.

    @property
    def arms(self) -> int:
        return int(self.phases.rows.shape[1])

    @property
    def gaps(self) -> Floats:
        """A row for each phase, a column for each arm."""
        return np.asarray(self.phases.rows.max(axis=1, keepdims=True) - self.phases.rows)

    def game(self, new_player: Callable[[], Policy]) -> ChangingGame:
        return ChangingGame(new_player(), self.phases, np.zeros(self.arms), np.zeros(1))

    def regret_limits(self, n: int) -> Limits:
        rounds = self.phases.rounds_in_each(n)
        worst = float(rounds @ self.gaps.max(axis=1))
        return Limits(0, worst, worst, float(rounds @ self.gaps.mean(axis=1)))

    def describe(self) -> dict[str, object]:
        return {"phase_means": self.phases.rows, "changes_after": self.phases.ends[:-1]}


def evenly_spaced(rows: ArrayLike, changes: int, n: int) -> ChangePoints:
    """Goes through the rows of means in turn, starting over if there are too few."""
    table = np.asarray(rows)
    switches = [n * change // (changes + 1) for change in range(1, changes + 1)]
    return ChangePoints(switching_at(table[np.arange(changes + 1) % len(table)], switches))
