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

from bandits.engine.compiling import numba_glue
from bandits.engine.compiling.fingerprint import fingerprint, users_definition
from bandits.engine.compiling.toolchain import toolchain
from bandits.engine.compiling.users_code import guarded
from bandits.engine.user_io.files import cache_folder

_lock = threading.Lock()
_ready: dict[object, Callable[..., Any]] = {}
_dispatchers: list[object] = []  # They own the machine code.


def compile_for(
    function: Callable[..., Any], arguments: tuple[Any, ...], on_compile: Callable[[], None]
) -> Callable[..., Any]:
    """The function as machine code for these arguments' types; it releases the GIL."""
    key = (function, _layout(arguments))
    if key not in _ready:
        with _lock:
            if key not in _ready:
                _ready[key] = _load_or_compile(function, arguments, on_compile)
    return _ready[key]


def _layout(value: Any) -> object:
    """All that decides a value's compiled type; far quicker to find than the type itself."""
    kind = type(value)
    if kind is np.ndarray:
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return (kind, *map(_layout, value)) if isinstance(value, tuple) else kind


def _classes(value: object) -> Iterator[type]:
    if isinstance(value, tuple):
        yield type(value)
        for member in value:
            yield from _classes(member)


def _load_or_compile(
    function: Any, arguments: tuple[Any, ...], on_compile: Callable[[], None]
) -> Callable[..., Any]:
    numba_glue.expose_marked()
    signature = tuple(map(numba.typeof, arguments))
    classes = list(_classes(arguments))
    theirs = users_definition(function, classes)
    reached = () if theirs else (function, classes)
    digest = fingerprint(*reached, str(signature), toolchain(), numba.__version__)
    twin = FunctionType(function.__code__, function.__globals__, function.__name__)
    twin.__qualname__ = f"{function.__name__}_{digest}"

    entry = cache_folder() / "compiled" / digest

    def build(cached: bool) -> Callable[..., Any]:
        dispatcher = numba.njit(twin, nogil=True, error_model="numpy")
        if cached:
            entry.mkdir(parents=True, exist_ok=True)
            _drop_damaged(entry)
            with _numba_cache_in(entry):
                dispatcher.enable_caching()
        with event.install_listener("numba:compile", _OnStart(on_compile)):
            entry_point: Callable[..., Any] = dispatcher.compile(signature)
        if cached and dispatcher.stats.cache_misses:
            _seal(entry)
        _dispatchers.append(dispatcher)
        return entry_point

    if theirs:
        return guarded(build(cached=False), theirs)
    try:
        return build(cached=True)
    except numba.core.errors.NumbaError:
        raise
    except Exception:
        # An entry can raise nearly anything as it is unpickled, and must cost only time.
        return build(cached=False)


def _seal_of(path: Path) -> Path:
    return path.with_name(hashlib.sha256(path.read_bytes()).hexdigest()[:32] + ".seal")


def _seal(entry: Path) -> None:
    with contextlib.suppress(OSError):
        for path in entry.glob("*/*.nb[ci]"):
            _seal_of(path).touch()


def _drop_damaged(entry: Path) -> None:
    """Numba would run damaged machine code, so each file must match a checksum."""
    for path in entry.glob("*/*.nb[ci]"):
        if not _seal_of(path).exists():
            path.unlink()


@contextlib.contextmanager
def _numba_cache_in(folder: Path) -> Iterator[None]:
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before


class _OnStart(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback = callback

    def on_start(self, _: object) -> None:
        self.callback()

    def on_end(self, _: object) -> None:
        pass


def seed_numba(seed: int) -> None:
    """Compiled code that calls `random` or `numpy.random` gets this thread's own generators."""
    if threading.current_thread() is not threading.main_thread():  # That one's are the caller's.
        helpers: Any = numba._helperlib
        helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), seed)
        helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), seed + 1)
