"""Theorem 2.2: Lai and Robbins' lower bound.

Setting: Bernoulli arms.
Algorithm: any whose regret is o(n^a) for every a > 0 on every instance; here three of them.
Guarantee: the liminf of pseudo-regret / ln n is at least the sum of Δ_i / kl(μ_i, μ*).
Source: section 2.3. The finite form is a later version of its proof's change of measure.
"""

from dataclasses import replace
from functools import lru_cache
from math import e, inf, log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.kl_ucb import KL_UCB_STEPS
from bandits.algorithms.stochastic.known_best import known_best
from bandits.algorithms.stochastic.thompson import THOMPSON_STEPS
from bandits.algorithms.stochastic.ucb import UCB_STEPS, ucb
from bandits.engine.numerics.probability import kl
from bandits.engine.verdicts.divergence import MEAN_AT_LEAST_DIVERGENCE
from bandits.readers.own_arms import OwnArms
from bandits.theorems import families

HORIZON, RUNS = 10**12, 300

# UCB's runs are the slowest, and its slope is far from the constant.
SLOPE_RUNS = {"KL-UCB": 80, "UCB": 31, "Thompson": 150, "oracle": 31}

ALPHA_ABOVE_ONE = b.Assumption(
    b.tex("$α > 1$"), lambda s: s["alpha"] > 1, "Use --set alpha=1.5", ("alpha",)
)
UCB = b.Player[b.HasArms](
    "UCB", b.tex(r"index: mean + $\sqrt{α \ln t / 2T}$"), lambda s: ucb(s.K, s["alpha"])
)


def divergences(arms: b.Arms) -> list[tuple[float, float]]:
    """Δ_i and kl(μ_i, μ*) for each suboptimal arm."""
    best = float(arms.means.max())
    # Pinsker's inequality stands in where the gap is so small that kl rounds to 0.
    return [
        (best - mean, max(kl(mean, best), 2 * (best - mean) ** 2, 1e-300))
        for mean in arms.means.tolist()
        if mean < best
    ]


def constant(arms: b.Arms) -> float:
    return sum(gap / divergence for gap, divergence in divergences(arms))


def pulls_by_lai_robbins(s: b.Setting[b.Arms]) -> b.Floats:
    """1 / kl(μ_i, μ*) for each suboptimal arm."""
    return np.array([1 / divergence for _, divergence in divergences(s.instance)])


def window(n: float) -> float:
    """The slope is fitted over the last five twelfths of the decades, and over two at least."""
    return float(max(100, n ** (5 / 12)))


def settles(s: b.Setting[b.Arms]) -> float:
    """The n from which the fit's window holds the pulls that the limit predicts, and at least 2.

    Before that, an arm is either too near the best to be told from it or pulled too seldom.
    """
    pulls_per_log: float = sum(pulls_by_lai_robbins(s).tolist())
    if pulls_per_log * log(window(s.n)) < 2:
        return inf
    return window(s.n) * pulls_per_log * log(max(s.n, e))


REGRET_FROM_BELOW = replace(
    b.PSEUDO_REGRET, limits=lambda s: replace(b.pseudo_regret_limits(s), reach=0)
)


def slope(player: b.Player[b.Arms]) -> b.Claim[b.Arms]:
    return b.Claim(
        name=f"slope-{player.name.lower()}",
        player=player,
        quantity=REGRET_FROM_BELOW,
        test=b.Rate("slope", at_most=False, allowance=0.5, window=window, settles=settles),
        axis=b.ANYTIME,
        scale="log-x",
        horizon=10**9 if player is UCB else None,
        runs=SLOPE_RUNS.get(player.name),
        bound=b.Bound(
            "Σ Δ ln n / kl(μ, μ*)",
            r"\sum_i \frac{\Delta_i \ln n}{\mathrm{kl}(\mu_i, \mu^*)}",
            lambda s: constant(s.instance) * log(s.n),
            source=b.survey(b.papers.LAI_ROBBINS_1985),
        ),
    )


TOLD_THE_BEST_MEAN = b.Player[b.Arms](
    "player told μ*",
    "pulls the arm with the least T max(0, μ* − mean)²",
    lambda s: known_best(s.K, s.instance.means.max()),
)


def without_a_twin(claim: b.Claim[b.Arms], noticed_on: str) -> b.Idea[b.Arms]:
    """Telling the player μ* rules that instance out. No tuned path serves it, so n is smaller."""
    told = replace(claim.played_by(TOLD_THE_BEST_MEAN), horizon=50_000)
    return b.Idea("the doubt that a worse arm's mean is above μ*", [told], noticed_on)


@lru_cache(maxsize=8)
def changed_world(arms: b.Arms) -> b.Arms:
    """The instance in which the runner-up is moved to lead."""
    (best, rival), means = arms.best_and_runner_up, arms.means.copy()
    # Nothing can lead a mean of 1, but the inequality holds wherever the arm is moved.
    means[rival] = (1 + means[best]) / 2 if means[best] < 1 else 0.25 + 0.5 * (means[rival] < 0.5)
    return b.bernoulli(means)


def information_per_pull(arms: b.Arms) -> float:
    _, rival = arms.best_and_runner_up
    return kl(arms.means[rival], changed_world(arms).means[rival])


