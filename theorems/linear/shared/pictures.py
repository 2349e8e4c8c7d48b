"""Pictures of the geometric results, computed by the code that the players use."""

from collections.abc import Callable

import numpy as np

from bandits.algorithms.linear.john import john
from bandits.algorithms.linear.mirror_maps import Entropy, Euclidean, PowerPotential
from bandits.engine.compiled import Floats
from bandits.engine.picture import Mark, Picture, Side, circle, graph, label
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap
from bandits.engine.user_io.formulas import tex
from bandits.engine.verdicts.evidence import Flags
from bandits.environments.linear.comparator import projected
from bandits.environments.linear.convex_sets import ball
from bandits.environments.linear.m_sets import simplex
from bandits.theorems.linear.shared import random_points
from bandits.theorems.linear.shared.random_points import divergence, dual_of, primal_of

_ACTIONS = np.array(
    [[1.7, 0.6], [0.5, 0.95], [-0.85, 0.4], [1.0, 0.3], [-0.2, 0.45], [0.3, -0.3], [-0.9, -0.55]]
)


def johns_ellipse() -> list[Picture]:
    mu, points, _ = john(_ACTIONS)
    to_plane = np.linalg.lstsq(points, _ACTIONS, rcond=None)[0]
    # Of all the maps that make the ellipse a circle, the one that does not turn the picture.
    left, _, right = np.linalg.svd(to_plane)
    rounded, touching = points @ left @ right, mu > 0
    plane = [*_convex_set(_ACTIONS, touching), Mark("line", circle() @ to_plane, "blue")]
    disc = [*_convex_set(rounded, touching), Mark("line", circle(), "blue")]
    for weight, u in zip(mu[touching], rounded[touching], strict=True):
        side: Side = "above" if u[1] > 0.85 else "right" if u[0] > 0 else "left"
        disc += [
            Mark("arrow", [[0, 0], u], "orange"),
            label(f"μ = {weight:.2f}", 1.04 * u, side, "orange"),
        ]
    plane += [
        label("contact points u", _ACTIONS[1] + [0, 0.1], "above", "orange"),
        label("John's ellipse", [0.6, -0.95], "right", "blue"),
    ]
    title = "The smallest ellipse around some actions (dots) and their negatives"
    rule = f"Where it is the unit circle, x = 2 Σ μ (x·u) u, over {touching.sum()} contact points"
    return [Picture(title, (-2, 2.2, -1.3, 1.5), plane), Picture(rule, (-2, 2, -1.2, 1.4), disc)]


def _convex_set(actions: Floats, touching: Flags) -> list[Mark]:
    from scipy.spatial import ConvexHull

    both = np.vstack([actions, -actions])
    return [
        Mark("region", both[ConvexHull(both).vertices], "grey"),
        Mark("dots", actions[~touching], "grey"),
        Mark("dots", actions[touching], "orange"),
    ]


def projections() -> list[Picture]:
    disc = [Mark("region", circle(), "grey"), label("K", [-0.5, 0], "left", "grey")]
    x, y = np.array([1.75, 1.0]), np.array([0.45, -0.7])
    on_a_disc = _projection("F = ‖x‖²/2", Euclidean(), ball(2), (-1.1, 3.3, -1.1, 2.4), disc, x, y)

    line = [Mark("line", np.eye(2), "grey"), label("K", [0.85, 0.08], "left", "grey")]
    x, y, window = np.array([1.3, 0.6]), np.array([0.15, 0.85]), (-0.1, 2.3, -0.05, 1.5)
    return [on_a_disc, _projection("F = Σ x ln x − x", Entropy(), simplex(2), window, line, x, y)]


def _projection(
    name: str,
    mirror: MirrorMap,
    domain: ConvexSet,
    window: tuple[float, float, float, float],
    outline: list[Mark],
    x: Floats,
    y: Floats,
) -> Picture:
    z, _ = projected(mirror, domain, dual_of(mirror, x))
    first, second, whole = (divergence(mirror, *pair) for pair in ((y, z), (z, x), (y, x)))
    around = _level_set(mirror, x, second)
    sign = "=" if abs(first + second - whole) < 1e-9 else "≤"
    marks = [
        *outline,
        Mark("dotted", around, "green"),
        label("as far from x as z is", around[around[:, 1].argmax()], "above", "green"),
        Mark("line", [y, z, x], "blue"),
        Mark("dashed", [y, x], "orange"),
        Mark("dots", [x, y, z], "black"),
        label("x", x, "right"),
        label("y", y, "left"),
        label("z", z, "left" if sign == "≤" else "below"),
    ]
    sides = f"{first:.2f} + {second:.2f} {sign} {whole:.2f}"
    return Picture(f"With {name}, D(y, z) + D(z, x) {sign} D(y, x) reads {sides}", window, marks)


