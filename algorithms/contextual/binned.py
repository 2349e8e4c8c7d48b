"""Bandits with a covariate in [0, 1]: cut the line into equal bins, and treat each as a context.

Parameters: the `player`, for finitely many contexts; the number of `bins` (M).
Source: section 4.5.
"""

from typing import NamedTuple

from bandits.engine.algorithm import Passage, Rng, implements
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy)
class Binned(NamedTuple):
    player: ContextualPolicy
    bins: int

    def select(self, t: int, x: float, rng: Rng) -> int:
        return self.player.select(t, int(x * self.bins), rng)

    def update(self, x: float, arm: int, reward: float) -> None:
        self.player.update(int(x * self.bins), arm, reward)


BINNED_STEPS = Passage(
    "Binning",
    r"""
    - Cut [0, 1] into $M$ equal bins. Hand the bin that holds $x$, as the context, to a player for
      finitely many contexts.
    """,
    letters=r"- $M$: the number of bins",
    code=[Binned],
)
