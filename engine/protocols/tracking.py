"""The adversarial game, scored against the best sequence of arms with at most S switches."""

from math import inf
from typing import NamedTuple

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.vectors import largest
from bandits.engine.protocols.finite import AdversarialGame


@compiled
class TrackingGame(NamedTuple):
    """The best sequence is found by dynamic programming as the game goes, so no history is kept."""

    game: AdversarialGame
    # Row s, column i: the largest regret against a sequence that has switched at most s times
    # and is now on arm i.
    regrets: Floats
    pulled: Floats  # The game's pull counts as of the last round.

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.game.play_round(t, player_rng, world_rng)
        gains, earned = self.game.gains, 0.0
        for i in range(len(gains)):
            earned += gains[i] * (self.game.pulls[i] - self.pulled[i])
            self.pulled[i] = self.game.pulls[i]
        with_fewer_switches = -inf
        for s in range(len(self.regrets)):
            best = largest(self.regrets[s])
            for i in range(len(gains)):
                kept = max(self.regrets[s, i], with_fewer_switches)
                self.regrets[s, i] = kept + gains[i] - earned
            with_fewer_switches = best

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = largest(self.regrets[-1])


SWITCHING_RULES = Passage(
    "Switching strategies",
    r"""
    - Here the player is compared with a sequence of arms, and not with one arm: the best in
      hindsight among those that switch at most $S$ times.
    """,
    letters=r"- $S$: the number of switches allowed",
)
