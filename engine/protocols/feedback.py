"""The other kinds of feedback of section 3.4.5.

Each wraps the player of an `AdversarialGame`, shares that game's `gains`, and passes on to the
player only those that the rules allow.
"""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.lesson import Passage

LABELS_LEFT, ASKED = range(2)


class Observer(Protocol):
    def select(self, t: int, rng: Rng) -> int:
        """The arm to pull in round t."""

    def see(self, arm: int, reward: float) -> None:
        """Learn one arm's reward in the round just played. It need not be the arm pulled."""


class Asker(Observer, Protocol):
    def wants_label(self, rng: Rng) -> bool:
        """Whether to spend a label on this round."""


@compiled
class GraphFeedback(NamedTuple):
    """A pull shows the gains of the arm's neighbours, among which it counts itself."""

    player: Observer
    graph: Floats
    gains: Floats

    def select(self, t: int, rng: Rng) -> int:
        return self.player.select(t, rng)

    def update(self, arm: int, reward: float) -> None:
        for i in range(len(self.gains)):
            if self.graph[arm, i]:
                self.player.see(i, self.gains[i])


@compiled
class LabelEfficientFeedback(NamedTuple):
    """The player sees nothing unless it asks, and is refused once its labels are spent."""

    player: Asker
    shows_every_arm: bool
    gains: Floats
    labels: Ints  # The labels left; and whether one was spent on this round.

    def select(self, t: int, rng: Rng) -> int:
        arm = self.player.select(t, rng)
        self.labels[ASKED] = self.labels[LABELS_LEFT] > 0 and self.player.wants_label(rng)
        return arm

    def update(self, arm: int, reward: float) -> None:
        if self.labels[ASKED]:
            self.labels[LABELS_LEFT] -= 1
            for i in range(len(self.gains)):
                if self.shows_every_arm or i == arm:
                    self.player.see(i, self.gains[i])


GRAPH_RULES = Passage(
    "Feedback graphs",
    r"""
    - The arms are the nodes of an undirected graph that the player knows. A pull also shows the
      losses of the arm's neighbours.
    """,
    letters=r"""
    - $α$: the graph's independence number: the most arms of which no two are neighbours
    """,
)


LABEL_RULES = Passage(
    "A budget of labels",
    r"""
    - Here the player sees nothing of a round unless it asks for a label, which it may do in $m$
      rounds at most.
    - A full label shows every arm's loss. A bandit label shows only the loss of the arm pulled.
    """,
    letters=r"- $m$: the budget of labels",
)


REVEALING_RULES = Passage(
    "Partial monitoring with a revealing action",
    r"""
    - In each of $n$ rounds, one of two outcomes is chosen in secret.
    - The player guesses one of them, loses 1 if it is wrong, and sees nothing. Or it takes a third
      action, which always loses 1 and reveals the outcome.
    - The pseudo-regret is the player's mean total loss, less that of the better fixed guess.
    """,
)
