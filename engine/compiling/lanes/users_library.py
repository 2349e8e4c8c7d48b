"""The functions that users' code may call, beyond those of `library.py`.

Each handler takes the frame, a key for the call's own variables, and the arguments.
"""

import ast
import inspect
import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bandits.engine.compiling.lanes import UnsupportedError, as_loops
from bandits.engine.compiling.lanes.arrays import mapped, tabulated
from bandits.engine.compiling.lanes.assembly import Number, Operand, number
from bandits.engine.compiling.lanes.c_calls import c_function
from bandits.engine.compiling.lanes.memory import Array, spilled
from bandits.engine.compiling.lanes.random_draws import Generator
from bandits.engine.compiling.lanes.translator import Frame, Meaning

Handler = Callable[..., Meaning]
_KINDS = {bool: bool, np.bool_: bool, int: int, np.int64: int, float: float, np.float64: float}


def _calling(function: Meaning) -> Handler:
    return lambda frame, key, *values: frame.call(frame.flow, key, function, *values)


def _in_c(name: str) -> Handler:
    return lambda frame, key, x: c_function(name, frame.flow, x)


def _rounding(how: str, kind: type) -> Handler:
    def rounded(frame: Frame, key: Hashable, x: Operand) -> Operand:
        is_whole = number(x).kind is int
        return x if is_whole else frame.code.convert(frame.code.intrinsic(how, x), kind)

    return rounded


def _log(frame: Frame, key: Hashable, x: Operand) -> Meaning:
    """Of a whole number it is the C library's, as int(log(t) / log(2)) turns on the last place."""
    if isinstance(x, Number) and x.kind is float:
        return frame.call(frame.flow, key, math.log, x)
    return math.log(x) if not isinstance(x, Number) and x > 0 else c_function("log", frame.flow, x)


def _exp(frame: Frame, key: Hashable, x: Operand) -> Number:
    """Ours gives up just short of the ends of the range."""
    flow, code, x = frame.flow, frame.code, frame.code.convert(x, float)
    found = spilled(code, code.convert(frame.call(flow, key, math.exp, x), float, bool(flow.mask)))
    off = code.intrinsic("fabs", code.arithmetic(ast.Sub, code.intrinsic("fabs", x), 727.0))
    with flow.where(replace(code.compare(ast.LtE, off, 19.0), rare=True)):
        found.write(c_function("exp", flow, x), flow.mask)
    return found.read()


def _float(frame: Frame, key: Hashable, x: Operand | str) -> Operand:
    return float(x) if isinstance(x, str) else frame.code.convert(x, float)


def _operator(kind: type) -> Handler:
    return lambda frame, key, x, y: frame.operate(kind, x, y)


_OF_NUMBERS: dict[str, Handler] = {
    "log": _log,
    "exp": _exp,
    "log1p": _calling(math.log1p),
    "sqrt": _calling(math.sqrt),
    **{name: _in_c(name) for name in ("cos", "expm1", "log10", "log2", "sin", "tanh")},
    **{name: _calling(getattr(as_loops, name)) for name in ("isfinite", "isinf", "isnan")},
}
_OF_ELEMENTS: dict[object, Handler] = {
    **{getattr(np, name): handler for name, handler in _OF_NUMBERS.items()},
    **dict.fromkeys((abs, np.abs), _calling(abs)),
    np.floor: _rounding("floor", float),
    np.ceil: _rounding("ceil", float),
    np.power: _operator(ast.Pow),
    np.square: lambda frame, key, x: frame.operate(ast.Mult, x, x),
    np.maximum: _calling(as_loops.maximum),
    np.minimum: _calling(as_loops.minimum),
    np.clip: _calling(as_loops.clip),
    np.copy: lambda frame, key, x: x,
}


def _on_elements(handler: Handler, frame: Frame, key: Hashable, *values: Meaning) -> Meaning:
    return mapped(frame.flow, key, partial(handler, frame, key), values)


def _on_vectors(function: Meaning, frame: Frame, key: Hashable, *values: Any, **named: Any) -> Any:
    if not isinstance(values[0], Array) or len(values[0].shape) != 1:
        raise UnsupportedError(f"{function.__name__} of what is not a vector")
    return frame.call(frame.flow, key, function, *values, **named)


def _extreme(
    of_several: Meaning, of_one: Meaning, frame: Frame, key: Hashable, *values: Any
) -> Any:
    if len(values) == 1:
        return _on_vectors(of_one, frame, key, *values)
    return frame.call(frame.flow, key, of_several, *values)


