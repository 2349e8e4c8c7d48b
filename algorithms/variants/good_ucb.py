"""Good-UCB: optimism about the Good-Turing estimate of what is left to find.

Parameters: `experts` (K); the number of interesting `items`; `c` (C), the exploration rate.
Source: section 7.4.
"""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandits.engine.algorithm import Floats, HasIndices, Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.discovery import DULL, Seeker


@implements(Seeker, HasIndices)
class GoodUCB(NamedTuple):
    """The index is (interesting items seen exactly once) / T + C √(ln(4t) / T)."""

    c: float
    requests: Floats
    seen_once: Floats
    sightings: NDArray[np.uint8]  # Of each item, counted up to 2.
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        exploration = self.c * sqrt(log(4 * t))
        for i in range(len(self.requests)):
            asked = self.requests[i]
            optimistic = self.seen_once[i] + exploration * sqrt(asked)
            self.indices[i] = optimistic / asked if asked else inf
        return random_argmax(self.indices, rng)

    def see(self, expert: int, item: int) -> None:
        self.requests[expert] += 1
        if item != DULL and self.sightings[item] < 2:
            self.sightings[item] += 1
            self.seen_once[expert] += 1 if self.sightings[item] == 1 else -1


def good_ucb(experts: int, items: int, c: float) -> GoodUCB:
    requests, seen_once, indices = np.zeros((3, experts))
    return GoodUCB(float(c), requests, seen_once, np.zeros(items, np.uint8), indices)


GOOD_UCB_STEPS = Passage(
    "Good-UCB",
    r"""
    - Ask each expert once.
    - In round $t$, ask the expert with the largest $U_i/T_i + C \sqrt{\ln(4t)/T_i}$, and break ties
      at random. The first term is Good and Turing's estimate of the missing mass.
    """,
    letters=r"""
    - $T_i$: the requests to expert $i$ so far
    - $U_i$: the number of its interesting items that were seen exactly once
    - $C$: the exploration rate
    """,
    code=[GoodUCB],
)
