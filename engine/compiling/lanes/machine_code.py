"""Turns a loop and a layout into machine code, through a disk cache that cannot go stale."""

import contextlib
import ctypes
import hashlib
import threading
from collections.abc import Callable
from functools import cache

import llvmlite.binding as llvm

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling import native
from bandits.engine.compiling.fingerprint import fingerprint
from bandits.engine.compiling.lanes import UnsupportedError, is_ours
from bandits.engine.compiling.lanes.assembly import WIDE, Number
from bandits.engine.compiling.lanes.calls import call
from bandits.engine.compiling.lanes.flow import Assumed, Flow, settled_code
from bandits.engine.compiling.lanes.layout import Layout, rebuilt
from bandits.engine.compiling.toolchain import toolchain
from bandits.engine.user_io.files import cache_folder

Loop = Callable[..., object]
Entry = Callable[[int, int, int], int]  # Takes the words' address and the loop's two integers.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_CHECKSUM_BYTES = 32
# LLVM's usual passes would shrink masks to bits, and then spend the round widening them.
_PASSES = ("sroa", "sccp", "simplify_cfg", "sroa", "loop_rotate", "aggressive_dce", "simplify_cfg")

_lock = threading.Lock()
_ready: dict[tuple[Loop, Layout], tuple[Entry | str, Assumed]] = {}  # A string is a refusal.
_engines: list[object] = []  # They own the machine code.
ON_CODE_CHANGE.append(_ready.clear)


def entry_for(loop: Loop, layout: Layout) -> Entry:
    """The machine code of loop(game, a, b, *rest). It releases the GIL."""
    if (entry := _still_ready(loop, layout)) is None:
        with _lock:
            if (entry := _still_ready(loop, layout)) is None:
                assumed: Assumed = []
                try:
                    entry = _loaded(_object_code(loop, layout, assumed))
                except UnsupportedError as reason:
                    entry = str(reason)
                _ready[loop, layout] = entry, assumed
    if isinstance(entry, str):
        raise UnsupportedError(entry)
    return entry


def _still_ready(loop: Loop, layout: Layout) -> Entry | str | None:
    """A notebook may have changed a constant or a function that a user's class names."""
    entry, assumed = _ready.get((loop, layout), (None, []))
    return entry if all(look_up() is value for look_up, value in assumed) else None


def translated(loop: Loop, layout: Layout, assumed: Assumed | None = None) -> str:
    def write(flow: Flow) -> str:
        if layout.users_name and assumed is not None:
            assumed.clear()
            flow.has_users_code, flow.assumed = True, assumed
            flow.most_unrolled = flow.most_unrolled if layout.thorough else 0
        (game, *rest), to_close = rebuilt(layout, flow)
        result = call(flow, (), loop, game, Number("%a", int), Number("%b", int), *rest)
        for each in to_close:
            each.close()
        return f"i64 {0 if result is None else result.text}"

    code = settled_code(layout.lanes, layout.width, layout.checked, write)
    play = code.definition("i64 @play(ptr %words, i64 %a, i64 %b)")
    return "\n".join([*code.declarations.values(), play])


@cache
def vector_width() -> int:
    """Lanes in a vector. LLVM halves those of four for a processor that needs it."""
    return WIDE if {"+avx512f", "+avx512dq"} <= set(native.processor()[1].split(",")) else 4


def _object_code(loop: Loop, layout: Layout, assumed: Assumed) -> bytes:
    if layout.users_name:  # It is never stored, as it can reach more than a digest would see.
        try:
            return _assembled(translated(loop, layout, assumed), layout)
        except Exception as error:  # Such as a wrong argument, which Numba will put into words.
            raise UnsupportedError(str(error)) from error
    classes = [node[0] for node in layout.outline if isinstance(node, tuple)]
    if not all(map(is_ours, classes)):
        raise UnsupportedError("a class that is not ours")
    versions = toolchain(), llvm.get_process_triple(), native.processor()
    digest = fingerprint(loop, classes, repr(layout), versions)
    path = cache_folder() / "compiled" / f"{digest}.lanes"
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
            return stored[_CHECKSUM_BYTES:]
    made = _assembled(translated(loop, layout), layout)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(made).digest() + made)
    return made


def _assembled(text: str, layout: Layout) -> bytes:
    return native.assembled(text, () if layout.thorough and layout.lanes == 1 else _PASSES)


def _loaded(object_code: bytes) -> Entry:
    try:
        _engines.append(engine := native.loaded(object_code))
    except LookupError as error:
        raise UnsupportedError(str(error)) from error
    return _ENTRY(engine.get_function_address("play"))
