"""Indices, slices and keys; and the collection of garbage."""

# mypy: ignore-errors

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import operators as o
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library import separate
from bandits.engine.compiling.plain.library.operators import as_array, changing, is_int, is_number
from bandits.engine.compiling.plain.library.primitives import at, kind, new, put, size, tagged


@separate
def place_of(x, xs):
    assert kind(x) <= v.TEXT and x == x  # Python finds a NaN by its identity.
    for i in range(size(xs)):
        if at(xs, i) == x:
            return i
    return -1


def place_of_key(key, d):
    keys = at(d, 0)
    is_own_place = is_int(key) and key >= 0 and key < size(keys) and at(keys, key) == key
    return key if is_own_place else place_of(key, keys)


def contains(x, xs):
    assert kind(xs) != v.MATRIX
    return place_of(x, o.members(xs)) >= 0


def position(xs, i):
    assert is_int(i) or (kind(i) == v.BOOL and kind(xs) == v.LIST)
    assert i >= -size(xs) and i < size(xs)
    return i + size(xs) if i < 0 else i + 0


def chosen(xs, index):
    """The places that a mask or an array of indices picks."""
    assert kind(xs) == v.ARRAY and kind(index) != v.TUPLE
    index = as_array(index)
    if size(index) == 0:
        assert tagged(v.INT, index) == v.NP_INT  # Only `nonzero` marks its type.
    elif kind(at(index, 0)) == v.NP_BOOL:
        assert size(index) == size(xs)
        return [i for i in range(size(xs)) if at(index, i)]
    return [position(xs, i) for i in index]


@separate
def any_getitem(xs, i):
    if kind(xs) == v.DICT:
        place = place_of_key(i, xs)
        assert place >= 0
        return at(at(xs, 1), place)
    if is_number(i):
        return at(xs, position(o.members(xs), i))
    assert p.HAS_ARRAYS
    if kind(xs) == v.MATRIX and kind(i) == v.TUPLE:
        row, column = i
        assert is_int(row)
        return xs[row][column]
    return as_array([at(xs, place) for place in chosen(xs, i)])


@separate
def any_setitem(xs, i, x):
    changing(xs)
    if kind(xs) == v.DICT:
        if (place := place_of_key(i, xs)) >= 0:
            return put(at(xs, 1), place, x)
        keys = at(xs, 0)
        put(xs, 0, o.extended(o.extended([], keys), (i,)))
        p.push(keys, tagged(v.UNSET, 0))  # A loop over the old keys fails, as in Python.
        return p.push(at(xs, 1), x)
    if kind(xs) == v.LIST:
        return put(xs, position(xs, i), x)
    assert p.HAS_ARRAYS
    if kind(xs) == v.MATRIX and is_int(i):
        set_all(xs[i], x)
    elif kind(xs) == v.MATRIX:
        assert kind(i) == v.TUPLE and size(i) == 2 and is_int(i[0])
        xs[i[0]][i[1]] = x
    elif is_number(i):
        assert kind(xs) == v.ARRAY
        put(xs, position(xs, i), o.cast(kind(xs[0]), x))
    else:
        places, given = chosen(xs, i), o.cast(kind(xs[0]), x) if is_number(x) else o.extended([], x)
        assert is_number(x) or size(given) == size(places)
        for j in range(size(places)):
            xs[at(places, j)] = x if is_number(x) else at(given, j)
    return None


def bound(i, n, otherwise):
    if i is None:
        return otherwise
    assert is_int(i)
    return max(i + n, 0) if i < 0 else min(i, n)


@separate
def sliced(xs, start, stop, step, is_fleeting):
    """An array's slice is a view, so a copy will do only if it is used at once."""
    assert kind(xs) == v.LIST or kind(xs) == v.TUPLE or kind(xs) == v.ARRAY
    assert kind(xs) != v.ARRAY or is_fleeting, "it keeps a slice of an array"
    out, n = new(kind(xs), 0), size(xs)
    if step is not None and step == -1 and is_int(step) and start is None and stop is None:
        return o.extended(out, [x for x in reversed(xs)])  # noqa: C416
    assert step is None
    for i in range(bound(start, n, 0), bound(stop, n, n)):
        p.push(out, at(xs, i))
    return out


@separate
def set_all(xs, x):
    """`xs[:] = x`."""
    changing(xs)
    if kind(xs) == v.LIST:
        given = list(x)
        p.cut(xs, 0)
        o.extended(xs, given)
    else:
        assert kind(xs) == v.ARRAY
        xs[list(range(size(xs)))] = x


@separate
def any_push(xs, x):
    n = size(xs)
    larger = new(v.LIST, 2 * n + 16)
    for i in range(n):
        put(larger, i, at(xs, i))
    p.take_members(xs, larger)
    put(xs, n, x)
    p.cut(xs, n + 1)


@separate
def moved(x, depth):
    """Its copy in the other half of the memory."""
    if kind(x) < v.LIST:
        return x
    if (copy := p.forwarded(x)) is not None:
        return copy
    assert depth < 100
    n, old = size(x), new(v.LIST, 0)
    p.take_members(old, x)
    p.forward(x, copy := p.like(x, new(v.LIST, n)))
    for i in range(n):
        put(copy, i, at(old, i) if kind(at(old, i)) < v.LIST else moved(at(old, i), depth + 1))
    return copy
