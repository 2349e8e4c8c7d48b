"""Games on stochastic arms that keep nothing but counts, and keep those in one machine word."""

from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled, rarely
from bandits.engine.playing.run import Run
from bandits.engine.protocols.finite import AdversarialGame, Policy, StochasticGame
from bandits.environments.reward_distributions import Bernoulli

_FEWEST_BITS, _MOST_BITS = 4, 12


@compiled
class Tally(NamedTuple):
    """Each arm has a few bits of a word, so that one addition counts for any of them."""

    counts: Floats
    word: Ints
    bits: int  # Or 0, for too many arms.

    def add(self, t: int, arm: int, one_or_none: int) -> None:
        if self.bits == 0:
            self.counts[arm] += one_or_none
            return
        self.word[0] += one_or_none << (self.bits * arm)
        if rarely(t % ((1 << self.bits) - 1) == 0):
            self.empty()

    def empty(self) -> None:
        for i in range(len(self.counts)):
            self.counts[i] += (self.word[0] >> (self.bits * i)) & ((1 << self.bits) - 1)
        self.word[0] = 0


@compiled
class TalliedGame(NamedTuple):
    game: StochasticGame
    pulls: Tally

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        player = self.game.player
        arm = player.select(t, player_rng)
        player.update(arm, self.game.law.pull(arm, world_rng))
        self.pulls.add(t, arm, 1)

    def width(self) -> int:
        return self.game.width()

    def measure(self, t: int, row: Floats) -> None:
        self.pulls.empty()
        self.game.measure(t, row)


@compiled
class SeenCoinsGame(NamedTuple):
    """Scores each arm's pulls, and then its wins."""

    player: Policy
    coins: Bernoulli
    pulls: Tally
    wins: Tally

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        arm = self.player.select(t, player_rng)
        won = world_rng.random() < self.coins.means[arm]
        self.player.update(arm, 1.0 if won else 0.0)
        self.pulls.add(t, arm, 1)
        self.wins.add(t, arm, 1 if won else 0)

    def width(self) -> int:
        return 2 * len(self.coins.means)

    def measure(self, t: int, row: Floats) -> None:
        self.pulls.empty()
        self.wins.empty()
        for i in range(len(self.coins.means)):
            row[i], row[len(self.coins.means) + i] = self.pulls.counts[i], self.wins.counts[i]


def tally(counts: Floats) -> Tally:
    bits = min(_MOST_BITS, 63 // len(counts))
    return Tally(counts, np.zeros(1, np.int64), bits if bits >= _FEWEST_BITS else 0)


def seen_coins_game(game: AdversarialGame, coins: Bernoulli) -> SeenCoinsGame:
    return SeenCoinsGame(game.player, coins, tally(game.pulls), tally(np.zeros(len(game.pulls))))


def realised_regrets(table: Floats, coins: Bernoulli, run: Run) -> Floats:
    """From the scores of a `SeenCoinsGame`. Unseen tosses matter only by their binomial total."""
    arms = len(coins.means)
    unseen, wins = run.checkpoints[:, None] - table[:, :arms].astype(np.int64), table[:, arms:]
    unseen[1:] -= unseen[:-1].copy()
    totals = wins + run.rng.binomial(unseen, coins.means).cumsum(axis=0)
    return np.asarray(totals - wins.sum(axis=1, keepdims=True))
