"""Plays a game with its plain Python players compiled, and by Python if compiled code gives up.

Python plays the first round, which builds the players. They are then copied, so Python can still
go on from there. Either way the numbers are the same.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import ceil
from types import NoneType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from bandits.engine.compiled import MARKED, Floats
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.plain import COMPILED, Kept, ObstacleError
from bandits.engine.playing.experiment import Batch, Experiment
from bandits.engine.playing.loop import loop_for, play_rounds
from bandits.engine.playing.pending_games import Loop, PendingGame, play_between
from bandits.engine.playing.run import Run
from bandits.engine.playing.shuffling import OnShuffledArms
from bandits.engine.user_io.errors import InputError
from bandits.experiments.user_code.guards import OnArms

if TYPE_CHECKING:
    from bandits.engine.compiling.plain.memory import Memory

FEWEST_ROUNDS = 300  # A shorter game is over before its player could be copied.
_FIRST_SLICE, _ROUNDS_PER_BATCH = 16, 2_000_000


def copied(guards: list[OnArms], kept: Kept, horizon: int) -> "Memory":
    from bandits.engine.compiling.plain.memory import Memory
    from bandits.engine.compiling.plain.program import program_for

    calls = {each.calls() for each in guards}
    if len(calls) != 1 or any(each.player is None for each in guards):
        raise ObstacleError("this game does not call it in the usual way")
    slots = [each.slot() for each in guards]
    try:
        return Memory(program_for(calls.pop(), slots, kept), slots, horizon)
    except ObstacleError:
        raise
    except Exception as error:  # Users' objects may raise anything, and Python can always play.
        raise ObstacleError(f"compiling it raised {type(error).__name__}") from error


class CompilingRun(Run):
    name: str
    kept: Kept

    def play_in_vectors(self, game: Any, vectors: int) -> Floats:
        last, guards = int(self.checkpoints[-1]), [p for p in _parts(game) if type(p) is OnArms]
        if last < FEWEST_ROUNDS or not guards or loop_for(game) is not play_rounds:
            return super().play_in_vectors(game, vectors)
        pending = self.pending(game)
        in_python = pending.alone(play_rounds)
        in_python(1, 1)
        self.monitor.advance(1, 0.0)  # It may load the user's file, so it is no guide to the pace.
        try:
            self._play_compiled(pending, guards, last)
            self.path = COMPILED
        except ObstacleError as obstacle:
            self.cautions.add(
                f"Python played some games of {self.name}, which is slow, as {obstacle}."
            )
            self.monitor.steps_per_slice = _FIRST_SLICE
            play_between(in_python, [self.monitor], 2, last)
        return pending.table

    def _play_compiled(self, pending: PendingGame, guards: list[OnArms], last: int) -> None:
        """If it gives up, it first puts everything back as it was."""
        memory = copied(guards, self.kept, last)
        parts = list(_parts(_replaced(pending.game, lambda _: None)))
        for part in parts:
            if not (type(part) in (tuple, np.ndarray, NoneType, *MARKED) or np.isscalar(part)):
                raise ObstacleError(f"the game's {type(part).__name__} is plain Python")
        arrays = [(p, p.copy()) for p in parts if type(p) is np.ndarray and p.flags.writeable]
        streams = [(g.bit_generator, g.bit_generator.state) for g in (self.rng, self.player_rng)]
        loop, done = loop_around(pending, guards, memory), 1

        def checked(first: int, until: int) -> None:
            nonlocal done
            try:
                loop(first, until)
            finally:
                memory.require_unbroken()
            done = until

        try:
            play_between(checked, [self.monitor], 2, last)
        except ObstacleError:
            memory.rewind_generators()
            for bits, state in streams:
                bits.state = state
            for array, before in arrays:
                array[...] = before
            self.monitor.advance(1 - done, 0.0)
            raise
        memory.hand_back_generators()
        for guard in guards:
            guard.player = _LeftBehind()


class _LeftBehind:
    """The Python object saw only the first round, so nothing may ask it about the game."""

    def __getattr__(self, name: str) -> NoReturn:
        raise InputError("This player is used after its game was compiled. Add --plain")


def loop_around(pending: PendingGame, guards: list[OnArms], memory: "Memory") -> Loop:
    """If our compiler does not take the game, Python plays it, around the compiled player."""
    from bandits.engine.compiling.lanes.layout import flattened
    from bandits.engine.compiling.lanes.packing import Alone

    game = _replaced(pending.game, lambda guard: memory.policy(guards.index(guard)))
    pending = pending._replace(game=game)
    with suppress(UnsupportedError):
        return Alone(
            play_rounds, flattened([pending.arguments], copied=False), False, pending.checked
        )
    return pending.alone(play_rounds)


def _parts(thing: object) -> Iterator[Any]:
    yield thing
    for member in thing if isinstance(thing, tuple) else ():
        yield from _parts(member)


def _replaced(thing: Any, new: Callable[[OnArms], object]) -> Any:
    if type(thing) is OnShuffledArms:
        thing = thing._replace(order=np.array(thing.order), places=np.array(thing.places))
    if not isinstance(thing, tuple):
        return new(thing) if type(thing) is OnArms else thing
    members = [_replaced(each, new) for each in thing]
    return tuple(members) if type(thing) is tuple else type(thing)(*members)


@dataclass(frozen=True, eq=False)
class CompilingExperiment(Experiment):
    """One whose player has passed its warm-up. Each process compiles the player for itself."""

    kept: Kept = field(default_factory=dict)

    def batches(self) -> list[Batch]:
        """Larger than Python's, as sending and saving one costs as much as 30,000 rounds."""
        usual = super().batches()
        worth_sending = min(_ROUNDS_PER_BATCH / self.rounds_per_run, (self.runs - self.first) / 16)
        size = max(len(usual[0].runs), ceil(worth_sending))
        starts = range(self.first, self.runs, size)
        return [Batch(self, range(first, min(first + size, self.runs))) for first in starts]

    def start(
        self, index: int, monitor: Any = None, compiled: bool = True, streams: Any = None
    ) -> Run:
        run = super().start(index, monitor, compiled, streams)
        return compiling(run, self.player.name, self.kept) if compiled else run


def compiling(run: Run, name: str, kept: Kept) -> Run:
    made = CompilingRun.__new__(CompilingRun)
    vars(made).update(vars(run), name=name, kept=kept)
    return made
