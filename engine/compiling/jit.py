"""Compiles the loop for one kind of game, through a disk cache that cannot go stale.

Numba's own cache watches only the loop's file, and would keep running an algorithm's old code
after an edit. Here each entry's name is a digest of all the code that went into it.
A user's code is never cached, as it can reach enums, overloads and more that no digest would see.
"""

import contextlib
import hashlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import event

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling import numba_glue
from bandits.engine.compiling.fingerprint import fingerprint, users_definition
from bandits.engine.compiling.toolchain import toolchain
from bandits.engine.compiling.users_code import Function, guarded
from bandits.engine.user_io.files import cache_folder
from bandits.engine.user_io.process_state import overriding

_lock = threading.Lock()
_ready: dict[object, Function] = {}
_dispatchers: list[object] = []  # They own the machine code.
ON_CODE_CHANGE.append(_ready.clear)


def compile_for(
    function: Function, arguments: tuple[object, ...], on_compile: Callable[[], None]
) -> Function:
    """The function as machine code for these arguments' types; it releases the GIL."""
    key = (function, _layout(arguments))
    if key not in _ready:
        with _lock:
            if key not in _ready:
                _ready[key] = _load_or_compile(function, arguments, on_compile)
    return _ready[key]


def _layout(value: object) -> object:
    """All that decides a value's compiled type; far quicker to find than the type itself."""
    if type(value) is np.ndarray:
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return (type(value), *map(_layout, value)) if isinstance(value, tuple) else type(value)


def _classes(value: object) -> Iterator[type]:
    if isinstance(value, tuple):
        yield type(value)
        for member in value:
            yield from _classes(member)


def _load_or_compile(
    function: Function, arguments: tuple[object, ...], on_compile: Callable[[], None]
) -> Function:
    numba_glue.expose_marked()
    signature = tuple(map(numba.typeof, arguments))
    classes = list(_classes(arguments))
    users_name = users_definition(function, classes)
    reached = () if users_name else (function, classes)
    digest = fingerprint(*reached, str(signature), toolchain(), numba.__version__)
    renamed = FunctionType(function.__code__, function.__globals__, function.__name__)
    renamed.__qualname__ = f"{function.__name__}_{digest}"

    entry = cache_folder() / "compiled" / digest

    def build(cached: bool) -> Function:
        dispatcher = numba.njit(renamed, nogil=True, error_model="numpy")
        if cached:
            entry.mkdir(parents=True, exist_ok=True)
            _drop_damaged(entry)
            with overriding(vars(numba.config), "CACHE_DIR", str(entry)):
                dispatcher.enable_caching()
        with event.install_listener("numba:compile", _OnStart(on_compile)):
            entry_point: Function = dispatcher.compile(signature)
        if cached and dispatcher.stats.cache_misses:
            _write_checksums(entry)
        _dispatchers.append(dispatcher)
        return entry_point

    if users_name:
        return guarded(build(cached=False), users_name)
    try:
        return build(cached=True)
    except numba.core.errors.NumbaError:
        raise
    except Exception:
        # An entry can raise nearly anything as it is unpickled, and must cost only time.
        return build(cached=False)


def _checksum_file(path: Path) -> Path:
    return path.with_name(hashlib.sha256(path.read_bytes()).hexdigest()[:32] + ".checksum")


def _write_checksums(entry: Path) -> None:
    with contextlib.suppress(OSError):
        for path in entry.glob("*/*.nb[ci]"):
            _checksum_file(path).touch()


def _drop_damaged(entry: Path) -> None:
    """Numba would run damaged machine code, so each file must match a checksum."""
    for path in entry.glob("*/*.nb[ci]"):
        if not _checksum_file(path).exists():
            path.unlink()


class _OnStart(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback = callback

    def on_start(self, _: object) -> None:
        self.callback()

    def on_end(self, _: object) -> None:
        pass


def seed_numba(seed: int) -> None:
    """Compiled code that calls `random` or `numpy.random` gets this thread's own generators."""
    if threading.current_thread() is not threading.main_thread():  # Its own are left to the caller.
        helpers: Any = numba._helperlib
        helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), seed)
        helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), seed + 1)
