"""Tuned paths that draw otherwise than the plain class: its steps, and its distribution."""

from math import sqrt

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, path_of, tune_short_games_too

from bandits.algorithms.adversarial.exp3 import exp3
from bandits.algorithms.adversarial.exp3p import exp3p
from bandits.algorithms.linear.ball_estimate import ball_estimate
from bandits.algorithms.linear.mirror_maps import BallBarrier
from bandits.algorithms.linear.osmd import osmd
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.playing.run import Run
from bandits.environments.adversarial.adversaries import independent
from bandits.environments.arms import bernoulli
from bandits.environments.timetables import cycling, switching_at
from bandits.theorems.linear.th_ball import on_the_ball
from bandits.tuned import choice
from bandits.tuned.resting_ball import resting_ball

ARMS = bernoulli([0.2, 0.1, 0.9, 0.6])
TILTS = np.array([[1.0, 2, 0], [-1, 0, 1]])
BALL = on_the_ball(TILTS, switching_at([[0.8, 0.2], [0, 1]], [700]))


@pytest.fixture(autouse=True)
def at_any_horizon(monkeypatch):
    tune_short_games_too(monkeypatch)


def exp3_game():
    return ARMS.game(lambda: exp3(4, 1 / 128))


def ball_game(world=BALL):
    return world.value_game(
        lambda: osmd(BallBarrier(), world.domain.shrunk(0.1), 0.02, ball_estimate()), 1
    )


def realised_game(player):
    return independent(bernoulli([0.4, 0.5, 0.45])).game(player, realised=True)


def test_the_resting_ball_makes_osmds_steps_and_explores_as_often():
    n, plain = 3000, ball_game()
    game, rng = resting_ball(twin := ball_game(), twin.player), np.random.default_rng(0)
    total, row, explored, chances = 0.0, np.zeros(1), [], []
    for t in range(1, n + 1):
        game.play_until(t, rng, rng)
        plain.opponent.choose_loss(t, rng)
        x = plain.player.descent.next_point()
        chances.append(1 - np.linalg.norm(x))
        explored.append(game.rounds[0] == t)
        total += plain.opponent.mean_at(game.points[0] if explored[-1] else x / np.linalg.norm(x))
        if explored[-1]:
            assert game.feedback[0] in (BALL.losses.tilts @ game.points[0])[plain.opponent.odds > 0]
            plain.player.learn(game.points, game.feedback)
        game.measure(t, row)
        assert row[0] == pytest.approx(total, abs=1e-9)
    chances = np.array(chances)
    assert abs(sum(explored) - chances.sum()) < 4 * sqrt(chances @ (1 - chances))


def test_the_ball_does_not_rest_through_phases_that_come_round():
    world = on_the_ball(TILTS, cycling(np.eye(2), 5))
    assert [path_of(ball_game(world), n) for n in (10, 11)] == ["resting-ball", "plain"]


@pytest.mark.parametrize(
    ("new_game", "n"),
    [
        (ball_game, 3000),
        (lambda: realised_game(lambda: exp3p(3, 0.01, 0.03, 0.001)), 1500),
        (lambda: realised_game(lambda: exp3(3, 0.02)), 500),
    ],
    ids=["ball", "realised-exp3p", "realised-exp3"],
)
def test_the_distribution_is_kept(new_game, n):
    def scores(seed, tuned):
        table = choice.play(new_game(), Run(seed, (0,), np.array([7, n // 3, n]), tuned=tuned))
        return [*table.ravel(), table[-1].max(), table[-1, 0] - table[-2, 0]]

    runs = 1000
    plain = np.array([scores(seed, False) for seed in range(runs)])
    tuned = np.array([scores(runs + seed, True) for seed in range(runs)])
    assert not np.allclose(scores(0, True), plain[0])  # So another path was taken.
    assert_mean(tuned, plain.mean(axis=0), stats.sem(plain))
    fit = stats.ks_2samp(tuned.round(6), plain.round(6), method="asymp")
    assert fit.pvalue.min() > 1e-4


@pytest.mark.parametrize(
    "new_game", [exp3_game, ball_game, lambda: bernoulli([0.5, 0.48]).game(lambda: ucb(2, 3))]
)
def test_pauses_and_the_compiler_change_nothing(new_game):
    class Hasty:
        steps_per_slice = property(lambda _: 7, lambda *_: None)
        advance = compiling = lambda *_: None

    def scores(monitor=None, compiled=True):
        return choice.play(new_game(), Run(0, (0,), np.array([9, 8000]), monitor, compiled))

    np.testing.assert_array_equal(scores(Hasty()), scores())
    np.testing.assert_allclose(scores(compiled=False), scores(), rtol=1e-9)
