"""Lemma 6.3: smoothing the losses and shrinking the set cost little regret.

Setting: a convex K ⊆ RB, G-Lipschitz convex losses, any points x_t in (1 - ξ)K and any x in K.
Algorithm: the pairs x_t ± δS_t, at which two-point OSGD sees the loss.
Guarantee: their regret against x exceeds the smoothed regret of the x_t against (1 - ξ)x by at
most 3δGn + ξGRn, in every realisation.
Source: section 6.1.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.sphere_estimates import TWO_POINT_STEPS, two_point
from bandits.engine.numerics.quadrature import axial_rule
from bandits.engine.protocols.convex import VALUE_RULES
from bandits.environments.linear.convex_losses import ConvexLosses, cones, planes
from bandits.environments.linear.convex_sets import Body
from bandits.theorems.linear.shared.random_points import Sampler
from bandits.theorems.nonlinear.shared.pictures import cost_of_smoothing

Case: TypeAlias = tuple[ConvexLosses, b.Floats, b.Floats]  # A loss and a point of K a round, and x.
RandomCases: TypeAlias = Sampler[Callable[[Body, int, b.Rng], Case]]  # Given K and n.


def smoothed(losses: ConvexLosses, points: b.Floats, delta: float) -> b.Floats:
    """The mean of each ℓ(x + δB) at its own row x of the points, with B uniform in the unit ball.

    Smoothing leaves a plane alone, and the rest of a loss depends only on the distance to its
    centre, so the integral is over two variables in any dimension.
    """
    rule = axial_rule(points.shape[1])
    along, across = delta * rule.nodes.T
    distances = np.linalg.norm(points - losses.centres, axis=1)
    squared = (distances[:, None] + along) ** 2 + across**2
    bowls = losses.bowls * (squared @ rule.chances)
    cones = losses.cones * (np.sqrt(squared + losses.tip**2) @ rule.chances - losses.tip)
    return np.asarray((losses.tilts * points).sum(axis=1) + bowls + cones + losses.offset)


def queried(
    player: b.Player[RandomCases], s: b.Setting[RandomCases], run: b.Run
) -> tuple[Body, Case, b.Floats]:
    """A random K and case, with its points shrunk to the x_t, and the pairs x_t ± δS_t."""
    n, d = int(s["rounds"]), int(s["d"]) or int(run.rng.integers(1, 7))
    body = Body(d, run.rng.uniform(0.5, 1), is_box=bool(run.rng.integers(2)))
    losses, points, x = s.instance.draw(body, n, run.rng)
    points, pairs = (1 - s["xi"]) * points, np.zeros((n, 2, d))
    estimator = player.new(s)(d, s["delta"])
    for point, pair in zip(points, pairs, strict=True):
        estimator.perturb(point, run.player_rng, pair)
    return body, (losses, points, x), pairs


def claim(
    name: str, text: str, formula: str, delta_factor: float = 3, xi_factor: float = 1
) -> b.Claim[RandomCases]:
    """With these factors before δGn and ξGRn."""

    def trial(player: b.Player, s: b.Setting[RandomCases], run: b.Run) -> b.Floats:
        body, (losses, points, x), pairs = queried(player, s, run)
        n, delta, xi, regret = len(points), s["delta"], s["xi"], 0.0
        for t, pair in enumerate(pairs):
            regret += sum(losses.value_of(t, y) for y in pair) / 2 - losses.value_of(t, x)
        shrunk = np.tile((1 - xi) * x, (n, 1))
        smoothed_regret = (smoothed(losses, points, delta) - smoothed(losses, shrunk, delta)).sum()
        G, R = losses.lipschitz_within(body.outer_radius + delta), body.outer_radius
        bound = (delta_factor * delta + xi_factor * xi * R) * G * n
        return np.array([regret - smoothed_regret, bound])

    player = b.Player("two-point queries", b.tex("$x_t ± δS_t$"), lambda _: two_point)
    cost = b.Quantity("regret − smoothed regret", trial)
    source = b.survey(b.papers.AGARWAL_ET_AL_2010) if (delta_factor, xi_factor) == (3, 1) else None
    bound = b.Bound(text, formula, random_term=True, source=source)
    return b.Claim(name, player, cost, b.EVERY_RUN_AT_MOST, bound, b.ONE_POINT)


def inside(body: Body, count: int, rng: b.Rng) -> b.Floats:
    points = rng.normal(scale=0.5, size=(count, body.d))
    for point in points:
        body.move_inside(point)
    return points


def mixed(body: Body, n: int, rng: b.Rng) -> Case:
    """The losses share a tilt, which x is best for, so that shrinking x has a cost."""
    tilt = rng.normal(size=body.d)
    tilts = tilt + 0.2 * rng.normal(size=(n, body.d))
    curvatures, steepnesses = rng.uniform(0, 0.3, (2, n))
    losses = ConvexLosses(tilts, inside(body, n, rng), curvatures, steepnesses, tip=0.2)
    return losses, inside(body, n, rng), body.linear_minimiser(tilt)


def tips(body: Body, n: int, rng: b.Rng) -> Case:
    points = np.repeat(inside(body, 1, rng), n, axis=0)
    losses = cones(points, steepness=rng.uniform(0.2, 2), tip=rng.uniform(0.02, 0.1))
    return losses, points, points[0]


def rim(body: Body, n: int, rng: b.Rng) -> Case:
    tilt = rng.normal(size=body.d)
    return planes([tilt] * n), inside(body, n, rng), body.linear_minimiser(tilt)


scenario = b.Scenarios[RandomCases](horizon=None, runs=60)

LESSON = b.Lesson(
    [VALUE_RULES],
    [TWO_POINT_STEPS],
    letters=r"""
    - $x_t$: any points of the set $(1 - ξ)K$; with no index, any point of $K$
    - $ξ$: the share by which the set is shrunk
    - smoothed loss: the mean of $ℓ_t$ over the ball of radius $δ$ around a point
    """,
    why=r"""
    A $G$-Lipschitz loss changes by at most $δG$ within a distance $δ$. That is paid three times a
    round: for the perturbed plays, for smoothing at $x_t$, and for smoothing at the comparator.
    Shrinking the comparator moves it by at most $ξR$, which costs $ξGR$ more.
    """,
)

THEOREM = b.Theorem[RandomCases](
    id="lem-two-point",
    number="L6.3",
    title="the cost of smoothing",
    statement=b.tex(
        "For G-Lipschitz convex losses on a set within radius $R$, the regret of the pairs "
        "$x_t ± δS_t$ against $x$ is at most the regret of the $x_t$ against $(1 - ξ)x$, under "
        "the smoothed losses, plus $3δGn + ξGRn$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("delta", 0.05, "the radius δ of the smoothing", above=0, at_most=100),
        b.Parameter("xi", 0.3, "the share ξ by which the set is shrunk", at_least=-10, at_most=10),
        b.Count("rounds", 10, "the number n of losses", at_most=1000),
        b.Count("d", 0, "the dimension; 0 draws it from 1 to 6", at_least=0, at_most=50),
    ],
    assumptions=[
        b.Assumption(b.tex("$0 ≤ ξ ≤ 1$"), lambda s: 0 <= s["xi"] <= 1, "Use --set xi=0.3", ("xi",))
    ],
    claims=[claim("cost", "3δGn + ξGRn", r"3\delta Gn + \xi GRn")],
    notes=[
        "Each run draws a ball or a box, the losses, the points and x. G holds wherever a loss "
        "is queried, and the smoothed losses are computed by a Gauss rule of degree 63."
    ],
    idea=b.Idea(
        "the term 3δGn that pays for the smoothing",
        [claim("cost", "ξGRn", r"\xi GRn", delta_factor=0)],
        noticed_on="tips",
    ),
    control=b.Control(
        "The bound with too small a constant in one of its two terms.",
        [
            claim("small-delta-term", "δGn/2 + ξGRn", r"\delta Gn/2 + \xi GRn", delta_factor=0.5),
            claim("small-xi-term", "3δGn + ξGRn/2", r"3\delta Gn + \xi GRn/2", xi_factor=0.5),
        ],
    ),
    scenarios=[
        scenario(
            "mixed", "sums of linear, quadratic and distance losses", lambda _: Sampler(mixed)
        ),
        scenario(
            "tips",
            b.tex("no shrinking, and every $x_t$ at a cone's tip, where a step of $δ$ costs most"),
            lambda _: Sampler(tips),
            xi=0.0,
            delta=0.3,
        ),
        scenario(
            "rim",
            "hard: linear losses and a small δ, with x on the rim, where shrinking costs most",
            lambda _: Sampler(rim),
            delta=0.002,
        ),
    ],
    pictures=cost_of_smoothing,
)
