"""Epoch-Greedy: pull one arm at random, and then follow the best policy so far for a while.

The best policy is the one that a classifier would pick from the random pulls alone: the one that
named the arm pulled in the rounds that paid most. Epoch ℓ follows it for ⌊√(ℓ/c)⌋ rounds.

Parameters: `policies` (N); `c`, which the bound takes to be K ln N.
Source: section 4.5, quoting Langford and Zhang.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage, Rng, implements
from bandits.engine.numerics.probability import draw, random_argmax
from bandits.engine.protocols.contextual import ContextualPolicy

EPOCH, LEFT, LEADER = range(3)


@implements(ContextualPolicy)
class EpochGreedy(NamedTuple):
    c: float
    scores: Floats
    state: Ints  # The epoch, the rounds that are left in it, and the policy that it follows.

    def select(self, t: int, advice: Floats, rng: Rng) -> int:
        if self.state[LEFT] == 0:
            return int(rng.random() * advice.shape[1])
        if self.state[LEADER] < 0:
            self.state[LEADER] = random_argmax(self.scores, rng)
        return draw(advice[self.state[LEADER]], rng)

    def update(self, advice: Floats, arm: int, reward: float) -> None:
        if self.state[LEFT] > 0:
            self.state[LEFT] -= 1
            return
        for policy in range(len(self.scores)):
            self.scores[policy] += advice[policy, arm] * reward
        self.state[EPOCH] += 1
        self.state[LEFT], self.state[LEADER] = int(sqrt(self.state[EPOCH] / self.c)), -1


def epoch_greedy(policies: int, c: float) -> EpochGreedy:
    return EpochGreedy(float(c), np.zeros(policies), np.zeros(3, dtype=np.int64))


EPOCH_GREEDY_STEPS = Passage(
    "Epoch-Greedy",
    r"""
    - Start epoch $k = 1, 2, …$ by pulling one arm at random.
    - Add its reward, $1 - ℓ$, to the score of each policy that named that arm. Scores start at 0.
    - Follow the policy with the best score for $⌊\sqrt{k/(K \ln N)}⌋$ rounds, and learn nothing
      from them.
    """,
    letters=r"- $N$: the number of policies",
    code=[EpochGreedy],
)
