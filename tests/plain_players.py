"""Plain classes, written as students write them, for the tests of compiling them."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

LATE = 1500  # After the rounds that a warm-up compares.
SCALE = 1.5


def bonus(t, pulls, scale=SCALE):
    return math.sqrt(scale * math.log(t) / pulls) if pulls else float("inf")


class Counting:
    def __init__(self, arms, horizon):
        self.arms, self.pulls, self.totals = arms, [0] * arms, [0] * arms

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward

    def mean(self, arm):
        return self.totals[arm] / max(1, self.pulls[arm])


class Lists(Counting):
    last = None

    def select(self, t, rng):
        self.last = max(range(self.arms), key=lambda i: self.mean(i) + bonus(t, self.pulls[i]))
        return self.last

    def update(self, arm, reward):
        super().update(self.last, reward)


class Foreign:
    def initialize(self, n_arms):
        self.values, self.counts = dict.fromkeys(range(n_arms), 0.0), np.zeros(n_arms, dtype=int)
        self.__t = 0

    def select_arm(self):
        self.__t += 1
        if random.random() < 5 / self.__t:
            return random.randrange(len(self.values))
        if np.random.randn() > 2:
            return np.random.choice(np.flatnonzero(self.counts == self.counts.min()))
        return max(self.values, key=self.values.get)

    def update(self, chosen_arm, reward):
        self.counts[chosen_arm] += 1
        self.values[chosen_arm] += (reward - self.values[chosen_arm]) / self.counts[chosen_arm]


@dataclass
class Arm:
    history: list = field(default_factory=lambda: [0, 1])

    @property
    def wins(self):
        return sum(self.history[-20:])


class PerArm:
    def __init__(self, arms, horizon):
        self.arms, self.rng = [Arm() for _ in range(arms)], np.random.default_rng()

    def select(self, t, rng):
        draws = [self.rng.beta(1 + arm.wins, 21 - arm.wins) for arm in self.arms]
        return draws.index(max(draws))

    def update(self, arm, reward):
        self.arms[arm].history.append(reward)


class Exp3:
    def __init__(self, arms, horizon):
        self.losses, self.eta = np.zeros(arms), math.sqrt(math.log(arms) / (arms * horizon))

    def select(self, t, rng):
        weights = np.exp(-self.eta * (self.losses - self.losses.min()))
        self.p = weights / weights.sum()
        return rng.choice(len(weights), p=self.p)

    def update(self, arm, reward):
        self.losses[arm] += (1 - reward) / self.p[arm]


class Late:
    """Each `surprise` comes after the warm-up, and shows in the moves."""

    shared = [0]  # noqa: RUF012

    def __init__(self, arms, horizon, surprise=""):
        self.surprise, self.x, self.whole = surprise, 1, np.zeros(2, dtype=int)
        self.one = self.other = [0]
        self.view = self.whole[:1] if surprise == "view" else None

    def select(self, t, rng):
        if t < LATE:
            return int(random.random() + np.random.rand() + rng.random() > 1.5)
        what = self.surprise
        if what == "big int":
            self.x = self.x * 3 if t < LATE + 60 else self.x + 1
            return int(self.x > 1e28)
        if what == "truncation":
            self.whole[0] = self.whole[0] + 1.9
            return self.whole[0] % 2
        if what == "alias":
            self.one[0] += 1
            return self.other[0] % 2
        if what == "view":
            self.whole[0] += 1
            return self.view[0] % 2
        if what == "nan":
            odd = np.array([0, 1.0]) / np.zeros(2)
            return np.argmax(odd[::-1])
        if what == "negative index":
            return [0, 0, 1][-1 - t % 2]
        if what == "class state":
            self.shared[0] += 1
        if what == "print" and t == LATE:
            print("late")
        if what == "caught":
            try:
                return int(1 / (t - t))
            except ZeroDivisionError:
                return 1
        if what == "exp":
            math.exp(t)
        if what == "log":
            math.log(t - t)
        if what == "sqrt":
            math.sqrt(-t)
        if what == "division":
            1 / (t - t)
        if what == "power":
            10.0**t
        if what == "index":
            self.one[t]
        if what == "chances":
            rng.choice(2, p=[0.5, 0.6])
        if what == "unset":
            return self.never
        return 2 if what == "arm" else int(random.random() + rng.random() > 1)

    def update(self, arm, reward):
        pass


class Hooked(Lists):
    def __getattr__(self, name):
        raise AttributeError(name)


class Printing(Lists):
    def update(self, arm, reward):
        print(arm)
        super().update(arm, reward)