def both_worlds(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    """T_2 kl(μ_2, μ_2') and T_1 / n on the instance, then T_1 / n on the changed one."""
    (best, rival), changed = s.instance.best_and_runner_up, changed_world(s.instance)
    here = b.play(s.instance.counting_game(lambda: player.new(s), [rival, best]), run)
    there = b.play(changed.counting_game(lambda: player.new(s.on(changed)), [best]), run)
    information = here[:, 0] * information_per_pull(s.instance)
    return np.column_stack(
        [information, here[:, 1] / run.checkpoints, there[:, 0] / run.checkpoints]
    )


INFORMATION = b.Quantity[b.Arms](
    "E[T₂] kl(μ₂, μ₂′)",
    both_worlds,
    lambda s: b.Limits(0, np.array([s.n * information_per_pull(s.instance), 1, 1])),
    games=2,
)


def finite_form(player: b.Player[b.Arms]) -> b.Claim[b.Arms]:
    return b.Claim(
        name=f"finite-{player.name.lower()}",
        player=player,
        quantity=INFORMATION,
        test=MEAN_AT_LEAST_DIVERGENCE,
        axis=b.ANYTIME,
        scale="log-log",
        horizon=1000,
        bound=b.Bound(
            "kl(E[T₁]/n, E′[T₁]/n)",
            r"\mathrm{kl}(\mathrm{E}[T_1]/n,\ \mathrm{E}^\prime[T_1]/n)",
            source=b.cited(b.papers.GARIVIER_ET_AL_2019),
        ),
    )


def own_horizon(own: OwnArms) -> int:
    """Long horizons are cheap only where one arm is well ahead."""
    gaps = np.sort(own.as_arms().gaps)[1:]
    return HORIZON if (1 / np.maximum(gaps, 1e-9) ** 2).sum() <= 500 else 100_000


scenario = b.Scenarios[b.Arms](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [b.ANY_PLAYER, KL_UCB_STEPS, UCB_STEPS, THOMPSON_STEPS],
    letters=r"""
    - $T_1$, $T_2$: the pulls of the best arm and of the runner-up; for any arm $i$, its pulls so
      far
    - $μ_2$, $μ_2'$: the runner-up's mean, and the mean above $μ^*$ to which it is raised; $μ_i$ is
      the mean of arm $i$
    - $\mathrm{E}$, $\mathrm{E}'$: means on the given arms, and on those with the runner-up raised
    - $a$: any positive exponent
    """,
    why=r"""
    Raise a poor arm's mean until it is the best: a good strategy must then pull it nearly always.
    It can behave so differently on the two instances only if its pulls of that arm carry a
    divergence of about $\ln n$. Each pull carries about $\mathrm{kl}(μ_i, μ^*)$, and costs $Δ_i$.
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="th-lr85",
    number="2.2",
    title="Lai and Robbins' lower bound",
    statement=b.tex(
        r"On Bernoulli arms, a strategy whose regret is always $o(n^a)$ has pseudo-regret that "
        r"grows, in the limit, at least like $\ln n$ times the sum of $Δ / \mathrm{kl}(μ, μ^*)$. "
        r"Behind this is a finite form, true of every strategy, in which $\mathbb{E}'$ raises the "
        r"runner-up $μ_2$ to $μ_2'$."
    ),
    lesson=LESSON,
    parameters=[b.Parameter("alpha", 3.0, "UCB's exploration rate α", at_least=0), *families.SHAPE],
    assumptions=[ALPHA_ABOVE_ONE, b.BERNOULLI_ARMS, b.ENOUGH_ROUNDS],
    claims=[
        claim(player) for claim in (slope, finite_form) for player in (b.KL_UCB, UCB, b.THOMPSON)
    ],
    notes=[
        "The bound is a liminf, so regret under the line at a finite n is no violation. The slope "
        "in ln n over the last decades is judged instead.",
        "Lower-order terms bend that slope, so only one under half of the constant is "
        "inconsistent.",
        "The finite form takes μ₂′ halfway between μ* and 1.",
    ],
    idea=without_a_twin(slope(b.KL_UCB), noticed_on="three-arms"),
    control=b.Control(
        "A player who is told the means, and so never explores.",
        [slope(b.ORACLE), finite_form(b.ORACLE)],
    ),
    scenarios=[
        scenario("two-arms", "means 0.9 and 0.8", lambda _: b.bernoulli([0.9, 0.8])),
        scenario("three-arms", "means 0.6, 0.4 and 0.3", lambda _: b.bernoulli([0.6, 0.4, 0.3])),
        scenario(
            "rare-rewards",
            "hard: means 0.1 and 0.04, where Hoeffding's bound is loose",
            lambda _: b.bernoulli([0.1, 0.04]),
        ),
        scenario(
            "far-apart",
            "hard: means 0.6 and 0.1, and α = 1.1, where UCB too is nearly optimal",
            lambda _: b.bernoulli([0.6, 0.1]),
            alpha=1.1,
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=own_horizon, runs=RUNS),
    search=[
        b.Space(
            replace(families.ONE_GOOD_ARM, horizon=10**5, runs=RUNS),
            {"n": (30, 3000), "arms": (2, 8), "gap": (0.01, 0.9), "level": (0.05, 0.95)},
        )
    ],
)
