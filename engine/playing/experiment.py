"""Many independent runs of one trial, cut into batches that any worker can take."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from math import ceil
from time import perf_counter
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from bandits.engine.claim import Player, Quantity
from bandits.engine.compiled import Floats, Ints
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.playing.global_generators import taking_turn
from bandits.engine.playing.named_numbers import Numbers, NumbersSampler, concatenated, sample
from bandits.engine.playing.pending_games import (
    LANES,
    MOST_LANES,
    Monitor,
    play_pending,
    suits_side_by_side,
)
from bandits.engine.playing.run import MANY_ROUNDS, PLAIN, Run, Streams, spare_streams
from bandits.engine.playing.shuffling import shuffled
from bandits.engine.playing.templates import BatchTemplate, DryRun, is_only_playing
from bandits.engine.playing.together import reusing_stacks, run_together
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.engine.user_io.limits import MAX_STORED_NUMBERS

_MOST_BATCHES = 1000
_LEAST_ROUNDS_PER_BATCH = 500_000
_SLOWDOWN_UNCOMPILED = 20
_SET_UP_IN_ROUNDS = 2000  # What starting a run costs.
_SECONDS_PER_ROUND = 4e-6  # Of plain Python: an author's run counts as so many rounds.


@dataclass(frozen=True)
class Outcome:
    samples: Floats  # Indexed by run, checkpoint and column.
    tallies: dict[str, Floats]  # Summed over the runs.
    path: str = PLAIN
    cautions: frozenset[str] = frozenset()
    numbers: Numbers = field(default_factory=dict)  # From an author's function, by name.

    @staticmethod
    def joined(parts: Iterable["Outcome"]) -> "Outcome":
        samples, tallies, path, cautions = [], dict[str, Floats](), PLAIN, frozenset[str]()
        numbers = []
        for part in parts:
            samples.append(part.samples)
            numbers.append((part.numbers, len(part.samples)))
            tallies = {name: tallies.get(name, 0) + each for name, each in part.tallies.items()}
            path, cautions = joint_path([path, part.path]), cautions | part.cautions
        totals = {name: np.asarray(total) for name, total in tallies.items()}
        # Lanes come in another order in memory, which would change how later sums round.
        table = np.ascontiguousarray(np.concatenate(samples))
        return Outcome(table, totals, path, cautions, concatenated(numbers))

    @property
    def numbers_per_run(self) -> int:
        return int(self.samples[0].size) + len(self.numbers)


def joint_path(paths: Iterable[str]) -> str:
    """The first that is tuned: runs are called plain only if all of them were."""
    return next((path for path in paths if path != PLAIN), PLAIN)


@dataclass(frozen=True, eq=False)
class Experiment:
    quantity: Quantity
    player: Player
    setting: Setting
    checkpoints: tuple[int, ...]
    runs: int
    seed: int
    stream: int  # Tells apart the separate experiments along one curve.
    first: int = 0  # The runs before this one were made at an earlier stage.
    checked: bool = False  # A user put its parts together, so every index is checked.
    plain: bool = False  # No tuned path may play it.
    cautions: frozenset[str] = frozenset()  # Those that are known before it starts.
    path: str = PLAIN  # That of the games which an author's function plays.

    @property
    def sampler(self) -> NumbersSampler | None:
        return self.quantity.from_numbers.sampler if self.quantity.from_numbers else None

    @property
    def rounds_per_run(self) -> int:
        if self.sampler:
            return ceil(self.sampler.seconds(self.setting) / _SECONDS_PER_ROUND)
        return self.checkpoints[-1] * self.quantity.games

    @property
    def batch_width(self) -> int:
        """How many runs may be played side by side."""
        if not self.player.compiled:
            return 1
        # With few runs, larger batches would leave cores idle.
        if self.runs < 4 * MOST_LANES or self.runs * self.checkpoints[-1] < MANY_ROUNDS:
            return LANES
        return MOST_LANES if self.runs >= 8 * MOST_LANES else MOST_LANES // 2

    def batches(self) -> list["Batch"]:
        """They do not depend on who runs them, so sums come out the same for any `--jobs`."""
        set_up = 0 if self.sampler else _SET_UP_IN_ROUNDS
        worth_sending = _LEAST_ROUNDS_PER_BATCH / (self.rounds_per_run + set_up)
        worth_sending /= 1 if self.player.compiled else _SLOWDOWN_UNCOMPILED
        runs = self.runs - self.first
        size = ceil(max(runs / _MOST_BATCHES, min(worth_sending, runs / 2)))
        if runs >= self.batch_width:
            size = self.batch_width * ceil(size / self.batch_width)
        starts = range(self.first, self.runs, size)
        return [Batch(self, range(first, min(first + size, self.runs))) for first in starts]

    def start(
        self,
        index: int,
        monitor: Monitor | None = None,
        compiled: bool = True,
        streams: Streams | None = None,
    ) -> Run:
        checkpoints = np.array(self.checkpoints, dtype=np.int64)
        compiled &= self.player.compiled
        run = Run(
            self.seed, (self.stream, index), checkpoints, monitor, compiled, not self.plain, streams
        )
        run.checked = self.checked
        return run

    def player_in(self, run: Run) -> Player:
        player = self.player
        if not player.shuffled:
            return player
        return replace(player, new=shuffled(player.new, player.compiled, self.seed, run.key))

    def finish(self, run: Run) -> Outcome:
        with nullcontext() if self.player.compiled else taking_turn():
            scores = self.quantity.trial(self.player_in(run), self.setting, run)
        table = np.asarray(scores, dtype=float).reshape(1, len(self.checkpoints), -1)
        return Outcome(table, run.tallies, run.path, frozenset(run.cautions))

    def run_once(self, index: int, compiled: bool = True) -> Outcome:
        return self.finish(self.start(index, compiled=compiled))


class Batch(NamedTuple):
    experiment: Experiment
    runs: range

    @reusing_stacks()
    def run(self, monitor: Monitor) -> Outcome:
        outcomes = self._outcomes(monitor)
        first = next(outcomes)
        _check_memory(self.experiment, first.numbers_per_run)
        return Outcome.joined(chain([first], outcomes))

    def _outcomes(self, monitor: Monitor) -> Iterator[Outcome]:
        experiment, left = self.experiment, self.runs
        if experiment.sampler:
            one_run, rounds = experiment.sampler.at(experiment.setting), experiment.rounds_per_run

            def report(runs: int, seconds: float) -> None:
                monitor.advance(runs * rounds, seconds)

            numbers = sample(one_run, experiment.seed, experiment.stream, left, report)
            yield Outcome(np.zeros((len(left), 1, 0)), {}, experiment.path, numbers=numbers)
            return
        size, checkpoints = experiment.batch_width, np.array(experiment.checkpoints, dtype=np.int64)
        with spare_streams(size) as streams:
            for outcome in _from_a_template(experiment, left, streams, checkpoints, monitor):
                yield outcome
                left = left[len(outcome.samples) :]
            for start in range(0, len(left), size):
                trials = [
                    partial(self._one_run, index, monitor, each, checkpoints)
                    for index, each in zip(left[start : start + size], streams, strict=False)
                ]
                yield from run_together(trials, play_pending) if trials[1:] else [trials[0]()]

    def _one_run(
        self, index: int, monitor: Monitor, streams: Streams, checkpoints: Ints
    ) -> Outcome:
        experiment, counter, started = self.experiment, _Counter(monitor), perf_counter()
        run = experiment.start(index, counter, streams=streams)
        run.checkpoints = checkpoints  # One array for all, so that lanes are seen to share it.
        run.runs, run.batch_width = experiment.runs, experiment.batch_width
        outcome = experiment.finish(run)
        # A trial that plays no game reports nothing until it ends. Its first run loads code.
        if not counter.rounds:
            timed = index > 0 and not counter.compiled
            counter.advance(experiment.rounds_per_run, perf_counter() - started if timed else 0.0)
        elif counter.rounds < experiment.rounds_per_run:
            counter.advance(experiment.rounds_per_run - counter.rounds, 0.0)
        return outcome


# Those that no thread is playing, or None if the experiment can have none.
_templates: WeakKeyDictionary[Experiment, list[BatchTemplate] | None] = WeakKeyDictionary()


def _from_a_template(
    experiment: Experiment, left: range, streams: list[Streams], checkpoints: Ints, monitor: Monitor
) -> Iterator[Outcome]:
    """The outcomes of the first runs, as far as a template serves."""
    player, trial = experiment.player, experiment.quantity.trial
    if not is_only_playing(trial) or player.own or not player.compiled:
        return
    if (idle := _templates.setdefault(experiment, [])) is None or not suits_side_by_side(len(left)):
        return

    def new_run(lane: int) -> DryRun:
        run = DryRun(0, (0,), checkpoints, streams=streams[lane % len(streams)])
        run.runs, run.batch_width = experiment.runs, experiment.batch_width
        run.checked, run.tuned = experiment.checked, not experiment.plain
        return run

    try:
        try:
            template = idle.pop()
        except IndexError:
            template = BatchTemplate(partial(trial, player, experiment.setting), new_run)
        play = template.on(streams[: template.lanes])
    except UnsupportedError:
        _templates[experiment] = None
        return
    while len(group := left[: template.lanes]) == template.lanes or suits_side_by_side(len(group)):
        for lane, each in enumerate(streams[: template.lanes]):
            each.restart(experiment.seed, (experiment.stream, group[min(lane, len(group) - 1)]))
        first = template.first
        yield Outcome(*play(len(group), monitor), first.path, frozenset(first.cautions))
        left = left[len(group) :]
    idle.append(template)


class _Counter(Monitor):
    """Passes a run's reports on, and remembers them."""

    def __init__(self, monitor: Monitor) -> None:
        self.monitor, self.rounds, self.compiled = monitor, 0.0, False

    @property
    def steps_per_slice(self) -> int:
        return self.monitor.steps_per_slice

    @steps_per_slice.setter
    def steps_per_slice(self, steps: int) -> None:
        self.monitor.steps_per_slice = steps

    def advance(self, rounds: float, seconds: float) -> None:
        self.rounds += rounds
        self.monitor.advance(rounds, seconds)

    def compiling(self) -> None:
        self.compiled = True
        self.monitor.compiling()


def _check_memory(experiment: Experiment, numbers_per_run: int) -> None:
    if experiment.runs * numbers_per_run > MAX_STORED_NUMBERS:
        raise InputError(
            f"{count(experiment.runs)} runs of this size would not fit in memory. "
            f"Use --runs {MAX_STORED_NUMBERS // numbers_per_run} or fewer."
        )
