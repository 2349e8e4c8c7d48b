"""Chapter 3's worlds, against independent computations."""

from itertools import combinations

import numpy as np
import pytest
from support import play

from bandits.engine.protocols.feedback import GraphFeedback, LabelEfficientFeedback
from bandits.environments.adversarial.adversaries import oblivious
from bandits.environments.adversarial.feedback_graphs import feedback_graph


@pytest.fixture
def rng():
    return np.random.default_rng(0)


class Recorder:
    """Always pulls arm 1, always asks, and notes what it is shown."""

    def __init__(self):
        self.seen = []

    def select(self, t, rng):
        return 1

    def wants_label(self, rng):
        return True

    def see(self, arm, reward):
        self.seen.append((arm, reward))


@pytest.mark.parametrize(
    ("every_arm", "shown"), [(True, [(0, 0.1), (1, 0.2), (2, 0.3)]), (False, [(1, 0.2)])]
)
def test_a_player_who_always_asks_gets_only_its_budget(every_arm, shown):
    game, player = oblivious([[0.1, 0.2, 0.3]]).game(lambda: None), Recorder()
    feedback = LabelEfficientFeedback(player, every_arm, game.gains, np.array([4, 0]))
    play(game._replace(player=feedback), 10, compiled=False)
    assert player.seen == 4 * shown


@pytest.mark.parametrize("shape", ["cliques", "ring", "star"])
@pytest.mark.parametrize("arms", [2, 3, 7, 8])
def test_independence_numbers_match_a_search_and_bound_the_variance(shape, arms, rng):
    edges, independence = feedback_graph(shape, arms, 3)
    assert (edges == edges.T).all()
    assert edges.diagonal().all()
    sets = (s for size in range(1, arms + 1) for s in combinations(range(arms), size))
    assert independence == max(len(s) for s in sets if edges[np.ix_(s, s)].sum() == len(s))
    p = rng.dirichlet(np.full(arms, 0.3), 200)
    assert (p / (p @ edges)).sum(axis=1).max() <= independence + 1e-9


def test_a_pull_shows_just_the_neighbours():
    player, gains = Recorder(), np.arange(5) / 10
    GraphFeedback(player, feedback_graph("ring", 5).neighbours, gains).update(0, 0.0)
    assert player.seen == [(0, 0), (1, 0.1), (4, 0.4)]
