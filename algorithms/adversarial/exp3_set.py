"""Exp3 on a feedback graph: each loss seen, over the chance of seeing it.

Parameters: the `graph`, as a matrix of neighbours; `eta` (η), the learning rate.
Source: section 3.4.5.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasDistribution, Passage, Rng, implements
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.numerics.vectors import dot
from bandits.engine.protocols.feedback import Observer


@implements(Observer, HasDistribution, rates="eta")
class Exp3Set(NamedTuple):
    eta: float
    graph: Floats  # 1 where two arms are neighbours, and on the diagonal.
    estimated_losses: Floats
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        exponential_weights(self.estimated_losses, -self.eta, self.p)
        return draw(self.p, rng)

    def see(self, arm: int, reward: float) -> None:
        self.estimated_losses[arm] += (1 - reward) / dot(self.graph[arm], self.p)


def exp3_set(graph: Floats, eta: float) -> Exp3Set:
    check_shapes(graph=(graph, "arms arms"))
    arms = len(graph)
    return Exp3Set(float(eta), graph, np.zeros(arms), np.full(arms, 1 / arms))


EXP3_SET_STEPS = Passage(
    "Exp3-SET",
    r"""
    - Start with $\tilde{L}_i = 0$ for every arm.
    - In each round, draw an arm with probabilities $p_i ∝ \exp(-η \tilde{L}_i)$.
    - For each arm $i$ whose loss $ℓ$ is seen, add $ℓ/P_i$ to $\tilde{L}_i$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $p_i$: the probability of pulling arm $i$ in this round
    - $P_i$: the probability of seeing its loss: the sum of $p$ over arm $i$ and its neighbours
    - $\tilde{L}_i$: the estimate of arm $i$'s total loss
    """,
    code=[Exp3Set],
)
