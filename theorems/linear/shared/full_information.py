"""What Theorems 5.3 and 5.4 share: their worlds, and a regret bound that must hold for every x."""

from collections.abc import Callable
from dataclasses import replace
from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import Entropy, Euclidean
from bandits.engine.protocols.watched import Onlooker, Watched
from bandits.environments.linear.comparator import projected
from bandits.environments.linear.convex_losses import bowls, cones, planes
from bandits.environments.linear.convex_sets import ball, box
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.linear.m_sets import simplex
from bandits.environments.timetables import cycling, steady, switching_at

HORIZON = 5000

# These bounds can hold with equality, between sums that accumulate rounding errors over n rounds.
IN_EVERY_RUN = replace(b.EVERY_RUN_AT_MOST, tolerance=1e-6)


def usual_rate(s: b.Setting) -> float:
    return max(1e-4, 1 / sqrt(s.n))


PARAMETERS = [
    b.Parameter(
        "eta", usual_rate, "the learning rate η: by default 1/√n", at_least=1e-4, at_most=100
    ),
    b.Count("d", 3, "the dimension", at_least=2, at_most=50),
]
RANGES = {"n": (2, HORIZON), "eta": (0.001, 10), "d": (2, 10)}
TIGHTEST_X = b.tex(
    "The claim is for every $x$ in $K$, so each checkpoint is judged at the $x$ with the least "
    "slack: the minimiser of $Σ ℓ_t(x) + F(x)/η$, exact for linear losses and else within 1e-9 a "
    "round."
)


def regret_at_tightest_x(
    divergence: Callable[[b.Setting[ConvexWorld], b.Floats, b.Floats], Onlooker],
) -> b.Quantity[ConvexWorld]:
    """The regret and the bound. `divergence` adds up D_F*, from the arrays of ∇F(x_t) and ∇ℓ_t."""

    def trial(player: b.Player, s: b.Setting[ConvexWorld], run: b.Run) -> b.Floats:
        world, eta, learner = s.instance, s["eta"], player.new(s)
        game = world.gradient_game(lambda: learner)
        table = run.play(Watched(game, divergence(s, learner.dual_x, game.gradient), np.zeros(1)))
        first, _ = projected(world.mirror, world.domain, np.zeros(world.d))
        sides = []
        for row in table:
            loss, counts, divergences = row[0], row[1:-1], row[-1]
            best = world.best_for(counts, eta)
            rise = world.mirror.value_at(best.x) - world.mirror.value_at(first)
            sides.append((loss - best.loss, (rise + divergences) / eta))
        return np.array(sides)

    return b.Quantity("regret", trial)


def axes(s: b.Setting) -> b.Floats:
    return np.eye(int(s["d"]))


def late_switch(s: b.Setting) -> ConvexWorld:
    """One expert errs in each round: at first mostly the last of them, and then the first."""
    odds = np.linspace(1, 2, int(s["d"]))
    phases = switching_at(np.array([odds, odds[::-1]]) / odds.sum(), [s.n // 4])
    return ConvexWorld(simplex(len(odds)), Entropy(), planes(axes(s)), phases)


def spiteful(s: b.Setting) -> ConvexWorld:
    tilts = np.vstack([axes(s), -axes(s)])
    ties = steady(np.full(len(tilts), 1 / len(tilts)))
    return ConvexWorld(ball(int(s["d"])), Euclidean(), planes(tilts), ties, spiteful=True)


def moving_cones(s: b.Setting) -> ConvexWorld:
    d = int(s["d"])
    phases = cycling(0.1 * axes(s) + 0.9 / d, rounds_each=20)
    return ConvexWorld(box(d, 0.5), Euclidean(), cones(2 * axes(s) - 0.2, tip=0.5), phases)


def forecasts(s: b.Setting) -> ConvexWorld:
    odds, losses = np.arange(1, s["d"] + 1), bowls(axes(s), 0.5)
    return ConvexWorld(simplex(len(odds)), Entropy(), losses, steady(odds / odds.sum()))


scenario = b.Scenarios[ConvexWorld](horizon=HORIZON, runs=8)

SCENARIOS = [
    scenario("experts", "entropy on the simplex; the best expert changes", late_switch),
    scenario(
        "spiteful",
        b.tex("hard: Euclidean on a ball; each linear loss is the worst for $x_t$"),
        spiteful,
    ),
    scenario("cones", "Euclidean on a box; the distance to a moving target", moving_cones, runs=4),
    scenario(
        "forecasts", "entropy on the simplex; the squared error of a forecast", forecasts, runs=4
    ),
]
