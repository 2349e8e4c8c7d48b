"""Zooming on [0, 1]: keep the line covered by the confidence balls of a few active arms.

An arm with T pulls has the radius r = √(2 ln n / (T + 1)), and covers the points whose mean must
be within r of its own. An uncovered point becomes active. The largest mean + 2r is played.

Parameters: `lipschitz` (L); `n`, the horizon; a `bonus`, in radii; the `cover` of a ball, in radii.
Source: section 6.4, quoting Kleinberg, Slivkins and Upfal.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasTotals, Ints, Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.continuum import PointPolicy
from bandits.engine.user_io.errors import InputError

_MOST_ARMS = 10**7


@implements(PointPolicy, HasTotals)
class Zooming(NamedTuple):
    level: float  # 2 ln n
    bonus: float
    cover: float  # A ball's half-width on the line, for a radius of 1.
    points: Floats
    reaches: Floats  # Each ball's half-width. Its ends are not in it.
    pulls: Floats
    totals: Floats
    indices: Floats
    active: Ints  # How many arms are.
    played: Ints

    def select(self, t: int, x: Floats, rng: Rng) -> None:
        if self.active[0] == 0:
            self.activate(rng.random())
            self.cover_between(0.0, 1.0)
        self.played[0] = random_argmax(self.indices[: self.active[0]], rng)
        x[0] = self.points[self.played[0]]

    def update(self, reward: float) -> None:
        arm = self.played[0]
        self.pulls[arm] += 1
        self.totals[arm] += reward
        before = self.reaches[arm]
        self.refresh(arm)
        self.cover_between(self.points[arm] - before, self.points[arm] - self.reaches[arm])
        self.cover_between(self.points[arm] + self.reaches[arm], self.points[arm] + before)

    def refresh(self, arm: int) -> None:
        radius = sqrt(self.level / (self.pulls[arm] + 1))
        self.reaches[arm] = self.cover * radius
        self.indices[arm] = self.totals[arm] / max(1.0, self.pulls[arm]) + self.bonus * radius

    def activate(self, x: float) -> None:
        self.points[self.active[0]] = x
        self.refresh(self.active[0])
        self.active[0] += 1

    def cover_between(self, start: float, end: float) -> None:
        x = max(0.0, start)
        while x <= min(1.0, end):
            covered_to = x
            for arm in range(self.active[0]):
                if self.points[arm] - self.reaches[arm] < x:
                    covered_to = max(covered_to, self.points[arm] + self.reaches[arm])
            if covered_to == x:
                self.activate(x)
            x = covered_to


def zooming(lipschitz: float, n: int, bonus: float = 2, cover: float = 1) -> Zooming:
    level = 2 * log(max(2, n))
    room = 2 + int(lipschitz / cover * sqrt((n + 1) / level))  # Arms are a half-width apart.
    if room > _MOST_ARMS:
        raise InputError("Zooming might need more arms than fit in memory. Lower -n or lipschitz.")
    active, played = np.zeros((2, 1), dtype=np.int64)
    points, reaches, pulls, totals, indices = np.zeros((5, room))
    arms = points, reaches, pulls, totals, indices
    return Zooming(level, float(bonus), cover / lipschitz, *arms, active, played)


ZOOMING_STEPS = Passage(
    "Zooming",
    r"""
    - An active arm has the radius $r = \sqrt{2 \ln n/(T + 1)}$, and covers the points within $r/L$
      of it. Start with one at a random point.
    - While some point of [0, 1] is uncovered, make the leftmost such point an active arm.
    - Play the active arm whose sample mean plus $2r$ is largest; an arm that was never played has
      the mean 0. Its radius shrinks. Go to step 2.
    """,
    letters=r"""
    - $T$: an arm's number of plays
    - $r$: its confidence radius
    """,
    code=[Zooming],
)
