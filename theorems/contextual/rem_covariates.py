"""Section 4.5: when the means are Lipschitz in a covariate, binning it costs O(n^(2/3)).

Setting: K arms with rewards in [0, 1], whose means are L-Lipschitz in a uniform x in [0, 1].
Algorithm: S-Exp3, with M equal bins for contexts.
Guarantee: against each x's best arm, pseudo-regret at most √(2nMK ln K) + nL/2M.
Source: section 4.5 cites this model, and states no bound. This one follows from Theorem 4.1.
"""

from dataclasses import replace
from math import cbrt, ceil, log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.binned import BINNED_STEPS, Binned
from bandits.algorithms.contextual.s_exp3 import S_EXP3_STEPS, s_exp3
from bandits.engine.protocols.contextual import POPULATION_RULES
from bandits.environments.contextual.covariates import Covariates
from bandits.environments.contextual.reward_tables import check_size
from bandits.theorems.contextual.shared import instances

HORIZON = 20_000


def balanced_bins(s: b.Setting[Covariates]) -> int:
    return ceil(cbrt(s.n * s["lipschitz"] ** 2 / (2 * s.K * log(s.K))))


def binned_exp3(s: b.Setting[Covariates], bins: int) -> Binned:
    check_size(bins=bins, arms=s.K)
    return Binned(s_exp3(bins, s.K, sqrt(2 * bins * log(s.K) / (s.n * s.K))), bins)


def bound(s: b.Setting[Covariates]) -> float:
    n, K, M, L = s.n, s.K, s["bins"], s["lipschitz"]
    return sqrt(2 * n * M * K * log(K)) + n * L / (2 * M)


SOURCE = b.weaker(
    "it has one Lipschitz covariate and equal bins, and gains nothing from a margin between arms",
    b.papers.PERCHET_RIGOLLET_2013,
    b.papers.SLIVKINS_2011,
)
CLAIM = b.Claim[Covariates](
    name="pseudo-regret",
    player=b.Player(
        "binned Exp3",
        b.tex(r"$η = \sqrt{2M \ln K / nK}$ in each bin"),
        lambda s: binned_exp3(s, int(s["bins"])),
    ),
    quantity=replace(b.PSEUDO_REGRET, looks_inside=True),
    test=b.MEAN_AT_MOST,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n >> halvings) for halvings in (2, 4, 6)]),
    scale="log-log",
    bound=b.Bound("√(2nMK ln K) + nL/2M", r"\sqrt{2nMK\ln K} + nL/2M", bound, source=SOURCE),
)
COARSE = b.Player[Covariates](
    "four bins", b.tex("$M = 4$, whatever $n$ is"), lambda s: binned_exp3(s, 4)
)


def covariates(s: b.Setting, step: float = 0.0) -> Covariates:
    return Covariates(int(s["arms"]), s["height"], int(s["periods"]), step)


zigzags = b.Scenarios(covariates, horizon=HORIZON, runs=31)


LESSON = b.Lesson(
    [POPULATION_RULES],
    [BINNED_STEPS, S_EXP3_STEPS],
    letters=r"""
    - $L$: the Lipschitz constant of each arm's mean, as a function of $x$. The class holds every
      policy
    """,
)

THEOREM = b.Theorem[Covariates](
    id="rem-covariates",
    number="R4.5b",
    title="bandits with a covariate",
    statement=b.tex(
        r"Each round shows a uniform covariate $x$ in [0, 1], and each arm's mean is L-Lipschitz "
        r"in $x$. A separate Exp3 in each of $M$ equal bins competes with the best arm for every "
        r"$x$. With the best $M$, its pseudo-regret is at most of order "
        r"$(LK \ln K)^{1/3} n^{2/3}$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Count(
            "bins",
            balanced_bins,
            b.tex(r"the number $M$ of bins: by default $(nL^2 / 2K \ln K)^{1/3}$"),
        ),
        b.Parameter(
            "lipschitz", lambda s: s.instance.slope, "the constant L: by default exact", above=0
        ),
        replace(instances.ARMS, default=2),
        b.Parameter("height", 1.0, "how far each mean rises and falls", above=0, at_most=1),
        b.Count("periods", 1, "how often it does so", at_most=1000),
    ],
    assumptions=[b.no_less_than(lambda s: s.instance.slope, "lipschitz", "L-Lipschitz means")],
    claims=[CLAIM],
    notes=[
        b.tex(
            "Equal bins with Exp3 are the baseline that Slivkins calls the uniform algorithm. "
            "Both papers refine their bins as they learn, and do better where the arms are seldom "
            "close, as in these scenarios. So $n^{2/3}$ is this player's price here, and not the "
            "problem's."
        ),
        "Theorem 4.1 bounds the regret against the arm that is best at the centre c of each bin. "
        "At x that arm trails the best by at most 2L|x − c|, which is L/2M on average.",
        "With the time t/n for x, this is a simple case of section 3.4.2's slowly changing "
        "bandits, and the player is Exp3 restarted M times.",
    ],
    idea=b.Idea("bins that shrink as n grows", noticed_on="ripples"),
    control=b.Control.of(
        COARSE, [CLAIM], "The same player, with bins that do not shrink as n grows."
    ),
    scenarios=[
        zigzags("crossing", "two arms, each the best on half of the line"),
        zigzags("three-arms", "three arms that take turns to lead", arms=3),
        zigzags("ripples", "hard: the better arm changes six times along the line", periods=3),
        zigzags(
            "drift",
            "x is the time, so the means change by L/n a round",
            lambda s: covariates(s, step=1 / s.n),
        ),
    ],
    search=[b.Space("crossing", {"n": (1000, HORIZON), "height": (0.05, 1), "periods": (1, 8)})],
    opening=b.Opening("ripples"),
)
