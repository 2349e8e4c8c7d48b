"""The Legendre functions of chapter 5. `engine/protocols/geometry.py` says what each method is.

Those with no parameter have an `unused` field, as Numba cannot call a method of an empty tuple.

Parameters: `q`, the power potential's exponent.
Source: sections 5.2, 5.4 and 5.5.
"""

from math import exp, inf, log, log1p, sqrt
from typing import NamedTuple

from bandits.engine.algorithm import Floats, Passage, compiled
from bandits.engine.numerics.vectors import dot, largest, norm, scale_into, squared_distance


@compiled
class Euclidean(NamedTuple):
    """F(x) = ‖x‖²/2, with which mirror descent is gradient descent."""

    unused: bool = False

    def value_at(self, x: Floats) -> float:
        return dot(x, x) / 2

    def conjugate_at(self, u: Floats) -> float:
        return dot(u, u) / 2

    def to_dual(self, x: Floats, u: Floats) -> None:
        scale_into(u, 1.0, x)

    def to_primal(self, u: Floats, x: Floats) -> None:
        scale_into(x, 1.0, u)

    def dual_divergence(self, u: Floats, v: Floats) -> float:
        return squared_distance(u, v) / 2


@compiled
class BallBarrier(NamedTuple):
    """F(x) = -ln(1 - ‖x‖) - ‖x‖ on the open unit ball, from section 5.5."""

    unused: bool = False

    def value_at(self, x: Floats) -> float:
        return -log1p(-norm(x)) - norm(x)

    def conjugate_at(self, u: Floats) -> float:
        return -log1p(norm(u)) + norm(u)

    def to_dual(self, x: Floats, u: Floats) -> None:
        scale_into(u, 1 / (1 - norm(x)), x)

    def to_primal(self, u: Floats, x: Floats) -> None:
        scale_into(x, 1 / (1 + norm(u)), u)

    def dual_divergence(self, u: Floats, v: Floats) -> float:
        a, b = norm(u), norm(v)
        return (a - b + a * b - dot(u, v)) / (1 + b) - log1p((a - b) / (1 + b))


@compiled
class Entropy(NamedTuple):
    """F(x) = Σ x ln x - x, the negative entropy: the 0-potential ψ(u) = exp(u)."""

    unused: bool = False

    def psi_at(self, u: float) -> float:
        return exp(u)

    def psi_inverse(self, x: float) -> float:
        return log(x)

    def log_slope(self, u: float) -> float:
        return 1.0

    def value_at(self, x: Floats) -> float:
        total = 0.0
        for i in range(len(x)):
            total += x[i] * log(x[i]) - x[i] if x[i] > 0 else 0.0
        return total

    def conjugate_at(self, u: Floats) -> float:
        total = 0.0
        for i in range(len(u)):
            total += exp(u[i])
        return total

    def to_dual(self, x: Floats, u: Floats) -> None:
        for i in range(len(x)):
            u[i] = log(x[i])

    def to_primal(self, u: Floats, x: Floats) -> None:
        for i in range(len(u)):
            x[i] = exp(u[i])

    def dual_divergence(self, u: Floats, v: Floats) -> float:
        total = 0.0
        for i in range(len(u)):
            total += exp(u[i]) - exp(v[i]) * (1 + u[i] - v[i])
        return total

    def log_mass(self, u: Floats, slopes: Floats) -> float:
        top, mass = largest(u), 0.0  # Masses are taken relative to the largest, lest all underflow.
        for i in range(len(u)):
            slopes[i] = exp(u[i] - top)
            mass += slopes[i]
        scale_into(slopes, 1 / mass, slopes)
        return top + log(mass)


@compiled
class PowerPotential(NamedTuple):
    """F(x) = -q/(q - 1) Σ x^(1 - 1/q): the 0-potential ψ(u) = (-u)^(-q), for u < 0 and q > 1."""

    q: float

    def psi_at(self, u: float) -> float:
        return 1 / (u * u) if self.q == 2 else float((-u) ** -self.q)  # Powers are slow.

    def psi_inverse(self, x: float) -> float:
        return -1 / sqrt(x) if self.q == 2 else -float(x ** (-1 / self.q))

    def log_slope(self, u: float) -> float:
        return -self.q / u

    def value_at(self, x: Floats) -> float:
        total = 0.0
        for i in range(len(x)):
            total += x[i] ** (1 - 1 / self.q)
        return -self.q / (self.q - 1) * total

    def conjugate_at(self, u: Floats) -> float:
        total = 0.0
        for i in range(len(u)):
            total += -u[i] * self.psi_at(u[i]) if u[i] < 0 else inf
        return total / (self.q - 1)

    def to_dual(self, x: Floats, u: Floats) -> None:
        for i in range(len(x)):
            u[i] = self.psi_inverse(x[i])

    def to_primal(self, u: Floats, x: Floats) -> None:
        for i in range(len(u)):
            x[i] = self.psi_at(u[i])

    def dual_divergence(self, u: Floats, v: Floats) -> float:
        total = self.conjugate_at(u) - self.conjugate_at(v)
        for i in range(len(u)):
            total -= (u[i] - v[i]) * self.psi_at(v[i])
        return total

    def log_mass(self, u: Floats, slopes: Floats) -> float:
        top, mass = largest(u), 0.0
        if top >= 0:
            return inf
        for i in range(len(u)):
            slopes[i] = self.psi_at(-u[i] / top)
            mass += slopes[i]
        for i in range(len(u)):
            slopes[i] *= self.log_slope(u[i]) / mass
        return log(mass) - self.q * log(-top)


EUCLIDEAN_STEPS = Passage(
    "The Euclidean mirror map",
    r"""
    - Take $F(x) = ‖x‖^2/2$. The step is then $w = x_t - η \hat{g}_t$, and the projection takes the
      nearest point of the set. This is online stochastic gradient descent (OSGD).
    """,
    code=[Euclidean],
)


BALL_BARRIER_STEPS = Passage(
    "The barrier of the ball",
    r"""
    - Take $F(x) = -\ln(1 - ‖x‖) - ‖x‖$, on the ball of radius $1 - γ$. So $x_1 = 0$.
    - Then $∇F(x) = x/(1 - ‖x‖)$ and $∇F^*(u) = u/(1 + ‖u‖)$. The projection shortens $w$ to the
      length $1 - γ$, if it is longer.
    """,
    letters=r"""
    - $γ$: how much the ball is shrunk
    - $u$: a point of the dual space
    """,
    code=[BallBarrier],
)


ENTROPY_STEPS = Passage(
    "The negative entropy",
    r"""
    - Take $F(x) = Σ_i (x(i) \ln x(i) - x(i))$. The step then multiplies each coordinate $x_t(i)$ by
      $\exp(-η \hat{g}_t(i))$.
    """,
    code=[Entropy],
)


POWER_STEPS = Passage(
    "The power potential",
    r"""
    - Take $ψ(u) = (-u)^{-q}$, so that $F(x) = -\frac{q}{q - 1} Σ_i x(i)^{1 - 1/q}$.
    - The step is then $w(i) = (x_t(i)^{-1/q} + η \hat{g}_t(i))^{-q}$.
    """,
    letters=r"""
    - $ψ(u)$: the potential, which $∇F^*$ applies to each coordinate $u$
    - $u$: a coordinate in the dual space
    - $q$: the potential's exponent
    """,
    code=[PowerPotential],
)
