"""Turns a loop and a layout into machine code, through a disk cache that cannot go stale."""

import contextlib
import ctypes
import hashlib
import os
import threading
from collections.abc import Callable
from functools import cache

import llvmlite.binding as llvm

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling.fingerprint import fingerprint
from bandits.engine.compiling.lanes import UnsupportedError, is_ours
from bandits.engine.compiling.lanes.assembly import WIDE, Number
from bandits.engine.compiling.lanes.c_calls import addresses
from bandits.engine.compiling.lanes.calls import call
from bandits.engine.compiling.lanes.flow import Assumed, Flow, settled_code
from bandits.engine.compiling.lanes.layout import Layout, rebuilt
from bandits.engine.compiling.toolchain import MAY_USE_AVX, require_executable_memory, toolchain
from bandits.engine.user_io.files import cache_folder

Loop = Callable[..., object]
Entry = Callable[[int, int, int], int]  # Takes the words' address and the loop's two integers.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_CHECKSUM_BYTES = 32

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
def _processor() -> tuple[str, str]:
    """Numba's settings name another processor, such as one without AVX, here too."""
    require_executable_memory()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for name, address in addresses().items():
        llvm.add_symbol(name, address)
    name, features = os.environ.get("NUMBA_CPU_NAME", ""), ""
    if not name:
        with contextlib.suppress(RuntimeError):  # LLVM cannot list them on every system.
            features = llvm.get_host_cpu_features().flatten()
    features = os.environ.get("NUMBA_CPU_FEATURES", features)
    if not MAY_USE_AVX and llvm.get_process_triple().startswith("x86"):
        # It comes last, as it then takes away all that builds on AVX, the named processor's too.
        features = ",".join([*(f for f in features.split(",") if f and "avx" not in f), "-avx"])
    return name or llvm.get_host_cpu_name(), features


@cache
def vector_width() -> int:
    """Lanes in a vector. LLVM halves those of four for a processor that needs it."""
    return WIDE if {"+avx512f", "+avx512dq"} <= set(_processor()[1].split(",")) else 4


def _machine() -> llvm.TargetMachine:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        name, features, reloc=reloc, codemodel="jitdefault", jit=True
    )


def _object_code(loop: Loop, layout: Layout, assumed: Assumed) -> bytes:
    if layout.users_name:  # It is never stored, as it can reach more than a digest would see.
        try:
            return _assembled(translated(loop, layout, assumed), layout)
        except Exception as error:  # Such as a wrong argument, which Numba will put into words.
            raise UnsupportedError(str(error)) from error
    classes = [node[0] for node in layout.outline if isinstance(node, tuple)]
    if not all(map(is_ours, classes)):
        raise UnsupportedError("a class that is not ours")
    versions = toolchain(), llvm.get_process_triple(), _processor()
    digest = fingerprint(loop, classes, repr(layout), versions, sorted(addresses()))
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
    machine, module = _machine(), llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.slp_vectorization = options.loop_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    if layout.thorough and layout.lanes == 1:
        passes = builder.getModulePassManager()
    else:
        # LLVM's usual passes would shrink masks to bits, and then spend the round widening them.
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_sccp_pass()
        passes.add_simplify_cfg_pass()
        passes.add_sroa_pass()
        passes.add_loop_rotate_pass()
        passes.add_aggressive_dce_pass()
        passes.add_simplify_cfg_pass()
    passes.run(module, builder)
    return bytes(machine.emit_object(module))


def _loaded(object_code: bytes) -> Entry:
    machine, empty = _machine(), llvm.parse_assembly("")
    empty.triple = machine.triple
    engine = llvm.create_mcjit_compiler(empty, machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    _engines.append((engine, object_code))
    return _ENTRY(engine.get_function_address("play"))
