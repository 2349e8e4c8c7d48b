"""Chapter 7's worlds, against independent computations."""

from math import exp

import numpy as np
import pytest
from support import assert_mean, play

from bandits.environments.arms import bernoulli
from bandits.environments.variants.duels import bradley_terry, comparing_rewards, narrow_margins
from bandits.environments.variants.item_collections import collections
from bandits.environments.variants.restless import Restless


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_chain_moves_while_it_is_not_pulled(rng):
    pairs = []
    for _ in range(4000):
        chains = Restless(bernoulli([0.3, 0.5]), 0.6).chains()
        first, _, _, fourth = (chains.pull(arm, rng) for arm in (0, 1, 1, 0))
        pairs.append([first, fourth, first * fourth])
    step = np.array([[0.88, 0.12], [0.28, 0.72]])
    assert_mean(pairs, [0.3, 0.3, 0.3 * np.linalg.matrix_power(step, 3)[1, 1]])


@pytest.mark.parametrize(
    "duels", [comparing_rewards([0.9, 0.6, 0.1]), bradley_terry([2, 1, -1]), narrow_margins(3, 0.1)]
)
def test_the_duels_have_the_surveys_two_properties(duels):
    d = duels.advantages
    assert np.allclose(d, -d.T)
    assert d[0, 1] + d[1, 2] + 1e-12 >= d[0, 2] >= max(d[0, 1], d[1, 2]) > 0
    assert duels.gaps.tolist() == d[0].tolist()


def test_the_reach_of_discovery_is_the_comparators_lead_over_the_poorest_expert():
    world = collections([0.9, 0.5, 0.05], 10_000)
    found = [play(world.comparators_game(), 20_000, seed)[0] for seed in range(20)]
    assert_mean(found, world.regret_limits(20_000).reach + 500 * (1 - exp(-2)), allowance=2)
