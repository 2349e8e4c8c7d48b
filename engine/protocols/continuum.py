"""Stochastic bandits whose arms are the points of the cube [0, 1]^d, with Bernoulli rewards."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage


class PointPolicy(Protocol):
    def select(self, t: int, x: Floats, rng: Rng) -> None:
        """Write the point to play in round t."""

    def update(self, reward: float) -> None:
        """Learn the reward of the point just played, and of no other."""


class Surface(Protocol):
    def mean_at(self, x: Floats) -> float:
        """The mean reward of the point."""


@compiled
class ContinuumGame(NamedTuple):
    """Scores the sum of the gaps played, whose mean is the pseudo-regret."""

    player: PointPolicy
    surface: Surface
    best_mean: float
    x: Floats
    regret: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.player.select(t, self.x, player_rng)
        mean = self.surface.mean_at(self.x)
        self.player.update(1.0 if world_rng.random() < mean else 0.0)
        self.regret[0] += self.best_mean - mean

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.regret[0]


CONTINUUM_RULES = Passage(
    "Lipschitz bandits",
    r"""
    - Every point $x$ of the cube $[0, 1]^d$ is an arm. The mean reward is an unknown $L$-Lipschitz
      function of $x$, in the sup norm.
    - In each of $n$ rounds the player picks a point, and sees a reward of 0 or 1 with that mean.
    - A point's gap is how much less its mean is than the largest. The pseudo-regret is the mean sum
      of the gaps played.
    """,
    letters=r"""
    - $d$: the dimension
    - $x$: a point
    - $L$: the Lipschitz constant: the mean changes by at most $L$ times the distance
    """,
)
