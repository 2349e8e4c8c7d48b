"""Plain classes whose moves turn on the corners of Python's and NumPy's rules."""

import math

import numpy as np

EXPLORATION = 2.0
LOG = []
k = 1


class Base:
    def __init__(self, arms, horizon):
        self.k, self.n, self.s = arms, [0] * arms, [0.0] * arms

    def update(self, arm, reward):
        self.n[arm] += 1
        self.s[arm] += reward


class FromTheEnd(Base):
    def select(self, t, rng):
        back = -1 - t % self.k
        recent = self.n[back:] + self.n[:back] + self.n[-99:-1] + self.n[::-1]
        self.s[back] -= 0.25
        recent.pop(back)
        return (recent[back] + int(self.s[-self.k]) + np.array(recent)[[-1, back]].sum()) % self.k


class Congruential(Base):
    state = 1

    def select(self, t, rng):
        if t > 1500:
            self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
        return self.state % 7 % self.k


class Wrapping(Base):
    """NumPy's ints wrap at 2^63, and Python's do not."""

    def __init__(self, arms, horizon):
        super().__init__(arms, horizon)
        self.weights = np.ones(arms, dtype=int)

    def select(self, t, rng):
        if t > 1500:
            self.weights *= 3
        return int(self.weights[0] < 0)


class Floors(Base):
    def select(self, t, rng):
        x, y = self.n[0] - t, self.s[1] - t / 3
        self.seen = [x // 7, x % 7, t // -7, t % -7, x // -7, y // 0.3, y % -0.7, -y % 2, x // 2.0]
        self.seen += [int(y), round(x / 2), math.floor(y), math.ceil(y), (np.array([x]) // 4)[0]]
        self.seen += [(-2) ** (t % 5), 2 ** -(t % 3), -(x % 2), x & 5, abs(x) | 2]
        return int(sum(self.seen) * 10) % self.k


class OneRowTwice(Base):
    def __init__(self, arms, horizon):
        super().__init__(arms, horizon)
        self.table, self.same, self.grid = [[0, 0]] * arms, self.n, np.zeros((2, 2))

    def select(self, t, rng):
        if t % 50 == 0:
            self.table = [[0, t]] * self.k if t % 100 else [row[:] for row in self.table]
            self.same = self.same + []  # noqa: RUF005
        row = self.table[t % self.k]
        row += [t] if len(row) < 5 else []
        row[0] += 1
        self.grid[0][0] += t
        self.grid[0], self.grid[1] = self.grid[1], self.grid[0] + 1
        return (
            self.table[0][0] + len(self.table[-1]) + self.same[0] + int(self.grid.flatten()[0])
        ) % 2


class ClassAttributes(Base):
    rounds, prior = 0, np.array([0.5, 1.5])

    def select(self, t, rng):
        self.rounds += 1
        scores = self.prior * self.rounds % 7
        return int(scores[0] > scores[1] + ClassAttributes.rounds)


class Annealing(Base):
    def select(self, t, rng):
        global EXPLORATION
        if t == 1 or t > 1500:
            EXPLORATION = 2.0 if t == 1 else EXPLORATION * 0.99
        return int(rng.random() < EXPLORATION / 4)


class Logging(Base):
    def select(self, t, rng, seen=LOG):
        if t == 1:
            LOG.clear()
        if t > 1500:
            seen.append(t)
        return len(LOG) // 3 % 2


class CountingDown(Base):
    def select(self, t, rng):
        return int(self.s[0] / (1700 - t) > 0.5)


class NotANumber(Base):
    def select(self, t, rng):
        means = np.array(self.s) / (np.array(self.n) % 3)
        means[t % 2] *= t % 5
        listed = means.tolist()
        self.seen = [np.argmax(means), means.argmin(), max(listed), min(listed), means.max()]
        best = max(range(self.k), key=lambda i: listed[i])
        return int(best + self.seen[0] + (self.seen[2] > 1) + np.isnan(self.seen[4])) % self.k


class Ties(Base):
    def select(self, t, rng):
        scores = [n // 4 % 2 for n in self.n]
        first = sorted(range(self.k), key=lambda i: scores[i], reverse=True)[0]
        last = max((score, i) for i, score in enumerate(scores))[1]
        self.seen = (
            max(1, 1.0, True),
            min(0.0, 0, -0.0),
            np.argmax(scores),
            scores.index(scores[-1]),
        )
        return rng.choice([first, last, *np.flatnonzero(np.array(scores) == max(scores))])


class SpentGenerator(Base):
    def select(self, t, rng):
        def spread(xs):
            return sum(xs) - max(xs, default=0)

        return int(spread(n for n in self.n)) % 2


class SpentRows(Base):
    def select(self, t, rng):
        rows = (zip(self.n, self.s, strict=True) for _ in range(2))
        return sum(len(list(row)) + len(list(row)) // 2 for row in rows) // 2 % 2


class SpentPair(Base):
    def select(self, t, rng):
        def spread(pair):
            return sum(pair[0]) - max(pair[0], default=0)

        return spread(((n for n in self.n), t)) % 2


class ShadowedGlobal(Base):
    def select(self, t, rng):
        k = 0

        def arm():
            global k
            return k

        return arm() + k


class EqualPairs(Base):
    def select(self, t, rng):
        return int(((np.argmax(self.n), t) == (np.argmin(self.n), t)) is False)


class LargerView(Base):
    def __init__(self, arms, horizon):
        super().__init__(arms, horizon)
        self.counts = np.zeros(arms)

    def select(self, t, rng):
        max(self.counts[:1], self.counts[1:2])[0] += 1 + t % 3
        return int(self.counts.sum()) % 2


class ChangedMeanwhile(Base):
    def __init__(self, arms, horizon):
        super().__init__(arms, horizon)
        self.counts = np.zeros(arms)

    def step(self):
        self.counts += 1
        return 0

    def select(self, t, rng):
        return int((self.counts[:1] + self.step())[0]) % 2


class MarkedGenerator(Base):
    def select(self, t, rng):
        if t > 1500:
            rng.last_round = t
        return 0
