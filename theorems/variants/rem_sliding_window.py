"""Section 7.1: when the means change abruptly, a sliding window gives regret of order √(n ln n).

Setting: K Bernoulli arms whose means change Y times, at rounds that the player is not told.
Algorithm: UCB on the last τ rounds, with τ of order √(n ln n / Y).
Guarantee: regret against each round's best arm of order √(nY ln n); `bound` has it in full.
Source: the survey gives the order √n, from Garivier and Moulines. The notes derive the bound.
"""

from dataclasses import replace
from math import ceil, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS
from bandits.algorithms.stochastic.ucb import ucb
from bandits.algorithms.variants.sliding_window_ucb import SLIDING_WINDOW_STEPS, sliding_window_ucb
from bandits.engine.protocols.changing import CHANGING_RULES
from bandits.environments.variants.change_points import ChangePoints, evenly_spaced
from bandits.theorems import families
from bandits.theorems.adversarial.rem_switching import exp3p_bound, tracking_exp3p
from bandits.theorems.variants.shared.assumptions import two_outcomes

HORIZON, RUNS = 200_000, 40
LONGEST_WINDOW = 10**7  # The player stores every round of it.


def balanced_window(s: b.Setting) -> int:
    window = ceil(2 * sqrt(s.n * log(s.n) / max(1, s["changes"])))
    return min(max(1, window), LONGEST_WINDOW)


XI = b.Parameter("xi", 1.0, "the exploration rate ξ", at_least=0)
CHANGES = b.Count("changes", 2, "the number Y of changes", at_least=0, at_most=100)
WINDOW = b.Count(
    "window",
    balanced_window,
    "the rounds τ that are remembered: by default 2√(n ln n / Y)",
    at_most=LONGEST_WINDOW,
)
SW_UCB = b.Player[b.HasArms](
    "SW-UCB",
    b.tex(r"index: mean + $\sqrt{ξ \ln \min(t, τ) / T}$, over the last $τ$ rounds"),
    lambda s: sliding_window_ucb(s.K, min(int(s["window"]), s.n), s["xi"]),
)


def bound(s: b.Setting[ChangePoints]) -> float:
    n, tau, xi, Y, gaps = s.n, s["window"], s["xi"], s["changes"], s.instance.gaps
    least_gap, D = np.where(gaps > 0, gaps, np.inf).min(axis=0), gaps.max(axis=0)
    with np.errstate(over="ignore"):
        undersampled = ceil(n / tau) * (1 + 4 * xi * log(tau) / least_gap / least_gap)
    return float(D @ (undersampled + 2 * n * tau ** (1 - 2 * xi)) + D.max() * tau * (Y + 1))


TRACKING = b.Claim[ChangePoints](
    name="regret",
    player=SW_UCB,
    quantity=b.Quantity("regret", b.play_the_instance, lambda s: s.instance.regret_limits(s.n)),
    test=b.MEAN_AT_MOST,
    scale="log-log",
    bound=b.Bound(
        "Σ D (⌈n/τ⌉(1 + 4ξ ln τ / Δ²) + 2nτ^(1 − 2ξ)) + τ(Y + 1) max D",
        r"\sum_i D_i\left(\lceil\frac{n}{\tau}\rceil(1 + \frac{4\xi\ln\tau}{\Delta_i^2})"
        r" + 2n\tau^{1-2\xi}\right) + \tau(Y+1)\max_i D_i",
        bound,
        source=b.following(b.papers.GARIVIER_MOULINES_2011),
    ),
)
MATCHED = replace(
    TRACKING,
    name="exp3p",
    player=b.Player(
        "Exp3.P",
        b.tex("tuned for $Y$ switches"),
        lambda s: tracking_exp3p(s.at("switches", s["changes"])),
    ),
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // 16), max(1, s.n // 4)]),
    bound=b.Bound(
        "7√(nK (Y ln(3nK/Y) + 2 ln K))",
        r"7\sqrt{nK\,(Y\ln(3nK/Y) + 2\ln K)}",
        lambda s: exp3p_bound(s.at("switches", s["changes"])),
        source=b.cited(b.papers.AUDIBERT_BUBECK_2010, place="Theorem 22", checked=True),
    ),
    horizon=50_000,
    runs=31,
)
NO_WINDOW = b.Player[b.HasArms](
    "UCB", "the same index, over all rounds", lambda s: ucb(s.K, 2 * s["xi"])
)


