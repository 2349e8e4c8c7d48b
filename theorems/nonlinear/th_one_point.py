"""Theorem 6.2: with one value of each loss, OSGD has pseudo-regret of order n^(3/4).

Setting: a convex K with rB ⊆ K ⊆ RB, and G-Lipschitz convex losses with |ℓ| ≤ L on K.
Algorithm: OSGD on (1 - δ/r)K, with the estimate (d/δ) ℓ(x + δS) S.
Guarantee: pseudo-regret at most R²/η + (dL/δ)²ηn + δ(3 + R/r)Gn; tuned, 4n^(3/4) √(RdL(3 + R/r)G).
Source: section 6.2.
"""

from functools import partial
from math import sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import EUCLIDEAN_STEPS
from bandits.algorithms.linear.osmd import OSMD_STEPS
from bandits.algorithms.nonlinear.sphere_estimates import ONE_POINT_STEPS, one_point
from bandits.engine.protocols.convex import VALUE_RULES
from bandits.environments.linear.convex_world import BodyWorld
from bandits.theorems.nonlinear.shared import gradient_free
from bandits.theorems.nonlinear.shared.gradient_free import constants, osgd


def largest_loss(s: b.Setting[BodyWorld]) -> float:
    return s.instance.losses.magnitude_within(s.instance.domain.outer_radius)


def tuned_delta(s: b.Setting[BodyWorld]) -> float:
    (d, r, R, G), L = constants(s), s["magnitude"]
    return sqrt(R * d * L / ((3 + R / r) * G) / sqrt(2 * s.n))


def tuned_eta(s: b.Setting[BodyWorld]) -> float:
    (d, r, R, G), L = constants(s), s["magnitude"]
    return sqrt(R**3 / (d * L * (3 + R / r) * G) / sqrt(2 * s.n) ** 3)


def bound(s: b.Setting[BodyWorld]) -> float:
    (d, r, R, G), L, eta, delta = constants(s), s["magnitude"], s["eta"], s["delta"]
    return R**2 / eta + (d * L / delta) ** 2 * eta * s.n + delta * (3 + R / r) * G * s.n


def tuned_bound(s: b.Setting[BodyWorld]) -> float:
    (d, r, R, G), L = constants(s), s["magnitude"]
    return float(4 * s.n ** (3 / 4) * sqrt(R * d * L * (3 + R / r) * G))


SOURCE = b.survey(b.papers.FLAXMAN_ET_AL_2005, b.papers.KLEINBERG_2004)
CLAIMS = gradient_free.claims(
    b.Player(
        "one-point OSGD", b.tex("by default the theorem's $δ$ and $η$"), partial(osgd, one_point)
    ),
    points=1,
    tuned=b.Bound(
        "4n^(3/4) √(RdL(3 + R/r)G)", r"4n^{3/4}\sqrt{RdL(3 + R/r)G}", tuned_bound, source=SOURCE
    ),
    general=b.Bound(
        "R²/η + (dL/δ)²ηn + δ(3 + R/r)Gn",
        r"R^2/\eta + (dL/\delta)^2\eta n + \delta(3 + R/r)Gn",
        bound,
        source=SOURCE,
    ),
    is_tuned=lambda s: (s["delta"], s["eta"]) == (tuned_delta(s), tuned_eta(s)),
)

HORIZON = 100_000
scenario = b.Scenarios(gradient_free.slope, horizon=HORIZON, runs=24)

LESSON = b.Lesson(
    [VALUE_RULES],
    [OSMD_STEPS, EUCLIDEAN_STEPS, ONE_POINT_STEPS],
    letters=r"""
    - the set: $K$ shrunk by the factor $1 - δ/r$, so that every perturbed point lies in $K$
    - $L$: a bound on the size of the losses on $K$
    - the theorem's tuning: with $c = (3 + R/r)G$, it is $δ = (2n)^{-1/4} \sqrt{RdL/c}$ and
      $η = (2n)^{-3/4} \sqrt{R^3/(dLc)}$
    """,
    why=r"""
    The proof is that of Theorem 6.1, but a single value gives an estimate as long as $dL/δ$. So a
    small $δ$ now makes the steps noisy, while a large one costs $δn$ in smoothing. Balancing the
    three terms gives the power 3/4.
    """,
)

THEOREM = b.Theorem[BodyWorld](
    id="th-one-point",
    number="6.2",
    title="pseudo-regret of OSGD with one-point feedback",
    statement=b.tex(
        "On a convex set between the balls of radius $r$ and $R$, with G-Lipschitz convex losses "
        "of size at most $L$ that it sees only where it plays, OSGD has pseudo-regret at most "
        "$R^2/η + (dL/δ)^2ηn + δ(3 + R/r)Gn$. With $δ$ and $η$ tuned, this is of order $n^{3/4}$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("eta", tuned_eta, "the learning rate η: by default the theorem's", above=0),
        b.Parameter("delta", tuned_delta, "the radius δ: by default the theorem's", above=0),
        *gradient_free.PARAMETERS,
        gradient_free.switch(exponent=3 / 4),
        b.Parameter(
            "magnitude", largest_loss, "the constant L: by default the losses' own", above=0
        ),
    ],
    assumptions=[
        *gradient_free.ASSUMPTIONS,
        b.no_less_than(largest_loss, "magnitude", b.tex("$|ℓ| ≤ L$")),
    ],
    claims=CLAIMS,
    notes=["As in the proof, L bounds the losses on K alone.", gradient_free.COMPARATOR],
    idea=b.Idea("the factor d/δ, which makes one value a gradient estimate", noticed_on="slope"),
    control=gradient_free.control(CLAIMS, factor="d/δ"),
    scenarios=[
        *gradient_free.changing_losses(horizon=HORIZON, runs=8),
        scenario(
            "slope", "hard: on a line, a linear loss whose estimate is noisiest at its minimum", d=1
        ),
        scenario(
            "hasty",
            "a linear loss on a line, with twice the tuned η",
            d=1,
            eta=lambda s: 2 * tuned_eta(s),
        ),
        scenario(
            "six-dimensions",
            "a linear loss in d = 6 with a small η, where an estimate without the d is too slow",
            horizon=500_000,
            d=6,
            eta=lambda s: 3.5 / s.n,
            delta=0.05,
        ),
    ],
    search=gradient_free.search("slope", horizon=HORIZON),
    opening=b.Opening(
        control="slope",
        on_site=True,
        view=b.Growth("one value", b.tex("$n^{3/4}$"), 3 / 4, "th-two-point"),
    ),
)
