"""The random smooth functions on which Lemmas 6.1 and 6.2 are checked."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.numerics.quadrature import Rule, ball_rule
from bandits.theorems.linear.shared.random_points import Sampler

_STEP = 1e-30

ArrayFunction: TypeAlias = Callable[[np.ndarray], np.ndarray]  # On real or complex numbers.


class LossAtPoint(NamedTuple):
    """A loss, which takes points as rows; a point; and the coordinate that is compared."""

    loss: ArrayFunction
    x: b.Floats
    coordinate: int

    def derivative_over_ball(self, delta: float, mean: bool) -> float:
        """Of the mean of ℓ(x + δb), or its integral. A complex step loses no digits."""
        ball = ball_rule(len(self.x))
        x = self.x + 1j * _STEP * np.eye(len(self.x))[self.coordinate]
        weights = ball.chances if mean else ball.weights
        return float((weights @ self.loss(x + delta * ball.nodes)).imag / _STEP)

    def flux(self, delta: float, sphere: Rule) -> float:
        """∫ ℓ(x + δs) s dσ(s)."""
        losses = self.loss(self.x + delta * sphere.nodes)
        return float(sphere.weights @ (losses * sphere.nodes[:, self.coordinate]))


RandomLosses: TypeAlias = Sampler[Callable[[int, b.Rng], LossAtPoint]]  # Given the dimension.


def random_instance(s: b.Setting[RandomLosses], rng: b.Rng) -> LossAtPoint:
    return s.instance.draw(int(s["d"]) or int(rng.integers(1, 5)), rng)


def ridges(name: str, about: str, profile: ArrayFunction) -> b.Scenario[RandomLosses]:
    """Sums of three terms a · profile(w · x + b), with ‖w‖ ≤ 2."""

    def draw(d: int, rng: b.Rng) -> LossAtPoint:
        heights, shifts = rng.uniform(-1, 1, (2, 3))
        slopes = rng.uniform(-2, 2, (d, 3)) / d**0.5
        x = rng.uniform(-0.5, 0.5, d)
        return LossAtPoint(
            lambda y: profile(y @ slopes + shifts) @ heights, x, int(rng.integers(d))
        )

    return b.Scenario(name, about, lambda _: Sampler(draw), horizon=None, runs=50)


SCENARIOS = [
    ridges("waves", "sums of three sine waves, in random directions", np.sin),
    ridges("quartics", "random polynomials of degree 4", lambda u: (u * u) ** 2 / 4),
    ridges("exponentials", "sums of three exponentials, of either sign", np.exp),
]

# Within these ranges, the rules' error on such functions is far below the tolerance.
PARAMETERS = [
    b.Parameter("delta", 0.5, "the radius δ", at_least=1e-3, at_most=2),
    b.Count("d", 0, "the dimension; 0 draws it from 1 to 4", at_least=0, at_most=5),
]
NOTE = (
    "Each run compares one coordinate, for a random loss and point. The integrals are Gauss rules "
    "of degree 19, and the gradient is that of the computed integral, by a complex step."
)
