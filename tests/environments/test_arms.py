"""The shared worlds, against independent computations."""

import numpy as np
import pytest
from support import assert_mean

from bandits.environments.arms import bernoulli, beta, discrete, gaussian


@pytest.mark.parametrize(
    ("arms", "variance"),
    [
        (bernoulli([0.3, 0]), 0.21),
        (beta([0.3, 0], concentration=4), 0.042),
        (gaussian([0.3, 0], sigma=2), 4),
        (discrete([0, 0.5, 1], [[5, 4, 1], [1, 0, 0]]), 0.11),
    ],
)
def test_rewards_have_their_mean_and_variance(arms, variance):
    rng = np.random.default_rng(0)
    errors = np.array([arms.law.pull(0, rng) - 0.3 for _ in range(5000)])
    assert_mean(np.column_stack([errors, errors**2]), [0, variance])
