"""Robust UCB: UCB on a truncated mean, for rewards with E|X|^(1+ε) ≤ u.

Parameters: `arms` (K); `epsilon` (ε) and `u`, of the moment; `width`, the factor on the bonus;
    `room`, for the rewards that may be truncated later.
Source: section 2.4.7.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import index_steps
from bandits.engine.algorithm import Floats, IndexedArms, Ints, Policy, Rng, compiled, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.limits import MAX_HORIZON

_LAST_LEVEL = 2 * log(MAX_HORIZON)
_MOST_DOUBTFUL = 10**7


@compiled
class TruncatedTotals(NamedTuple):
    """Each arm's total, less the rewards whose expiry the level has passed.

    The level only grows, so a reward is dropped once and for good. Only those that could expire
    within the longest horizon are remembered, and they are few.
    """

    totals: Floats
    arms: Ints
    rewards: Floats
    expiries: Floats
    size: Ints
    soonest: Floats

    def add(self, arm: int, reward: float, expiry: float) -> None:
        self.totals[arm] += reward
        if expiry < _LAST_LEVEL:
            self.remember(arm, reward, expiry)

    def remember(self, arm: int, reward: float, expiry: float) -> None:
        slot = self.size[0]
        if slot == len(self.arms):
            raise OverflowError("Robust UCB met far more large rewards than their moment allows.")
        self.arms[slot], self.rewards[slot], self.expiries[slot] = arm, reward, expiry
        self.size[0], self.soonest[0] = slot + 1, min(self.soonest[0], expiry)

    def truncate(self, level: float) -> None:
        if level <= self.soonest[0]:
            return
        size, self.size[0], self.soonest[0] = self.size[0], 0, inf
        for slot in range(size):
            if level > self.expiries[slot]:
                self.totals[self.arms[slot]] -= self.rewards[slot]
            else:
                self.remember(self.arms[slot], self.rewards[slot], self.expiries[slot])


@implements(Policy, IndexedArms)
class RobustUCB(NamedTuple):
    """With p = 1 + ε and L = 2 ln t, an arm's j-th reward counts as 0 if |X|^p > uj / L.

    The index is the mean of what is left, plus width × u^(1/p) (L / T)^(ε/p).
    """

    epsilon: float
    u: float
    width: float
    pulls: Floats
    radii: Floats  # Each arm's bonus at L = 1.
    kept: TruncatedTotals
    indices: Floats

    def select(self, t: int, rng: Rng) -> int:
        level = 2 * log(t)
        self.kept.truncate(level)
        growth = level ** (self.epsilon / (1 + self.epsilon))
        for i in range(len(self.pulls)):
            self.indices[i] = inf
            if self.pulls[i] > 0:
                self.indices[i] = self.kept.totals[i] / self.pulls[i] + self.radii[i] * growth
        return random_argmax(self.indices, rng)

    def update(self, arm: int, reward: float) -> None:
        self.pulls[arm] += 1
        p, allowance = 1 + self.epsilon, self.u * self.pulls[arm]
        self.radii[arm] = self.width * allowance ** (1 / p) / self.pulls[arm]
        self.kept.add(arm, reward, allowance / max(abs(reward) ** p, 1e-200))


def robust_ucb(arms: int, epsilon: float, u: float, room: float, width: float = 4) -> RobustUCB:
    """`room` is for the rewards that may expire: see `room_for`."""
    if room > _MOST_DOUBTFUL:
        raise InputError("Robust UCB would store too many large rewards. Raise u, or lower -n.")
    slots = int(room)
    kept = TruncatedTotals(
        np.zeros(arms),
        np.zeros(slots, dtype=np.int64),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(1, dtype=np.int64),
        np.full(1, inf),
    )
    pulls, radii, indices = np.zeros((3, arms))
    return RobustUCB(float(epsilon), float(u), float(width), pulls, radii, kept, indices)


def room_for(arms: int, moment_over_u: float) -> float:
    """An arm's expected number of rewards with |X|^p > uj / L is at most L E|X|^p / u.

    By Bernstein's inequality, this much room is too little with probability under exp(-100).
    """
    return 1.25 * arms * _LAST_LEVEL * moment_over_u + 600


ROBUST_UCB_STEPS = index_steps(
    "Robust UCB",
    r"""
    a truncated mean plus $4u^{1/p} (L/T_i)^{ε/p}$, with $L = 2 \ln t$. In that mean, the arm's
    $j$-th reward $X$ counts as 0 if $|X|^p > uj/L$.
    """,
    r"""
    - $X$: a reward
    - $ε$, $u$: the known bound on a moment is $\mathbb{E}|X|^{1+ε} ≤ u$
    - $p$: that moment's order, $1 + ε$
    - $L$: the confidence level, a multiple of $\ln t$
    """,
    code=[RobustUCB],
)
