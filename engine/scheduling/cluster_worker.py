"""What a Dask worker does with a batch."""

import contextlib
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, wait
from functools import lru_cache
from time import perf_counter
from typing import Any

from bandits.engine.playing.experiment import Batch, Experiment, Outcome
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.playing.run import Unwatched
from bandits.engine.scheduling import parent_watchdog, processes
from bandits.engine.scheduling.progress import POLL_SECONDS
from bandits.engine.scheduling.serialization import Parcel, unwrapped
from bandits.engine.scheduling.threads import CalledOffError
from bandits.engine.user_io import user_modules
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted

_IDLE_SECONDS = 60  # A thread's own process ends after so long without work.


class _OwnProcess(threading.local):
    pool: Any = None


_own = _OwnProcess()


def run_on_worker(
    helpers: dict[str, str], packed: Parcel, runs: range, compiled: bool
) -> tuple[Outcome, float] | None:
    """The outcome and the seconds that it took, or None if it was called off."""
    monitor = _WorkerMonitor()
    try:
        if compiled:
            return _run(helpers, packed, runs, monitor), monitor.seconds
        return _in_own_process(helpers, packed, runs, monitor)
    except CalledOffError:
        return None


def _run(helpers: dict[str, str], packed: Parcel, runs: range, monitor: Monitor) -> Outcome:
    with _own_modules_as(helpers):
        return Batch(_unpacked(packed), runs).run(monitor)


def _timed(helpers: dict[str, str], packed: Parcel, runs: range) -> tuple[Outcome, float]:
    started = perf_counter()
    return _run(helpers, packed, runs, Unwatched()), perf_counter() - started


def _in_own_process(
    helpers: dict[str, str], packed: Parcel, runs: range, monitor: Monitor
) -> tuple[Outcome, float]:
    """Python code may draw from `random`, as Dask itself and the worker's other threads do."""
    try:
        with parent_watchdog.starting_workers():
            _own.pool = _own.pool or processes.lone_worker(_IDLE_SECONDS)
            future = _own.pool.submit(_timed, helpers, packed, runs)
        while not wait([future], POLL_SECONDS).done:
            monitor.advance(0, 0)
        found: tuple[Outcome, float] = future.result()
    except (CalledOffError, BrokenExecutor) as error:
        _own.pool, pool = None, _own.pool
        pool.shutdown(kill_workers=True)
        if isinstance(error, BrokenExecutor):
            raise InputError(processes.why_it_died(str(error))) from None
        raise
    return found


class _WorkerMonitor:
    """Drops a batch that the client no longer wants."""

    steps_per_slice = 64

    def __init__(self) -> None:
        from distributed import get_worker

        worker = get_worker()
        self.task, self.seconds = worker.state.tasks.get(worker.get_current_task()), 0.0

    def advance(self, rounds: float, seconds: float) -> None:
        self.seconds += seconds
        if self.task is not None and self.task.state == "cancelled":
            raise CalledOffError

    def compiling(self) -> None:
        pass


@contextlib.contextmanager
def _own_modules_as(clients: dict[str, str]) -> Iterator[None]:
    """A worker reads a user's helper modules from its own disk, and they must be the client's."""
    if user_modules.forget_if_edited():
        _unpacked.cache_clear()
    with user_modules.watching_imports():
        yield
    for name, digest in user_modules.helper_digests().items():
        if clients.get(name, digest) != digest:
            raise InputError(
                f"A worker has another version of your module {quoted(name)}. "
                "Give each worker the same file, and run the command again."
            )


@lru_cache(16)
def _unpacked(packed: Parcel) -> Experiment:
    with user_modules.watching_imports():
        experiment: Experiment = unwrapped(packed)
    return experiment
