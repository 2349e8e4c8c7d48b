"""The three sorts of generator. Each takes the same numbers from its stream as the original."""

# mypy: ignore-errors

import random
from math import inf, log, sqrt

import numpy as np

from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import methods_of, separate
from bandits.engine.compiling.plain.library import operators as o
from bandits.engine.compiling.plain.library import primitives as p
from bandits.engine.compiling.plain.library.arrays import paired
from bandits.engine.compiling.plain.library.operators import as_array, is_number, numpys
from bandits.engine.compiling.plain.library.primitives import at, kind, put, tagged

_NEARLY_ONE = 1.4e-8  # NumPy lets probabilities miss a sum of 1 by a little more.


def drawn(draw, a, b, size):
    """One draw, or an array of them if there is a size or a parameter is an array."""
    if size is None and o.numbers(a, b):
        return draw(a, b)
    first = a if size is None else o.each(lambda _, x: numpys(x), np.zeros(size), a)
    out = paired(lambda x, y: numpys(draw(x, y)), first, b)
    assert len(out) > 0  # Else no draw has checked the parameters.
    return out


def uniform(rng):
    return p.c("random_standard_uniform", "dp", rng._bits)


def below(rng, low, high, masked):
    assert o.is_int(low) and o.is_int(high) and high > low
    most, mask = high - low - 1, 0
    while masked and mask < most:
        mask = 2 * mask + 1
    return int(low) + p.c("random_bounded_uint64", "ipiiii", rng._bits, 0, most, mask, masked)


def positive(x):
    assert x > 0 and x < inf
    return float(x)


@separate
def by_chances(u, chances, n):
    xs, total = as_array(chances), 0.0
    assert p.size(xs) == n
    for i in range(n):
        assert tagged(v.FLOAT, at(xs, i)) >= 0
        total = p.fadd(total, at(xs, i))
    assert p.fabs(total - 1) < _NEARLY_ONE, "its probabilities do not add up to 1"
    so_far = 0.0
    for i in range(n):
        so_far = p.fadd(so_far, at(xs, i))
        if p.fdiv(so_far, total) > u:
            return i
    return n - 1


def choice(rng, a, size, replace, chances, masked):
    xs = a if is_number(a) else as_array(a)
    n = a if is_number(a) else p.size(xs)
    assert o.is_int(n) and n > 0 and replace

    def draw(_, __):
        i = below(rng, 0, n, masked) if chances is None else by_chances(uniform(rng), chances, n)
        return i if is_number(a) else at(xs, i)

    return drawn(draw, 0, 0, size)


class _InNumPy:
    """What is alike in NumPy's two sorts."""

    def random(self, size=None):
        return drawn(lambda _, __: uniform(self), 0, 0, size)

    def uniform(self, low=0.0, high=1.0, size=None):
        return drawn(lambda a, b: float(a) + positive(b - a) * uniform(self), low, high, size)

    def standard_normal(self, size=None):
        return drawn(lambda _, __: self._normal(), 0, 0, size)

    def normal(self, loc=0.0, scale=1.0, size=None):
        return drawn(lambda a, b: float(a) + positive(b) * self._normal(), loc, scale, size)

    def beta(self, a, b, size=None):
        return drawn(lambda x, y: self._beta(positive(x), positive(y)), a, b, size)

    def gamma(self, shape, scale=1.0, size=None):
        return drawn(lambda a, b: positive(b) * self._gamma(positive(a)), shape, scale, size)

    def exponential(self, scale=1.0, size=None):
        return drawn(lambda a, _: positive(a) * self._exponential(), scale, 0, size)

    def gumbel(self, loc=0.0, scale=1.0, size=None):
        def draw(a, b):
            return p.c("random_gumbel", "dpdd", self._bits, a, positive(b))

        return drawn(draw, loc, scale, size)

    def binomial(self, n, p, size=None):
        return drawn(lambda a, b: self._coin(a, float(b)), n, p, size)

    def _coin(self, n, chance):
        """NumPy's inversion, for one toss."""
        assert o.is_int(n) and n == 1 and chance >= 0 and chance <= 1
        if chance == 0 and self._SKIPS_A_SURE_TOSS:
            return 0
        rarer = chance if chance <= 0.5 else 1 - chance
        u = uniform(self)
        assert p.fabs(u - (1 - rarer)) > 1e-14 and u < 1 - 1e-14  # There, rounding decides.
        return int((u > 1 - rarer) == (chance <= 0.5))

    def shuffle(self, x):
        assert kind(x) == v.LIST or kind(x) == v.ARRAY
        o.changing(x)
        for i in range(p.size(x) - 1, 0, -1):
            j = p.c("random_interval", "ipi", self._bits, i)
            x[i], x[j] = x[j], x[i]

    def permutation(self, x):
        self.shuffle(out := np.arange(x) if is_number(x) else np.array(x))
        assert len(out) > 0
        return out


