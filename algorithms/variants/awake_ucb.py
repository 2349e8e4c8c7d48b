"""UCB for sleeping bandits: pull the arm with the largest index among those that are awake.

Parameters: `arms` (K); `alpha` (α), the exploration rate.
Source: section 7.1.
"""

from math import inf
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import UCB_STEPS, ucb
from bandits.engine.algorithm import Floats, Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.changing import SleepingPolicy


@implements(SleepingPolicy)
class AwakeUCB(NamedTuple):
    ucb: IndexPolicy

    def select_among(self, t: int, awake: Floats, rng: Rng) -> int:
        exploration = self.ucb.rule.exploration(t)
        for i in range(len(awake)):
            self.ucb.indices[i] = self.ucb.index_of(i, exploration) if awake[i] else -inf
        return random_argmax(self.ucb.indices, rng)

    def update(self, arm: int, reward: float) -> None:
        self.ucb.update(arm, reward)


def awake_ucb(arms: int, alpha: float) -> AwakeUCB:
    return AwakeUCB(ucb(arms, alpha))


AWAKE_UCB_STEPS = Passage(
    "Awake UCB",
    r"""
    - Work out UCB's indices, and pull the arm with the largest among those that are awake.
    """,
    code=[AwakeUCB],
    uses=[UCB_STEPS],
)
