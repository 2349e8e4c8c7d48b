"""The operators, in the cases that `values.py` leaves over."""

# mypy: ignore-errors

from math import inf

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library import replaces, separate
from bandits.engine.compiling.plain.library.primitives import at, kind, new, put, size, tagged


def is_number(x):
    return kind(x) < v.NONE


def is_int(x):
    return kind(x) == v.INT or kind(x) == v.NP_INT


def is_float(x):
    return kind(x) == v.FLOAT or kind(x) == v.NP_FLOAT


def is_sequence(x):
    return kind(x) >= v.LIST and kind(x) <= v.RANGE


def numpys(x):
    assert is_number(x)
    return tagged(p.joint_kind(x, tagged(v.NP_BOOL, 0)), x)


def changing(x):
    assert not p.is_shared(x), "it changes something that is kept outside the player"


def result(sort, x, a, b):
    """x as a number of this kind, given that it came from a and b."""
    assert sort != v.NP_BOOL
    if sort <= v.INT or sort == v.NP_INT:
        assert p.fabs(x) < v.EXACT, "a whole number grows beyond 2^53"
        return tagged(v.NP_INT if sort == v.NP_INT else v.INT, p.fadd(x, 0.0))
    if p.WARNINGS_RAISE and sort == v.NP_FLOAT and not p.fabs(x) < inf:
        assert x == x and (p.fabs(a) == inf or p.fabs(b) == inf), "NumPy warns"
    return tagged(sort, x)


def cast(sort, x):
    """As an array of this kind stores x."""
    assert is_number(x)
    if sort == v.NP_BOOL:
        return tagged(sort, x != 0)
    if sort == v.NP_INT:
        return result(sort, p.ffloor(x) if x >= 0 else p.fmul(p.ffloor(p.fabs(x)), -1.0), 0, 0)
    return tagged(sort, x)


@separate
def as_array(xs):
    if kind(xs) == v.ARRAY:
        return xs
    assert is_sequence(xs)
    out, widest = new(v.ARRAY, size(xs)), tagged(v.NP_BOOL, 0)
    for x in xs:
        assert is_number(x)
        widest = tagged(p.joint_kind(widest, x), 0)
    for i in range(size(xs)):
        put(out, i, tagged(kind(widest), at(xs, i)))
    return out


def each(f, a, b):
    """An operation on numbers, on each place of one array or two."""
    if is_number(a):
        b = as_array(b)
        out = new(v.ARRAY, size(b))
        for i in range(size(b)):
            put(out, i, f(a, at(b, i)))
        return out
    a = as_array(a)
    out, single = new(v.ARRAY, size(a)), is_number(b)
    if not single:
        b = as_array(b)
        assert size(a) == size(b)
    for i in range(size(a)):
        put(out, i, f(at(a, i), b if single else at(b, i)))
    return out


def is_numpys(x):
    return kind(x) == v.ARRAY or (kind(x) >= v.NP_BOOL and kind(x) <= v.NP_FLOAT)


def broadcast(f, a, b):
    assert p.HAS_ARRAYS and (is_numpys(a) or is_numpys(b))
    return each(f, a, b)


def numbers(a, b):
    return p.joint_kind(a, b) < v.NONE


@separate
def extended(xs, more):
    assert is_sequence(more)
    for i in range(size(more)):
        p.push(xs, at(more, i))
    return xs


@separate
def any_add(a, b):
    if numbers(a, b):
        return result(p.joint_kind(a, b), p.fadd(a, b), a, b)
    if kind(a) == v.ARRAY or kind(b) == v.ARRAY:
        return broadcast(lambda x, y: x + y, a, b)
    assert kind(a) == kind(b) and (kind(a) == v.LIST or kind(a) == v.TUPLE)
    return extended(extended(new(kind(a), 0), a), b)


@separate
def any_sub(a, b):
    if numbers(a, b):
        return result(p.joint_kind(a, b), p.fsub(a, b), a, b)
    return broadcast(lambda x, y: x - y, a, b)


