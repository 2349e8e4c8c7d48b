"""Calls the very C functions that Python and NumPy call, so that the last bits agree."""

import ctypes
import sys
from functools import cache

import llvmlite.binding as llvm
import numpy as np

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import NOTHING, Code, Value

PREFIX = "bandits_c_"


class _Ufunc(ctypes.Structure):
    """The start of NumPy's public PyUFuncObject."""

    _fields_ = (
        ("head", ctypes.c_byte * object.__basicsize__),
        ("counts", ctypes.c_int * 4),
        ("loops", ctypes.POINTER(ctypes.c_void_p)),
        ("data", ctypes.POINTER(ctypes.c_void_p)),
    )


@cache
def _symbol(name: str) -> str:
    """Code holds names and no addresses, so that another process can load it."""
    llvm.add_symbol(f"{PREFIX}{name}", _address(name))
    return f"@{PREFIX}{name}"


def _address(name: str) -> int:
    if name.startswith("numpy."):
        ufunc = getattr(np, name.removeprefix("numpy."))
        fields, place = _Ufunc.from_address(id(ufunc)), ufunc.types.index("d" * ufunc.nin + "->d")
        is_as_expected = fields.counts[:3] == [ufunc.nin, 1, ufunc.nin + 1] and fields.loops
        if is_as_expected and fields.loops[place] and not (fields.data and fields.data[place]):
            return int(fields.loops[place])
    for path in ("ucrtbase" if sys.platform == "win32" else None, np.random._generator.__file__):
        if function := getattr(ctypes.CDLL(path), name, None):
            return ctypes.cast(function, ctypes.c_void_p).value or 0
    raise ObstacleError(f"no library here offers {name}")


def call(code: Code, name: str, letters: str, *arguments: Value) -> Value:
    """The result's letter comes first: d for a float, i for an int, v for none, & for no call.

    An argument may also be p for a pointer, or m for the address of a container's members.
    """
    if letters == "&":
        shifted = code.let(f"shl i64 ptrtoint (ptr {_symbol(name)} to i64), 8")
        return Value(code.let(f"or i64 {shifted}, {v.POINTER}"))
    listed = ", ".join(map(lambda *pair: _argument(code, *pair), letters[1:], arguments))
    target = "@ufunc" if name == "ufunc" else _symbol(name)
    if letters[0] == "v":
        code.do(f"call void {target}({listed})")
        return NOTHING
    if letters[0] == "i":
        whole = code.let(f"call i64 {target}({listed})")
        return Value(str(v.INT), code.let(f"sitofp i64 {whole} to double"))
    pure = "" if "p" in letters else " nounwind willreturn memory(none)"
    return Value(str(v.FLOAT), code.let(f"call double {target}({listed}){pure}"))


def _argument(code: Code, letter: str, value: Value) -> str:
    if letter == "d":
        return f"double {value.x}"
    if letter == "i":
        return f"i64 {code.let(f'fptosi double {value.x} to i64')}"
    address = code.let(f"inttoptr i64 {code.let(f'lshr i64 {value.tag}, 8')} to ptr")
    if letter == "m":
        address = code.let(f"load ptr, ptr {code.let(f'getelementptr i8, ptr {address}, i64 8')}")
    return f"ptr {address}"
