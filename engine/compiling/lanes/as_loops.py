"""What users' code may call of NumPy, written in plain Python for the translator to read.

Each gives what Numba's version does, for NaN too. So a sum runs from left to right.
"""

# These take numbers of any kind.
# mypy: allow-untyped-defs, allow-untyped-calls

import math

import numpy as np

from bandits.engine.compiled import rarely


def total(a):
    found = 0
    for x in a:
        found += x
    return found


def mean(a):
    return total(a) / len(a)


def var(a):
    return mean((a - mean(a)) ** 2)


def std(a):
    return math.sqrt(var(a))


def dot(a, b):
    return total(a * b)


def cumsum(a):
    sums = a + 0
    for i in range(1, len(a)):
        sums[i] += sums[i - 1]
    return sums


def count_nonzero(a):
    return total(a != 0)


def any_of(a):
    return count_nonzero(a) > 0


def all_of(a):
    return count_nonzero(a) == len(a)


def maximum(x, y):
    return y if (y > x) | (y != y) else x


def minimum(x, y):
    return y if (y < x) | (y != y) else x


def clip(x, low, high):
    return minimum(maximum(x, low), high)


def _first(a):
    if len(a) == 0:
        raise ValueError("an empty array has no largest or least element")
    return a[0]


def _reduced(a, choose):
    found = _first(a)
    for x in a:
        found = choose(found, x)
    return found


def amax(a):
    return _reduced(a, maximum)


def amin(a):
    return _reduced(a, minimum)


def python_max(a):
    return _reduced(a, max)


def python_min(a):
    return _reduced(a, min)


def argmax(a):
    best, top = 0, _first(a)
    for i, x in enumerate(a):
        if (top == top) & (not x <= top):  # The first NaN wins.
            best, top = i, x
    return best


def argmin(a):
    best, low = 0, _first(a)
    for i, x in enumerate(a):
        if (low == low) & (not x >= low):
            best, low = i, x
    return best


def searchsorted(a, v, side="left"):
    low, high = 0, len(a)
    while low < high:
        middle = (low + high) // 2
        if _sorts_before(a[middle], v) if side == "left" else not _sorts_before(v, a[middle]):
            low = middle + 1
        else:
            high = middle
    return low


def _sorts_before(x, y):
    return (x < y) | ((y != y) & (x == x))


def selected(a, flags):
    """a[flags]"""
    found, count = np.where(flags, a, a), 0
    for i, x in enumerate(a):
        if flags[i]:
            found[count] = x
            count += 1
    return found[:count]


def flatnonzero(a):
    return selected(cumsum(np.ones_like(a, np.int64)) - 1, a != 0)


def nonzero(a):
    return (flatnonzero(a),)


def whole_power(base, exponent):
    """As in Numba, a negative exponent gives a whole number too."""
    found, left = 1, abs(exponent)
    square = base + 0
    while left > 0:
        if left % 2:
            found *= square
        square, left = square * square, left // 2
    return found if exponent >= 0 or abs(base) == 1 else (0 if base else -(2**62) * 2)


def divided(x, y):
    """divmod, for floats."""
    rest = math.fmod(x, y)
    quotient = (x - rest) / y
    if rest and (rest < 0) != (y < 0):
        quotient, rest = quotient - 1, rest + y
    whole = np.floor(quotient)
    whole += quotient - whole > 0.5
    return whole if y else x / y, rest or math.copysign(0, y)


def square_root(x):
    """x ** 0.5"""
    return math.inf if x == -math.inf else abs(math.sqrt(x))


def isnan(x):
    return x != x


def isinf(x):
    return abs(x) == math.inf


def isfinite(x):
    return abs(x) < math.inf


def normal(rng, loc=0.0, scale=1.0):
    return loc + scale * rng.standard_normal()


def uniform(rng, low=0.0, high=1.0):
    return low + (high - low) * rng.random()


def exponential(rng, scale=1.0):
    return scale * rng.standard_exponential()


def gamma(rng, shape, scale=1.0):
    """Marsaglia and Tsang's method, draw for draw as in NumPy, but for all the lanes at once.

    Their quick test of a draw mostly fails in some lane, so a tighter one comes first. It holds as
    `exact` is -3d ∫ t³ / (1 + t) from 0 to y, and ln u ≤ u - 1.
    """
    if rarely(not shape > 1):
        return scale * rng.standard_gamma(shape)
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x = rng.standard_normal()
        y = c * x
        if y > -1:
            u, v, s = rng.random(), (1 + y) * (1 + y) * (1 + y), x * x
            if rarely(not (1 - u) * min(1, 1 + y) > 0.75 * d * (y * y) * (y * y)):
                exact = 0.5 * x * x + d * (1 - v + math.log(v))
                if not (u < 1 - 0.0331 * s * s or math.log(u) < exact):
                    continue
            return scale * (d * v)


def beta(rng, a, b):
    if rarely((a <= 1) & (b <= 1)):
        return rng.beta(a, b)
    first = gamma(rng, a)
    return first / (first + gamma(rng, b))


def integers(rng, low, high=None):
    least, beyond = (0, low) if high is None else (low, high)
    if least >= beyond:
        raise ValueError("low is greater than high in given interval")
    return rng.up_to(least, beyond - 1 - least)