@separate
def any_mul(a, b):
    if numbers(a, b):
        return result(p.joint_kind(a, b), p.fmul(a, b), a, b)
    if kind(a) == v.ARRAY or kind(b) == v.ARRAY:
        return broadcast(lambda x, y: x * y, a, b)
    xs, times = (b, a) if kind(b) == v.LIST else (a, b)
    assert kind(xs) == v.LIST and kind(times) == v.INT
    out = new(v.LIST, 0)
    for _ in range(times):
        extended(out, xs)
    return out


@separate
def any_truediv(a, b):
    if not numbers(a, b):
        return broadcast(lambda x, y: x / y, a, b)
    assert float(b) != 0 or p.joint_kind(a, b) >= v.NP_BOOL
    return result(p.bit_or(p.joint_kind(a, b), v.FLOAT), p.fdiv(a, b), a, b)


def divided(a, b, wants_rest):
    """CPython's and NumPy's steps, which are exact on whole numbers too."""
    assert b != 0 and p.fabs(b) < inf
    assert p.fabs(a) < v.EXACT / 2, "it divides a number beyond 2^52"
    rest = p.c("fmod", "ddd", a, b)
    quotient = (a - rest) / b
    if rest != 0 and (rest < 0) != (b < 0):
        rest, quotient = rest + b, quotient - 1
    if wants_rest:
        x = rest if rest != 0 else p.fmul(0.0, b)
    else:
        x = p.ffloor(quotient) if quotient != 0 else p.fmul(0.0, p.fdiv(a, b))
        x = x + 1 if quotient - x > 0.5 else x
    return result(p.joint_kind(a, b), x, a, b)


@separate
def floordiv(a, b):
    return divided(a, b, False) if numbers(a, b) else broadcast(floordiv, a, b)


@separate
def mod(a, b):
    return divided(a, b, True) if numbers(a, b) else broadcast(mod, a, b)


@separate
def by_numpys_loop(loop, a, b):
    """NumPy's own code, whose last bit may differ from the C library's.

    It takes one array, and b is None; or an array and a number, in either order.
    """
    xs, single = (b, a) if is_number(a) else (a, b)
    n = size(xs)
    given, other, made = new(v.ARRAY, n + 8), new(v.ARRAY, 8), new(v.ARRAY, n + 8)
    for i in range(n):
        assert kind(at(xs, i)) != v.NP_BOOL  # NumPy would work in float16.
        p.put_raw(given, i, at(xs, i))
    p.put_raw(other, 0, single)
    if is_number(a):
        p.c("ufunc", "vpmmiimi", loop, other, given, 0, 8, made, n)
    else:
        second, step = (made, 8) if b is None else (other, 0)
        p.c("ufunc", "vpmmiimi", loop, given, second, 8, step, made, n)
    out = new(v.ARRAY, n)
    for i in range(n):
        put(out, i, result(v.NP_FLOAT, p.raw(made, i), at(xs, i), 0))
    return out


@replaces(pow)
@separate
def pow(a, b, /):
    if numbers(a, b):
        sort, x = p.joint_kind(a, b), p.c("pow", "ddd", a, b)
        assert p.fabs(x) < inf or sort == v.NP_FLOAT
        assert b >= 0 or sort != v.NP_INT
        return result(v.FLOAT if b < 0 and sort <= v.INT else sort, x, a, b)
    assert p.HAS_ARRAYS
    if is_number(a):
        assert kind(b) == v.ARRAY and (is_float(a) or is_float(b[0]))
        return by_numpys_loop(p.c("numpy.power", "&"), a, b)
    assert kind(a) == v.ARRAY and is_number(b)
    if kind(b) == v.INT and b == 2:
        return a * a
    assert is_float(a[0]) or (is_float(b) and is_int(a[0]))
    if b == 0.5:
        return each(lambda x, y: result(v.NP_FLOAT, p.fsqrt(x), x, y), a, 0)
    assert b != 2 and b != -1 and b != 0 and b != 1  # Versions differ in their short cuts.
    return by_numpys_loop(p.c("numpy.power", "&"), a, b)


