"""Section 6.4: a convex mean loss allows regret Õ(√n), however flat it is near its minimum.

Setting: arms in [0, 1], with losses in [0, 1] whose mean is convex and L-Lipschitz.
Algorithm: drop outer quarters of the interval, with a centre point as a sentinel.
Guarantee: pseudo-regret at most 90 √(En ln n) + 2, with E = 2 + log_(4/3)(L√n) epochs.
Source: section 6.4 gives the order, in any dimension. The notes derive a constant for a line.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.centre_point import CENTRE_POINT_STEPS, CentrePoint
from bandits.engine.protocols.stages import LINE_RULES
from bandits.environments.nonlinear.valleys import Bowl
from bandits.theorems.nonlinear.th_sgs import DECADES, PSEUDO_REGRET


def bound(s: b.Setting) -> float:
    E = 2 + log(max(1, s["power"] / 2 * sqrt(s.n)), 4 / 3)
    return 90 * sqrt(E * s.n * log(s.n)) + 2


CLAIM = b.Claim[Bowl](
    name="pseudo-regret",
    player=b.Player(
        "centre point", b.tex(r"$⌈\ln n / γ^2⌉$ plays of each point"), lambda s: CentrePoint(s.n)
    ),
    quantity=replace(PSEUDO_REGRET, looks_inside=True),
    test=b.MEAN_AT_MOST,
    axis=DECADES,
    scale="log-log",
    bound=b.Bound(
        "90 √(En ln n) + 2",
        r"90\sqrt{En\ln n} + 2",
        bound,
        source=b.weaker("on a line only, and not in any dimension", b.papers.AGARWAL_ET_AL_2011),
    ),
    loose=(
        "the proof shares the n rounds evenly among E intervals, where the last few take nearly "
        "all, and puts every gap at its largest"
    ),
)


class NoSentinel(CentrePoint):
    def learn(self, totals: Sequence[float], rng: b.Rng) -> None:
        super().learn([totals[0], max(totals), totals[2]], rng)


BLIND = b.Player("no sentinel", "ignores the centre's losses", lambda s: NoSentinel(s.n))


bowl = b.Scenarios(lambda s: Bowl(s["minimiser"], s["power"]), horizon=10**12, runs=31)


LESSON = b.Lesson(
    [LINE_RULES],
    [CENTRE_POINT_STEPS],
    letters=r"""
    - $L$: the Lipschitz constant of $μ$
    - $E$: $2 + \log_{4/3}(L\sqrt{n})$, which bounds the number of intervals
    """,
)

THEOREM = b.Theorem[Bowl](
    id="rem-convex-stochastic",
    number="R6.4f",
    title="stochastic convex bandits on a line",
    statement=b.tex(
        r"If the mean loss on [0, 1] is convex and L-Lipschitz, a search on three points has "
        r"pseudo-regret of order $\sqrt{n} \ln n$. Unlike golden search, it needs no least slope. "
        r"Below, $E = 2 + \log(L\sqrt{n})$, in base 4/3, bounds the number of intervals that it "
        r"goes through."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Fraction("minimiser", 0.3, "the minimiser x*"),
        b.Parameter(
            "power",
            1.0,
            b.tex("the $p$ of the mean loss $1/4 + |x - x^*|^p / 2$"),
            above=0,
            at_most=20,
        ),
    ],
    assumptions=[
        b.Assumption(
            "a convex mean loss", lambda s: s["power"] >= 1, "Raise power to 1", ("power",)
        ),
        b.Assumption(b.tex("$n ≥ 3$"), lambda s: s.n >= 3, "Raise -n", ("n",)),
    ],
    claims=[CLAIM],
    notes=[
        "In more dimensions the paper adds Nemirovski and Yudin's method, which is not run here. "
        "On a line, its argument gives the constant as follows.",
        "With probability 1 − 2/n every estimate is within γ. Then the minimiser is never dropped, "
        "and a stage that drops nothing shows, by convexity, that all three gaps are under 10γ. "
        "So the j-th round on an interval costs at most 20 √(5 ln n / j). Sum, and apply "
        "Cauchy-Schwarz over the intervals.",
        b.tex(
            "The bound is vacuous until $n$ is near $10^8$. Each point's total in a stage is "
            "drawn as one binomial, so a long horizon costs nothing."
        ),
    ],
    idea=b.Idea("the centre point", noticed_on="centred"),
    control=b.Control.of(BLIND, [CLAIM], "The same search, blind to its centre point."),
    scenarios=[
        bowl("v-shape", "the mean loss is μ = 1/4 + |x − 0.3|/2, on [0, 1]"),
        bowl("parabola", "μ = 1/4 + (x − 0.3)²/2, which has no least slope", power=2.0),
        bowl("centred", "hard: x* = 1/2, so the two outer points look alike", minimiser=0.5),
        bowl("edge", "hard: x* = 0, so all three points lie to one side of it", minimiser=0.0),
    ],
    search=[b.Space("v-shape", {"n": (10**8, 10**14), "minimiser": (0, 1), "power": (1, 4)})],
)
