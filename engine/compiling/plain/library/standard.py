"""Python's built-in functions, `math`, and the methods of lists and dicts."""

# mypy: ignore-errors

import math
import sys
from math import inf

import numpy as np

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import (
    ABSENT,
    REPLACED,
    containers,
    methods_of,
    replaces,
    separate,
)
from bandits.engine.compiling.plain.library import operators as o
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library.operators import is_number
from bandits.engine.compiling.plain.library.primitives import at, kind, put, size, tagged

READERS = (len, list, max, min, sum, np.argmax, np.argmin, np.max, np.mean, np.min, np.std, np.sum)
_SUM_COMPENSATES = sys.version_info >= (3, 12)
_SUM_COMPENSATES_INTS = sys.version_info >= (3, 14)


@replaces(len)
def len_(xs, /):
    return size(o.members(xs))


@replaces(bool)
def bool_(x, /):
    return True if x else False  # noqa: SIM210


@replaces(float)
def float_(x, /):
    assert is_number(x)
    return tagged(v.FLOAT, x)


@replaces(int, math.trunc)
def int_(x, /):
    return tagged(v.INT, x if o.is_int(x) else o.cast(v.NP_INT, x))


@replaces(abs)
def abs_(x, /):
    if kind(x) == v.ARRAY:
        return o.each(lambda y, _: tagged(kind(y), p.fabs(y)), x, 0)
    assert is_number(x)
    return tagged(v.INT if kind(x) == v.BOOL else kind(x), p.fabs(x))


@replaces(round)
def round_(x, /):
    assert kind(x) != v.NP_BOOL
    return int(p.c("rint", "dd", float(x)))


@replaces(list)
def list_(xs=(), /):
    return [x for x in xs]  # noqa: C416


@replaces(tuple)
def tuple_(xs, /):
    return o.extended(p.new(v.TUPLE, 0), list(xs))


def extreme(beats, xs, key, default):
    best, top, found = None, None, False
    for x in xs:
        score = x if key is None else key(x)
        if not found or beats(score, top):
            best, top, found = x, score, True
    if default is not ABSENT:
        return best if found else default
    assert found
    return best


def extreme_of(beats, a, b, c, key, default):
    if b is ABSENT:
        return extreme(beats, a, key, default)
    assert default is ABSENT
    if c is ABSENT and key is None:
        return b if beats(b, a) else a
    return extreme(beats, [a, b] if c is ABSENT else [a, b, c], key, ABSENT)


@replaces(max)
def max_(a, b=ABSENT, c=ABSENT, /, *, key=None, default=ABSENT):
    return extreme_of(lambda x, y: x > y, a, b, c, key, default)


@replaces(min)
def min_(a, b=ABSENT, c=ABSENT, /, *, key=None, default=ABSENT):
    return extreme_of(lambda x, y: x < y, a, b, c, key, default)


@replaces(sum)
def sum_(xs, /, start=0):
    """From 3.12, Python keeps what rounding loses, for as long as it adds its own floats."""
    total, lost, own = start, 0.0, _SUM_COMPENSATES and kind(start) != v.BOOL
    for x in xs:
        if _SUM_COMPENSATES and own and kind(x) > v.FLOAT:
            total, own = total + lost if lost and p.fabs(lost) < inf else total, False
        after = total + x
        counted = kind(x) == v.FLOAT or _SUM_COMPENSATES_INTS
        if _SUM_COMPENSATES and own and kind(total) == v.FLOAT and counted:
            lost += (total - after) + x if p.fabs(total) >= p.fabs(x) else (x - after) + total
        total = after
    return total + lost if own and lost and p.fabs(lost) < inf else total


def first(xs, default=ABSENT, /):
    for x in xs:
        return x
    assert default is not ABSENT
    return default


@replaces(any)
def any_(xs, /):
    for x in xs:  # noqa: SIM110
        if x:
            return True
    return False


@replaces(all)
def all_(xs, /):
    return not any(not x for x in xs)


@separate
def order_of(keys, reverse):
    """The places, stably sorted by their keys."""
    order = list(range(size(keys)))
    for i in range(size(keys)):
        key, j = at(keys, i), i
        assert kind(key) == v.TUPLE or (is_number(key) and key == key)
        while j > 0 and (keys[order[j - 1]] < key if reverse else key < keys[order[j - 1]]):
            order[j], j = order[j - 1], j - 1
        order[j] = i
    return order


