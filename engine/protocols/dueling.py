"""Dueling bandits, from section 7.3: the player picks two arms, and learns only which won."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage

_STRIDE = 256


class Duelist(Protocol):
    def select_pair(self, t: int, rng: Rng) -> tuple[int, int]: ...

    def update(self, arm: int, won: float) -> None:
        """Learn whether the first arm of the pair won (1) or lost (0)."""

    def settled(self) -> bool:
        """Whether it will pick the same pair for ever."""


@compiled
class DuelingGame(NamedTuple):
    """Scores the sum of the best arm's advantages over the two arms that were picked."""

    player: Duelist
    advantages: Floats  # Arm i beats arm j with probability 1/2 + advantages[i, j].
    gaps: Floats
    regret: Floats

    def stride(self, t: int, last: int, player_rng: Rng, world_rng: Rng) -> int:
        end = min(last + 1, t + _STRIDE)
        for now in range(t, end):
            i, j = self.player.select_pair(now, player_rng)
            if self.player.settled():
                self.regret[0] += (last + 1 - now) * (self.gaps[i] + self.gaps[j])
                return last + 1
            self.player.update(i, 1.0 if world_rng.random() < 0.5 + self.advantages[i, j] else 0.0)
            self.regret[0] += self.gaps[i] + self.gaps[j]
        return end

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.regret[0]


DUELING_RULES = Passage(
    "Dueling bandits",
    r"""
    - There are $K$ arms. For each pair, one beats the other with a fixed, unknown probability, and
      a best arm is favoured against all the others.
    - In each of $n$ rounds the player picks two arms, and sees only which of them wins.
    - An arm's gap is the probability that the best arm beats it, less 1/2. The regret sums the gaps
      of both arms over the rounds.
    """,
    letters=r"- $K$: the number of arms",
)
