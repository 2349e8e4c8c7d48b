"""Chapter 4's worlds, against independent computations."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from support import play

from bandits.algorithms.blind import Blind
from bandits.algorithms.contextual.context_blind import ContextBlind
from bandits.algorithms.contextual.s_exp3 import s_exp3
from bandits.engine.user_io.errors import InputError
from bandits.environments.arms import bernoulli
from bandits.environments.contextual.contexts_on_a_line import line
from bandits.environments.contextual.experts import policies
from bandits.environments.contextual.hinge_comparator import best_comparator, hinge_loss
from bandits.environments.contextual.labelled_examples import clusters, examples
from bandits.environments.contextual.reward_tables import reward_table
from bandits.environments.contextual.side_information import logged, side_information
from bandits.theorems.contextual.th_banditron import banditron_bound, perceptron_bound


def always(arm, arms):
    return ContextBlind(Blind(np.eye(arms)[arm]))


@given(st.lists(st.integers(0, 2), min_size=1, max_size=5), st.integers(1, 4), st.integers(1, 50))
def test_the_rival_is_the_best_mapping(order, rounds_each, n):
    means, contexts = np.array([[0.1, 0.6], [0.9, 0.2], [0.3, 0.4]]), [0, 0, 1]
    world = reward_table(bernoulli(means.ravel()), np.arange(6).reshape(3, 2), order, rounds_each)
    states = np.resize(np.repeat(order, rounds_each), n)
    best = max(
        sum(means[state, mapping[contexts[state]]] for state in states)
        for mapping in product(range(2), repeat=2)
    )
    game = side_information("", world, contexts, n).game(lambda: always(0, 2))
    assert play(game, n, compiled=False) == pytest.approx([best - means[states, 0].sum()])


def test_an_adaptive_adversary_meets_every_mapping():
    repeats_lose = reward_table(bernoulli([0, 1]), [1 - np.eye(2)] * 2)
    game = side_information("", repeats_lose, [0, 1], 10).game(lambda: always(0, 2))
    assert play(game, 10, compiled=False) == pytest.approx([0, 5, 5, 10])


def test_reactive_advice_follows_the_previous_arm():
    advice = policies(arms=3, experts=4, gap=0.5, reactive=True).signals
    np.testing.assert_allclose(advice.sum(axis=3), 1)
    np.testing.assert_array_equal(advice[:, 1, 1::2], np.roll(advice[:, 0, 1::2], 1, axis=2))
    np.testing.assert_array_equal(advice[:, 1, ::2], advice[:, 0, ::2])
    assert (advice[0] != advice[1]).any()


def test_the_off_policy_learner_is_scored_by_its_own_distribution():
    favourite_loses = side_information(
        "", reward_table(bernoulli([0, 1]), [1 - np.eye(2)]), [0], 10
    )
    world = logged(favourite_loses, [0, 1])
    # The first arm stays the favourite on a tie, and p stays uniform, whatever is drawn.
    assert play(world.game(lambda: s_exp3(1, 2, eta=0)), 10, compiled=False) == pytest.approx(
        [-5, 5]
    )
    assert world.pseudo_regret_limits(10).low == pytest.approx([-5, -5])


@given(st.lists(st.floats(-1, 1), min_size=4, max_size=4), st.booleans())
def test_the_best_risk_is_that_of_the_best_policy(advantages, intervals):
    world = line([0.1, 0.5, 0.8], advantages, intervals)
    cells = np.arange(10)
    losses = world.pieces.mean_losses[np.repeat(range(4), [1, 4, 3, 2])]
    risks = [
        losses[cells, 1 * ((a <= cells) & (cells < b))].mean()
        for a in range(11)
        for b in (range(11) if intervals else [10])
    ]
    assert world.best_risk == pytest.approx(min(risks))


def test_hinge_loss_by_hand():
    data = examples([[1, 0], [0, 1]], [1, 3])
    U = np.array([[2, 0.5], [0, 0], [1.5, 0]])
    assert hinge_loss(data, 3, U) == pytest.approx(0.5 + 1.5 + 0.5)


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("formula", [banditron_bound, perceptron_bound])
def test_the_search_for_U_matches_a_constrained_solver(formula, noise):
    data, n = examples(*clusters(3, 3, spread=0.4, noise=noise, size=20)), 10_000
    bound, rivals = partial(formula, n, 3), ~np.eye(3, dtype=bool)[data.labels]

    def slack_margins(z):
        scores = data.features @ z[:9].reshape(3, 3).T
        return (scores[range(20), data.labels, None] - scores - 1 + z[9:, None])[rivals]

    def support_vector_machine(cost):
        return (
            minimize(
                lambda z: z[:9] @ z[:9] / cost + z[9:].sum(),
                np.ones(29),
                jac=lambda z: np.append(2 * z[:9] / cost, np.ones(20)),
                bounds=[(None, None)] * 9 + [(0, None)] * 20,
                constraints={"type": "ineq", "fun": slack_margins},
                options={"ftol": 1e-12},
            )
            .x[:9]
            .reshape(3, 3)
        )

    def bound_at(U):
        return bound(hinge_loss(data, n, U), np.linalg.norm(U))

    # A bound grows with both the loss and the norm, so its minimum is on the machines' path.
    optimum = min(bound_at(support_vector_machine(cost)) for cost in np.geomspace(0.1, 100, 10))
    found = best_comparator(data, n, bound)
    assert found.bound == bound_at(found.U)
    assert found.bound == pytest.approx(optimum, rel=0.02)


@pytest.mark.parametrize(
    ("features", "labels", "words"),
    [
        ([[1], [1]], [1, -1], "Example 2 has label -1"),
        ([[1], [1]], [0, 1], "Example 1 has label 0"),
        ([[1], [1]], [1, 1.5], "labels 1 to K"),
        ([[1], [np.nan]], [1, 2], "Example 2 has a feature"),
        ([[1], [1]], [1], "do not match"),
        ([], [], "do not match"),
    ],
)
def test_bad_examples_are_refused(features, labels, words):
    with pytest.raises(InputError, match=words):
        examples(features, labels)
