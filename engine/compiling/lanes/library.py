"""The functions of Python and NumPy that compiled code may call."""

import ast
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from bandits.engine.compiled import borrowed, in_any_run, rarely
from bandits.engine.compiling.lanes import UnsupportedError, elementary
from bandits.engine.compiling.lanes.assembly import Number, Operand, number
from bandits.engine.compiling.lanes.c_calls import c_function
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array

REPLACED = {math.exp: elementary.exp, math.log: elementary.log, math.log1p: elementary.log1p}


def power(flow: Flow, base: Operand, exponent: Operand) -> Number:
    if exponent == 2:
        base = flow.code.alike((base, exponent))[0] if isinstance(exponent, float) else base
        return flow.code.arithmetic(ast.Mult, base, base)
    if float not in (number(base).kind, number(exponent).kind):
        raise UnsupportedError("a power of whole numbers")
    return c_function("pow", flow, base, exponent)


def _extreme(beats: type, flow: Flow, *values: Operand) -> Operand:
    if len(values) < 2:
        raise UnsupportedError("the extreme of an array")
    return reduce(lambda a, b: flow.code.select(flow.code.compare(beats, b, a), b, a), values)


def _absolute(flow: Flow, value: Operand) -> Operand:
    if number(value).kind is float:
        return flow.code.intrinsic("fabs", value)
    return _extreme(ast.Gt, flow, value, flow.code.negative(number(value)))


BUILT_IN: dict[object, Callable[..., object]] = {
    len: lambda flow, x: x.shape[0] if isinstance(x, Array) else len(x),
    abs: _absolute,
    max: partial(_extreme, ast.Gt),
    min: partial(_extreme, ast.Lt),
    bool: lambda flow, x: flow.code.convert(x, bool),
    float: lambda flow, x: flow.code.convert(x, float),
    **dict.fromkeys((int, np.int64, np.uint64), lambda flow, x: flow.code.convert(x, int)),
    borrowed: lambda flow, *values: values,
    in_any_run: lambda flow, x: flow.code.any(flow.narrowed(x)) if number(x).varying else x,
    rarely: lambda flow, x: replace(x, rare=True) if isinstance(x, Number) else x,
    math.sqrt: lambda flow, x: flow.code.intrinsic("sqrt", x),
    math.copysign: lambda flow, x, y: flow.code.intrinsic("copysign", x, y),
    math.ceil: lambda flow, x: flow.code.convert(flow.code.intrinsic("ceil", x), int),
    np.floor: lambda flow, x: flow.code.intrinsic("floor", x),
    **{f: partial(c_function, f.__name__) for f in (math.expm1, math.lgamma, math.log2)},
    elementary.bits_of: lambda flow, x: flow.code.cast("bitcast", flow.code.convert(x, float), int),
    elementary.from_bits: lambda flow, x: flow.code.cast("bitcast", x, float),
}
