"""The Banditron: a Perceptron that is told only whether it was right.

Parameters: `labels` (K); `dimension` (d); `gamma` (γ), the chance of exploring.
Source: section 4.4.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.contextual.perceptron import Perceptron, perceptron
from bandits.engine.algorithm import Floats, HasGuess, Ints, Passage, Rng, implements
from bandits.engine.check_entry import CheckEntry
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy, HasGuess, rates="gamma")
class Banditron(NamedTuple):
    gamma: float
    classifier: Perceptron
    best_guess: Ints  # This round's ŷ.

    def select(self, t: int, x: Floats, rng: Rng) -> int:
        self.best_guess[0] = self.classifier.select(t, x, rng)
        if rng.random() < self.gamma:
            return int(rng.random() * len(self.classifier.W))
        return int(self.best_guess[0])

    @property
    def indices(self) -> Floats:
        return self.classifier.label_scores

    def update(self, x: Floats, predicted: int, reward: float) -> None:
        guess = self.best_guess[0]
        if reward > 0:
            p = (1 - self.gamma) * (predicted == guess) + self.gamma / len(self.classifier.W)
            self.classifier.add_to_row(predicted, 1 / p, x)
        self.classifier.add_to_row(guess, -1.0, x)


def banditron(labels: int, dimension: int, gamma: float) -> Banditron:
    return Banditron(float(gamma), perceptron(labels, dimension), np.zeros(1, dtype=np.int64))


BANDITRON_STEPS = Passage(
    "The Banditron",
    r"""
    - Start with $W = 0$. Find the label $\hat{y}$ with the largest entry in $Wx$, and break ties at
      random.
    - With probability $γ$ predict a label at random, and otherwise predict $\hat{y}$. So label $i$
      has the probability $p_i = γ/K$, plus $1 - γ$ if it is $\hat{y}$.
    - If the prediction $i$ was right, add $x/p_i$ to row $i$ of $W$.
    - Right or wrong, take $x$ from row $\hat{y}$.
    """,
    letters=r"""
    - $γ$: the probability of exploring
    - $W$: the weights, a matrix with a row for each label
    - $\hat{y}$: the label with the best score
    - $p_i$: the probability of predicting label $i$
    """,
    code=[Banditron],
)


_TIES = [{"ties": slice(1)}, {"ties": slice(-1, None)}]  # To the first label, or to the last.

CHECKS = [CheckEntry("banditron", "labels", "th-banditron", forms=_TIES, late=0)]
