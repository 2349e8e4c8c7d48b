"""What the results with no rounds share: each run checks them on random points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import BallBarrier, Euclidean
from bandits.engine.instance import InstanceT
from bandits.engine.numerics.vectors import norm
from bandits.engine.protocols.geometry import MirrorMap
from bandits.engine.verdicts.evidence import Test

DIMENSION = b.Count("d", 4, "the dimension", at_most=1000)
EXPONENT = b.Parameter(
    "q", 2.0, b.tex("the $q$ of the potential $(-u)^{-q}$"), at_least=1.001, at_most=100
)

Draw = TypeVar("Draw")


@dataclass(frozen=True)
class Sampler(Generic[Draw]):
    """The instance of a result for which each run calls `draw`, to get a random case of its own."""

    draw: Draw

    def describe(self) -> dict[str, object]:
        return {}


@dataclass(frozen=True)
class MirrorInstance:
    mirror: MirrorMap

    def describe(self) -> dict[str, object]:
        return {"family": type(self.mirror).__name__}


def claim_on_instances(
    name: str,
    about: str,
    sides: Callable[[b.Setting[InstanceT], b.Rng], tuple[float, ...]],
    left: str,
    test: Test,
    right: b.Bound,
) -> b.Claim[InstanceT]:
    """`sides` gives the left side, computed in one or more ways, and then the right side."""

    def trial(player: b.Player, s: b.Setting, run: b.Run) -> b.Floats:
        return np.array([player.new(s)(s, run.rng)])

    player = b.Player(about, "on random points", lambda _: sides)
    right = replace(right, random_term=True)
    return b.Claim(name, player, b.Quantity(left, trial), test, right, b.ONE_POINT)


def interior_point(mirror: MirrorMap, d: int, rng: b.Rng) -> b.Floats:
    """A random point of the open set on which the mirror map is differentiable."""
    x = rng.standard_normal(d)
    if isinstance(mirror, Euclidean):
        return x
    if isinstance(mirror, BallBarrier):
        return x * rng.uniform(0, 0.95) / norm(x)
    return np.exp(0.8 * x - 0.5)


def dual_of(mirror: MirrorMap, x: b.Floats) -> b.Floats:
    u = np.zeros_like(x)
    mirror.to_dual(x, u)
    return u


def primal_of(mirror: MirrorMap, u: b.Floats) -> b.Floats:
    x = np.zeros_like(u)
    mirror.to_primal(u, x)
    return x


def divergence(mirror: MirrorMap, x: b.Floats, y: b.Floats) -> float:
    """D_F(x, y), from its definition."""
    return mirror.value_at(x) - mirror.value_at(y) - float((x - y) @ dual_of(mirror, y))


def conjugate_divergence(mirror: MirrorMap, u: b.Floats, v: b.Floats) -> float:
    """D_F*(u, v), from its definition."""
    tangent = mirror.conjugate_at(v) + float((u - v) @ primal_of(mirror, v))
    return mirror.conjugate_at(u) - tangent
