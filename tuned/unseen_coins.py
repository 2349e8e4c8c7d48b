"""Realised regret on Bernoulli arms, without tossing the coins that the player does not see.

Those matter only by their total, which is one binomial draw for each arm.
"""

from typing import NamedTuple, cast

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.playing.run import Run
from bandits.engine.protocols.finite import AdversarialGame, Policy
from bandits.environments.adversarial.adversary_moves import Independent
from bandits.environments.reward_distributions import Bernoulli


@compiled
class SeenCoinsGame(NamedTuple):
    """Scores each arm's pulls, and then its wins."""

    player: Policy
    coins: Bernoulli
    pulls: Floats
    wins: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        arm = self.player.select(t, player_rng)
        reward = self.coins.pull(arm, world_rng)
        self.player.update(arm, reward)
        self.pulls[arm] += 1
        self.wins[arm] += reward

    def width(self) -> int:
        return 2 * len(self.pulls)

    def measure(self, t: int, row: Floats) -> None:
        for i in range(len(self.pulls)):
            row[i], row[len(self.pulls) + i] = self.pulls[i], self.wins[i]


def realised_regrets(game: AdversarialGame, player: Policy, run: Run, vectors: int) -> Floats:
    coins, arms = cast(Bernoulli, cast(Independent, game.opponent).law), len(game.pulls)
    table = run.play_in_vectors(SeenCoinsGame(player, coins, game.pulls, np.zeros(arms)), vectors)
    unseen, wins = run.checkpoints[:, None] - table[:, :arms].astype(np.int64), table[:, arms:]
    unseen[1:] -= unseen[:-1].copy()
    totals = wins + run.rng.binomial(unseen, coins.means).cumsum(axis=0)
    return np.asarray(totals - wins.sum(axis=1, keepdims=True))
