"""Runs machine code that includes a user's code, which may raise anything, or never return."""

import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain

Function: TypeAlias = Callable[..., Any]  # In Python or in machine code.

_POLL_SECONDS = 0.1


def guarded(entry_point: Function, name: str) -> Function:
    def call(*arguments: object) -> object:
        try:
            return _interruptibly(entry_point, arguments)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise _failure(error, name) from None

    return call


def _interruptibly(function: Function, arguments: tuple[object, ...]) -> object:
    """Only the main thread receives Ctrl-C, and only while it is outside machine code."""
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    results, failures = [], []

    def work() -> None:
        try:
            results.append(function(*arguments))
        except BaseException as error:
            failures.append(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(_POLL_SECONDS)
    if failures:
        raise failures[0]
    return results[0]


def _failure(error: BaseException, name: str) -> InputError:
    last = traceback.extract_tb(error.__traceback__)[-1]
    if Path(__file__).parent in Path(last.filename).parents or "numba" in Path(last.filename).parts:
        place = "With NUMBA_DISABLE_JIT=1 it runs uncompiled, and the line is named."
    else:
        file, line = plain(Path(last.filename).name), plain(last.line or "", 100)
        place = f"See {file}, line {last.lineno}: {line}"
    cause = f"{type(error).__name__}: {plain(str(error), 200)}".rstrip(".: ")
    return InputError(f"{plain(name)} failed in compiled code: {cause}. {place}")
