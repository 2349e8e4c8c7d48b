"""Online Mirror Descent: a gradient step in the dual, then a projection.

Parameters: `mirror` (F); `domain` (K); `eta` (η), the learning rate.
Source: section 5.2.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, HasIterate, Passage, implements
from bandits.engine.numerics.vectors import step_into
from bandits.engine.protocols.convex import Learner
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap


@implements(Learner, HasIterate, rates="eta")
class OMD(NamedTuple):
    """Points are carried by their duals, which keep their precision where x underflows."""

    mirror: MirrorMap
    domain: ConvexSet
    eta: float
    x: Floats
    dual_x: Floats  # ∇F(x_t)
    dual_w: Floats  # ∇F(w_t). It starts at 0, whose projection is the minimiser of F.

    def next_point(self) -> Floats:
        self.domain.project(self.mirror, self.dual_w, self.x, self.dual_x)
        return self.x

    def descend(self, gradient: Floats) -> None:
        step_into(self.dual_w, self.dual_x, -self.eta, gradient)


def omd(mirror: MirrorMap, domain: ConvexSet, eta: float) -> OMD:
    x, dual_x, dual_w = np.zeros((3, domain.d))
    return OMD(mirror, domain.with_own_scratch(), float(eta), x, dual_x, dual_w)


OMD_STEPS = Passage(
    "Online mirror descent (OMD)",
    r"""
    - Start at the point $x_1$ of $K$ where $F$ is least.
    - Play $x_t$, and see the gradient $g_t$ of the loss there.
    - Step in the dual space: $w = ∇F^*(∇F(x_t) - η g_t)$.
    - Project: $x_{t+1}$ is the point $y$ of $K$ with the least $D_F(y, w)$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $g_t$: the gradient in round $t$
    - $w$: the point before it is projected
    """,
    code=[OMD],
)
