"""Section 2.4.2: DMED meets Lai and Robbins' lower bound, with no index to compute.

Setting: K Bernoulli arms.
Algorithm: DMED, which pulls in turn the arms with T kl(mean, the largest mean) ≤ ln t.
Guarantee: each suboptimal arm costs at most Δ (ln n / kl(x, y) + C), for any μ < x < y < μ*.
Source: section 2.4.2 only cites Honda and Takemura. `optimal_slope` derives the bound.
"""

from dataclasses import replace

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.dmed import DMED_STEPS, dmed
from bandits.theorems import families
from bandits.theorems.stochastic.shared import optimal_slope

HORIZON, RUNS = 50_000, 40

DMED = b.Player[b.HasArms](
    "DMED", b.tex(r"lists an arm if $T$ kl(mean, the largest mean) ≤ $\ln t$"), lambda s: dmed(s.K)
)
SOURCE = b.weaker(
    "it is for Bernoulli rewards, and theirs for all in [0, 1]", b.papers.HONDA_TAKEMURA_2010
)
FINITE = optimal_slope.finite_claim(DMED, SOURCE)
TIMID = b.Player[b.HasArms](
    "timid DMED", b.tex(r"$20 \ln t$ for $\ln t$"), lambda s: dmed(s.K, alpha=20)
)
LEADER_ONLY = b.Player[b.HasArms](
    "greedy DMED", b.tex(r"0 for $\ln t$"), lambda s: dmed(s.K, alpha=0)
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [DMED_STEPS],
    letters=r"""
    - $x_i$, $y_i$: any numbers with $μ_i < x_i < y_i < μ^*$
    - $C_i$: $1 + 1/\mathrm{kl}(x_i, μ_i) + μ^*/((μ^* - y_i)\,\mathrm{kl}(y_i, μ^*))$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-dmed",
    number="R2.4.2c",
    title="DMED meets the lower bound",
    statement=b.tex(
        r"On Bernoulli arms, DMED pulls in turn each arm whose sample could still be the best "
        r"arm's bad luck. Each suboptimal arm costs it at most "
        r"$Δ (\ln n / \mathrm{kl}(x, y) + C)$, for any $μ < x < y < μ^*$. So in the limit it meets "
        r"Theorem 2.2."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=families.SHAPE,
    assumptions=[b.BERNOULLI_ARMS, b.ENOUGH_ROUNDS],
    claims=[FINITE],
    notes=[
        "The paper's guarantee is a limit. In this finite form, "
        "C = 1 + 1/kl(x, μ) + μ*/((μ* − y) kl(y, μ*)). Each arm takes the best x and y on a small "
        "grid.",
        "While the largest sample mean is under y, a best arm with T pulls and mean m is left out "
        "only until ln t reaches T kl(m, y).",
        "This is a simple form of DMED, which makes each list at once.",
    ],
    idea=b.Idea(
        "the test in kl that lists an arm which trails",
        [FINITE.played_by(LEADER_ONLY)],
        noticed_on="rare-rewards",
    ),
    control=b.Control.of(TIMID, [FINITE], "DMED that asks for 20 times the evidence."),
    scenarios=optimal_slope.scenarios(horizon=HORIZON, runs=RUNS),
    own_arms=replace(b.OWN_ARMS, horizon=HORIZON, runs=RUNS),
    search=[families.space()],
)

SPECS = [b.proved_by("dmed", THEOREM, FINITE)]
