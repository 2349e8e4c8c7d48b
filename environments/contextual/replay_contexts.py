"""A recording of gains as a game with side information. Its rows take turns as states."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import AnyPlayer, Limits
from bandits.engine.protocols.contextual import ContextualGame, OffPolicyGame, contextual_game
from bandits.environments.adversarial.replay import ReplayedTable
from bandits.environments.contextual.reward_tables import check_size


@compiled
class RecordedWorld(NamedTuple):
    """A situation is a row of the recording."""

    gains: Floats  # By row and arm.
    states: int

    def situation_at(self, t: int, watched_arm: int, rng: Rng) -> int:
        return (t - 1) % len(self.gains)

    def signal_index(self, row: int) -> int:
        return row % self.states

    def pull(self, row: int, arm: int, rng: Rng) -> float:
        return float(self.gains[row, arm])


@compiled
class MappingRegret(NamedTuple):
    """The gains are fixed, so the best mapping is the same in every run, and is the only rival."""

    gains: Floats  # By row and arm.
    contexts: Ints  # By state and context set.
    most_contexts: int
    regrets: Floats  # By state and arm.

    def add_play(self, row: int, arm: int) -> None:
        self.add_gain(row, self.gains[row, arm])

    def add_distribution(self, row: int, p: Floats) -> None:
        gained = 0.0
        for i in range(len(p)):
            gained += p[i] * self.gains[row, i]
        self.add_gain(row, gained)

    def add_gain(self, row: int, gained: float) -> None:
        for i in range(self.gains.shape[1]):
            self.regrets[row % len(self.contexts), i] += self.gains[row, i] - gained

    def comparators(self) -> int:
        return 1

    def write_regrets(self, row: Floats) -> None:
        best = -np.inf
        for in_set in range(self.contexts.shape[1]):
            total = 0.0
            for context in range(self.most_contexts):
                total += self.against_best_arm(in_set, context)
            best = max(best, total)
        row[0] = best

    def against_best_arm(self, in_set: int, context: int) -> float:
        best = -np.inf
        for i in range(self.gains.shape[1]):
            total = 0.0
            for state in range(len(self.contexts)):
                if self.contexts[state, in_set] == context:
                    total += self.regrets[state, i]
            best = max(best, total)
        return best


@dataclass(frozen=True, eq=False)
class ContextReplay:
    recording: ReplayedTable
    signals: Ints  # Each state's context or, with several context sets, a row of them.
    samplers: Floats | None = None  # The distribution q, if someone else draws the arms.
    family: str = "replay"
    reward_range: tuple[float, float] = (0, 1)

    def __post_init__(self) -> None:
        check_size(scenes=len(self.signals), arms=self.arms)

    @property
    def arms(self) -> int:
        return self.recording.arms

    @cached_property
    def contexts(self) -> Ints:
        return self.signals.reshape(len(self.signals), -1)

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple((self.contexts.max(axis=0) + 1).tolist())

    def game(self, new_player: Callable[[], AnyPlayer]) -> ContextualGame | OffPolicyGame:
        gains, states = self.recording.gains.table, len(self.contexts)
        world = RecordedWorld(gains, states)
        scorer = MappingRegret(gains, self.contexts, max(self.sizes), np.zeros((states, self.arms)))
        if self.samplers is None:
            return contextual_game(new_player(), world, self.signals, scorer)
        return OffPolicyGame(new_player(), world, self.signals, scorer, self.samplers[None])

    def pseudo_regret_limits(self, n: int) -> Limits:
        by_state = self.recording.gains_by_state(n, len(self.contexts))
        best = max(
            sum(float(by_state[in_set == each].sum(axis=0).max()) for each in range(size))
            for in_set, size in zip(self.contexts.T, self.sizes, strict=True)
        )
        return self.recording.limits_against(best, n)

    def describe(self) -> dict[str, object]:
        return {**self.recording.describe(), "context_sets": self.sizes}
