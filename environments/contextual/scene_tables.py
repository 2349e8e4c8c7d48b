"""Contextual worlds as tables: a fixed sequence of scenes, each with its own rewards.

An adaptive adversary also reads a cue, which is an arm that the past singles out. Tables are
indexed by scene, then by cue; an oblivious adversary's cue axis has length 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import Limits
from bandits.engine.numerics.shapes import check_indices, check_shapes
from bandits.engine.protocols.contextual import ContextualGame, ContextualPolicy, Ledger
from bandits.engine.protocols.finite import RewardLaw
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.environments.arms import Arms

_LARGEST_TABLE = 2**19


@compiled
class Stage(NamedTuple):
    """A script as the compiled loop plays it. A situation is a scene with a cue."""

    scene_order: Ints
    dwell: int
    cues: int
    lineup: Ints  # By situation and arm.
    law: RewardLaw

    def situation_at(self, t: int, cue: int) -> int:
        scene = self.scene_order[(t - 1) // self.dwell % len(self.scene_order)]
        return int(scene * self.cues + (cue if self.cues > 1 else 0))

    def payout(self, situation: int, arm: int, rng: Rng) -> float:
        return self.law.pull(self.lineup[situation, arm], rng)


@dataclass(frozen=True, eq=False)
class Script:
    law: Arms
    lineup: Ints  # The machine behind each arm, by scene, cue and arm.
    order: Ints  # The scenes, repeated for as long as the game lasts.
    dwell: int  # How many rounds each entry of the order lasts.

    def __post_init__(self) -> None:
        check_shapes(lineup=(self.lineup, "scenes cues arms"), order=(self.order, "entries"))
        check_indices("lineup", self.lineup, self.law.arms)
        check_indices("order", self.order, len(self.lineup))

    @cached_property
    def means(self) -> Floats:
        return self.law.means[self.lineup]

    @cached_property
    def stage(self) -> Stage:
        cues, lineup = self.lineup.shape[1], _by_situation(self.lineup)
        return Stage(self.order, self.dwell, cues, lineup, self.law.law)

    def visits(self, n: int) -> Floats:
        """How often each scene comes up in n rounds."""
        laps, rest = divmod(n, self.dwell * len(self.order))
        last_lap = np.clip(rest - self.dwell * np.arange(len(self.order)), 0, self.dwell)
        rounds = np.bincount(self.order, laps * self.dwell + last_lap, len(self.lineup))
        return rounds.astype(float)


@dataclass(frozen=True, eq=False)
class Scripted:
    """A script, with what the player is shown and whom it is compared with."""

    family: str
    script: Script
    signals: NDArray[Any]  # By scene and cue.
    rival_means: Floats  # Each comparator's mean reward, by scene and cue.

    def __post_init__(self) -> None:
        check_shapes(
            lineup=(self.script.lineup, "scenes cues arms"),
            signals=(
                self.signals,
                "scenes cues " + " ".join(map(str, range(self.signals.ndim - 2))),
            ),
            rival_means=(self.rival_means, "scenes cues rivals"),
        )

    @property
    def arms(self) -> int:
        return int(self.script.lineup.shape[2])

    @property
    def reward_range(self) -> tuple[float, float]:
        return self.script.law.reward_range

    @cached_property
    def shown(self) -> NDArray[Any]:
        return _by_situation(self.signals)

    def ledger(self) -> Ledger:
        means = _by_situation(self.script.means)
        return Ledger(np.zeros_like(means), means, _by_situation(self.rival_means))

    def game(self, new_player: Callable[[], ContextualPolicy]) -> Any:
        previous_arm = np.zeros(1, dtype=np.int64)
        return ContextualGame(
            new_player(), self.script.stage, self.shown, self.ledger(), previous_arm
        )

    def pseudo_regret_limits(self, n: int) -> Limits:
        means, visits = self.script.means, self.script.visits(n)
        least = visits @ (self.rival_means - means.max(axis=2, keepdims=True)).min(axis=1)
        most = visits @ (self.rival_means - means.min(axis=2, keepdims=True)).max(axis=1)
        idle = visits @ (self.rival_means - means.mean(axis=2, keepdims=True)).mean(axis=1)
        return Limits(least, most, float(most.max()), float(idle.max()))

    def describe(self) -> dict[str, Any]:
        scenes, cues, arms = self.script.lineup.shape
        shape = {"arms": arms, "scenes": scenes, "adaptive": cues > 1}
        return {"family": self.family, **shape, "machines": self.script.law.describe()}


def script(law: Arms, lineup: ArrayLike, order: ArrayLike | None = None, dwell: int = 1) -> Script:
    """A lineup with no cue axis is oblivious. By default the scenes take turns, a round each."""
    table = np.array(lineup, dtype=np.int64, order="C")
    scenes = np.arange(len(table)) if order is None else order
    by_cue = table.reshape(len(table), -1, table.shape[-1])
    return Script(law, by_cue, np.array(scenes, dtype=np.int64), max(1, dwell))


def check_size(**sides: int) -> None:
    """Refuse a table with these sides before it is built, if it would be too large."""
    if prod(sides.values()) > _LARGEST_TABLE:
        shape = " × ".join(f"{count(side)} {name}" for name, side in sides.items())
        raise InputError(
            f"A table of {shape} is too large: the most is {count(_LARGEST_TABLE)} entries. "
            "Use fewer, or choose another scenario."
        )


def _by_situation(table: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(table.reshape(-1, *table.shape[2:]))
