"""The multiclass Perceptron, from section 4.4. It is told the true label.

Parameters: `labels` (K); `dimension` (d).
Source: section 4.4.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, LinearClassifier, Passage, Rng, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.multiclass import SupervisedClassifier


@implements(SupervisedClassifier, LinearClassifier)
class Perceptron(NamedTuple):
    W: Floats  # A row for each label.
    label_scores: Floats

    def select(self, t: int, x: Floats, rng: Rng) -> int:
        for i in range(len(self.W)):
            score = 0.0
            for j in range(len(x)):
                score += self.W[i, j] * x[j]
            self.label_scores[i] = score
        return random_argmax(self.label_scores, rng)

    def correct_to(self, x: Floats, predicted: int, label: int) -> None:
        if predicted != label:
            self.add_to_row(label, 1.0, x)
            self.add_to_row(predicted, -1.0, x)

    def add_to_row(self, label: int, multiple: float, x: Floats) -> None:
        for j in range(len(x)):
            self.W[label, j] += multiple * x[j]


def perceptron(labels: int, dimension: int) -> Perceptron:
    return Perceptron(np.zeros((labels, dimension)), np.zeros(labels))


PERCEPTRON_STEPS = Passage(
    "The Perceptron",
    r"""
    - Start with $W = 0$. Predict the label $\hat{y}$ with the largest entry in $Wx$, and break ties
      at random.
    - After a mistake, add $x$ to the true label's row of $W$, and take $x$ from row $\hat{y}$.
    """,
    letters=r"""
    - $W$: the weights, a matrix with a row for each label
    - $\hat{y}$: the label with the best score
    """,
    code=[Perceptron],
)