def _where(frame: Frame, key: Hashable, flags: Array, *options: Meaning) -> Meaning:
    def chosen(flag: Number, yes: Operand, no: Operand) -> Number:
        return frame.code.select(frame.code.convert(flag, bool), yes, no)

    if not options:
        return _on_vectors(as_loops.nonzero, frame, key, flags)
    return mapped(frame.flow, key, chosen, (flags, *options))


def _full(frame: Frame, key: Hashable, shape: Any, fill_value: Operand, dtype: Any = None) -> Array:
    """The shape may be another array's."""
    usual = shape.kind if isinstance(shape, Array) else number(fill_value).kind
    value = frame.code.convert(fill_value, _KINDS[dtype or usual])
    (length,) = shape if isinstance(shape, tuple) else (shape,)
    return tabulated(frame.flow, key, length, lambda i: value)


def _filled_with(value: float) -> Handler:
    return lambda frame, key, shape, dtype=None: _full(frame, key, shape, value, dtype)


def _astype(frame: Frame, key: Hashable, a: Array, dtype: Any) -> Meaning:
    return mapped(frame.flow, key, partial(frame.code.convert, kind=_KINDS[dtype]), [a])


def _draw(function: Meaning, frame: Frame, key: Hashable, *values: Any, **named: Any) -> Meaning:
    """In NumPy, `size` follows the law's parameters."""
    signature = inspect.signature(function)
    if len(values) == len(signature.parameters) + 1:
        values, named = values[:-1], {**named, "size": values[-1]}
    size, bound = named.pop("size", None), signature.bind(*values, **named)
    bound.apply_defaults()
    if function is as_loops.integers and float in (getattr(v, "kind", type(v)) for v in bound.args):
        frame.code.refusal = "a range of integers whose ends are not whole"
    return mapped(frame.flow, key, partial(frame.call, frame.flow, key, function), bound.args, size)


_ON_VECTORS = {
    **{name: name for name in ("argmax", "argmin", "count_nonzero", "cumsum", "dot", "mean")},
    **{name: name for name in ("amax", "amin", "flatnonzero", "nonzero", "searchsorted")},
    **{"sum": "total", "max": "amax", "min": "amin", "any": "any_of", "all": "all_of"},
    **{"var": "var", "std": "std"},
}
FUNCTIONS: dict[object, Handler] = {
    **{getattr(math, name): handler for name, handler in _OF_NUMBERS.items()},
    **{function: partial(_on_elements, handler) for function, handler in _OF_ELEMENTS.items()},
    **{
        getattr(np, name): partial(_on_vectors, getattr(as_loops, ours))
        for name, ours in _ON_VECTORS.items()
    },
    **dict.fromkeys((np.zeros, np.zeros_like, np.empty, np.empty_like), _filled_with(0.0)),
    **dict.fromkeys((np.ones, np.ones_like), _filled_with(1.0)),
    **dict.fromkeys((np.full, np.full_like), _full),
    np.arange: lambda frame, key, n: tabulated(frame.flow, key, n, lambda i: i),
    np.where: _where,
    **dict.fromkeys((float, np.float64), _float),
    sum: partial(_on_vectors, as_loops.total),
    max: partial(_extreme, max, as_loops.python_max),
    min: partial(_extreme, min, as_loops.python_min),
    pow: _operator(ast.Pow),
    round: _rounding("rint", int),
    math.floor: _rounding("floor", int),
    math.ceil: _rounding("ceil", int),
    math.fmod: lambda frame, key, x, y: c_function("fmod", frame.flow, x, y),
    math.erf: _in_c("erf"),
    math.fabs: lambda frame, key, x: frame.code.intrinsic("fabs", x),
    math.pow: lambda frame, key, x, y: frame.operate(ast.Pow, frame.code.convert(x, float), y),
}
ARRAY_METHODS: dict[str, Handler] = {
    **{
        n: FUNCTIONS[getattr(np, n)]
        for n in (*_ON_VECTORS, "clip", "copy")
        if hasattr(np.ndarray, n)
    },
    "astype": _astype,
    "fill": lambda frame, key, a, value: frame.fill(key, a, number(value)),
}
_DRAWN = "binomial poisson random standard_exponential standard_gamma standard_normal"
DRAWS: dict[str, Handler] = {
    **{name: partial(_draw, getattr(Generator, name)) for name in _DRAWN.split()},
    **{
        name: partial(_draw, getattr(as_loops, name))
        for name in ("beta", "exponential", "gamma", "integers", "normal", "uniform")
    },
}
