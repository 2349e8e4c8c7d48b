"""Improved UCB: guess the gap, halve the guess, and drop the arms that lag.

Parameters: `arms` (K); `horizon` (n); `power`, of the guess d in ln(nd²).
Source: section 2.4.3.
"""

from math import ceil, e, inf, log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasQuotas, Ints, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import random_argmax

_PHASE, _SURVIVORS, _TURN, _QUOTA = range(4)


@implements(Policy, HasQuotas)
class ImprovedUCB(NamedTuple):
    """Phase m guesses the gap d = 2^-m, and brings each survivor to 2 ln(nd²) / d² pulls."""

    horizon: float
    power: float
    pulls: Floats
    means: Floats  # -inf once an arm is dropped.
    queue: Ints  # The survivors come first, and take turns.
    state: Ints

    def select(self, t: int, rng: Rng) -> int:
        state = self.state
        if t == 1:  # Start anywhere, so that a phase cut short favours no position.
            state[_TURN] = int(rng.random() * len(self.queue))
            state[_QUOTA] = self.quota(0)
        state[_TURN] = state[_TURN] + 1 if state[_TURN] + 1 < state[_SURVIVORS] else 0
        while state[_SURVIVORS] > 1 and self.pulls[self.queue[state[_TURN]]] >= state[_QUOTA]:
            self.end_phase(rng)
        return int(self.queue[state[_TURN]])

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        self.means[arm] += (reward - self.means[arm]) / self.pulls[arm]

    @property
    def quotas(self) -> Floats:
        """The pulls that each arm must have before the next decision."""
        quota = self.state[_QUOTA] if self.state[_SURVIVORS] > 1 else inf
        return np.where(self.means > -inf, quota, 0.0)

    def level(self, phase: int) -> float:
        return log(self.horizon / 2.0 ** (self.power * phase))

    def quota(self, phase: int) -> int:
        return max(1, ceil(2 * self.level(phase) * 4.0**phase))

    def end_phase(self, rng: Rng) -> None:
        state, phase = self.state, self.state[_PHASE]
        radius = sqrt(self.level(phase) / (2 * state[_QUOTA]))
        leader, kept = random_argmax(self.means, rng), 0
        last = self.horizon / 4.0 ** (phase + 1) < e  # Then only the leader goes on.
        for position in range(state[_SURVIVORS]):
            arm = self.queue[position]
            lags = self.means[arm] + radius < self.means[leader] - radius
            if lags or (last and arm != leader):
                self.means[arm] = -inf
            else:
                self.queue[kept] = arm
                kept += 1
        state[_PHASE], state[_SURVIVORS], state[_TURN] = phase + 1, kept, int(rng.random() * kept)
        state[_QUOTA] = self.quota(phase + 1)


def improved_ucb(arms: int, horizon: int, power: float = 2) -> ImprovedUCB:
    queue, state = np.arange(arms, dtype=np.int64), np.array([0, arms, 0, 0], dtype=np.int64)
    return ImprovedUCB(float(horizon), float(power), np.zeros(arms), np.zeros(arms), queue, state)


IMPROVED_UCB_STEPS = Passage(
    "Improved UCB",
    r"""
    - Start with every arm as a survivor, and $d = 1$.
    - Pull the survivors in turn, until each has $T = ⌈2 \ln(nd^2)/d^2⌉$ pulls in all.
    - Drop each one whose sample mean trails the leader's by over $2\sqrt{\ln(nd^2)/(2T)}$.
    - Halve $d$. If $nd^2 < e$, keep only the leader. Go to step 2, or pull a lone survivor to the
      end.
    """,
    letters=r"- $d$: the present guess of the gap",
    code=[ImprovedUCB],
)


CHECKS = [CheckEntry("improved-ucb", needs_arrays=True)]
