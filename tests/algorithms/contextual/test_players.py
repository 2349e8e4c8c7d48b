"""Chapter 4's players, against steps worked out by hand and exact computations."""

from copy import deepcopy
from math import e, exp, log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_mean, play

from bandits.algorithms.adversarial.exp3 import exp3
from bandits.algorithms.contextual.banditron import banditron
from bandits.algorithms.contextual.exp4 import exp4
from bandits.algorithms.contextual.exp4_over_s_exp3 import exp4_over_s_exp3
from bandits.algorithms.contextual.exp4p import exp4p, listed_experts
from bandits.algorithms.contextual.perceptron import perceptron
from bandits.algorithms.contextual.s_exp3 import s_exp3
from bandits.algorithms.contextual.ve import ve
from bandits.algorithms.contextual.ve_cover import empty_cover
from bandits.environments.arms import bernoulli
from bandits.environments.contextual.contexts_on_a_line import line
from bandits.environments.contextual.experts import lone_expert, one_for_each_arm
from bandits.environments.contextual.side_information import (
    in_turn,
    logged,
    rotating,
    side_information,
)

ADVICE = np.array([[1, 0, 0], [0.5, 0.25, 0.25]])
REWARDS = np.array([0.2, 0.9, 0.5])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def expected_change(player, signal, p, state, rewards=REWARDS):
    """The exact mean, over an arm drawn from p, of what an update adds to some state."""
    total = 0
    for arm, chance in enumerate(p):
        twin = deepcopy(player)
        twin.update(signal, arm, rewards[arm])
        total = total + chance * (state(twin) - state(player))
    return total


def assert_draws_from(player, signal, p, rng):
    assert_mean(np.eye(len(p))[[player.select(2, signal, rng) for _ in range(4000)]], p)


def assert_distribution(p):
    assert np.isfinite(p).all() and p.min() >= 0
    assert p.sum() == pytest.approx(1, abs=1e-12)


def test_s_exp3_step_changes_one_context_alone(rng):
    player = s_exp3(contexts=2, arms=2, eta=log(3))
    player.select(1, 1, rng)
    player.update(1, 0, 0.5)  # The estimate is 0.5 / (1/2) = 1.
    assert player.recommend(1) == pytest.approx([1 / 4, 3 / 4])
    assert player.recommend(0) == pytest.approx([1 / 2, 1 / 2])


def test_s_exp3_on_one_context_is_exp3():
    plain, contextual = exp3(3, 0.1), s_exp3(1, 3, 0.1)
    one, other = np.random.default_rng(1), np.random.default_rng(1)
    for t in range(1, 200):
        arm = plain.select(t, one)
        assert contextual.select(t, 0, other) == arm
        plain.update(arm, REWARDS[arm])
        contextual.update(0, arm, REWARDS[arm])


def test_s_exp3_estimates_are_unbiased():
    player = s_exp3(2, 3, 1)
    player.estimated_losses[1] = [0, 1, 2]
    change = expected_change(player, 1, player.recommend(1), lambda p: p.estimated_losses)
    np.testing.assert_allclose(change, [[0, 0, 0], 1 - REWARDS])


def test_estimates_are_unbiased_under_another_sampler():
    def estimates(seed):
        player = s_exp3(1, 3, 0.01)
        play(
            logged(in_turn(bernoulli(REWARDS), 1, 1000), [0.9, 0.05, 0.05]).game(lambda: player),
            1000,
            seed,
        )
        return player.estimated_losses[0] / 1000

    assert_mean([estimates(seed) for seed in range(100)], 1 - REWARDS)


@pytest.mark.parametrize(("gamma", "p"), [(0, 3 / 4), (0.3, 0.7 * 3 / 4 + 0.1)])
def test_exp4_step(gamma, p, rng):
    player = exp4(2, eta=2, gamma=gamma)
    player.select(1, ADVICE, rng)
    player.update(ADVICE, 0, 0.0)
    assert player.estimated_losses == pytest.approx([1 / p, 0.5 / p])
    player.select(2, ADVICE, rng)
    assert player.q[0] == pytest.approx(1 / (1 + exp(1 / p)))


