"""Online Stochastic Mirror Descent: OMD on estimated gradients.

Parameters: `mirror` (F); `domain` (K); `eta` (η), the learning rate; the `estimator` of g̃_t.
Source: section 5.3.
"""

from typing import NamedTuple, Protocol

import numpy as np

from bandits.algorithms.linear.omd import OMD, omd
from bandits.engine.algorithm import EstimatesGradient, Floats, Passage, Rng, implements
from bandits.engine.protocols.convex import BanditLearner
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap


class Estimator(Protocol):
    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        """Write the points at which to see the loss. The first is x̃_t, which is played."""

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        """Write g̃_t."""


@implements(BanditLearner, EstimatesGradient)
class OSMD(NamedTuple):
    descent: OMD
    estimator: Estimator
    estimated_gradient: Floats

    def ask(self, rng: Rng, points: Floats) -> None:
        self.estimator.perturb(self.descent.next_point(), rng, points)

    def learn(self, points: Floats, feedback: Floats) -> None:
        self.estimator.estimate_into(self.estimated_gradient, self.descent.x, points, feedback)
        self.descent.descend(self.estimated_gradient)


def osmd(mirror: MirrorMap, domain: ConvexSet, eta: float, estimator: Estimator) -> OSMD:
    return OSMD(omd(mirror, domain, eta), estimator, np.zeros(domain.d))


OSMD_STEPS = Passage(
    "Online stochastic mirror descent (OSMD)",
    r"""
    - Start at the point $x_1$ of the set where $F$ is least.
    - In round $t$, play a random perturbation $y_t$ of $x_t$. From what is seen, estimate the
      gradient of the loss at $x_t$ by $\hat{g}_t$. Both are spelled out below.
    - Step in the dual space: $w = ∇F^*(∇F(x_t) - η \hat{g}_t)$.
    - Project: $x_{t+1}$ is the point $x$ of the set with the least $D_F(x, w)$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $F$: the regulariser, or mirror map
    - $F^*$: its convex conjugate, whose gradient undoes $∇F$
    - $D_F(x, w)$: the Bregman divergence, $F(x) - F(w) - ∇F(w) · (x - w)$
    - $x_t$, $y_t$: the player's point in round $t$, and the point that it plays
    - $\hat{g}_t$: the estimate of the gradient
    - $w$: the point before it is projected
    """,
    code=[OSMD, OMD],
)
