"""A recording of gains as a game with side information. Its rows take turns as scenes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import Limits
from bandits.engine.numerics.probability import draw
from bandits.engine.protocols.contextual import Bystander, ContextualPolicy
from bandits.environments.adversarial.replay import Recording
from bandits.environments.contextual.scene_tables import check_size


@compiled
class SceneRegrets(NamedTuple):
    """The gains are fixed, so the best mapping is the same in every run, and is the only rival."""

    gains: Floats  # By row and arm.
    contexts: Ints  # By scene and context set.
    most_contexts: int
    regrets: Floats  # By scene and arm.

    def scene_of(self, row: int) -> int:
        return row % len(self.contexts)

    def charge(self, row: int, gained: float) -> None:
        for i in range(self.gains.shape[1]):
            self.regrets[self.scene_of(row), i] += self.gains[row, i] - gained

    def against_best_mapping(self) -> float:
        best = -np.inf
        for in_set in range(self.contexts.shape[1]):
            total = 0.0
            for context in range(self.most_contexts):
                total += self.against_best_arm(in_set, context)
            best = max(best, total)
        return best

    def against_best_arm(self, in_set: int, context: int) -> float:
        best = -np.inf
        for i in range(self.gains.shape[1]):
            total = 0.0
            for scene in range(len(self.contexts)):
                if self.contexts[scene, in_set] == context:
                    total += self.regrets[scene, i]
            best = max(best, total)
        return best


@compiled
class ContextReplayGame(NamedTuple):
    player: ContextualPolicy
    signals: NDArray[Any]  # One for each scene.
    score: SceneRegrets

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        row = (t - 1) % len(self.score.gains)
        signal = self.signals[self.score.scene_of(row)]
        arm = self.player.select(t, signal, player_rng)
        self.player.update(signal, arm, self.score.gains[row, arm])
        self.score.charge(row, self.score.gains[row, arm])

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.score.against_best_mapping()


@compiled
class OffPolicyReplayGame(NamedTuple):
    """Arms are drawn from q, and the regret is that of the learner's p."""

    player: Bystander
    signals: Ints
    score: SceneRegrets
    q: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        row = (t - 1) % len(self.score.gains)
        context = self.signals[self.score.scene_of(row)]
        p, gained = self.player.recommend(context), 0.0
        for i in range(len(p)):
            gained += p[i] * self.score.gains[row, i]
        self.score.charge(row, gained)
        arm = draw(self.q, world_rng)
        self.player.learn_from(context, arm, self.score.gains[row, arm], self.q[arm])

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.score.against_best_mapping()


@dataclass(frozen=True, eq=False)
class ContextReplay:
    recording: Recording
    signals: Ints  # Each scene's context or, with several context sets, a row of them.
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

    def game(self, new_player: Callable[[], Any]) -> ContextReplayGame | OffPolicyReplayGame:
        regrets = np.zeros((len(self.contexts), self.arms))
        score = SceneRegrets(self.recording.gains.table, self.contexts, max(self.sizes), regrets)
        if self.samplers is None:
            return ContextReplayGame(new_player(), self.signals, score)
        return OffPolicyReplayGame(new_player(), self.signals, score, self.samplers)

    def pseudo_regret_limits(self, n: int) -> Limits:
        by_scene = self.recording.gains_by_scene(n, len(self.contexts))
        best = max(
            sum(float(by_scene[in_set == each].sum(axis=0).max()) for each in range(size))
            for in_set, size in zip(self.contexts.T, self.sizes, strict=True)
        )
        return self.recording.limits_against(best, n)

    def describe(self) -> dict[str, Any]:
        return {**self.recording.describe(), "context_sets": self.sizes}
