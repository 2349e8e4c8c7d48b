"""The m-sets: choose m of d items. Their hull is {x in [0, 1]^d : Σ x = m}; m = 1 is a simplex."""

from math import inf, log
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.vectors import largest, scale_into
from bandits.engine.protocols.geometry import Potential

_PRECISION = 1e-12
_MOST_STEPS = 100


@compiled
class MSets(NamedTuple):
    d: int
    m: int
    slopes: Floats  # Scratch.

    @property
    def centre(self) -> Floats:
        return np.full(self.d, self.m / self.d)

    def project(self, mirror: Potential, dual_w: Floats, x: Floats, dual_x: Floats) -> None:
        """For a 0-potential, x_i = min(1, ψ(∇F(w)_i + λ)), with the λ that makes Σ x = m.

        Capping a coordinate at 1 only raises λ, so a coordinate once capped stays capped.
        """
        one = mirror.psi_inverse(1.0)
        scale_into(dual_x, 1.0, dual_w)
        mass, settled = self.m, False
        while not settled:
            self.shift_to_mass(mirror, dual_x, mass)
            settled = True
            for i in range(self.d):
                if dual_x[i] > one and mass > 1:
                    dual_x[i] = -inf  # Capped, and so left out of the next shift.
                    mass, settled = mass - 1, False
        for i in range(self.d):
            dual_x[i] = one if dual_x[i] == -inf else min(dual_x[i], one)
        mirror.to_primal(dual_x, x)

    def shift_to_mass(self, mirror: Potential, u: Floats, mass: int) -> None:
        """Add one λ to every u_i, so that Σ ψ(u_i) = mass, by Newton steps.

        The logarithm of the sum is convex in λ, so they converge. For the entropy it is linear.
        """
        ceiling, target, shift = mirror.psi_inverse(float(mass)), log(mass), 0.0
        for _ in range(_MOST_STEPS):
            # No one coordinate can hold more than the mass. This also keeps u in ψ's domain.
            shift = min(shift, ceiling - largest(u))
            for i in range(self.d):
                u[i] += shift
            error = target - mirror.log_mass(u, self.slopes)
            if abs(error) <= _PRECISION:
                return
            slope = 0.0
            for i in range(self.d):
                slope += self.slopes[i]
            shift = error / slope

    def draw_action(self, x: Floats, rng: Rng, action: Floats) -> None:
        """Lay the x_i end to end, and take the items under U, U + 1, ..., U + m - 1."""
        ahead, missing = rng.random(), self.m
        for i in range(self.d):
            ahead -= x[i]
            # The counts matter only when rounding leaves Σ x slightly off m.
            taken = missing > 0 and (ahead < 0 or missing == self.d - i)
            action[i] = 1.0 if taken else 0.0
            if taken:
                ahead, missing = ahead + 1, missing - 1

    def linear_minimiser(self, loss: Floats) -> Floats:
        action = np.zeros(self.d)
        action[np.argsort(loss)[: self.m]] = 1
        return action

    def with_own_scratch(self) -> "MSets":
        return m_sets(self.d, self.m)


def m_sets(d: int, m: int) -> MSets:
    return MSets(int(d), int(m), np.zeros(d))


def simplex(d: int) -> MSets:
    return m_sets(d, 1)
