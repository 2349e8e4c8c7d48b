"""Gradient estimates from the loss at x + δS, with S uniform on the sphere.

Parameters: `d`, the dimension; `delta` (δ), the radius.
Source: sections 6.1 and 6.2.
"""

from functools import partial
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Passage, Rng, compiled
from bandits.engine.check_entry import ETA, CheckEntry, Constant
from bandits.engine.numerics.vectors import norm, point_on_circle, scale_into, step_into


@compiled
def draw_on_sphere(rng: Rng, direction: Floats) -> None:
    """Normal draws point every way alike. Box and Muller make two from an angle and a radius."""
    d = len(direction)
    for i in range(0, d, 2):
        across, up = point_on_circle(rng.random())
        radius = 1.0 if d <= 2 else sqrt(1e-300 - 2 * log(1 - rng.random()))
        direction[i] = radius * across
        if i + 1 < d:
            direction[i + 1] = radius * up
    if d != 2:
        scale_into(direction, 1 / norm(direction), direction)


@compiled
class OnePoint(NamedTuple):
    """g̃ = (d/δ) ℓ(x + δS) S."""

    delta: float
    factor: float
    direction: Floats

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        draw_on_sphere(rng, self.direction)
        step_into(points[0], x, self.delta, self.direction)

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        scale_into(out, self.factor * feedback[0], self.direction)


@compiled
class TwoPoint(NamedTuple):
    """g̃ = (d/2δ) (ℓ(x + δS) - ℓ(x - δS)) S.

    S and -S are equally likely, so to play x + δS is to play one of the two at random.
    """

    delta: float
    factor: float
    direction: Floats

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        draw_on_sphere(rng, self.direction)
        step_into(points[0], x, self.delta, self.direction)
        step_into(points[1], x, -self.delta, self.direction)

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        scale_into(out, self.factor * (feedback[0] - feedback[1]), self.direction)


def one_point(d: int, delta: float) -> OnePoint:
    return OnePoint(float(delta), d / delta, np.zeros(d))


def two_point(d: int, delta: float) -> TwoPoint:
    return TwoPoint(float(delta), d / (2 * delta), np.zeros(d))


ONE_POINT_STEPS = Passage(
    "The one-point estimate",
    r"""
    - Draw $S$ uniformly from the unit sphere. Play $x_t + δS$, and see the loss there.
    - Estimate the gradient by $(d/δ)\,ℓ_t(x_t + δS)\,S$.
    """,
    letters=r"""
    - $δ$: the radius of the perturbation
    - $S$: a random direction
    """,
    code=[OnePoint],
)

TWO_POINT_STEPS = Passage(
    "The two-point estimate",
    r"""
    - Draw $S$ uniformly from the unit sphere. Play $x_t + δS$, and see the loss there and at
      $x_t - δS$.
    - Estimate the gradient by $(d/(2δ)) (ℓ_t(x_t + δS) - ℓ_t(x_t - δS))\,S$.
    """,
    letters=r"""
    - $δ$: the radius of the perturbation
    - $S$: a random direction
    """,
    code=[TwoPoint],
)


_descent = partial(CheckEntry, free=[ETA, Constant("delta", 1e-4, 1)], tolerance=1e-5, late=0)


CHECKS = [
    _descent("one-point", "ball", "th-one-point", alias=("one.?point", 9)),
    _descent("two-point", "ball", "th-two-point", alias=("two.?point", 9), points=2),
]
