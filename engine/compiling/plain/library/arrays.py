"""NumPy's functions, on arrays of one dimension whose members are bool, int64 or float64."""

# mypy: ignore-errors

from math import inf

import numpy as np

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import ABSENT, REPLACED, replaces, separate
from bandits.engine.compiling.plain.library import operators as o
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library.operators import as_array, cast, each, is_number, numpys
from bandits.engine.compiling.plain.library.primitives import at, kind, new, put, size, tagged


def kind_for(dtype):
    if dtype is float or dtype is np.float64:
        return v.NP_FLOAT
    assert dtype is int or dtype is np.int64 or dtype is bool, "it uses another dtype"
    return v.NP_BOOL if dtype is bool else v.NP_INT


def mapped(f, x):
    return f(numpys(x)) if is_number(x) else each(lambda y, _: f(y), x, 0)


def paired(f, a, b):
    return f(numpys(a), b) if o.numbers(a, b) else each(f, a, b)


@replaces(np.array, np.copy)
def array(xs, /, dtype=None):
    return each(lambda x, _: x if dtype is None else cast(kind_for(dtype), x), as_array(xs), 0)


@replaces(np.asarray)
def asarray(xs, /, dtype=None):
    same = dtype is None or (kind(xs) == v.ARRAY and kind(xs[0]) == kind_for(dtype))
    return as_array(xs) if same else array(xs, dtype)


@replaces(np.full)
def full(shape, fill_value, dtype=None):
    n = shape[0] if kind(shape) == v.TUPLE and size(shape) == 1 else shape
    assert o.is_int(n)
    out = new(v.ARRAY, n)
    x = numpys(fill_value) if dtype is None else cast(kind_for(dtype), fill_value)
    for i in range(n):
        put(out, i, x)
    return out


@replaces(np.zeros, np.empty)
def zeros(shape, dtype=float):
    return full(shape, 0, dtype)


@replaces(np.ones)
def ones(shape, dtype=float):
    return full(shape, 1, dtype)


@replaces(np.full_like)
def full_like(a, fill_value, dtype=None):
    sort = kind(as_array(a)[0]) if dtype is None else kind_for(dtype)
    return full(len(a), cast(sort, fill_value))


@replaces(np.zeros_like, np.empty_like)
def zeros_like(a, dtype=None):
    return full_like(a, 0, dtype)


@replaces(np.ones_like)
def ones_like(a, dtype=None):
    return full_like(a, 1, dtype)


@replaces(np.arange)
def arange(a, b=ABSENT, /):
    return as_array(range(a) if b is ABSENT else range(a, b))


@replaces(np.float64)
def float64(x, /):
    return cast(v.NP_FLOAT, x)


@separate
def roots_of(xs):
    return each(lambda x, _: root(x), xs, 0)


def root(x):
    assert kind(x) != v.BOOL and kind(x) != v.NP_BOOL
    return o.result(v.NP_FLOAT, p.fsqrt(x), x, 0)


@replaces(np.sqrt)
def sqrt(x, /):
    return root(x) if is_number(x) else roots_of(x)


def _from_numpy(name):
    def function(x, /):
        given = full(1, x) if is_number(x) else as_array(x)
        out = o.by_numpys_loop(p.c(name, "&"), given, None)
        return at(out, 0) if is_number(x) else out

    return function


UFUNCS = ("log", "log2", "log10", "log1p", "exp", "expm1", "tanh", "sin", "cos")
REPLACED.update({getattr(np, name): _from_numpy(f"numpy.{name}") for name in UFUNCS})


@replaces(np.abs)
def absolute(x, /):
    return mapped(abs, x)


@replaces(np.square)
def square(x, /):
    return mapped(lambda y: y * y, x)


@replaces(np.power)
def power(a, b, /):
    return (full(1, a) ** b)[0] if is_number(a) else as_array(a) ** b


@replaces(np.divide)
def divide(a, b, /, out=None, *, where=None):
    if where is None:
        assert out is None
        return paired(lambda x, y: x / y, a, b)
    assert kind(out[0]) == v.NP_FLOAT and kind(where[0]) == v.NP_BOOL
    out[where] = (a if is_number(a) else a[where]) / b[where]
    return out


@replaces(np.reciprocal)
def reciprocal(x, /):
    assert o.is_float(x if is_number(x) else as_array(x)[0])
    return divide(1.0, x)


def floored(x):
    assert o.is_float(x)  # For an int, the type depends on NumPy's version.
    return tagged(v.NP_FLOAT, p.ffloor(x))


@replaces(np.floor)
def floor(x, /):
    return mapped(floored, x)


@replaces(np.ceil)
def ceil(x, /):
    return mapped(lambda y: -floored(-y), x)


@replaces(np.isnan)
def isnan(x, /):
    return mapped(lambda y: y != y, x)


@replaces(np.isinf)
def isinf(x, /):
    return mapped(lambda y: abs(y) == inf, x)


@replaces(np.isfinite)
def isfinite(x, /):
    return mapped(lambda y: abs(y) < inf, x)


@replaces(np.isclose)
def isclose(a, b, rtol=1e-5, atol=1e-8):
    def is_close(x, y):
        near = p.fabs(p.fsub(x, y)) <= atol + rtol * p.fabs(y) and p.fabs(y) < inf
        return tagged(v.NP_BOOL, near or x == y)

    return paired(is_close, a, b)


@replaces(np.maximum)
@separate
def maximum(a, b, /):
    return paired(lambda x, y: tagged(p.joint_kind(x, y), x if x > y or x != x else y), a, b)


@replaces(np.minimum)
@separate
def minimum(a, b, /):
    return paired(lambda x, y: tagged(p.joint_kind(x, y), x if x < y or x != x else y), a, b)


@replaces(np.clip)
def clip(a, a_min, a_max):
    raised = a if a_min is None else maximum(a, a_min)
    assert a_min is not None or a_max is not None
    return raised if a_max is None else minimum(raised, a_max)
