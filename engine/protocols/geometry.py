"""What mirror descent asks of a Legendre function F and of a convex set K.

Points x are primal. Points u and v are dual, like ∇F(x). Vectors are written into the last
arguments, so that a round allocates nothing.
"""

from typing import Any, Protocol, Self

from bandits.engine.compiled import Floats, Rng
from bandits.engine.lesson import Passage


class MirrorMap(Protocol):
    def value_at(self, x: Floats) -> float:
        """F(x)."""

    def conjugate_at(self, u: Floats) -> float:
        """F*(u)."""

    def to_dual(self, x: Floats, u: Floats) -> None:
        """u = ∇F(x)."""

    def to_primal(self, u: Floats, x: Floats) -> None:
        """x = ∇F*(u)."""

    def dual_divergence(self, u: Floats, v: Floats) -> float:
        """D_F*(u, v)."""


class Potential(MirrorMap, Protocol):
    """The mirror map of a 0-potential ψ, whose ∇F* applies ψ to each coordinate."""

    def psi_at(self, u: float) -> float:
        """ψ(u)."""

    def psi_inverse(self, x: float) -> float:
        """ψ⁻¹(x)."""

    def log_slope(self, u: float) -> float:
        """ψ'(u) / ψ(u)."""

    def log_mass(self, u: Floats, slopes: Floats) -> float:
        """ln Σ ψ(u_i), with its gradient. A u_i of -∞ adds nothing; one beyond ψ's domain, ∞."""


class ConvexSet(Protocol):
    @property
    def d(self) -> int:
        """The dimension."""

    def project(self, mirror: Any, dual_w: Floats, x: Floats, dual_x: Floats) -> None:
        """Given ∇F(w), write x = argmin D_F(·, w) over the set, and ∇F(x).

        Each set says which mirror maps it takes.
        """

    def linear_minimiser(self, loss: Floats) -> Floats:
        """An extreme point that minimises loss · x."""

    def with_own_scratch(self) -> Self:
        """The same set, safe to project on while other threads project on this one."""


class Polytope(ConvexSet, Protocol):
    """The convex hull of actions in {0, 1}^d that have m ones each."""

    @property
    def m(self) -> int:
        """The number of ones."""

    @property
    def centre(self) -> Floats:
        """The mean of the actions."""

    def draw_action(self, x: Floats, rng: Rng, action: Floats) -> None:
        """Write a random action whose mean is x."""


LEGENDRE_RULES = Passage(
    "Legendre functions",
    r"""
    - A function $F$ is Legendre if it is strictly convex and smooth on an open convex set, and its
      gradient grows without limit towards that set's boundary.
    - Its conjugate is $F^*(u) = \sup_x (u · x - F(x))$, and its Bregman divergence is
      $D_F(x, y) = F(x) - F(y) - ∇F(y) · (x - y)$.
    """,
    letters=r"""
    - $F$: the regulariser, or mirror map
    - $F^*$: its convex conjugate
    - $D_F$: the Bregman divergence of $F$; and likewise for $F^*$
    - $x$, $y$: points in the domain of $F$
    - $u$, $v$: points in the domain of $F^*$
    """,
)


POTENTIAL_RULES = Passage(
    "0-potentials",
    r"""
    - A 0-potential $ψ$ is a smooth, convex and increasing function that rises from 0 at $-∞$ to
      $∞$, and whose inverse has a finite integral over [0, 1].
    - It defines a Legendre function $F$, which sums over the coordinates the integral of $ψ^{-1}$
      from 0 to $x_i$. Then $∇F^*$ applies $ψ$ to each coordinate.
    """,
    letters=r"- $ψ$: the potential, whose derivative is $ψ'$",
)
