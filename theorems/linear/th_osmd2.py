"""Theorem 5.5: the pseudo-regret of Online Stochastic Mirror Descent.

Setting: convex losses on K, seen only at a random perturbation x̃_t of the current point x_t.
Algorithm: OSMD with rate η, on estimates g̃_t whose mean is ∇ℓ_t(x_t).
Guarantee: (sup F - F(x_1))/η + (1/η) Σ E D_F*(∇F(x_t) - η g̃_t, ∇F(x_t)), plus the cost of
    perturbing: G Σ E‖x_t - x̃_t‖ for G-Lipschitz losses, Σ E‖x_t - E x̃_t‖ ‖g̃_t‖ for linear ones.
Source: section 5.3, which prints ‖g̃ₜ‖ in place of G.
"""

from dataclasses import replace
from functools import partial
from math import sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import ENTROPY_STEPS, EUCLIDEAN_STEPS, Entropy, Euclidean
from bandits.algorithms.linear.osmd import OSMD, OSMD_STEPS, osmd
from bandits.algorithms.linear.semi_bandit_estimate import SEMI_BANDIT_STEPS, semi_bandit_estimate
from bandits.algorithms.nonlinear.sphere_estimates import (
    ONE_POINT_STEPS,
    TWO_POINT_STEPS,
    one_point,
    two_point,
)
from bandits.engine.numerics.vectors import norm, squared_distance
from bandits.engine.protocols.convex import VALUE_RULES, SemiBanditGame, ValueGame
from bandits.engine.protocols.watched import Watched
from bandits.environments.linear.comparator import range_of
from bandits.environments.linear.convex_losses import bowls, planes
from bandits.environments.linear.convex_sets import ball, box
from bandits.environments.linear.convex_world import BodyWorld
from bandits.environments.linear.m_sets import simplex
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import cycling, steady

World: TypeAlias = BodyWorld | SemiBanditWorld

LIPSCHITZ, ESTIMATE, BIAS = range(3)  # The three ways to pay for perturbing.


def sees_one_point(s: b.Setting[World]) -> bool:
    return isinstance(s.instance, BodyWorld) and bool(s.instance.losses.offset)


def lipschitz(s: b.Setting[World]) -> float:
    """G, wherever a play can land."""
    if isinstance(s.instance, SemiBanditWorld):
        return sqrt(s.instance.d)
    is_centred = not (s.instance.losses.tilts.any() or s.instance.losses.centres.any())
    # With longer steps, which overshoot, a rounding error would grow and carry x_t away.
    if is_centred and s["eta"] * s.instance.d <= 1:
        return s.instance.losses.lipschitz_within(1)  # x_t stays at 0, and δ ≤ 1.
    return s.instance.losses.lipschitz_within(s.instance.radius + s["delta"])


def unbiased_osmd(s: b.Setting[World]) -> OSMD:
    """The sphere estimates are unbiased for quadratic losses, so no scenario has others."""
    world, d = s.instance, s.instance.d
    if isinstance(world, SemiBanditWorld):
        estimate = semi_bandit_estimate(world.domain, s["gamma"], centre=np.full(d, 1 / d))
        return osmd(Entropy(), world.domain, s["eta"], estimate)
    on_sphere = one_point if sees_one_point(s) else two_point
    return osmd(Euclidean(), world.domain, s["eta"], on_sphere(d, s["delta"]))


@b.compiled
class PerturbationTerms(NamedTuple):
    """Adds the cost of perturbing in each of the three ways, and then D_F*."""

    player: OSMD
    played: b.Floats
    mean_played: b.Floats
    lipschitz: float

    def add_terms(self, sums: b.Floats) -> None:
        descent, estimate = self.player.descent, norm(self.player.estimated_gradient)
        moved = sqrt(squared_distance(descent.x, self.played))
        sums[LIPSCHITZ] += moved * self.lipschitz
        sums[ESTIMATE] += moved * estimate
        sums[BIAS] += sqrt(squared_distance(descent.x, self.mean_played)) * estimate
        sums[-1] += descent.mirror.dual_divergence(descent.dual_w, descent.dual_x)


