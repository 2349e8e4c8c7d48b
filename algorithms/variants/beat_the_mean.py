"""Beat the Mean: successive elimination on wins against a random survivor.

This version plays in sweeps. All survivors have then met the same mix of opponents, so the duels
against an arm that is dropped need not be erased.

Parameters: `arms` (K); `level` (L), the logarithm in the margin.
Source: section 7.3.
"""

from math import sqrt
from typing import NamedTuple

from bandits.algorithms.variants.survivors import Survivors, survivors
from bandits.engine.algorithm import Passage, Rng, implements
from bandits.engine.protocols.dueling import Duelist


@implements(Duelist)
class BeatTheMean(NamedTuple):
    """After T sweeps, an arm goes if it has √(T · level) fewer wins than the leader."""

    level: float
    left: Survivors

    def select_pair(self, t: int, rng: Rng) -> tuple[int, int]:
        arm = self.left.next_arm(t, rng)
        return arm, int(self.left.order[int(rng.random() * self.left.alive[0])])

    def update(self, arm: int, won: float) -> None:
        if self.left.ends_sweep(arm, won):
            self.left.drop_those_behind(sqrt(self.left.sweeps[0] * self.level))

    def settled(self) -> bool:
        return bool(self.left.alive[0] == 1)


def beat_the_mean(arms: int, level: float) -> BeatTheMean:
    return BeatTheMean(float(level), survivors(arms))


BEAT_THE_MEAN_STEPS = Passage(
    "Beat the Mean",
    r"""
    - Start with every arm as a survivor.
    - In a sweep, each survivor in turn duels a survivor drawn at random, which may be itself. Only
      the first of the two is credited with a win.
    - After $T$ sweeps, drop each arm that has over $\sqrt{T \ln(Kn^2)}$ fewer wins than the leader.
    - Once one arm is left, it duels itself to the end.
    """,
    letters=r"- $T$: the number of sweeps so far",
    code=[BeatTheMean],
)