def test_anytime_exp4_uses_the_previous_rounds_rate(rng):
    player = exp4(2, eta=2, anytime=True)
    player.estimated_losses[0] = 1
    player.select(5, ADVICE, rng)
    assert player.q[0] == pytest.approx(1 / (1 + e))


@pytest.mark.parametrize("gamma", [0, 0.3])
def test_exp4_draws_from_the_box_and_estimates_without_bias(gamma, rng):
    player = exp4(2, eta=log(3), gamma=gamma)
    player.estimated_losses[0] = 1
    p = (1 - gamma) * np.array([1 / 4, 3 / 4]) @ ADVICE + gamma / 3
    assert_draws_from(player, ADVICE, p, rng)
    change = expected_change(player, ADVICE, p, lambda p: p.estimated_losses)
    assert change == pytest.approx(ADVICE @ (1 - REWARDS))


def test_inner_experts_divide_by_the_outer_probability(rng):
    player = exp4_over_s_exp3(exp4(2, eta=1, gamma=0.2), [1, 2], 2, [log(3), log(4)])
    player.inner_losses[:, :, 0] = [[1, 0], [0, 1]]
    contexts, rewards = np.array([0, 1]), REWARDS[:2]
    player.select(1, contexts, rng)
    np.testing.assert_allclose(player.advice, [[1 / 4, 3 / 4], [1 / 5, 4 / 5]])
    p = [0.28, 0.72]  # 0.8 (1/4 + 1/5) / 2 + 0.1, and the rest.
    change = expected_change(player, contexts, p, lambda p: p.inner_losses, rewards)
    np.testing.assert_allclose(change, [[1 - rewards, [0, 0]], [[0, 0], 1 - rewards]])
    player.update(contexts, 0, 0.0)
    assert player.outer.estimated_losses == pytest.approx([0.25 / 0.28, 0.2 / 0.28])


def test_exp4p_step_and_its_optimistic_bias(rng):
    player = exp4p(listed_experts(2), arms=3, rounds=300, delta=0.1)
    beta, eta, gamma = sqrt(log(20) / 900), 0.95 * sqrt(log(2) / 900), 1.05 * sqrt(log(2) / 100)
    player.select(1, ADVICE, rng)
    p = (1 - gamma) * np.array([3 / 4, 1 / 8, 1 / 8]) + gamma / 3
    assert player.p == pytest.approx(p)
    change = expected_change(player, ADVICE, p, lambda p: p.panel.log_weights)
    assert change == pytest.approx(eta * ADVICE @ (REWARDS + beta / p))
    player.update(ADVICE, 1, 1.0)
    assert player.panel.log_weights[0] == pytest.approx(eta * beta / p[0])


@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=7),
    st.lists(st.tuples(st.integers(-1, 10), st.floats(-900, 900)), max_size=12),
    st.booleans(),
)
def test_the_cover_weighs_one_policy_for_each_labelling(sample, credits, intervals):
    cover, points = empty_cover(len(sample), intervals), np.unique(sample)
    for x in sample:
        cover.add_context(x)
    ends = range(11) if intervals else [10]
    labellings = {tuple((a <= points) & (points < b)) for a in range(11) for b in ends}
    listed = listed_experts(len(labellings) + 1)
    assert cover.expert_count() == listed.expert_count()

    by_tree, by_list = np.zeros(2), np.zeros(2)
    for x, amount in [*credits, (5, 0)]:
        nearest_below = max(0, np.searchsorted(points, x, "right") - 1)
        ones = np.array([*(labels[nearest_below] for labels in labellings), 0.5])
        advice = np.column_stack([1 - ones, ones])
        cover.pool_advice(x, by_tree)
        listed.pool_advice(advice, by_list)
        assert by_tree == pytest.approx(by_list, abs=1e-9)
        cover.credit(x, np.array([1, amount]))
        listed.credit(advice, np.array([1, amount]))


