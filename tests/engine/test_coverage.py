"""How often an interval misses an exactly known regret. `pytest -s` prints each rate."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats
from support import assert_mean

import bandits
from bandits.authoring import PSEUDO_REGRET, Setting, algorithm, bernoulli
from bandits.engine.numerics.intervals import TAIL, SampleMean, student_quantile
from bandits.engine.playing.experiment import Experiment
from bandits.engine.playing.run import Unwatched

# On means (0.9, 0.8) at n = 500, by dynamic programming over each arm's pulls and successes.
EXACT = {
    "thompson": 5.54122870,
    "kl-ucb": 5.73534121,
    "moss": 10.48634837,
    "ucb": 13.74547133,
    "greedy": 12.57620838,
}
MOST_MISSES = {50: 0.005, 200: 0.002}
POOL, INTERVALS = 200_000, 40_000


@cache
def regrets(name, runs):
    setting = Setting(500, lambda _: bernoulli([0.9, 0.8]), {})
    experiment = Experiment(PSEUDO_REGRET, algorithm(name), setting, (500,), runs, 0, 0)
    return np.concatenate([b.run(Unwatched()).samples.ravel() for b in experiment.batches()])


@pytest.mark.full_size
@pytest.mark.parametrize("name", EXACT)
def test_the_interval_seldom_misses_the_exact_regret(name):
    """Each interval is made from runs that are drawn from one large pool."""
    pool, exact, rng = regrets(name, POOL), EXACT[name], np.random.default_rng(0)
    assert_mean(pool, exact)
    for runs, most in MOST_MISSES.items():
        mean = SampleMean.of(rng.choice(pool, (runs, INTERVALS)))
        missed = np.mean((exact < mean.low(TAIL)) | (exact > mean.high(TAIL)))
        uncorrected = np.mean(abs(mean.value - exact) > student_quantile(runs, TAIL) * mean.stderr)
        print(f"{name}, {runs} runs: {missed:.2%}, and {uncorrected:.2%} with no correction")
        assert missed <= most
        assert name != "thompson" or uncorrected > 2 * most


@pytest.mark.parametrize("runs", MOST_MISSES)
def test_it_seldom_misses_the_mean_of_a_skewed_law(runs):
    mean = SampleMean.of(np.random.default_rng(1).exponential(size=(runs, INTERVALS)))
    assert np.mean((mean.low(TAIL) > 1) | (mean.high(TAIL) < 1)) <= MOST_MISSES[runs]


def halls_upper_end(samples):
    """By solving the cubic equation numerically."""
    runs, skewness = len(samples), stats.skew(samples)
    a, quantile = skewness / (3 * runs**0.5), stats.t.ppf(TAIL, runs - 1)
    t = optimize.brentq(lambda t: t + a * t**2 + a**2 * t**3 / 3 + a / 2 - quantile, -99, 0)
    return samples.mean() - t * stats.sem(samples)


def test_the_long_side_is_halls_and_the_other_is_students():
    samples = np.random.default_rng(2).exponential(size=200)
    students = stats.t.interval(1 - 2 * TAIL, 199, samples.mean(), stats.sem(samples))
    mean, mirrored = SampleMean.of(samples), SampleMean.of(-samples)
    expected = pytest.approx((students[0], halls_upper_end(samples)))
    assert (mean.low(TAIL), mean.high(TAIL)) == expected
    assert (-mirrored.high(TAIL), -mirrored.low(TAIL)) == expected


def test_a_command_shows_that_interval():
    (row,) = bandits.compare("thompson", means=[0.9, 0.8], horizon=500, runs=50).rows
    assert row["estimate"] - row["low"] == pytest.approx(student_quantile(50, TAIL) * row["stderr"])
    assert row["high"] - row["estimate"] > 1.2 * (row["estimate"] - row["low"])
