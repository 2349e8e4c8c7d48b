"""Successive Elimination: drop an arm once its interval is below another's.

Parameters: `arms` (K); `epsilon` (ε), the accuracy; `delta` (δ); a `scale` on the radius.
Source: section 7.2.
"""

from math import log, sqrt
from typing import NamedTuple

from bandits.algorithms.variants.survivors import Survivors, survivors
from bandits.engine.algorithm import Floats, HasQuotas, Passage, Rng, compiled, implements
from bandits.engine.protocols.stopping import StoppingPolicy


@compiled
def radius(pulls: float, arms: int, delta: float) -> float:
    return sqrt(log(5.0 * arms * pulls * pulls / delta) / pulls)


@implements(StoppingPolicy, HasQuotas)
class SuccessiveElimination(NamedTuple):
    epsilon: float
    delta: float
    scale: float  # Of the radius. The guarantee is for 1.
    left: Survivors

    def select(self, t: int, rng: Rng) -> int:
        return self.left.next_arm(t, rng)

    def update(self, arm: int, reward: float) -> None:
        if self.left.ends_sweep(arm, reward) and not self.settled():
            pulls = float(self.left.sweeps[0])
            width = 2 * self.scale * radius(pulls, len(self.left.order), self.delta)
            self.left.drop_those_behind(width * pulls)
            if width <= self.epsilon:  # The leader is good enough.
                while not self.settled():
                    self.left.drop(self.left.extreme(-1.0))

    def settled(self) -> bool:
        return bool(self.left.alive[0] == 1)

    @property
    def quotas(self) -> Floats:
        """The pulls that each arm must have before the next decision."""
        return self.left.quotas(self.left.sweeps[0] + 1)

    def recommend(self) -> int:
        return self.left.leader()


def successive_elimination(
    arms: int, epsilon: float, delta: float, scale: float = 1
) -> SuccessiveElimination:
    return SuccessiveElimination(float(epsilon), float(delta), float(scale), survivors(arms))


ELIMINATION_STEPS = Passage(
    "Successive Elimination",
    r"""
    - Start with every arm as a survivor. In a sweep, pull each survivor once.
    - After $T$ sweeps, drop each arm whose sample mean trails the leader's by over $2a(T)$.
    - Stop once one arm is left, or $2a(T) ≤ ε$. Name the leader.
    """,
    letters=r"- $a(T)$: the confidence radius after $T$ sweeps, $\sqrt{\ln(5KT^2/δ)/T}$",
    code=[SuccessiveElimination],
)
