"""Section 5.6: mirror descent with a self-concordant barrier has regret of order √(n ln n).

Setting: the cube [-1, 1]^d, with linear losses in [-1, 1] and bandit feedback.
Algorithm: the barrier F = -Σ ln(1 - x_i²), exploring along the axes of its Hessian's ellipsoid.
Guarantee: pseudo-regret at most ηd²n + d ln n / η + 1 for ηd ≤ 1/2; tuned, 2d √(dn ln n) + 1.
Source: section 5.6 gives the order, from Abernethy, Hazan and Rakhlin. The notes derive it.
"""

from functools import partial
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.cube_barrier import CUBE_BARRIER_STEPS, CubeBarrier, cube_barrier
from bandits.algorithms.linear.mirror_maps import Euclidean
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.environments.linear.convex_losses import planes
from bandits.environments.linear.convex_sets import box
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.timetables import Phases, steady, switching_at


def bound(s: b.Setting) -> float:
    eta, d, n = s["eta"], s["d"], s.n
    return eta * d**2 * n + d * log(n) / eta + 1


CLAIM = b.Claim[ConvexWorld](
    name="pseudo-regret",
    player=b.Player(
        "barrier",
        b.tex(r"by default $η = \sqrt{\ln(n + 1) / dn}$"),
        lambda s: cube_barrier(int(s["d"]), s["eta"]),
    ),
    quantity=b.pseudo_regret_seeing(points=1),
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "ηd²n + d ln n / η + 1",
        r"\eta d^2 n + d\ln n/\eta + 1",
        bound,
        source=b.weaker(
            "on the cube only, where theirs is for any convex body", b.papers.ABERNETHY_ET_AL_2008
        ),
    ),
)
SLOW = b.Player(
    "slow barrier", b.tex("$η/d^2$"), lambda s: cube_barrier(int(s["d"]), s["eta"] / s["d"] ** 2)
)


@b.compiled
class RoundProbe(NamedTuple):
    """Explores on the largest ball inside the ellipsoid, so one near face shortens every axis."""

    player: CubeBarrier

    def ask(self, rng: b.Rng, points: b.Floats) -> None:
        x, offset = self.player.x, self.player.offset
        self.player.ask(rng, points)
        for j in range(len(x)):
            reach = (1 - x[j] ** 2) / sqrt(2 * (1 + x[j] ** 2))
            offset[0] = max(-reach, min(reach, offset[0]))
        points[0, self.player.axis[0]] = x[self.player.axis[0]] + offset[0]

    def learn(self, points: b.Floats, feedback: b.Floats) -> None:
        self.player.learn(points, feedback)


ON_A_BALL = b.Player[ConvexWorld](
    "round barrier", "explores on a ball", lambda s: RoundProbe(CLAIM.player.new(s))
)


def on_the_cube(s: b.Setting, vectors: b.Floats, odds: Phases) -> ConvexWorld:
    return ConvexWorld(box(int(s["d"])), Euclidean(), planes(s["scale"] * vectors), odds)


def noisy_axes(s: b.Setting) -> ConvexWorld:
    axes = np.eye(int(s["d"]))
    odds = np.repeat([1 + s["gap"], 1 - s["gap"]], len(axes)) / (2 * len(axes))
    return on_the_cube(s, np.vstack([axes, -axes]), steady(odds))


def diagonal(s: b.Setting, switch: float = 1) -> ConvexWorld:
    """A fixed loss, which changes its sign after this share of the rounds."""
    vectors = np.outer([1, -1], np.ones(int(s["d"]))) / s["d"]
    return on_the_cube(s, vectors, switching_at(np.eye(2), [int(switch * s.n)]))


HORIZON = 10_000
scenario = b.Scenarios[ConvexWorld](horizon=HORIZON, runs=31)

LESSON = b.Lesson([LINEAR_RULES], [CUBE_BARRIER_STEPS])

THEOREM = b.Theorem[ConvexWorld](
    id="rem-barrier",
    number="R5.6",
    title="a self-concordant barrier on the cube",
    statement=b.tex(
        r"On the cube $[-1, 1]^d$, with linear losses in [−1, 1], mirror descent with a "
        r"self-concordant barrier has pseudo-regret of order $d \sqrt{dn \ln n}$. A round takes "
        r"time $d$, where Exp2 takes $2^d$, and the price is a factor $\sqrt{d \ln n}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Parameter(
            "eta",
            lambda s: sqrt(log(s.n + 1) / (s["d"] * s.n)),
            "the learning rate η: by default √(ln(n + 1) / dn)",
            above=0,
        ),
        b.Count("d", 3, "the dimension", at_most=100),
        b.Fraction("gap", 0.4, "the best corner's mean gain in axes"),
        b.Parameter("scale", 1.0, "the largest loss, in absolute value", above=0),
    ],
    assumptions=[
        b.Assumption("losses in [−1, 1]", lambda s: s["scale"] <= 1, "Lower scale", ("scale",)),
        b.Assumption(
            b.tex("$ηd ≤ 1/2$"),
            lambda s: s["eta"] * s["d"] <= 0.5,
            "Raise -n or lower eta",
            ("eta", "n"),
        ),
    ],
    claims=[CLAIM],
    notes=[
        b.tex(
            r"The survey gives the order $d^2\sqrt{n}$, for any convex body. The cube's barrier is "
            r"a sum over the axes, and on it the same argument gives $d^{3/2}$, with a factor "
            r"$\sqrt{\ln n}$."
        ),
        "The estimate is unbiased, and its length under the inverse Hessian is at most d. So by "
        "self-concordance a round adds at most (−λ − ln(1 − λ))/η ≤ λ²/η, with λ = ηd. At 1/n "
        "from the best corner, which costs 1, the barrier is at most d ln n.",
    ],
    idea=b.Idea(
        "the Hessian's ellipsoid as the shape to explore on",
        [CLAIM.played_by(ON_A_BALL)],
        noticed_on="corner",
    ),
    control=b.Control.of(SLOW, [CLAIM], "The same player, with a rate d² times too small."),
    scenarios=[
        scenario("axes", b.tex("the loss is a random $±e_i$"), noisy_axes),
        scenario("corner", "hard: a fixed loss, which is least at one corner", diagonal),
        scenario(
            "turnabout",
            "the loss reverses at n/4, when the player is close to a corner",
            partial(diagonal, switch=0.25),
        ),
    ],
    search=[
        b.Space("axes", {"n": (1000, HORIZON), "d": (1, 6), "gap": (0.02, 1)}),
        b.Space("turnabout", {"n": (1000, HORIZON), "d": (1, 6), "scale": (0.05, 1)}),
    ],
    opening=b.Opening("corner"),
)