@methods_of(np.random.Generator)
class GeneratorMethods(_InNumPy):
    _SKIPS_A_SURE_TOSS = True

    def integers(self, low, high=None, size=None):
        first, last = (0, low) if high is None else (low, high)
        return drawn(lambda _, __: numpys(below(self, first, last, False)), 0, 0, size)

    def choice(self, a, size=None, replace=True, p=None):
        return choice(self, a, size, replace, p, False)

    def _normal(self):
        return p.c("random_standard_normal", "dp", self._bits)

    def _exponential(self):
        return p.c("random_standard_exponential", "dp", self._bits)

    def _gamma(self, shape):
        return p.c("random_standard_gamma", "dpd", self._bits, shape)

    def _beta(self, a, b):
        return p.c("random_beta", "dpdd", self._bits, a, b)


@separate
def polar_normal(rng):
    """Marsaglia's method makes two, and one is kept for the next call."""
    if (kept := rng.gauss_next) is not None:
        rng.gauss_next = None
        return kept
    while True:
        x, y = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        if 0 < (square := x * x + y * y) < 1:
            factor = sqrt(-2 * log(square) / square)
            rng.gauss_next = factor * x
            return factor * y


@separate
def old_gamma(rng, shape):
    if shape == 1:
        return -log(1 - uniform(rng))
    while shape < 1:
        u, e = uniform(rng), -log(1 - uniform(rng))
        y = 0.0 if u <= 1 - shape else -log((1 - u) / shape)
        x = (u if u <= 1 - shape else 1 - shape + shape * y) ** (1 / shape)
        if x <= e + y:
            return x
    b = shape - 1 / 3  # From here, Marsaglia and Tsang's method.
    c = 1 / sqrt(9 * b)
    while True:
        x = polar_normal(rng)
        if (root := 1 + c * x) > 0:
            cube, u = root * root * root, uniform(rng)
            if u < 1 - 0.0331 * (x * x) * (x * x) or log(u) < 0.5 * x * x + b * (
                1 - cube + log(cube)
            ):
                return b * cube


@methods_of(np.random.RandomState)
class RandomStateMethods(_InNumPy):
    _SKIPS_A_SURE_TOSS = False
    random_sample, _normal, _gamma = _InNumPy.random, polar_normal, old_gamma

    def rand(self, n=None, /):
        return self.random(n)

    def randn(self, n=None, /):
        return self.standard_normal(n)

    def randint(self, low, high=None, size=None):
        first, last = (0, low) if high is None else (low, high)
        return drawn(lambda _, __: below(self, first, last, True), 0, 0, size)

    def choice(self, a, size=None, replace=True, p=None):
        return choice(self, a, size, replace, p, True)

    def _exponential(self):
        return old_gamma(self, 1.0)

    def _beta(self, a, b):
        while a <= 1 and b <= 1:  # Jöhnk's method.
            x, y = uniform(self) ** (1 / a), uniform(self) ** (1 / b)
            if x + y <= 1:
                return x / (x + y)
        x = old_gamma(self, a)
        return x / (x + old_gamma(self, b))


@methods_of(random.Random)
class RandomMethods:
    """Those that Python writes in plain Python are compiled from its own source."""

    random = uniform

    def _randbelow(self, n):
        assert kind(n) == v.INT and n > 0 and n < 2147483648
        step, top = 1 / 4294967296, 1
        while top <= n:
            step, top = 2 * step, 2 * top
        while True:
            word = p.c("random_bounded_uint64", "ipiiii", self._bits, 0, 4294967295, 0, 0)
            if (x := int(word * step)) < n:
                return x

    def randrange(self, start, stop=None):
        first, last = (0, start) if stop is None else (start, stop)
        assert o.is_int(first) and o.is_int(last)
        return int(first) + self._randbelow(int(last - first))

    def randint(self, a, b):
        return self.randrange(a, b + 1)

    def choices(self, population, weights=None, *, k=1):
        n = len(population)
        if weights is None:
            return [population[int(uniform(self) * n)] for _ in range(k)]
        sums = list(weights)
        for i in range(1, len(sums)):
            assert sums[i] >= 0
            put(sums, i, sums[i - 1] + sums[i])
        assert len(sums) == n
        total, out = positive(sums[-1]), []
        for _ in range(k):
            u = uniform(self) * total
            out.append(population[sum(1 for i in range(n - 1) if at(sums, i) <= u)])
        return out


_AS_WRITTEN = "uniform choice shuffle gauss normalvariate expovariate gammavariate betavariate"
for _name in _AS_WRITTEN.split():
    setattr(RandomMethods, _name, getattr(random.Random, _name))
