"""Chapter 6's players, against steps worked out by hand and exact computations."""

from math import inf, log, sqrt

import numpy as np
import pytest

from bandits.algorithms.nonlinear.discretisation import cell_centres
from bandits.algorithms.nonlinear.hoo import B_VALUE, hoo
from bandits.environments.nonlinear.hills import hidden_hill


def test_cell_centres():
    assert cell_centres(2, 2).tolist() == [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]]


def test_hoos_first_rounds_by_hand():
    player, rng, x = hoo(2, 1, 100), np.random.default_rng(0), np.zeros(2)
    halves = []
    for t in (1, 2):
        player.select(t, x, rng)
        halves.append(x.tolist())
        player.update(float(x[0] > 0.5))
    assert sorted(halves) == [[0.25, 0.5], [0.75, 0.5]]
    bonus = sqrt(2 * log(100))
    np.testing.assert_allclose(player.cells[4:6, B_VALUE], [bonus + 1, 1 + bonus + 1])
    player.select(3, x, rng)
    assert x.tolist() in ([0.75, 0.25], [0.75, 0.75])


def test_hoo_follows_the_b_values_that_the_whole_history_gives():
    n, lipschitz, deepest = 150, 0.7, 4
    player, rng, x = hoo(1, lipschitz, n), np.random.default_rng(0), np.zeros(1)
    history = []

    def rewards_in(low, width):
        # A centre on the cell's edge was played for a larger cell.
        return [reward for point, reward in history if low < point < low + width]

    def b_value(low, width):
        rewards = rewards_in(low, width)
        if not rewards or width < 0.5**deepest:
            return inf
        u_value = np.mean(rewards) + sqrt(2 * log(n) / len(rewards)) + lipschitz * width
        return min(u_value, max(b_value(low, width / 2), b_value(low + width / 2, width / 2)))

    for t in range(1, n + 1):
        player.select(t, x, rng)
        low, width = 0.0, 1.0
        while width == 1 or (rewards_in(low, width) and width > 0.5**deepest):
            width /= 2
            best = max(b_value(low, width), b_value(low + width, width))
            low += width * (x[0] > low + width)
            assert b_value(low, width) == pytest.approx(best)
        assert x[0] == low + width / 2
        history.append((x[0], rng.random() * x[0]))
        player.update(history[-1][1])


@pytest.mark.parametrize(("d", "n", "side"), [(1, 250, 10), (1, 249, 9), (2, 2000, 9), (3, 8, 2)])
def test_the_hidden_hill_fits_in_its_cell(d, n, side):
    family = hidden_hill(d, 1, n)
    assert family.side == side
    assert family.epsilon <= 1 / (2 * side) + 1e-12
    means = np.sort(family.draw(np.random.default_rng(0)).means_at(cell_centres(side, d)))
    np.testing.assert_allclose(means[:-1], (1 - family.epsilon) / 2)
    assert means[-1] == pytest.approx((1 + family.epsilon) / 2)
