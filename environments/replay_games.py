"""A recording of gains, played under the protocols of expert advice and of semi-bandits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, compiled
from bandits.engine.instance import Limits
from bandits.engine.protocols.contextual import ContextualGame, ContextualPolicy, contextual_game
from bandits.engine.protocols.convex import BanditLearner
from bandits.engine.protocols.semi_bandit import SemiBanditGame
from bandits.environments.adversarial.replay import ReplayedTable
from bandits.environments.contextual.replay_contexts import RecordedWorld
from bandits.environments.contextual.reward_tables import check_size
from bandits.environments.linear.m_sets import MSets


@compiled
class FixedAdviceRegrets(NamedTuple):
    """The advice never changes, so the regret against an expert mixes those against the arms."""

    advice: Floats  # By expert and arm.
    gains: Floats  # By row and arm.
    regrets: Floats  # Against each arm.

    def add_play(self, row: int, arm: int) -> None:
        for i in range(len(self.regrets)):
            self.regrets[i] += self.gains[row, i] - self.gains[row, arm]

    def comparators(self) -> int:
        return len(self.advice)

    def write_regrets(self, row: Floats) -> None:
        for expert in range(len(self.advice)):
            row[expert] = 0.0
            for i in range(len(self.regrets)):
                row[expert] += self.advice[expert, i] * self.regrets[i]


@dataclass(frozen=True, eq=False)
class AdvisedReplay:
    """An expert devoted to each arm, and one who plays uniformly."""

    recording: ReplayedTable
    family: str = "replay"
    reward_range: tuple[float, float] = (0, 1)

    def __post_init__(self) -> None:
        check_size(experts=self.experts, arms=self.arms)

    @property
    def arms(self) -> int:
        return self.recording.arms

    @property
    def experts(self) -> int:
        return self.arms + 1

    @cached_property
    def advice(self) -> Floats:
        return np.vstack([np.eye(self.arms), np.full(self.arms, 1 / self.arms)])

    @cached_property
    def shown(self) -> Floats:
        return self.advice[None].copy()

    def game(self, new_player: Callable[[], ContextualPolicy]) -> ContextualGame:
        gains = self.recording.gains.table
        scorer = FixedAdviceRegrets(self.advice, gains, np.zeros(self.arms))
        return contextual_game(new_player(), RecordedWorld(gains, 1), self.shown, scorer)

    realised_game = game  # A recording's rewards are already drawn.

    def pseudo_regret_limits(self, n: int) -> Limits:
        return self.recording.limits_against(self.advice @ self.recording.gains.upto(n), n)

    def describe(self) -> dict[str, object]:
        return {**self.recording.describe(), "experts": self.experts}


@compiled
class RowByRow(NamedTuple):
    rows: Floats  # Of gains.

    def assign_means(self, t: int, means: Floats) -> None:
        row = (t - 1) % len(self.rows)
        for i in range(len(means)):
            means[i] = 1 - self.rows[row, i]


@dataclass(frozen=True, eq=False)
class SemiBanditReplay:
    """Each round's row gives the items' chances of losing 1."""

    domain: MSets
    recording: ReplayedTable

    @property
    def d(self) -> int:
        return self.domain.d

    @property
    def phases(self) -> RowByRow:
        return RowByRow(self.recording.gains.table)

    def game(self, new_player: Callable[[], BanditLearner]) -> SemiBanditGame:
        means, feedback = np.zeros((2, self.d))
        action = np.zeros((1, self.d))
        return SemiBanditGame(new_player(), self.phases, means, action, feedback, np.zeros(1))

    def least_loss(self, n: int) -> float:
        return n * self.domain.m - self._best_gain(n)

    def pseudo_regret_limits(self, n: int) -> Limits:
        return self.recording.limits_against(self._best_gain(n), n, self.domain.m)

    def describe(self) -> dict[str, object]:
        return {**self.recording.describe(), "dimension": self.d, "ones": self.domain.m}

    def _best_gain(self, n: int) -> float:
        return float(np.sort(self.recording.gains.upto(n))[-self.domain.m :].sum())