def pseudo_regret(cost: int) -> b.Quantity[World]:
    @b.only_plays
    def trial(player: b.Player, s: b.Setting[World], run: b.Run) -> b.Floats:
        world, learner = s.instance, player.new(s)
        game: SemiBanditGame | ValueGame
        if isinstance(world, SemiBanditWorld):
            game, mean_played = world.game(lambda: learner), learner.estimator.mean_action
        else:
            game = world.value_game(lambda: learner, points=1 if sees_one_point(s) else 2)
            mean_played = learner.descent.x
        terms = PerturbationTerms(learner, game.points[0], mean_played, lipschitz(s))
        table = b.less_the_least_loss(Watched(game, terms, np.zeros(4)), s, run)
        eta = s["eta"]
        return run.scored(table, lambda t: np.array([t[:, 0], t[:, 1 + cost] + t[:, -1] / eta]).T)

    def limits(s: b.Setting[World]) -> b.Limits:
        regret, d, steepest = s.instance.pseudo_regret_limits(s.n), s.instance.d, lipschitz(s)
        if isinstance(s.instance, SemiBanditWorld):
            moved, estimate, outside = sqrt(2), d / s["gamma"], 0.0
            bias, divergence = s["gamma"] * moved, 1 / (1 - s["gamma"])
        else:
            moved, estimate, outside = s["delta"], d * steepest, s["delta"] * steepest
            if sees_one_point(s):
                estimate = d * s.instance.losses.magnitude_within(1 + moved) / moved
            bias, divergence = 0.0, s["eta"] * estimate**2 / 2
        most = divergence + (moved * steepest, moved * estimate, bias * estimate)[cost]
        return b.Limits(regret.low - s.n * (outside + most), regret.high + s.n * outside)

    return b.Quantity("pseudo-regret", trial, limits)


def first_term(s: b.Setting[World]) -> float:
    mirror = Entropy() if isinstance(s.instance, SemiBanditWorld) else Euclidean()
    return range_of(mirror, s.instance.domain) / s["eta"]


def bound(text: str, formula: str, source: b.Source | None = None) -> b.Bound[World]:
    common = r"(\sup F - F(x_1) + \Sigma\,\mathbb{E}D_{F^*})/\eta + "
    return b.Bound(
        f"(sup F − F(x₁) + Σ E D_F*)/η + {text}",
        common + formula,
        first_term,
        random_term=True,
        source=source,
    )


CONVEX = b.Claim[World](
    name="convex",
    player=b.Player(
        "OSMD", b.tex("rate $η$; sphere or importance-weighted estimates"), unbiased_osmd
    ),
    quantity=pseudo_regret(LIPSCHITZ),
    test=b.MEAN_AT_MOST,
    axis=b.ANYTIME,
    scale="log-log",
    bound=bound("G Σ E‖x − y‖", r"G\,\Sigma\,\mathbb{E}\|x_t - y_t\|", b.survey()),
    printed=b.Printed(
        bound("Σ E‖x − y‖‖ĝ‖", r"\Sigma\,\mathbb{E}\|x_t - y_t\|\|\hat g_t\|"),
        quantity=pseudo_regret(ESTIMATE),
    ),
)
LINEAR = replace(
    CONVEX,
    name="linear",
    quantity=pseudo_regret(BIAS),
    bound=bound(
        "Σ E‖x − E y‖‖ĝ‖", r"\Sigma\,\mathbb{E}\|x_t - \mathbb{E}y_t\|\|\hat g_t\|", b.survey()
    ),
    printed=None,
    applies=lambda s: isinstance(s.instance, SemiBanditWorld) or s.instance.losses.are_linear,
    condition="the losses are linear",
)


def unscaled(claim: b.Claim[World]) -> b.Claim[World]:
    def new(s: b.Setting[World]) -> OSMD:
        estimate = two_point(s.instance.d, s["delta"])._replace(factor=0.5)
        return osmd(Euclidean(), s.instance.domain, s["eta"], estimate)

    def applies(s: b.Setting[World]) -> bool:
        return claim.applies(s) and isinstance(s.instance, BodyWorld) and not sees_one_point(s)

    player = b.Player("unscaled OSMD", b.tex(r"$\hat{g} = (ℓ(x + δS) - ℓ(x - δS)) S / 2$"), new)
    return replace(claim.played_by(player), applies=applies)


def slope(s: b.Setting) -> BodyWorld:
    """One coordinate has no slope, or the bound would be almost an equality at some n."""
    d = int(s["d"])
    tilt = s["gap"] / sqrt(d - 1) * (np.arange(d) > 0)
    return BodyWorld(box(d, 0.5), Euclidean(), planes(tilt[None]), steady([1]))


def targets(s: b.Setting) -> BodyWorld:
    d = int(s["d"])
    phases = cycling(0.1 * np.eye(d) + 0.9 / d, rounds_each=200)
    return BodyWorld(box(d, 0.5), Euclidean(), bowls(np.eye(d) + 0.2, 0.5), phases)


def arms(s: b.Setting) -> SemiBanditWorld:
    d = int(s["d"])
    return SemiBanditWorld(simplex(d), steady([1 - s["gap"]] + [1] * (d - 1)))


