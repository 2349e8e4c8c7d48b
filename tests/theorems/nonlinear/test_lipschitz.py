"""Chapter 6's results: their constants, known values and refusals."""

from math import sqrt

import numpy as np
import pytest
from support import assert_estimate, play, refusal, result

from bandits.algorithms.nonlinear.discretisation import cell_centres, on_points
from bandits.algorithms.stochastic.moss import moss
from bandits.environments.nonlinear.hills import Hill, landscape


def test_the_grid_as_k_arms_has_the_regret_of_the_grid_in_the_cube():
    sizes = ("-n", 200, "--runs", 300, "--set", "side=5")
    found = result("rem-lipschitz-grid", "--scenario", "one-hill", *sizes)
    assert found["bound"] == pytest.approx(200 / 10 + 25 * sqrt(1000))
    world = landscape(1, 1, [Hill(sqrt(2) - 1, 0.9)])
    games = [world.game(lambda: on_points(moss(5, 200), cell_centres(5, 1))) for _ in range(40)]
    plain = [play(game, 200, seed, compiled=False)[0] for seed, game in enumerate(games)]
    assert_estimate(found, np.mean(plain), np.std(plain) / sqrt(40))


def test_the_needle_costs_all_that_the_bound_allows_for_the_grid():
    sizes = ("-n", 10**6, "--runs", 2, "--set", "side=10")
    found = result("rem-lipschitz-grid", "--scenario", "needle", *sizes)
    assert 1 <= found["estimate"] / (10**6 / 20) < 1.05


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("rem-hoo", "--set", "lipschitz=1"), "L-Lipschitz"),
        (("rem-lipschitz-grid", "--set", "lipschitz=0.5"), "L-Lipschitz"),
        (("rem-lipschitz-lower", "--set", "slope=0.001"), "2 ≤ K ≤ n"),
        (("rem-hoo", "-n", "1e9", "--scenario", "square"), "too many to keep in memory"),
        (("rem-lipschitz-grid", "--set", "d=6", "--set", "side=100"), "too large"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal(*arguments)
