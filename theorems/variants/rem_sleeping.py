"""Section 7.1: UCB has logarithmic regret when some of the arms are asleep.

Setting: K stochastic arms with rewards in [0, 1]. Each round shows which are awake.
Algorithm: α-UCB with α > 2, among the arms that are awake.
Guarantee: regret against the best arm awake at most 4α ln n Σ 1/d + Kα/(α - 2).
Source: the survey gives the model and no bound. The notes derive this one.
"""

from math import log
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import ucb
from bandits.algorithms.variants.awake_ucb import AWAKE_UCB_STEPS, awake_ucb
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.changing import SLEEPING_RULES
from bandits.environments.timetables import cycling, steady
from bandits.environments.variants.sleepers import Sleepers
from bandits.theorems import families
from bandits.theorems.variants.shared.assumptions import ALPHA, ALPHA_ABOVE_TWO

HORIZON, RUNS = 50_000, 100


def bound(s: b.Setting[Sleepers]) -> float:
    levels, arms_at = np.unique(s.instance.when_awake.means, return_counts=True)
    alpha, d = s["alpha"], np.repeat(np.diff(levels), arms_at[:-1])
    return 4 * alpha * log(s.n) * float((1 / d).sum()) + s.K * alpha / (alpha - 2)


CLAIM = b.Claim[Sleepers](
    name="regret",
    player=b.Player(
        "awake UCB",
        b.tex(r"index: mean + $\sqrt{α \ln t / 2T}$, among the arms awake"),
        lambda s: awake_ucb(s.K, s["alpha"]),
    ),
    quantity=b.Quantity("regret", b.play_the_instance, lambda s: s.instance.regret_limits(s.n)),
    test=b.MEAN_AT_MOST,
    axis=b.ANYTIME,
    scale="log-x",
    bound=b.Bound(
        "4α ln n Σ 1/d + Kα/(α − 2)",
        r"4\alpha\ln n\,\sum_i \frac{1}{d_i} + \frac{K\alpha}{\alpha - 2}",
        bound,
        source=b.following(b.papers.KLEINBERG_ET_AL_2010),
    ),
)
GREEDY = b.Player[Sleepers]("awake greedy", "no bonus", lambda s: awake_ucb(s.K, alpha=0))


@b.compiled
class OneFavourite(NamedTuple):
    """Ordinary UCB. When its choice is asleep, it pulls any arm that is awake."""

    ucb: IndexPolicy

    def select_among(self, t: int, awake: b.Floats, rng: b.Rng) -> int:
        arm = self.ucb.select(t, rng)
        return arm if awake[arm] else random_argmax(awake, rng)

    def update(self, arm: int, reward: float) -> None:
        self.ucb.update(arm, reward)


ONE_FAVOURITE = b.Player[Sleepers](
    "ordinary UCB", "has no second choice", lambda s: OneFavourite(ucb(s.K, s["alpha"]))
)


def awake_at_random(arms: b.Arms, s: b.Setting) -> Sleepers:
    return Sleepers(arms, steady(np.full(arms.arms, s["awake"])))


def shifts(_: b.Setting) -> Sleepers:
    day, night = [1, 0, 1, 0], [0, 1, 1, 1]
    return Sleepers(b.bernoulli([0.9, 0.7, 0.4, 0.1]), cycling([day, night], 500))


def neighbours(s: b.Setting) -> Sleepers:
    pairs = np.eye(3, 4) + np.eye(3, 4, 1)
    return Sleepers(b.bernoulli([0.8, 0.6, 0.4, 0.2]), cycling(pairs, s.n // 3 + 1))


def staircase(s: b.Setting) -> Sleepers:
    """Each poor arm is first told from a far leader, at a high cost, and then from a near one."""
    awake = np.hstack([np.eye(2), np.ones((2, 14))])
    return Sleepers(b.bernoulli([1, 0.5] + [0] * 14), cycling(awake, s.n // 2 + 1))


scenario = b.Scenarios[Sleepers](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, SLEEPING_RULES],
    [AWAKE_UCB_STEPS],
    letters=r"- $d_i$: the distance from arm $i$'s mean up to the next higher one",
)

THEOREM = b.Theorem[Sleepers](
    id="rem-sleeping",
    number="R7.1c",
    title="sleeping bandits",
    statement=b.tex(
        "When only some arms are awake in each round, UCB among them has logarithmic regret "
        "against the best arm awake. The sum runs over the suboptimal arms, and $d$ is the "
        "distance from an arm's mean up to the next higher one."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        ALPHA,
        b.Parameter(
            "awake",
            0.5,
            "an arm's chance of being awake, in coin-flips and on your own arms",
            above=0,
            at_most=1,
        ),
        *families.SHAPE,
    ],
    assumptions=[ALPHA_ABOVE_TWO, b.UNIT_REWARDS],
    claims=[CLAIM],
    notes=[
        "The survey gives the model, and no bound.",
        b.tex(
            r"While the confidence intervals hold, a wrong pull of an arm with $T$ earlier pulls "
            r"costs at most $\sqrt{2α \ln n / T}$, and at least $d$. Summing over "
            r"$T ≤ 2α \ln n / d^2$ gives $4α \ln n / d$. First pulls add $K$. Some interval fails "
            r"in round $t$ with probability at most $2K t^{1 - α}$, which adds $2K/(α - 2)$."
        ),
    ],
    idea=b.Idea.of(
        ONE_FAVOURITE, [CLAIM], "comparing the indices of just the arms awake", noticed_on="shifts"
    ),
    control=b.Control.of(GREEDY, [CLAIM], "No bonus, which can rank two arms wrongly for good."),
    scenarios=[
        scenario(
            "coin-flips",
            "means 0.65, 0.5 and 0.35, each awake at the toss of a coin",
            lambda s: awake_at_random(b.bernoulli([0.65, 0.5, 0.35]), s),
        ),
        scenario(
            "shifts", "the best of four arms sleeps in every second block of 500 rounds", shifts
        ),
        scenario(
            "neighbours",
            "hard: adjacent pairs wake in turn, best first, so each new arm is the worse of two",
            neighbours,
        ),
        scenario(
            "staircase",
            "hard: 14 arms never pay and never sleep, while means 1 and 0.5 wake in turn",
            staircase,
            runs=31,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: awake_at_random(own.as_arms(), s), horizon=HORIZON, runs=RUNS
    ),
    search=[
        families.one_good_arm(
            "dozing Bernoulli arms, of which one leads by the gap",
            lambda means, s: awake_at_random(b.bernoulli(means), s),
            {**families.RANGES, "alpha": (2.01, 20), "awake": (0.05, 1)},
        )
    ],
    opening=b.Opening("shifts"),
)
