"""Chapter 6's results: their constants, known values and refusals."""

from math import sqrt

import numpy as np
import pytest
from support import assert_mean, play, refusal, result, verify

from bandits.engine.scheduling.plan import Choices, setting_for
from bandits.theorems.catalogue import find
from bandits.theorems.nonlinear.lem_two_point import smoothed


def set_up(name, scenario, horizon=None, **parameters):
    """A setting, and the player that the theorem makes for it."""
    theorem = find(name)
    (chosen,) = [s for s in theorem.scenarios if s.name == scenario]
    claim = theorem.claims[0]
    setting = setting_for(theorem, chosen, claim, Choices(horizon, parameters=parameters))
    return setting, claim.player.new(setting)


@pytest.mark.parametrize("name", ["th-one-point", "th-two-point"])
def test_sampled_estimates_are_unbiased_for_the_smoothed_gradient(name):
    setting, player = set_up(name, "cones", delta=0.8)
    losses, rng = setting.instance.losses, np.random.default_rng(0)
    x, points, estimates = np.array([0.1, 0.15]), np.zeros((2, 2)), np.zeros((4000, 2))
    for estimate in estimates:
        player.estimator.perturb(x, rng, points)
        player.estimator.estimate_into(estimate, x, points, [losses.value_of(0, y) for y in points])

    def mean_loss(y):
        return smoothed(losses, np.array([y, y]), 0.8)[0]

    assert_mean(estimates, [(mean_loss(x + h) - mean_loss(x - h)) / 2e-5 for h in 1e-5 * np.eye(2)])


def test_two_point_steps_by_hand():
    _, player = set_up("th-two-point", "sharp-cone", eta=0.3, delta=0.25)
    rng, points, visited = np.random.default_rng(0), np.zeros((2, 1)), []
    for _ in range(3):
        player.ask(rng, points)
        visited.append(sorted(points[:, 0]))
        player.learn(points, (points[:, 0] - 1) ** 2)
    # On (x - 1)² the estimate is exact: x goes from 0 to 0.6, then 0.84, which is cut to 0.75.
    np.testing.assert_allclose(visited, [[-0.25, 0.25], [0.35, 0.85], [0.5, 1]])


def test_a_one_point_step_by_hand():
    _, player = set_up("th-one-point", "cones", eta=0.1, delta=0.5)
    rng, points = np.random.default_rng(0), np.zeros((1, 2))
    player.ask(rng, points)
    player.learn(points, np.array([0.75]))
    # The step is η (d/δ) ℓ = 0.3 against S, and the point played was δS.
    np.testing.assert_allclose(player.descent.next_point(), -0.3 * points[0] / 0.5)


@pytest.mark.parametrize(("scenario", "order"), [("cones", 2), ("bowls", np.inf)])
def test_every_query_lies_in_the_set(scenario, order):
    _, player = set_up("th-two-point", scenario, eta=5, delta=0.3)
    rng, points, sizes = np.random.default_rng(0), np.zeros((2, 2)), []
    for _ in range(300):
        player.ask(rng, points)
        sizes.append(np.linalg.norm(points, order, axis=1).max())
        player.learn(points, rng.normal(size=2))
    assert 0.99 < max(sizes) <= 1 + 1e-12


def test_one_point_play_stays_finite_and_under_its_bound_for_ten_million_rounds():
    n = 10**7
    setting, player = set_up("th-one-point", "slope", n)
    (loss,) = play(setting.instance.value_game(lambda: player, 1), n)
    assert 0 < loss + n < 8 * n**0.75


def test_the_tuned_bounds_by_hand():
    small = ["-n", 10_000, "--runs", 2, "--scenario"]
    assert result("th-two-point", *small, "sharp-cone")["bound"] == pytest.approx(200 + 20)
    found = result("th-one-point", *small, "slope")
    assert found["bound"] == pytest.approx(8000)
    assert found["parameters"]["delta"] == pytest.approx(20_000**-0.25 / 2)
    assert found["parameters"]["eta"] == pytest.approx(20_000**-0.75 / 2)


def test_the_general_bounds_on_a_box_by_hand():
    changes = ["eta=0.01", "delta=0.1", "lipschitz=2"]
    arguments = ["-n", 100, "--runs", 2, "--scenario", "bowls", *(f"--set={c}" for c in changes)]
    shared = 2 / 0.01 + 0.1 * (3 + sqrt(2)) * 2 * 100
    assert result("th-two-point", *arguments)["bound"] == pytest.approx(shared + 16)
    found = result("th-one-point", *arguments, "--set", "magnitude=3")
    assert found["bound"] == pytest.approx(shared + 3600)


@pytest.mark.parametrize(("delta", "verdict"), [(0.25, "violated"), (1, "holds"), (2, "violated")])
def test_as_printed_lemma_6_1_says_that_2_is_2_delta(delta, verdict):
    found = result("lem-divergence", "--scenario", "line", "--as-printed", f"--set=delta={delta}")
    assert (found["estimate"], found["bound"]) == pytest.approx((2, 2 * delta))
    assert found["verdict"] == verdict


@pytest.mark.parametrize(
    ("theorem", "change", "named"),
    [
        ("th-two-point", "delta=1.5", "δ ≤ r"),
        ("th-two-point", "lipschitz=0.5", "G-Lipschitz"),
        ("th-one-point", "delta=1.5", "δ ≤ r"),
        ("th-one-point", "magnitude=0.5", "|ℓ| ≤ L"),
        ("lem-two-point", "xi=1.5", "0 ≤ ξ ≤ 1"),
    ],
)
def test_broken_assumptions_are_named_and_can_be_forced(theorem, change, named):
    arguments = [theorem, "--scenario", find(theorem).scenarios[0].name, "--runs", 2]
    assert named in refusal(*arguments, "--set", change)
    status, record = verify(*arguments, "--set", change, "--force")
    assert status == 0
    assert [found["verdict"] for found in record["results"]] == [None]
