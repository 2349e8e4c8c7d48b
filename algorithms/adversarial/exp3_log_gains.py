"""Exp3 on the gain estimate of section 3.4.2, which is optimistic only where gains are seen.

Parameters: `arms` (K); `eta` (η), the rate; `gamma` (γ), the mixing; `beta` (β), the optimism.
Source: section 3.4.2.
"""

from math import log1p
from typing import NamedTuple

from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS, Exp3P, exp3p
from bandits.engine.algorithm import Floats, HasLaw, Passage, Policy, Rng, implements


@implements(Policy, HasLaw, rates="beta")
class Exp3LogGains(NamedTuple):
    """The estimate is -ln(1 - βg/p) / β. It needs β < γ/K, the least that p can be."""

    weights: Exp3P  # Supplies the mixture of exponential weights and uniform play.
    beta: float

    def select(self, t: int, rng: Rng) -> int:
        return self.weights.select(t, rng)

    @property
    def law(self) -> Floats:
        return self.weights.p

    def update(self, arm: int, reward: float) -> None:
        estimate = -log1p(-self.beta * reward / self.weights.p[arm]) / self.beta
        self.weights.estimated_gains[arm] += estimate


def exp3_log_gains(arms: int, eta: float, gamma: float, beta: float) -> Exp3LogGains:
    return Exp3LogGains(exp3p(arms, eta, gamma, beta=0), float(beta))


LOG_GAINS_STEPS = Passage(
    "Exp3 on log gains",
    r"""
    - Draw the arm $i$ as Exp3.P does, and see its gain $g$.
    - Add $-\ln(1 - βg/p_i)/β$ to $\tilde{G}_i$, and leave the other arms alone.
    """,
    code=[Exp3LogGains],
    uses=[EXP3P_STEPS],
)
