"""Section 2.4.4: an anytime player with logarithmic regret cannot have exponential tails.

Setting: two Bernoulli arms ν with means μ* > μ, and a twin ν' in which μ is raised to y > μ*.
Algorithm: any. Two are checked.
Guarantee: with A the event that the first arm has most of the n pulls, and T the second's pulls,
    P'(A) ≥ exp(-(E[T] kl(μ, y) + ln 2) / P(A)).
Source: section 2.4.4 says so in words, from Salomon and Audibert. The notes derive this form.

For α-UCB, the power of n is explicit:
1. Given the first arm's rewards, only one history has the second arm pay nothing. If that has T
   pulls of it, its chance on the twin is (1 - y)^T.
2. An arm that has paid nothing is pulled only while its bonus reaches μ*, or the other's index is
   under μ*. As in Theorem 2.1, E[T] ≤ α ln n / 2μ*² + α/(α - 2) in every round n.
"""

from dataclasses import replace
from functools import partial
from math import exp, inf, log, log1p

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.horizon_ucb import horizon_ucb
from bandits.algorithms.stochastic.kl_ucb import KL_UCB_STEPS
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.engine.numerics.probability import kl
from bandits.exact.count_policy import count_policy
from bandits.exact.law import laws
from bandits.theorems import families
from bandits.theorems.stochastic.th_lr85 import UCB
from bandits.theorems.variants import rem_simple_regret
from bandits.theorems.variants.rem_simple_regret import LONGEST, pair

HORIZON, RUNS = 300_000, 31


def two_sides(player: b.Player, s: b.Setting[b.Arms], run: b.Run, share: float = 1) -> b.Floats:
    (worse, best), raised = np.sort(s.instance.means).tolist(), s["raised"]
    rounds, rows = range(1, run.checkpoints[-1] + 1), []
    policy = count_policy(player.new(s), 2, len(rounds), player.name)
    both_laws = laws(policy, [best, worse]), laws(policy, [best, raised])
    for t, *both in zip(rounds, *both_laws, strict=False):
        if t in run.checkpoints:
            law, twin = (each.of_pulls() for each in both)
            here, there = (each.mass[2 * each.pulls[:, 0] >= t].sum() for each in (law, twin))
            divergence = share * kl(worse, raised) * law.mean_pulls(1)
            rows.append([there, exp(-(divergence + log(2)) / here)])
    return np.array(rows)


CHANCE = b.Quantity("P′(A), on the twin", two_sides, exact=True)


def claim(player: b.Player[b.Arms]) -> b.Claim[b.Arms]:
    return b.Claim(
        name=player.name.lower(),
        player=player,
        quantity=CHANCE,
        test=replace(b.EXACTLY_AT_LEAST, tolerance=0),
        axis=b.ANYTIME,
        scale="log-log",
        horizon=30,
        applies=lambda s: s.n <= LONGEST,
        condition=f"n ≤ {LONGEST} (a limit of the computation only)",
        bound=b.Bound(
            "exp(−(E[T] kl(μ, y) + ln 2) / P(A))",
            r"\exp\left(-\frac{\mathrm{E}[T]\,\mathrm{kl}(\mu, y) + \ln 2}{P(A)}\right)",
            random_term=True,
            source=b.weaker("it is for two Bernoulli arms", b.papers.SALOMON_AUDIBERT_2011),
        ),
    )


