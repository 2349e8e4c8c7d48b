"""Small numerical steps that many players and worlds share."""

from math import exp, inf, log, log1p

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.vectors import scale_into

# exp(-600) is far below anything that a 53-bit draw can hit, yet its reciprocal is finite.
_LEAST_EXPONENT = -600.0


@compiled
def exp_minus_one(x: float) -> float:
    """`math.expm1`, which is slow when compiled. Near 0, exp(x) - 1 would lose its digits."""
    if abs(x) > 1 / 128:
        return exp(x) - 1
    square = x * x
    higher = (1 / 24 + x * (1 / 120)) + square * (1 / 720)
    return (x + square * (1 / 2 + x * (1 / 6))) + square * square * higher


@compiled
def random_argmax(values: Floats, rng: Rng) -> int:
    """The position of the largest value. Only a tie for the largest uses up a random draw."""
    best, largest, ties = 0, values[0], 1
    for i in range(1, len(values)):
        if values[i] > largest:
            best, largest, ties = i, values[i], 1
        elif values[i] == largest:
            ties += 1
    skip = int(rng.random() * ties) if ties > 1 else 0
    while skip > 0:
        best += 1
        if values[best] == largest:
            skip -= 1
    return best


@compiled
def draw(p: Floats, rng: Rng) -> int:
    """A position drawn from the distribution p; never one of probability 0."""
    remaining, drawn = rng.random(), 0
    for i in range(len(p)):
        if p[i] > 0 and remaining >= 0:
            drawn = i
        remaining -= p[i]
    return drawn


@compiled
def exponential_weights(totals: Floats, rate: float, p: Floats) -> None:
    """Set p in proportion to exp(rate * totals), with no overflow or underflow."""
    largest = -inf
    for i in range(len(p)):
        largest = max(largest, rate * totals[i])
    mass = 0.0
    for i in range(len(p)):
        p[i] = exp(max(rate * totals[i] - largest, _LEAST_EXPONENT))
        mass += p[i]
    scale_into(p, 1 / mass, p)


@compiled
def kl(p: float, q: float) -> float:
    """The Kullback-Leibler divergence of Bernoulli(q) from Bernoulli(p)."""
    if (p > 0 and q <= 0) or (p < 1 and q >= 1):
        return inf
    if abs(p - q) < min(q, 1 - q) / 2:  # The two terms nearly cancel, so every digit counts.
        return max(p * log1p((p - q) / q) + (1 - p) * log1p((q - p) / (1 - q)), 0.0)
    successes = p * log(p / q) if p > 0 else 0.0
    failures = (1 - p) * log((1 - p) / (1 - q)) if p < 1 else 0.0
    return max(successes + failures, 0.0)
