"""Epoch-Greedy and binned Exp3, step by step."""

import numpy as np
import pytest

from bandits.algorithms.contextual.binned import Binned
from bandits.algorithms.contextual.epoch_greedy import epoch_greedy
from bandits.algorithms.contextual.s_exp3 import s_exp3
from bandits.environments.contextual.covariates import Covariates


def test_epoch_greedy_learns_from_its_random_pulls_alone_and_follows_the_leader():
    player, rng, advice = epoch_greedy(2, c=1), np.random.default_rng(0), np.eye(2)
    # Epochs 1 to 3 exploit for one round, 4 to 8 for two, and 9 for three.
    random_rounds, scores = {1, 3, 5, 7, 10, 13, 16, 19, 22, 26}, np.zeros(2)
    for t in range(1, 27):
        arm, reward = player.select(t, advice, rng), rng.random()
        assert t in random_rounds or arm == scores.argmax()
        player.update(advice, arm, reward)
        scores[arm] += reward * (t in random_rounds)
        assert player.scores == pytest.approx(scores)


def test_a_loss_is_charged_to_its_own_bin():
    player = Binned(s_exp3(4, 2, eta=0.1), 4)
    player.update(0.6, 1, 0.25)
    assert player.player.estimated_losses.tolist() == [[0, 0], [0, 0], [0, 1.5], [0, 0]]


@pytest.mark.parametrize(("arms", "periods"), [(2, 1), (3, 2), (5, 1)])
def test_the_zigzags_have_their_stated_slope_and_best_mean(arms, periods):
    world = Covariates(arms, 0.8, periods, step=1 / 3000)
    zigzags = world.game(lambda: None).population
    line = [zigzags.next_context(None) for _ in range(3000)]
    means = np.array([[zigzags.mean_at(x, arm) for arm in range(arms)] for x in line])
    assert (line[0], line[-1]) == pytest.approx((0.5 / 3000, 1 - 0.5 / 3000))
    assert np.abs(np.diff(means, axis=0)).max() * 3000 == pytest.approx(world.slope)
    assert means.max(axis=1).mean() == pytest.approx(0.5 + world.lead)
    assert means.min(axis=1).mean() == pytest.approx(0.5 - world.lead)
