"""Watches a real run without changing it: games are paused and copied, and stages are logged."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from bandits.algorithms.nonlinear.golden_search import GoldenSearch
from bandits.engine.compiled import Floats, Ints, Rng
from bandits.engine.playing.loop import Game, play_rounds
from bandits.engine.playing.pending_games import play_between
from bandits.engine.playing.run import Run
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

Part = TypeVar("Part")
Part_co = TypeVar("Part_co", covariant=True)

MOST_ROUNDS = 10**7
LARGEST_COPY = 10_000  # A larger array is None in a snapshot.


class TooLong(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"A demo plays every round, up to {count(MOST_ROUNDS)}. "
            "Lower -n, or use `bandits verify`."
        )


class Snapshot(NamedTuple, Generic[Part_co]):
    """Copies of the game, or of a part of it, on either side of round t.

    What the player knew is in `before`. What it made of that (indices, p_t, x_t) is in `after`.
    """

    t: int
    before: Part_co
    after: Part_co


class RecordingRun(Run):
    """Pauses the trial's first game after some rounds, for `visit` to read. 0 is its start."""

    def __init__(
        self, run: Run, rounds: Iterable[int], visit: Callable[[int, Game], None], longest: int
    ) -> None:
        vars(self).update(vars(run))  # It takes the place of that run, which has not begun.
        self._rounds, self._visit, self._longest = sorted(rounds), visit, longest

    def play(self, game: Game) -> Floats:
        if not self._rounds:
            return super().play(game)
        if self.checkpoints[-1] > self._longest:
            raise TooLong
        pending, played = self.pending(game), 0
        loop = pending.alone(play_rounds)
        for t in self._rounds:
            play_between(loop, [self.monitor], played + 1, t)
            self._visit(played := t, _innermost(game))
        self._rounds = []
        return pending.table


def _innermost(game: Game) -> Game:
    """A game that scores another keeps it in `game`. Users' games declare nothing, so we ask."""
    inner = getattr(game, "game", None)
    return game if inner is None else _innermost(inner)


class Copies(Generic[Part]):
    """Makes the snapshots of these rounds. It must be shown the game after each of `pauses`."""

    def __init__(self, rounds: Ints) -> None:
        self._rounds: list[int] = rounds.tolist()
        self.pauses = {pause for t in self._rounds for pause in (t - 1, t)}
        self._copies: dict[int, Part] = {}

    def add(self, t: int, part: Part) -> None:
        self._copies[t] = copied(part, next(reversed(self._copies.values()), None))

    def snapshots(self) -> list[Snapshot[Part]]:
        copies = self._copies
        return [Snapshot(t, copies[t - 1], copies[t]) for t in self._rounds if t in copies]


def copied(value: Part, earlier: Part | None, largest: float = LARGEST_COPY) -> Part:
    """Sizeable arrays that have not changed are shared with the earlier copy."""

    def copy(new: object, old: Any) -> Any:
        if isinstance(new, np.ndarray):
            if new.size > largest:
                return None
            return old if new.size > 100 and np.array_equal(new, old) else new.copy()
        if isinstance(new, tuple):
            return tuple.__new__(type(new), map(copy, new, old or [None] * len(new)))
        return new

    made: Part = copy(value, earlier)
    return made


def is_complete(part: object) -> bool:
    """Whether none of its own arrays was too large to copy."""
    return isinstance(part, tuple) and all(member is not None for member in part)


@dataclass
class PlayedStage:
    points: Sequence[float]
    plays: int  # Of each point.
    totals: Sequence[float] = ()  # Empty if the horizon cut the stage short.
    kept: tuple[float, float] | None = None


class StageLogger:
    """Wraps a golden search, and logs what it proposes and learns."""

    def __init__(self, player: GoldenSearch, stages: list[PlayedStage]) -> None:
        self._player, self._stages = player, stages

    def propose(self, stage: int) -> tuple[Sequence[float], int]:
        points, plays = self._player.propose(stage)
        self._stages.append(PlayedStage(points, plays))
        return points, plays

    def learn(self, totals: Sequence[float], rng: Rng) -> None:
        self._player.learn(totals, rng)
        self._stages[-1].totals, self._stages[-1].kept = totals, (self._player.a, self._player.c)

    def __getattr__(self, name: str) -> object:
        """A trial may read the search's state."""
        return getattr(self._player, name)
