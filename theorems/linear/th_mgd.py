"""Theorem 5.3: the regret of Online Mirror Descent with a Legendre function.

Setting: a compact convex set K, and convex losses whose gradients the player sees.
Algorithm: OMD with rate η, whose dual steps must stay in the domain of F*.
Guarantee: in every run, the regret against each x is at most
    (F(x) - F(x_1))/η + (1/η) Σ D_F*(∇F(x_t) - η ∇ℓ_t(x_t), ∇F(x_t)).
Source: section 5.2.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import PowerPotential
from bandits.algorithms.linear.omd import OMD, OMD_STEPS, omd
from bandits.engine.numerics.vectors import step_into
from bandits.engine.protocols.convex import GRADIENT_RULES
from bandits.engine.protocols.geometry import LEGENDRE_RULES, MirrorMap
from bandits.environments.linear.convex_losses import planes
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.linear.m_sets import MSets, simplex
from bandits.environments.timetables import steady
from bandits.theorems.linear.shared import full_information as shared


def is_consistent(s: b.Setting[ConvexWorld]) -> bool:
    """Only the power potential has a bounded dual space, u < 0. On K, ∇F reaches -1."""
    if not isinstance(s.instance.mirror, PowerPotential):
        return True
    return bool(-1 - s["eta"] * s.instance.losses.tilts.min() < 0)


def descent(s: b.Setting[ConvexWorld], factor: float = 1) -> OMD:
    return omd(s.instance.mirror, s.instance.domain, factor * s["eta"])


@b.compiled
class StepDivergence(NamedTuple):
    """Adds D_F*(∇F(x_t) - η g_t, ∇F(x_t)), with the bound's η whatever the player's."""

    mirror: MirrorMap
    dual_x: b.Floats
    gradient: b.Floats
    eta: float
    stepped: b.Floats

    def add_terms(self, sums: b.Floats) -> None:
        step_into(self.stepped, self.dual_x, -self.eta, self.gradient)
        sums[0] += self.mirror.dual_divergence(self.stepped, self.dual_x)


def divergence(s: b.Setting[ConvexWorld], dual_x: b.Floats, gradient: b.Floats) -> StepDivergence:
    return StepDivergence(s.instance.mirror, dual_x, gradient, s["eta"], np.zeros(s.instance.d))


CLAIM = b.Claim[ConvexWorld](
    name="regret",
    player=b.Player("OMD", b.tex("the scenario's $F$, with rate $η$"), descent),
    quantity=shared.regret_at_tightest_x(divergence),
    test=shared.IN_EVERY_RUN,
    axis=b.ANYTIME,
    bound=b.Bound(
        "(F(x) − F(x₁) + Σ D_F*(∇F(x_t) − η∇ℓ_t, ∇F(x_t))) / η",
        r"\frac{F(x) - F(x_1)}{\eta} + \frac{1}{\eta}\sum_t"
        r" D_{F^*}(\nabla F(x_t) - \eta\nabla\ell_t(x_t), \nabla F(x_t))",
        random_term=True,
        source=b.survey(b.papers.AUDIBERT_ET_AL_2011, b.papers.BEN_TAL_NEMIROVSKI_1999),
    ),
)


@b.compiled
class PrimalStep(NamedTuple):
    """OMD that subtracts ηg from x itself, and not from ∇F(x). It is for the simplex."""

    descent: OMD
    x: b.Floats
    dual_x: b.Floats
    w: b.Floats

    def next_point(self) -> b.Floats:
        return self.descent.next_point()

    def descend(self, gradient: b.Floats) -> None:
        for i in range(len(self.w)):
            self.w[i] = max(self.x[i] - self.descent.eta * gradient[i], 1e-12)
        self.descent.mirror.to_dual(self.w, self.descent.dual_w)


def primal_step(s: b.Setting[ConvexWorld]) -> PrimalStep:
    inner = descent(s)
    return PrimalStep(inner, inner.x, inner.dual_x, np.zeros(s.instance.d))


IN_THE_PRIMAL = replace(
    CLAIM.played_by(
        b.Player("primal OMD", b.tex("$w = x - ηg$, and then F's projection"), primal_step)
    ),
    applies=lambda s: isinstance(s.instance.domain, MSets),  # On a ball or box it is OMD.
)


def gains(s: b.Setting) -> ConvexWorld:
    """One expert gains 1 in each round. A negative loss is what can break consistency."""
    odds = np.linspace(1, 1.2, int(s["d"]))
    losses = planes(-shared.axes(s))
    return ConvexWorld(simplex(len(odds)), PowerPotential(2.0), losses, steady(odds / odds.sum()))


LESSON = b.Lesson(
    [GRADIENT_RULES, LEGENDRE_RULES],
    [OMD_STEPS],
    why=r"""
    By convexity, a round's regret is at most the gradient times $x_t - x$. That product, times $η$,
    is how much closer the step brings the player to $x$ in $D_F$, plus the divergence of the step
    itself. Projecting only brings it closer still (Lemma 5.2), so the first parts telescope.
    """,
)

THEOREM = b.Theorem[ConvexWorld](
    id="th-mgd",
    number="5.3",
    title="regret of mirror descent",
    statement=b.tex(
        "On any sequence of convex losses, the regret of OMD against each point $x$ is at most "
        "the rise of $F$ from $x_1$ to $x$, plus the dual divergences of its steps, all over $η$."
    ),
    lesson=LESSON,
    parameters=shared.PARAMETERS,
    assumptions=[
        b.Assumption(
            b.tex("consistency ($∇F(x) - η∇ℓ(x)$ stays in the dual space)"),
            is_consistent,
            "Use --set eta=0.5",
            ("eta",),
        )
    ],
    claims=[CLAIM],
    notes=[shared.TIGHTEST_X],
    idea=b.Idea("the step in the dual space", [IN_THE_PRIMAL], noticed_on="experts"),
    control=b.Control(
        "OMD whose steps are twice as long as the bound's η says.",
        [
            CLAIM.played_by(
                b.Player("OMD at 2η", b.tex("rate $2η$"), lambda s: descent(s, factor=2))
            )
        ],
    ),
    scenarios=[
        *shared.SCENARIOS,
        shared.scenario(
            "potential",
            "ψ(u) = 1/u² on the simplex; negative losses, so η must be under 1",
            gains,
            eta=lambda s: min(0.5, shared.usual_rate(s)),
        ),
    ],
    search=[b.Space(name, shared.RANGES) for name in ("experts", "spiteful", "potential")],
    opening=b.Opening(control="spiteful", on_site=True),
)
