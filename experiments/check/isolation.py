"""Runs each job in a process of its own, with limits on time and memory. This is no sandbox."""

import contextlib
import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import psutil

from bandits.engine.scheduling import parent_watchdog
from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.process_state import ignoring_warnings

# It takes a function that notes progress, and returns the share of the time limit used.
# The first call starts the clock, so that our own start-up is not charged to the user's code.
Job: TypeAlias = Callable[[Callable[[], float]], object]
Key = TypeVar("Key")

# A fork is instant, and needs no pickling. Elsewhere it is missing or unsafe.
FORKS = sys.platform == "linux"
_HEARTBEAT_SECONDS = 0.25
_STALL = 1 / 4  # Of the time limit: so long with no progress at all is a hang.
_LONGEST_START = 300  # Seconds.


class ResourceLimits(NamedTuple):
    seconds: float
    megabytes: int


class Stopped(NamedTuple):
    why: str


def _work(
    job: Job | bytes, pipe: Connection, path: str, limits: ResourceLimits, parent: int
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    parent_watchdog.exit_with_parent(parent)
    silence = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(silence, stream)
    sys.stdin = io.StringIO()
    sys.stdout = os.fdopen(silence, "w", encoding="utf-8", errors="replace")
    sys.stderr, sys.argv, sys.dont_write_bytecode = sys.stdout, [path], True
    os.environ["MPLBACKEND"] = "agg"  # So that `plt.show()` does not wait for anyone.
    if "matplotlib" in sys.modules:
        sys.modules["matplotlib"].use("agg")
    warnings.simplefilter("ignore")
    ticks, started, lock, main = [-1], 0.0, threading.Lock(), threading.get_ident()

    def tick() -> float:
        nonlocal started
        if ticks[0] < 0:
            started = time.monotonic()
            with lock:  # At once, as the user's code may never let the other thread run.
                pipe.send(("start", _memory(psutil.Process())))
                ticks[0] = 0
        else:
            ticks[0] += 1
        return (time.monotonic() - started) / limits.seconds

    def heartbeat() -> None:
        while True:
            frame = sys._current_frames().get(main)
            while frame and frame.f_code.co_filename != path:
                frame = frame.f_back
            with lock:
                pipe.send(("heartbeat", (ticks[0], frame and frame.f_lineno)))
            time.sleep(_HEARTBEAT_SECONDS)

    threading.Thread(target=heartbeat, daemon=True).start()
    try:
        outcome = (pickle.loads(job) if isinstance(job, bytes) else job)(tick)
    except BaseException as error:
        what = f"{type(error).__name__}: {plain(str(error), 200)}"
        outcome = Stopped(f"The check could not go on: {what}.")
    with lock:
        pipe.send(("done", outcome))
        os._exit(0)  # Without waiting for any threads that the user's code has started.


@dataclass
class _Running(Generic[Key]):
    key: Key
    process: BaseProcess
    pipe: Connection
    started: float
    our_bytes: int = 0  # What it held before the user's code was loaded.
    progress: tuple[int, int | None] = (-1, None)
    moved: float = 0

    def outcome(self, limits: ResourceLimits) -> Any:
        """None while it is still at work."""
        now, alive = time.monotonic(), self.process.is_alive()
        try:
            while self.pipe.poll():
                kind, content = self.pipe.recv()
                if kind == "done":
                    return content
                if kind == "start":
                    self.started, self.our_bytes, content = now, content, (0, None)
                self.moved = now if content[0] != self.progress[0] else self.moved
                self.progress = content
        except (EOFError, OSError, pickle.UnpicklingError):
            self.process.join(1)
            alive = False
        ticks, line = self.progress
        place = f" It was at line {line}." if line else ""
        if not alive:
            code = self.process.exitcode
            return Stopped(f"It crashed, or ended its own process (exit code {code}).")
        if ticks < 0:
            overdue = now - self.started > _LONGEST_START
            return Stopped("Its process did not start.") if overdue else None
        if sum(map(_memory, self.processes())) - self.our_bytes > limits.megabytes * 1e6:
            return Stopped(
                f"It used over {limits.megabytes:,} MB. Raise --memory if it needs that.{place}"
            )
        if now - max(self.moved, self.started) > limits.seconds * _STALL:
            doing = "in one game" if ticks else "while it was being loaded"
            advice = "" if ticks else ' Put any simulation under `if __name__ == "__main__":`.'
            return Stopped(
                f"It hung: over {limits.seconds * _STALL:g} s passed {doing}.{place}{advice} "
                "Raise --timeout if it is only slow."
            )
        if now - self.started > limits.seconds:
            return Stopped(
                f"It took over {limits.seconds:g} s. Raise --timeout if it is only slow.{place}"
            )
        return None

    def processes(self) -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            own = psutil.Process(self.process.pid)
            return [own, *own.children(recursive=True)]
        return []

    def end(self) -> None:
        for each in self.processes():
            with contextlib.suppress(psutil.Error):
                each.kill()
        self.process.join(5)
        self.pipe.close()


def _memory(process: psutil.Process) -> int:
    with contextlib.suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0


def _start(key: Key, job: Job, path: str, limits: ResourceLimits) -> _Running[Key]:
    context: Any
    if FORKS:
        context, sent = multiprocessing.get_context("fork"), job
    else:
        import cloudpickle
        import loky  # Unlike spawn, it does not run the caller's script again.

        context, sent = loky.backend.get_context("loky"), cloudpickle.dumps(job)
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(sent, theirs, path, limits, os.getpid()))
    with (
        ignoring_warnings(DeprecationWarning, ".*multi-threaded"),
        parent_watchdog.starting_workers(),
    ):
        process.start()
    theirs.close()
    return _Running(key, process, ours, time.monotonic())


def run_isolated(
    waiting: deque[tuple[Key, Job, str]], jobs: int, limits: ResourceLimits
) -> Iterator[tuple[Key, Any]]:
    """Each key with its job's outcome, as they finish. More may be added meanwhile."""
    running: list[_Running[Key]] = []
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                running.append(_start(*waiting.popleft(), limits))
            wait([each.pipe for each in running], 0.1)
            for each in running[:]:
                if (outcome := each.outcome(limits)) is not None:
                    running.remove(each)
                    each.end()
                    yield each.key, outcome
    finally:
        for each in running:
            each.end()
