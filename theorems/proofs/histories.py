"""Every way in which a short game on Bernoulli arms can go, for the proofs of lower bounds.

Those proofs compare the laws of a game in two worlds, which sampling would estimate with a bias.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b

MOST_ROUNDS = 14
NOTE = (
    "Every mean is an exact sum over all 2ⁿ sequences of rewards, so n is small. A run fixes the "
    "player's random bits, and the proof is true for each choice of them."
)


class Histories(NamedTuple):
    """A row for each sequence of rewards, in the same order in every world."""

    arms: b.Ints
    rewards: b.Ints
    chances: b.Floats

    def pulls(self, arm: int) -> b.Ints:
        return np.asarray((self.arms == arm).sum(axis=1))


def histories(ctx: b.ProofContext, world: b.Arms) -> Histories:
    n = ctx.s.n
    # Each round has bits of its own, which are the same on every branch and in every world.
    bits, arms = deepcopy(ctx.run.player_rng), np.zeros((2**n, n), dtype=np.int64)
    seeds = [np.random.SFC64(seed).state for seed in bits.integers(2**62, size=n)]

    def branch(player: b.Policy, t: int, first: int, size: int) -> None:
        bits.bit_generator.state = seeds[t]
        arms[first : first + size, t] = arm = player.select(t + 1, bits)
        for reward, copy in enumerate((deepcopy(player), player) if t + 1 < n else ()):
            copy.update(arm, float(reward))
            branch(copy, t + 1, first + reward * size // 2, size // 2)

    branch(ctx.player.new(ctx.s.on(world)), 0, 0, 2**n)
    rewards, means = sequences(n), world.means[arms]
    return Histories(arms, rewards, np.where(rewards, means, 1 - means).prod(axis=1))


def sequences(n: int) -> b.Ints:
    return np.asarray(np.arange(2**n)[:, None] >> np.arange(n)[::-1] & 1)


class Peeking(NamedTuple):
    player: b.Policy
    best: int

    def select(self, t: int, rng: b.Rng) -> int:
        return self.best if t == 1 else self.player.select(t, rng)

    def update(self, arm: int, reward: float) -> None:
        self.player.update(arm, reward)


def peeking(caught_by: str) -> b.Bug:
    def plant(player: b.Policy, s: b.Setting) -> Peeking:
        assert isinstance(s.instance, b.Arms)  # `histories` builds the player on one world.
        return Peeking(player, int(s.instance.means.argmax()))

    return b.Bug("The player is told the best arm for its first pull.", plant, caught_by)
