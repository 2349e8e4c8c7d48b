# fast_ucb.py
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.authoring import compiled


@compiled
class FastUCB(NamedTuple):
    pulls: np.ndarray
    totals: np.ndarray

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        best, largest = 0, -np.inf
        for arm in range(len(self.pulls)):
            index = self.totals[arm] / self.pulls[arm] + sqrt(1.5 * log(t) / self.pulls[arm])
            if index > largest:
                best, largest = arm, index
        return best

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward


def fast_ucb(arms, horizon):
    return FastUCB(np.zeros(arms), np.zeros(arms))
