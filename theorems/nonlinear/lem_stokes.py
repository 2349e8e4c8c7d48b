"""Lemma 6.2: the sphere estimates are unbiased for the gradient of the smoothed loss.

Setting: a differentiable ℓ on R^d, with S uniform on the unit sphere and B in the unit ball.
Algorithm: the one-point and two-point estimates that OSGD uses, averaged by quadrature.
Guarantee: (d/δ) E[ℓ(x + δS) S] = ∇ E ℓ(x + δB).
Source: section 6.1.
"""

from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.sphere_estimates import (
    ONE_POINT_STEPS,
    TWO_POINT_STEPS,
    one_point,
    two_point,
)
from bandits.engine.numerics.quadrature import sphere_rule
from bandits.environments.linear.convex_losses import SMOOTHING_RULES
from bandits.theorems.nonlinear.shared import ridges
from bandits.theorems.nonlinear.shared.pictures import smoothing
from bandits.theorems.nonlinear.shared.ridges import RandomLosses


def both_sides(player: b.Player, s: b.Setting[RandomLosses], run: b.Run) -> b.Floats:
    instance, delta = ridges.random_instance(s, run.rng), s["delta"]
    loss, x, i = instance
    sphere = sphere_rule(len(x))
    points = x + delta * np.array([sphere.nodes, -sphere.nodes])
    # With a column for each node in place of one direction, it makes every estimate at once.
    estimator = player.new(s)(len(x), delta)._replace(direction=sphere.nodes.T)
    estimates = np.zeros_like(estimator.direction)
    estimator.estimate_into(estimates, x, points, np.array([loss(side) for side in points]))
    return np.array(
        [estimates[i] @ sphere.chances, instance.derivative_over_ball(delta, mean=True)]
    )


ONE = b.Claim[RandomLosses](
    name="one-point",
    player=b.Player("one-point estimate", b.tex("$(d/δ) ℓ(x + δS) S$"), lambda _: one_point),
    quantity=b.Quantity("mean estimate", both_sides),
    test=b.EVERY_RUN_EQUAL,
    axis=b.ONE_POINT,
    bound=b.Bound(
        "∇ E ℓ(x + δB)",
        r"\nabla\,\mathbb{E}\,\ell(x+\delta B)",
        random_term=True,
        source=b.survey(b.papers.FLAXMAN_ET_AL_2005),
    ),
)
TWO = replace(
    ONE,
    name="two-point",
    player=b.Player(
        "two-point estimate", b.tex("$(d/2δ) (ℓ(x + δS) - ℓ(x - δS)) S$"), lambda _: two_point
    ),
)


def without_d(claim: b.Claim[RandomLosses]) -> b.Claim[RandomLosses]:
    name, new = claim.player.name, claim.player.new
    return claim.played_by(
        b.Player(f"{name} / d", b.tex("$d$ left out"), lambda s: lambda _, delta: new(s)(1, delta))
    )


LESSON = b.Lesson(
    [SMOOTHING_RULES],
    [ONE_POINT_STEPS, TWO_POINT_STEPS],
    letters=r"- $ℓ_t$, $x_t$: in the steps, the function $ℓ$ and the point $x$",
    why=r"""
    Divide both integrals of Lemma 6.1 by the ball's volume, which turns the first into a mean. The
    sphere's area is $d$ times that volume, which gives the factor $d/δ$. The two-point estimate has
    the same mean, since $S$ and $-S$ are equally likely.
    """,
)

THEOREM = b.Theorem[RandomLosses](
    id="lem-stokes",
    number="L6.2",
    title="the sphere estimate is unbiased",
    statement=b.tex(
        r"With $S$ uniform on the unit sphere and $B$ in the unit ball, the mean of "
        r"$(d/δ) ℓ(x + δS) S$ is the gradient of the smoothed loss $\mathbb{E}\,ℓ(x + δB)$. By "
        r"symmetry, so is the mean of the two-point estimate."
    ),
    lesson=LESSON,
    parameters=ridges.PARAMETERS,
    assumptions=[],
    claims=[ONE, TWO],
    notes=[ridges.NOTE],
    idea=b.Idea("the factor d, the sphere's area over the ball's volume", noticed_on="waves"),
    control=b.Control(
        "The estimates without their factor d, which are right only on a line.",
        [without_d(ONE), without_d(TWO)],
    ),
    scenarios=ridges.SCENARIOS,
    pictures=smoothing,
)
