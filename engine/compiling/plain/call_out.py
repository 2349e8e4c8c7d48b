"""Lets a game's loop call machine code that was made apart from it."""

import ctypes
from functools import lru_cache

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Number, Operand
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.library import BUILT_IN

_FLOAT, _INT = ctypes.c_double, ctypes.c_int64
_ENTRY = ctypes.CFUNCTYPE(_FLOAT, _INT, _INT, _FLOAT, _FLOAT)
_entry_at = lru_cache(64)(_ENTRY)


def call_at(address: int, context: int, slot: int, a: float, b: float) -> float:
    return float(_entry_at(address)(context, slot, a, b))


def _in_a_lane(flow: Flow, address: Operand, *arguments: Operand) -> Number:
    if (code := flow.code).lanes > 1:
        raise UnsupportedError("a call of machine code from several lanes")
    target = code.let(f"inttoptr {code.typed(code.convert(address, int))} to ptr")
    kinds = zip(arguments, (int, int, float, float), strict=True)
    listed = ", ".join(code.typed(code.convert(*pair)) for pair in kinds)
    return Number(code.let(f"call double {target}({listed})"), float)


BUILT_IN[call_at] = _in_a_lane
