"""Chapter 5's players, against steps worked out by hand and exact computations."""

from math import log, sqrt

import numpy as np
import pytest
from support import play

from bandits.algorithms.linear.oful import oful
from bandits.environments.arms import bernoulli
from bandits.environments.linear.linear_arms import along_the_axes


def test_a_step_of_oful_by_hand():
    player = oful(np.eye(2), ridge=1, norm=1, sigma=0.5, delta=0.1)
    player.update(0, 0.8)
    radius = 1 + 0.5 * sqrt(2 * log(10) + log(2))
    assert player.select(2, np.random.default_rng(0)) == 1
    np.testing.assert_allclose(player.indices, [0.4 + radius / sqrt(2), radius])
    assert player.strain(2, np.array([0.9, 0.1])) == pytest.approx(sqrt(0.51) / radius)


def test_oful_keeps_the_ridge_regression():
    rng = np.random.default_rng(0)
    actions, arms, rewards = rng.normal(size=(7, 3)), rng.integers(7, size=300), rng.random(300)
    player = oful(actions, ridge=2, norm=3, sigma=0.7, delta=0.05)
    for arm, reward in zip(arms, rewards, strict=True):
        player.update(arm, reward)
    player.select(301, rng)
    design = 2 * np.eye(3) + actions[arms].T @ actions[arms]
    radius = 3 * sqrt(2) + 0.7 * sqrt(2 * log(20) + np.linalg.slogdet(design / 2)[1])
    means = actions @ np.linalg.solve(design, actions[arms].T @ rewards)
    widths = np.sqrt(np.diag(actions @ np.linalg.solve(design, actions.T)))
    np.testing.assert_allclose(player.indices, means + radius * widths)


def test_the_game_sums_gaps_and_keeps_the_worst_strain():
    world = along_the_axes(bernoulli([1, 0]))
    player = oful(world.actions, ridge=1, norm=1, sigma=0.5, delta=0.1)
    first_radius = player.radius()
    regret, strain = play(world.game(lambda: player), 100, compiled=False)
    assert regret == player.design[1, 1] - 1 > 0
    assert strain == pytest.approx(1 / first_radius)