def _level_set(mirror: MirrorMap, x: Floats, level: float) -> Floats:
    """The points w with D(w, x) = level, by bisection along each ray from x."""
    points = []
    for direction in circle(49):
        near, far = 0.0, 2.0
        for _ in range(16):
            w = x + (middle := (near + far) / 2) * direction
            defined = isinstance(mirror, Euclidean) or (w > 0).all()
            inside = defined and divergence(mirror, w, x) < level
            near, far = (middle, far) if inside else (near, middle)
        points.append(x + near * direction)
    return np.array(points)


def dual_gaps() -> list[Picture]:
    mirror, x, y = Entropy(), np.array([3.0]), np.array([0.8])
    F, conjugate = mirror.value_at, mirror.conjugate_at
    u, v = dual_of(mirror, y), dual_of(mirror, x)
    gap, dual_gap = divergence(mirror, x, y), random_points.conjugate_divergence(mirror, u, v)
    left = [
        *_gap(F, np.linspace(0.02, 3.6, 60), touch=y, slope=u[0], at=x[0], gap=gap),
        label("y", [y[0], F(y)], "below"),
        label("x", [x[0], F(x)], "above"),
        label(f"{gap:.2f}", [x[0], F(x) - gap / 2], "right", "orange"),
    ]
    right = [
        *_gap(conjugate, np.linspace(-1.2, 1.3, 60), touch=v, slope=x[0], at=u[0], gap=dual_gap),
        label("∇F(x)", [v[0], conjugate(v)], "left"),
        label("∇F(y)", [u[0] - 0.1, conjugate(u)], "above"),
        label(f"{dual_gap:.2f}", [u[0], conjugate(u) - dual_gap / 2], "left", "orange"),
    ]
    title = tex(r"$D_F(x, y)$ is the height at $x$ of $F = x \ln x - x$ above its tangent at $y$")
    dual_title = "F* = exp has the same height at ∇F(y), above its tangent at ∇F(x)"
    return [
        Picture(title, (0, 3.7, -2.5, 2.8), left, "x"),
        Picture(dual_title, (-1.2, 1.35, -1.5, 3.8), right, "u"),
    ]


def _gap(
    f: Callable[[Floats], float], xs: Floats, touch: Floats, slope: float, at: float, gap: float
) -> list[Mark]:
    """The graph of f, its tangent with this point and slope, and the gap between them."""
    start, height = touch[0], f(touch)
    foot = height + slope * (at - start)
    return [
        graph("line", xs, [f(each) for each in xs[:, None]], "blue"),
        graph("dashed", xs, height + slope * (xs - start), "grey"),
        Mark("line", [[at, foot], [at, foot + gap]], "orange"),
        Mark("dots", [[start, height], [at, foot + gap]], "black"),
    ]


def parabolas_over_divergences() -> list[Picture]:
    return [
        _under_a_parabola("exp(u)", Entropy(), 0.0, 0.9),
        _under_a_parabola("1/u²", PowerPotential(2.0), -1.0, 0.5),
    ]


def _under_a_parabola(name: str, psi: Entropy | PowerPotential, v: float, past: float) -> Picture:
    us, at = np.linspace(v - 2.5, v + past, 70), np.array([v])
    curvature = psi.log_slope(v) * primal_of(psi, at)[0]
    divergences = np.array([psi.dual_divergence(u, at) for u in us[:, None]])
    parabola = curvature * (us - v) ** 2 / 2
    top = 1.05 * parabola[12]
    marks = [
        Mark("region", [[v, 0], [v + past, 0], [v + past, top], [v, top]], "grey"),
        graph("line", us, divergences, "blue"),
        graph("dashed", us, parabola, "orange"),
        label("ψ'(v) (u − v)²/2", [us[16], parabola[16]], "right", "orange"),
        label(tex("$D_{F^*}(u, v)$"), [us[0], divergences[22] / 3], "right", "blue"),
        label("u > v", [v + past / 2, 0.6 * top], "above", "grey"),
    ]
    title = f"With ψ(u) = {name} and v = {v:g}, the parabola is above for u ≤ v"
    return Picture(title.replace("-", "−"), (us[0], us[-1], 0, top), marks, "u")
