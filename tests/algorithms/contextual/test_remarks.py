"""Chapter 4's players, against steps worked out by hand and exact computations."""

from math import log, sqrt

import numpy as np
import pytest
from support import assert_mean, play

from bandits.algorithms.blind import Blind
from bandits.algorithms.contextual.context_blind import ContextBlind
from bandits.algorithms.contextual.exp4p import exp4p, listed_experts
from bandits.algorithms.contextual.per_context import per_context
from bandits.algorithms.stochastic.ucb import ucb
from bandits.environments.arms import bernoulli
from bandits.environments.contextual import experts


def always(arm, arms):
    return ContextBlind(Blind(np.eye(arms)[arm]))


def test_an_expert_earns_the_mean_under_its_advice():
    world = experts.one_for_each_arm(bernoulli([1, 0]))
    assert play(world.realised_game(lambda: always(1, 2)), 10, compiled=False).tolist() == [
        10,
        0,
        5,
    ]


def test_realised_regret_shares_the_players_draw_and_has_the_right_mean():
    world = experts.one_for_each_arm(bernoulli([0.7, 0.4]))
    scores = np.array(
        [
            play(world.realised_game(lambda: always(1, 2)), 20, seed, compiled=False)
            for seed in range(200)
        ]
    )
    assert (scores[:, 1] == 0).all()
    assert scores[:, 0].std() == pytest.approx(sqrt(20 * (0.21 + 0.24)), rel=0.2)
    assert_mean(scores, [6, 0, 3])


def test_exp4p_credits_each_expert_its_gain_plus_the_bias():
    advice, gains = np.array([[1, 0], [0.2, 0.8], [0.5, 0.5]]), np.array([0.9, 0.3])
    expected = np.zeros(3)
    for arm in range(2):
        player = exp4p(listed_experts(3), 2, 1000, 0.1)
        player.select(1, advice, np.random.default_rng(0))
        player.update(advice, arm, gains[arm])
        expected += player.p[arm] * player.panel.log_weights
    beta, eta = sqrt(log(30) / 2000), 0.95 * sqrt(log(3) / 2000)
    np.testing.assert_allclose(expected / eta, advice @ (gains + beta / player.p))


def test_each_context_plays_as_a_policy_of_its_own_would():
    together, apart = per_context(ucb(3, 2), 2), [ucb(3, 2), ucb(3, 2)]
    world, one, other = (np.random.default_rng(seed) for seed in (0, 1, 1))
    for t in range(1, 200):
        context, reward = int(world.random() < 0.2), world.random()
        arm = together.select(t, context, one)
        assert arm == apart[context].select(int(apart[context].pulls.sum()) + 1, other)
        together.update(context, arm, reward)
        apart[context].update(arm, reward)
