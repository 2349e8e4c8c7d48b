"""Turns LLVM's assembly into machine code and loads it, for both of our compilers."""

import contextlib
import ctypes
import os
import re
import sys
from collections.abc import Sequence
from functools import cache

import llvmlite.binding as llvm
import numpy as np

from bandits.engine.compiling.toolchain import MAY_USE_AVX, require_executable_memory

# Code calls C by names that start so. It holds no addresses, so another process can load it.
IN_C = "bandits_c_"


@cache
def processor() -> tuple[str, str]:
    """Numba's settings name another processor, such as one without AVX, here too."""
    require_executable_memory()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = os.environ.get("NUMBA_CPU_NAME", ""), ""
    if not name:
        with contextlib.suppress(RuntimeError):  # LLVM cannot list them on every system.
            features = llvm.get_host_cpu_features().flatten()
    features = os.environ.get("NUMBA_CPU_FEATURES", features)
    if not MAY_USE_AVX and llvm.get_process_triple().startswith("x86"):
        # It comes last, as it then takes away all that builds on AVX, the named processor's too.
        features = ",".join([*(f for f in features.split(",") if f and "avx" not in f), "-avx"])
    return name or llvm.get_host_cpu_name(), features


def target_machine() -> llvm.TargetMachine:
    name, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        name, features, reloc=reloc, codemodel="jitdefault", jit=True
    )


def assembled(text: str, passes: Sequence[str] = ()) -> bytes:
    """Object code. With no passes named, it gets LLVM's usual ones."""
    machine, module = target_machine(), llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.slp_vectorization = options.loop_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    manager = llvm.create_new_module_pass_manager() if passes else builder.getModulePassManager()
    for name in passes:
        getattr(manager, f"add_{name}_pass")()
    manager.run(module, builder)
    return bytes(machine.emit_object(module))


def loaded(object_code: bytes) -> llvm.ExecutionEngine:
    """The engine gives its functions' addresses, which last only as long as it does."""
    machine, empty = target_machine(), llvm.parse_assembly("")
    for name in map(bytes.decode, re.findall(rf"{IN_C}([\w.]+)\0".encode(), object_code)):
        if not address_of(name):  # LLVM would end the process instead.
            raise LookupError(f"no library here offers {name}")
        llvm.add_symbol(IN_C + name, address_of(name))
    empty.triple = machine.triple
    engine = llvm.create_mcjit_compiler(empty, machine)
    engine.object_code = object_code  # LLVM takes no copy of it.
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    return engine


class _Ufunc(ctypes.Structure):
    """The start of NumPy's public PyUFuncObject."""

    _fields_ = (
        ("head", ctypes.c_byte * object.__basicsize__),
        ("counts", ctypes.c_int * 4),
        ("loops", ctypes.POINTER(ctypes.c_void_p)),
        ("data", ctypes.POINTER(ctypes.c_void_p)),
    )


@cache
def address_of(name: str) -> int:
    """Of a function of C's, a sampler of NumPy's, or a loop such as "numpy.log". Or else 0."""
    if name.startswith("numpy."):
        ufunc = getattr(np, name.removeprefix("numpy."))
        fields, place = _Ufunc.from_address(id(ufunc)), ufunc.types.index("d" * ufunc.nin + "->d")
        is_as_expected = fields.counts[:3] == [ufunc.nin, 1, ufunc.nin + 1] and fields.loops
        if is_as_expected and fields.loops[place] and not (fields.data and fields.data[place]):
            return int(fields.loops[place])
    for path in ("ucrtbase" if sys.platform == "win32" else None, np.random._generator.__file__):
        if function := getattr(ctypes.CDLL(path), name, None):
            return ctypes.cast(function, ctypes.c_void_p).value or 0
    return 0
