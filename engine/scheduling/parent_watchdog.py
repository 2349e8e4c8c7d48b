"""Starts worker processes safely, and ends each with its parent, whatever it is doing by then.

A thread could not do that: it never runs while a long call into C holds the GIL.
"""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator

import psutil

_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.3


@contextlib.contextmanager
def starting_workers() -> Iterator[None]:
    """Keeps the current folder off new workers' path, where a `random.py` would hide Python's.

    It also lets them start inside a `multiprocessing.Pool`, whose daemons may have no children.
    """
    # This file also runs as a script, where bandits may not be importable.
    from bandits.engine.user_io.process_state import overriding

    own_settings = vars(multiprocessing.current_process())["_config"]
    with overriding(os.environ, "PYTHONSAFEPATH", "1"), overriding(own_settings, "daemon", False):
        yield


def exit_with_parent(parent: int) -> None:
    """Kill this worker when its parent ends: by Linux's kernel, or else by a watchdog process."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        start_watchdog(parent)


def start_watchdog(parent: int) -> None:
    nowhere = subprocess.DEVNULL
    command = [sys.executable, "-P", __file__, str(parent), str(os.getpid())]
    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)


def _is_alive(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.NoSuchProcess):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _watch(parent_id: int, worker_id: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    worker = psutil.Process(worker_id)  # It will not be mistaken for a later one with its id.
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while _is_alive(parent) and _is_alive(worker):
            time.sleep(_POLL_SECONDS)
    with contextlib.suppress(psutil.NoSuchProcess):
        worker.kill()


if __name__ == "__main__":
    _watch(*map(int, sys.argv[1:]))
