"""Discretisation: cut the cube into M^d cells, and treat their centres as arms.

Parameters: the K-armed `player`; its `points`, the centres of cells with `side` (M) to a side.
Source: section 6.4.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage, Policy, Rng, implements
from bandits.engine.protocols.continuum import PointPolicy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.engine.user_io.limits import MAX_ARMS


def cell_centres(side: int, d: int) -> Floats:
    if side**d > MAX_ARMS:
        raise InputError(
            f"A grid of {count(side)}^{d} cells is too large: the most is {count(MAX_ARMS)}. "
            "Lower -n, d or the slope."
        )
    return np.ascontiguousarray((np.indices((side,) * d).reshape(d, -1).T + 0.5) / side)


@implements(PointPolicy)
class OnPoints(NamedTuple):
    """Any K-armed player, whose arms are these K points."""

    player: Policy
    points: Floats
    last_arm: Ints

    def select(self, t: int, x: Floats, rng: Rng) -> None:
        self.last_arm[0] = self.player.select(t, rng)
        for i in range(len(x)):
            x[i] = self.points[self.last_arm[0], i]

    def update(self, reward: float) -> None:
        self.player.update(self.last_arm[0], reward)


def on_points(player: Policy, points: Floats) -> OnPoints:
    return OnPoints(player, points, np.zeros(1, dtype=np.int64))


ON_POINTS_STEPS = Passage(
    "Discretisation",
    r"""
    - Cut the cube into $K = M^d$ equal cells. Treat their centres as $K$ arms, and hand these to a
      player for finitely many arms.
    """,
    letters=r"""
    - $M$: the number of cells along a side
    - $K$: the number of cells
    """,
    code=[cell_centres, OnPoints],
)
