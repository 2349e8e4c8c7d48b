"""A class against the algorithms, on hidden arms that pay everyone alike."""

from dataclasses import dataclass, field

import numpy as np

from bandits.engine.compiled import Rng
from bandits.engine.protocols.finite import Policy, StochasticGame
from bandits.engine.setting import Setting
from bandits.environments.arms import Arms, bernoulli
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3
from bandits.theorems.finite_arms import THOMPSON, UCB

MOST_ARMS = 10  # One for each digit on the keyboard.
_DEFAULT_ARMS = 4
_SHUFFLE, _REWARDS, _PLAYER, _MEANS = range(4)  # Keys of the random streams.


class Stacks:
    """Every copy gives the same reward at the kth pull of an arm."""

    def __init__(self, arms: Arms, order: list[int], seed: int) -> None:
        self._arms, self._order = arms, order
        self._streams = [_stream(seed, _REWARDS, arm) for arm in order]
        self.paid: list[tuple[int, float]] = []  # Each round's arm and reward.

    def pull(self, arm: int, rng: Rng) -> float:
        """The algorithms are made for rewards in [0, 1], so they are told them on that scale."""
        reward = self._arms.law.pull(self._order[arm], self._streams[arm])
        self.paid.append((arm, reward))
        low, high = self._arms.reward_range
        return (reward - low) / (high - low or 1)


@dataclass
class Keyboard:
    """The policy that pulls whatever the class has asked for."""

    arm: int = 0

    def select(self, t: int, rng: Rng) -> int:
        return self.arm

    def update(self, arm: int, reward: float) -> None:
        pass


@dataclass
class Contestant:
    name: str
    game: StochasticGame
    stacks: Stacks
    rng: Rng
    regrets: list[float] = field(default_factory=lambda: [0.0])  # After 0, 1, 2... rounds.

    @property
    def total(self) -> float:
        return sum(reward for _, reward in self.stacks.paid)

    def play_round(self) -> None:
        t, score = len(self.regrets), np.zeros(1)
        self.game.play_round(t, self.rng, self.rng)
        self.game.measure(t, score)
        self.regrets.append(float(score[0]))


class Contest:
    """The arms are shuffled. Of more than `MOST_ARMS`, that many are drawn at random."""

    def __init__(self, arms: Arms, rounds: int, seed: int) -> None:
        order = _stream(seed, _SHUFFLE).permutation(arms.arms)[:MOST_ARMS].tolist()
        self.rounds, self.means = rounds, arms.means[order]
        self.names = [arms.names[arm] for arm in order] if arms.names else []
        self._keyboard = Keyboard()

        def enter(name: str, policy: Policy) -> Contestant:
            stacks, gaps = Stacks(arms, order, seed), self.means.max() - self.means
            game = StochasticGame(policy, stacks, gaps[None, :], np.zeros(len(order)))
            return Contestant(name, game, stacks, _stream(seed, _PLAYER))

        # The algorithms are tuned by n and K alone.
        setting = Setting(rounds, lambda _: bernoulli(np.zeros(len(order))), {})
        self.you = enter("You", self._keyboard)
        self.rivals = [enter(each.name, each.new(setting)) for each in (UCB, THOMPSON, TUNED_EXP3)]

    @property
    def played(self) -> int:
        return len(self.you.stacks.paid)

    def pull(self, arm: int) -> None:
        """The class pulls this arm, and each algorithm plays a round of its own."""
        self._keyboard.arm = arm
        for contestant in (self.you, *self.rivals):
            contestant.play_round()


def random_arms(seed: int) -> Arms:
    """Distinct means at least 0.1 apart, so that a short game can find the best."""
    tenths = _stream(seed, _MEANS).choice(np.arange(1, 10), _DEFAULT_ARMS, replace=False)
    return bernoulli(tenths / 10)


def _stream(seed: int, *key: int) -> Rng:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
