"""What chapter 5's lower bounds share: Exp2 against losses that favour a random corner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.blind import oracle
from bandits.algorithms.linear.exp2 import Exp2, exp2
from bandits.algorithms.linear.john import Exploration, john
from bandits.environments.linear.finite_actions import LinearAdversary

QUARTERS = b.over("n", "horizon n", lambda s: [max(1, s.n // 16), max(1, s.n // 4)])


@dataclass(frozen=True, eq=False)
class HiddenCorner:
    """Losses that favour a corner of the cube. Each run of the bandit claim draws the corner."""

    corner: b.Floats
    losses: Callable[[int, b.Floats], LinearAdversary]  # Given the horizon and the corner.

    def adversary(self, n: int) -> LinearAdversary:
        return self.losses(n, self.corner)

    def describe(self) -> dict[str, object]:
        return {}


@cache
def _explored(actions: tuple[tuple[float, ...], ...]) -> Exploration:
    return john(np.array(actions))


def tuned_exp2(s: b.Setting[HiddenCorner]) -> Exp2:
    world = s.instance.adversary(s.n)
    eta = sqrt(log(world.arms) / (3 * s.n * world.dimension))
    return exp2(_explored(tuple(map(tuple, world.actions))), eta, min(1, eta * world.dimension))


def every_bandit_claim(bound: b.Bound, floor: b.Player) -> b.Claim[HiddenCorner]:
    """The `floor` computes what no player can beat, at sizes too large for Exp2 to be played."""

    def trial(player: b.Player, s: b.Setting[HiddenCorner], run: b.Run) -> b.Floats:
        return np.array([player.new(s)(s, run)])

    quantity = b.Quantity("pseudo-regret", trial, exact=True)
    return b.Claim(
        "any-bandit", floor, quantity, b.EXACTLY_AT_LEAST, bound, QUARTERS, scale="log-log"
    )


def bandit_claim(bound: b.Bound, unit: Callable[[b.Setting], float]) -> b.Claim[HiddenCorner]:
    """The adversary's losses are multiplied by `unit`."""

    def trial(player: b.Player, s: b.Setting[HiddenCorner], run: b.Run) -> b.Floats:
        drawn = replace(s.instance, corner=run.rng.choice([-1.0, 1.0], len(s.instance.corner)))
        game = drawn.adversary(s.n).game(lambda: player.new(s.on(drawn)))
        return np.asarray(unit(s) * run.play(game).max(axis=1))

    def limits(s: b.Setting[HiddenCorner]) -> b.Limits:
        worst = s.instance.adversary(s.n).pseudo_regret_limits(s.n).reach or 0
        return b.Limits(0, unit(s) * worst, reach=0)

    player = b.Player("Exp2", "John's exploration, tuned as in Theorem 5.2", tuned_exp2)
    quantity = b.Quantity("pseudo-regret", trial, limits, looks_inside=True)
    return b.Claim("bandit", player, quantity, b.MEAN_AT_LEAST, bound, QUARTERS, scale="log-log")


ORACLE = b.Player[HiddenCorner](
    "oracle",
    "is told the corner",
    lambda s: oracle(s.instance.adversary(s.n).mean_gains(s.n)[0][0]),
)
