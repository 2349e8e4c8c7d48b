"""The parameters, landscapes and players that the results on Lipschitz bandits share."""

from math import ceil, log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.discretisation import OnPoints, cell_centres, on_points
from bandits.algorithms.nonlinear.hoo import hoo
from bandits.algorithms.stochastic.moss import moss
from bandits.environments.nonlinear.hills import HiddenHill, Hill, Landscape, landscape
from bandits.environments.reward_distributions import Bernoulli

TOP = 0.9

DIMENSION = b.Count("d", 1, "the cube's dimension", at_most=6)
SLOPE = b.Parameter("slope", 1.0, "the hills' slope, in the sup norm", at_least=1e-3, at_most=1000)
LIPSCHITZ = b.Parameter(
    "lipschitz",
    lambda s: s["slope"],
    "the constant L that the player is told: by default the slope",
    at_least=1e-3,
    at_most=1000,
)
MEAN_IS_LIPSCHITZ = b.no_less_than(
    lambda s: s["slope"], "lipschitz", "the mean reward is L-Lipschitz"
)

HOO = b.Player[Landscape | HiddenHill](
    "HOO",
    b.tex(r"$U$ = mean + $\sqrt{2 \ln n / T} + L$ × diameter"),
    lambda s: hoo(s.instance.d, s["lipschitz"], s.n),
)


def even_side(s: b.Setting[Landscape]) -> int:
    """The M at which what a grid misses, nL/M, equals what its cells cost, √(nM^d ln n)."""
    side: float = (s["lipschitz"] ** 2 * s.n / log(max(3, s.n))) ** (1 / (s.instance.d + 2))
    return ceil(side)


def moss_on_a_grid(s: b.Setting[Landscape | HiddenHill], side: int) -> OnPoints:
    centres = cell_centres(side, s.instance.d)
    return on_points(moss(len(centres), s.n), centres)


@b.only_plays
def regret_on_a_grid(player: b.Player, s: b.Setting[Landscape], run: b.Run) -> b.Floats:
    """The centres are K ordinary arms, except that gaps are measured from the cube's best point."""
    grid = player.new(s)
    means = s.instance.means_at(grid.points)
    gaps = s.instance.best_mean - means
    game = b.StochasticGame(grid.player, Bernoulli(means), gaps[None], np.zeros(len(means)))
    return b.play(game, run)


def summit(s: b.Setting) -> b.Floats:
    """A point with irrational coordinates, so that no cell is centred on it."""
    return np.sqrt([2, 3, 5, 7, 11, 13])[: int(s["d"])] % 1


def terrain(s: b.Setting, *hills: Hill) -> Landscape:
    return landscape(int(s["d"]), s["slope"], hills)


def one_hill(s: b.Setting) -> Landscape:
    return terrain(s, Hill(summit(s), TOP))
