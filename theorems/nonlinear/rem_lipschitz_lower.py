"""Section 6.4: on Lipschitz rewards in d dimensions, minimax regret is Ω(n^((d+1)/(d+2))).

Setting: Bernoulli rewards on [0, 1]^d, flat but for a hill of slope L in one of M^d cells.
Algorithm: any; here HOO, and MOSS told where the hill may be.
Guarantee: for some cell, pseudo-regret is at least √(nM^d) / 20, where M = ⌊(4L²n)^(1/(d+2))⌋.
Source: section 6.4 gives the order. The constant is Theorem 3.4's, by a reduction to Mᵈ arms.
"""

from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.blind import uniform
from bandits.algorithms.nonlinear.discretisation import ON_POINTS_STEPS, OnPoints, on_points
from bandits.algorithms.nonlinear.hoo import HOO_STEPS
from bandits.algorithms.stochastic.moss import MOSS_STEPS
from bandits.engine.protocols.continuum import CONTINUUM_RULES
from bandits.environments.nonlinear.hills import HiddenHill, Landscape, hidden_hill
from bandits.theorems.adversarial.shared.hard_instances import limits, on_a_random_world
from bandits.theorems.nonlinear.shared import lipschitz

MOSS = b.Player[HiddenHill](
    "MOSS",
    "plays only where the summit may be",
    lambda s: lipschitz.moss_on_a_grid(s, s.instance.side),
)
AVERAGE_REGRET = b.Quantity[HiddenHill]("pseudo-regret", on_a_random_world, limits)
BOUND = b.Bound[HiddenHill](
    "√(nM^d) / 20",
    r"\sqrt{nM^d}\,/\,20",
    lambda s: sqrt(s.n * s.K) / 20,
    source=b.following(b.papers.BUBECK_ET_AL_2011_HOO, b.papers.KLEINBERG_2004, place="Theorem 13"),
)


def claim(player: b.Player[HiddenHill]) -> b.Claim[HiddenHill]:
    return b.Claim(player.name.lower(), player, AVERAGE_REGRET, b.MEAN_AT_LEAST, BOUND)


CLAIMS = [claim(lipschitz.HOO), claim(MOSS)]


def on_the_summit(s: b.Setting) -> OnPoints:
    assert isinstance(s.instance, Landscape)  # An oracle is given the member that was drawn.
    return on_points(uniform(1), np.array([s.instance.peak]))


ORACLE = b.Player("oracle", "is told the summit", on_the_summit)


def hard_family(s: b.Setting) -> HiddenHill:
    return hidden_hill(int(s["d"]), s["slope"], s.n)


def on_a_line(s: b.Setting) -> HiddenHill:
    return hidden_hill(1, s["slope"], s.n)


scenario = b.Scenarios(hard_family, horizon=2000, runs=40)

LESSON = b.Lesson(
    [CONTINUUM_RULES],
    [b.ANY_PLAYER, HOO_STEPS, ON_POINTS_STEPS, MOSS_STEPS],
    letters=r"- $M$: the number of cells along a side, $⌊(4L^2n)^{1/(d+2)}⌋$",
)

THEOREM = b.Theorem[HiddenHill](
    id="rem-lipschitz-lower",
    number="R6.4a",
    title="the curse of dimensionality",
    statement=b.tex(
        r"For every forecaster there is an L-Lipschitz mean reward on $[0, 1]^d$ on which its "
        r"pseudo-regret is at least $\sqrt{nM^d} / 20$, where $M = ⌊(4L^2n)^{1/(d+2)}⌋$. That has "
        r"order $n^{(d+1)/(d+2)}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[lipschitz.DIMENSION, lipschitz.SLOPE, lipschitz.LIPSCHITZ],
    assumptions=[
        b.Assumption(
            b.tex("$2 ≤ K ≤ n$ for the $K = M^d$ cells"),
            lambda s: 2 <= s.K <= s.n,
            "Raise -n",
            ("n", "K"),
        )
    ],
    claims=CLAIMS,
    notes=[
        b.tex(
            r"Cut the cube into $K = M^d$ cells. A hill of slope $L$ and height "
            r"$ε = \sqrt{K/n} / 4$ fits in one, on a plain at $(1 - ε)/2$."
        ),
        "Any forecaster on the cube yields one on Theorem 3.4's K arms, with no more regret. For "
        "a point x, pull the arm of its cell. Pass the reward on with probability h(x)/ε, where h "
        "is the height that a hill in that cell would have, and otherwise draw from the plain.",
        "Each run hides the hill in a random cell. The average over cells is what the proof "
        "bounds, and the maximum over cells is at least as large.",
    ],
    idea=b.Idea(
        "d dimensions for the hill to hide in",
        [each.played_on(on_a_line) for each in CLAIMS],
        noticed_on="six-dimensions",
    ),
    control=b.Control("A player who is told where the summit is.", [claim(ORACLE)]),
    scenarios=[
        scenario("line", "a hill of slope L = 1, hidden in one cell of [0, 1]"),
        scenario("square", "a hill of slope L = 1, hidden in one cell of the square", d=2),
        scenario(
            "gentle",
            "hard: a hill of slope L = 0.05 on [0, 1], so few cells that the bound is tightest",
            horizon=4000,
            runs=160,
            slope=0.05,
        ),
        scenario(
            "six-dimensions",
            "a hill in one of 3⁶ cells, where the bound is more than a line could cost",
            d=6,
        ),
    ],
    search=[b.Space("line", {"n": (1000, 5000), "d": (1, 3), "slope": (0.05, 2)})],
)
