"""Exponential weights under full information: `update` is called for every arm, played or not.

Parameters: `arms` (K); `eta` (η), the learning rate.
Source: section 3.4.5.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasDistribution, Passage, Policy, Rng, implements
from bandits.engine.numerics.probability import draw, exponential_weights


@implements(Policy, HasDistribution, rates="eta")
class Hedge(NamedTuple):
    eta: float
    losses: Floats
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        exponential_weights(self.losses, -self.eta, self.p)
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        self.losses[arm] += 1 - reward


def hedge(arms: int, eta: float) -> Hedge:
    return Hedge(float(eta), np.zeros(arms), np.full(arms, 1 / arms))


HEDGE_STEPS = Passage(
    "Hedge",
    r"""
    - In each round, draw an action with probabilities $p_i ∝ \exp(-η L_i)$.
    - When the losses are shown, add each action's to its $L_i$, which starts at 0.
    """,
    letters=r"""
    - $η$: the learning rate
    - $p_i$: the probability of action $i$ in this round
    - $L_i$: the sum of its losses that were shown
    """,
    code=[Hedge],
)
