"""Classical confidence intervals. SciPy is imported on use, to keep `list` and `show` quick."""

from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats

CONFIDENCE = 0.999  # Of every interval that is shown.
TAIL = (1 - CONFIDENCE) / 2
# By these, skewness may multiply the runs needed. It widens an interval about 4 times at most.
_FACTORS = np.geomspace(1, 16, 17)


def mean_and_stderr(samples: Floats) -> tuple[Floats, Floats]:
    """Over the first axis. One run has no standard error, and identical runs have exactly 0."""
    deviations = samples - samples[0]
    mean = samples[0] + deviations.mean(axis=0)
    if len(samples) == 1:
        return mean, np.full_like(mean, np.nan)
    return mean, deviations.std(axis=0, ddof=1) / np.sqrt(len(samples))


def student_quantile(runs: int, tail: float) -> float:
    """How many standard errors leave this much probability on one side."""
    from scipy.special import stdtrit

    return -float(stdtrit(runs - 1, tail)) if runs > 1 else np.nan


class SampleMean(NamedTuple):
    """A mean of independent runs, with Student's interval widened on the side of the long tail.

    Skewed runs that miss the tail give both a low mean and a low standard error. Hall's cubic
    transformation of Student's statistic removes that effect to first order.
    """

    value: Floats
    stderr: Floats
    skewness: Floats
    runs: int

    @staticmethod
    def of(samples: Floats) -> "SampleMean":
        """Over the first axis."""
        mean, stderr = mean_and_stderr(samples)
        with np.errstate(all="ignore"):
            scores = (samples - mean) / (stderr * np.sqrt(len(samples) - 1))
            skewness = np.where(stderr > 0, (scores * scores * scores).mean(axis=0), 0.0)
        return SampleMean(mean, stderr, skewness, len(samples))

    def low(self, tail: float) -> Floats:
        """The true mean is below this with probability about `tail`."""
        quantile = student_quantile(self.runs, tail)
        return self.value - self.stderr * _corrected(quantile, -self.skewness, self.runs)

    def high(self, tail: float) -> Floats:
        quantile = student_quantile(self.runs, tail)
        return self.value + self.stderr * _corrected(quantile, self.skewness, self.runs)

    def runs_to_exceed(self, bound: Floats | float, tail: float) -> Floats:
        """Roughly how many runs like these would lift `low` above the bound."""
        quantile, margin = student_quantile(1000, tail), np.maximum(self.value - bound, 1e-30)
        unskewed = np.maximum(self.runs * (quantile * self.stderr / margin) ** 2, 1)
        corrected = _corrected(quantile, -self.skewness[..., None], unskewed[..., None] * _FACTORS)
        enough = corrected**2 <= quantile**2 * _FACTORS
        needed = unskewed * np.where(enough, _FACTORS, _FACTORS[-1]).min(axis=-1)
        return np.where(self.value > bound, needed, np.inf)


def _corrected(quantile: float, skewness: Floats, runs: Floats | int) -> Floats:
    """The T at which T - aT² + a²T³/3 - a/2 reaches the quantile, with a = skewness/(3√runs).

    Two limits keep it cautious: a is at least 0, so that no end is nearer than Student's, and at
    most where T peaks, so that more skewness never shortens the interval.
    """
    a = np.clip(skewness / (3 * np.sqrt(runs)), 0, 3 / (8 * max(quantile, 1)))
    root = np.cbrt(1 - 3 * a * (quantile + a / 2))
    return np.asarray(np.where(a > 0, 3 * (quantile + a / 2) / (1 + root + root**2), quantile))


def binomial_interval(hits: Floats, runs: int, tail: float) -> tuple[Floats, Floats]:
    """The exact (Clopper-Pearson) interval for a probability, missing by `tail` on each side."""
    from scipy.special import betaincinv

    low = betaincinv(np.maximum(hits, 1), runs - hits + 1, tail)
    high = 1 - betaincinv(np.maximum(runs - hits, 1), hits + 1, tail)
    return np.where(hits > 0, low, 0.0), np.where(hits < runs, high, 1.0)
