"""Worker processes, for work that holds the GIL. They end when their parent does."""

import contextlib
import os
import pickle
import queue
import re
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from bandits.engine.playing.experiment import Batch, Outcome
from bandits.engine.scheduling import parent_watchdog
from bandits.engine.scheduling.progress import POLL_SECONDS, Forecast, Progress
from bandits.engine.scheduling.scheduler import Finished
from bandits.engine.scheduling.threads import available_cores
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.process_state import ignoring_warnings

# In a worker: the queue to its parent, and what the parent gave it at the start.
_reports: Any = None
_given: Any = None


def report(message: object) -> None:
    _reports.put(message)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return float(psutil.Process().memory_info().peak_wset / 1e6)
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _serve(parent: int) -> None:
    os.dup2(2, 1)  # Whatever users' code prints must stay out of `--json`.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    parent_watchdog.leave_with(parent)


def _start_worker(reports: Any, parent: int, packed: bytes) -> None:
    global _reports, _given
    _reports, _given = reports, cache(lambda: pickle.loads(packed))
    reports.cancel_join_thread()
    _serve(parent)


def lone_worker(idle_seconds: float) -> Any:
    """A pool of one process, which makes no reports."""
    import loky

    return loky.ProcessPoolExecutor(
        1, timeout=idle_seconds, initializer=_serve, initargs=(os.getpid(),)
    )


class Pools:
    def __enter__(self) -> Self:
        import loky

        self._meanwhile = contextlib.ExitStack()
        self._meanwhile.enter_context(parent_watchdog.starting_workers())
        # loky takes compiling for a leak.
        self._meanwhile.enter_context(ignoring_warnings(module="loky"))
        self.reports = loky.backend.get_context("loky").Queue()
        self._pools: list[Any] = []
        return self

    def start(self, workers: int, given: object = None) -> Any:
        import cloudpickle
        import loky

        arguments = (self.reports, os.getpid(), cloudpickle.dumps(given))
        self._pools.append(
            loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=arguments)
        )
        return self._pools[-1]

    def hear(self) -> Iterator[Any]:
        """Wait a moment, and give what the workers have reported."""
        time.sleep(POLL_SECONDS / 2)
        with contextlib.suppress(queue.Empty):
            while True:
                yield self.reports.get_nowait()

    def renew(self, pool: Any) -> Any:
        pool.shutdown()
        return self.start(1)

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        for pool in self._pools:
            pool.shutdown(kill_workers=True)
        self._meanwhile.close()
        if isinstance(error, BrokenExecutor):
            raise InputError(why_it_died(str(error))) from None


def why_it_died(told: str) -> str:
    """loky tells the exit code, except on Windows."""
    code = re.search(r"exit codes of the workers are \{(.*?)\}", told)
    if code and "SIGKILL" in code[1]:
        return (
            "A worker process was killed, most likely as memory ran out. "
            "Finished batches are kept: try the same command again, with fewer --jobs."
        )
    return (
        f"A worker process died{f', with {code[1]}' if code else ''}: the code that it ran "
        "crashed, or ended it. Any message of its own is above. Finished batches are kept."
    )


class _Reporter:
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

    def compiling(self) -> None:
        pass


def _run_batch(position: int, runs: range) -> Outcome:
    outcome = Batch(_given()[position], runs).run(reporter := _Reporter(position))
    reporter.send()
    return outcome


@dataclass(frozen=True)
class Processes:
    """Runs the batches of uncompiled games."""

    jobs: int

    def run(self, batches: Sequence[Batch], finished: Finished, progress: Progress) -> None:
        workers, forecast = min(self.jobs, len(batches), available_cores()), Forecast(batches)
        experiments = list(forecast.paces)
        with Pools() as pools:
            pool = pools.start(workers, experiments)
            running = {
                pool.submit(_run_batch, experiments.index(batch.experiment), batch.runs): batch
                for batch in batches
            }
            while running:
                for position, rounds, seconds in pools.hear():
                    forecast.paces[experiments[position]].add(rounds, seconds)
                for future in [future for future in running if future.done()]:
                    finished(running.pop(future), future.result())
                forecast.report(workers, progress)
