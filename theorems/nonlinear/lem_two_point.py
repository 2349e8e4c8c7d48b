"""Lemma 6.3: smoothing the losses and shrinking the set cost little regret.

Setting: a convex K ⊆ RB, G-Lipschitz convex losses, any points x_t in (1 - ξ)K and any x in K.
Algorithm: the pairs x_t ± δS_t, at which two-point OSGD sees the loss.
Guarantee: their regret against x exceeds the smoothed regret of the x_t against (1 - ξ)x by at
most 3δGn + ξGRn, in every realisation.
Source: section 6.1.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.sphere_estimates import two_point
from bandits.engine.compiled import Floats, Rng
from bandits.environments.linear.convex_losses import ConvexLosses, cones, planes
from bandits.environments.linear.convex_sets import Body
from bandits.environments.nonlinear.smoothing import smoothed

RUNS = 60


class Instance(NamedTuple):
    losses: ConvexLosses  # One for each round.
    points: Floats  # In K. Shrunk by 1 - ξ, they are the x_t.
    x: Floats


def cost_of_smoothing(delta_factor: float, xi_factor: float) -> b.Quantity:
    """The cost, and a bound with these factors before δGn and ξGRn."""

    def trial(player: b.Player, s: b.Setting, run: b.Run) -> Floats:
        n, delta, xi, rng = int(s["rounds"]), s["delta"], s["xi"], run.rng
        d = int(s["d"]) or int(rng.integers(1, 7))
        body = Body(d, rng.uniform(0.5, 1), is_box=bool(rng.integers(2)))
        losses, points, x = s.instance(body, n, rng)
        points, pair, estimator = (1 - xi) * points, np.zeros((2, d)), player.new(s)(d, delta)
        regret = 0.0
        for t in range(n):
            estimator.perturb(points[t], run.player_rng, pair)
            regret += sum(losses.value_of(t, y) for y in pair) / 2 - losses.value_of(t, x)
        rival = np.tile((1 - xi) * x, (n, 1))
        smoothed_regret = (smoothed(losses, points, delta) - smoothed(losses, rival, delta)).sum()
        radius = body.outer_radius
        lipschitz = losses.lipschitz_within(radius + delta)
        bound = (delta_factor * delta + xi_factor * xi * radius) * lipschitz * n
        return np.array([regret - smoothed_regret, bound])

    return b.Quantity("regret − smoothed regret", trial)


def inside(body: Body, count: int, rng: Rng) -> Floats:
    points = rng.normal(scale=0.5, size=(count, body.d))
    for point in points:
        body.move_inside(point)
    return points


def mixed(body: Body, n: int, rng: Rng) -> Instance:
    """The losses share a tilt, which x is best for, so that shrinking x has a cost."""
    tilt = rng.normal(size=body.d)
    tilts = tilt + 0.2 * rng.normal(size=(n, body.d))
    curvatures, steepnesses = rng.uniform(0, 0.3, (2, n))
    losses = ConvexLosses(tilts, inside(body, n, rng), curvatures, steepnesses, tip=0.2)
    return Instance(losses, inside(body, n, rng), body.linear_minimiser(tilt))


def tips(body: Body, n: int, rng: Rng) -> Instance:
    points = np.repeat(inside(body, 1, rng), n, axis=0)
    losses = cones(points, steepness=rng.uniform(0.2, 2), tip=rng.uniform(0.02, 0.1))
    return Instance(losses, points, points[0])


def rim(body: Body, n: int, rng: Rng) -> Instance:
    tilt = rng.normal(size=body.d)
    return Instance(planes([tilt] * n), inside(body, n, rng), body.linear_minimiser(tilt))


CLAIM = b.Claim(
    name="cost",
    player=b.Player("two-point queries", "x_t ± δS_t", lambda _: two_point),
    quantity=cost_of_smoothing(3, 1),
    test=b.EVERY_RUN_AT_MOST,
    axis=b.ONE_POINT,
    bound=b.Bound("3δGn + ξGRn", r"3\delta Gn + \xi GRn", random_term=True),
)

THEOREM = b.Theorem(
    id="lem-two-point",
    number="L6.3",
    title="the cost of smoothing",
    statement=(
        "For G-Lipschitz convex losses on a set within radius R, the regret of the pairs "
        "x_t ± δS_t against x is at most the regret of the x_t against (1 − ξ)x, under the "
        "smoothed losses, plus 3δGn + ξGRn."
    ),
    parameters=[
        b.Parameter("delta", 0.05, "the radius δ of the smoothing", above=0, at_most=100),
        b.Parameter("xi", 0.3, "the share ξ by which the set is shrunk", at_least=-10, at_most=10),
        b.Parameter("rounds", 10, "the number n of losses", at_least=1, at_most=1000, whole=True),
        b.Parameter(
            "d", 0, "the dimension; 0 draws it from 1 to 6", at_least=0, at_most=50, whole=True
        ),
    ],
    assumptions=[
        b.Assumption("0 ≤ ξ ≤ 1", lambda s: 0 <= s["xi"] <= 1, "Use --set xi=0.3", ("xi",))
    ],
    claims=[CLAIM],
    scenarios=[
        b.Scenario(
            "mixed", "sums of planes, bowls and cones", lambda _: mixed, horizon=None, runs=RUNS
        ),
        b.Scenario(
            "tips",
            "no shrinking, and every x_t at a cone's tip, where a step of δ costs most",
            lambda _: tips,
            horizon=None,
            runs=RUNS,
            parameters={"xi": 0.0, "delta": 0.3},
        ),
        b.Scenario(
            "rim",
            "hard: linear losses and a small δ, with x on the rim, where shrinking costs most",
            lambda _: rim,
            horizon=None,
            runs=RUNS,
            parameters={"delta": 0.002},
        ),
    ],
    control=b.Control(
        "The bound with too small a constant in one of its two terms.",
        [
            replace(
                CLAIM,
                name="small-delta-term",
                quantity=cost_of_smoothing(0.5, 1),
                bound=b.Bound("δGn/2 + ξGRn", r"\delta Gn/2 + \xi GRn", random_term=True),
            ),
            replace(
                CLAIM,
                name="small-xi-term",
                quantity=cost_of_smoothing(3, 0.5),
                bound=b.Bound("3δGn + ξGRn/2", r"3\delta Gn + \xi GRn/2", random_term=True),
            ),
        ],
    ),
    notes=[
        "Each run draws a ball or a box, the losses, the points and x. G holds wherever a loss "
        "is queried, and the smoothed losses are computed by a Gauss rule of degree 63."
    ],
)
