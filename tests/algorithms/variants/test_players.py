"""Chapter 7's players, against steps worked out by hand and exact computations."""

from math import log, sqrt

import numpy as np
import pytest
from support import assert_mean, play

from bandits.algorithms.variants.awake_ucb import awake_ucb
from bandits.algorithms.variants.beat_the_mean import beat_the_mean
from bandits.algorithms.variants.good_ucb import good_ucb
from bandits.algorithms.variants.growing_ucb import growing_ucb
from bandits.algorithms.variants.optimistic_allocation import optimistic_allocation
from bandits.algorithms.variants.round_robin import round_robin
from bandits.algorithms.variants.sliding_window_ucb import sliding_window_ucb
from bandits.algorithms.variants.successive_elimination import successive_elimination
from bandits.algorithms.variants.successive_rejects import successive_rejects
from bandits.engine.playing.run import Run
from bandits.engine.protocols.discovery import DULL
from bandits.engine.protocols.stopping import StoppingGame
from bandits.environments.arms import bernoulli
from bandits.environments.timetables import steady
from bandits.environments.variants.change_points import evenly_spaced
from bandits.environments.variants.duels import narrow_margins
from bandits.environments.variants.item_collections import collections
from bandits.environments.variants.reservoir import Reservoir
from bandits.environments.variants.sleepers import Sleepers
from bandits.environments.variants.unequal_noise import UnequalNoise


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def stride(game, horizon, seed=0):
    return Run(seed, (0,), np.array([horizon])).play_in_strides(game, float)[0, 0]


def pulls_on(player, rewards, rounds, rng):
    pulls = np.zeros(len(rewards), dtype=int)
    for t in range(1, rounds + 1):
        arm = player.select(t, rng)
        player.update(arm, rewards[arm])
        pulls[arm] += 1
    return pulls.tolist()


def test_awake_ucb_passes_over_a_sleeping_leader(rng):
    player = awake_ucb(3, alpha=2)
    for arm, reward in [(0, 1), (1, 0.5), (1, 0.5), (2, 0.25)]:
        player.update(arm, reward)
    assert player.select_among(5, np.array([0, 1, 1]), rng) == 2
    assert player.ucb.indices[1:] == pytest.approx([0.5 + sqrt(log(5) / 2), 0.25 + sqrt(log(5))])


def test_sleeping_regret_is_against_the_best_arm_awake():
    never_the_best = Sleepers(bernoulli([1, 0.5]), steady([0, 0.5]))
    assert play(never_the_best.game(lambda: awake_ucb(2, 3)), 100) == 0
    # Only when both are awake can anything be lost.
    both = Sleepers(bernoulli([0.2, 0.9]), steady([0.5, 0.4]))
    assert both.regret_limits(100).reach == pytest.approx(100 * 0.2 * 0.7)


def test_the_window_holds_just_the_last_rounds(rng):
    player = sliding_window_ucb(2, window=3, xi=1)
    for arm, reward in [(0, 1), (1, 1), (0, 0), (1, 0), (1, 1)]:
        player.update(arm, reward)
    assert player.select(6, rng) == 1
    assert player.recent.indices == pytest.approx([sqrt(log(3)), 0.5 + sqrt(log(3) / 2)])


def test_changing_regret_is_against_each_rounds_best():
    world = evenly_spaced([[1, 0], [0, 1]], changes=3, n=40)
    assert world.phases.rounds_in_each(40).tolist() == [10] * 4
    assert play(world.game(lambda: round_robin(2)), 40, compiled=False) == 20


def test_successive_rejects_keeps_to_its_schedule(rng):
    # L = 4/3, so the phases end at ⌈75/3⌉ and ⌈75/2⌉ pulls. The winner gets the 2 that are left.
    player = successive_rejects(3, 103)
    assert pulls_on(player, [0.5, 0.1, 0.9], 103, rng) == [38, 25, 40]
    assert player.recommend() == 2


def test_successive_rejects_favours_no_position(rng):
    players = [successive_rejects(3, 9) for _ in range(900)]
    for player in players:
        pulls_on(player, [0, 0, 0], 9, rng)
    assert_mean(np.eye(3)[[player.recommend() for player in players]], 1 / 3)


