"""Discovery with probabilistic expert advice, from section 7.4.

The player asks an expert, who draws an item. Only the first sight of an interesting item counts.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.lesson import Passage

DULL = -1  # Stands for every item that is not interesting.


class Seeker(Protocol):
    def select(self, t: int, rng: Rng) -> int:
        """The expert to ask in round t."""

    def see(self, expert: int, item: int) -> None: ...


@compiled
class DiscoveryGame(NamedTuple):
    """Each expert draws uniformly from items of its own. Scores the interesting items found."""

    player: Seeker
    items: int  # That each expert has.
    starts: Ints  # Expert i's interesting items are numbered from starts[i] up to starts[i + 1].
    found: NDArray[np.bool_]
    missing: Floats  # For each expert, the interesting items not yet found.

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        expert = self.player.select(t, player_rng)
        item = self.starts[expert] + int(world_rng.random() * self.items)
        if item >= self.starts[expert + 1]:
            item = DULL
        elif not self.found[item]:
            self.found[item] = True
            self.missing[expert] -= 1
        self.player.see(expert, item)

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.starts[-1]
        for missing in self.missing:
            row[0] -= missing


DISCOVERY_RULES = Passage(
    "Discovery with expert advice",
    r"""
    - Each of $K$ experts draws items at random. Some items are interesting, and no two experts
      share one of those.
    - In each of $n$ rounds the player asks one expert, and sees the item drawn and whether it is
      interesting.
    - The player scores the distinct interesting items that it has seen. An expert's missing mass is
      its chance of giving a new one.
    """,
    letters=r"- $K$: the number of experts",
)
