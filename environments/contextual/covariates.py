"""Bernoulli arms whose means zigzag in a covariate x, which is uniform on [0, 1] or is time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.instance import Limits
from bandits.engine.protocols.contextual import ContextualPolicy, PopulationGame


@compiled
class Zigzags(NamedTuple):
    """Each arm's mean runs up and down around 1/2, a K-th of a period behind the last arm's."""

    arms: int
    height: float  # From trough to crest.
    periods: int
    step: float  # By which x grows in a round; or 0, to draw it afresh.
    latest: Floats

    def mean_at(self, x: float, arm: int) -> float:
        phase = self.periods * x + arm / self.arms
        return 0.5 + self.height * (abs(2 * (phase - int(phase)) - 1) - 0.5)

    def next_context(self, rng: Rng) -> float:
        self.latest[0] = self.latest[0] + self.step if self.step else rng.random()
        return float(self.latest[0])

    def reward_at(self, x: float, arm: int, rng: Rng) -> float:
        return 1.0 if rng.random() < self.mean_at(x, arm) else 0.0


@dataclass(frozen=True)
class Covariates:
    arms: int
    height: float
    periods: int
    step: float = 0

    @property
    def slope(self) -> float:
        return 2 * self.height * self.periods

    @property
    def lead(self) -> float:
        """Of each x's best arm over 1/2, on average. The worst arm trails 1/2 by as much."""
        return self.height * (1 - 1 / self.arms) / 2

    def game(self, new_player: Callable[[], ContextualPolicy]) -> PopulationGame:
        before = np.array([-self.step / 2])
        means = Zigzags(self.arms, self.height, self.periods, float(self.step), before)
        return PopulationGame(new_player(), means, 0.5 - self.lead, np.zeros(1))

    def pseudo_regret_limits(self, n: int) -> Limits:
        least_loss = n * (0.5 - self.lead)
        return Limits(-least_loss, n - least_loss, 2 * n * self.lead, n * self.lead)

    def describe(self) -> dict[str, object]:
        return {"family": "zigzags", **vars(self)}
