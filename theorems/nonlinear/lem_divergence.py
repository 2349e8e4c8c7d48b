"""Lemma 6.1: the gradient of an integral over a ball is an integral over its sphere.

Setting: a differentiable ℓ on R^d, a point x and a radius δ.
Algorithm: none; both sides are computed by quadrature.
Guarantee: ∇ ∫_B ℓ(x + δb) db = (1/δ) ∫_S ℓ(x + δs) s dσ(s).
Source: section 6.1, which leaves 1/δ out of the statement, though not out of the proof.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.numerics.quadrature import sphere_rule
from bandits.environments.linear.convex_losses import SMOOTHING_RULES
from bandits.theorems.linear.shared.random_points import Sampler
from bandits.theorems.nonlinear.shared import ridges
from bandits.theorems.nonlinear.shared.pictures import flux
from bandits.theorems.nonlinear.shared.ridges import RandomLosses


def both_sides(factor: Callable[[int, float], float]) -> b.Quantity[RandomLosses]:
    """With this factor, a function of d and δ, before the integral over the sphere."""

    def trial(_: b.Player, s: b.Setting[RandomLosses], run: b.Run) -> b.Floats:
        instance, delta = ridges.random_instance(s, run.rng), s["delta"]
        left, d = instance.derivative_over_ball(delta, mean=False), len(instance.x)
        return np.array([left, factor(d, delta) * instance.flux(delta, sphere_rule(d))])

    return b.Quantity("∇ ∫ ℓ(x + δb) db", trial)


def right_side(text: str, formula: str, source: b.Source | None = None) -> b.Bound:
    integral = r"\int_{\mathbb{S}} \ell(x+\delta s)\,s\,d\sigma(s)"
    return b.Bound(
        f"{text}∫ ℓ(x + δs) s dσ(s)", formula + integral, random_term=True, source=source
    )


CLAIM = b.Claim[RandomLosses](
    name="identity",
    player=b.Player("quadrature", "Gauss rules on the ball and the sphere", lambda _: None),
    quantity=both_sides(lambda d, delta: 1 / delta),
    test=b.EVERY_RUN_EQUAL,
    axis=b.ONE_POINT,
    bound=right_side("(1/δ) ", r"\frac{1}{\delta}", b.survey()),
    printed=b.Printed(
        right_side("", ""),
        quantity=both_sides(lambda d, delta: 1),
        differs=lambda s: s["delta"] != 1,
    ),
)
WITH_D = replace(
    CLAIM,
    quantity=both_sides(lambda d, delta: d / delta),
    bound=right_side("(d/δ) ", r"\frac{d}{\delta}"),
    printed=None,
)


def line(d: int, _: b.Rng) -> ridges.LossAtPoint:
    return ridges.LossAtPoint(lambda y: y[:, 0], np.zeros(d), coordinate=0)


LESSON = b.Lesson(
    [SMOOTHING_RULES],
    [b.NO_PLAYER],
    letters=r"""
    - $b$, $s$: a point of the unit ball, and one of the unit sphere $\mathbb{S}$
    - $\mathbb{S}$: the unit sphere
    - $σ$: its surface measure; $db$ and $dσ$ mark the integrals
    - $d$: the dimension, but for the marks of the integrals
    """,
    why=r"""
    The gradient in $x$ may be taken inside the integral, where it is $1/δ$ times the gradient in
    $b$. By the divergence theorem, the integral of a gradient over the ball is that of the function
    times the outward normal over the sphere. On the unit sphere, the normal at $s$ is $s$ itself.
    """,
)

THEOREM = b.Theorem[RandomLosses](
    id="lem-divergence",
    number="L6.1",
    title="the divergence identity",
    statement=b.tex(
        "For a differentiable $ℓ$, the gradient of the integral of $ℓ(x + δb)$ over the unit ball "
        "is $1/δ$ times the integral of $ℓ(x + δs) s$ over the unit sphere."
    ),
    lesson=LESSON,
    parameters=ridges.PARAMETERS,
    assumptions=[],
    claims=[CLAIM],
    erratum=b.Erratum(
        printed=b.tex("The right side is the integral of $ℓ(x + δs) s$ over the sphere."),
        corrected=b.tex("It is that integral divided by $δ$."),
        why=b.tex(
            "The divergence theorem differentiates in $b$, which gives $δ$ times the gradient "
            "in $x$."
        ),
        scenario="line",
        brief="the printed identity lacks a factor 1/δ",
        kind="misprint",
    ),
    notes=[ridges.NOTE],
    idea=b.Idea(
        "the factor 1/δ of the chain rule",
        [replace(CLAIM.as_printed(), printed=None)],
        noticed_on="waves",
    ),
    control=b.Control("The factor d/δ, which belongs to means and not to integrals.", [WITH_D]),
    scenarios=[
        *ridges.SCENARIOS,
        b.Scenario(
            "line",
            "ℓ(x) = x in one dimension",
            lambda _: Sampler(line),
            horizon=None,
            runs=1,
            parameters={"d": 1, "delta": 2.0},
        ),
    ],
    pictures=flux,
)