def bowl(s: b.Setting) -> BodyWorld:
    d = int(s["d"])
    return BodyWorld(ball(d), Euclidean(), bowls(np.zeros((1, d))), steady([1]))


def sunken_bowl(s: b.Setting) -> BodyWorld:
    """The loss is 0 all round the circle on which the first point is played."""
    world = bowl(s)
    return replace(world, losses=world.losses._replace(offset=-(s["delta"] ** 2)))


RANGES = {"n": (10, 5000), "eta": (1e-4, 1), "d": (2, 10)}
scenario = b.Scenarios[World](horizon=5000, runs=60)
counterexample = partial(scenario, horizon=1000, runs=1000, eta=0.1, delta=0.25, d=2)

LESSON = b.Lesson(
    [VALUE_RULES],
    [
        OSMD_STEPS,
        EUCLIDEAN_STEPS,
        TWO_POINT_STEPS,
        ONE_POINT_STEPS,
        ENTROPY_STEPS,
        SEMI_BANDIT_STEPS,
    ],
    letters=r"""
    - $D_F(x, w)$: the Bregman divergence, $F(x) - F(w) - ∇F(w) · (x - w)$
    - $D_{F^*}$: in a bound, that of $F^*$ between $∇F(x_t) - η \hat{g}_t$ and $∇F(x_t)$, summed
      over the rounds
    """,
    why=r"""
    Theorem 5.3 holds in every run for the linear losses $\hat{g}_t$. They are unbiased, so in the
    mean it bounds the true regret of the points $x_t$. Playing $y_t$ instead costs at most $G$
    times the distance between them, or for linear losses only what the mean of $y_t$ is off by.
    """,
)

THEOREM = b.Theorem[World](
    id="th-osmd2",
    number="5.5",
    title="pseudo-regret of stochastic mirror descent",
    statement=b.tex(
        r"On unbiased estimates $\hat{g}$ of the gradient, OSMD keeps the bound of Theorem 5.3 in "
        r"expectation, and pays for playing $y$ in place of $x$. If the losses are linear, it pays "
        r"only for the bias of $y$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("eta", 0.005, "the learning rate η", at_least=1e-6, at_most=100),
        b.Parameter("delta", 0.02, "the two-point estimate's radius δ", at_least=1e-6, at_most=1),
        b.Parameter("gamma", 0.1, "the share γ of uniform play, on arms", at_least=1e-6, below=1),
        b.Count("d", 5, "the dimension", at_least=2, at_most=50),
        b.Fraction("gap", 0.5, "the slope, or the best arm's lead"),
    ],
    assumptions=[],
    claims=[CONVEX, LINEAR],
    erratum=b.Erratum(
        printed=b.tex(
            r"Perturbing costs $Σ \mathbb{E}‖x_t - y_t‖ ‖\hat{g}_t‖$, for any convex losses."
        ),
        corrected=b.tex(
            r"It costs $G Σ \mathbb{E}‖x_t - y_t‖$, for G-Lipschitz losses. The linear case is "
            r"right."
        ),
        why=b.tex(
            r"$ℓ(y) - ℓ(x)$ is bounded by the gradient at $y$, but $\hat{g}$ estimates the "
            r"gradient at $x$."
        ),
        scenario="bowl",
        brief="the printed bound has ‖ĝ‖ for the Lipschitz constant",
    ),
    notes=[
        "The norm is Euclidean. Both sides are measured in each run, and their difference is "
        "judged. A play may leave K by δ, and G is taken over all the points that can be played."
    ],
    idea=b.Idea("the factor d/δ that makes the estimate unbiased", noticed_on="slope"),
    control=b.Control(
        "The two-point estimate without its factor d/δ, which is biased towards 0.",
        [unscaled(CONVEX), unscaled(LINEAR)],
    ),
    scenarios=[
        scenario("slope", "hard: one linear loss on a box; two-point feedback", slope),
        scenario("targets", "the squared distance to random targets, on a box", targets),
        scenario("arms", "Exp3 mixed with uniform play, so that y is biased", arms),
        counterexample("bowl", "the loss ‖x‖² on the unit disc, where ĝ is always 0", bowl),
        counterexample(
            "sunken-bowl",
            "the loss ‖x‖² − 1/16, seen at the point played",
            sunken_bowl,
        ),
    ],
    search=[
        b.Space("slope", {**RANGES, "delta": (0.001, 1), "gap": (0.02, 1)}),
        b.Space("targets", {**RANGES, "delta": (0.001, 1)}),
        b.Space("arms", {**RANGES, "gamma": (0.01, 0.9), "gap": (0.02, 1)}),
    ],
    opening=b.Opening(parameters={"d": 2}),
)
