"""Online classification, from section 4.4. The examples repeat, and labels count from 0."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.protocols.contextual import ContextualPolicy


class SupervisedClassifier(Protocol):
    def select(self, t: int, x: Floats, rng: Rng) -> int:
        """The label predicted for x."""

    def correct_to(self, x: Floats, predicted: int, label: int) -> None:
        """Learn the true label."""


@compiled
class SupervisedGame(NamedTuple):
    """The true label is revealed after each prediction. Scores the number of mistakes."""

    player: SupervisedClassifier
    features: Floats
    labels: Ints
    mistakes: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        example = (t - 1) % len(self.labels)
        x, label = self.features[example], self.labels[example]
        predicted = self.player.select(t, x, player_rng)
        self.player.correct_to(x, predicted, label)
        self.mistakes[0] += predicted != label

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.mistakes[0]


@compiled
class RightOrWrongGame(NamedTuple):
    """The only feedback is a reward of 1 for the right label. Scores the number of mistakes."""

    player: ContextualPolicy
    features: Floats
    labels: Ints
    mistakes: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        example = (t - 1) % len(self.labels)
        predicted = self.player.select(t, self.features[example], player_rng)
        reward = 1.0 if predicted == self.labels[example] else 0.0
        self.player.update(self.features[example], predicted, reward)
        self.mistakes[0] += 1 - reward

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.mistakes[0]


MULTICLASS_RULES = Passage(
    "Multiclass prediction",
    r"""
    - In each of $n$ rounds the player sees a vector $x$ of length 1, and predicts one of $K$
      labels. The examples may be any sequence.
    - With bandit feedback it learns only whether it was right. With full information it learns the
      true label $y$.
    - It is scored by its number of mistakes.
    """,
    letters=r"""
    - $K$: the number of labels
    - $d$: the number of features
    - $x$, $y$: the round's example, and its true label
    """,
)
