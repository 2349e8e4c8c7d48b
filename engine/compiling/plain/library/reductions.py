"""NumPy's functions that sum up or search an array, and the methods of arrays."""

# mypy: ignore-errors

import numpy as np

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import (
    ABSENT,
    containers,
    methods_of,
    replaces,
    separate,
)
from bandits.engine.compiling.plain.library import operators as o
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library.arrays import array, full, sqrt
from bandits.engine.compiling.plain.library.operators import as_array, each, numpys
from bandits.engine.compiling.plain.library.primitives import at, kind, new, put, size, tagged
from bandits.engine.compiling.plain.library.standard import order_of


def first_extreme(beats, a):
    """A NaN beats all numbers."""
    xs, place = as_array(a), 0
    top = tagged(v.FLOAT, xs[0])
    for i in range(size(xs)):
        x = tagged(v.FLOAT, at(xs, i))
        if x != x:
            return tagged(v.NP_INT, i)
        if beats(x, top):
            place, top = i, x
    return tagged(v.NP_INT, place)


@replaces(np.argmax)
@separate
def argmax(a):
    return first_extreme(lambda x, y: x > y, a)


@replaces(np.argmin)
@separate
def argmin(a):
    return first_extreme(lambda x, y: x < y, a)


@replaces(np.max, np.amax)
def max_(a):
    xs = as_array(a)
    return at(xs, argmax(xs))


@replaces(np.min, np.amin)
def min_(a):
    xs = as_array(a)
    return at(xs, argmin(xs))


@separate
def pairwise(xs, first, n):
    """NumPy's order of additions: by halves, and then in eight running sums."""
    if n > 128:
        half = n // 16 * 8
        return p.fadd(pairwise(xs, first, half), pairwise(xs, first + half, n - half))
    total, done = 0.0, n - p.bit_and(n, 7)
    if done:
        r = new(v.LIST, 8)
        for j in range(8):
            put(r, j, at(xs, first + j))
        for i in range(8, done):
            put(r, p.bit_and(i, 7), p.fadd(at(r, p.bit_and(i, 7)), at(xs, first + i)))
        left = p.fadd(p.fadd(at(r, 0), at(r, 1)), p.fadd(at(r, 2), at(r, 3)))
        total = p.fadd(left, p.fadd(p.fadd(at(r, 4), at(r, 5)), p.fadd(at(r, 6), at(r, 7))))
    for i in range(done, n):
        total = p.fadd(total, at(xs, first + i))
    return total


@replaces(np.sum)
@separate
def sum_(a):
    xs = as_array(a)
    if size(xs) == 0 and kind(a) != v.ARRAY:
        return tagged(v.NP_FLOAT, 0)
    if kind(xs[0]) != v.NP_FLOAT:
        return sum(xs)
    assert size(xs) <= 8192  # Beyond its buffer, NumPy's order depends on its version.
    return o.result(v.NP_FLOAT, p.fadd(0.0, pairwise(xs, 0, size(xs))), 0, 0)


@replaces(np.mean, np.average)
def mean(a):
    assert len(a) > 0
    return sum_(a) / len(a)


@replaces(np.var)
def var(a, *, ddof=0):
    assert len(a) > ddof
    return sum_((as_array(a) - mean(a)) ** 2) / (len(a) - ddof)


@replaces(np.std)
def std(a, *, ddof=0):
    return sqrt(var(a, ddof=ddof))


@replaces(np.cumsum)
@separate
def cumsum(a):
    out = as_array(a) * 1
    for i in range(1, size(out)):
        put(out, i, at(out, i - 1) + at(out, i))
    return out


@replaces(np.searchsorted)
def searchsorted(a, x, /, side="left"):
    xs = as_array(a)
    assert float(x) == x and (side == "left" or side == "right")
    assert all(at(xs, i - 1) <= at(xs, i) for i in range(1, size(xs))) and xs[0] == xs[0]
    return tagged(v.NP_INT, sum(1 for y in xs if y < x or (y == x and side == "right")))


@replaces(np.argsort)
def argsort(a):
    xs = as_array(a)
    order = order_of(xs, False)
    # NumPy's order among equals depends on the processor.
    assert all(xs[order[i - 1]] < xs[order[i]] for i in range(1, size(xs))), (
        "it sorts equal numbers"
    )
    return as_array(order)


@replaces(np.flatnonzero)
@separate
def flatnonzero(a):
    xs = as_array(a)
    out = new(v.ARRAY, size(xs))
    p.cut(out, 0)
    for i in range(size(xs)):
        if at(xs, i):
            p.push(out, tagged(v.NP_INT, i))
    return p.marked(out, v.NP_INT)


@replaces(np.nonzero)
def nonzero(a):
    return (flatnonzero(a),)


@replaces(np.argwhere)
def argwhere(a):
    assert size(places := flatnonzero(a)) > 0  # noqa: RUF018
    return o.extended(new(v.MATRIX, 0), [full(1, i) for i in places])


@methods_of(v.MATRIX)
class MatrixMethods:
    def flatten(self):
        assert size(self) > 0
        return as_array([x for row in self for x in row])


@replaces(np.count_nonzero)
def count_nonzero(a):
    return tagged(_COUNT, size(flatnonzero(a)))


_COUNT = v.INT if type(np.count_nonzero([1])) is int else v.NP_INT


@replaces(np.where)
def where(condition, a=ABSENT, b=ABSENT, /):
    if a is ABSENT:
        return nonzero(condition)
    mask = as_array(condition)
    yes, no = each(lambda _, x: numpys(x), mask, a), each(lambda _, x: numpys(x), mask, b)
    for i in range(size(mask)):
        x, y = at(yes, i), at(no, i)
        put(yes, i, tagged(p.joint_kind(x, y), x if at(mask, i) else y))
    return yes


@replaces(np.any)
def any_(a):
    return tagged(v.NP_BOOL, any(as_array(a)))


@replaces(np.all)
def all_(a):
    return tagged(v.NP_BOOL, all(as_array(a)))


@replaces(np.append)
def append(arr, values):
    assert kind(arr) == v.ARRAY and size(arr) > 0  # An empty array's type is not kept.
    return as_array([*arr, numpys(values)])


@methods_of(v.NP_INT)
@methods_of(v.NP_FLOAT)
class ScalarMethods:
    def item(self):
        return tagged(kind(self) - v.NP_BOOL, self)


@methods_of(v.ARRAY)
class ArrayMethods:
    argmax, argmin, max, min, sum, mean, var, std = argmax, argmin, max_, min_, sum_, mean, var, std
    any, all, cumsum, nonzero, searchsorted = any_, all_, cumsum, nonzero, searchsorted

    def copy(self):
        return array(self)

    def astype(self, dtype):
        return array(self, dtype)

    def tolist(self):
        return [tagged(kind(x) - v.NP_BOOL, x) for x in self]

    def fill(self, x, /):
        containers.set_all(self, numpys(x))

    def __getitem__(self, i, /):
        return self[i]

    flatten = copy

    @property
    def size(self):
        return size(self)

    @property
    def shape(self):
        return (size(self),)
