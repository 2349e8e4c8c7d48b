"""S-Exp3: a separate Exp3 for each context.

It can also learn from arms that someone else draws, as in Theorem 4.3.

Parameters: `contexts` (|S|); `arms` (K); `eta` (η), the learning rate.
Source: section 4.1.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Passage, Rng, WeightsByContext, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy, WeightsByContext, rates="eta")
class SExp3(NamedTuple):
    eta: float
    estimated_losses: Floats  # A row for each context.
    p: Floats

    def recommend(self, context: int) -> Floats:
        exponential_weights(self.estimated_losses[context], -self.eta, self.p)
        return self.p

    def learn_from(self, context: int, arm: int, reward: float, probability: float) -> None:
        self.estimated_losses[context, arm] += (1 - reward) / probability

    def select(self, t: int, context: int, rng: Rng) -> int:
        return draw(self.recommend(context), rng)

    def update(self, context: int, arm: int, reward: float) -> None:
        self.learn_from(context, arm, reward, self.p[arm])


def s_exp3(contexts: int, arms: int, eta: float) -> SExp3:
    return SExp3(float(eta), np.zeros((contexts, arms)), np.full(arms, 1 / arms))


S_EXP3_STEPS = Passage(
    "S-Exp3",
    r"""
    - Start with $\tilde{L}_{s,i} = 0$ for every context and arm.
    - In a round with the context $s$, draw an arm $i$ with probability
      $p_i ∝ \exp(-η \tilde{L}_{s,i})$, and see its loss $ℓ$.
    - Add $ℓ/p_i$ to $\tilde{L}_{s,i}$. If someone else drew the arm, divide by their probability
      for it instead.
    """,
    letters=r"""
    - $η$: the learning rate
    - $p_i$: the probability of arm $i$ in this round
    - $\tilde{L}_{s,i}$: the estimate of arm $i$'s total loss in context $s$
    """,
    code=[SExp3],
)


CHECKS = [CheckEntry("s-exp3", "contexts", "th-context-simple", alias=(r"\bs.?exp.?3", 7))]
