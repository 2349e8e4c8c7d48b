"""Pictures of smoothing, computed by the estimates and the quadrature that are checked."""

import numpy as np

from bandits.algorithms.nonlinear.sphere_estimates import one_point
from bandits.engine.compiled import Floats
from bandits.engine.numerics.quadrature import ball_rule, sphere_rule
from bandits.engine.picture import Mark, Picture, circle, graph, label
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
