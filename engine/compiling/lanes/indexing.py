"""Subscripts: Python's rules for slices, and what is done about an index outside its array."""

import ast
from dataclasses import replace

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Assembly, Number, Size, number
from bandits.engine.compiling.lanes.failing import fail_if
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array


def subscripted(
    flow: Flow, array: Array, index: Size | slice, error: IndexError, wraps: bool = False
) -> Array:
    """Unless it `wraps`, only a constant index may be negative. Checked code fails at any other."""
    if not array.shape:
        raise UnsupportedError("too many indices")
    code, length = flow.code, array.shape[0]
    if isinstance(index, slice):
        start = _clipped(code, index.start or 0, length)
        stop = length if index.stop is None else _clipped(code, index.stop, length)
        return array.sliced(start, stop)
    if isinstance(index := _whole(index), int) and index < 0:
        index = index + length if isinstance(length, int) else code.apply("add", length, index)
    elif wraps and isinstance(index, Number):
        index = _wrapped(code, index, length)
    if isinstance(index, int) and isinstance(length, int) and 0 <= index < length:
        return array.part(index)
    if code.checked:
        fail_if(flow, code.negation(_lies_within(code, index, length)), type(error), str(error))
    if flow.may_be_idle and number(length).varying:  # The lanes have no common last element.
        return array.part(code.convert(index, int, varying=True))
    part = array.part(index)
    if not flow.may_be_idle:
        return part
    # The `if` that protects this element may have masked every lane. A masked lane's own index
    # becomes 0, so only an empty array or an index that all share can then lead outside.
    exists = _lies_within(code, 0 if number(index).varying else index, length)
    return replace(part, exists=code.apply("and", array.exists, exists) if array.exists else exists)


def _whole(index: Size) -> Size:
    if number(index).kind is float:
        raise UnsupportedError("an index that is not whole")
    return index


def _lies_within(code: Assembly, index: Size, length: Size) -> Number:
    return code.apply("and", code.compare(ast.GtE, index, 0), code.compare(ast.Lt, index, length))


def _wrapped(code: Assembly, index: Size, length: Size) -> Number:
    return code.apply("add", index, code.select(code.compare(ast.Lt, index, 0), length, 0))


def _clipped(code: Assembly, end: Size, length: Size) -> Size:
    if isinstance(end := _whole(end), int) and isinstance(length, int):
        return slice(end).indices(length)[1]
    if end == 0:
        return 0
    end = _wrapped(code, end, length)
    end = code.select(code.compare(ast.Lt, end, 0), 0, end)
    return code.select(code.compare(ast.Gt, end, length), length, end)