def changing(s: b.Setting, *rows: list[float] | b.Floats) -> ChangePoints:
    return evenly_spaced(np.array(rows), int(s["changes"]), s.n)


def reversing(means: b.Floats, s: b.Setting) -> ChangePoints:
    """At each change the ranking is turned over: the best arm and the worst trade means."""
    rising, turned = np.argsort(means), np.empty_like(means)
    turned[rising] = means[rising[::-1]]
    return changing(s, means, turned)


scenario = b.Scenarios[ChangePoints](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [CHANGING_RULES],
    [SLIDING_WINDOW_STEPS, EXP3P_STEPS],
    letters=r"""
    - $Y$: the number of changes
    - $Δ_i$, $D_i$: the least and the largest gap of arm $i$, while it is not the best
    """,
)

THEOREM = b.Theorem[ChangePoints](
    id="rem-sliding-window",
    number="R7.1b",
    title="abrupt changes and sliding-window UCB",
    statement=b.tex(
        r"If the means change $Y$ times, UCB on a window of $τ$ rounds has regret of order "
        r"$\sqrt{nY \ln n}$ against each round's best arm, for fixed gaps. Exp3.P has that order "
        r"whatever the gaps. Below, $Δ$ and $D$ are an arm's least and largest gap while it is "
        r"suboptimal."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[WINDOW, XI, CHANGES, *families.SHAPE],
    assumptions=[b.Assumption(b.tex("$ξ ≥ 1$"), lambda s: s["xi"] >= 1, "Use --set xi=1", ("xi",))],
    claims=[TRACKING, MATCHED],
    notes=[
        "The survey gives only the order √n. Both bounds here have a further factor √(ln n). The "
        "default window balances n ln τ / τ against τY.",
        b.tex(
            r"Concede $τ$ rounds after the start and after each change. In any other round, an arm "
            r"with over $4ξ \ln τ / Δ^2$ pulls in the window is pulled wrongly only if one of two "
            r"confidence bounds fails, each with probability at most $τ^{1 - 2ξ}$ by Hoeffding's "
            r"inequality. With fewer pulls, it is pulled at most $1 + 4ξ \ln τ / Δ^2$ times in "
            r"each block of $τ$ rounds."
        ),
        "The survey adds that Exp3.P attains that order too, whatever the gaps. Its bound here is "
        "rem-switching's, since the best arms switch Y times. rem-change-lower has the converse.",
        "The ranking of your own arms is turned over at each change.",
    ],
    idea=b.Idea("the window", [TRACKING.played_by(NO_WINDOW)], noticed_on="overtaken"),
    control=b.Control(
        "A greedy player who forgets nothing, and so never goes back to a poor arm.",
        [claim.played_by(b.GREEDY) for claim in (TRACKING, MATCHED)],
    ),
    scenarios=[
        scenario(
            "overtaken",
            "a steady arm of mean 1/2 is overtaken for a while by a poor one",
            lambda s: changing(s, [0.5, 0.1], [0.5, 0.9]),
        ),
        scenario(
            "rotation",
            "each of three arms takes its turn as the best",
            lambda s: changing(s, *(0.2 + 0.6 * np.eye(3))),
        ),
        scenario(
            "collapse",
            "hard: the leader's mean falls from 1 to 0, which old rewards hide for a while",
            lambda s: changing(s, [1, 0.5], [0, 0.5]),
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: reversing(two_outcomes(own).means, s), horizon=HORIZON, runs=RUNS
    ),
    search=[
        families.one_good_arm(
            "one arm leads by the gap, and another after each change",
            reversing,
            {**families.RANGES, "n": (1000, 50_000), "changes": (1, 20), "xi": (1, 10)},
        )
    ],
)

SPECS = [b.Spec("sw-ucb", SW_UCB, [WINDOW, XI, CHANGES])]
