"""Section 7.1: under suitable assumptions, UCB has logarithmic regret on restless Markov arms.

Setting: K two-state chains with stationary means μ and memory λ, which move in every round.
Algorithm: α-UCB with α > 2, its bonus widened by 1/(1 - λ).
Guarantee: each suboptimal arm is pulled at most 2α ln n / ((1 - λ) g)² + α/(α - 2) times.
Source: the survey states neither the assumptions nor a constant. The notes derive both.
"""

from math import log
from typing import Any

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import UCB_STEPS, SubGaussian, ucb
from bandits.environments.variants.restless import RESTLESS_RULES, Restless
from bandits.theorems import families
from bandits.theorems.variants.shared.assumptions import ALPHA, ALPHA_ABOVE_TWO, two_outcomes


def inflated(mean: b.Floats, memory: float) -> b.Floats:
    """The sample mean of one who stays after every 1 and goes away for long after every 0."""
    return mean / (1 - memory * (1 - mean))


def safe_gaps(s: b.Setting[Restless]) -> b.Floats:
    """What is left of each positive gap, if the timing of the pulls does its worst to both arms."""
    means, memory = s.instance.stationary.means, s["memory"]
    deflated_best = 1 - inflated(1 - means.max(), memory)
    return deflated_best - inflated(means[s.instance.gaps > 0], memory)


ASSUMPTIONS: list[b.Assumption[Restless]] = [
    ALPHA_ABOVE_TWO,
    b.Assumption(
        "positive safe gaps", lambda s: bool((safe_gaps(s) > 0).all()), "Lower memory", ("memory",)
    ),
]


def bound(s: b.Setting[Restless]) -> float:
    alpha, memory, gaps = s["alpha"], s["memory"], s.instance.gaps[s.instance.gaps > 0]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        pulls = 2 * alpha * log(s.n) / ((1 - memory) * safe_gaps(s)) ** 2 + alpha / (alpha - 2)
    return float(gaps @ pulls)


# No tuned path plays it, as those take rewards to be independent.
CLAIM = b.pseudo_regret_at_most(
    player=b.Player(
        "widened UCB",
        b.tex(r"index: mean + $\sqrt{α \ln t / 2T} / (1 - λ)$"),
        lambda s: ucb(s.K, s["alpha"], SubGaussian(0.5 / (1 - s["memory"]))),
    ),
    axis=b.ANYTIME,
    scale="log-x",
    bound=b.Bound(
        "Σ Δ (2α ln n / ((1 − λ) g)² + α/(α − 2))",
        r"\sum_i \Delta_i\left(\frac{2\alpha\ln n}{(1-\lambda)^2 g_i^2}"
        r" + \frac{\alpha}{\alpha - 2}\right)",
        bound,
        source=b.weaker(
            "it covers only chains of two states, whose memory is short beside their gaps",
            b.papers.TEKIN_LIU_2012,
        ),
    ),
)


def frozen(s: b.Setting[Any]) -> Restless:
    """Each chain keeps its first state for ever."""
    return Restless(s.instance.stationary, memory=1)


def chains(name: str, about: str, means: list[float], memory: float) -> b.Scenario[Restless]:
    def instance(s: b.Setting) -> Restless:
        return Restless(b.bernoulli(means), s["memory"])

    return b.Scenario(name, about, instance, horizon=50_000, runs=50, parameters={"memory": memory})


LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, RESTLESS_RULES],
    [UCB_STEPS],
    letters=r"""
    - $g_i$: the safe gap of arm $i$, $μ^*(1 - λ)/(1 - λμ^*) - μ_i/(1 - λ + λμ_i)$
    - widened UCB: UCB with its bonus, the square root, divided by $1 - λ$
    """,
)

THEOREM = b.Theorem[Restless](
    id="rem-restless",
    number="R7.1a",
    title="UCB on restless Markov arms",
    statement=b.tex(
        "Each arm is a Markov chain on {0, 1} with stationary mean $μ$, which keeps its state "
        "with probability $λ$ and otherwise draws it afresh, whether it is pulled or not. If "
        "every safe gap $g = μ^*(1 - λ)/(1 - λμ^*) - μ/(1 - λ + λμ)$ of a suboptimal arm is "
        "positive, UCB with a widened bonus has logarithmic pseudo-regret against the best single "
        "arm. A policy that follows the states can earn more than that arm."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        ALPHA,
        b.Parameter(
            "memory", 0.05, "the chance λ that a chain keeps its state", at_least=0, below=1
        ),
        *families.SHAPE,
    ],
    assumptions=ASSUMPTIONS,
    claims=[CLAIM],
    notes=[
        "The survey says only that suitable assumptions exist. The ones here let the proof of "
        "Theorem 2.1 go through. Pseudo-regret is Σ Δ E[T], with gaps between stationary means: "
        "the comparator is the best single arm, not the best policy.",
        "The timing of the pulls biases a sample mean. Whatever the timing, a reward has "
        "conditional mean at most μ + λ(1 − μ)X, where X is the arm's previous reward. Summing, "
        "the sample mean is at most μ/(1 − λ + λμ), plus a martingale average over 1 − λ; and "
        "likewise from below. The proof of Theorem 2.1 then goes through with Azuma's inequality, "
        "and g in place of Δ. At λ = 0 the bound is that theorem's.",
        "The proof needs the wider bonus, but no scenario here does: plain UCB keeps the bound "
        "too, with less regret. What the checks notice is chains that never mix.",
    ],
    idea=b.Idea(
        "the chains' mixing",
        [CLAIM.played_on(frozen)],
        noticed_on="channels",
    ),
    control=b.Control.of(
        b.GREEDY, [CLAIM], "UCB with no bonus, which takes one bad spell for the arm's nature."
    ),
    scenarios=[
        chains("channels", "two channels, free 80% and 40% of the time", [0.8, 0.4], memory=0.2),
        chains("sticky", "means 0.9 and 0.1, and long runs of one state", [0.9, 0.1], memory=0.6),
        chains(
            "noisy",
            "hard: five chains near 1/2 that mix fast, where the bound is tightest",
            [0.65] + [0.35] * 4,
            memory=0.05,
        ),
    ],
    own_arms=b.OwnData(lambda own, s: Restless(two_outcomes(own), s["memory"]), horizon=50_000),
    search=[
        families.one_good_arm(
            "chains of which one leads by the gap",
            lambda means, s: Restless(b.bernoulli(means), s["memory"]),
            {**families.RANGES, "alpha": (2.01, 20), "memory": (0, 0.9)},
        )
    ],
)
