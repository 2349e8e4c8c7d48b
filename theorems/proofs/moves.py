"""Records a player's moves, and tests that they are drawn as the player says."""

from typing import Any, NamedTuple

import numpy as np

import bandits.theorems.declarations as b


@b.compiled
class RecordedPlayer(NamedTuple):
    """A player on K arms, with its last arm and reward."""

    player: b.Policy
    move: b.Floats

    def select(self, t: int, rng: b.Rng) -> int:
        return self.player.select(t, rng)

    def update(self, arm: int, reward: float) -> None:
        self.move[0], self.move[1] = arm, reward
        self.player.update(arm, reward)


@b.compiled
class RecordedContextualPlayer(NamedTuple):
    """The same for chapter 4's players, whether they pull arms or only recommend them."""

    player: b.AnyPlayer
    move: b.Floats

    def select(self, t: int, signal: Any, rng: b.Rng) -> Any:
        return self.player.select(t, signal, rng)

    def update(self, signal: Any, arm: int, reward: float) -> None:
        self.move[0], self.move[1] = arm, reward
        self.player.update(signal, arm, reward)

    def recommend(self, context: int) -> Any:
        return self.player.recommend(context)

    def learn_from(self, context: int, arm: int, reward: float, probability: float) -> None:
        self.move[0], self.move[1] = arm, reward
        self.player.learn_from(context, arm, reward, probability)


@b.compiled
class Draws(NamedTuple):
    """How much more often each event happened than its probabilities said, and the variance."""

    surplus: b.Floats
    variance: b.Floats

    def event(self, k: int, chance: float, happened: float) -> None:
        self.surplus[k] += happened - chance
        self.variance[k] += chance * (1 - chance)

    def drawn(self, p: b.Floats, arm: int) -> None:
        """The last event is a draw of the favourite, which shows a bias that no one arm does."""
        favourite = 0
        for i in range(len(p)):
            self.event(i, p[i], 1.0 if i == arm else 0.0)
            if p[i] > p[favourite]:
                favourite = i
        self.event(len(p), p[favourite], 1.0 if favourite == arm else 0.0)


def draws(arms: int) -> Draws:
    return Draws(np.zeros(arms + 1), np.zeros(arms + 1))


FAIR_DRAWS = b.Step(
    "fair draws",
    b.MARTINGALE,
    lambda v: tuple(v.draws),
    reason="The exact sums trust the player's probabilities, so its draws are tested against them.",
)