def bitwise(f, a, b):
    assert not (is_float(a) or is_float(b))
    return tagged(p.joint_kind(a, b), f(a, b))


@separate
def and_(a, b):
    return bitwise(p.bit_and, a, b) if numbers(a, b) else broadcast(and_, a, b)


@separate
def or_(a, b):
    return bitwise(p.bit_or, a, b) if numbers(a, b) else broadcast(or_, a, b)


@separate
def invert(a):
    if p.HAS_ARRAYS and kind(a) == v.ARRAY and size(a) > 0:
        return each(lambda x, _: invert(x), a, 0)
    assert kind(a) == v.NP_BOOL
    return tagged(v.NP_BOOL, a == 0)


def neg(a):
    assert kind(a) != v.NP_BOOL and (
        is_number(a) or (kind(a) == v.ARRAY and kind(a[0]) > v.NP_BOOL)
    )
    return a * -1


def in_place(f, a, b):
    """`a += b` and its like. An array keeps its type, and NumPy refuses to narrow the result."""
    out = f(a, b)
    if kind(a) != v.ARRAY:
        assert kind(a) != v.LIST
        return out
    changing(a)
    assert p.HAS_ARRAYS and size(out) == size(a) and kind(out[0]) == kind(a[0])
    for i in range(size(a)):
        put(a, i, at(out, i))
    return a


@separate
def any_iadd(a, b):
    if kind(a) != v.LIST:
        return in_place(any_add, a, b)
    changing(a)
    assert kind(b) == v.LIST or kind(b) == v.TUPLE
    return extended(a, b)


@separate
def any_isub(a, b):
    return in_place(any_sub, a, b)


@separate
def any_imul(a, b):
    return in_place(any_mul, a, b)


@separate
def any_itruediv(a, b):
    return in_place(any_truediv, a, b)


@separate
def deciding(a, b):
    """The two numbers on which a comparison of two tuples turns."""
    for x, y in zip(a, b):  # noqa: B905
        assert numbers(x, y) and float(x) == float(x)
        if float(x) != float(y):
            return x, y
    return size(a), size(b)


def ordered(f, a, b):
    if kind(a) != v.TUPLE or kind(b) != v.TUPLE:
        return broadcast(f, a, b)
    pair = deciding(a, b)
    return f(at(pair, 0), at(pair, 1))


@separate
def any_lt(a, b):
    return ordered(lambda x, y: x < y, a, b)


@separate
def any_le(a, b):
    return ordered(lambda x, y: x <= y, a, b)


@separate
def any_gt(a, b):
    return b < a


@separate
def any_ge(a, b):
    return b <= a


@separate
def any_eq(a, b):
    if kind(a) <= v.TEXT and kind(b) <= v.TEXT:
        assert not (is_numpys(a) or is_numpys(b))
        return kind(a) == kind(b) and tagged(v.INT, a) == tagged(v.INT, b)
    equal = ordered(lambda x, y: x == y, a, b)
    return equal if kind(equal) == v.ARRAY else tagged(v.BOOL, equal)


@separate
def any_ne(a, b):
    equal = a == b
    return ~equal if is_numpys(equal) else not equal


@separate
def any_truth(x):
    if kind(x) == v.NONE or kind(x) == v.TEXT:
        return kind(x) == v.TEXT and tagged(v.INT, x) != 0
    if kind(x) == v.ARRAY:
        assert size(x) == 1
        return bool(at(x, 0))
    assert kind(x) != v.MATRIX
    return size(members(x)) > 0


def members(xs):
    """What a loop goes through. A dict holds a list of its keys and one of its values."""
    if kind(xs) == v.DICT:
        return at(xs, 0)
    assert kind(xs) >= v.LIST and kind(xs) <= v.MATRIX
    return xs
