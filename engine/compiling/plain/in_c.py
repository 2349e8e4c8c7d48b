"""Calls the very C functions that Python and NumPy call, so that the last bits agree."""

from bandits.engine.compiling.native import IN_C, address_of
from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import NOTHING, Code, Value


def _symbol(name: str) -> str:
    if not address_of(name):
        raise ObstacleError(f"no library here offers {name}")
    return f"@{IN_C}{name}"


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
