"""Section 2.4.3: improved UCB pays ln(nΔ²) / Δ for each arm, in place of ln n / Δ.

Setting: K stochastic arms with rewards in [0, 1], and a single best one.
Algorithm: improved UCB, tuned to n.
Guarantee: each suboptimal arm costs at most Δ + (32 ln max(e, nΔ²) + 96) / Δ.
Source: section 2.4.3 gives the order. The constants are Auer and Ortner's, derived again here:
1. In the phase with guess d, the radius is at most d/2. By Hoeffding's inequality, each end of an
   interval fails with probability at most 1/(nd²).
2. An arm is due to go in the first phase with d < Δ/2. By then it has cost Δ + 32 ln(nΔ²) / Δ.
3. It outlasts that phase beside the best arm with probability 32/(nΔ²), which costs 32/Δ.
4. It drops the best arm in a phase with probability 2/(nd²). The arms not yet due have gaps of at
   most 4d, so that costs 8/d, or 64/Δ over the phases until it is due.
5. An arm that is due in no phase has nΔ² < 16e. In place of steps 2 and 3, it costs nΔ < 44/Δ.

On constant rewards no interval fails. An arm goes in the first phase with d < Δ, which quarters the
32. If there is none, then nΔ² < 4e, and the arm has at most half of the rounds, rounded up.
"""

from dataclasses import replace
from math import e

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.improved_ucb import IMPROVED_UCB_STEPS, improved_ucb
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements

IMPROVED_UCB = b.Player[b.HasArms](
    "improved UCB",
    b.tex(
        r"for $d = 1$, 1/2, ... while $nd^2 ≥ e$: bring each survivor to $T = 2 \ln(nd^2)/d^2$ "
        r"pulls, and drop those that trail by over $2\sqrt{\ln(nd^2) / 2T}$; then keep the leader"
    ),
    lambda s: improved_ucb(s.K, s.n),
)


def bound(s: b.Setting[b.Arms], factor: int = 32, constant: int = 96) -> float:
    gap = refinements.gaps(s)
    return float((gap + (factor * np.log(np.maximum(e, s.n * gap**2)) + constant) / gap).sum())


BOUND = b.Bound(
    "Σ (Δ + (32 ln max(e, nΔ²) + 96) / Δ)",
    r"\sum_i \left(\Delta_i + \frac{32\ln\max(e, n\Delta_i^2) + 96}{\Delta_i}\right)",
    bound,
    source=b.following(b.papers.AUER_ORTNER_2010, place="Theorem 3.1"),
)
CLAIM = b.pseudo_regret_at_most(BOUND, IMPROVED_UCB, scale="log-x")
NOISELESS = refinements.on_constant_rewards(
    CLAIM,
    "noiseless",
    b.Bound(
        "Σ (Δ + 8 ln max(e, nΔ²) / Δ)",
        r"\sum_i \left(\Delta_i + \frac{8\ln\max(e, n\Delta_i^2)}{\Delta_i}\right)",
        lambda s: bound(s, factor=8, constant=0),
        source=b.weaker("it is for constant rewards", b.papers.AUER_ORTNER_2010),
    ),
)
WITH_LN_N = b.Player[b.HasArms](
    "elimination with ln n",
    b.tex(r"$\ln n$ for $\ln(nd^2)$"),
    lambda s: improved_ucb(s.K, s.n, power=0),
)

LESSON = b.Lesson([b.STOCHASTIC_RULES], [IMPROVED_UCB_STEPS])

THEOREM = b.Theorem[b.Arms](
    id="rem-improved-ucb",
    number="R2.4.3c",
    title="improved UCB, by elimination",
    statement=b.tex(
        r"On rewards in [0, 1], improved UCB has pseudo-regret of order the sum of "
        r"$\ln(nΔ^2) / Δ$. Unlike MOSS's bound, this uses every arm's own gap."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=families.SHAPE,
    assumptions=[b.UNIT_REWARDS, b.ONE_BEST_ARM, b.ENOUGH_ROUNDS],
    claims=[CLAIM, NOISELESS],
    notes=[
        "The constants 32 and 96 are credited to the paper at second hand: we saw only its "
        "abstract. The phases are as in the SMPyBandits library.",
        "The survey's ln(nΔ²) / Δ is not a numeric bound: it is negative when nΔ² < 1. The "
        "maximum with e keeps it positive.",
        "The paper's constants leave room for ln n. The claim on constant rewards does not.",
    ],
    idea=b.Idea(
        "the d² in ln(nd²), which shortens the later phases",
        [CLAIM.played_by(WITH_LN_N), NOISELESS.played_by(WITH_LN_N)],
        noticed_on="constant",
    ),
    control=b.Control.of(
        b.GREEDY, [CLAIM], "A player who trusts the sample means after one pull of each arm."
    ),
    scenarios=[
        *refinements.two_arms_ratings_and(
            "just-missed",
            "hard: four rivals trail by 0.11, just too little for the phase with d = 1/8",
            lambda _: b.bernoulli([0.61, 0.5, 0.5, 0.5, 0.5]),
            horizons=(100_000, 100_000, 200_000),
            runs=(100, 200, 100),
        ),
        b.Scenario(
            "constant",
            "hard: constant rewards 0.124 apart, so the phase with d = 1/8 only just keeps both",
            lambda _: b.discrete([0.5, 0.624], np.eye(2)),
            horizon=200_000,
            runs=31,
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=100_000, runs=100),
    search=[families.space(n=(1000, 100_000))],
)

SPECS = [b.proved_by("improved-ucb", THEOREM, CLAIM)]
