"""Section 6.4: zooming plays poor points seldom and far apart, so near a peak it pays Õ(√n).

Setting: arms in [0, 1], whose mean reward is L-Lipschitz and falls linearly from H equal peaks.
Algorithm: zooming, told L and n.
Guarantee: while every sample mean is within its radius r, which fails with probability at most
    2/n, the arm played has a gap of at most 3r. `bound` has the pseudo-regret that follows.
Source: section 6.4 gives the order, in any dimension. The notes derive constants for a line.
"""

from functools import partial
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.discretisation import cell_centres
from bandits.algorithms.nonlinear.zooming import ZOOMING_STEPS, Zooming, zooming
from bandits.engine.protocols.continuum import CONTINUUM_RULES, ContinuumGame
from bandits.engine.protocols.watched import Watched
from bandits.environments.nonlinear.hills import Hill, Landscape, landscape
from bandits.theorems.nonlinear.shared import lipschitz
from bandits.theorems.nonlinear.shared.lipschitz import TOP

REGRET, GAP, CROWDING, STRAYED = range(4)  # The columns of the score.
APART = 3.1
PAPER = b.papers.KLEINBERG_ET_AL_2008


def variant(name: str, tuning: str, bonus: float = 2, cover: float = 1) -> b.Player:
    return b.Player(name, tuning, lambda s: zooming(s["lipschitz"], s.n, bonus, cover))


ZOOMING = variant("zooming", b.tex(r"$r = \sqrt{2 \ln n / (T + 1)}$; index: mean + $2r$"))


@b.compiled
class LargestRatios(NamedTuple):
    """Keeps the largest of each ratio, until some sample mean strays beyond its radius."""

    game: ContinuumGame
    player: Zooming
    level: float
    lipschitz: float
    gaps: b.Floats

    def add_terms(self, sums: b.Floats) -> None:
        arm, points = self.player.played[0], self.player.points
        pulls, mean = self.player.pulls[arm], self.game.surface.mean_at(self.game.x)
        self.gaps[arm] = gap = self.game.best_mean - mean
        if sums[STRAYED - 1]:
            return
        sums[GAP - 1] = max(sums[GAP - 1], gap / sqrt(self.level / pulls))
        for other in range(self.player.active[0] if pulls == 1 else 0):
            if other != arm:  # An arm not yet played has gap 0 here, and is compared later.
                distance = self.lipschitz * abs(points[arm] - points[other])
                sums[CROWDING - 1] = max(sums[CROWDING - 1], min(gap, self.gaps[other]) / distance)
        error = abs(self.player.totals[arm] / pulls - mean)
        sums[STRAYED - 1] = error > sqrt(self.level / (pulls + 1))


def scored(player: b.Player, s: b.Setting[Landscape], run: b.Run, score: int) -> b.Floats:
    learner = player.new(s)
    game, gaps = s.instance.game(lambda: learner), np.zeros_like(learner.points)
    ratios = LargestRatios(game, learner, 2 * log(max(2, s.n)), s["lipschitz"], gaps)
    return run.play(Watched(game, ratios, np.zeros(3)))[:, [score]]


def bound(s: b.Setting[Landscape]) -> float:
    H, L, n = len(s.instance.hills.heights), s["lipschitz"], s.n
    M = 2 * H * (1 + int(APART * L / s["slope"]))
    C = (H + 1 + APART * L / TOP) * 18 * log(n) / TOP + 2
    return 12 * sqrt(M * n * log(n)) + C


def ratio_at_most(limit: float, name: str, ratio: str, score: int) -> b.Claim[Landscape]:
    quantity = b.Quantity(ratio, partial(scored, score=score), looks_inside=True)
    bound = b.Bound(f"{limit:g}", f"{limit:g}", lambda _: limit, source=b.following(PAPER))
    return b.Claim(
        name, ZOOMING, quantity, b.EVERY_RUN_AT_MOST, bound, b.ANYTIME, horizon=5000, scale="log-x"
    )


LOW_REGRET = b.Claim[Landscape](
    name="regret",
    player=ZOOMING,
    quantity=b.Quantity(
        "pseudo-regret", partial(scored, score=REGRET), b.pseudo_regret_limits, looks_inside=True
    ),
    test=b.MEAN_AT_MOST,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // 16), max(1, s.n // 4)]),
    scale="log-log",
    bound=b.Bound(
        "12√(Mn ln n) + C",
        r"12\sqrt{Mn\ln n} + C",
        bound,
        source=b.weaker("on a line only, and not in any dimension", PAPER),
    ),
)
SELDOM = ratio_at_most(3, "seldom", "gap / radius", GAP)
FAR_APART = ratio_at_most(APART, "far-apart", "smaller gap / distance", CROWDING)
CLAIMS = [LOW_REGRET, SELDOM, FAR_APART]


