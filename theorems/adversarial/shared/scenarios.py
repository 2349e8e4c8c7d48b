"""The adversaries that chapter 3's upper bounds all face."""

from dataclasses import replace
from functools import partial
from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.environments.adversarial import adversaries
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.theorems import families

HORIZON = 20_000
# A column for each of three waves, over one period.
COSINES = np.cos(2 * np.pi * (np.arange(500)[:, None] / 500 + np.arange(3) / 3))


def small_gap(s: b.Setting) -> b.Arms:
    """The gap shrinks like √(K/n): wide enough to be costly, and narrow enough to be missed."""
    return HardFamily(arms=5, epsilon=costly_gap(5, s.n)).member(good_arm=4)


def costly_gap(arms: float, n: int) -> float:
    return min(0.9, 12 * sqrt(arms / n))


def late_switch(s: b.Setting) -> Adversary:
    """The early lead is of order √n, so the player commits to the arm that then falls behind."""
    return swapping(early_lead(s), s.n // 5)


def early_lead(s: b.Setting) -> float:
    return min(0.4, 15 / sqrt(s.n))


def swapping(gap: float, switch: int) -> Adversary:
    low = min(0.1, 1 - gap)
    return adversaries.switching([[low + gap, low], [low, low + gap]], switches=[switch])


def long_tie(begins: float, ends: float, gain: float) -> b.Scenario[Adversary]:
    """Between these shares of the game, both arms pay this gain. The last stretch is the longer.

    The first arm is seldom pulled in the tie, so an unbiased estimate of it wanders far. If it
    wanders down, the player is slow to see the arm win. That leaves the mean regret small, and
    makes its tail heavy.
    """

    def instance(s: b.Setting) -> Adversary:
        phases = np.array([[0, 1], [gain, gain], [1, 0]])
        return adversaries.switching(phases, switches=[int(begins * s.n), int(ends * s.n)])

    about = "an arm falls behind, ties for long while it is seldom pulled, and then wins"
    return scenario("long-tie", about, instance)


def overtaken(s: b.Setting) -> Adversary:
    late = families.one_good_mean(s)
    return adversaries.switching([late[::-1], late], switches=[int(s["switch"] * s.n)])


scenario = partial(b.Scenario, horizon=HORIZON)

SMALL_GAP = scenario(
    "small-gap",
    "five Bernoulli arms, gap of order √(K/n)",
    small_gap,
    sliding=scenario(
        "small-gap",
        "Bernoulli arms, of which the last leads by the gap",
        lambda s: HardFamily(int(s["arms"]), s["gap"]).member(good_arm=-1),
        parameters={"arms": 5, "gap": lambda s: costly_gap(s["arms"], s.n)},
    ),
)
LATE_SWITCH = scenario(
    "late-switch",
    "the leader of the first fifth turns bad",
    late_switch,
    sliding=scenario(
        "late-switch",
        "arm 1 leads by the gap until the switch, and then arm 2 does",
        lambda s: swapping(s["gap"], int(s["switch"] * s.n)),
        parameters={"gap": early_lead, "switch": 0.2},
    ),
)
WAVES = scenario(
    "waves",
    "oblivious: three fixed waves that take turns to lead",
    lambda _: adversaries.oblivious([0.35, 0.45, 0.7] + 0.3 * COSINES),
)
MIMIC = scenario(
    "mimic",
    "adaptive: runs a copy of the player, and pays the other arm",
    lambda _: adversaries.mimic(arms=2),
)
CHASER = scenario(
    "chaser", "adaptive: punishes the arm pulled most of late", lambda _: adversaries.chaser(arms=3)
)

SHAPE = [
    families.ARMS,
    replace(
        families.GAP,
        default=lambda s: min(1, 4 * sqrt(s["arms"] / s.n)),
        about=f"{families.GAP.about}: by default 4√(K/n)",
        at_most=1,
    ),
    families.LEVEL,
    b.Fraction(
        "switch", 0.2, "the share of the game after which overtaken changes leader", for_search=True
    ),
]
OVERTAKEN = b.Scenario("overtaken", "one arm leads by the gap, and then another does", overtaken)


def search(
    steady: b.Scenario[b.ArmsOrAdversary] = families.ONE_GOOD_ARM, **ranges: tuple[float, float]
) -> list[b.Space[b.ArmsOrAdversary]]:
    """One arm leads throughout, or is overtaken. These ranges add to the usual ones."""
    return [
        b.Space(steady, {**families.RANGES, **ranges}),
        b.Space(OVERTAKEN, {**families.RANGES, "switch": (0, 0.5), **ranges}),
    ]


OWN_ROUNDS = b.OwnData[b.ArmsOrAdversary](
    lambda own, _: own.as_arms(), replay=lambda own, _: own.as_adversary()
)

NAMED_ADVERSARIES = (MIMIC, CHASER, LATE_SWITCH, WAVES)
# Realised regret needs every arm's gain in every round.
DRAWN_IN_FULL = b.Scenario(
    families.ONE_GOOD_ARM.name,
    families.ONE_GOOD_ARM.about,
    lambda s: adversaries.independent(families.ONE_GOOD_ARM.instance(s)),
)
