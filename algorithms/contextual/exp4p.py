"""Exp4.P: Exp3.P's optimistic estimates and uniform exploration, carried over to experts.

The survey names it without defining it. This version inherits the proof of Theorem 3.2, provided
that one of the M experts is uniform: with probability 1 - δ, its regret over T rounds is at most
5.15 √(TK ln(M/δ)).

Parameters: the `panel` of experts; `arms` (K); `rounds` (T); `delta` (δ), the risk.
Source: section 4.2.
"""

from math import log, sqrt
from typing import Any, NamedTuple, Protocol

import numpy as np

from bandits.engine.algorithm import Floats, HasDistribution, Passage, Rng, compiled, implements
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.protocols.contextual import ContextualPolicy


class ExpertSet(Protocol):
    """Experts with exponential weights. One with structure need not list its experts."""

    def expert_count(self) -> float:
        """The number of experts, M."""

    def pool_advice(self, signal: Any, p: Floats) -> None:
        """Write the weighted mean of the experts' advice."""

    def credit(self, signal: Any, amounts: Floats) -> None:
        """Add to each expert's log weight the mean, under its advice, of the arms' amounts."""


@compiled
class ListedExperts(NamedTuple):
    """Any experts at all. The signal is their advice, a row for each."""

    log_weights: Floats
    q: Floats

    def expert_count(self) -> float:
        return float(len(self.q))

    def pool_advice(self, advice: Floats, p: Floats) -> None:
        exponential_weights(self.log_weights, 1.0, self.q)
        for i in range(len(p)):
            p[i] = 0.0
            for j in range(len(self.q)):
                p[i] += self.q[j] * advice[j, i]

    def credit(self, advice: Floats, amounts: Floats) -> None:
        for j in range(len(self.q)):
            for i in range(len(amounts)):
                self.log_weights[j] += advice[j, i] * amounts[i]


@implements(ContextualPolicy, HasDistribution)
class Exp4P(NamedTuple):
    panel: ExpertSet
    rounds: float
    delta: float
    tuning: Floats  # β, η and γ.
    p: Floats
    amounts: Floats

    def tune_to_panel(self) -> None:
        M, T, K = self.panel.expert_count(), self.rounds, len(self.p)
        self.tuning[0] = sqrt(log(M / self.delta) / (T * K))
        self.tuning[1] = 0.95 * sqrt(log(M) / (T * K))
        self.tuning[2] = min(1.0, 1.05 * sqrt(K * log(M) / T))

    def select(self, t: int, signal: Any, rng: Rng) -> int:
        gamma = self.tuning[2]
        self.panel.pool_advice(signal, self.p)
        for i in range(len(self.p)):
            self.p[i] = (1 - gamma) * self.p[i] + gamma / len(self.p)
        return draw(self.p, rng)

    def update(self, signal: Any, arm: int, reward: float) -> None:
        beta, eta = self.tuning[0], self.tuning[1]
        for i in range(len(self.p)):
            gain = reward if i == arm else 0.0
            self.amounts[i] = eta * (gain + beta) / self.p[i]
        self.panel.credit(signal, self.amounts)


def listed_experts(experts: int) -> ListedExperts:
    return ListedExperts(np.zeros(experts), np.zeros(experts))


def exp4p(panel: ExpertSet, arms: int, rounds: int, delta: float) -> Exp4P:
    """It is tuned to the panel as it stands. Call `tune_to_panel` again if the panel grows."""
    player = Exp4P(panel, float(rounds), float(delta), np.zeros(3), np.zeros(arms), np.zeros(arms))
    player.tune_to_panel()
    return player


EXP4P_STEPS = Passage(
    "Exp4.P",
    r"""
    - Start with $\tilde{G}_j = 0$ for every expert. One of them must be uniform.
    - In each round, weight the experts by $q_j ∝ \exp(η \tilde{G}_j)$, summing to 1.
    - Draw an arm with probabilities $p_i = (1 - γ) Σ_j q_j ξ_{j,i} + γ/K$, and see its loss $ℓ$.
    - Estimate the gains by $\tilde{g}_i = (1 - ℓ + β)/p_i$ for the arm pulled, and $β/p_i$ for the
      others. Add $Σ_i ξ_{j,i} \tilde{g}_i$ to each $\tilde{G}_j$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $γ$: the share of uniform play, cut off at 1
    - $β$: the bias, which makes the estimates optimistic
    - $q_j$: the weight of expert $j$
    - $ξ_{j,i}$: the probability that expert $j$ gives to arm $i$ in this round
    - $p_i$: the probability of arm $i$ in this round
    - $\tilde{g}_i$: the estimate of arm $i$'s gain
    - $\tilde{G}_j$: the estimate of expert $j$'s total gain
    """,
    code=[Exp4P],
)
