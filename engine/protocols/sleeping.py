"""Sleeping bandits, from section 7.1: in each round, only some of the arms can be pulled."""

from math import inf
from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.protocols.changing import Schedule
from bandits.engine.protocols.finite import RewardLaw


class SleepingPolicy(Protocol):
    def select_among(self, t: int, awake: Floats, rng: Rng) -> int:
        """An arm whose entry in `awake` is 1. There is at least one."""

    def update(self, arm: int, reward: float) -> None: ...


@compiled
class SleepingGame(NamedTuple):
    """Scores the sum of the gaps to the best arm awake. A round with none awake is skipped."""

    player: SleepingPolicy
    law: RewardLaw
    timetable: Schedule  # Of each arm's chance of being awake.
    means: Floats
    awake: Floats
    regret: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.timetable.assign_means(t, self.awake)
        best = -inf
        for i in range(len(self.awake)):
            self.awake[i] = 1.0 if world_rng.random() < self.awake[i] else 0.0
            best = max(best, self.means[i] if self.awake[i] else -inf)
        if best > -inf:
            arm = self.player.select_among(t, self.awake, player_rng)
            self.player.update(arm, self.law.pull(arm, world_rng))
            self.regret[0] += best - self.means[arm]

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.regret[0]
