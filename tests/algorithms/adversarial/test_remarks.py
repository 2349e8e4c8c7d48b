"""Chapter 3's players, against steps worked out by hand and exact computations."""

from itertools import pairwise, product
from math import e, exp, log, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq
from support import assert_mean, play

from bandits.algorithms.adversarial.exp3_log_gains import exp3_log_gains
from bandits.algorithms.adversarial.exp3_set import exp3_set
from bandits.algorithms.adversarial.exp3p import exp3p
from bandits.algorithms.adversarial.exp3s import exp3s
from bandits.algorithms.adversarial.hedge import hedge
from bandits.algorithms.adversarial.inf import inf
from bandits.algorithms.adversarial.label_efficient import CoinToss
from bandits.algorithms.adversarial.sao import ALARM, sao
from bandits.algorithms.blind import Blind
from bandits.engine.protocols.feedback import GraphFeedback, LabelEfficientFeedback
from bandits.engine.protocols.tracking import TrackingGame
from bandits.environments.adversarial.adversaries import oblivious
from bandits.environments.adversarial.feedback_graphs import feedback_graph
from bandits.environments.linear.m_sets import simplex


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("q", [1.5, 2, 4])
def test_inf_is_normalised_by_a_shift_of_the_estimated_losses(q, rng):
    player, losses = inf(simplex(3), 0.3, q), np.zeros(3)
    for t in range(1, 30):
        shift = brentq(lambda c: ((c + 0.3 * losses) ** -q).sum() - 1, 1 - 0.3 * losses.min(), 9)
        p = (shift + 0.3 * losses) ** -q
        np.testing.assert_allclose(player.descent.x, p, rtol=1e-8)
        arm, reward = player.select(t, rng), rng.choice([0, 0.4, 1])
        player.update(arm, reward)
        losses[arm] += (1 - reward) / p[arm]


def test_the_log_estimate_has_the_exponential_moment_that_the_proof_needs(rng):
    player = exp3_log_gains(2, eta=0.2, gamma=0.4, beta=0.1)
    player.select(1, rng)
    player.update(0, 0.5)
    estimate, other = player.weights.estimated_gains
    assert (estimate, other) == (pytest.approx(-10 * log(0.9)), 0)
    assert 0.5 * exp(-0.1 * estimate) + 0.5 == pytest.approx(1 - 0.1 * 0.5)


def test_a_step_of_exp3s(rng):
    player = exp3s(2, gamma=0.2, alpha=0.1)
    player.select(1, rng)
    player.update(0, 1.0)
    weights = np.array([exp(0.2), 1]) + e * 0.1 * 2 / 2  # From weights of 1, whose total is 2.
    player.select(2, rng)
    np.testing.assert_allclose(player.p, 0.8 * weights / weights.sum() + 0.1)


@pytest.mark.parametrize("switches", [0, 1, 2, 5])
def test_the_best_switching_sequence_matches_a_search_of_them_all(switches, rng):
    gains = rng.random((6, 3))
    best = max(
        gains[range(6), arms].sum()
        for arms in product(range(3), repeat=6)
        if sum(a != b for a, b in pairwise(arms)) <= switches
    )
    game = oblivious(gains).game(lambda: Blind(np.array([0.0, 1, 0])))
    tracking = TrackingGame(game, np.zeros((switches + 1, 3)), np.zeros(3))
    assert play(tracking, 6, compiled=False)[0] == pytest.approx(best - gains[:, 1].sum())


def sao_against(gains_in_round, rounds, rng, log_beta=3.0):
    player = sao(log_beta, exp3p(2, 0.01, 0.01, 0.01))
    for t in range(1, rounds + 1):
        arm = player.select(t, rng)
        player.update(arm, gains_in_round(t)[arm])
    return player


def test_sao_drops_a_bad_arm_on_time_and_then_samples_it_like_one_over_t(rng):
    player = sao_against(lambda t: (1, 0), 4000, rng)
    on_time = brentq(lambda t: 6 * sqrt(24 / t + 5 * (6 / t) ** 2) - 1, 1, 4000)
    # The estimated gap has a standard error of 1/√t, and τ goes as its inverse square.
    assert player.tau[1] == pytest.approx(on_time, rel=4 * 2 / sqrt(on_time))
    assert player.p[1] == pytest.approx(0.5 * player.tau[1] / 4000)
    assert (player.tau[0], player.p.sum(), player.clock[ALARM]) == (np.inf, pytest.approx(1), 0)


def test_sao_hands_over_to_exp3p_when_the_dropped_arm_turns_good(rng):
    player = sao_against(lambda t: (1, 0) if t <= 1200 else (0, 1), 3000, rng)
    assert 1200 < player.clock[ALARM] < 2200
    assert player.fallback.estimated_gains[1] > player.fallback.estimated_gains[0] > 0


def test_each_of_saos_alarms_at_its_threshold():
    player = sao(2.0, exp3p(2, 0, 0, 0))
    player.tau[1], player.q[1], player.pulls[1] = 100, 0.5, 100
    low, high = 2 * sqrt(0.168), 10 * sqrt(16 / 99 + 80 / 99**2)
    deficits = [low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6]
    assert [player.gap_has_moved(1, d) for d in deficits] == [True, False, False, True]
    apart = 0.2 + sqrt(8 * (200 / 200**2 + 100 / (50 * 200)) + 5 * 0.04**2)
    for error in (-1e-6, 1e-6):
        player.estimated_gains[1] = 200 * (apart + error)
        assert player.means_disagree(1, 200.0) == (error > 0)


def test_a_step_of_hedge(rng):
    player = hedge(2, eta=log(4))
    player.update(0, 1.0)
    player.update(1, 0.5)
    player.select(2, rng)
    np.testing.assert_allclose(player.p, [2 / 3, 1 / 3])


def test_losses_seen_on_a_coin_toss_are_unbiased_once_divided_by_epsilon():
    def estimate(seed):
        game, learner = oblivious([[0.2, 0.9], [0.6, 0.1]]).game(lambda: None), hedge(2, 0.1)
        feedback = LabelEfficientFeedback(
            CoinToss(learner, 0.25), True, game.gains, np.array([20, 0])
        )
        play(game._replace(player=feedback), 20, seed, compiled=False)
        return learner.losses / 0.25

    assert_mean([estimate(seed) for seed in range(300)], [12, 10])


def test_the_graph_estimate_is_exactly_unbiased():
    edges, gains = feedback_graph("star", 4).neighbours, np.array([0.1, 0.5, 0.7, 0.0])
    p, mean = np.array([0.1, 0.2, 0.3, 0.4]), np.zeros(4)
    for arm in range(4):
        player = exp3_set(edges, 0.1)
        player.p[:] = p
        GraphFeedback(player, edges, gains).update(arm, gains[arm])
        mean += p[arm] * player.estimated_losses
    np.testing.assert_allclose(mean, 1 - gains)
