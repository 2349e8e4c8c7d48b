"""Thompson sampling: pull the arm whose posterior draw is the largest.

Parameters: `arms` (K).
Source: section 2.4.6.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasLaw, HasPosterior, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import random_argmax


@implements(Policy, HasPosterior, HasLaw)
class Thompson(NamedTuple):
    """Uniform priors. A reward x in [0, 1] counts as a success with probability x."""

    successes: Floats
    failures: Floats
    draws: Floats
    coin: Floats  # Tossed in `select`, as `update` is given no randomness.

    def select(self, t: int, rng: Rng) -> int:
        for i in range(len(self.draws)):
            self.draws[i] = rng.beta(1 + self.successes[i], 1 + self.failures[i])
        self.coin[0] = rng.random()
        return random_argmax(self.draws, rng)

    @property
    def law(self) -> Floats:
        return chance_of_largest(np.array(list(map(posterior, self.successes, self.failures))))

    def update(self, arm: int, reward: float) -> None:
        if self.coin[0] < reward:
            self.successes[arm] += 1
        else:
            self.failures[arm] += 1


_GRID = (np.arange(200) + 0.5) / 200


@lru_cache(maxsize=8192)
def posterior(successes: float, failures: float) -> Floats:
    """The mass that Beta(1 + successes, 1 + failures) puts on each cell of a grid."""
    density = _GRID**successes * (1 - _GRID) ** failures
    return np.asarray(density / density.sum())


def chance_of_largest(masses: Floats) -> Floats:
    """P(draw i is the largest) = ∫ f_i Π_{j≠i} F_j. The last two axes are arms and cells."""
    below = masses.cumsum(axis=-1) - masses / 2 + 1e-300
    chances = (masses / below * below.prod(axis=-2, keepdims=True)).sum(axis=-1)
    return np.asarray(chances / chances.sum(axis=-1, keepdims=True))


def thompson(arms: int) -> Thompson:
    return Thompson(np.zeros(arms), np.zeros(arms), np.zeros(arms), np.zeros(1))


THOMPSON_STEPS = Passage(
    "Thompson sampling",
    r"""
    - Start with $S_i = F_i = 0$ for every arm.
    - In each round, draw for each arm a number from the Beta law with the parameters $1 + S_i$ and
      $1 + F_i$. Pull the arm $i$ with the largest draw.
    - Toss a coin whose chance of heads is the reward. On heads add 1 to $S_i$, and on tails add 1
      to $F_i$.
    """,
    letters=r"- $S_i$, $F_i$: the successes and failures of arm $i$",
    code=[Thompson],
)


CHECKS = [CheckEntry("thompson", title="Thompson sampling", rank=4, alias=(r"thomp?son|\bts\b", 6))]
