"""Worker processes, for work that holds the GIL. They end when their parent does."""

import contextlib
import gc
import os
import pickle
import queue
import re
import signal
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from bandits.engine.playing.experiment import Batch, Experiment, Outcome
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling import parent_watchdog
from bandits.engine.scheduling.progress import POLL_SECONDS, Forecast, Progress
from bandits.engine.scheduling.scheduler import Finished
from bandits.engine.scheduling.threads import available_cores
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.process_state import ignoring_warnings

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor
    from loky.backend.queues import Queue

Report = TypeVar("Report")

# Set in a worker as it starts.
_reports: "Queue"
_experiments: Callable[[], Sequence[Experiment]]


def report(message: object) -> None:
    _reports.put(message)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return float(psutil.Process().memory_info().peak_wset / 1e6)
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _set_up_worker(parent: int) -> None:
    os.dup2(2, 1)  # Whatever users' code prints must stay out of `--json`.
    gc.set_threshold(100_000)  # Compilers and figures make many objects, and little garbage.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    parent_watchdog.exit_with_parent(parent)


def _start_worker(reports: "Queue", parent: int, pickled: bytes) -> None:
    global _reports, _experiments
    _reports, _experiments = reports, cache(lambda: pickle.loads(pickled))
    reports.cancel_join_thread()
    _set_up_worker(parent)


def single_worker_pool(idle_seconds: float) -> "ProcessPoolExecutor":
    """Its process makes no reports."""
    import loky

    return loky.ProcessPoolExecutor(
        1, timeout=idle_seconds, initializer=_set_up_worker, initargs=(os.getpid(),)
    )


class Pools(Generic[Report]):
    """Pools whose workers share one queue for their reports."""

    def __enter__(self) -> Self:
        import loky

        self._overrides = contextlib.ExitStack()
        self._overrides.enter_context(parent_watchdog.starting_workers())
        # loky mistakes the compiler's memory for a leak.
        self._overrides.enter_context(ignoring_warnings(module="loky"))
        self.reports = loky.backend.get_context("loky").Queue()
        self._pools: list[ProcessPoolExecutor] = []
        return self

    def start(self, workers: int, experiments: Sequence[Experiment] = ()) -> "ProcessPoolExecutor":
        import cloudpickle
        import loky

        arguments = (self.reports, os.getpid(), cloudpickle.dumps(experiments))
        pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=arguments)
        self._pools.append(pool)
        return pool

    def poll(self, running: Collection[Future[Any]]) -> Iterator[Report]:
        """Wait a moment, or until one of these is done, and give what the workers have reported."""
        wait(running, POLL_SECONDS / 2, FIRST_COMPLETED)
        with contextlib.suppress(queue.Empty):
            while True:
                yield self.reports.get_nowait()

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        for pool in self._pools:
            pool.shutdown(kill_workers=True)
        self._overrides.close()
        if isinstance(error, BrokenExecutor):
            raise crash_error(error) from None


def crash_error(error: BrokenExecutor) -> InputError:
    """loky's message has the exit code, except on Windows."""
    code = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
    if code and "SIGKILL" in code[1]:
        return InputError(
            "A worker process was killed, most likely as memory ran out. "
            "Finished batches are kept: try the same command again, with fewer --jobs."
        )
    return InputError(
        f"A worker process died{f', with {code[1]}' if code else ''}: the code that it ran "
        "crashed, or ended it. Any message of its own is above. Finished batches are kept."
    )


class _Reporter(Monitor):
    steps_per_slice = 16

    def __init__(self, position: int) -> None:
        self.position, self.unreported = position, [0.0, 0.0]

    def advance(self, rounds: float, seconds: float) -> None:
        self.unreported = [self.unreported[0] + rounds, self.unreported[1] + seconds]
        if self.unreported[1] > POLL_SECONDS:
            self.send()

    def send(self) -> None:
        report((self.position, *self.unreported))
        self.unreported = [0.0, 0.0]


def _run_batch(position: int, runs: range) -> Outcome:
    outcome = Batch(_experiments()[position], runs).run(reporter := _Reporter(position))
    reporter.send()
    return outcome


@dataclass(frozen=True)
class Processes:
    """Runs the batches of uncompiled games."""

    jobs: int

    def run(self, batches: Sequence[Batch], finished: Finished, progress: Progress) -> None:
        workers, forecast = min(self.jobs, len(batches), available_cores()), Forecast(batches)
        experiments = list(forecast.paces)
        with Pools[tuple[int, float, float]]() as pools:
            pool = pools.start(workers, experiments)
            running = {
                pool.submit(_run_batch, experiments.index(batch.experiment), batch.runs): batch
                for batch in batches
            }
            while running:
                for position, rounds, seconds in pools.poll(running):
                    forecast.paces[experiments[position]].add(rounds, seconds)
                for future in [future for future in running if future.done()]:
                    finished(running.pop(future), future.result())
                forecast.report(workers, progress)
