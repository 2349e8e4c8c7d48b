"""Bandit linear optimisation on [-1, 1]^d, with the self-concordant barrier F = -Σ ln(1 - x_i²).

The centre x minimises η (sum of the estimates)·x + F(x). The play is a random end of an axis of
the ellipsoid that F's Hessian H draws around x, which always fits in the cube.

Parameters: `d`, the dimension; `eta` (η), the learning rate.
Source: section 5.6, quoting Abernethy, Hazan and Rakhlin.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage, Rng, implements
from bandits.engine.protocols.convex import BanditLearner


@implements(BanditLearner, rates="eta")
class CubeBarrier(NamedTuple):
    eta: float
    dual_x: Floats  # ∇F(x), which is -η times the sum of the estimates.
    x: Floats
    axis: Ints
    offset: Floats  # Of the play from x along that axis: ±1/√H_ii.

    def ask(self, rng: Rng, points: Floats) -> None:
        for i in range(len(self.x)):
            points[0, i] = self.x[i]
        self.axis[0] = i = int(rng.random() * len(self.x))
        reach = (1 - self.x[i] ** 2) / sqrt(2 * (1 + self.x[i] ** 2))
        self.offset[0] = reach if rng.random() < 0.5 else -reach
        points[0, i] += self.offset[0]

    def learn(self, points: Floats, feedback: Floats) -> None:
        i = self.axis[0]
        self.dual_x[i] -= self.eta * len(self.x) * feedback[0] / self.offset[0]
        self.dual_x[i] = min(1e12, max(-1e12, self.dual_x[i]))  # Else x could round to a face.
        self.x[i] = self.dual_x[i] / (1 + sqrt(1 + self.dual_x[i] ** 2))


def cube_barrier(d: int, eta: float) -> CubeBarrier:
    return CubeBarrier(float(eta), np.zeros(d), np.zeros(d), np.zeros(1, np.int64), np.zeros(1))


CUBE_BARRIER_STEPS = Passage(
    "Mirror descent with the cube's barrier",
    r"""
    - Start with $u = 0$. The centre $x$ has $x_i = u_i/(1 + \sqrt{1 + u_i^2})$, which makes $u$ the
      gradient of the barrier $-Σ_i \ln(1 - x_i^2)$.
    - In each round, pick an axis $i$ and a sign at random, and let
      $h = ±(1 - x_i^2)/\sqrt{2(1 + x_i^2)}$. Play $x$ with $h$ added to $x_i$, and see the loss
      $c$.
    - Take $ηdc/h$ from $u_i$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $u$: $-η$ times the sum of the estimated loss vectors
    - $h$, $c$: the step from the centre, and the loss that is seen
    """,
    code=[CubeBarrier],
)
