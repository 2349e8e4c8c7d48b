"""Section 7.2: Successive Rejects names a wrong arm with exponentially small probability.

Setting: K stochastic arms with rewards in [0, 1], one of them best, and a budget of n pulls.
Algorithm: Successive Rejects, which drops the worst-looking arm after each of K - 1 phases.
Guarantee: it errs with probability at most K(K - 1)/2 exp(-(n - K) / (L H₂)).
Source: the survey gives the order, from Audibert, Bubeck and Munos. The notes derive the bound.
"""

from math import ceil, exp, log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.successive_rejects import (
    REJECTS_STEPS,
    log_bar,
    successive_rejects,
)
from bandits.readers.own_arms import OwnArms
from bandits.theorems import families

RUNS, LONGEST_DEFAULT = 1000, 100_000

SR = b.Player[b.HasArms](
    "Successive Rejects",
    b.tex("$k$ survivors are brought to $⌈(n - K)/(Lk)⌉$ pulls each"),
    lambda s: successive_rejects(s.K, s.n),
)


def names_a_wrong_arm(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    explorer = player.new(s)
    run.play(s.instance.game(lambda: explorer))
    return np.array([s.instance.gaps[explorer.recommend()] > 0], dtype=float)


def decay(arms: b.Arms) -> float:
    """1 / (L H₂), which is 0 when the best arm is tied."""
    gaps, ranks = np.sort(arms.gaps)[1:], np.arange(2, arms.arms + 1)
    return float((gaps**2 / ranks).min()) / log_bar(arms.arms)


def bound(s: b.Setting[b.Arms]) -> float:
    return s.K * (s.K - 1) / 2 * exp(-(s.n - s.K) * decay(s.instance))


CLAIM = b.Claim[b.Arms](
    name="error",
    player=SR,
    quantity=b.Quantity(
        "error probability",
        names_a_wrong_arm,
        lambda s: b.Limits(0, 1, 1, idle=1 - 1 / s.K),
        looks_inside=True,
    ),
    test=b.PROBABILITY_AT_MOST,
    axis=b.over("n", "budget n", lambda s: [max(1, s.n * eighths // 8) for eighths in (5, 6, 7)]),
    bound=b.Bound(
        "K(K − 1)/2 exp(−(n − K) / (L H₂))",
        r"\frac{K(K-1)}{2}\exp\left(-\frac{n-K}{L\,H_2}\right)",
        bound,
        source=b.cited(b.papers.AUDIBERT_ET_AL_2010),
    ),
)
HASTY = b.Player[b.Arms](
    "hasty rejects",
    b.tex("plans for a budget of $n/20$"),
    lambda s: successive_rejects(s.K, s.n // 20),
)
# Its first phase would outlast the budget.
EQUAL_SHARES = b.Player[b.Arms](
    "equal shares",
    b.tex("$n/K$ pulls for each arm"),
    lambda s: successive_rejects(s.K, s.n)._replace(share=2.0 * s.n),
)


def default_budget(own: OwnArms) -> int:
    """Where the bound is 1/20: low enough to matter, and high enough for the runs to confirm."""
    arms = own.as_arms()
    needed = log(10 * arms.arms * (arms.arms - 1)) / max(decay(arms), 1e-300)
    return arms.arms + ceil(min(needed, LONGEST_DEFAULT))


def scenario(
    name: str, about: str, means: list[float], horizon: int = 500, runs: int = 300
) -> b.Scenario[b.Arms]:
    return b.Scenario(name, about, lambda _: b.bernoulli(means), horizon=horizon, runs=runs)


LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, b.NAMING_RULES],
    [REJECTS_STEPS],
    letters=r"""
    - $H_2$: the largest $k/Δ^2$ over the ranks $k ≥ 2$, where $Δ$ is the gap of the $k$-th best arm
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-successive-rejects",
    number="R7.2b",
    title="error probability of Successive Rejects",
    statement=b.tex(
        "Given $n$ pulls, Successive Rejects names a suboptimal arm with exponentially small "
        "probability. Below, $L = 1/2 + 1/2 + 1/3 + ... + 1/K$, and $H_2$ is the largest of "
        "$k/Δ^2$ over the ranks $k ≥ 2$, where $Δ$ is the gap of the k-th best arm."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=families.SHAPE,
    assumptions=[b.ENOUGH_ROUNDS, b.UNIT_REWARDS, b.ONE_BEST_ARM],
    claims=[CLAIM],
    notes=[
        "The survey gives the simple regret as exp(−cn / (H ln K)) and leaves c open. Simple "
        "regret is at most the error probability, H₂ is at most 2H, and L is about ln K.",
        "When k arms are left, one of the K + 1 − k worst is among them. The best arm can be "
        "dropped only if it trails one of those, which for each has probability at most exp(−TΔ²) "
        "by Hoeffding's inequality, with T ≥ (n − K)/(Lk) pulls and Δ the k-th gap. Sum over k.",
        "A bound of p cannot be confirmed with fewer than about 8/p runs, so a long budget is "
        "inconclusive. On your own arms, n defaults to where the bound is 1/20.",
    ],
    idea=b.Idea.of(EQUAL_SHARES, [CLAIM], "rejecting poor arms early", noticed_on="one-rival"),
    control=b.Control.of(
        HASTY, [CLAIM], "Successive Rejects that makes up its mind in a twentieth of the budget."
    ),
    scenarios=[
        scenario("ladder", "five Bernoulli arms, from 0.9 down to 0.1", [0.9, 0.7, 0.5, 0.3, 0.1]),
        scenario(
            "crowd", "one arm of mean 0.6 among seven of mean 0.4", [0.4] * 7 + [0.6], horizon=3000
        ),
        scenario(
            "close-pair",
            "hard: means 0.55 and 0.45, where the bound's exponent is exact",
            [0.55, 0.45],
            runs=RUNS,
        ),
        scenario(
            "short-budget",
            "hard: means 0.55 and 0.45, with so few pulls that errors are common",
            [0.55, 0.45],
            horizon=40,
        ),
        scenario(
            "one-rival",
            "means 0.55 and 0.48, among 126 arms that never pay",
            [0.55, 0.48] + [0] * 126,
            horizon=27_000,
            runs=400,
        ),
    ],
    own_arms=b.OwnData(lambda own, _: own.as_arms(), horizon=default_budget, runs=RUNS),
    search=[b.Space(families.ONE_GOOD_ARM, families.RANGES)],
)

SPECS = [b.Spec("successive-rejects", SR)]