@pytest.mark.parametrize(("means", "width"), [([1, 0], 1), ([1, 1], 0.5)])
def test_elimination_stops_when_the_intervals_part_or_are_narrow(means, width):
    sweeps = next(t for t in range(1, 999) if 2 * sqrt(log(100 * t * t) / t) < width)
    player = successive_elimination(2, epsilon=0.5, delta=0.1)
    assert stride(StoppingGame(player, bernoulli(means).law, np.zeros(1)), 10**9) == 2 * sweeps
    assert means[player.recommend()] == 1


@pytest.mark.parametrize(("by_variance", "power"), [(False, 1), (True, 2)])
def test_the_allocation_index(by_variance, power, rng):
    player = optimistic_allocation(2, by_variance)
    for arm, reward in [(0, 1), (0, 2), (0, 3), (1, 5), (1, 5)]:
        player.update(arm, reward)
    assert player.select(6, rng) == 0
    expected = [(1 + sqrt(log(6) / 3)) ** power / 3, sqrt(log(6) / 2) ** power / 2]
    assert player.indices == pytest.approx(expected)


def test_squared_errors_have_the_mean_of_variance_over_pulls():
    world, differences = UnequalNoise(np.array([1, 0.4])), []
    for seed in range(4000):
        player = optimistic_allocation(2, by_variance=True)
        pulls = play(world.game(lambda p=player: p), 20, seed)
        differences.append(player.means**2 - world.deviations**2 / pulls)
    assert_mean(differences, 0)


def test_beat_the_mean_drops_an_arm_once_it_trails_by_the_margin(rng):
    player, t = beat_the_mean(2, level=4), 0
    while not player.settled():
        t += 1
        arm, _ = player.select_pair(t, rng)
        player.update(arm, float(arm == 1))
    assert t == 2 * 5  # The first T above √(4T).
    assert player.select_pair(t + 1, rng) == (1, 1)


def test_a_duel_costs_both_of_its_arms_gaps():
    duels = narrow_margins(4, 0.1)
    regrets = [
        stride(duels.game(lambda: beat_the_mean(4, level=1e9)), 400, seed) for seed in range(100)
    ]
    assert_mean(regrets, 400 * 2 * 0.075)


def test_good_ucb_counts_the_items_seen_once(rng):
    player = good_ucb(2, items=5, c=2)
    for expert, item in [(0, 0), (0, 1), (0, 0), (0, 0), (1, DULL)]:
        player.see(expert, item)
    assert player.select(6, rng) == 1
    assert player.indices == pytest.approx([1 / 4 + sqrt(log(24)), 2 * sqrt(log(24))])


def test_good_turing_estimates_the_mass_missing_one_request_earlier():
    world, samples = collections([0.5], 40), []
    for seed in range(1000):
        player = good_ucb(1, world.total, c=1)
        (found,) = play(world.game(lambda p=player: p), 30, seed)
        samples.append([player.seen_once[0] / 30, found])
    assert_mean(samples, [0.5 * (39 / 40) ** 29, 20 * (1 - (39 / 40) ** 30)])


@pytest.mark.parametrize("arms", [1, 5, 8])
def test_growing_ucb_draws_on_time_and_otherwise_pulls_the_largest_index(arms, rng):
    player, means = growing_ucb(arms, zeta=1.5, growth=0.5), rng.random(arms)
    for t in range(1, 600):
        old, arm = int(player.drawn[0]), player.select(t, rng)
        exploration = 1.5 * log(2 ** t.bit_length())
        assert (arm == old) == (old < min(arms, sqrt(t / exploration)))
        if arm < old:
            mean = player.totals[:old] / player.pulls[:old]
            level = exploration / player.pulls[:old]
            indices = mean + np.sqrt(2 * mean * (1 - mean) * level) + 3 * level
            assert indices[arm] == pytest.approx(indices.max())
        player.update(arm, float(rng.random() < means[arm]))


def test_a_new_arm_is_good_with_the_stated_probability():
    game = Reservoir(0.8, 2.0, 4000).game(lambda: growing_ucb(4000, zeta=0, growth=1))
    (regret,) = play(game, 4000)
    assert_mean(game.means > 0.4, 0.5**2)
    assert regret == pytest.approx((0.8 - game.means).sum())
