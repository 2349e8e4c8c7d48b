"""Theorem 5.8: on the Euclidean ball, bandit feedback costs only √(dn ln n).

Setting: actions and linear losses in the unit ball; the player sees only the loss that it pays.
Algorithm: OSMD on the ball shrunk by 1 - γ, with F(x) = -ln(1 - ‖x‖) - ‖x‖ and ηd ≤ 1/2.
Guarantee: γn + ln(1/γ)/η + η Σ E[(1 - ‖x_t‖) ‖estimate_t‖²]; tuned, 3√(dn ln n).
Source: section 5.5.
"""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.ball_estimate import BALL_ESTIMATE_STEPS, ball_estimate
from bandits.algorithms.linear.mirror_maps import BALL_BARRIER_STEPS, BallBarrier, Euclidean
from bandits.algorithms.linear.osmd import OSMD, OSMD_STEPS, osmd
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.environments.linear.convex_losses import planes
from bandits.environments.linear.convex_sets import ball
from bandits.environments.linear.convex_world import BodyWorld
from bandits.environments.timetables import Phases, steady, switching_at
from bandits.theorems.linear.shared.unweighted import RawProducts, unweighted

ASSUMPTIONS: list[b.Assumption] = [
    b.Assumption(b.tex("$n ≥ 2$"), lambda s: s.n >= 2, "Raise -n", ("n",)),
    b.Assumption(
        b.tex(r"$n / \ln n ≥ 2d$"),
        lambda s: s.n >= 2 * s["d"] * log(s.n),
        "Raise -n so that the tuned ηd is at most 1/2",
        ("n", "d"),
    ),
    b.Assumption(
        b.tex("$ηd ≤ 1/2$"), lambda s: s["eta"] * s["d"] <= 0.5, "Lower eta", ("eta", "d")
    ),
]


def ball_osmd(s: b.Setting[BodyWorld], gamma: float, eta: float) -> OSMD:
    return osmd(BallBarrier(), s.instance.domain.shrunk(gamma), eta, ball_estimate())


def tuned_osmd(s: b.Setting[BodyWorld]) -> OSMD:
    return ball_osmd(s, gamma=1 / sqrt(s.n), eta=sqrt(log(s.n) / (2 * s.n * s["d"])))


def any_rate_bound(s: b.Setting[BodyWorld]) -> float:
    """Given x_t, the mean of (1 - ‖x_t‖) ‖estimate‖² is d ‖ℓ_t‖²."""
    squares = s.instance.phases.sum_of_rows(s.n) @ (s.instance.losses.tilts**2).sum(axis=1)
    return float(s["gamma"] * s.n + log(1 / s["gamma"]) / s["eta"] + s["eta"] * s["d"] * squares)


SOURCE = b.survey(b.papers.BUBECK_ET_AL_2012)
TUNED = b.Claim[BodyWorld](
    name="tuned",
    player=b.Player("tuned OSMD", b.tex(r"$γ = 1/\sqrt{n}$, $η = \sqrt{\ln n / 2nd}$"), tuned_osmd),
    quantity=b.pseudo_regret_seeing(points=1),
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "3√(dn ln n)",
        r"3\sqrt{dn\ln n}",
        lambda s: 3 * sqrt(s["d"] * s.n * log(s.n)),
        source=SOURCE,
    ),
)
ANY_RATE = replace(
    TUNED,
    name="any-rate",
    player=b.Player(
        "fixed-η OSMD", b.tex("a fixed $γ$ and $η$"), lambda s: ball_osmd(s, s["gamma"], s["eta"])
    ),
    axis=b.ANYTIME,
    bound=b.Bound(
        "γn + ln(1/γ)/η + η Σ E[(1 − ‖x‖) ‖estimate‖²]",
        r"\gamma n + \ln(1/\gamma)/\eta"
        r" + \eta\,\Sigma\,\mathbb{E}[(1 - \|x_t\|)\,\|\tilde\ell_t\|^2]",
        any_rate_bound,
        source=SOURCE,
    ),
)
CLAIMS = [TUNED, ANY_RATE]


