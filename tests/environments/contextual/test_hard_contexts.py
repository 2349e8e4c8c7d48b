"""Chapter 4's worlds, against independent computations."""

import numpy as np
from support import assert_mean

from bandits.environments.contextual.hard_contexts import HardContexts


def test_each_context_has_its_rounds_its_gap_and_its_own_good_arm():
    family = HardContexts(2, np.array([3, 1]), 130)
    assert family.rounds.tolist() == [98, 32]
    np.testing.assert_allclose(family.gaps, [1 / 28, 1 / 16])
    rng = np.random.default_rng(0)
    worlds = [family.draw(rng).rewards for _ in range(400)]
    assert worlds[0].visits(130).tolist() == [98, 32]
    np.testing.assert_allclose(np.ptp(worlds[0].means[:, 0], axis=1), family.gaps)
    mappings = [world.means[:, 0].argmax(axis=1) @ [1, 2] for world in worlds]
    assert_mean(np.eye(4)[mappings], 1 / 4)
