"""Exp4: exponential weights over experts, with or without mixing.

The advice has a row for each expert, which is a distribution over the arms.

Parameters: `experts` (N); `eta` (η), the rate; `gamma` (γ), the mixing; `anytime`, for η/√t.
Source: section 4.2.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import MayBeAnytime, WeightsByExpert, implements
from bandits.engine.check_entry import GAMMA, CheckEntry
from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy, WeightsByExpert, MayBeAnytime, rates="eta gamma")
class Exp4(NamedTuple):
    eta: float
    anytime: bool  # The rate is then η_t = eta / √t.
    gamma: float
    estimated_losses: Floats  # Of the experts.
    q: Floats

    def select(self, t: int, advice: Floats, rng: Rng) -> int:
        # The survey's box makes q_t at the end of round t - 1, with that round's rate.
        eta = self.eta / sqrt(max(1, t - 1)) if self.anytime else self.eta
        exponential_weights(self.estimated_losses, -eta, self.q)
        # Drawing an expert, then its arm, is a draw from p_t that spares computing all of p_t.
        if self.gamma > 0 and rng.random() < self.gamma:
            return int(rng.random() * advice.shape[1])
        return _follow(advice[draw(self.q, rng)], rng)

    def chance_of(self, advice: Floats, arm: int) -> float:
        """The arm's entry in p_t."""
        advised = 0.0
        for j in range(len(self.q)):
            advised += self.q[j] * advice[j, arm]
        return float((1 - self.gamma) * advised + self.gamma / advice.shape[1])

    def update(self, advice: Floats, arm: int, reward: float) -> None:
        estimated_loss = (1 - reward) / self.chance_of(advice, arm)
        for j in range(len(self.q)):
            self.estimated_losses[j] += advice[j, arm] * estimated_loss


@compiled
def _follow(advice: Floats, rng: Rng) -> int:
    """As `draw`, but it stops at the arm drawn, which pays when there are hundreds."""
    remaining, arm = rng.random(), 0
    for i in range(len(advice)):
        if advice[i] > 0:
            remaining, arm = remaining - advice[i], i
            if remaining < 0:
                break
    return arm


def exp4(experts: int, eta: float, gamma: float = 0, anytime: bool = False) -> Exp4:
    return Exp4(float(eta), anytime, float(gamma), np.zeros(experts), np.full(experts, 1 / experts))


EXP4_STEPS = Passage(
    "Exp4",
    r"""
    - Start with $\tilde{Y}_j = 0$ for every expert.
    - In each round, weight the experts by $q_j ∝ \exp(-η \tilde{Y}_j)$, summing to 1. With a
      falling rate, round $t$ uses $η_{t-1}$, and round 1 is uniform.
    - Pool their advice: $p_i = (1 - γ) Σ_j q_j ξ_{j,i} + γ/K$. Draw an arm $i$ from $p$, and see
      its loss $ℓ$.
    - Estimate that arm's loss by $ℓ/p_i$, and the others' by 0. So add $ξ_{j,i}\,ℓ/p_i$ to each
      $\tilde{Y}_j$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $γ$: the share of uniform play, which is 0 without mixing
    - $q_j$: the weight of expert $j$
    - $ξ_{j,i}$: the probability that expert $j$ gives to arm $i$ in this round
    - $p_i$: the probability of arm $i$ in this round
    - $\tilde{Y}_j$: the estimate of expert $j$'s total loss
    """,
    code=[Exp4],
)


CHECKS = [
    CheckEntry("exp4", "experts", "th-exp4", covers="exp4"),
    CheckEntry("exp4-anytime", "experts", "th-exp4", "anytime"),
    CheckEntry("exp4-mixing", "experts", "th-exp4-mixing", free=[GAMMA]),
]