@replaces(sorted)
def sorted_(xs, /, *, key=None, reverse=False):
    items = list(xs)
    return [
        at(items, i) for i in order_of(items if key is None else [key(x) for x in items], reverse)
    ]


def finite(x):
    assert p.fabs(x) < inf
    return x


@replaces(math.sqrt)
def sqrt(x, /):
    assert not float(x) < 0
    return p.fsqrt(x)


@replaces(math.log)
def log(x, base=ABSENT, /):
    assert float(x) > 0
    if tagged(v.FLOAT, x) != p.recall(v.LAST_ARGUMENT):  # Every arm's index may ask for log(t).
        p.keep(v.LAST_ARGUMENT, x)
        p.keep(v.LAST_LOG, p.c("log", "dd", x))
    return p.recall(v.LAST_LOG) if base is ABSENT else p.recall(v.LAST_LOG) / log(base)


def _from_c(name):
    def function(x, /):
        return finite(p.c(name, "dd", float(x)))

    return function


C_FUNCTIONS = ("exp", "expm1", "log1p", "log2", "log10", "sin", "cos", "tanh", "erf")
REPLACED.update({getattr(math, name): _from_c(name) for name in C_FUNCTIONS})


@replaces(math.pow)
def pow_(x, y, /):
    return float(x) ** float(y)


@replaces(math.fabs)
def fabs(x, /):
    return p.fabs(float(x))


@replaces(math.floor)
def floor(x, /):
    return int(p.ffloor(float(x)))


@replaces(math.ceil)
def ceil(x, /):
    return -floor(-float(x))


@replaces(math.isnan)
def isnan(x, /):
    return float(x) != float(x)


@replaces(math.isinf)
def isinf(x, /):
    return p.fabs(float(x)) == inf


@replaces(math.isfinite)
def isfinite(x, /):
    return p.fabs(float(x)) < inf


@replaces(math.isclose)
def isclose(a, b, *, rel_tol=1e-9, abs_tol=0.0):
    x, y = float(a), float(b)
    assert rel_tol >= 0 and abs_tol >= 0
    near = abs(y - x) <= max(abs(rel_tol * y), abs(rel_tol * x), abs_tol)
    return x == y or (abs(x) < inf and abs(y) < inf and bool(near))


@methods_of(v.LIST)
class ListMethods:
    def append(self, x, /):
        o.changing(self)
        p.push(self, x)

    def extend(self, xs, /):
        o.changing(self)
        o.extended(self, xs)

    def index(self, x, /):
        place = containers.place_of(x, self)
        assert place >= 0
        return place

    def count(self, x, /):
        assert is_number(x) and x == x
        return sum(1 for y in self if y == x)

    def pop(self, i=-1, /):
        o.changing(self)
        place = containers.position(self, i)
        x = at(self, place)
        for j in range(place + 1, size(self)):
            put(self, j - 1, at(self, j))
        p.cut(self, size(self) - 1)
        return x

    def remove(self, x, /):
        ListMethods.pop(self, ListMethods.index(self, x))

    def clear(self):
        containers.set_all(self, [])

    def copy(self):
        return list(self)

    def sort(self, *, key=None, reverse=False):
        containers.set_all(self, sorted(self, key=key, reverse=reverse))

    def __getitem__(self, i, /):
        return self[i]


@methods_of(v.DICT)
class DictMethods:
    __getitem__ = ListMethods.__getitem__

    def get(self, key, default=None, /):
        place = containers.place_of_key(key, self)
        return default if place < 0 else at(at(self, 1), place)


def dict_of(pairs):
    out = p.new(v.DICT, 2)
    put(out, 0, [])
    put(out, 1, [])
    for key, x in pairs:
        out[key] = x
    return out


def unpacked(xs, n):
    assert len(xs) == n
    return o.members(xs)


def as_arm(chosen, arms):
    arm = at(chosen, 0) if kind(chosen) == v.ARRAY and size(chosen) == 1 else chosen
    assert o.is_int(arm) and arm >= 0 and arm < arms
    return arm
