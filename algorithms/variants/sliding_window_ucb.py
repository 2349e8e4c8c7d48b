"""Sliding-window UCB: UCB that remembers only the last τ rounds.

Parameters: `arms` (K); `window` (τ); `xi` (ξ), the exploration rate.
Source: section 7.1.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.algorithm import Floats, HasIndices, Ints, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry, Constant


@implements(Policy, HasIndices)
class SlidingWindowUCB(NamedTuple):
    """The index is mean + √(ξ ln min(t, τ) / T), with the mean and T taken over the window."""

    recent: IndexPolicy
    # The window, as a ring of τ slots. An empty one holds arm -1.
    arms: Ints
    rewards: Floats
    oldest: Ints

    def select(self, t: int, rng: Rng) -> int:
        return self.recent.select(min(t, len(self.arms)), rng)

    @property
    def indices(self) -> Floats:
        return self.recent.indices

    def update(self, arm: int, reward: float) -> None:
        slot = self.oldest[0]
        forgotten = self.arms[slot]
        if forgotten >= 0:
            self.recent.pulls[forgotten] -= 1
            self.recent.totals[forgotten] -= self.rewards[slot]
        self.recent.update(arm, reward)
        self.arms[slot], self.rewards[slot] = arm, reward
        self.oldest[0] = slot + 1 if slot + 1 < len(self.arms) else 0


def sliding_window_ucb(arms: int, window: int, xi: float) -> SlidingWindowUCB:
    empty = np.full(window, -1, dtype=np.int64)
    return SlidingWindowUCB(ucb(arms, 2 * xi), empty, np.zeros(window), np.zeros(1, np.int64))


SLIDING_WINDOW_STEPS = Passage(
    "Sliding-window UCB",
    r"""
    - Count only the last $τ$ rounds in $T_i$ and $\hat{μ}_i$.
    - In round $t$, pull an arm with $T_i = 0$ if there is one. Otherwise pull the arm with the
      largest $\hat{μ}_i + \sqrt{ξ \ln \min(t, τ)/T_i}$. Break ties at random.
    """,
    letters=r"""
    - $τ$: the length of the window
    - $ξ$: the exploration rate
    - $T_i$: the number of pulls of arm $i$ in the window
    - $\hat{μ}_i$: the mean of their rewards
    """,
    code=[SlidingWindowUCB],
)


_FREE = [Constant("window"), Constant("xi")]

CHECKS = [CheckEntry("sw-ucb", alias=(r"\bsw.?ucb|sliding", 3), free=_FREE, memory="window")]
