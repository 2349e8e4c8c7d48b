"""Exp2.P: Exp2 with each estimated loss lowered by η xᵀP⁻¹x, a bound on its variance times η.

It does for Exp2 what Exp3.P does for Exp3: no action's estimate is then likely to be too high.

Parameters: the `learner`, an Exp2.
Source: section 5.6.2, quoting Bartlett, Dani, Hayes, Kakade, Rakhlin and Tewari. In this form, with
John's exploration, it is Zimmert and Lattimore's Algorithm 3.
"""

from typing import NamedTuple

from bandits.algorithms.linear.exp2 import EXP2_STEPS, Exp2
from bandits.engine.algorithm import Passage, Policy, Rng, implements


@implements(Policy)
class Exp2P(NamedTuple):
    learner: Exp2

    def select(self, t: int, rng: Rng) -> int:
        return self.learner.select(t, rng)

    def update(self, arm: int, reward: float) -> None:
        exp2 = self.learner
        exp2.update(arm, reward)
        # That left Cholesky's factor C of P in `moments`, and xᵀP⁻¹x is ‖C⁻¹x‖².
        factor, solved = exp2.moments, exp2.direction
        for x in range(len(exp2.p)):
            for i in range(len(solved)):
                rest = exp2.actions[x, i]
                for k in range(i):
                    rest -= factor[i, k] * solved[k]
                solved[i] = rest / factor[i, i]
                exp2.estimated_losses[x] -= exp2.eta * solved[i] ** 2


EXP2P_STEPS = Passage(
    "Exp2.P",
    r"""
    - Play a round of Exp2.
    - Then take $η\,x^\top P^{-1} x$ from every $\tilde{L}(x)$, so that the most uncertain estimates
      are lowered most.
    """,
    code=[Exp2P],
    uses=[EXP2_STEPS],
)
