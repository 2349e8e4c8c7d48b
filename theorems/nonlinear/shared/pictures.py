"""Pictures of smoothing, computed by the estimates and the quadrature that are checked."""

import numpy as np
from numpy.typing import ArrayLike

from bandits.algorithms.nonlinear.sphere_estimates import one_point
from bandits.engine.compiled import Floats
from bandits.engine.numerics.quadrature import ball_rule, sphere_rule
from bandits.engine.picture import Mark, Picture, circle, graph, label
from bandits.environments.linear.convex_losses import cones
from bandits.theorems.nonlinear.shared.ridges import LossAtPoint

_DELTA = 0.5


def _wavy(y: np.ndarray) -> np.ndarray:
    return np.asarray(0.35 + 0.3 * y[:, 0] ** 2 + 0.14 * np.sin(7 * y[:, 0]))


def _tilted(y: np.ndarray) -> np.ndarray:
    wave = 0.1 * np.sin(6 * y[:, 0] - 4 * y[:, 1])
    return np.asarray(0.3 + 0.35 * y[:, 0] + 0.2 * y[:, 1] + wave)


def smoothing() -> list[Picture]:
    ball, x, xs = ball_rule(1), 0.75, np.linspace(-1.2, 1.7, 150)

    def smoothed(at: float) -> float:
        return float(ball.chances @ _wavy(at + _DELTA * ball.nodes))

    slope = LossAtPoint(_wavy, np.array([x]), 0).derivative_over_ball(_DELTA, mean=True)
    ends = np.array([x - _DELTA, x + _DELTA])
    marks = [
        graph("line", xs, _wavy(xs[:, None]), "grey"),
        graph("line", xs, [smoothed(at) for at in xs], "blue"),
        graph("line", ends, _wavy(ends[:, None]), "orange"),
        graph("dots", ends, _wavy(ends[:, None]), "orange"),
        graph("dashed", ends, smoothed(x) + slope * (ends - x), "green"),
        graph("dots", [x], [smoothed(x)], "green"),
        label("the loss ℓ", [-0.25, 0.2], "below", "grey"),
        label("smoothed", [-0.62, 0.7], "above", "blue"),
        label("chord", [0.75, 0.82], "above", "orange"),
        label("tangent", [1.15, 0.36], "below", "green"),
    ]
    title = f"On a line, the chord of ℓ over x ± δ has the smoothed loss's slope, {slope:.2f}"
    plane = "In the plane, the estimates (d/δ) ℓ(x + δS) S, drawn short, average to its gradient"
    return [Picture(title, (-1.2, 1.7, 0, 1.25), marks, "x"), _around_a_circle(plane, "mean", 1)]


def flux() -> list[Picture]:
    x, xs = 0.6, np.linspace(-0.6, 1.7, 120)
    inside = np.linspace(x - _DELTA, x + _DELTA, 50)
    ends, heights = inside[[0, -1]], _wavy(inside[:, None])
    under = np.column_stack([[ends[0], *inside, ends[1]], [0, *heights, 0]])
    marks = [
        Mark("region", under, "blue"),
        graph("line", xs, _wavy(xs[:, None]), "blue"),
        *(graph("line", [ends[k]] * 2, [0, heights[k]], "orange") for k in (0, -1)),
        Mark("arrow", [[x - 0.2, 0.12], [x + 0.2, 0.12]], "black"),
        label("− ℓ(x − δ)", [ends[0], 0.1], "left", "orange"),
        label("+ ℓ(x + δ)", [ends[1], 0.3], "right", "orange"),
        label("ℓ", [1.5, 1.0], "above", "blue"),
    ]
    title = "As the ball moves, the area under ℓ changes only at its two ends"
    plane = "In the plane, each point of the sphere pulls outwards, by its loss"
    line = Picture(title, (-0.65, 1.85, 0, 1.25), marks, "x")
    return [line, _around_a_circle(plane, "net pull", np.pi)]


def cost_of_smoothing() -> list[Picture]:
    """One round of Lemma 6.3, on the unit ball."""
    delta, xi = 0.4, 0.4
    return [_shrunk_disc(delta, xi), _one_rounds_cost(delta, xi)]


