"""The best play on K coins of mean (1 - ε)/2, among which hides one of mean (1 + ε)/2.

An arm's chance of being the good one grows with its *score*, its successes minus its failures. So
pulling the likeliest arm means cycling through the arms, and leaving each when its score has
fallen by one. Let b(z) and g(z) be the generating functions of the time that this takes on a bad
arm and on the good one, which may never be left. The good arm's first turn comes after 0 to K - 1
bad ones, and each later turn after K - 1 more. So the chance of pulling it in round t + 1 is the
coefficient of z^t in

    (1 - b^K) / (K (1 - b))  ·  1 / (1 - g b^(K-1))  ·  (1 - g) / (1 - z).
"""

from math import pi
from time import perf_counter

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.lesson import Passage
from bandits.engine.playing.run import Run

# A coefficient is a mean over 4n points of a circle of radius exp(-_DECAY / n). Later coefficients
# leak into it by exp(-4 _DECAY), and rounding grows by exp(_DECAY). The error is near 1e-12 n.
_DECAY, _AT_ONCE = 7.5, 1 << 15


def wrong_pulls(arms: int, epsilon: float, n: int, run: Run) -> float:
    """The expected number of the first n pulls that miss the good arm."""
    total = 0.0
    for first in range(0, 2 * n, _AT_ONCE):  # The lower half of the circle mirrors the upper.
        started, points = perf_counter(), np.arange(first, min(first + _AT_ONCE, 2 * n))
        log_z = (-_DECAY + 0.5j * pi * (points + 0.5)) / n
        z, one_less_z = np.exp(log_z), -np.expm1(log_z)
        root = np.sqrt(one_less_z * (1 + z) + (epsilon * z) ** 2)
        b, g = (1 + epsilon) * z / (1 + root), (1 - epsilon) * z / (1 + root)
        lap = b ** (arms - 1)
        right = (1 - lap * b) / (arms * (1 - b)) * (1 - g) / (1 - g * lap)
        # Dividing by 1 - z again sums the coefficients. The last factor is z^(1-n), whose angle
        # is reduced first to keep its digits.
        shift = z * np.exp(_DECAY - 0.5j * pi * (points % 4 + 0.5))
        total += float(((1 - right) / one_less_z**2 * shift).real.sum())
        run.monitor.advance(len(points) // 2, perf_counter() - started)
    return total / (2 * n) if n else 0.0


def wrong_pulls_seeing_all(arms: int, epsilon: float, n: int, shown: int) -> float:
    """The same, if every coin is shown in the first few rounds, and none after them."""
    good, errors = np.ones(1), 0.0
    for _ in range(shown):
        errors += 1 - _chance_of_the_best(good, good[::-1], arms)
        good = np.convolve(good, [(1 - epsilon) / 2, (1 + epsilon) / 2])
    return errors + (n - shown) * (1 - _chance_of_the_best(good, good[::-1], arms))


def _chance_of_the_best(good: Floats, poor: Floats, arms: int) -> float:
    """That the good arm leads, given each arm's law of successes. Ties are broken at random."""
    below = np.cumsum(poor) - poor
    # A tie with j others is won one time in j + 1, which is the integral of u^j.
    shares = sum((below + poor) ** j * below ** (arms - 1 - j) for j in range(arms)) / arms
    return float(good @ shares)


LIKELIEST_ARM_STEPS = Passage(
    "The Bayes-optimal player",
    r"""
    - Score each arm by its successes less its failures. The higher the score, the likelier it is to
      be the good arm.
    - In each round, pull an arm with the highest score.
    """,
)
