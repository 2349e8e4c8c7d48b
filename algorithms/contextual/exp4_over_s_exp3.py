"""The forecaster of Theorem 4.5: Exp4 with mixing, whose experts are themselves learning.

There is one S-Exp3 for each context set, and each round brings a context from every set.

Parameters: the `outer` Exp4; the sets' `sizes` (|S_θ|); `arms` (K); `inner_etas`, their rates.
Source: section 4.2.1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bandits.algorithms.contextual.exp4 import EXP4_STEPS, Exp4
from bandits.algorithms.contextual.s_exp3 import S_EXP3_STEPS, SExp3
from bandits.engine.algorithm import Floats, Ints, Passage, Rng, implements
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy)
class Exp4OverSExp3(NamedTuple):
    outer: Exp4
    inner_etas: Floats
    inner_losses: Floats  # By set, context and arm.
    advice: Floats

    def expert_for(self, theta: int) -> SExp3:
        """A view of one expert's state. Its distribution is its row of the advice."""
        return SExp3(self.inner_etas[theta], self.inner_losses[theta], self.advice[theta])

    def select(self, t: int, contexts: Ints, rng: Rng) -> int:
        for theta in range(len(contexts)):
            self.expert_for(theta).recommend(contexts[theta])
        return self.outer.select(t, self.advice, rng)

    def update(self, contexts: Ints, arm: int, reward: float) -> None:
        # The arm came from Exp4's distribution, so that is what the experts must divide by.
        probability = self.outer.chance_of(self.advice, arm)
        for theta in range(len(contexts)):
            self.expert_for(theta).learn_from(contexts[theta], arm, reward, probability)
        self.outer.update(self.advice, arm, reward)


def exp4_over_s_exp3(
    outer: Exp4, sizes: Sequence[int], arms: int, inner_etas: Sequence[float]
) -> Exp4OverSExp3:
    check_shapes(sizes=(sizes, "context_sets"), inner_etas=(inner_etas, "context_sets"))
    losses, advice = np.zeros((len(sizes), max(sizes), arms)), np.zeros((len(sizes), arms))
    return Exp4OverSExp3(outer, np.array(inner_etas, dtype=float), losses, advice)


EXP4_OVER_S_EXP3_STEPS = Passage(
    "Exp4 over S-Exp3",
    r"""
    - Keep one S-Exp3 for each context set. In each round, its distribution for its own context is
      an expert's advice.
    - Draw the arm by Exp4 with mixing, over these experts.
    - Update Exp4. Update every S-Exp3 too, dividing the loss by Exp4's probability for the arm.
    """,
    code=[Exp4OverSExp3],
    uses=[EXP4_STEPS, S_EXP3_STEPS],
)
