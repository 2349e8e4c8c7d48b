"""Plays the games that runs have set up: side by side where they are alike, or one by one.

Which way a game is played changes none of its numbers.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain
from time import perf_counter
from typing import Any, NamedTuple, TypeAlias

from bandits.engine.compiled import Floats, Ints, Rng
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.toolchain import JIT_DISABLED, require_executable_memory
from bandits.engine.playing.global_generators import seed_from
from bandits.engine.playing.loop import Scored, loop_for

LANES, MOST_LANES = 8, 32
_FEWEST_SIDE_BY_SIDE = 3
# Compiled code cannot be interrupted, so it is entered for about this long at a time.
_SLICE_SECONDS = 0.05
_MOST_STRIDES = 2**14  # Strides vary in length, so the last slice's pace is a poor guide.

Loop: TypeAlias = Callable[[int, int], Any]  # Takes the two integers that follow the game.


class Monitor:
    """Receives reports on a run. This base class ignores them."""

    steps_per_slice = 1024

    def advance(self, rounds: float, seconds: float) -> None:
        """Note progress. Raises if the work has been called off."""

    def compiling(self) -> None:
        """Note that machine code is being made."""


class PendingGame(NamedTuple):
    """A game that is set up, with all that is needed to play it."""

    game: Scored
    checkpoints: Ints
    table: Floats
    player_rng: Rng
    world_rng: Rng
    monitor: Monitor
    compiled: bool
    is_long: bool  # Its experiment is long enough to justify a slower compilation.
    batch_width: int  # The most runs that may share its loop.
    vectors: int  # How many it likes them to fill. Neither changes any number.
    checked: bool  # Whether the machine code checks every index.

    @property
    def arguments(self) -> tuple[object, ...]:
        return self.game, self.checkpoints, self.table, self.player_rng, self.world_rng

    def lanes(self) -> int:
        from bandits.engine.compiling.lanes.machine_code import vector_width

        return max(LANES, min(self.batch_width, self.vectors * vector_width()))

    def alone(self, loop: Callable[..., Any]) -> Loop:
        """It plays in the game's own arrays. Numba takes what our compiler does not."""
        game, *rest = self.arguments
        if self.compiled and not JIT_DISABLED:
            require_executable_memory()
            from bandits.engine.compiling.lanes.layout import flattened
            from bandits.engine.compiling.lanes.packing import Alone

            with suppress(UnsupportedError):
                flat = flattened([self.arguments], copied=False)
                return Alone(loop, flat, self.is_long, self.checked)
            from bandits.engine.compiling.jit import compile_for, seed_numba

            loop = compile_for(loop, (game, 1, 1, *rest), self.monitor.compiling)
            seed_numba(seed_from(self.player_rng))
        return lambda a, b: loop(game, a, b, *rest)


def suits_side_by_side(runs: int) -> bool:
    return runs >= _FEWEST_SIDE_BY_SIDE and not JIT_DISABLED


def play_pending(games: Sequence[PendingGame]) -> None:
    if suits_side_by_side(len(games)):
        games = _left_after_side_by_side(games)
    for pending in games:
        loop = pending.alone(loop_for(pending.game))
        play_between(loop, [pending.monitor], 1, int(pending.checkpoints[-1]))


def _left_after_side_by_side(games: Sequence[PendingGame]) -> list[PendingGame]:
    """Only games that turn out not to be alike are sorted into kinds, as that is slow."""
    from bandits.engine.compiling.lanes.layout import flattened

    lanes, kinds = games[0].lanes(), defaultdict(list)
    left, unlike = _play_groups(games, lanes)
    for pending in unlike:
        try:
            flat = flattened([pending.arguments])
            kinds[flat.outline, flat.leaves, id(pending.checkpoints)].append(pending)
        except UnsupportedError:
            left.append(pending)
    for same in kinds.values():
        left += same if len(same) == len(unlike) else chain(*_play_groups(same, lanes))
    return left


def _play_groups(
    games: Sequence[PendingGame], lanes: int
) -> tuple[list[PendingGame], list[PendingGame]]:
    """Returns those that the compiler refuses, and those whose group is not alike."""
    from bandits.engine.compiling.lanes.layout import flattened
    from bandits.engine.compiling.lanes.packing import SideBySide

    refused, unlike = list[PendingGame](), list[PendingGame]()
    for group in (games[at : at + lanes] for at in range(0, len(games), lanes)):
        first, flat, loop = group[0], None, None
        in_step = all(each.checkpoints is first.checkpoints for each in group)
        with suppress(UnsupportedError):
            if in_step and suits_side_by_side(len(group)):
                flat = flattened([each.arguments for each in group])
                loop = SideBySide(loop_for(first.game), flat, lanes, first.is_long, first.checked)
        if loop:
            play_between(loop, [each.monitor for each in group], 1, int(first.checkpoints[-1]))
            loop.copy_back()
        else:
            (refused if flat else unlike).extend(group)
    return refused, unlike


def play_between(loop: Loop, monitors: list[Monitor], first: int, last: int, runs: int = 1) -> None:
    """Play these rounds in slices, with a report after each. A monitor stands for so many runs."""
    while first <= last:
        steps, started = monitors[0].steps_per_slice, perf_counter()
        rounds = min(steps, last + 1 - first)
        loop(first, first + rounds - 1)
        first += rounds
        _end_slice(monitors, perf_counter() - started, runs * rounds, full=rounds == steps)


def stride_to(horizon: int, loop: Loop, work: Callable[[int], float], monitor: Monitor) -> None:
    t, credited, whole = 1, 0.0, cache(lambda: work(horizon) or 1)
    while t <= horizon:
        # With many arms `work` is slow. Were it timed too, slices would shrink to one stride.
        started = perf_counter()
        t = int(loop(t, min(monitor.steps_per_slice, _MOST_STRIDES)))
        seconds = perf_counter() - started
        due = horizon * work(t - 1) / whole() if t <= horizon else horizon
        _end_slice([monitor], seconds, due - credited, full=t <= horizon)
        credited = due


def _end_slice(monitors: Sequence[Monitor], seconds: float, rounds: float, full: bool) -> None:
    leader = monitors[0]
    if full:
        growth = min(8.0, _SLICE_SECONDS / max(seconds, 1e-9))
        leader.steps_per_slice = min(max(1, int(leader.steps_per_slice * growth)), 2**40)
    for monitor in monitors:
        monitor.advance(rounds, seconds / len(monitors))
