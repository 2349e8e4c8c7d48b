"""Stochastic linear bandits: the actions are unit vectors x, whose reward is θ·x plus noise."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.protocols.confidence import ConfidenceGame, Optimist
from bandits.environments.arms import Arms, gaussian
from bandits.environments.contextual.reward_tables import check_size

_TIE = 1e-12  # Relative to the largest gap. Anything smaller is rounding.


@dataclass(frozen=True, eq=False)
class LinearArms:
    family: str
    actions: Floats
    theta: Floats
    rewards: Arms

    @property
    def arms(self) -> int:
        return len(self.actions)

    @property
    def d(self) -> int:
        return len(self.theta)

    @property
    def least_gap(self) -> float:
        gaps = self.rewards.gaps
        return float(gaps[gaps > _TIE * gaps.max()].min(initial=inf))

    def game(self, new_player: Callable[[], Optimist]) -> ConfidenceGame:
        law, gaps = self.rewards.law, self.rewards.gaps
        return ConfidenceGame(new_player(), law, gaps, self.theta, np.zeros(2))

    def describe(self) -> dict[str, object]:
        shape = {"family": self.family, "arms": self.arms, "theta": self.theta}
        return {**shape, "least_gap": self.least_gap, "sigma": self.rewards.sigma}


def linear_arms(
    family: str, points: Floats, towards: Floats, length: float, noise: float
) -> LinearArms:
    """The points are scaled to length 1, and θ to the length given. The noise is Gaussian."""
    actions = np.ascontiguousarray(points / np.linalg.norm(points, axis=1, keepdims=True))
    theta = towards * (length / np.linalg.norm(towards))
    return LinearArms(family, actions, theta, gaussian(actions @ theta, noise))


def along_the_axes(rewards: Arms) -> LinearArms:
    """K ordinary arms are the K unit vectors, and θ holds their means."""
    check_size(arms=rewards.arms, dimensions=rewards.arms)
    return LinearArms("own", np.eye(rewards.arms), rewards.means, rewards)
