"""A stochastic game that also checks the player's confidence set in every round."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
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
