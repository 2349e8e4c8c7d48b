"""Theorem 6.1: with two values of each loss, OSGD has pseudo-regret of order √n.

Setting: a convex K with rB ⊆ K ⊆ RB, and G-Lipschitz convex losses, seen at two points a round.
Algorithm: OSGD on (1 - δ/r)K, with the estimate (d/2δ) (ℓ(x + δS) - ℓ(x - δS)) S.
Guarantee: pseudo-regret at most R²/η + η(Gd)²n + δ(3 + R/r)Gn; tuned, 2RGd√n and the δ term.
Source: section 6.1.
"""

from functools import partial
from math import sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import EUCLIDEAN_STEPS
from bandits.algorithms.linear.osmd import OSMD_STEPS
from bandits.algorithms.nonlinear.sphere_estimates import TWO_POINT_STEPS, one_point, two_point
from bandits.engine.protocols.convex import VALUE_RULES
from bandits.environments.linear.convex_world import BodyWorld
from bandits.theorems.nonlinear.shared import gradient_free
from bandits.theorems.nonlinear.shared.gradient_free import constants, osgd


def tuned_eta(s: b.Setting[BodyWorld]) -> float:
    d, _, R, G = constants(s)
    return R / (G * d * sqrt(s.n))


def bound(s: b.Setting[BodyWorld]) -> float:
    d, r, R, G = constants(s)
    return R**2 / s["eta"] + s["eta"] * (G * d) ** 2 * s.n + s["delta"] * (3 + R / r) * G * s.n


def tuned_bound(s: b.Setting[BodyWorld]) -> float:
    d, r, R, G = constants(s)
    return 2 * R * G * d * sqrt(s.n) + s["delta"] * (3 + R / r) * G * s.n


SOURCE = b.survey(b.papers.AGARWAL_ET_AL_2010)
CLAIMS = gradient_free.claims(
    b.Player(
        "two-point OSGD",
        b.tex(r"by default $η = R / Gd\sqrt{n}$, $δ = r / 20\sqrt{n}$"),
        partial(osgd, two_point),
    ),
    points=2,
    tuned=b.Bound(
        "2RGd√n + δ(3 + R/r)Gn", r"2RGd\sqrt{n} + \delta(3 + R/r)Gn", tuned_bound, source=SOURCE
    ),
    general=b.Bound(
        "R²/η + η(Gd)²n + δ(3 + R/r)Gn",
        r"R^2/\eta + \eta(Gd)^2n + \delta(3 + R/r)Gn",
        bound,
        source=SOURCE,
    ),
    is_tuned=lambda s: s["eta"] == tuned_eta(s),
)
ONE_VALUE = b.Player(
    "OSGD with one value",
    b.tex("$(d/δ) ℓ(x + δS) S$, at the same $δ$ and $η$"),
    partial(osgd, one_point),
)

HORIZON, RUNS = 10_000, 16
scenario = b.Scenarios[BodyWorld](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [VALUE_RULES],
    [OSMD_STEPS, EUCLIDEAN_STEPS, TWO_POINT_STEPS],
    letters=r"""
    - the set: $K$ shrunk by the factor $1 - δ/r$, so that every perturbed point lies in $K$
    """,
    why=r"""
    The estimate is an unbiased gradient of the loss smoothed over a ball of radius $δ$ (Lemma 6.2).
    As a difference of two nearby values, it is never longer than $Gd$, so gradient descent pays
    $R^2/η + η(Gd)^2n$. Smoothing and shrinking cost the last term (Lemma 6.3), and $δ$ may be as
    small as we like.
    """,
)

THEOREM = b.Theorem[BodyWorld](
    id="th-two-point",
    number="6.1",
    title="pseudo-regret of OSGD with two-point feedback",
    statement=b.tex(
        r"On a convex set between the balls of radius $r$ and $R$, with G-Lipschitz convex losses "
        r"that it sees at two points a round, OSGD has pseudo-regret at most "
        r"$R^2/η + η(Gd)^2n + δ(3 + R/r)Gn$. With $η = R / Gd\sqrt{n}$, this tends to "
        r"$2RGd\sqrt{n}$ as $δ → 0$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("eta", tuned_eta, "the learning rate η: by default R / Gd√n", above=0),
        b.Parameter(
            "delta",
            lambda s: s["radius"] / (20 * sqrt(s.n)),
            "the radius δ of the queries: by default r / 20√n",
            at_least=1e-9,  # Any nearer, and rounding swamps the difference of the two losses.
        ),
        *gradient_free.PARAMETERS,
        gradient_free.switch(exponent=1 / 2),
    ],
    assumptions=gradient_free.ASSUMPTIONS,
    claims=CLAIMS,
    erratum=b.Erratum(
        printed=b.tex(r"The rate is $η = R/(GD\sqrt{n})$."),
        corrected=b.tex(r"It is $η = R/(Gd\sqrt{n})$."),
        why=b.tex(r"No $D$ is defined, and $d$ gives the stated bound $2RGd\sqrt{n}$."),
        kind="misprint",
    ),
    notes=[
        "No run has δ = 0, so the δ term is always kept.",
        gradient_free.COMPARATOR,
    ],
    idea=b.Idea(
        "the second value, which keeps the estimate bounded as δ → 0",
        [claim.played_by(ONE_VALUE) for claim in CLAIMS],
        noticed_on="cones",
    ),
    control=gradient_free.control(CLAIMS, factor="d/2δ"),
    scenarios=[
        *gradient_free.changing_losses(horizon=HORIZON, runs=RUNS),
        scenario(
            "sharp-cone",
            "hard: on a line, a sharp far minimum, which steps overshoot",
            gradient_free.sharp_cone,
            d=1,
        ),
        scenario(
            "hasty",
            "a sharp cone on a line, with four times the tuned η",
            gradient_free.sharp_cone,
            d=1,
            eta=lambda s: 4 * tuned_eta(s),
        ),
        scenario(
            "ten-dimensions",
            "a linear loss in d = 10, where an estimate without its factor d is too slow",
            gradient_free.slope,
            d=10,
        ),
    ],
    search=gradient_free.search("sharp-cone", horizon=HORIZON),
    opening=b.Opening(on_site=True, view=b.Growth("two values", "√n", 1 / 2, "th-one-point")),
)
