"""Theorem 5.2: Exp2 with John's exploration has pseudo-regret of order √(nd ln N).

Setting: N actions that span d dimensions, and linear losses in [-1, 1] chosen by an adversary.
Algorithm: Exp2, which plays from John's distribution with probability γ ≥ ηd.
Guarantee: pseudo-regret at most 2γn + ln N / η + ηnd, which is 2√(3nd ln N) when tuned.
Source: section 5.1.
"""

from functools import lru_cache
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.exp2 import EXP2_STEPS, Exp2, exp2
from bandits.algorithms.linear.john import Exploration, exploration, john
from bandits.engine.algorithm import implements
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.environments.linear.finite_actions import (
    LinearAdversary,
    cloud,
    cube,
    embedded,
    linear_adversary,
)

ROUNDED_ONE = 1 + 1e-12  # The tuning meets the assumptions with equality, up to rounding.


def d(s: b.Setting[LinearAdversary]) -> int:
    return s.instance.dimension


BOUNDED_LOSSES = b.Assumption[LinearAdversary](
    "losses in [−1, 1]",
    lambda s: s.instance.largest_loss <= ROUNDED_ONE,
    "Use --set scale=1",
    ("scale",),
)
ASSUMPTIONS: list[b.Assumption[LinearAdversary]] = [
    BOUNDED_LOSSES,
    b.Assumption(
        b.tex("$ηd ≤ γ$"),
        lambda s: s["eta"] * d(s) <= s["gamma"] * ROUNDED_ONE,
        "Leave gamma unset",
        ("eta", "gamma"),
    ),
    b.Assumption(
        b.tex(r"$γ ≤ 1$, which is $n ≥ d \ln N / 3$ when tuned"),
        lambda s: s["gamma"] <= ROUNDED_ONE,
        "Raise -n or lower eta and gamma",
        ("gamma", "n"),
    ),
]


def tuned_eta(s: b.Setting[LinearAdversary]) -> float:
    return sqrt(log(s.K) / (3 * s.n * d(s)))


def is_tuned(s: b.Setting[LinearAdversary]) -> bool:
    return (s["eta"], s["gamma"]) == (tuned_eta(s), tuned_eta(s) * d(s))


@lru_cache(maxsize=64)
def explored(instance: LinearAdversary) -> Exploration:
    return john(instance.actions)


def exp2_with_john(s: b.Setting[LinearAdversary]) -> Exp2:
    return exp2(explored(s.instance), s["eta"], min(1, s["gamma"]))


EXP2 = b.Player(
    "Exp2",
    b.tex(r"John's exploration; by default $η = \sqrt{\ln N / 3nd}$, $γ = ηd$"),
    exp2_with_john,
)


def bound(s: b.Setting[LinearAdversary]) -> float:
    return 2 * s["gamma"] * s.n + log(s.K) / s["eta"] + s["eta"] * s.n * d(s)


def tuned_bound(s: b.Setting[LinearAdversary]) -> float:
    return 2 * sqrt(3 * s.n * d(s) * log(s.K))


SOURCE = b.survey(b.papers.BUBECK_ET_AL_2012)
TUNED = b.Bound("2√(3nd ln N)", r"2\sqrt{3nd\ln N}", tuned_bound, source=SOURCE)
GENERAL = b.Bound("2γn + ln N / η + ηnd", r"2\gamma n + \ln N/\eta + \eta nd", bound, source=SOURCE)
CLAIMS = [
    b.pseudo_regret_at_most(
        TUNED, EXP2, name="tuned", applies=is_tuned, condition=b.tex("$η$ and $γ$ are tuned")
    ),
    b.pseudo_regret_at_most(
        GENERAL,
        EXP2,
        name="general",
        applies=lambda s: not is_tuned(s),
        condition=b.tex("$η$ or $γ$ is set otherwise"),
    ),
]


@implements(b.Policy)
class LatestOnly(NamedTuple):
    """Exp2 with t in place of s inside its sum: the latest estimate counts for every round."""

    player: Exp2

    def select(self, t: int, rng: b.Rng) -> int:
        for x in range(len(self.player.p)):
            self.player.estimated_losses[x] *= t - 1
        return self.player.select(t, rng)

    def update(self, arm: int, reward: float) -> None:
        for x in range(len(self.player.p)):
            self.player.estimated_losses[x] = 0
        self.player.update(arm, reward)


def exploring_uniformly(s: b.Setting[LinearAdversary]) -> Exp2:
    uniform = exploration(s.instance.actions, np.full(s.K, 1 / s.K))
    return exp2(uniform, s["eta"], min(1, s["gamma"]))


UNIFORM = b.Player("uniformly mixed Exp2", b.tex("as Exp2, with $μ = 1/N$"), exploring_uniformly)


def scaled(s: b.Setting, actions: b.Floats, vectors: b.Floats) -> b.Floats:
    """The loss vectors, each scaled to the largest loss that the setting allows."""
    return np.asarray(s["scale"] * vectors / np.abs(vectors @ actions.T).max(axis=1)[:, None])


def noisy_cube(s: b.Setting) -> LinearAdversary:
    axes = s["scale"] * np.eye(int(s["d"]))
    chances = np.repeat([1 + s["gap"], 1 - s["gap"]], len(axes)) / (2 * len(axes))
    return linear_adversary(cube(len(axes)), np.vstack([axes, -axes]), chances)


