"""Exp3.S: each round, every arm is handed a share of the total weight.

No arm's weight can then fall far behind, so an arm that turns good is soon played again.

Parameters: `arms` (K); `gamma` (γ), the mixing; `alpha` (α), the share.
Source: section 3.4.3.
"""

from math import e, exp
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasDistribution, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import draw


@implements(Policy, HasDistribution, rates="gamma")
class Exp3S(NamedTuple):
    gamma: float
    alpha: float
    weights: Floats  # Kept summing to 1.
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        for i in range(len(self.p)):
            self.p[i] = (1 - self.gamma) * self.weights[i] + self.gamma / len(self.p)
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        arms, total = len(self.p), 0.0
        self.weights[arm] *= exp(self.gamma / arms * reward / self.p[arm])
        for i in range(arms):
            self.weights[i] += e * self.alpha / arms
            total += self.weights[i]
        for i in range(arms):
            self.weights[i] /= total


def exp3s(arms: int, gamma: float, alpha: float) -> Exp3S:
    return Exp3S(float(gamma), float(alpha), np.full(arms, 1 / arms), np.full(arms, 1 / arms))


EXP3S_STEPS = Passage(
    "Exp3.S",
    r"""
    - Start with $w_i = 1/K$ for every arm.
    - In each round, draw an arm $i$ with probability $p_i = (1 - γ) w_i + γ/K$, and see its gain
      $g$.
    - Multiply $w_i$ by $\exp(γg/(Kp_i))$.
    - Add $eα/K$ to every arm's weight, and rescale the weights to sum to 1.
    """,
    letters=r"""
    - $γ$: the share of uniform play
    - $α$: the share of the weight that is handed round
    - $w_i$: the weight of arm $i$
    - $p_i$: the probability of pulling arm $i$ in this round
    """,
    code=[Exp3S],
)


CHECKS = [CheckEntry("exp3s", alias=(r"exp.?3.?s\b", 7))]
