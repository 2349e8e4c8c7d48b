"""Instances for dueling bandits: a table of how much each arm is favoured over each other."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats
from bandits.engine.instance import Limits
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.dueling import DuelingGame, Duelist
from bandits.engine.user_io.errors import InputError

MOST_ARMS = 300  # The table goes into the record.


@dataclass(frozen=True, eq=False)
class Duels:
    advantages: Floats  # Arm i beats arm j with probability 1/2 + advantages[i, j].

    def __post_init__(self) -> None:
        check_shapes(advantages=(self.advantages, "arms arms"))

    @property
    def arms(self) -> int:
        return len(self.advantages)

    @cached_property
    def gaps(self) -> Floats:
        """The advantages of the best arm: the one whose worst match is least bad."""
        return np.array(self.advantages[self.advantages.min(axis=1).argmax()])

    def game(self, new_player: Callable[[], Duelist]) -> DuelingGame:
        return DuelingGame(new_player(), self.advantages, self.gaps, np.zeros(1))

    def regret_limits(self, n: int) -> Limits:
        worst = 2 * n * float(self.gaps.max())
        return Limits(2 * n * float(self.gaps.min()), worst, worst, 2 * n * float(self.gaps.mean()))

    def describe(self) -> dict[str, object]:
        return {"advantages": self.advantages}


def comparing_rewards(means: ArrayLike) -> Duels:
    """The larger of two Bernoulli rewards wins, and a coin settles a draw."""
    return Duels(_differences(means) / 2)


def bradley_terry(strengths: ArrayLike) -> Duels:
    """Arm i beats arm j with odds exp(strength of i - strength of j)."""
    return Duels(np.tanh(_differences(strengths) / 2) / 2)


def narrow_margins(arms: int, margin: float) -> Duels:
    """Every arm beats each of the later ones by the same margin."""
    return Duels(-margin * np.sign(_differences(np.arange(arms))))


def _differences(values: ArrayLike) -> Floats:
    row = np.asarray(values, dtype=float)
    if len(row) > MOST_ARMS:
        raise InputError(f"Duels take a table of all pairs. Give at most {MOST_ARMS} arms.")
    return np.asarray(row[:, None] - row)
