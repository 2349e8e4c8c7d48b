"""Section 2.4.6: Bayes-UCB, a Bayesian index, meets Lai and Robbins' frequentist bound.

Setting: K Bernoulli arms.
Algorithm: Bayes-UCB, whose index is the posterior's quantile of order 1 - 1/t.
Guarantee: each suboptimal arm costs at most Δ (ln n / kl(x, y) + C), for any μ < x < y < μ*.
Source: section 2.4.6 only cites Kaufmann, Cappé and Garivier. `optimal_slope` derives the bound.
"""

from dataclasses import replace
from math import log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.bayes_ucb import BAYES_UCB_STEPS, bayes_ucb
from bandits.algorithms.stochastic.kl_ucb import kl_upper_bound
from bandits.theorems import families
from bandits.theorems.stochastic.shared import optimal_slope

HORIZON, RUNS = 1500, 31

BAYES_UCB = b.Player[b.HasArms](
    "Bayes-UCB", b.tex("index: the posterior's $1 - 1/t$ quantile"), lambda s: bayes_ucb(s.K)
)


def index_and_floor(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    """For a random arm, after a random number of pulls, in round n."""
    rule, pulls = player.new(s).rule, int(s.n ** run.rng.random())
    successes = run.rng.binomial(pulls, run.rng.choice(s.instance.means))
    index = rule.value(successes / pulls, pulls, rule.exploration(s.n))
    level = log(s.n / (pulls + 2)) / (pulls + 1)
    return np.array([index, kl_upper_bound(successes / (pulls + 1), level) * (level >= 0)])


PAPER = b.papers.KAUFMANN_ET_AL_2012_BAYES_UCB
FINITE = optimal_slope.finite_claim(BAYES_UCB, b.following(PAPER), early_rounds=2)
NEARLY_KL_UCB = b.Claim(
    name="index",
    player=BAYES_UCB,
    quantity=b.Quantity("index", index_and_floor, looks_inside=True),
    test=b.EVERY_RUN_AT_LEAST,
    axis=b.ONE_POINT,
    bound=b.Bound(
        "largest q with (T + 1) kl(S/(T + 1), q) ≤ ln(n/(T + 2))",
        r"\max\{q : (T+1)\,\mathrm{kl}(\frac{S}{T+1}, q) \leq \ln\frac{n}{T+2}\}",
        random_term=True,
        source=b.cited(PAPER, place="Lemma 1", checked=True),
    ),
    runs=200,
)
MEDIAN = b.Player[b.HasArms](
    "posterior median", "a quantile that never rises", lambda s: bayes_ucb(s.K, 0)
)
TIMID = b.Player[b.HasArms](
    "timid Bayes-UCB", b.tex("the $1 - 1/t^{200}$ quantile"), lambda s: bayes_ucb(s.K, 200)
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [BAYES_UCB_STEPS],
    letters=r"""
    - $x_i$, $y_i$: any numbers with $μ_i < x_i < y_i < μ^*$
    - $C_i$: $1 + 1/\mathrm{kl}(x_i, μ_i) + μ^*/((μ^* - y_i)\,\mathrm{kl}(y_i, μ^*)) + 2/(1 - y_i)$
    - $S$, $T$: with no index, the successes and pulls of the arm whose index is read in round $n$
    - $q$: a mean that the arm might have
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-bayes-ucb",
    number="R2.4.6b",
    title="Bayes-UCB meets the lower bound",
    statement=b.tex(
        r"On Bernoulli arms, pulling the largest posterior quantile of order $1 - 1/t$ costs at "
        r"most $Δ (\ln n / \mathrm{kl}(x, y) + C)$ for each suboptimal arm, for any "
        r"$μ < x < y < μ^*$. So in the limit it meets Theorem 2.2. Its index, after $S$ successes "
        r"in $T$ pulls, is nearly KL-UCB's."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=families.SHAPE,
    assumptions=[b.BERNOULLI_ARMS, b.ENOUGH_ROUNDS],
    claims=[FINITE, NEARLY_KL_UCB],
    notes=[
        "C = 1 + 1/kl(x, μ) + μ*/((μ* − y) kl(y, μ*)) + 2/(1 − y). Each arm takes the best x and y "
        "on a small grid.",
        b.tex(
            r"The paper's Theorem 1 has the same limit, for the quantile of order "
            r"$1 - 1/(t (\ln n)^c)$ with $c ≥ 5$. Here $c = 0$."
        ),
        "The posterior's mass above q is the chance of at most S successes in T + 1 trials of mean "
        "q. Chernoff's bound on that puts the index under KL-UCB's, and the chance of exactly S "
        "puts it over the floor that is checked here.",
    ],
    idea=b.Idea.of(
        MEDIAN, [FINITE, NEARLY_KL_UCB], "a quantile that rises with t", noticed_on="rare-rewards"
    ),
    control=b.Control(
        "A quantile that is far too high, and one that stays at the median.",
        [FINITE.played_by(TIMID), NEARLY_KL_UCB.played_by(MEDIAN)],
    ),
    scenarios=optimal_slope.scenarios(horizon=HORIZON, runs=RUNS),
    own_arms=replace(b.OWN_ARMS, horizon=HORIZON, runs=RUNS),
    search=[b.Space(replace(families.ONE_GOOD_ARM, runs=RUNS), families.RANGES)],
)

SPECS = [b.proved_by("bayes-ucb", THEOREM, FINITE)]
