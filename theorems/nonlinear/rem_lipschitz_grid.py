"""Section 6.4: on Lipschitz rewards in d dimensions, a grid has regret of order n^((d+1)/(d+2)).

Setting: arms in [0, 1]^d, with rewards in [0, 1] whose mean is L-Lipschitz in the sup norm.
Algorithm: MOSS on the centres of M^d equal cells.
Guarantee: pseudo-regret at most nL/2M + 25 √(nM^d). The best M gives the order above.
Source: section 6.4 names the approach, and gives no upper bound.
"""

from functools import partial
from math import sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.discretisation import ON_POINTS_STEPS
from bandits.algorithms.stochastic.moss import MOSS_STEPS
from bandits.engine.protocols.continuum import CONTINUUM_RULES
from bandits.environments.nonlinear.hills import Hill, Landscape
from bandits.theorems.nonlinear.shared import lipschitz
from bandits.theorems.nonlinear.shared.lipschitz import TOP


def best_side(s: b.Setting) -> int:
    """Where the bound's derivative in M vanishes."""
    return max(1, round((s.n * (s["lipschitz"] / (25 * s["d"])) ** 2) ** (1 / (s["d"] + 2))))


def bound(s: b.Setting) -> float:
    n, L, M, d = s.n, s["lipschitz"], s["side"], s["d"]
    return n * L / (2 * M) + 25 * sqrt(n * M**d)


CLAIM = b.Claim[Landscape](
    name="pseudo-regret",
    player=b.Player(
        "MOSS on a grid",
        b.tex("$M^d$ cells"),
        lambda s: lipschitz.moss_on_a_grid(s, int(s["side"])),
    ),
    quantity=b.Quantity(
        "pseudo-regret", lipschitz.regret_on_a_grid, b.pseudo_regret_limits, looks_inside=True
    ),
    test=b.MEAN_AT_MOST,
    scale="log-log",
    bound=b.Bound(
        "nL/2M + 25 √(nM^d)",
        r"nL/2M + 25\sqrt{nM^d}",
        bound,
        source=b.following(b.papers.KLEINBERG_2004, b.papers.AUDIBERT_BUBECK_2010),
    ),
)
COARSE = b.Player[Landscape](
    "coarse grid", b.tex("$M = 2$"), partial(lipschitz.moss_on_a_grid, side=2)
)


def needle(s: b.Setting) -> Landscape:
    """A peak at a corner of cells, far from every centre, on a plateau of equally good cells."""
    side = int(s["side"])
    corner = (3 * side // 8) / side
    hidden = min(TOP, s["slope"] / (2 * side))
    return lipschitz.terrain(s, Hill(corner, TOP), Hill(0, TOP - hidden, radius=0.5))


def two_hills(s: b.Setting) -> Landscape:
    return lipschitz.terrain(s, Hill(0.1 * lipschitz.summit(s), TOP), Hill(0.6, TOP - 0.05))


scenario = b.Scenarios[Landscape](horizon=10**7, runs=24)

LESSON = b.Lesson([CONTINUUM_RULES], [ON_POINTS_STEPS, MOSS_STEPS])

THEOREM = b.Theorem[Landscape](
    id="rem-lipschitz-grid",
    number="R6.4b",
    title="Lipschitz bandits on a grid",
    statement=b.tex(
        "Let the mean reward on $[0, 1]^d$ be L-Lipschitz in the sup norm. MOSS on the centres of "
        "$M^d$ equal cells has pseudo-regret of order $n^{(d+1)/(d+2)}$ for the best $M$, a rate "
        "that worsens quickly with the dimension."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        lipschitz.DIMENSION,
        lipschitz.SLOPE,
        lipschitz.LIPSCHITZ,
        b.Count(
            "side",
            best_side,
            b.tex(
                "the cells $M$ along each side: by default $(nL^2 / 625d^2)^{1/(d+2)}$, which is "
                "best"
            ),
            at_most=100_000,
        ),
    ],
    assumptions=[lipschitz.MEAN_IS_LIPSCHITZ],
    claims=[CLAIM],
    notes=[
        b.tex(
            r"Some centre lies within $1/2M$ of the best point, which costs $nL/2M$. Against that "
            r"centre, MOSS on $K = M^d$ arms loses at most $25 \sqrt{nK}$, by Theorem 24 of "
            r"Audibert and Bubeck (2010)."
        ),
        "Regret is jagged in n, since each horizon has its own grid, whose nearest centre may "
        "happen to lie close to the peak.",
    ],
    idea=b.Idea("a grid that grows finer with n", noticed_on="one-hill"),
    control=b.Control.of(
        COARSE,
        [CLAIM],
        "A grid that keeps two cells to a side, however long the game.",
    ),
    scenarios=[
        scenario("one-hill", "a single peak on [0, 1]", lipschitz.one_hill),
        scenario(
            "two-hills",
            "a peak near a corner of the square, and a broader hill that is nearly as high",
            two_hills,
            horizon=3 * 10**6,
            d=2,
        ),
        scenario("needle", "hard: a peak between the cells' centres, on a plateau", needle, runs=6),
    ],
    search=[b.Space("needle", {"n": (10**5, 10**7), "d": (1, 3), "slope": (0.5, 10)})],
    opening=b.Opening("one-hill", horizon=10**6),
)
