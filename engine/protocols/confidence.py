"""A stochastic game that also checks the player's confidence set in every round."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.protocols.finite import Policy, RewardLaw

REGRET, STRAIN = 0, 1  # The columns of the score.


class Optimist(Policy, Protocol):
    def strain(self, t: int, candidate: Floats) -> float:
        """The factor by which round t's confidence set must be scaled to just hold the candidate.

        The game asks this of the true parameter, so it must change nothing in the player.
        """


@compiled
class ConfidenceGame(NamedTuple):
    """Scores the sum of the gaps played, and the largest strain so far."""

    player: Optimist
    law: RewardLaw
    gaps: Floats
    truth: Floats
    score: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.score[STRAIN] = max(self.score[STRAIN], self.player.strain(t, self.truth))
        arm = self.player.select(t, player_rng)
        self.player.update(arm, self.law.pull(arm, world_rng))
        self.score[REGRET] += self.gaps[arm]

    def width(self) -> int:
        return 2

    def measure(self, t: int, row: Floats) -> None:
        row[REGRET], row[STRAIN] = self.score[REGRET], self.score[STRAIN]


LINEAR_STOCHASTIC_RULES = Passage(
    "Stochastic linear bandits",
    r"""
    - The actions are known vectors of length 1 in $d$ dimensions. A vector $θ$ is hidden.
    - In each of $n$ rounds the player picks an action $x$, and earns $θ · x$ plus $σ$-subgaussian
      noise. It sees only that sum.
    - An action's gap is how much less its mean is than the best. The regret is the sum of the gaps
      played.
    """,
    letters=r"""
    - $d$: the dimension
    - $x$: an action
    - $θ$: the hidden vector
    - $σ$: the scale of the noise, whose tails are no heavier than a Gaussian's with this deviation
    """,
)


GAUSSIAN_PROCESS_RULES = Passage(
    "Gaussian-process bandits",
    r"""
    - The mean rewards $f$ of $K$ points are drawn once from a Gaussian process with mean 0. The
      player knows its covariance matrix, the kernel.
    - In each of $n$ rounds the player picks a point $x$, and sees $f(x)$ plus Gaussian noise.
    - A point's gap is $\max f - f(x)$. The regret is the sum of the gaps played.
    """,
    letters=r"""
    - $K$: the number of points
    - $f(x)$: the mean reward of point $x$
    - $x$: a point
    - $σ$: the deviation of the noise
    """,
)
