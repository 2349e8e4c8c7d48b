"""INF with implicit exploration: a loss is divided by p + γ, and not by p.

That makes each estimate a little too low, and so unlikely ever to be far too high.

Parameters: the `learner`, an INF; `gamma` (γ).
Source: section 3.4.1 gives the result. The estimate is Kocák, Neu, Valko and Munos' (2014).
"""

from typing import NamedTuple

from bandits.algorithms.adversarial.inf import INF, INF_STEPS
from bandits.engine.algorithm import Floats, HasLaw, Passage, Policy, Rng, implements


@implements(Policy, HasLaw, rates="gamma")
class ImplicitExploration(NamedTuple):
    learner: INF
    gamma: float

    def select(self, t: int, rng: Rng) -> int:
        return self.learner.select(t, rng)

    @property
    def law(self) -> Floats:
        return self.learner.law

    def update(self, arm: int, reward: float) -> None:
        p = self.learner.descent.x[arm]
        self.learner.update(arm, 1 - (1 - reward) * p / (p + self.gamma))


IMPLICIT_STEPS = Passage(
    "INF with implicit exploration",
    r"- Play as INF does, but add $ℓ/(p_i + γ)$ to $\tilde{L}_i$ in place of $ℓ/p_i$.",
    letters=r"- $γ$: what keeps the estimates small, and a little too low",
    code=[ImplicitExploration],
    uses=[INF_STEPS],
)
