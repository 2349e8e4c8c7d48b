"""Finite sets of actions in R^d, a row for each, and adversaries with linear losses on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.numerics.probability import draw, random_argmax
from bandits.engine.numerics.shapes import check_shapes
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.timetables import switching_at


def cube(d: int) -> Floats:
    return np.array(list(product([-1.0, 1.0], repeat=d)))


def cloud(count: int, d: int, rng: Rng) -> Floats:
    """Gaussian points, stretched unevenly and moved off centre."""
    return (rng.normal(size=(count, d)) + rng.normal(size=d)) @ rng.normal(size=(d, d))


def embedded(actions: Floats, extra: int, rng: Rng) -> Floats:
    """The same actions, turned at random in a space with more dimensions, which they don't span."""
    d = actions.shape[1]
    return np.asarray(actions @ np.linalg.qr(rng.normal(size=(d + extra, d)))[0].T)


@compiled
class LinearOpponent(NamedTuple):
    """Picks each round's loss vector from a list: at random, or the worst for the last action."""

    losses: Floats  # A row for each loss vector, a column for each action.
    chances: Floats  # A row for each phase, a column for each loss vector.
    ends: Ints  # The last round of each phase.
    adaptive: bool
    harm: Floats  # What each loss vector would have cost the last action.
    mean_gains: Floats  # A row for each phase.
    means: Floats  # This round's.

    def assign(self, t: int, gains: Floats, rng: Rng) -> None:
        phase = 0
        while t > self.ends[phase]:
            phase += 1
        row = random_argmax(self.harm, rng) if self.adaptive else draw(self.chances[phase], rng)
        for x in range(len(gains)):
            gains[x], self.means[x] = 1 - self.losses[row, x], self.mean_gains[phase, x]

    def observe(self, arm: int, gain: float) -> None:
        for row in range(len(self.harm)):
            self.harm[row] = self.losses[row, arm]


@dataclass(frozen=True, eq=False)
class LinearAdversary(Adversary):
    actions: Floats = field(kw_only=True)
    dimension: int = field(kw_only=True)  # Of the actions' span.
    largest_loss: float = field(kw_only=True)  # In absolute value.


def linear_adversary(
    actions: Floats,
    vectors: ArrayLike,
    chances: ArrayLike | None = None,
    switches: Sequence[int] = (),
) -> LinearAdversary:
    """Draws loss vectors with these chances, moving to their next row after each switch.

    With no chances it is adaptive, and picks the vector that is worst for the last action.
    """
    losses = np.ascontiguousarray(np.asarray(vectors, dtype=float) @ actions.T)
    adaptive = chances is None
    table = np.zeros((1, len(losses))) if adaptive else np.array(chances, dtype=float, ndmin=2)
    check_shapes(phases=len(switches) + 1, vectors=len(losses), chances=(table, "phases vectors"))
    phases = switching_at(table, switches)
    dimension = int(np.linalg.matrix_rank(actions))
    mean_gains, replies = 1 - table @ losses, losses[losses.argmax(axis=0)].mean(axis=0)

    def opponent(_: object) -> LinearOpponent:
        harm, means = np.zeros(len(losses)), np.zeros(len(actions))
        return LinearOpponent(losses, table, phases.ends, adaptive, harm, mean_gains, means)

    return LinearAdversary(
        len(actions),
        opponent,
        {"family": "linear", "actions": len(actions), "dimension": dimension, "adaptive": adaptive},
        schedule=None if adaptive else lambda n: (mean_gains, phases.rounds_in_each(n)),
        noisy=bool(((table > 0) & (table < 1)).any()),
        reward_range=(1 - losses.max(), 1 - losses.min()),
        idle_rate=float(replies.mean() - replies.min()),
        actions=actions,
        dimension=dimension,
        largest_loss=float(np.abs(losses).max()),
    )