def _shrunk_disc(delta: float, xi: float) -> Picture:
    x, point = np.array([0.94, -np.sqrt(1 - 0.94**2)]), np.array([-0.3, 0.25])
    pair, shrunk = point + delta * np.array([[0.6, 0.8], [-0.6, -0.8]]), (1 - xi) * x
    marks = [
        Mark("line", circle(), "black"),
        Mark("region", (1 - xi) * circle(), "blue"),
        Mark("dotted", point + delta * circle(), "orange"),
        Mark("line", pair, "orange"),
        Mark("dots", pair, "orange"),
        Mark("arrow", np.array([x, shrunk]), "green"),
        Mark("dots", np.array([x, shrunk]), "green"),
        Mark("dots", [point], "black"),
        label("K", [0.8, 0.7], "right"),
        label("(1 − ξ)K", [0, -0.6], "below", "blue"),
        label("xₜ", point, "right"),
        label("xₜ + δS", pair[0] + [0.1, 0.02], "above", "orange"),
        label("xₜ − δS", pair[1] - [0, 0.06], "below", "orange"),
        label("x", x, "right", "green"),
        label("(1 − ξ)x", np.add(shrunk, [0.06, 0.02]), "above", "green"),
    ]
    title = "The queries are δ from xₜ, and shrinking the set moves the rival x by at most ξR"
    return Picture(title, (-1.05, 1.2, -1.03, 1.03), marks)


def _one_rounds_cost(delta: float, xi: float) -> Picture:
    point, x, ball, xs = -0.3, 1.0, ball_rule(1), np.linspace(-0.85, 1.05, 96)
    losses = cones([[point]], steepness=0.8, tip=0.01)._replace(
        tilts=np.array([[-1.2]]), offset=0.3
    )

    def loss(places: ArrayLike) -> Floats:
        return np.array([losses.value_of(0, np.array([at])) for at in np.ravel(places)])

    def smoothed(at: float) -> float:
        return float(ball.chances @ loss(at + delta * ball.nodes))

    pair, shrunk = np.array([point - delta, point + delta]), (1 - xi) * x
    queries, rival = [smoothed(point), loss(pair).mean()], [loss(x)[0], smoothed(shrunk)]
    first, second = queries[1] - queries[0], rival[1] - rival[0]
    marks = [
        graph("line", xs, loss(xs), "grey"),
        graph("dashed", xs, list(map(smoothed, xs)), "blue"),
        graph("dotted", pair, loss(pair), "orange"),
        graph("dots", pair, loss(pair), "orange"),
        graph("line", [point] * 2, queries, "orange"),
        graph("dotted", [shrunk, x], [rival[0]] * 2, "green"),
        graph("line", [shrunk] * 2, rival, "green"),
        graph("dots", [shrunk, x], rival[::-1], "green"),
        label("the loss ℓ", [point, 0.6], "left", "grey"),
        label("smoothed", [-0.78, 1.66], "right", "blue"),
        label(f"querying xₜ ± δ: {first:.2f}", [point, queries[1] + 0.06], "right", "orange"),
        label(f"shrinking x: {second:.2f}", [shrunk + 0.1, rival[1] + 0.14], "above", "green"),
    ]
    allowed = (3 * delta + xi) * losses.lipschitz_within(1 + delta)
    title = f"On a line, this round costs {first + second:.2f}, and 3δG + ξGR allows {allowed:.2f}"
    return Picture(title, (-0.9, 1.15, 0, 1.8), marks, "the point played")


def _around_a_circle(title: str, total: str, area: float) -> Picture:
    """`area` is 1 for means over the ball, and π for integrals."""
    x, sphere = np.zeros(2), sphere_rule(2)

    def estimates(directions: Floats) -> Floats:
        made, points = np.zeros_like(directions.T), x + _DELTA * directions
        estimator = one_point(2, _DELTA)._replace(direction=directions.T)
        estimator.estimate_into(made, x, points, np.array([_tilted(points)]))
        return made.T

    directions, shrink = circle(17)[:-1], 0.3
    mean = sphere.chances @ estimates(sphere.nodes)
    gradient = [LossAtPoint(_tilted, x, i).derivative_over_ball(_DELTA, mean=True) for i in (0, 1)]
    starts = _DELTA * directions
    tips = starts + shrink * estimates(directions)
    marks = [
        Mark("region", _DELTA * circle(), "blue"),
        *(Mark("arrow", list(ends), "orange") for ends in zip(starts, tips, strict=True)),
        Mark("arrow", np.array([x, gradient]), "green"),
        Mark("dots", [x], "black"),
        label("x", x, "left"),
        label(f"{total}: {_pair(area * mean)}", [-0.8, -1.08], "right", "orange"),
        label(f"gradient: {_pair(area * np.array(gradient))}", [-0.8, -1.3], "right", "green"),
    ]
    return Picture(title, (-1.1, 1.6, -1.42, 1.05), marks)


def _pair(vector: Floats) -> str:
    return "({:.2f}, {:.2f})".format(*vector)
