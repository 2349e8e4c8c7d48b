"""What the paths that only swap in another player on K arms share."""

from typing import cast

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.playing.run import Run
from bandits.engine.protocols.finite import AdversarialGame, Policy, StochasticGame
from bandits.environments.adversarial.adversary_moves import (
    Chaser,
    Independent,
    Mimic,
    Replay,
    Switching,
)
from bandits.environments.reward_distributions import Bernoulli
from bandits.tuned.path import Pattern, With, matched
from bandits.tuned.stock_laws import IN_UNIT_RANGE
from bandits.tuned.unseen_coins import realised_regrets

# A large table is not searched, as that would be done in every run.
_SMALL_TABLE = With(Replay, table=lambda table: table.size < 1e4 and np.abs(table).max() <= 1)
_BOUNDED = Switching, Chaser, _SMALL_TABLE, With(Independent, law=IN_UNIT_RANGE)
_ON_COINS = With(AdversarialGame, opponent=With(Independent, law=Bernoulli))


def with_bounded_gains(player: Pattern) -> Pattern:
    """The games of this player in which every gain lies in [-1, 1]."""
    return (
        With(StochasticGame, player=player, law=IN_UNIT_RANGE),
        With(AdversarialGame, player=player, opponent=_BOUNDED),
    )


def with_any_gains(player: Pattern) -> Pattern:
    """A mimic's copy of the player must round just as the player does, or the two drift apart."""
    return (
        with_bounded_gains(player),
        With(StochasticGame, player=player),
        With(AdversarialGame, player=player, opponent=lambda it: not isinstance(it, Mimic)),
    )


def play_with(
    game: StochasticGame | AdversarialGame, player: Policy, run: Run, vectors: int
) -> Floats:
    """For a path that serves the games above, and so answers to their coins too."""
    is_realised = isinstance(game, AdversarialGame) and game.scored is game.gains
    if is_realised and matched(_ON_COINS, game):
        return realised_regrets(cast(AdversarialGame, game), player, run, vectors)
    return run.play_in_vectors(game._replace(player=player), vectors)
