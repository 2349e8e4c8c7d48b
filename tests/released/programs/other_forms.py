"""One player for each way of reading code that docs/check.md lists."""

import random
from math import log, sqrt

import numpy as np


def index(mean, pulls, t):
    return mean + sqrt(1.5 * log(t) / pulls)


class WithFirstStep:
    def initialize(self, n_arms):
        self.pulls, self.totals = np.ones(n_arms), np.zeros(n_arms)

    def select_arm(self):
        if random.random() < 0.1:
            return random.randrange(len(self.pulls))
        return (self.totals / self.pulls).argmax()

    def update(self, chosen_arm, reward):
        self.pulls[chosen_arm] += 1
        self.totals[chosen_arm] += reward


class OnLosses:
    anytime = True

    def __init__(self, k, seed, c=1.0):
        self.losses, self.rng, self.c = np.zeros(k), np.random.default_rng(seed), c

    def choose(self, t):
        noise = self.c * sqrt(t) * self.rng.random(len(self.losses))
        self.last = int((self.losses - noise).argmin())
        return self.last

    def observe(self, loss):
        self.losses[self.last] += loss


class OwnNames:
    def __init__(self, T, num_arms):
        self.arms = num_arms

    def pick(self):
        return np.random.randint(self.arms)

    def tell(self, arm, reward):
        pass


class OnAnySignal:
    def __init__(self, arms, horizon):
        self.arms = arms

    def select(self, t, signal, rng):
        return rng.integers(self.arms)

    def update(self, signal, arm, reward):
        pass
