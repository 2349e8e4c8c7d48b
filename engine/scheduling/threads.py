"""Runs batches on this machine's cores. Compiled games release the GIL, so threads suffice."""

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from queue import SimpleQueue

from bandits.engine.playing.experiment import Batch
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling.progress import COMPILING, POLL_SECONDS, Forecast, Pace, Progress
from bandits.engine.scheduling.scheduler import Finished

# Under this many rounds, no compiled work comes near the limit on time.
_ROUNDS_WORTH_TIMING = 1e11
_TIMING_SECONDS = 0.15


class CalledOffError(Exception):
    """A monitor raises it to stop a batch."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Monitor(Monitor):
    def __init__(self, pace: Pace, stop: threading.Event, progress: Progress, most: float) -> None:
        self.pace, self.stop, self.progress, self.most_seconds = pace, stop, progress, most
        self.steps_per_slice = pace.steps_per_slice

    def advance(self, rounds: float, seconds: float) -> None:
        self.pace.add(rounds, seconds)
        self.pace.steps_per_slice = self.steps_per_slice
        if self.stop.is_set() or self.pace.seconds > self.most_seconds:
            raise CalledOffError

    def compiling(self) -> None:
        self.progress.notice(COMPILING)


@dataclass(frozen=True)
class Threads:
    jobs: int

    def run(self, batches: Sequence[Batch], finished: Finished, progress: Progress) -> None:
        cores = min(self.jobs, len(batches), available_cores())
        refuse_if_endless(batches, cores, progress)
        _run(batches, finished, Forecast(batches), self.jobs, cores, progress, float("inf"))


def refuse_if_endless(batches: Sequence[Batch], cores: int, progress: Progress) -> None:
    """Time the start of every large experiment, so that one that is too slow is refused early."""
    forecast = Forecast(batches)
    totals = {experiment: pace.total for experiment, pace in forecast.paces.items()}
    large = {b.experiment: b for b in batches if totals[b.experiment] > _ROUNDS_WORTH_TIMING}
    _run(list(large.values()), lambda *_: None, forecast, 1, cores, progress, _TIMING_SECONDS)


def _run(
    batches: Sequence[Batch],
    finished: Finished,
    forecast: Forecast,
    threads: int,
    cores: int,
    progress: Progress,
    seconds_each: float,
) -> None:
    waiting, stop = SimpleQueue[Batch | None](), threading.Event()
    failures: list[BaseException] = []

    def work() -> None:
        while not stop.is_set() and (batch := waiting.get()):
            monitor = _Monitor(forecast.paces[batch.experiment], stop, progress, seconds_each)
            try:
                finished(batch, batch.run(monitor))
            except CalledOffError:
                pass
            except BaseException as failure:  # It is raised again in the caller's thread.
                failures.append(failure)
                stop.set()

    # Daemons, so that Ctrl-C need not wait for a compilation to end.
    workers = [threading.Thread(target=work, daemon=True) for _ in batches[:threads]]
    for each in [*batches, *(None for _ in workers)]:  # A None ends a worker.
        waiting.put(each)
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            while worker.is_alive():
                worker.join(POLL_SECONDS)
                forecast.report(cores, progress)
    finally:
        stop.set()
    if failures:
        raise failures[0]
