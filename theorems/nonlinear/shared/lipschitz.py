"""The parameters, landscapes and player that the results on Lipschitz bandits share."""

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.hoo import hoo
from bandits.engine.compiled import Floats
from bandits.environments.nonlinear.hills import Hill, Landscape, landscape

TOP = 0.9

DIMENSION = b.Parameter("d", 1, "the cube's dimension", at_least=1, at_most=6, whole=True)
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

HOO = b.Player(
    "HOO",
    "U = mean + √(2 ln n / T) + L × diameter",
    lambda s: hoo(int(s["d"]), s["lipschitz"], s.n),
)


def summit(s: b.Setting) -> Floats:
    """A point with irrational coordinates, so that no cell is centred on it."""
    return np.sqrt([2, 3, 5, 7, 11, 13])[: int(s["d"])] % 1


def terrain(s: b.Setting, *hills: Hill) -> Landscape:
    return landscape(int(s["d"]), s["slope"], hills)


def one_hill(s: b.Setting) -> Landscape:
    return terrain(s, Hill(summit(s), TOP))
