"""Section 7.1: if the means may change, no player's regret is always below order √n.

Setting: Bernoulli arms with means 1/2 and 1/2 - Δ. With probability 1/2, the second rises to
    1/2 + Δ for one random block of τ = ⌊√n / 2Δ⌋ rounds.
Algorithm: any; here UCB, sliding-window UCB, and UCB that is told the usual means.
Guarantee: the mean regret against each round's best arm is at least Δτ/5, or about √n / 10.
Source: the survey gives the order, from Garivier and Moulines. The notes derive the constant.
"""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import UCB_STEPS, ucb
from bandits.algorithms.variants.sliding_window_ucb import SLIDING_WINDOW_STEPS, sliding_window_ucb
from bandits.engine.algorithm import implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.changing import CHANGING_RULES
from bandits.environments.timetables import Phases, switching_at
from bandits.environments.variants.change_points import ChangePoints
from bandits.theorems.adversarial.shared.hard_instances import on_a_random_world
from bandits.theorems.variants.rem_sliding_window import balanced_window

HORIZON = 10_000


@dataclass(frozen=True)
class HiddenBlock:
    gap: float
    n: int
    chance: float = 0.5  # That the means change at all.
    arms, reward_range, sigma = 2, ChangePoints.reward_range, ChangePoints.sigma

    @property
    def length(self) -> int:
        return int(sqrt(self.n) / (2 * self.gap))

    def draw(self, rng: b.Rng) -> ChangePoints:
        start = self.length * int(rng.integers(max(1, self.n // self.length)))
        usual, raised = [0.5, 0.5 - self.gap], [0.5, 0.5 + self.gap]
        rows = [usual, raised if rng.random() < self.chance else usual, usual]
        return ChangePoints(switching_at(rows, [start, start + self.length]))

    def describe(self) -> dict[str, object]:
        return {"family": "hidden-block", "gap": self.gap, "length": self.length}


SW_UCB = b.Player[HiddenBlock](
    "SW-UCB",
    b.tex(r"a window of $2\sqrt{n \ln n / 2}$ rounds"),
    lambda s: sliding_window_ucb(s.K, balanced_window(s.at("changes", 2)), 1.0),
)


def told_the_usual_means(s: b.Setting[HiddenBlock]) -> IndexPolicy:
    player = ucb(s.K, alpha=3)
    player.pulls[:] = s.n**2
    player.totals[:] = player.pulls * [0.5, 0.5 - s["gap"]]
    return player


INFORMED = b.Player[HiddenBlock](
    "informed",
    b.tex("UCB that starts with $n^2$ pulls of each arm at its usual mean"),
    told_the_usual_means,
)

BOUND = b.Bound[HiddenBlock](
    "Δτ/5",
    r"\Delta\tau/5",
    lambda s: s["gap"] * s.instance.length / 5,
    source=b.following(b.papers.GARIVIER_MOULINES_2011),
)
REGRET = b.Quantity[HiddenBlock](
    "regret", on_a_random_world, lambda s: b.Limits(0, s.n * s["gap"], reach=0)
)


def claim(player: b.Player[HiddenBlock]) -> b.Claim[HiddenBlock]:
    return b.Claim(player.name.lower(), player, REGRET, b.MEAN_AT_LEAST, BOUND, scale="log-log")


CLAIMS = [claim(b.UCB), claim(SW_UCB), claim(INFORMED)]
UNCHANGING = [each.played_on(lambda s: HiddenBlock(s["gap"], s.n, chance=0)) for each in CLAIMS]


@implements(b.Policy)
class Forewarned(NamedTuple):
    phases: Phases
    means: b.Floats

    def select(self, t: int, rng: b.Rng) -> int:
        self.phases.assign_means(t, self.means)
        return random_argmax(self.means, rng)

    def update(self, arm: int, reward: float) -> None:
        pass


def forewarned(s: b.Setting) -> Forewarned:
    assert isinstance(s.instance, ChangePoints)  # An oracle gets the member that was drawn.
    return Forewarned(s.instance.phases, np.zeros(2))


ORACLE = b.Player[HiddenBlock]("oracle", "is told the block", forewarned)


def scenario(name: str, about: str, gap: float, horizon: int = HORIZON) -> b.Scenario[HiddenBlock]:
    def instance(s: b.Setting) -> HiddenBlock:
        return HiddenBlock(s["gap"], s.n)

    about += "; in half the games the worse one is better for one block of rounds"
    return b.Scenario(name, about, instance, horizon=horizon, runs=40, parameters={"gap": gap})


LESSON = b.Lesson(
    [CHANGING_RULES],
    [b.ANY_PLAYER, UCB_STEPS, SLIDING_WINDOW_STEPS],
    letters=r"""
    - $Δ$: the gap between the two arms
    - $τ$: the length of the block, $⌊\sqrt{n}/(2Δ)⌋$; in the steps, that of the window
    """,
)

THEOREM = b.Theorem[HiddenBlock](
    id="rem-change-lower",
    number="R7.1f",
    title="the price of change points",
    statement=b.tex(
        r"One arm has mean 1/2. The other has $1/2 - Δ$, but in half of the games it has $1/2 + Δ$ "
        r"for one random block of $τ = ⌊\sqrt{n} / 2Δ⌋$ rounds. Every player's regret is then at "
        r"least $Δτ/5$, about $\sqrt{n} / 10$, however large the gap. Two changes rule out "
        r"logarithmic regret."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.Parameter("gap", 0.25, "the gap Δ", at_least=1e-6, at_most=0.5)],
    assumptions=[
        b.Assumption(b.tex("$Δ ≤ 1/4$"), lambda s: s["gap"] <= 0.25, "Lower gap", ("gap",)),
        b.Assumption(
            "four blocks or more", lambda s: s.n >= 4 * s.instance.length, "Raise -n", ("n", "gap")
        ),
    ],
    claims=CLAIMS,
    notes=[
        "The survey gives only the order. If nothing changes, let the second arm get z pulls in "
        "the average one of the M = ⌊n/τ⌋ blocks, which costs ΔMz. By Pinsker's inequality, it "
        "gets at most z + 2.1 Δτ√z in a block where it is raised. The best z leaves 0.45 Δτ / 2 in "
        "all.",
        "Each run draws its own game. The average over games is what the proof bounds.",
        "At these horizons UCB and SW-UCB pay more than the bound just to learn the usual means, "
        "change or no change. The informed player pays nothing for that, so its regret is the "
        "price of the change alone: Δτ/2.",
    ],
    idea=b.Idea("the change", UNCHANGING, noticed_on="brief"),
    control=b.Control("A player who is told when the means change.", [claim(ORACLE)]),
    scenarios=[
        scenario("wide", "hard: two arms, 1/4 apart", gap=0.25),
        scenario("middling", "two arms, 0.1 apart", gap=0.1),
        scenario("narrow", "two arms, 0.05 apart", gap=0.05),
        scenario(
            "brief",
            "hard: two arms, 1/4 apart, for only four to eight blocks",
            gap=0.25,
            horizon=256,
        ),
    ],
    search=[b.Space("wide", {"n": (2000, HORIZON), "gap": (0.05, 0.25)})],
)
