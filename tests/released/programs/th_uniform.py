# th_uniform.py
"""Theorem 2.9: the pseudo-regret of uniform play."""

from bandits.algorithms.blind import uniform
from bandits.engine.axes import ANYTIME
from bandits.engine.claim import Bound, Claim, Player
from bandits.engine.setting import Setting
from bandits.engine.theorem import Control, OwnData, Scenario, Theorem
from bandits.engine.verdicts.means import MEAN_AT_MOST
from bandits.environments.arms import bernoulli
from bandits.theorems.finite_arms import PSEUDO_REGRET


def bound(s: Setting) -> float:
    return s.n * float(s.instance.gaps.max()) * (1 - 1 / s.K)


def claim(bound: Bound) -> Claim:
    player = Player("uniform", "p = 1/K", lambda s: uniform(s.K))
    return Claim("regret", player, PSEUDO_REGRET, MEAN_AT_MOST, bound, ANYTIME)


THEOREM = Theorem(
    id="th-uniform",
    number="2.9",
    title="pseudo-regret of uniform play",
    statement="Uniform play loses at most the largest gap, on all arms but one.",
    assumptions=[],
    claims=[claim(Bound("nΔ (1 − 1/K)", r"n\Delta_{\max}(1 - 1/K)", bound))],
    scenarios=[
        Scenario("three-arms", "means 0.9, 0.8 and 0.1", lambda _: bernoulli([0.9, 0.8, 0.1]))
    ],
    own_arms=OwnData(lambda own, _: own.as_arms()),
    control=Control(
        "A quarter of the bound.", [claim(Bound("B/4", "B/4", lambda s: bound(s) / 4))]
    ),
)
