"""What one run of an author's function costs, found by counting its steps.

A clock would do it more simply, but the number of runs would then vary, and a seed's numbers too.
"""

import dis
import sys
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

import numpy as np

from bandits.engine.user_io.user_modules import is_installed

# In seconds, on a laptop.
_RUN, _LINE, _NUMPY_NAME, _LIBRARY_CALL, _SCIPY_CALL, DRAW = 5e-6, 6e-8, 4e-7, 1.5e-6, 4e-5, 2e-8
_NUMPY_KINDS = (np.ndarray, np.random.Generator)


class TooSlow(BaseException):
    """It passes through an author's `except Exception`."""


class StepCounter:
    def __init__(self, path: str, most: float) -> None:
        self.path, self.most, self.seconds = path, most, 0.0
        self.remarks: dict[str, None] = {}
        self.has_compiled = False  # Whether a plain class was compiled for one of its games.
        self._lines: dict[CodeType, dict[int, float]] = {}
        self._is_theirs: dict[str, bool] = {}

    def count(self, run: Callable[[], Any]) -> Any:
        outer, token = sys.gettrace(), COUNTER.set(self)
        self.seconds += _RUN
        sys.settrace(self._on_call)
        try:
            return run()
        finally:
            sys.settrace(outer)
            COUNTER.reset(token)

    def _theirs(self, frame: FrameType) -> bool:
        path = frame.f_code.co_filename
        if path not in self._is_theirs:
            ours = str(frame.f_globals.get("__name__")).partition(".")[0] == "bandits"
            library = ours or is_installed(path) or path.startswith("<frozen")
            self._is_theirs[path] = path == self.path or not library
        return self._is_theirs[path]

    def _on_call(self, frame: FrameType, event: str, _: object) -> Any:
        if self._theirs(frame):
            self._lines.setdefault(frame.f_code, {})
            return self._on_line
        if frame.f_back and self._theirs(frame.f_back):
            is_scipy = "scipy" in Path(frame.f_code.co_filename).parts
            self.seconds += _SCIPY_CALL if is_scipy else _LIBRARY_CALL
        return None

    def _on_line(self, frame: FrameType, event: str, _: object) -> Any:
        lines, line = self._lines[frame.f_code], frame.f_lineno
        if line not in lines:
            lines[line] = _LINE + _NUMPY_NAME * _numpy_names(frame)
        self.seconds += lines[line]
        if self.seconds > self.most:
            raise TooSlow
        return self._on_line


COUNTER: ContextVar[StepCounter | None] = ContextVar("counter", default=None)
# Whether `play` compiles a plain class. Outside a command it is None: once it has played enough.
COMPILES: ContextVar[bool | None] = ContextVar("compiles", default=None)


def _numpy_names(frame: FrameType) -> int:
    """How often this line names NumPy or an array: each time costs about one small operation."""
    scope, found = {**frame.f_globals, **frame.f_locals}, list[object]()
    for step in dis.get_instructions(frame.f_code):
        if step.positions and step.positions.lineno == frame.f_lineno and "LOAD_" in step.opname:
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                owner = found[-1] if found else None
                found.append(getattr(owner, "__dict__", {}).get(step.argval))
            elif step.opname != "LOAD_CONST":
                names = step.argval if isinstance(step.argval, tuple) else [step.argval]
                found += map(scope.get, names)
    return sum(each is np or isinstance(each, _NUMPY_KINDS) for each in found)
