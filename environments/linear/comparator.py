"""The best fixed point in hindsight, with a certificate of how near to best it is."""

from math import inf
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap
from bandits.environments.linear.convex_losses import ConvexLosses

ACCURACY = 1e-9  # For each round, in units of the steepest gradient, or absolute below 1.
_MOST_STEPS = 20_000


class Comparator(NamedTuple):
    x: Floats
    loss: float  # Σ counts_j ℓ_j(x)
    error: float  # No point of the set has an objective lower by more than this.


def projected(mirror: MirrorMap, domain: ConvexSet, dual_w: Floats) -> tuple[Floats, Floats]:
    """The x of the set that maximises dual_w · x - F(x), and ∇F(x)."""
    x, dual_x = np.zeros((2, domain.d))
    domain.with_own_scratch().project(mirror, dual_w, x, dual_x)
    return x, dual_x


def range_of(mirror: MirrorMap, domain: ConvexSet) -> float:
    """sup F - min F over the set. Our F are equal at all of its extreme points."""
    lowest, _ = projected(mirror, domain, np.zeros(domain.d))
    return mirror.value_at(domain.linear_minimiser(np.ones(domain.d))) - mirror.value_at(lowest)


def best_point(
    losses: ConvexLosses, counts: Floats, mirror: MirrorMap, domain: ConvexSet, eta: float = inf
) -> Comparator:
    """Minimise Σ counts_j ℓ_j(x) + F(x)/η, by mirror steps whose length adapts.

    By convexity, the objective is above the one with the losses replaced by their tangent at x.
    That one has a known minimum, which gives the certificate.
    """

    def tangent_minimiser(gradient: Floats) -> Floats:
        if eta == inf:
            return domain.linear_minimiser(gradient)
        return projected(mirror, domain, -eta * gradient)[0]

    if losses.are_linear:
        x = tangent_minimiser(counts @ losses.tilts)
        return Comparator(x, losses.weighted_value(counts, x), 0.0)

    rounds = max(1.0, float(counts.sum()))
    x, dual_x = projected(mirror, domain, np.zeros(domain.d))
    gradient, step = losses.weighted_gradient(counts, x), 1 / rounds
    allowed = ACCURACY * rounds * max(1, losses.lipschitz_within(0))
    for _ in range(_MOST_STEPS):
        lowest = tangent_minimiser(gradient)
        error = float(gradient @ (x - lowest))
        if eta < inf:
            error += (mirror.value_at(x) - mirror.value_at(lowest)) / eta
        if error <= allowed:
            return Comparator(x, losses.weighted_value(counts, x), max(error, 0.0))
        y, dual_y = projected(mirror, domain, (dual_x - step * gradient) / (1 + step / eta))
        next_gradient = losses.weighted_gradient(counts, y)
        # A step is safe if the losses curve less along it than F / step does.
        if step * (next_gradient - gradient) @ (y - x) <= (dual_y - dual_x) @ (y - x):
            x, dual_x, gradient, step = y, dual_y, next_gradient, 1.25 * step
        else:
            step /= 2
    raise RuntimeError("the comparator did not reach its accuracy")
