"""Arms that change: in their means or in which are awake (section 7.1), or in number (7.5)."""

from math import inf
from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.vectors import largest
from bandits.engine.protocols.finite import Policy, RewardLaw


class Schedule(Protocol):
    def assign_means(self, t: int, means: Floats) -> None:
        """Write each arm's mean in round t."""


@compiled
class ChangingGame(NamedTuple):
    """Bernoulli arms, which change unannounced. Scores the gaps to each round's best arm."""

    player: Policy
    schedule: Schedule
    means: Floats
    regret: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.schedule.assign_means(t, self.means)
        arm = self.player.select(t, player_rng)
        self.player.update(arm, 1.0 if world_rng.random() < self.means[arm] else 0.0)
        self.regret[0] += largest(self.means) - self.means[arm]

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.regret[0]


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


@compiled
class ReservoirGame(NamedTuple):
    """Selecting an arm for the first time draws its mean. Scores the gaps to the best there is.

    A new arm is Bernoulli, and within ε of `best` with probability (ε / best)^β.
    """

    player: Policy
    best: float
    beta: float
    means: Floats  # Negative until drawn.
    regret: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        arm = self.player.select(t, player_rng)
        if self.means[arm] < 0:
            self.means[arm] = self.best * (1 - world_rng.random() ** (1 / self.beta))
        self.player.update(arm, 1.0 if world_rng.random() < self.means[arm] else 0.0)
        self.regret[0] += self.best - self.means[arm]

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.regret[0]


CHANGING_RULES = Passage(
    "Bandits with change points",
    r"""
    - There are $K$ Bernoulli arms, whose means change at rounds that the player is not told.
    - In each of $n$ rounds the player pulls one arm, and sees its reward alone.
    - The regret sums, over the rounds, how much less the mean of the arm pulled is than that
      round's largest.
    """,
    letters=r"- $K$: the number of arms",
)


SLEEPING_RULES = Passage(
    "Sleeping arms",
    r"""
    - Here each round shows which arms are awake, and the player must pull one of those.
    - The regret sums, over the rounds, how much less the mean of the arm pulled is than that of the
      best arm awake.
    """,
)


RESERVOIR_RULES = Passage(
    "Many-armed bandits",
    r"""
    - There is no end of Bernoulli arms. A new one has a random mean, which is within $ε$ of $μ^*$
      with probability $(ε/μ^*)^β$.
    - In each of $n$ rounds the player pulls a new arm or one that it has pulled before, and sees
      the reward.
    - The regret sums, over the rounds, how much less the mean of the arm pulled is than $μ^*$.
    """,
    letters=r"""
    - $μ^*$: the best mean that an arm can have
    - $β$: how rare good arms are
    - $ε$: any distance from the best mean
    """,
)
