"""Watches a real run without changing it: games are paused and copied, and stages are logged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng
from bandits.engine.playing.loop import Game, play_rounds
from bandits.engine.playing.pending_games import Monitor, play_between
from bandits.engine.playing.run import Run
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

MOST_ROUNDS = 10**7
LARGEST_COPY = 10_000  # A larger array is None in a snapshot.


class TooLong(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"A demo plays every round, up to {count(MOST_ROUNDS)}. "
            "Lower -n, or use `bandits verify`."
        )


class Snapshot(NamedTuple):
    """Copies of the game on either side of round t.

    What the player knew is in `before`. What it made of that (indices, p_t, x_t) is in `after`.
    """

    t: int
    before: Any
    after: Any


class RecordingRun(Run):
    """Plays the plain classes, and copies the trial's first game at each checkpoint."""

    def __init__(
        self, seed: int, key: tuple[int, ...], rounds: Ints, monitor: Monitor, longest: int
    ) -> None:
        super().__init__(seed, key, rounds, monitor, tuned=False)
        self.snapshots: list[Snapshot] = []
        self._longest = longest

    def play(self, game: Game) -> Floats:
        if self.snapshots:
            return super().play(game)
        if self.checkpoints[-1] > self._longest:
            raise TooLong
        seat = self._seat(game)
        loop = seat.alone(play_rounds)
        watched = _innermost(game)
        played, after = 0, None
        for t in self.checkpoints.tolist():
            play_between(loop, [self.monitor], played + 1, t - 1)
            before = _copy(watched, after)
            loop(t, t)
            played, after = t, _copy(watched, before)
            self.snapshots.append(Snapshot(t, before, after))
        return seat.table


class ReadingRun(Run):
    """Reads a little of the trial's game after each of many rounds, where copies would be slow."""

    def __init__(
        self, seed: int, key: tuple[int, ...], rounds: Ints, read: Callable[[Any], Any]
    ) -> None:
        super().__init__(seed, key, rounds[-1:], tuned=False)
        self.notes: dict[int, Any] = {}
        self._rounds, self._read = rounds, read

    def play(self, game: Game) -> Floats:
        seat, played = self._seat(game), 0
        loop = seat.alone(play_rounds)
        for t in self._rounds.tolist():
            play_between(loop, [self.monitor], played + 1, t)
            played, self.notes[t] = t, self._read(_innermost(game))
        return seat.table


def _innermost(game: Any) -> Any:
    """Onlookers wrap the game that they watch."""
    return _innermost(game.game) if hasattr(game, "game") else game


def _copy(value: Any, earlier: Any) -> Any:
    """Sizeable arrays that have not changed are shared with the earlier copy."""
    if isinstance(value, np.ndarray):
        if value.size > LARGEST_COPY:
            return None
        return earlier if value.size > 100 and np.array_equal(value, earlier) else value.copy()
    if isinstance(value, tuple):
        members = map(_copy, value, earlier or [None] * len(value))
        return tuple.__new__(type(value), members)
    return value


@dataclass
class PlayedStage:
    points: Sequence[float]
    plays: int  # Of each point.
    totals: Sequence[float] = ()  # Empty if the horizon cut the stage short.
    kept: tuple[float, float] | None = None


class StageLogger:
    """Wraps a staged player, and logs what it proposes and learns."""

    def __init__(self, player: Any, stages: list[PlayedStage]) -> None:
        self._player, self._stages = player, stages

    def propose(self, stage: int) -> tuple[Sequence[float], int]:
        points, plays = self._player.propose(stage)
        self._stages.append(PlayedStage(points, plays))
        return points, plays

    def learn(self, totals: Sequence[float], rng: Rng) -> None:
        self._player.learn(totals, rng)
        self._stages[-1].totals, self._stages[-1].kept = totals, (self.a, self.c)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._player, name)
