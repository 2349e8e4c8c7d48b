"""The stepwise players against the plain classes on the same draws."""

from math import exp, log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import path_of, tune_short_games_too

from bandits.algorithms.adversarial.exp3 import Exp3, exp3
from bandits.algorithms.adversarial.exp3p import exp3p
from bandits.algorithms.contextual.exp4 import exp4
from bandits.algorithms.linear.mirror_maps import Entropy
from bandits.algorithms.linear.osmd import osmd
from bandits.algorithms.linear.semi_bandit_estimate import semi_bandit_estimate
from bandits.engine.compiling.lanes import machine_code
from bandits.engine.playing.run import Run
from bandits.environments.adversarial.adversaries import chaser, oblivious, switching
from bandits.environments.arms import bernoulli, gaussian
from bandits.environments.contextual.experts import lone_expert, policies
from bandits.environments.linear.m_sets import m_sets
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import steady, switching_at
from bandits.tuned import choice
from bandits.tuned.stepwise_descent import stepwise_descent
from bandits.tuned.stepwise_weights import SMALL, even_weights, exp_of_small, fall

ON_ARMS = {
    "eleven": bernoulli(np.linspace(0.1, 0.6, 11)),
    "seventeen": bernoulli(np.linspace(0.5, 0.6, 17)),
    "table": oblivious([[0.2, 1, 0], [0.7, 0, 0.3]]),
    "switch": switching([[0.9, 0.1], [0.1, 0.9]], [700]),
    "chaser": chaser(3),
}


@pytest.fixture(autouse=True)
def at_any_horizon(monkeypatch):
    tune_short_games_too(monkeypatch)


def assert_same_moves(new_game, n):
    assert path_of(new_game(), n).startswith("stepwise")
    for seed in range(3):
        plain, tuned = (
            choice.play(new_game(), Run(seed, (0,), np.array([7, n // 3, n]), tuned=tuned))
            for tuned in (False, True)
        )
        np.testing.assert_allclose(plain, tuned, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("world", ON_ARMS)
@pytest.mark.parametrize(
    "new_player",
    [
        lambda K: exp3(K, 0.005),
        lambda K: exp3(K, 0.2, anytime=True),
        lambda K: exp3p(K, eta=0.005, gamma=0.005 * K, beta=0.01),
        lambda K: exp3p(K, eta=0.005, gamma=0.005 * K, beta=0),
    ],
    ids=["exp3", "anytime", "exp3p", "unbiased"],
)
def test_exponential_weights(world, new_player):
    instance = ON_ARMS[world]
    assert_same_moves(lambda: instance.game(lambda: new_player(instance.arms)), 3000)


@pytest.mark.parametrize(
    "world", [policies(4, 8, 0.5), policies(3, 5, 0.5, reactive=True), lone_expert(8, 3, 0.5)]
)
@pytest.mark.parametrize(("eta", "n"), [(0.01, 2000), (0.4, 60)])
def test_exp4(world, eta, n):
    assert_same_moves(lambda: world.game(lambda: exp4(world.experts, eta)), n)


@pytest.mark.parametrize("anytime", [False, True])
def test_exp3_on_rewards_without_bounds(anytime):
    arms = gaussian([0, 0.5, 2], 1)
    assert_same_moves(lambda: arms.game(lambda: exp3(3, 0.05 if anytime else 0.001, anytime)), 3000)


@pytest.mark.full_size
@pytest.mark.parametrize(
    "new_player",
    [lambda: exp3(11, 0.005), lambda: exp3(11, 0.2, True), lambda: exp3p(11, 0.005, 0.055, 0.01)],
)
def test_numba_takes_the_stepwise_players_too(new_player, monkeypatch):
    """It has to when the opponent is a user's, which our compiler refuses."""
    monkeypatch.setattr(machine_code, "is_ours", lambda _: False)
    monkeypatch.setattr(machine_code, "_ready", {})
    assert_same_moves(lambda: ON_ARMS["eleven"].game(new_player), 2000)


@pytest.mark.parametrize("step", [-0.3, -5, -299, -1e4])
def test_a_fall_of_any_length_reaches_the_estimate(step):
    weights = even_weights(-0.01, np.zeros(2))
    weights.now[1] *= fall(step, weights.estimates, 1, weights.rate)
    weights.renew()
    np.testing.assert_allclose(weights.estimates, [0, -100 * step], rtol=1e-13)


@given(st.floats(-SMALL, SMALL))
def test_the_series_is_exp_up_to_rounding(x):
    assert exp_of_small(x) == pytest.approx(exp(x), rel=1e-15, abs=0)


@pytest.mark.parametrize(("d", "m"), [(5, 1), (10, 2), (7, 4)])
def test_m_sets(d, m):
    actions, losses = m_sets(d, m), np.linspace(0.2, 0.9, d)
    world = SemiBanditWorld(actions, switching_at([losses, losses[::-1]], [1000]))
    assert_same_moves(
        lambda: world.game(lambda: osmd(Entropy(), actions, 0.005, semi_bandit_estimate(actions))),
        2000,
    )


def test_a_coordinate_that_would_underflow_comes_back_when_the_plain_one_does():
    actions, points = m_sets(2, 1), np.zeros((1, 2))
    plain = osmd(Entropy(), actions, 1, semi_bandit_estimate(actions))
    tuned = stepwise_descent(SemiBanditWorld(actions, steady([0, 0])).game(lambda: plain), plain)
    rng = np.random.default_rng(0)
    # The first item's logarithm falls by 2 and by 100 (1 + e²), which is 839. Then it creeps back.
    for t, (item, loss) in enumerate([(0, 1), (0, 100), *[(1, 0.5)] * 1670], 1):
        plain.ask(rng, points)
        plain.learn(points, np.eye(2)[item] * loss)
        tuned.lower(item, loss), tuned.project()
        tuned.play_round(t, rng, rng)  # Nothing loses in it, but debts are repaid.
    x = plain.descent.next_point()
    assert 0.001 < x[0] < 0.01
    np.testing.assert_allclose(tuned.x, x, rtol=1e-9)


@pytest.mark.parametrize(
    ("arms", "n"),
    [(gaussian([0, 1], 50), 10**5), (bernoulli([0.4, 0.5]), 100)],
    ids=["wild", "short"],
)
def test_exp3p_is_played_plainly_where_its_steps_could_be_long(arms, n):
    rate = sqrt(log(2) / (2 * n))
    game = arms.game(lambda: exp3p(2, rate, 2 * rate, rate))
    assert path_of(game, n) == "plain"


def test_a_subclass_plays_by_its_own_code():
    class Stubborn(Exp3):
        def select(self, t, rng):
            return 1

    game = bernoulli([0.9, 0.1]).game(lambda: Stubborn(*exp3(2, 0.005)))
    choice.play(game, Run(0, (0,), np.array([8000]), compiled=False))
    assert game.pulls.tolist() == [0, 8000]
