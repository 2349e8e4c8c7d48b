"""Chapter 5's players, against steps worked out by hand and exact computations."""

from math import exp, log

import numpy as np
import pytest
from support import assert_mean, play

from bandits.algorithms.linear.ball_estimate import ball_estimate
from bandits.algorithms.linear.dual_averaging import dual_averaging
from bandits.algorithms.linear.mirror_maps import BallBarrier, Entropy, Euclidean, PowerPotential
from bandits.algorithms.linear.omd import omd
from bandits.algorithms.linear.osmd import osmd
from bandits.algorithms.linear.semi_bandit_estimate import semi_bandit_estimate
from bandits.algorithms.nonlinear.sphere_estimates import one_point, two_point
from bandits.environments.linear.convex_losses import planes
from bandits.environments.linear.convex_sets import ball, box
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.linear.layered_paths import layered_paths
from bandits.environments.linear.m_sets import m_sets, simplex
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import steady


def points_played(player, gradients):
    played = [player.next_point().copy()]
    for gradient in gradients:
        player.descend(np.array(gradient, dtype=float))
        played.append(player.next_point().copy())
    return np.array(played)


@pytest.mark.parametrize(
    ("mirror", "domain", "gradient", "first", "second"),
    [
        (Euclidean(), ball(2), [3, 4], [0, 0], [-0.6, -0.8]),
        (Euclidean(), box(2), [3, 0.5], [0, 0], [-1, -0.5]),
        (BallBarrier(), ball(2, 0.9), [3, 4], [0, 0], [-3 / 6, -4 / 6]),
        (Entropy(), simplex(2), [log(3), 0], [1 / 2] * 2, [1 / 4, 3 / 4]),
        # In proportion to the weights 12, 3 and 1, the first item would get 3/2.
        (Entropy(), m_sets(3, 2), [0, log(4), log(12)], [2 / 3] * 3, [1, 3 / 4, 1 / 4]),
        # The duals -5/3 and -5/4 differ by the gradient, and their ψ sum to 1.
        (PowerPotential(2.0), simplex(2), [5 / 12, 0], [1 / 2] * 2, [9 / 25, 16 / 25]),
        # The two edges of a path share its loss.
        (Entropy(), layered_paths(2, 2), [log(9), 0, 0, 0], [1 / 2] * 4, [1 / 4, 3 / 4] * 2),
    ],
)
def test_a_step_of_omd(mirror, domain, gradient, first, second):
    played = points_played(omd(mirror, domain, eta=1), [gradient])
    np.testing.assert_allclose(played, [first, second], atol=1e-9)


def test_dual_averaging_remembers_what_omd_projects_away():
    gradients, arguments = [[3], [-1], [-1]], (Euclidean(), box(1), 0.5)
    assert points_played(omd(*arguments), gradients)[:, 0].tolist() == [0, -1, -0.5, 0]
    assert points_played(dual_averaging(*arguments), gradients)[:, 0].tolist() == [0, -1, -1, -0.5]
    late = dual_averaging(*arguments, late=True)
    assert points_played(late, gradients)[:, 0].tolist() == [0, 0, -1, -1]


def test_a_step_of_semi_bandit_osmd():
    player = osmd(Entropy(), simplex(2), 0.25, semi_bandit_estimate(simplex(2)))
    points = np.zeros((1, 2))
    player.ask(np.random.default_rng(0), points)
    player.learn(points, points[0])  # A loss of 1, seen with probability 1/2, counts as 2.
    assert player.descent.next_point() @ points[0] == pytest.approx(exp(-0.5) / (1 + exp(-0.5)))


def sample(estimator, x, feedback, rows=1, draws=6000):
    """The plays and the estimates."""
    rng, points = np.random.default_rng(0), np.zeros((rows, len(x)))
    played, estimates = np.zeros((2, draws, len(x)))
    for k in range(draws):
        estimator.perturb(x, rng, points)
        estimator.estimate_into(estimates[k], x, points, feedback(points))
        played[k] = points[0]
    return played, estimates


@pytest.mark.parametrize(("estimator", "rows"), [(one_point(3, 0.5), 1), (two_point(3, 0.5), 2)])
def test_the_sphere_estimates_are_unbiased_for_a_quadratic(estimator, rows):
    x, centre = np.array([0.2, -0.1, 0.3]), np.array([0.5, 0.5, 0])
    played, estimates = sample(estimator, x, lambda y: ((y - centre) ** 2).sum(axis=1), rows)
    np.testing.assert_allclose(np.linalg.norm(played - x, axis=1), 0.5)
    assert_mean(played, x)
    assert_mean(estimates, 2 * (x - centre))


def test_the_ball_estimate_is_unbiased_with_the_second_moment_of_theorem_5_8():
    x, loss = np.array([0.2, -0.4, 0.4]), np.array([0.5, 0.1, -0.7])
    played, estimates = sample(ball_estimate(), x, lambda points: points @ loss)
    np.testing.assert_allclose(np.linalg.norm(played, axis=1), 1)
    assert_mean(played, x)
    assert_mean(estimates, loss)
    assert_mean((1 - 0.6) * (estimates**2).sum(axis=1), 3 * loss @ loss)


@pytest.mark.parametrize("gamma", [0, 0.4])
@pytest.mark.parametrize("actions", [m_sets(4, 2), layered_paths(2, 2)])
def test_the_semi_bandit_estimate_is_unbiased(actions, gamma):
    x, loss = np.array([0.2, 0.8, 0.2, 0.8]), np.array([1, 0.5, 0.3, 0])
    estimator = semi_bandit_estimate(actions, gamma, centre=np.full(4, 0.5))
    played, estimates = sample(estimator, x, lambda points: points[0] * loss)
    assert_mean(played, (1 - gamma) * x + gamma / 2)
    assert_mean(estimates, loss)


def test_a_semi_bandit_player_sees_no_loss_outside_its_action():
    actions = m_sets(5, 2)
    player = osmd(Entropy(), actions, 0.1, semi_bandit_estimate(actions))
    game = SemiBanditWorld(actions, steady([1] * 5)).game(lambda: player)
    play(game, 3, compiled=False)
    np.testing.assert_array_equal(game.feedback, game.points[0])


def test_play_on_the_ball_stays_inside_it():
    world = ConvexWorld(ball(2), Euclidean(), planes([[0.6, 0.8]]), steady([1]))
    player = osmd(BallBarrier(), ball(2).shrunk(1e-3), 0.01, ball_estimate())
    assert np.isfinite(play(world.value_game(lambda: player, points=1), 10**7)).all()
    assert 0.9 < np.linalg.norm(player.descent.x) <= 0.999 + 1e-12
