"""A game that also adds up those terms of a bound that depend on the run."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.playing.loop import Game


class Onlooker(Protocol):
    def add_terms(self, sums: Floats) -> None:
        """Add the terms of the round just played. It may read the game, and never changes it."""


@compiled
class Watched(NamedTuple):
    """Scores what the game does, and then the sums."""

    game: Game
    onlooker: Onlooker
    sums: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.game.play_round(t, player_rng, world_rng)
        self.onlooker.add_terms(self.sums)

    def width(self) -> int:
        return self.game.width() + len(self.sums)

    def measure(self, t: int, row: Floats) -> None:
        self.game.measure(t, row)
        for k in range(len(self.sums)):
            row[len(row) - len(self.sums) + k] = self.sums[k]
