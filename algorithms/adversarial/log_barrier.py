"""The log-barrier forecaster, which pays only for how far each loss is from the arm's usual one.

An arm's guess m is the mean of the losses seen from it. The estimate of a loss vector is m, plus
(loss - m)/p for the arm that was pulled. Then p minimises η (past estimates + m)·p - Σ ln p_i.

Parameters: `arms` (K); `eta` (η), the learning rate; `centred`, or else every guess is 0.
Source: section 3.4.2. This is Wei and Luo's (2018) algorithm, with a simpler guess than their
    reservoir sample, and no correction term.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasDistribution, Passage, Policy, Rng, implements
from bandits.engine.numerics.probability import draw


@implements(Policy, HasDistribution, rates="eta")
class LogBarrier(NamedTuple):
    eta: float
    centred: bool
    pulls: Floats
    guesses: Floats
    foreseen: Floats  # The sum of the past estimates, plus the guess.
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        """p_i = 1 / (c + η (foreseen_i - the least)). Newton's steps raise c until Σ p = 1."""
        least, c, mass = inf, 1.0, inf
        for total in self.foreseen:
            least = min(least, total)
        while mass > 1 + 1e-12:
            mass, slope = 0.0, 0.0
            for i in range(len(self.p)):
                self.p[i] = 1 / (c + self.eta * (self.foreseen[i] - least))
                mass, slope = mass + self.p[i], slope + self.p[i] ** 2
            c += mass * (mass - 1) / slope  # For 1/mass, which is concave and nearly straight.
        return draw(self.p, rng)

    def update(self, arm: int, reward: float) -> None:
        surprise = 1 - reward - self.guesses[arm]
        self.foreseen[arm] += surprise / self.p[arm]
        self.pulls[arm] += 1
        self.guesses[arm] += self.centred * surprise / self.pulls[arm]
        for i in range(len(self.p)):
            self.foreseen[i] += self.guesses[i]


def log_barrier(arms: int, eta: float, centred: bool = True) -> LogBarrier:
    pulls, guesses, foreseen = np.zeros((3, arms))
    return LogBarrier(float(eta), centred, pulls, guesses, foreseen, np.full(arms, 1 / arms))


LOG_BARRIER_STEPS = Passage(
    "The log-barrier forecaster",
    r"""
    - Start with $\tilde{L}_i = 0$ and $m_i = 0$ for every arm.
    - In each round, let $p_i = 1/(C + η (\tilde{L}_i + m_i))$, with the one $C$ that makes these
      positive and sum to 1. Draw an arm $i$ from $p$, and see its loss $ℓ$.
    - Add every arm's guess to its estimate, and a further $(ℓ - m_i)/p_i$ for the arm pulled.
    - Set $m_i$ to the mean of the losses seen from that arm.
    """,
    letters=r"""
    - $η$: the learning rate
    - $m_i$: the guess of arm $i$'s next loss
    - $C$: the number that normalises $p$
    - $p_i$: the probability of pulling arm $i$ in this round
    - $\tilde{L}_i$: the estimate of arm $i$'s total loss
    """,
    code=[LogBarrier],
)
