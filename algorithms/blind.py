"""Players that learn nothing: they draw every round from one distribution.

Parameters: `arms` (K); or, for the oracle, the arms' `means` (μ).
Source: none; these are controls of ours.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import FixedDistribution, Floats, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import draw


@implements(Policy, FixedDistribution)
class Blind(NamedTuple):
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        pass


def uniform(arms: int) -> Blind:
    return Blind(np.full(arms, 1 / arms))


def oracle(means: Floats) -> Blind:
    """A player who is told the means: the negative control for lower bounds."""
    best = means == means.max()
    return Blind(best / best.sum())


UNIFORM_STEPS = Passage(
    "Uniform play",
    r"- In each round, pull an arm at random, and ignore its reward.",
    code=[Blind],
)


CHECKS = [CheckEntry("uniform", title="uniform play", rank=8, degenerate=True)]