def needle(s: b.Setting) -> LinearAdversary:
    """A pyramid whose tip loses -1 while all of its base loses 1."""
    up = np.eye(int(s["d"]))[-1]
    base = cube(len(up))[1::2]
    return linear_adversary(np.vstack([base, -up]), [s["scale"] * up], [1])


def late_switch(s: b.Setting) -> LinearAdversary:
    actions = cloud(int(s["actions"]), int(s["d"]), np.random.default_rng(0))
    vectors = scaled(s, actions, np.array([actions[0], -actions[0]]))
    return linear_adversary(actions, vectors, np.eye(2), switches=[s.n // 4])


def flat_chaser(s: b.Setting) -> LinearAdversary:
    rng = np.random.default_rng(0)
    actions = embedded(cloud(int(s["actions"]), int(s["d"]), rng), 3, rng)
    return linear_adversary(actions, scaled(s, actions, rng.normal(size=(4, actions.shape[1]))))


def lone_action(s: b.Setting) -> LinearAdversary:
    """All actions but one lie on one axis. John's exploration gives that one half of its weight."""
    crowd = np.outer(np.linspace(0.9, 1, int(s["actions"]) - 1), [1, 0])
    vectors = s["scale"] * np.array([[-1, 1], [-0.05, -1]])
    return linear_adversary(np.vstack([crowd, [0, 1]]), vectors, np.eye(2), switches=[s.n // 30])


HORIZON = 3000
scenario = b.Scenarios[LinearAdversary](horizon=HORIZON, runs=40)

LESSON = b.Lesson(
    [LINEAR_RULES],
    [EXP2_STEPS],
    why=r"""
    The estimate of the loss vector is unbiased, and its weighted square averages at most $d$ a
    round, however many actions there are. John's distribution explores every direction, which keeps
    each estimated loss within $d/γ$, as exponential weights need. So learning costs
    $\ln N/η + ηnd$, and exploring costs $2γn$.
    """,
)

THEOREM = b.Theorem[LinearAdversary](
    id="th-exp2john",
    number="5.2",
    title="pseudo-regret of Exp2 with John's exploration",
    statement=b.tex(
        r"On $N$ actions that span $d$ dimensions, with linear losses in [−1, 1], Exp2 with John's "
        r"exploration and $ηd ≤ γ$ has pseudo-regret at most $2γn + \ln N / η + ηnd$. With "
        r"$η = \sqrt{\ln N / 3nd}$ and $γ = ηd$, that is $2\sqrt{3nd \ln N}$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("eta", tuned_eta, "the learning rate η: by default √(ln N / 3nd)", above=0),
        b.Parameter(
            "gamma", lambda s: s["eta"] * d(s), "the exploration γ: by default ηd", at_least=0
        ),
        b.Count("d", 4, "the dimension of the actions", at_most=10),
        b.Count(
            "actions", 12, "the N of late-switch, flat and lone-action", at_least=2, at_most=1000
        ),
        b.Fraction("gap", 0.4, "the best action's mean gain in cube"),
        b.Parameter("scale", 1.0, "the largest loss, in absolute value", above=0),
    ],
    assumptions=ASSUMPTIONS,
    claims=CLAIMS,
    erratum=b.Erratum(
        printed=b.tex("Exp2's weights sum the estimate of round $t$ over $s < t$."),
        corrected=b.tex("They sum the estimates of the rounds $s$."),
        why="The weights are those of Exp3, and round t's estimate is not yet known.",
        kind="misprint",
    ),
    notes=[
        "John's ellipsoid is that of the actions and their negatives, within their span.",
    ],
    idea=b.Idea.of(
        UNIFORM, CLAIMS, "John's choice of actions to explore", noticed_on="lone-action"
    ),
    control=b.Control.of(
        b.Player("latest estimate only", "as Exp2", lambda s: LatestOnly(exp2_with_john(s))),
        CLAIMS,
        "Exp2 with the index in its sum read as printed, so that it keeps only one estimate.",
    ),
    scenarios=[
        scenario("cube", b.tex("a cube's corners; the loss is a random $±e_i$"), noisy_cube),
        scenario("needle", "hard: one action loses −1, and all the rest 1", needle),
        scenario("late-switch", "skewed Gaussian actions; the loss reverses at n/4", late_switch),
        scenario(
            "flat",
            "adaptive: punishes the last action, in a space that the actions do not span",
            flat_chaser,
        ),
        scenario(
            "cautious",
            "one action loses −1 and the rest 1; half the tuned η, and twice the γ that it needs",
            needle,
            eta=lambda s: tuned_eta(s) / 2,
            gamma=lambda s: 2 * s["eta"] * d(s),
        ),
        scenario(
            "lone-action",
            "one action is alone on its axis; it is the worst until n/30, and then the best",
            lone_action,
            actions=96,
        ),
    ],
    search=[
        b.Space("needle", {"n": (30, HORIZON), "d": (1, 5), "scale": (0.05, 1)}),
        b.Space("cube", {"n": (30, HORIZON), "d": (1, 5), "gap": (0.02, 1)}),
        b.Space(
            "needle", {"n": (30, HORIZON), "d": (1, 5), "eta": (1e-4, 0.2), "gamma": (0.001, 1)}
        ),
    ],
    opening=b.Opening("late-switch", {"d": 2}, control="cube", on_site=True),
)
