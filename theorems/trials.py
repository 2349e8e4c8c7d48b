"""The trials and quantities of results whose instances build their own games."""

from collections.abc import Hashable
from functools import lru_cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from bandits.engine.claim import FromPulls, Player, Quantity
from bandits.engine.compiled import Floats
from bandits.engine.instance import HasPseudoRegret, Instance, Limits, Playable
from bandits.engine.playing.loop import Game
from bandits.engine.playing.run import Run
from bandits.engine.playing.templates import only_plays
from bandits.engine.protocols.finite import AdversarialGame, StochasticGame
from bandits.engine.setting import Setting
from bandits.tuned.choice import play

if TYPE_CHECKING:
    from bandits.environments.linear.convex_world import ConvexWorld


@only_plays
def play_the_instance(player: Player, s: Setting[Playable], run: Run) -> Floats:
    return play_counting_pulls(s.instance.game(lambda: player.new(s)), run)


def play_counting_pulls(game: Game, run: Run) -> Floats:
    """On K arms, the record also gets each arm's pulls."""
    table = play(game, run)
    if isinstance(game, StochasticGame | AdversarialGame):
        run.tally("pulls", game.pulls)
    return table


class HasLeastLoss(Instance, Hashable, Protocol):
    def least_loss(self, n: int) -> float:
        """The expected loss of the best fixed action over n rounds."""


def less_the_least_loss(game: Game, s: Setting[HasLeastLoss], run: Run) -> Floats:
    """The game's scores, with the first, which is the player's loss, turned into its regret."""
    least = _least_losses(s.instance, tuple(run.checkpoints.tolist()))

    def regrets(table: Floats) -> Floats:
        table[:, 0] -= least
        return table

    return run.scored(play(game, run), regrets)


def best_column(table: Floats) -> Floats:
    return np.asarray(table.max(axis=1, keepdims=True))


@lru_cache(maxsize=64)
def _least_losses(instance: HasLeastLoss, horizons: tuple[int, ...]) -> list[float]:
    return [instance.least_loss(n) for n in horizons]


def pseudo_regret_limits(s: Setting[HasPseudoRegret]) -> Limits:
    return s.instance.pseudo_regret_limits(s.n)


def pseudo_regret_seeing(points: int) -> "Quantity[ConvexWorld]":
    """On a convex set, where the player sees the loss at this many points a round."""

    @only_plays
    def trial(player: Player, s: "Setting[ConvexWorld]", run: Run) -> Floats:
        return less_the_least_loss(s.instance.value_game(lambda: player.new(s), points), s, run)

    return Quantity("pseudo-regret", trial, lambda s: s.instance.pseudo_regret_limits(s.n))


# A maximum of expectations: each comparator keeps its own column until the runs are averaged.
PSEUDO_REGRET = Quantity[HasPseudoRegret](
    "pseudo-regret",
    play_the_instance,
    pseudo_regret_limits,
    from_pulls=FromPulls(play_the_instance, lambda s: s.instance.gaps),
)
