"""Section 2.4.5: ε-greedy has logarithmic pseudo-regret if ε falls like 1/t.

Setting: K stochastic arms with rewards in [0, 1], and a known d below every gap.
Algorithm: ε_t-greedy with ε_t = min(1, τ/t), where τ = cK/d². The survey has c = 1.
Guarantee: pseudo-regret of order K ln n / d².
Source: section 2.4.5, which gives the order. For the finite bound, which needs a larger c:
1. Exploring pulls each arm at most (c/d²)(1 + ln max(1, n/τ)) times on average.
2. Before a round t > τ it has done so 2x times on average, with x ≥ (τ - 1 + τ ln(t/τ)) / 2K.
3. Exploiting errs only if the arm or the best one has at most x such pulls, or has more and a mean
   Δ/2 off. By Chernoff's bound and Hoeffding's maximal inequality, these four events each have
   probability at most exp(-x min(1/4, Δ²/2)).
4. That is at most (t/τ)^(-p) / 2, with p = c min(1/2, Δ²) / 4d² > 1. Sum over t.
"""

from dataclasses import replace
from math import e, log, nan

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.epsilon_greedy import EPSILON_GREEDY_STEPS, epsilon_greedy
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements

HORIZON, RUNS, WINDOW = 30_000, 100, 10


def least_gap(s: b.Setting[b.Arms]) -> float:
    return float(refinements.gaps(s).min(initial=1))


ASSUMPTIONS: list[b.Assumption[b.Arms]] = [
    b.UNIT_REWARDS,
    b.ONE_BEST_ARM,
    b.Assumption(b.tex("$d$ < every gap"), lambda s: s["d"] < least_gap(s), "Lower d", ("d",)),
    b.Assumption(
        b.tex(r"$c > \max(4, 8d^2)$"),
        lambda s: s["c"] > max(4, 8 * s["d"] ** 2),
        "Use --set c=8",
        ("c", "d"),
    ),
    b.ENOUGH_ROUNDS,
]


def tau(s: b.Setting[b.Arms], c: float) -> float:
    return c * s.K / s["d"] ** 2


FALLING = b.Player[b.Arms](
    "falling ε",
    b.tex(r"$ε_t = \min(1, τ/t)$, with $τ = cK/d^2$"),
    lambda s: epsilon_greedy(s.K, tau(s, s["c"]), decreasing=True),
)
FALLING_AS_IN_THE_SURVEY = b.Player[b.Arms](
    "falling ε, c = 1",
    b.tex(r"$ε_t = \min(1, K/(d^2t))$, as in the survey"),
    lambda s: epsilon_greedy(s.K, tau(s, 1), decreasing=True),
)


def bound(s: b.Setting[b.Arms]) -> float:
    gap, c, d = refinements.gaps(s), s["c"], s["d"]
    p = c * np.minimum(0.5, gap**2) / (4 * d**2)
    if (p <= 1).any():
        return nan
    C = 2 + 2 * tau(s, c) / (p - 1)
    return float(gap @ (c / d**2 * log(e * max(1, s.n / tau(s, c))) + C))


BOUND = b.Bound(
    "Σ Δ ((c/d²) ln(e max(1, n/τ)) + C)",
    r"\sum_i \Delta_i\left(\frac{c}{d^2}\ln\left(e\,\max(1, n/\tau)\right) + C_i\right)",
    bound,
    source=b.following(b.papers.AUER_ET_AL_2002_UCB),
)
FINITE = b.pseudo_regret_at_most(BOUND, FALLING, name="finite", axis=b.ANYTIME, scale="log-log")
SLOPE = b.Claim[b.Arms](
    name="slope",
    player=FALLING_AS_IN_THE_SURVEY,
    quantity=b.PSEUDO_REGRET,
    test=b.Rate[b.Arms]("slope", True, 0.3, WINDOW, settles=lambda s: 10 * WINDOW * tau(s, 1)),
    axis=b.ANYTIME,
    scale="log-x",
    bound=b.Bound(
        "K ln n / d²",
        r"K\ln n / d^2",
        lambda s: tau(s, 1) * log(s.n),
        source=b.survey(b.papers.AUER_ET_AL_2002_UCB),
    ),
)
CONSTANT = b.Player[b.HasArms](
    "ε-greedy", b.tex("$ε = 0.2$ throughout"), lambda s: epsilon_greedy(s.K, 0.2)
)

C = b.Parameter("c", 8.0, b.tex("the factor $c$ in the finite bound's $ε_t$"), above=0)
D = b.Parameter[b.Arms](
    "d",
    lambda s: max(0.9 * least_gap(s), 1e-12),
    "a lower bound on the gaps; by default 0.9 of the least",
    above=0,
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [EPSILON_GREEDY_STEPS],
    letters=r"""
    - $d$: a known number under every positive gap
    - $c$: a factor on the rate of exploring
    - $τ$: $cK/d^2$, the last round in which it only explores
    - $C_i$: $2 + 2τ/(p_i - 1)$
    - $p_i$: $c \min(1/2, Δ_i^2)/(4d^2)$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-epsilon-greedy",
    number="R2.4.5",
    title="ε-greedy with a falling ε",
    statement=b.tex(
        r"If $0 < d < Δ$ for every suboptimal arm, and ε-greedy explores in round $t$ with "
        r"probability $K/(d^2t)$, then its pseudo-regret grows like $K \ln n / d^2$. The finite "
        r"bound needs $c$ times that probability, with $c > \max(4, 8d^2)$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[C, D, *families.SHAPE],
    assumptions=ASSUMPTIONS,
    claims=[FINITE, SLOPE],
    notes=[
        "The slope is the survey's, with its c = 1. " + refinements.SLOPE_NOTE,
        "The finite bound's C is 2 + 2τ/(p − 1), with p = c min(1/2, Δ²) / 4d².",
    ],
    idea=b.Idea("the fall of ε like 1/t", noticed_on="two-arms"),
    control=b.Control.of(CONSTANT, [FINITE, SLOPE], "A constant ε, whose regret is linear."),
    scenarios=[
        replace(refinements.TWO_ARMS, horizon=HORIZON, runs=RUNS),
        replace(refinements.RATINGS, horizon=HORIZON, runs=RUNS),
        b.Scenario(
            "wide-gap",
            "hard: means 0.85 and 0.15 with d = 0.69, so exploring is rare and costly",
            lambda _: b.bernoulli([0.85, 0.15]),
            horizon=HORIZON,
            runs=RUNS,
            parameters={"d": 0.69},
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=100_000, runs=RUNS),
    search=[families.space()],
)

# In `compare`, no player may read the gaps.
_FAIR_D = replace(D, default=0.09, about="a lower bound on the gaps")
SPECS = [replace(b.proved_by("epsilon-decreasing", THEOREM, FINITE), parameters=[C, _FAIR_D])]
