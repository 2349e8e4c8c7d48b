"""UCB-V for many-armed bandits: it keeps about (t/E)^growth arms.

Parameters: `most_arms`; `zeta` (ζ), the exploration rate; `growth`, the exponent of the pace;
    `plain_pace`, to count t in place of t/E.
Source: section 7.5.
"""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasTotals, Ints, Passage, Policy, Rng, implements


@implements(Policy, HasTotals)
class GrowingUCB(NamedTuple):
    """The index is mean + √(2VE / T) + 3E / T, with V the variance of an arm's 0-1 rewards.

    E is ζ ln t, with t rounded up to a power of 2. In between, only the pulled arm's index moves,
    so a knockout tournament finds the largest in ln K steps. The arms are drawn alike, so it does
    no harm that ties go by position.
    """

    zeta: float
    growth: float
    plain_pace: bool  # It keeps t^growth arms instead.
    pulls: Floats
    totals: Floats
    indices: Floats
    winners: Ints  # Match m is between the winners of 2m and 2m + 1. Arm i enters at K + i.
    drawn: Ints
    next_draw: Floats  # Another arm is due once t/E exceeds this.
    exploration: Floats

    def select(self, t: int, rng: Rng) -> int:
        if t & (t - 1) == 0:
            self.exploration[0] = self.zeta * log(2 * t)
            for arm in range(self.drawn[0]):
                self.rank(arm)
        unit = 1.0 if self.plain_pace else self.exploration[0]
        if t > self.next_draw[0] * unit and self.drawn[0] < len(self.pulls):
            self.drawn[0] += 1
            self.next_draw[0] = self.drawn[0] ** (1 / self.growth)
            return int(self.drawn[0] - 1)
        return int(self.winners[1])

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        self.totals[arm] += reward
        self.rank(arm)

    def rank(self, arm: int) -> None:
        mean, level = self.totals[arm] / self.pulls[arm], self.exploration[0] / self.pulls[arm]
        self.indices[arm] = mean + sqrt(2 * mean * (1 - mean) * level) + 3 * level
        match = (len(self.pulls) + arm) // 2
        while match:
            left, right = self.winners[2 * match], self.winners[2 * match + 1]
            self.winners[match] = left if self.indices[left] >= self.indices[right] else right
            match //= 2


def growing_ucb(most_arms: int, zeta: float, growth: float, plain_pace: bool = False) -> GrowingUCB:
    winners = np.tile(np.arange(most_arms, dtype=np.int64), 2)
    for match in range(most_arms - 1, 0, -1):
        winners[match] = winners[2 * match]
    pulls, totals = np.zeros((2, most_arms))
    state = (np.full(most_arms, -inf), winners, np.zeros(1, np.int64), np.zeros(1), np.zeros(1))
    return GrowingUCB(float(zeta), float(growth), plain_pace, pulls, totals, *state)


GROWING_UCB_STEPS = Passage(
    "Growing UCB-V",
    r"""
    - Let $E = ζ \ln t'$, where $t'$ is the first power of 2 above $t$.
    - In round $t$, pull a new arm if there are fewer than $(t/E)^g$ so far. At the plain pace, that
      is $t^g$.
    - Otherwise pull the arm with the largest
      $\hat{μ}_i + \sqrt{2\hat{μ}_i (1 - \hat{μ}_i) E/T_i} + 3E/T_i$.
    """,
    letters=r"""
    - $ζ$, $E$: the exploration rate, and the level that it gives
    - $g$: the pace, $\min(β/2, β/(1 + β))$
    - $T_i$, $\hat{μ}_i$: the pulls of arm $i$ so far, and their mean reward
    """,
    code=[GrowingUCB],
)
