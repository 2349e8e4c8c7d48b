"""Instances on K arms that a few parameters shape, for `sweep` to vary and `hunt` to search."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.instance import InstanceT
from bandits.engine.theorem import DEFAULT_HORIZON, DEFAULT_RUNS
from bandits.engine.user_io.limits import MAX_ARMS

_shaping = partial(b.Parameter, for_search=True)

ARMS = _shaping("arms", 2, "a family's number of arms K", at_least=2, at_most=MAX_ARMS, whole=True)
GAP = _shaping("gap", 0.2, "the lead of a family's good arm", above=0)
LEVEL = _shaping("level", 0.5, "how high in [0, 1] a family's means lie", at_least=0, at_most=1)
SHAPE = [ARMS, GAP, LEVEL]
RANGES = {"n": (100, 10_000), "arms": (2, 32), "gap": (0.002, 1), "level": (0, 1)}


def one_good_mean(s: b.Setting) -> b.Floats:
    """The last arm leads by the gap. At level 1/2, the means lie on either side of 1/2."""
    if s["gap"] > 1:
        raise b.InputError(f"Means in [0, 1] cannot be {s['gap']:g} apart. Keep gap at most 1.")
    means = np.full(int(s["arms"]), s["level"] * (1 - s["gap"]))
    means[-1] += s["gap"]
    return means


ONE_GOOD_ARM = b.Scenario(
    "one-good-arm",
    "Bernoulli arms, of which one leads by the gap",
    lambda s: b.bernoulli(one_good_mean(s)),
)


def space(**ranges: tuple[float, float]) -> b.Space[b.Arms]:
    """`ONE_GOOD_ARM` over `RANGES`, with these added or changed."""
    return b.Space(ONE_GOOD_ARM, {**RANGES, **ranges})


def one_good_arm(
    about: str,
    build: Callable[[b.Floats, b.Setting], InstanceT],
    ranges: Mapping[str, tuple[float, float]],
    horizon: int = DEFAULT_HORIZON,
    runs: int = DEFAULT_RUNS,
) -> b.Space[InstanceT]:
    """The same family for another game, which is built from the means."""
    scenario = b.Scenario(
        "one-good-arm", about, lambda s: build(one_good_mean(s), s), horizon=horizon, runs=runs
    )
    return b.Space(scenario, ranges)