def test_ve_explores_then_runs_exp4p_on_its_cover(rng):
    player = ve(n=103, sample_size=3, delta=0.3, intervals=False)
    assert_draws_from(player, 0.9, [0.5, 0.5], rng)
    for t, x in enumerate([0.8, 0.2, 0.5], 1):
        player.update(x, player.select(t, x, rng), 1.0)
    # Four thresholds and the uniform expert, of whom two and a half play arm 1 at 0.6.
    gamma = 1.05 * sqrt(2 * log(5) / 100)
    assert player.forecaster.tuning == pytest.approx(
        [sqrt(log(50) / 200), 0.95 * sqrt(log(5) / 200), gamma]
    )
    for x, share in [(0.1, 0.3), (0.6, 0.5), (0.9, 0.7)]:
        player.select(4, x, rng)
        assert player.forecaster.p[1] == pytest.approx((1 - gamma) * share + gamma / 2)


def test_perceptron_step(rng):
    player, x = perceptron(3, 2), np.array([0.6, 0.8])
    player.correct_to(x, predicted=0, label=2)
    player.correct_to(x, predicted=2, label=2)
    np.testing.assert_allclose(player.W, [-x, 0 * x, x])
    assert player.select(3, x, rng) == 2


@pytest.mark.parametrize(
    ("predicted", "reward", "rows"),
    [(0, 1, [1 / 0.8, 0, 0]), (2, 1, [0, 0, 10]), (2, 0, [0, 0, 0])],
)
def test_banditron_step(predicted, reward, rows, rng):
    player, x = banditron(3, 2, gamma=0.3), np.array([0.6, 0.8])
    player.classifier.W[0] = x
    player.select(1, x, rng)
    player.update(x, predicted, reward)
    np.testing.assert_allclose(player.classifier.W, np.outer(rows, x), atol=1e-12)


@pytest.mark.parametrize("label", range(3))
def test_banditron_makes_the_perceptrons_update_on_average(label, rng):
    player, x, p = banditron(3, 2, gamma=0.3), np.array([0.6, 0.8]), [0.8, 0.1, 0.1]
    player.classifier.W[0] = x
    assert_draws_from(player, x, p, rng)
    change = expected_change(player, x, p, lambda p: p.classifier.W, np.eye(3)[label])
    np.testing.assert_allclose(change, np.outer(np.eye(3)[label] - np.eye(3)[0], x), atol=1e-12)


LONG = 10**7


def test_s_exp3_stays_a_distribution():
    for draws_itself in (True, False):
        player, world = s_exp3(2, 2, eta=1), in_turn(bernoulli([0.9, 0.1]), 2, LONG)
        play(
            (world if draws_itself else logged(world, [0.001, 0.999])).game(lambda p=player: p),
            LONG,
        )
        assert np.isfinite(player.estimated_losses).all()
        assert_distribution(player.p)


@pytest.mark.parametrize("gamma", [0, 0.1])
def test_exp4_stays_a_distribution(gamma):
    player = exp4(2, eta=1, gamma=gamma)
    play(lone_expert(3, 2, gap=0.5).game(lambda: player), LONG)
    assert_distribution(player.q)


def test_exp4_over_s_exp3_stays_a_distribution():
    player = exp4_over_s_exp3(exp4(2, eta=0.05, gamma=0.1), [2, 1], 2, [1, 1])
    world = side_information("", rotating(bernoulli([0.9, 0.1]), [0, 1]), [[0, 0], [1, 0]], LONG)
    play(world.game(lambda: player), LONG)
    for p in (player.outer.q, *player.advice):
        assert_distribution(p)
    assert player.outer.q[0] > 0.99


def test_exp4p_stays_a_distribution_and_within_its_bound():
    player = exp4p(listed_experts(3), arms=2, rounds=LONG, delta=0.01)
    regrets = play(one_for_each_arm(bernoulli([0.6, 0.5])).game(lambda: player), LONG)
    assert_distribution(player.p)
    assert 0 < regrets.max() < 5.15 * sqrt(2 * LONG * log(300))


@pytest.mark.full_size
def test_ve_stays_a_distribution():
    player = ve(LONG, sample_size=4, delta=0.1, intervals=True)
    play(line([0.3, 0.7], [-1, 1, -1], intervals=True).game(lambda: player), LONG)
    assert np.isfinite(player.cover.tree[1]).all()
    assert_distribution(player.forecaster.p)
