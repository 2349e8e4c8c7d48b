"""Stochastic bandits on [0, 1], for a player that commits to a whole stage of plays at a time.

Such a player needs only each point's total loss, so a stage costs the same however long it is.
"""

from collections.abc import Sequence
from itertools import count
from typing import Protocol

from bandits.engine.compiled import Rng
from bandits.engine.lesson import Passage


class StagedPlayer(Protocol):
    def propose(self, stage: int) -> tuple[Sequence[float], int]:
        """The points of this stage, counted from 1, and how many times to play each."""

    def learn(self, totals: Sequence[float], rng: Rng) -> None:
        """Learn each point's total loss in the stage just played."""


class StagedLosses(Protocol):
    def gap(self, x: float) -> float:
        """The mean loss at x, less the least mean loss."""

    def total_loss(self, x: float, plays: int, rng: Rng) -> float:
        """The sum of this many fresh losses at x."""


def play_in_stages(
    player: StagedPlayer, losses: StagedLosses, n: int, player_rng: Rng, world_rng: Rng
) -> float:
    """The sum of the gaps over n rounds. A stage plays its points in turn, and stops at round n."""
    regret, left = 0.0, n
    for stage in count(1):
        points, plays = player.propose(stage)
        if plays * len(points) >= left:
            break
        player.learn([losses.total_loss(x, plays, world_rng) for x in points], player_rng)
        regret += plays * sum(map(losses.gap, points))
        left -= plays * len(points)
    turns, extra = divmod(left, len(points))
    return regret + sum((turns + (i < extra)) * losses.gap(x) for i, x in enumerate(points))


LINE_RULES = Passage(
    "Stochastic bandits on a line",
    r"""
    - Every point $x$ of [0, 1] is an arm, with an unknown mean loss $μ(x)$.
    - In each of $n$ rounds the player picks a point, and sees a fresh loss in [0, 1] with that
      mean.
    - The pseudo-regret is the mean sum of $μ(x) - μ(x^*)$ over the points played.
    """,
    letters=r"""
    - $x$: a point
    - $μ(x)$: the mean loss there
    - $x^*$: the point with the least mean loss
    """,
)
