"""Exp3.P: optimistic gain estimates, mixed with uniform exploration.

Parameters: `arms` (K); `eta` (η), the rate; `gamma` (γ), the mixing; `beta` (β), the bias.
Source: section 3.2.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, GainWeights, Passage, Policy, Rng, implements
from bandits.engine.check_entry import MIXING_STAGES, CheckEntry, Constant, Shape
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.setting import Parameter


@implements(Policy, GainWeights, rates="eta gamma beta")
class Exp3P(NamedTuple):
    eta: float
    gamma: float
    beta: float
    estimated_gains: Floats
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        exponential_weights(self.estimated_gains, self.eta, self.p)
        for i in range(len(self.p)):
            self.p[i] = (1 - self.gamma) * self.p[i] + self.gamma / len(self.p)
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        for i in range(len(self.p)):
            gain = reward if i == arm else 0.0
            self.estimated_gains[i] += (gain + self.beta) / self.p[i]


def exp3p(arms: int, eta: float, gamma: float, beta: float) -> Exp3P:
    return Exp3P(float(eta), float(gamma), float(beta), np.zeros(arms), np.full(arms, 1 / arms))


EXP3P_STEPS = Passage(
    "Exp3.P",
    r"""
    - Start with $\tilde{G}_i = 0$ for every arm.
    - In each round, let $w_i ∝ \exp(η \tilde{G}_i)$, summing to 1. Draw an arm with probabilities
      $p_i = (1 - γ) w_i + γ/K$, and see its gain $g$.
    - Add $(g + β)/p_i$ to $\tilde{G}_i$ for the arm pulled, and $β/p_i$ for every other arm.
    """,
    letters=r"""
    - $η$: the learning rate
    - $γ$: the share of uniform play
    - $β$: the bias, which makes the estimates optimistic
    - $w_i$: the weight of arm $i$
    - $p_i$: the probability of pulling arm $i$ in this round
    - $\tilde{G}_i$: the estimate of arm $i$'s total gain
    - $g$, $ℓ$: an arm's gain and its loss in one round
    """,
    code=[Exp3P],
)


CHECKS = [
    CheckEntry("exp3p", alias=(r"exp.?3.?p\b", 7), fallback=True),
    CheckEntry(
        "exp3-auer",
        variant_of="exp3-gains",
        equivalent=True,
        title="Auer's Exp3 on gains",
        new=lambda s: exp3p(s.K, s["gamma"] / s.K, s["gamma"], beta=0),
        parameters=[Parameter("gamma", 0.1, "", above=0, at_most=1)],
        free=[Constant("gamma", 0.005, 0.9)],
        diagnostic=[],
        stages=[MIXING_STAGES[0], [Shape(2, 2500)], *MIXING_STAGES[1:3]],  # γ may be small.
        fallback=True,
    ),
]
