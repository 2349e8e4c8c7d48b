"""Runs that differ only in their random streams are set up once, and copied into the lanes.

A set-up in Python costs as much as 30,000 rounds. The numbers are the same either way.
"""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import TypeAlias, TypeVar

import numpy as np

from bandits.engine.compiled import Floats, Rng
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.playing.loop import Game, StretchingGame, StridingGame, loop_for, play_strides
from bandits.engine.playing.pending_games import Monitor, PendingGame, play_between, stride_to
from bandits.engine.playing.run import Run, Streams

Trial = TypeVar("Trial", bound=Callable[..., Floats])
Played: TypeAlias = tuple[Floats, dict[str, Floats]]  # Each run's scores, and the summed tallies.
Play: TypeAlias = Callable[[int, Monitor], Played]

# Every experiment keeps its template, so it must be small.
_MOST_BYTES_A_RUN, _TOO_MANY_OPTIONS = 2**17, 100


def only_plays(trial: Trial) -> Trial:
    """Mark a trial that plays one game and returns its table, through `run.scored` if need be.

    It may begin with one `run.pick`. It draws nothing else, and does not read the finished game.
    """
    vars(trial)["only_plays"] = trial  # So it holds for a worker's copy, and not for a wrapper.
    return trial


def is_only_playing(trial: object) -> bool:
    return getattr(trial, "only_plays", None) is trial


class DryRun(Run):
    """Keeps the game that a trial sets up, and how to score it, and does not play it."""

    kept: PendingGame
    work: Callable[[int], float] | None = None  # Of a game played in strides.
    scorers: tuple[Callable[[Floats, Rng], Floats], ...] = ()
    option, options = 0, 1  # What `pick` is to return, and out of how many.

    def pick(self, options: int) -> int:
        self.options = options
        return self.option

    def play_in_vectors(self, game: Game | StretchingGame, vectors: int) -> Floats:
        self.kept = self.pending(game, vectors)
        return self.kept.table

    def play_in_strides(self, game: StridingGame, work: Callable[[int], float]) -> Floats:
        self.kept, self.work = self.pending(game, strides=True), work
        return self.kept.table

    def scored_with_draws(self, table: Floats, score: Callable[[Floats, Rng], Floats]) -> Floats:
        self.scorers += (score,)
        return table

    def score(self, table: Floats, rng: Rng) -> Floats:
        for score in self.scorers:
            table = score(table, rng)
        return table


class BatchTemplate:
    """A game for each lane, and the numbers that they start from. One thread at a time plays it."""

    _packed: tuple[Sequence[Streams], Play] | None = None

    def __init__(self, trial: Callable[[Run], Floats], new_run: Callable[[int], DryRun]) -> None:
        from bandits.engine.compiling.lanes.layout import flattened
        from bandits.engine.compiling.lanes.packing import not_copied

        def set_up(lane: int, option: int) -> DryRun:
            run = new_run(lane)
            run.option = option
            scores = trial(run)
            if not hasattr(run, "kept") or scores is not run.kept.table:
                raise UnsupportedError("scores that are not a game's own")
            return run

        first = self.first = set_up(0, 0)
        options, self.lanes = first.options, 1 if first.work else first.kept.lanes()
        if options >= min(first.runs, _TOO_MANY_OPTIONS):
            raise UnsupportedError("too many options to set up each")
        # Long work is compiled for the numbers that its lanes start from.
        if options > 1 and (first.kept.is_long or first.tallies):
            raise UnsupportedError("options, in long work or with tallies")
        # The first option comes round again, which shows the arrays that runs share.
        self._runs = [first, *(set_up(lane, lane % options) for lane in range(1, options + 1))]
        self._flat = flattened([run.kept.arguments for run in self._runs])
        if not_copied(self._flat):  # Each lane needs arrays of its own.
            self._runs += (set_up(lane, 0) for lane in range(options + 1, self.lanes))
            self._flat = flattened([run.kept.arguments for run in self._runs])
        self._starts = []
        for leaf, column in zip(self._flat.leaves[:-2], self._flat.columns, strict=False):
            if leaf.varying:
                starts = np.array(column[: options + 1])
                if not leaf.dimensions or starts[0].tobytes() != starts[-1].tobytes():
                    raise UnsupportedError("runs that begin differently")
                self._starts.append((column[: self.lanes], starts[:-1]))
        if sum(starts[0].nbytes for _, starts in self._starts) > _MOST_BYTES_A_RUN:
            raise UnsupportedError("runs too large to keep")

    def on(self, streams: Sequence[Streams]) -> Play:
        """What plays the lanes afresh from where their streams stand, and scores so many."""
        if not self._packed or self._packed[0] != streams:
            self._packed = streams, self._pack(streams)
        return self._packed[1]

    def _pack(self, streams: Sequence[Streams]) -> Play:
        from bandits.engine.compiling.lanes.layout import flattened
        from bandits.engine.compiling.lanes.packing import Alone, SideBySide

        first, every = self.first, self._runs  # With no cycle through `self`, it is freed at once.
        game, options, runs = first.kept, first.options, every[: self.lanes]
        rngs = [(each.player, each.world) for each in streams]
        if first.work:
            flat = flattened([(*game.arguments[:-2], *rngs[0])], copied=False)
            loop = Alone(play_strides, flat, game.is_long, game.checked)
        else:
            columns = [column[: self.lanes] for column in self._flat.columns[:-2]]
            flat = self._flat._replace(columns=[*columns, *zip(*rngs, strict=True)])
            loop = SideBySide(loop_for(game.game), flat, self.lanes, game.is_long, game.checked)
        copied, in_place = [], []
        for arrays, starts in self._starts:
            if (copies := loop.copies_of(arrays[0])) is not None:
                copied.append((copies, starts))
            elif options > 1:
                raise UnsupportedError("options whose arrays are not copied")
            elif arrays[0].flags.writeable:
                in_place += [(array, starts[0]) for array in arrays]

        def now(arrays: list[Floats], count: int) -> Floats:
            copies = loop.copies_of(arrays[0])
            return np.array((arrays * count if copies is None else copies)[:count], order="C")

        def play(count: int, monitor: Monitor) -> Played:
            picks = [int(each.world.integers(options)) for each in streams] if options > 1 else [0]
            for copies, starts in copied:
                copies[...] = starts[picks] if options > 1 else starts
            for array, start in in_place:
                array[...] = start
            if first.work:
                stride_to(int(game.checkpoints[-1]), loop, first.work, monitor)
            else:
                play_between(loop, [monitor], 1, int(game.checkpoints[-1]), count)
            tables = now([run.kept.table for run in runs], count)
            if first.scorers:
                scored = zip(tables, cycle(picks), streams, strict=False)
                tables = np.array([every[p].score(t, s.world) for t, p, s in scored], float)
            return tables.reshape(count, len(game.checkpoints), -1), {
                name: now([run.tallies[name] for run in runs], count).sum(axis=0)
                for name in first.tallies
            }

        return play
