"""How often an interval misses an exactly known regret. `pytest -s` prints each rate."""

from functools import cache

import numpy as np
import pytest
from support import assert_mean

import bandits
from bandits.authoring import PSEUDO_REGRET, Setting, algorithm, bernoulli
from bandits.engine.numerics.intervals import TAIL, SampleMean, student_quantile
from bandits.engine.playing.experiment import Experiment
from bandits.engine.playing.pending_games import Monitor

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
    return np.concatenate([b.run(Monitor()).samples.ravel() for b in experiment.batches()])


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


def test_only_the_side_of_the_long_tail_is_lengthened():
    """One run in five is 5: the mean is 1, the deviation 2 and the skewness 3/2."""
    samples, quantile = np.tile([5.0, 0, 0, 0, 0], 20), 3.3915288  # For 99 degrees of freedom.
    stderr, extra = 2 / 99**0.5, 1.5 * (2 * quantile**2 + 1) / 30
    mean, mirrored = SampleMean.of(samples), SampleMean.of(-samples)
    expected = pytest.approx((1 - quantile * stderr, 1 + (quantile + extra) * stderr))
    assert (mean.low(TAIL), mean.high(TAIL)) == expected
    assert (-mirrored.high(TAIL), -mirrored.low(TAIL)) == expected


def test_the_forecast_of_runs_allows_for_it():
    def mean(fives):
        return SampleMean.of(-np.tile([5.0, 0, 0, 0, 0], fives))

    needed = float(mean(200).runs_to_exceed(-1.3, TAIL))
    assert mean(int(0.95 * needed / 5)).low(TAIL) < -1.3 < mean(int(1.05 * needed / 5)).low(TAIL)


def test_a_command_shows_that_interval():
    (row,) = bandits.compare("thompson", means=[0.9, 0.8], horizon=500, runs=50).rows
    assert row["estimate"] - row["low"] == pytest.approx(student_quantile(50, TAIL) * row["stderr"])
    assert row["high"] - row["estimate"] > 1.2 * (row["estimate"] - row["low"])
