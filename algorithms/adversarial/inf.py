"""INF: p_i = (C + η L_i)^(-q), with the C that makes p sum to 1.

L_i is Exp3's estimate of arm i's total loss. Finding C is the projection of mirror descent with
the potential ψ(u) = (-u)^(-q), so that is how it is done here.

Parameters: the `simplex` over K arms; `eta` (η), the learning rate; `q`, the exponent.
Source: sections 3.4.1 and 5.4.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.linear.mirror_maps import PowerPotential
from bandits.algorithms.linear.omd import OMD, omd
from bandits.engine.algorithm import Floats, HasLaw, Passage, Policy, Rng, implements
from bandits.engine.numerics.probability import draw
from bandits.engine.protocols.geometry import ConvexSet


@implements(Policy, HasLaw)
class INF(NamedTuple):
    descent: OMD  # Its point x is the distribution p.
    estimate: Floats

    def select(self, t: int, rng: Rng) -> int:
        return draw(self.descent.x, rng)

    @property
    def law(self) -> Floats:
        return self.descent.x

    def update(self, arm: int, reward: float) -> None:
        if reward == 1:  # No loss, so p stays as it is.
            return
        self.estimate[arm] = (1 - reward) / self.descent.x[arm]
        self.descent.descend(self.estimate)
        self.descent.next_point()
        self.estimate[arm] = 0.0


def inf(simplex: ConvexSet, eta: float, q: float = 2) -> INF:
    potential = PowerPotential(float(q))
    descent = omd(potential, simplex, eta)
    descent.x[:] = 1 / simplex.d
    descent.dual_x[:] = potential.psi_inverse(1 / simplex.d)
    return INF(descent, np.zeros(simplex.d))


INF_STEPS = Passage(
    "INF",
    r"""
    - Start with $\tilde{L}_i = 0$ for every arm.
    - In each round, let $p_i = (C + η \tilde{L}_i)^{-q}$, with the one $C$ that keeps the brackets
      positive and makes these sum to 1. Draw an arm $i$ from $p$, and see its loss $ℓ$.
    - Add $ℓ/p_i$ to $\tilde{L}_i$, and leave the other arms alone.
    """,
    letters=r"""
    - $η$: the learning rate
    - $q$: the potential's exponent, above 1
    - $C$: the number that normalises $p$
    - $p_i$: the probability of pulling arm $i$ in this round
    - $\tilde{L}_i$: the estimate of arm $i$'s total loss
    """,
    code=[INF],
)
