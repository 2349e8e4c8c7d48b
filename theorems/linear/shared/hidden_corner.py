"""What chapter 5's lower bounds share: Exp2 against losses that favour a random corner."""

from collections.abc import Callable
from functools import cache
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.blind import oracle
from bandits.algorithms.linear.exp2 import Exp2, exp2
from bandits.algorithms.linear.john import Exploration, john
from bandits.engine.compiled import Floats
from bandits.environments.linear.finite_actions import LinearAdversary

QUARTERS = b.over("n", "horizon n", lambda s: [max(1, s.n // 16), max(1, s.n // 4)])


@cache
def _explored(actions: tuple[tuple[float, ...], ...]) -> Exploration:
    return john(np.array(actions))


def tuned_exp2(s: b.Setting) -> Exp2:
    d = s.instance.dimension
    eta = sqrt(log(s.K) / (3 * s.n * d))
    return exp2(_explored(tuple(map(tuple, s.instance.actions))), eta, min(1, eta * d))


def bandit_claim(
    world: Callable[[b.Setting, Floats], LinearAdversary],
    unit: Callable[[b.Setting], float],
    bound: b.Bound,
) -> b.Claim:
    """The world is built from d random signs, and its losses are in this unit."""

    def trial(player: b.Player, s: b.Setting, run: b.Run) -> Floats:
        drawn = s.on(world(s, run.rng.choice([-1.0, 1.0], s.instance)))
        game = drawn.instance.game(lambda: player.new(drawn))
        return np.asarray(unit(s) * run.play(game).max(axis=1))

    def limits(s: b.Setting) -> b.Limits:
        worst = world(s, np.ones(s.instance)).pseudo_regret_limits(s.n).reach or 0
        return b.Limits(0, unit(s) * worst, reach=0)

    player = b.Player("Exp2", "John's exploration, tuned as in Theorem 5.2", tuned_exp2)
    quantity = b.Quantity("pseudo-regret", trial, limits, looks_inside=True)
    return b.Claim("bandit", player, quantity, b.MEAN_AT_LEAST, bound, QUARTERS, scale="log-log")


ORACLE = b.Player("oracle", "is told the corner", lambda s: oracle(s.instance.schedule(s.n)[0][0]))