def on_an_even_grid(s: b.Setting[Landscape]) -> Zooming:
    """The same index on the grid that suits n. Its balls cover the line, so it adds no arm."""
    player = zooming(s["lipschitz"], s.n)._replace(cover=1e9)
    for (x,) in cell_centres(lipschitz.even_side(s), 1):
        player.activate(x)
    return player


EVEN_GRID = b.Player(
    "even grid", b.tex(r"$(L^2n / \ln n)^{1/3}$ arms from the start"), on_an_even_grid
)


def hills(name: str, about: str, summits: list[float], slope: float) -> b.Scenario[Landscape]:
    def instance(s: b.Setting) -> Landscape:
        return landscape(1, s["slope"], [Hill(summit, TOP) for summit in summits])

    return b.Scenario(name, about, instance, horizon=50_000, runs=31, parameters={"slope": slope})


LESSON = b.Lesson(
    [CONTINUUM_RULES],
    [ZOOMING_STEPS],
    letters=r"""
    - $H$: the number of peaks, each of which falls at the given slope to a plain 0.9 below
    - $M$: $2H ⌊1 + 3.1 L/\mathrm{slope}⌋$, the most arms on the hills whose gaps are within a
      factor of 2
    - $C$: $20 (H + 1 + 3.1 L/0.9) \ln n + 2$
    - gap / radius: the largest such ratio of an arm that is played
    - smaller gap / distance: the largest such ratio of two active arms, with distances multiplied
      by $L$
    """,
)

THEOREM = b.Theorem[Landscape](
    id="rem-zooming",
    number="R6.4e",
    title="zooming in on a peak",
    statement=b.tex(
        r"Zooming adds an arm wherever its confidence balls leave [0, 1] uncovered. While each "
        r"sample mean is within its radius, the arm played has a gap of at most 3 radii, and any "
        r"two arms are apart, in $L|x - y|$, by their smaller gap over 3.1. So if the mean falls "
        r"linearly from $H$ peaks, the pseudo-regret has order $\sqrt{n \ln n}$. Below, "
        r"$M = 2H ⌊1 + 3.1 L/\mathrm{slope}⌋$, and $C$, of order $L \ln n$, pays for the flat "
        r"ground."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[lipschitz.SLOPE, lipschitz.LIPSCHITZ],
    assumptions=[
        lipschitz.MEAN_IS_LIPSCHITZ,
        b.Assumption(b.tex("$n ≥ 5$"), lambda s: s.n >= 5, "Raise -n", ("n",)),
    ],
    claims=CLAIMS,
    notes=[
        "The constants come from the paper's argument. Some ball covers a peak, so the largest "
        "index is at least the best mean, and an index is at most 3r above its arm's mean.",
        "A new arm is at least r from each old one. That r is one pull later than the r which "
        "bounds the old arm's gap, which turns 3 into 3.1.",
        "So an arm with gap Δ costs at most 18 ln n / Δ, and at most M arms on the hills have gaps "
        "between g and 2g. Sum over g = ε, 2ε, 4ε, ..., and add εn. With the plain 0.9 below the "
        "peaks, C = 20 (H + 1 + 3.1 L / 0.9) ln n + 2.",
        "Zooming works in any metric space. Here it is on a line, where an uncovered point is easy "
        "to find; rem-hoo has more dimensions.",
    ],
    idea=b.Idea.of(
        EVEN_GRID, CLAIMS, "adding arms only where the balls have shrunk", noticed_on="one-hill"
    ),
    control=b.Control(
        "Zooming with a bonus of 5 radii, or of 100; and with balls a quarter as wide.",
        [
            LOW_REGRET.played_by(variant("huge bonus", "index: mean + 100r", bonus=100)),
            SELDOM.played_by(variant("large bonus", "index: mean + 5r", bonus=5)),
            FAR_APART.played_by(variant("small balls", "each covers r/4", cover=0.25)),
        ],
    ),
    scenarios=[
        hills("one-hill", "a single peak of slope 4", [sqrt(2) - 1], slope=4),
        hills("gentle-hill", "a peak of slope 1, near one end", [1 / sqrt(80)], slope=1),
        hills("twin-peaks", "hard: two steep peaks of equal height", [0.21, 0.71], slope=8),
        hills(
            "spike", "hard: a peak of slope 20, on a plain that takes many arms", [0.37], slope=20
        ),
    ],
    search=[b.Space("one-hill", {"n": (1000, 50_000), "slope": (0.5, 20)})],
)