def with_a_flat_mirror(claim: b.Claim[BodyWorld]) -> b.Claim[BodyWorld]:
    """Near the sphere the estimates are huge, and only the barrier keeps their steps short."""

    def new(s: b.Setting[BodyWorld]) -> OSMD:
        player: OSMD = claim.player.new(s)
        return player._replace(descent=player.descent._replace(mirror=Euclidean()))

    return claim.played_by(b.Player(f"Euclidean {claim.player.name}", claim.player.tuning, new))


def on_the_ball(directions: b.Floats, odds: Phases) -> BodyWorld:
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return BodyWorld(ball(units.shape[1]), Euclidean(), planes(units), odds)


def coin(s: b.Setting) -> BodyWorld:
    """The loss is ± a unit vector, whose mean has length `gap`."""
    heads = (1 + s["gap"]) / 2
    return on_the_ball(np.outer([1, -1], np.ones(int(s["d"]))), steady([heads, 1 - heads]))


def turnabout(s: b.Setting) -> BodyWorld:
    world = coin(s)
    (odds,) = world.phases.rows
    return on_the_ball(world.losses.tilts, switching_at([odds, odds[::-1]], [s.n // 10]))


def corner(s: b.Setting) -> BodyWorld:
    """The loss is each axis in turn, and the last for the second half."""
    axes = np.eye(int(s["d"]))
    ends = np.arange(1, len(axes)) * s.n // (2 * max(1, len(axes) - 1))
    return on_the_ball(axes, switching_at(axes, ends.tolist()))


HORIZON = 30_000
SHAPES = {"n": (100, HORIZON), "d": (1, 10), "gap": (0.02, 1)}
TUNINGS = {"eta": (1e-4, 0.5), "gamma": (1e-4, 0.5)}
scenario = b.Scenarios[BodyWorld](horizon=HORIZON, runs=100)

LESSON = b.Lesson(
    [LINEAR_RULES],
    [OSMD_STEPS, BALL_BARRIER_STEPS, BALL_ESTIMATE_STEPS],
    why=r"""
    Near the boundary the player seldom explores, so the squared length of its estimate grows like
    $1/(1 - ‖x_t‖)$. The barrier shortens the steps there by that very factor, so a round costs at
    most $ηd$ on average. Shrinking the ball costs $γn$, and keeps the barrier under $\ln(1/γ)$.
    """,
)

THEOREM = b.Theorem[BodyWorld](
    id="th-ball",
    number="5.8",
    title="linear bandits on the Euclidean ball",
    statement=b.tex(
        r"When actions and losses lie in the unit ball, OSMD with a barrier has pseudo-regret of "
        r"order $\sqrt{dn \ln n}$, a factor of $\sqrt{d}$ under the rate for general sets."
    ),
    lesson=LESSON,
    parameters=[
        b.Count("d", 3, "the dimension", at_most=200),
        b.Fraction("gap", 1.0, "the length of the mean loss vector"),
        b.Parameter("eta", 0.005, "the rate η of the any-rate claim", at_least=1e-9, at_most=100),
        b.Parameter("gamma", 0.01, "the shrinking γ of the any-rate claim", at_least=1e-9, below=1),
    ],
    assumptions=ASSUMPTIONS,
    claims=CLAIMS,
    notes=[
        b.tex(
            "The any-rate bound's expectation is computed exactly: it is $d ‖ℓ_t‖^2$ in each round."
        )
    ],
    idea=b.Idea(
        "the barrier F, whose steps shrink near the sphere",
        [with_a_flat_mirror(claim) for claim in CLAIMS],
        noticed_on="steady",
    ),
    control=b.Control(
        "The estimate without its factor d / (1 − ‖x‖), so that learning stalls near the sphere.",
        [unweighted(claim, RawProducts) for claim in CLAIMS],
    ),
    scenarios=[
        scenario("steady", "hard: one loss of full length, in every round", coin),
        scenario("noisy", "the loss is ± one vector, with a small bias", coin, runs=20, gap=0.2),
        scenario("turnabout", "the loss reverses after a tenth of the game", turnabout),
        scenario("corner", "the loss moves from one axis to the next", corner),
    ],
    search=[b.Space(name, {**SHAPES, **TUNINGS}) for name in ("steady", "turnabout")],
    opening=b.Opening("turnabout", {"d": 2}),
)
