"""Chapter 5's results: their constants, known values and refusals."""

from math import log, sqrt

import numpy as np
import pytest
from support import assert_estimate, assert_mean, play, refusal, result, verify

from bandits.algorithms.linear.mirror_maps import Entropy, PowerPotential
from bandits.algorithms.linear.omd import omd
from bandits.algorithms.linear.osmd import osmd
from bandits.algorithms.linear.semi_bandit_estimate import semi_bandit_estimate
from bandits.engine.protocols.watched import Watched
from bandits.environments.linear.layered_paths import layered_paths
from bandits.environments.linear.m_sets import m_sets
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import steady
from bandits.theorems.linear.shared.semi_bandits import Variance


def points_played(player, gradients):
    played = [player.next_point().copy()]
    for gradient in gradients:
        player.descend(np.array(gradient, dtype=float))
        played.append(player.next_point().copy())
    return np.array(played)


def sample(estimator, x, feedback, rows=1, draws=6000):
    """The plays and the estimates."""
    rng, points = np.random.default_rng(0), np.zeros((rows, len(x)))
    played, estimates = np.zeros((2, draws, len(x)))
    for k in range(draws):
        estimator.perturb(x, rng, points)
        estimator.estimate_into(estimates[k], x, points, feedback(points))
        played[k] = points[0]
    return played, estimates


def test_the_variance_term_is_the_mean_of_the_one_in_theorem_5_7():
    q, means, actions = 3.0, np.array([0.9, 0.5, 0.2]), m_sets(3, 2)
    descent = omd(PowerPotential(q), actions, eta=0.3)
    x, rng = points_played(descent, [[1, 0.5, 0]])[-1], np.random.default_rng(1)
    _, estimates = sample(
        semi_bandit_estimate(actions), x, lambda points: points[0] * (rng.random(3) < means)
    )
    term = np.zeros(1)
    Variance(descent.mirror, descent.dual_x, means).add_terms(term)
    assert_mean(estimates**2 @ (q * x ** (1 + 1 / q)), term[0])


@pytest.mark.full_size
@pytest.mark.parametrize(
    ("mirror", "actions"),
    [
        (Entropy(), m_sets(4, 2)),
        (PowerPotential(2.0), m_sets(4, 2)),
        (Entropy(), layered_paths(2, 2)),
    ],
)
def test_semi_bandit_play_stays_finite_and_normalised(mirror, actions):
    player = osmd(mirror, actions, 0.05, semi_bandit_estimate(actions))
    game = SemiBanditWorld(actions, steady([0.1, 0.9, 0.2, 0.8])).game(lambda: player)
    variance = Variance(mirror, player.descent.dual_x, game.means)
    score = play(Watched(game, variance, np.zeros(1)), 10**7)
    assert np.isfinite([*score, *player.descent.dual_x]).all()
    assert player.descent.x.sum() == pytest.approx(2, abs=1e-9)
    assert 0 <= player.descent.x.min() <= player.descent.x.max() <= 1 + 1e-9
    # At a fixed rate a bad item keeps creeping back, so the last point says less than the mean.
    assert score[0] / 10**7 == pytest.approx(0.1 + 0.2, abs=0.02)


def test_erratum_5_4():
    results = verify("th-fnotlegendre", "--scenario", "interval")[1]["results"]
    found = {r["statement"]: (r["estimate"], r["bound"], r["verdict"]) for r in results}
    assert found == {"printed": (2, 1.5, "violated"), "corrected": (1.5, 1.5, "holds")}


def test_erratum_5_5():
    corrected, printed = verify("th-osmd2", "--scenario", "bowl")[1]["results"]
    assert (printed["estimate"], printed["bound"]) == pytest.approx((62.5, 5))
    assert (corrected["estimate"], corrected["bound"]) == pytest.approx((62.5, 505))


def test_erratum_5_7():
    results = verify("th-osmdzero", "--scenario", "five-arms")[1]["results"]
    tuned = {r["statement"]: r for r in results if r["claim"] == "tuned"}
    assert tuned["printed"]["bound"] == tuned["corrected"]["bound"] == pytest.approx(2000)
    assert_estimate(tuned["printed"], 6490, reference_stderr=150)
    assert_estimate(tuned["corrected"], 590, reference_stderr=11)


def test_on_two_arms_theorem_5_6_is_exp3():
    found = result("th-osmdnegent", "--means", "0.9,0.8", "-n", 2000, claim="tuned")
    assert found["bound"] == pytest.approx(sqrt(2 * 2 * 2000 * log(2)))
    assert_estimate(found, 38.23, reference_stderr=0.2)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("th-mgd --scenario potential --set eta=1", "consistency"),
        ("th-osmdnegent --scenario heavy-losses --set m=10", "m < d"),
        ("th-osmdzero --scenario heavy-losses --set q=1", "q > 1"),
        ("th-osmdzero --scenario heavy-losses --set q=0.5", "q > 1"),
        ("th-ball -n 1", "n ≥ 2"),
        ("th-ball -n 12", "n / ln n ≥ 2d"),
        ("th-ball -n 100 --set eta=0.2", "ηd ≤ 1/2"),
        ("lem-psi --set rise=0.5", "u ≤ v"),
    ],
)
def test_a_broken_assumption_is_refused_by_name_unless_forced(arguments, named):
    assert f"assumes {named}" in refusal(*arguments.split())
    status, record = verify(*arguments.split(), "--force", "--runs", 2)
    assert status == 0
    assert {found["verdict"] for found in record["results"]} == {None}


def test_an_action_cannot_have_more_items_than_there_are():
    assert "No action has m = 11 of 10" in refusal("th-osmdzero", "--set", "m=11", "--force")


@pytest.mark.full_size
def test_the_printed_cost_of_perturbing_fails_with_one_point_feedback():
    found = result("th-osmd2", "--scenario", "sunken-bowl", "--as-printed")
    assert found["verdict"] == "violated"
    assert (found["estimate"], found["bound"]) == pytest.approx((1000 / 16, 5))
