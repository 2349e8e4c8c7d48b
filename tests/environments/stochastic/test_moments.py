"""Chapter 2's worlds, against independent computations."""

import numpy as np
import pytest
from support import assert_mean

from bandits.environments.arms import bernoulli, beta, discrete, gaussian, pareto
from bandits.environments.stochastic.moments import (
    absolute_moments,
    chance_of_zero,
    least_sigma,
    variances,
)
from bandits.environments.stochastic.resampling import resampled


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    "arms",
    [
        bernoulli([0.3]),
        beta([0.3]),
        gaussian([0.5], 2),
        discrete([0, -2, 1], [[2, 1, 1]]),
        pareto([-0.7], 9),
        resampled([np.linspace(0, 1, 20) ** 2, np.ones(3)], ()),
    ],
    ids=lambda arms: arms.family,
)
def test_moments_match_the_draws(arms):
    generator = rng()
    x = np.array([arms.law.pull(0, generator) for _ in range(10_000)])
    assert_mean(x, arms.means[0])
    assert_mean((x - arms.means[0]) ** 2, variances(arms)[0])
    assert_mean(x**2, absolute_moments(arms, 2)[0])
    assert_mean(x == 0, chance_of_zero(arms)[0])
    if arms.family not in ("beta", "gaussian"):
        assert_mean(np.abs(x) ** 1.5, absolute_moments(arms, 1.5)[0])


@pytest.mark.parametrize("mean", [0.02, 0.3, 0.5, 0.9])
def test_the_least_sigma_is_the_same_by_formula_and_by_search(mean):
    lambdas = np.linspace(-30, 30, 6000)
    logs = np.log1p(mean * np.expm1(lambdas)) - lambdas * mean
    exact = np.sqrt((2 * logs / lambdas**2).max())
    assert least_sigma(bernoulli([mean, 0])) == pytest.approx(exact, rel=1e-4)
    assert exact <= least_sigma(discrete([0, 2], [[1 - mean, mean]])) / 2 <= 1.002 * exact
