"""A list of smooth convex losses, each a plane plus a bowl plus a cone with a rounded tip:

    ℓ_j(x) = a_j · x + c_j ‖x - z_j‖² + h_j (√(‖x - z_j‖² + s²) - s).

They are data, so that one compiled game serves them all.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.vectors import dot, squared_distance


@compiled
class ConvexLosses(NamedTuple):
    tilts: Floats  # a: a row for each loss.
    centres: Floats  # z
    bowls: Floats  # c
    cones: Floats  # h
    tip: float  # s
    offset: float = 0.0  # Added to every loss.

    def value_of(self, j: int, x: Floats) -> float:
        value = dot(self.tilts[j], x) + self.offset
        if self.bowls[j] > 0 or self.cones[j] > 0:
            squared = squared_distance(x, self.centres[j])
            value += self.bowls[j] * squared
            value += self.cones[j] * (sqrt(squared + self.tip * self.tip) - self.tip)
        return value

    def gradient_of(self, j: int, x: Floats, gradient: Floats) -> None:
        squared = squared_distance(x, self.centres[j])
        pull = 2 * self.bowls[j] + self.cones[j] / sqrt(squared + self.tip * self.tip)
        for i in range(len(x)):
            gradient[i] = self.tilts[j, i] + pull * (x[i] - self.centres[j, i])

    def weighted_value(self, weights: Floats, x: Floats) -> float:
        """Σ weights_j ℓ_j(x)."""
        total = 0.0
        for j in range(len(weights)):
            if weights[j] > 0:
                total += weights[j] * self.value_of(j, x)
        return total

    def weighted_gradient(self, weights: Floats, x: Floats) -> Floats:
        """`gradient_of` for all the losses at once. It runs uncompiled."""
        away = x - self.centres
        pulls = 2 * self.bowls + self.cones / np.sqrt((away * away).sum(axis=1) + self.tip**2)
        return np.asarray(weights @ (self.tilts + pulls[:, None] * away))

    @property
    def are_linear(self) -> bool:
        return not (self.bowls.any() or self.cones.any())

    def lipschitz_within(self, radius: float) -> float:
        """A G with ‖∇ℓ_j(x)‖ ≤ G for all j and ‖x‖ ≤ radius."""
        far = radius + np.linalg.norm(self.centres, axis=1)
        pull = 2 * self.bowls + self.cones / np.hypot(far, self.tip)
        return float(np.max(np.linalg.norm(self.tilts, axis=1) + pull * far))

    def magnitude_within(self, radius: float) -> float:
        """An L with |ℓ_j(x)| ≤ L for all j and ‖x‖ ≤ radius."""
        far = radius + np.linalg.norm(self.centres, axis=1)
        curved = self.bowls * far**2 + self.cones * (np.hypot(far, self.tip) - self.tip)
        linear = np.linalg.norm(self.tilts, axis=1) * radius
        return float(np.max(linear + curved)) + abs(self.offset)


def planes(tilts: ArrayLike) -> ConvexLosses:
    """Linear losses, one for each row."""
    rows = np.array(tilts, dtype=float, order="C")
    return ConvexLosses(rows, np.zeros_like(rows), np.zeros(len(rows)), np.zeros(len(rows)), 1.0)


def bowls(centres: ArrayLike, curvature: float = 1) -> ConvexLosses:
    """curvature · ‖x - z‖², for each row z."""
    flat = planes(np.zeros_like(centres))
    rows = np.array(centres, dtype=float, order="C")
    return flat._replace(centres=rows, bowls=flat.bowls + curvature)


def cones(centres: ArrayLike, steepness: float = 1, tip: float = 0.1) -> ConvexLosses:
    """Nearly steepness · ‖x - z‖, for each row z, but differentiable."""
    flat = bowls(centres, curvature=0)
    return flat._replace(cones=flat.cones + steepness, tip=float(tip))


SMOOTHING_RULES = Passage(
    "Smoothing a loss",
    r"""
    - There is no game. A differentiable function $ℓ$ of $d$ variables is averaged over the ball of
      radius $δ$ around a point $x$. That gives the smoothed loss, $\mathbb{E}\,ℓ(x + δB)$.
    """,
    letters=r"""
    - $ℓ$, $x$: the function, and the point
    - $d$: the dimension
    - $δ$: the radius of the smoothing
    - $B$: a uniform point of the unit ball
    """,
)
