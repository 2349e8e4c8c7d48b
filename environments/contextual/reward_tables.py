"""Contextual worlds as tables: a fixed sequence of states, each with its own rewards.

An adaptive adversary also watches one arm, such as the previous play. Tables are indexed by state,
then by the watched arm; for an oblivious adversary, that axis has length 1. A situation is a state
together with a watched arm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import AnyPlayer, Limits
from bandits.engine.numerics.shapes import check_indices, check_shapes
from bandits.engine.protocols.contextual import (
    ContextualGame,
    MeanRegrets,
    OffPolicyGame,
    Signals,
    contextual_game,
)
from bandits.engine.protocols.finite import RewardLaw
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.environments.arms import Arms

_LARGEST_TABLE = 2**19
Cell = TypeVar("Cell", bound=np.generic)


@compiled
class TableWorld(NamedTuple):
    """A `RewardTable` as the compiled loop plays it."""

    order: Ints
    rounds_each: int
    reactions: int  # The length of the watched arm's axis.
    sources: Ints  # By situation and arm.
    law: RewardLaw

    def situation_at(self, t: int, watched_arm: int, rng: Rng) -> int:
        state = self.order[(t - 1) // self.rounds_each % len(self.order)]
        return int(state * self.reactions + (watched_arm if self.reactions > 1 else 0))

    def signal_index(self, situation: int) -> int:
        return situation

    def pull(self, situation: int, arm: int, rng: Rng) -> float:
        return self.law.pull(self.sources[situation, arm], rng)


@dataclass(frozen=True, eq=False)
class RewardTable:
    law: Arms
    sources: Ints  # Which of the law's distributions pays, by state, watched arm and arm.
    order: Ints  # The states, repeated for as long as the game lasts.
    rounds_each: int  # How long each entry of the order lasts.

    def __post_init__(self) -> None:
        check_shapes(sources=(self.sources, "states reactions arms"), order=(self.order, "entries"))
        check_indices("sources", self.sources, self.law.arms)
        check_indices("order", self.order, len(self.sources))

    @cached_property
    def means(self) -> Floats:
        return self.law.means[self.sources]

    @cached_property
    def world(self) -> TableWorld:
        reactions, sources = self.sources.shape[1], _by_situation(self.sources)
        return TableWorld(self.order, self.rounds_each, reactions, sources, self.law.law)

    def visits(self, n: int) -> Floats:
        """How often each state comes up in n rounds."""
        each = self.rounds_each
        cycles, rest = divmod(n, each * len(self.order))
        last_cycle = np.clip(rest - each * np.arange(len(self.order)), 0, each)
        return np.bincount(self.order, cycles * each + last_cycle, len(self.sources)).astype(float)


@dataclass(frozen=True, eq=False)
class Tabular:
    """A table of rewards, with what the player is shown and whom it is compared with."""

    family: str
    rewards: RewardTable
    signals: Signals  # By state and watched arm.
    rival_means: Floats  # Each comparator's mean reward, likewise.

    def __post_init__(self) -> None:
        own_axes = " ".join(map(str, range(self.signals.ndim - 2)))
        check_shapes(
            sources=(self.rewards.sources, "states reactions arms"),
            signals=(self.signals, f"states reactions {own_axes}"),
            rival_means=(self.rival_means, "states reactions rivals"),
        )

    @property
    def arms(self) -> int:
        return int(self.rewards.sources.shape[2])

    @property
    def reward_range(self) -> tuple[float, float]:
        return self.rewards.law.reward_range

    @cached_property
    def shown(self) -> Signals:
        """The signals by situation."""
        return _by_situation(self.signals)

    def scorer(self) -> MeanRegrets:
        means = _by_situation(self.rewards.means)
        return MeanRegrets(np.zeros_like(means), means, _by_situation(self.rival_means))

    def game(self, new_player: Callable[[], AnyPlayer]) -> ContextualGame | OffPolicyGame:
        return contextual_game(new_player(), self.rewards.world, self.shown, self.scorer())

    def pseudo_regret_limits(self, n: int) -> Limits:
        means, visits = self.rewards.means, self.rewards.visits(n)
        least = visits @ (self.rival_means - means.max(axis=2, keepdims=True)).min(axis=1)
        most = visits @ (self.rival_means - means.min(axis=2, keepdims=True)).max(axis=1)
        idle = visits @ (self.rival_means - means.mean(axis=2, keepdims=True)).mean(axis=1)
        return Limits(least, most, float(most.max()), float(idle.max()))

    def describe(self) -> dict[str, object]:
        states, reactions, arms = self.rewards.sources.shape
        shape = {"arms": arms, "scenes": states, "adaptive": reactions > 1}
        return {"family": self.family, **shape, "machines": self.rewards.law.describe()}


def reward_table(
    law: Arms, sources: ArrayLike, order: ArrayLike | None = None, rounds_each: int = 1
) -> RewardTable:
    """With no axis for the watched arm, it is oblivious. By default the states take turns."""
    table = np.array(sources, dtype=np.int64, order="C")
    states = np.arange(len(table)) if order is None else order
    table = table.reshape(len(table), -1, table.shape[-1])
    return RewardTable(law, table, np.array(states, dtype=np.int64), max(1, rounds_each))


def check_size(**sides: int) -> None:
    """Refuse a table with these sides before it is built, if it would be too large."""
    if prod(sides.values()) > _LARGEST_TABLE:
        shape = " × ".join(f"{count(side)} {name}" for name, side in sides.items())
        raise InputError(
            f"A table of {shape} is too large: the most is {count(_LARGEST_TABLE)} entries. "
            "Use fewer, or choose another scenario."
        )


def _by_situation(table: NDArray[Cell]) -> NDArray[Cell]:
    return np.ascontiguousarray(table.reshape(-1, *table.shape[2:]))
