"""Exp3: exponential weights on importance-weighted losses.

Parameters: `arms` (K); `eta` (η), the learning rate; `anytime`, for η_t = η/√t.
Source: section 3.1.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, LossWeights, MayBeAnytime, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import draw, exponential_weights


@implements(Policy, LossWeights, MayBeAnytime, rates="eta")
class Exp3(NamedTuple):
    eta: float
    anytime: bool  # The rate is then η_t = eta / √t.
    estimated_losses: Floats
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        # The survey's box makes p_t at the end of round t - 1, with that round's rate.
        eta = self.eta / sqrt(max(1, t - 1)) if self.anytime else self.eta
        exponential_weights(self.estimated_losses, -eta, self.p)
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        self.estimated_losses[arm] += (1 - reward) / self.p[arm]


def exp3(arms: int, eta: float, anytime: bool = False) -> Exp3:
    return Exp3(float(eta), anytime, np.zeros(arms), np.full(arms, 1 / arms))


EXP3_STEPS = Passage(
    "Exp3",
    r"""
    - Start with $\tilde{L}_i = 0$ for every arm.
    - In each round, draw an arm $i$ with probability $p_i ∝ \exp(-η \tilde{L}_i)$, and see its loss
      $ℓ$. With a falling rate, round $t$ uses $η_{t-1}$, and round 1 is uniform.
    - Add $ℓ/p_i$ to $\tilde{L}_i$, and leave the other arms alone. On average, that adds each arm's
      true loss.
    """,
    letters=r"""
    - $η$: the learning rate
    - $p_i$: the probability of pulling arm $i$ in this round
    - $\tilde{L}_i$: the estimate of arm $i$'s total loss
    """,
    code=[Exp3],
)


CHECKS = [CheckEntry("exp3", rank=5, covers="exp3", alias=("exp.?3", 8))]
