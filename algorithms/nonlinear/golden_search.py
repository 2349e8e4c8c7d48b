"""Stochastic golden search (SGS): it narrows an interval around a minimum.

Parameters: `n`; `epsilon` (ε_s), the accuracy of each stage.
Source: section 6.3.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, log, sqrt

import numpy as np

from bandits.engine.algorithm import Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.stages import StagedPlayer

PHI = (1 + sqrt(5)) / 2


def plays_per_point(epsilon: float, n: int) -> int:
    return ceil(2 / epsilon**2 * log(6 * n))


@implements(StagedPlayer)
@dataclass
class GoldenSearch:
    n: int
    epsilon: Callable[[int], float]  # The accuracy ε_s of stage s.
    a: float = 0.0
    b: float = 1 / PHI**2
    c: float = 1.0

    def propose(self, stage: int) -> tuple[Sequence[float], int]:
        return self.points(), plays_per_point(self.epsilon(stage), self.n)

    def learn(self, totals: Sequence[float], rng: Rng) -> None:
        _, b, b_prime, _ = self.points()
        if random_argmax(-np.array(totals), rng) < 2:
            self.keep_left(b, b_prime)
        else:
            self.keep_right(b, b_prime)

    def points(self) -> tuple[float, float, float, float]:
        """x_A < x_B < x_B' < x_C, with the new point in the longer of the two parts."""
        a, b, c = self.a, self.b, self.c
        if b - a > c - b:
            return a, b - (b - a) / PHI**2, b, c
        return a, b, b + (c - b) / PHI**2, c

    def keep_left(self, b: float, b_prime: float) -> None:
        self.b, self.c = b, b_prime

    def keep_right(self, b: float, b_prime: float) -> None:
        # The survey's box moves only x_A, which would leave no point inside the interval.
        self.a, self.b = b, b_prime


GOLDEN_SEARCH_STEPS = Passage(
    "Stochastic golden search (SGS)",
    r"""
    - Start with the three points 0, $1/φ^2$ and 1.
    - In stage $s = 1, 2, …$, add a point in the longer of the two parts, at $1/φ^2$ of that part's
      length from the middle point.
    - Play the four points in turn, $⌈2 \ln(6n)/ε_s^2⌉$ times each.
    - If the least total loss of this stage is at one of the left two points, drop the rightmost
      point. Otherwise drop the leftmost. Go to step 2.
    """,
    letters=r"""
    - $φ$: the golden ratio, $(1 + \sqrt{5})/2$
    - $s$: the stage
    - $ε_s$: its accuracy
    """,
    code=[GoldenSearch],
)
