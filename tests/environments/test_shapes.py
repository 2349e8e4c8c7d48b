"""Arrays that do not fit together never reach compiled code."""

import numpy as np
import pytest
from support import command

from bandits import authoring
from bandits.engine.numerics.shapes import ShapeError
from bandits.environments.contextual.reward_tables import reward_table
from bandits.environments.linear.convex_losses import cones
from bandits.environments.linear.convex_sets import ball
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.timetables import cycling


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (
            lambda: ConvexWorld(ball(5), None, cones(np.eye(3, 5)), cycling(np.eye(3, 5), 2)),
            "`odds` has 5 losses, but there are 3",
        ),
        (
            lambda: ConvexWorld(ball(4), None, cones(np.eye(3, 5)), cycling(np.eye(3), 2)),
            "has 5 dimensions, but there are 4",
        ),
        (lambda: reward_table(authoring.bernoulli([0, 1]), [[0, 2]]), "between 0 and 1"),
        (lambda: authoring.bernoulli([]), "indexed by arms"),
        (lambda: authoring.gaussian([[0, 1]]), "indexed by arms"),
        (lambda: authoring.discrete([0, 0.5], [[1, 1, 1]]), "3 outcomes, but there are 2"),
        (lambda: authoring.oblivious([0, 1]), "rounds by arms"),
        (lambda: authoring.switching([[0, 1]], [5]), "1 phases, but there are 2"),
        (lambda: authoring.switching([[0, 1]] * 3, [9, 5]), "rising order"),
        (lambda: authoring.mimic(1), "two arms"),
    ],
)
def test_a_misfit_is_named(build, said):
    with pytest.raises(ShapeError, match=said):
        build()


MISMATCHED = """
from bandits.algorithms.adversarial.exp3 import exp3
from bandits.authoring import *
from bandits.engine.claim import Player

PLAYER = Player("Exp3", "", lambda s: exp3(s.K + 40, 0.1))
CLAIM = Claim("regret", PLAYER, PSEUDO_REGRET, MEAN_AT_MOST, Bound("n", "n", lambda s: s.n / 9))
SCENARIO = Scenario("two", "two arms", lambda s: bernoulli([0.9, 0.1]), 100, 40)
THEOREM = Theorem("mine", "", "mine", "", [], [CLAIM], [SCENARIO], Control("", [CLAIM]))
"""


def test_a_player_and_a_world_of_different_sizes_are_the_authors_to_mend(tmp_path):
    (path := tmp_path / "mine.py").write_text(MISMATCHED)
    done = command("verify", path, "--no-plot", "--out", tmp_path)
    assert done.status == 2, done.err
    assert "mine.py could not be run" in done.err and "outside its array" in done.err
