"""Dual averaging: x_{t+1} = ∇F*(-η Σ_{s ≤ t} ∇ℓ_s(x_s)).

F is a mirror map on K and +∞ outside it, so ∇F* is the mirror map's own followed by a projection.
Unlike OMD, it never continues from the projected point.

Parameters: `mirror` (F); `domain` (K); `eta` (η), the rate; `late`, for the printed update.
Source: the end of section 5.2.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasIterate, Passage, implements
from bandits.engine.numerics.vectors import scale_into, step_into
from bandits.engine.protocols.convex import Learner
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap


@implements(Learner, HasIterate, rates="eta")
class DualAveraging(NamedTuple):
    mirror: MirrorMap
    domain: ConvexSet
    eta: float
    late: bool  # Leave out the newest gradient, as the survey prints it.
    gradient_sum: Floats
    theta: Floats
    x: Floats
    dual_x: Floats

    def next_point(self) -> Floats:
        self.domain.project(self.mirror, self.theta, self.x, self.dual_x)
        return self.x

    def descend(self, gradient: Floats) -> None:
        if self.late:
            scale_into(self.theta, -self.eta, self.gradient_sum)
        step_into(self.gradient_sum, self.gradient_sum, 1.0, gradient)
        if not self.late:
            scale_into(self.theta, -self.eta, self.gradient_sum)


def dual_averaging(
    mirror: MirrorMap, domain: ConvexSet, eta: float, late: bool = False
) -> DualAveraging:
    vectors = np.zeros((4, domain.d))
    return DualAveraging(mirror, domain.with_own_scratch(), float(eta), late, *vectors)


DUAL_AVERAGING_STEPS = Passage(
    "Dual averaging",
    r"""
    - Start with $θ_0 = 0$.
    - In round $t$, play $x_t = ∇F^*(θ_{t-1})$: the point $x$ of $K$ with the largest
      $θ_{t-1} · x - F(x)$.
    - See the gradient, and let $θ_t = θ_{t-1} - η ∇ℓ_t(x_t)$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $θ_t$: $-η$ times the sum of the first $t$ gradients
    - $F$: the regulariser: convex on $K$, and infinite outside it
    - $F^*$: its convex conjugate, which must be differentiable
    """,
    code=[DualAveraging],
)
