"""The tests behind the verdicts, calibrated on samples whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from bandits.engine.numerics.intervals import binomial_interval
from bandits.engine.verdicts import betting
from bandits.engine.verdicts.divergence import MEAN_AT_LEAST_DIVERGENCE
from bandits.engine.verdicts.evidence import Evidence
from bandits.engine.verdicts.means import MEAN_AT_LEAST, MEAN_AT_MOST
from bandits.engine.verdicts.paths import EVERY_RUN_AT_MOST, EVERY_RUN_EQUAL
from bandits.engine.verdicts.rates import Rate
from bandits.engine.verdicts.tails import WithProbability

ALPHA = 0.001


def evidence(samples, bound, low=-np.inf, high=np.inf, x=None, vacuous=False):
    samples = np.asarray(samples, dtype=float)
    samples = samples.reshape(samples.shape + (1,) * (3 - samples.ndim))
    runs, points, _ = samples.shape
    return Evidence(
        points=[None] * points,
        x=np.arange(1.0, points + 1) if x is None else x,
        headline=points - 1,
        samples=samples,
        random_term=np.zeros((runs, points)),
        bound=bound + np.zeros(points),
        low=low + np.zeros(samples.shape[1:]),
        high=high + np.zeros(samples.shape[1:]),
        vacuous=np.full(points, vacuous),
    )


def verdict(test, *given, alpha=ALPHA, **named):
    return test.judge(evidence(*given, **named), alpha).verdict


def at_most(events, rate):
    """The count is no more than that rate would give, but for one time in 30,000."""
    return np.sum(events) <= stats.binom.ppf(1 - 3e-5, len(events), rate)


# Each is in [0, 100] with mean 1.
SKEWED = {
    "rare disasters": lambda rng, size: 100.0 * (rng.random(size) < 0.01),
    "rare windfalls": lambda rng, size: (rng.random(size) < 0.99) / 0.99,
    "beta": lambda rng, size: 100 * rng.beta(0.1, 9.9, size),
}


@pytest.mark.parametrize("law", SKEWED)
@pytest.mark.parametrize("runs", [5, 200])
@pytest.mark.parametrize("alpha", [0.05, ALPHA])
def test_betting_is_calibrated_on_skewed_samples_whose_mean_is_the_bound(law, runs, alpha):
    samples = SKEWED[law](np.random.default_rng(0), (runs, 5000))
    assert at_most(betting.mean_exceeds(samples, np.array(1.0), np.array(0.0), alpha), alpha)
    assert at_most(betting.mean_exceeds(-samples, np.array(-1.0), np.array(-100.0), alpha), alpha)


@pytest.mark.parametrize("law", SKEWED)
def test_neither_violated_nor_certified_when_the_mean_is_the_bound(law):
    rng = np.random.default_rng(1)
    judged = [
        MEAN_AT_MOST.judge(evidence(SKEWED[law](rng, 100), 1, 0, 100), ALPHA) for _ in range(500)
    ]
    assert at_most([each.verdict == "violated" for each in judged], ALPHA)
    assert at_most([each.certified for each in judged], 1.5 * ALPHA)


def test_students_holds_is_calibrated_without_skew_and_uncertified_with_it():
    rng = np.random.default_rng(2)
    normal = [verdict(MEAN_AT_MOST, rng.normal(size=20), 0) == "holds" for _ in range(2000)]
    assert at_most(normal, ALPHA / 2)
    no_disaster_yet = MEAN_AT_MOST.judge(evidence(np.zeros(100), 1, 0, 100), ALPHA)
    assert (no_disaster_yet.verdict, no_disaster_yet.certified) == ("holds", False)


def test_false_alarms_are_shared_among_horizons_and_comparators():
    rng = np.random.default_rng(3)
    alarms = [
        verdict(MEAN_AT_MOST, rng.normal(size=(30, 10, 10)), 0, alpha=0.05) == "violated"
        for _ in range(300)
    ]
    assert at_most(alarms, 0.05)


def test_means_on_either_side_are_told_apart():
    samples = np.random.default_rng(4).uniform(4, 6, 100)
    assert verdict(MEAN_AT_MOST, samples, 8, 0, 10) == "holds"
    assert verdict(MEAN_AT_MOST, samples, 4, 0, 10) == "violated"
    assert verdict(MEAN_AT_LEAST, samples, 4, 0, 10) == "holds"
    assert verdict(MEAN_AT_LEAST, samples, 6, 0, 10) == "violated"
    assert verdict(MEAN_AT_MOST, samples, 11, 0, 10, vacuous=True) == "vacuous"


def test_a_violation_at_an_early_horizon_counts():
    assert verdict(MEAN_AT_MOST, np.ones((50, 3)), np.array([0.5, 2, 3]), 0, 9) == "violated"


def test_pseudo_regret_is_a_maximum_of_means():
    one_or_the_other = np.tile([[1.0, -1], [-1, 1]], (200, 1))[:, None, :]
    assert verdict(MEAN_AT_MOST, one_or_the_other, 0.5, -1, 1) == "holds"
    assert verdict(MEAN_AT_MOST, one_or_the_other.max(axis=2), 0.5, -1, 1) == "violated"


def test_the_advised_number_of_runs_settles_it():
    samples = np.tile([0.0, 2.0], 10)
    judgement = MEAN_AT_MOST.judge(evidence(samples, 1.2, 0, 2), ALPHA)
    assert judgement.verdict == "inconclusive"
    advised = int(1.05 * judgement.runs_needed)
    assert verdict(MEAN_AT_MOST, np.tile([0.0, 2.0], advised // 2), 1.2, 0, 2) == "holds"
    assert verdict(MEAN_AT_MOST, np.tile([0.0, 2.0], advised // 4), 1.2, 0, 2) == "inconclusive"


@pytest.mark.parametrize("hits", [0, 3, 40])
def test_the_binomial_interval_is_clopper_and_pearsons(hits):
    exact = stats.binomtest(hits, 40).proportion_ci(0.999)
    assert binomial_interval(np.array(float(hits)), 40, 0.0005) == pytest.approx(tuple(exact))


def test_tails_are_judged_by_frequency():
    test, rng = WithProbability(lambda _: 0.05), np.random.default_rng(5)
    assert verdict(test, np.zeros(200), 0.5) == "holds"
    assert verdict(test, np.zeros(100), 0.5) == "inconclusive"  # 0.95^100 is over 0.0005.
    assert verdict(test, np.arange(200) < 40, 0.5) == "violated"
    on_the_edge = [verdict(test, rng.random(200) < 0.05, 0.5, alpha=0.02) for _ in range(300)]
    assert at_most([each == "violated" for each in on_the_edge], 0.02)


def test_one_run_breaks_a_pathwise_claim_but_rounding_does_not():
    assert verdict(EVERY_RUN_AT_MOST, [0, 1 + 1e-12, 1] * 11, 1) == "holds"
    assert verdict(EVERY_RUN_AT_MOST, [0, 1 + 1e-6, 1], 1) == "violated"
    assert verdict(EVERY_RUN_EQUAL, [1, 1 - 1e-12] * 16, 1) == "holds"
    assert verdict(EVERY_RUN_EQUAL, [1, 1 - 1e-6], 1) == "violated"


@pytest.mark.parametrize(("exponent", "expected"), [(0.5, "consistent"), (0.7, "inconsistent")])
def test_a_rate_is_fitted_whatever_its_constant(exponent, expected):
    x = np.geomspace(100, 10_000, 7)
    samples = 30 * x**exponent * np.random.default_rng(6).uniform(0.8, 1.2, (100, 7))
    judgement = Rate("exponent", True, allowance=0.05).judge(evidence(samples, x**0.5, x=x), ALPHA)
    assert judgement.verdict == expected
    assert judgement.headline.low < exponent < judgement.headline.high
    assert judgement.headline.bound == pytest.approx(0.5)


@pytest.mark.parametrize(("information", "expected"), [(3, "holds"), (0.1, "violated")])
def test_a_mean_against_the_divergence_of_two_others(information, expected):
    samples = np.tile([information, 0.9, 0.1], (300, 1, 1))  # kl(0.9, 0.1) = 1.76
    assert verdict(MEAN_AT_LEAST_DIVERGENCE, samples, 0, 0, np.array([3, 1, 1])) == expected


def test_holds_allows_for_a_long_tail_on_the_side_of_the_bound():
    samples = np.random.default_rng(7).exponential(size=50)
    reach = 1.05 * stats.t.ppf(1 - ALPHA / 2, 49) * stats.sem(samples)
    assert verdict(MEAN_AT_MOST, samples, samples.mean() + reach) == "inconclusive"
    assert verdict(MEAN_AT_LEAST, samples, samples.mean() - reach) == "holds"
    assert verdict(MEAN_AT_LEAST, -samples, -samples.mean() - reach) == "inconclusive"
