"""Theorem 5.4: the regret of dual averaging, which is OMD for an F that is +∞ outside K.

Setting: a compact convex set K, and convex losses whose gradients the player sees.
Algorithm: x_{t+1} = ∇F*(θ_t), where θ_t = -η Σ_{s ≤ t} ∇ℓ_s(x_s).
Guarantee: in every run, the regret against each x is at most
    (F(x) - F(x_1))/η + (1/η) Σ D_F*(θ_t, θ_{t-1}).
Source: section 5.2, which prints the update with θₜ₋₁.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.dual_averaging import (
    DUAL_AVERAGING_STEPS,
    DualAveraging,
    dual_averaging,
)
from bandits.algorithms.linear.mirror_maps import Euclidean
from bandits.engine.numerics.vectors import dot, step_into
from bandits.engine.protocols.convex import GRADIENT_RULES
from bandits.engine.protocols.geometry import ConvexSet, MirrorMap
from bandits.environments.linear.comparator import projected
from bandits.environments.linear.convex_losses import planes
from bandits.environments.linear.convex_sets import Body, box
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.timetables import steady
from bandits.theorems.linear.shared import full_information as shared
from bandits.theorems.linear.th_mgd import descent


def averaging(s: b.Setting[ConvexWorld], late: bool = False) -> DualAveraging:
    return dual_averaging(s.instance.mirror, s.instance.domain, s["eta"], late)


@b.compiled
class AveragingDivergence(NamedTuple):
    """Adds D_F*(θ_t, θ_{t-1}), from the gradients alone. F*(θ) is θ · x - F(x) at x = ∇F*(θ)."""

    mirror: MirrorMap
    domain: ConvexSet
    eta: float
    gradient: b.Floats
    theta: b.Floats
    x: b.Floats
    dual_x: b.Floats

    def add_terms(self, sums: b.Floats) -> None:
        step_into(self.theta, self.theta, -self.eta, self.gradient)
        tangent = dot(self.theta, self.x) - self.mirror.value_at(self.x)
        self.domain.project(self.mirror, self.theta, self.x, self.dual_x)
        sums[0] += dot(self.theta, self.x) - self.mirror.value_at(self.x) - tangent


def divergence(s: b.Setting[ConvexWorld], _: b.Floats, gradient: b.Floats) -> AveragingDivergence:
    mirror, domain, theta = s.instance.mirror, s.instance.domain, np.zeros(s.instance.d)
    first = projected(mirror, domain, theta)
    return AveragingDivergence(mirror, domain.with_own_scratch(), s["eta"], gradient, theta, *first)


CLAIM = b.Claim[ConvexWorld](
    name="regret",
    player=b.Player("dual averaging", b.tex("$x_{t+1} = ∇F^*(θ_t)$"), averaging),
    quantity=shared.regret_at_tightest_x(divergence),
    test=shared.IN_EVERY_RUN,
    axis=b.ANYTIME,
    bound=b.Bound(
        "(F(x) − F(x₁) + Σ D_F*(θ_t, θ_{t−1})) / η",
        r"\frac{F(x) - F(x_1)}{\eta} + \frac{1}{\eta}\sum_t D_{F^*}(\theta_t, \theta_{t-1})",
        random_term=True,
        source=b.survey(b.papers.KAKADE_ET_AL_2012),
    ),
    printed=b.Printed(
        player=b.Player(
            "a round late", b.tex("$x_{t+1} = ∇F^*(θ_{t-1})$"), lambda s: averaging(s, late=True)
        ),
        differs=lambda s: s.n > 1,
    ),
)
PROJECTED = CLAIM.played_by(b.Player("projected OMD", "the box of Theorem 5.3", descent))


def drift(s: b.Setting) -> ConvexWorld:
    """The sum of gradients goes far outside the box, while OMD is projected back each time."""
    d = int(s["d"])
    coin = planes(np.outer([1, -1], np.ones(d)))
    return ConvexWorld(box(d, 0.5), Euclidean(), coin, steady([0.6, 0.4]))


def interval(_: b.Setting) -> ConvexWorld:
    return ConvexWorld(box(1), Euclidean(), planes([[1]]), steady([1]))


LESSON = b.Lesson(
    [GRADIENT_RULES],
    [DUAL_AVERAGING_STEPS],
    letters=r"""
    - $D_{F^*}(u, v)$: the Bregman divergence of $F^*$, which is
      $F^*(u) - F^*(v) - ∇F^*(v) · (u - v)$
    - $u$, $v$: points of the dual space
    """,
    why=r"""
    Use $F^*(θ_t)$ as a potential. In each round it changes by $-η$ times the gradient's product
    with $x_t$, plus a divergence. At the end it is at least $θ_n · x - F(x)$ for every $x$, by the
    definition of the conjugate, and comparing the two gives the bound.
    """,
)

THEOREM = b.Theorem[ConvexWorld](
    id="th-fnotlegendre",
    number="5.4",
    title="regret of dual averaging",
    statement=b.tex(
        "Let $F$ be +∞ outside $K$, and let $θ_t$ be $-η$ times the sum of the first $t$ "
        "gradients. Playing $∇F^*(θ_t)$ in round $t + 1$ keeps a bound like that of OMD, with no "
        "Legendre function."
    ),
    lesson=LESSON,
    parameters=shared.PARAMETERS,
    assumptions=[],
    claims=[CLAIM],
    erratum=b.Erratum(
        printed=b.tex("$x_{t+1}$ is made from the gradients of rounds 1 to $t - 1$."),
        corrected=b.tex("It is made from those of rounds 1 to $t$. The bound is right."),
        why=b.tex(
            "The proof needs $x_t = ∇F^*(θ_{t-1})$, and the printed update is a round behind that."
        ),
        scenario="interval",
        brief="the printed update is a round late",
        kind="misprint",
    ),
    notes=[
        shared.TIGHTEST_X,
        "For linear losses, the bound at that x is an equality, so the ratio is 1.",
    ],
    idea=b.Idea("the sum θ of all gradients, which is never projected", noticed_on="drift"),
    control=b.Control(
        "OMD that continues from its projected point, which is another algorithm on a ball or box.",
        [replace(PROJECTED, applies=lambda s: isinstance(s.instance.domain, Body))],
    ),
    scenarios=[
        *shared.SCENARIOS,
        shared.scenario("drift", "on a box, a linear loss whose sign is + in 60% of rounds", drift),
        b.Scenario(
            "interval",
            "the loss x on [−1, 1], for two rounds",
            interval,
            horizon=2,
            runs=1,
            parameters={"eta": 0.5},
        ),
    ],
    search=[b.Space(name, shared.RANGES) for name in ("experts", "spiteful", "drift")],
    opening=b.Opening("drift"),
)
