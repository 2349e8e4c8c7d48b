# my_ucb.py
from math import log, sqrt


class MyUCB:
    def __init__(self, arms, horizon):
        self.pulls, self.totals = [0] * arms, [0.0] * arms

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        indices = [s / n + sqrt(1.5 * log(t) / n) for s, n in zip(self.totals, self.pulls)]
        return indices.index(max(indices))

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward
