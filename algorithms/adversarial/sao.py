"""SAO: deactivate arms that look bad, keep testing them, and switch to Exp3.P if a test fails.

This is Algorithm 1 of Bubeck and Slivkins, "The best of both worlds", with its equation numbers.

Parameters: `log_beta` (ln β), the confidence; the `fallback` Exp3.P; `watchful`, to raise alarms.
Source: section 3.4.4.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS, Exp3P
from bandits.engine.algorithm import Floats, HasLaw, Ints, Passage, Policy, Rng, implements
from bandits.engine.check_entry import LAW_STAGES, CheckEntry, Shape
from bandits.engine.numerics.probability import draw

ROUND, ALARM = range(2)


@implements(Policy, HasLaw)
class SAO(NamedTuple):
    log_beta: float
    watchful: bool  # False only in the negative control, which never raises the alarm.
    fallback: Exp3P
    clock: Ints  # The current round; and the round of the alarm, or 0.
    estimated_gains: Floats  # Importance-weighted.
    gains: Floats
    pulls: Floats
    tau: Floats  # The round in which each arm was deactivated, or inf.
    q: Floats  # Its probability in that round.
    p: Floats

    def select(self, t: int, rng: Rng) -> int:
        if self.clock[ALARM]:
            return self.fallback.select(t, rng)
        self.clock[ROUND] = t
        active, left = 0, 1.0
        for i in range(len(self.p)):  # (16)
            if self.tau[i] < inf:
                self.p[i] = self.q[i] * self.tau[i] / t
                left -= self.p[i]
            else:
                active += 1
        for i in range(len(self.p)):
            if self.tau[i] == inf:
                self.p[i] = left / active
        return draw(self.p, rng)

    @property
    def law(self) -> Floats:
        return self.fallback.p if self.clock[ALARM] else self.p

    def update(self, arm: int, reward: float) -> None:
        if self.clock[ALARM]:
            self.fallback.update(arm, reward)
            return
        self.estimated_gains[arm] += reward / self.p[arm]
        self.gains[arm] += reward
        self.pulls[arm] += 1
        t, best = float(self.clock[ROUND]), -inf
        for i in range(len(self.p)):
            if self.tau[i] == inf:
                best = max(best, self.estimated_gains[i])
        for i in range(len(self.p)):
            deficit = (best - self.estimated_gains[i]) / t
            if self.tau[i] == inf and deficit > 6 * self.width(t):  # (12)
                self.tau[i], self.q[i] = t, self.p[i]
            if self.watchful and (self.means_disagree(i, t) or self.gap_has_moved(i, deficit)):
                self.clock[ALARM] = self.clock[ROUND]

    def width(self, t: float) -> float:
        x = len(self.p) * self.log_beta / t
        return sqrt(4 * x + 5 * x * x)

    def means_disagree(self, i: int, t: float) -> bool:
        """(13): on a stochastic arm, the weighted mean and the sample mean are close."""
        if self.pulls[i] == 0:
            return False
        difference = abs(self.estimated_gains[i] / t - self.gains[i] / self.pulls[i])
        excess = difference - sqrt(2 * self.log_beta / self.pulls[i])
        if excess <= 0:
            return False
        arms, active_for = len(self.p), min(self.tau[i], t)
        variance = arms * active_for / t**2
        if active_for < t:
            variance += (t - active_for) / (self.q[i] * active_for * t)
        jumps = arms * self.log_beta / active_for
        return bool(excess > sqrt(4 * variance * self.log_beta + 5 * jumps**2))

    def gap_has_moved(self, i: int, deficit: float) -> bool:
        """(14) and (15): a deactivated arm should look about as bad as it did then."""
        tau = self.tau[i]
        if tau == inf:
            return False
        return deficit <= 2 * self.width(tau) or (tau > 1 and deficit > 10 * self.width(tau - 1))


def sao(log_beta: float, fallback: Exp3P, watchful: bool = True) -> SAO:
    arms, clock = len(fallback.p), np.zeros(2, dtype=np.int64)
    estimated_gains, gains, pulls, q, p = np.zeros((5, arms))
    tau = np.full(arms, inf)
    return SAO(float(log_beta), watchful, fallback, clock, estimated_gains, gains, pulls, tau, q, p)


SAO_STEPS = Passage(
    "SAO",
    r"""
    - Start with every arm active. In round $t$, an arm that was deactivated has $p_i = q_i u_i/t$,
      and the active arms share the rest equally.
    - Draw an arm $i$ from $p$, see its gain $g$, and add $g/p_i$ to $H_i$. For every arm, let $D_i$
      be how far $H_i/t$ lies below the best active arm's.
    - With $z = K \ln β/t$, let $W(t) = \sqrt{4z + 5z^2}$. Deactivate each active arm with
      $D_i > 6W(t)$, and keep $u_i = t$ and $q_i = p_i$.
    - Raise the alarm if an arm that was deactivated has $D_i ≤ 2W(u_i)$ or $D_i > 10W(u_i - 1)$.
    - Raise it too if $H_i/t$ and an arm's sample mean differ by over
      $\sqrt{2 \ln β/T_i} + \sqrt{4v \ln β + 5(K \ln β/a)^2}$. Here $a = \min(u_i, t)$ and
      $v = Ka/t^2 + (t - a)/(q_i a t)$.
    - After an alarm, play Exp3.P for good.
    """,
    letters=r"""
    - $β$: the confidence parameter
    - $H_i$: the importance-weighted total gain of arm $i$
    - $D_i$: its deficit
    - $T_i$: the number of pulls of arm $i$ so far
    - $u_i$, $q_i$: the round in which it was deactivated, or $∞$; and its probability then
    - $W(t)$, $z$, $a$, $v$: the width of a confidence interval, and its parts
    """,
    code=[SAO],
    uses=[EXP3P_STEPS],
)


CHECKS = [CheckEntry("sao", stages=[LAW_STAGES[0], [Shape(2, 30_000)]], late=0)]