def log_chance_of_no_reward(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    unlucky = b.bernoulli([s.instance.means.max(), 0])
    return b.play(unlucky.counting_game(lambda: player.new(s), [1]), run) * log1p(-s["raised"])


def log_of_a_power(s: b.Setting[b.Arms]) -> float:
    alpha, best = s["alpha"], float(s.instance.means.max())
    return (alpha * log(s.n) / (2 * best**2) + alpha / (alpha - 2)) * log1p(-s["raised"])


def log_chance_limits(s: b.Setting[b.Arms]) -> b.Limits:
    least = s.n * log1p(-s["raised"])
    return b.Limits(least, 0, reach=least)


POWER = b.Claim(
    name="power",
    player=UCB,
    # Another player may explore more, and escape this power, so none may stand in.
    quantity=b.Quantity(
        "ln P′(best arm never pays)", log_chance_of_no_reward, log_chance_limits, looks_inside=True
    ),
    test=b.MEAN_AT_LEAST,
    axis=b.ANYTIME,
    scale="log-x",
    applies=lambda s: s["alpha"] > 2,
    condition=b.tex("$α > 2$"),
    bound=b.Bound(
        "(α ln n / 2μ*² + α/(α − 2)) ln(1 − y)",
        r"\left(\frac{\alpha\ln n}{2(\mu^*)^2} + \frac{\alpha}{\alpha - 2}\right)\ln(1 - y)",
        log_of_a_power,
        source=b.weaker("it is for α-UCB alone", b.papers.SALOMON_AUDIBERT_2011),
    ),
)
TOLD_N = b.Player[b.Arms](
    "UCB with ln n", "it is told the last round", lambda s: horizon_ucb(s.K, s["alpha"], s.n)
)


scenario = b.Scenarios[b.Arms](horizon=HORIZON, runs=RUNS)
PAIRS = rem_simple_regret.THEOREM  # It has the same twins.

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [b.ANY_PLAYER, UCB_STEPS, KL_UCB_STEPS],
    letters=r"""
    - $μ$, $y$: with no index, the second arm's mean, and its mean in the twin
    - $\mathrm{E}[T]$: the second arm's mean number of pulls, on the first instance
    - $T$: with no index, that arm's pulls
    - $A$: the event that the first arm gets at least half of the pulls
    - $P$, $P'$: probabilities on the first instance, and on the twin
    - $u$: a level of regret
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-tail-lower",
    number="R2.4.4b",
    title="anytime players have polynomial tails",
    statement=b.tex(
        r"Take Bernoulli arms with means $μ^* > μ$, and a twin in which $μ$ is raised to "
        r"$y > μ^*$. Let $A$ be the event that the first arm gets at least half of $n$ pulls, and "
        r"$T$ the pulls of the second. If $\mathbb{E}[T]$ is of order $\ln n$, then on the twin, "
        r"where $A$ is a disaster, its chance is at least a power of $n$. So if that holds in "
        r"every round, as it does for anytime UCB, the regret on the twin exceeds any $u$ with a "
        r"chance that is at least a power of $u$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=PAIRS.parameters,
    assumptions=PAIRS.assumptions,
    claims=[claim(UCB), claim(b.KL_UCB), POWER],
    notes=[
        "The two laws of play are E[T] kl(μ, y) apart in divergence, which is at least "
        "kl(P(A), P′(A)) ≥ P(A) ln(1/P′(A)) − ln 2.",
        "For a regret of u, apply the bound at round 2u: regret never falls afterwards. A player "
        "who knows the horizon need not have E[T] small at round 2u: see rem-ucb-tail.",
        "Both sides are computed exactly, by summing over every history, which limits the check "
        f"to two arms and n ≤ {LONGEST}. So short a game makes A rare only on far-twin.",
        "The power claim reaches long games through one disaster: the twin's best arm pays nothing "
        "and is abandoned. Each run gives its log chance, given the other arm's rewards. By "
        "Jensen's inequality, their mean is under the log of the whole chance.",
    ],
    idea=b.Idea.of(
        TOLD_N, [POWER], "an index that is anytime, with ln t and not ln n", noticed_on="clear"
    ),
    control=b.Control(
        "The bound with a tenth of the divergence; and for the power, UCB with ln n.",
        [
            replace(claim(UCB), quantity=replace(CHANCE, trial=partial(two_sides, share=0.1))),
            POWER.played_by(TOLD_N),
        ],
    ),
    scenarios=[
        scenario("clear", "means 0.5 and 0.1", lambda _: b.bernoulli([0.5, 0.1])),
        scenario("rare", "means 0.2 and 0.05", lambda _: b.bernoulli([0.2, 0.05])),
        scenario("close", "hard: means 0.5 and 0.4", lambda _: b.bernoulli([0.5, 0.4])),
        scenario(
            "far-twin",
            "hard: means 0.3 and 0, and y = 0.95, so A is a rare disaster",
            lambda _: b.bernoulli([0.3, 0]),
            raised=0.95,
        ),
    ],
    own_arms=b.OwnData(lambda own, s: pair(own.as_arms(), s, inf), horizon=HORIZON, runs=RUNS),
    search=[
        families.one_good_arm(
            "two Bernoulli arms, a gap apart",
            lambda means, s: pair(b.bernoulli(means), s, inf),
            {"n": (2, 50), "gap": (0.002, 0.9), "level": (0, 0.99), "alpha": (0.1, 20)},
            horizon=HORIZON,
            runs=RUNS,
        )
    ],
    featured=("kl-ucb", "far-twin"),
)
