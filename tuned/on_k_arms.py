"""What the paths that only swap in another player on K arms share."""

from typing import NamedTuple, cast

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.playing.run import Run
from bandits.engine.protocols.finite import AdversarialGame, Policy, StochasticGame
from bandits.environments.adversarial.adversary_moves import (
    Chaser,
    Independent,
    Mimic,
    Replay,
    Switching,
)
from bandits.environments.adversarial.near_worst import NearWorst
from bandits.environments.reward_distributions import Bernoulli
from bandits.tuned.path import Pattern, With, matched
from bandits.tuned.stock_laws import IN_UNIT_RANGE

# A large table is not searched, as that would be done in every run.
_SMALL_TABLE = With(Replay, table=lambda table: table.size < 1e4 and np.abs(table).max() <= 1)
_BOUNDED = Switching, Chaser, _SMALL_TABLE, With(Independent, law=IN_UNIT_RANGE)
_COPYING = Mimic, NearWorst
_ON_COINS = With(AdversarialGame, opponent=With(Independent, law=Bernoulli))


def with_bounded_gains(player: Pattern) -> Pattern:
    """The games of this player in which every gain lies in [-1, 1]."""
    return (
        With(StochasticGame, player=player, law=IN_UNIT_RANGE),
        With(AdversarialGame, player=player, opponent=_BOUNDED),
    )


def with_any_gains(player: Pattern) -> Pattern:
    """An adversary's copy of the player must round as the player does, or the two drift apart."""
    return (
        with_bounded_gains(player),
        With(StochasticGame, player=player),
        With(AdversarialGame, player=player, opponent=lambda it: not isinstance(it, _COPYING)),
    )


def play_with(
    game: StochasticGame | AdversarialGame, player: Policy, run: Run, vectors: int
) -> Floats:
    """For a path that serves the games above, and so answers to their coins too."""
    is_realised = isinstance(game, AdversarialGame) and game.scored is game.gains
    if is_realised and matched(_ON_COINS, game):
        return _on_coins(cast(AdversarialGame, game), player, run, vectors)
    return run.play_in_vectors(game._replace(player=player), vectors)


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


def _on_coins(game: AdversarialGame, player: Policy, run: Run, vectors: int) -> Floats:
    """Realised regret on Bernoulli arms, without tossing the coins that the player does not see.

    Those matter only by their total, which is one binomial draw for each arm.
    """
    coins, arms = cast(Bernoulli, cast(Independent, game.opponent).law), len(game.pulls)
    table = run.play_in_vectors(SeenCoinsGame(player, coins, game.pulls, np.zeros(arms)), vectors)

    def regrets(table: Floats, rng: Rng) -> Floats:
        unseen, wins = run.checkpoints[:, None] - table[:, :arms].astype(np.int64), table[:, arms:]
        unseen[1:] -= unseen[:-1].copy()
        totals = wins + rng.binomial(unseen, coins.means).cumsum(axis=0)
        return np.asarray(totals - wins.sum(axis=1, keepdims=True))

    return run.scored_with_draws(table, regrets)
