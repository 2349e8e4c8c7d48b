"""Section 6.4: if the mean falls away from its peak, HOO's regret is Õ(√n) in any dimension.

Setting: arms in [0, 1]^d, whose mean reward is L-Lipschitz and falls linearly from its peaks.
Algorithm: HOO, told L and n, which refines its cells only where the mean may be largest.
Guarantee: pseudo-regret of order √n, up to logarithms. With no constant, the rate is tested.
Source: section 6.4, which gives the order.
"""

from dataclasses import replace
from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.discretisation import OnPoints
from bandits.algorithms.nonlinear.hoo import HOO_STEPS, hoo
from bandits.engine.protocols.continuum import CONTINUUM_RULES
from bandits.environments.nonlinear.hills import Hill, Landscape
from bandits.theorems.nonlinear.shared import lipschitz
from bandits.theorems.nonlinear.shared.lipschitz import TOP


def settles(s: b.Setting) -> float:
    """Regret is nearly linear until each hill is found, and its top can be told from its sides."""
    assert isinstance(s.instance, Landscape)  # A test of a rate serves any instance.
    d, L, slope = s["d"], s["lipschitz"], s["slope"]
    found, resolved = 1000 * (2 * L) ** d, 2e5 * (4 * L / slope) ** d / min(slope, 4) ** 2
    return len(s.instance.hills.heights) * float(max(found, resolved))


CLAIM = b.Claim[Landscape](
    name="rate",
    player=lipschitz.HOO,
    quantity=b.Quantity("pseudo-regret", b.play_the_instance, lambda _: b.Limits(low=0)),
    test=b.Rate("exponent", at_most=True, allowance=0.1, window=8, settles=settles),
    scale="log-log",
    bound=b.Bound(
        "√(n ln n)",
        r"\sqrt{n\ln n}",
        lambda s: sqrt(s.n * log(s.n)),
        source=b.survey(b.papers.BUBECK_ET_AL_2008, b.papers.BUBECK_ET_AL_2011_HOO),
    ),
)
SHALLOW_HOO = b.Player(
    "shallow HOO",
    "halves each coordinate only twice",
    lambda s: hoo(int(s["d"]), s["lipschitz"], s.n, halvings=2),
)


def even_grid(s: b.Setting[Landscape]) -> OnPoints:
    """Shifted to miss the peak by a quarter of a cell, or each horizon's luck would set the fit."""
    side = lipschitz.even_side(s)
    grid = lipschitz.moss_on_a_grid(s, side)
    shift = (s.instance.peak * side - 0.25) % 1 - 0.5
    return grid._replace(points=grid.points + shift / side)


ON_A_GRID = replace(
    CLAIM,
    player=b.Player(
        "MOSS on a grid", b.tex(r"$M = (L^2n / \ln n)^{1/(d+2)}$ cells to a side"), even_grid
    ),
    quantity=replace(CLAIM.quantity, trial=lipschitz.regret_on_a_grid),
)


def twin_peaks(s: b.Setting) -> Landscape:
    summit = lipschitz.summit(s) / 2
    return lipschitz.terrain(s, Hill(summit, TOP), Hill(summit + 0.5, TOP))


scenario = b.Scenarios[Landscape](horizon=64_000, runs=31)

LESSON = b.Lesson([CONTINUUM_RULES], [HOO_STEPS])

THEOREM = b.Theorem[Landscape](
    id="rem-hoo",
    number="R6.4c",
    title="√n regret of HOO in any dimension",
    statement=b.tex(
        r"Let the mean reward on $[0, 1]^d$ be L-Lipschitz, and fall at least linearly away from "
        r"its few highest points. HOO refines its cells only near those, and its pseudo-regret has "
        r"order $\sqrt{n}$ up to logarithms. The dimension changes the constant, and not the "
        r"exponent."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[lipschitz.DIMENSION, lipschitz.SLOPE, lipschitz.LIPSCHITZ],
    assumptions=[lipschitz.MEAN_IS_LIPSCHITZ],
    claims=[CLAIM],
    notes=[
        "The survey gives the order and no constant, so only the exponent of n is tested. The "
        "constant grows exponentially with d, and so does the horizon at which the rate shows.",
        "We take the logarithm to be √(ln n). At each scale ε, a bounded number of cells have a "
        "gap near ε, and each is played about ln n / ε² times, down to ε = √(ln n / n).",
        "This is the truncated HOO of the 2011 paper's Theorem 8. It is told n, has ln n for ln t, "
        "and stops splitting once L × diameter ≤ 1/√n, so a round takes time ln n rather than t.",
        "On a line an even grid fits 0.64, which is within the allowance of 0.1. Only the square, "
        "where it fits 0.70, tells HOO from a grid.",
        "The horizon before which no alarm is raised is fitted to runs, and is no theorem.",
        "The steep scenarios were chosen because the rate shows early on them. On gentle-hill the "
        "fit is still near 0.67 at n = 64,000, and the verdict is inconclusive.",
    ],
    idea=b.Idea("cells that are finer near the peak", [ON_A_GRID], noticed_on="square"),
    control=b.Control("HOO whose tree stops growing too soon.", [CLAIM.played_by(SHALLOW_HOO)]),
    scenarios=[
        scenario("one-hill", "a single peak on [0, 1]", lipschitz.one_hill, slope=4),
        scenario("twin-peaks", "two peaks of equal height", twin_peaks, horizon=128_000, slope=8),
        scenario(
            "square",
            b.tex("hard: a peak in two dimensions, where a grid promises only $n^{3/4}$"),
            lipschitz.one_hill,
            horizon=200_000,
            d=2,
            slope=4,
        ),
        scenario("gentle-hill", "a single peak of slope 1", lipschitz.one_hill),
    ],
)
