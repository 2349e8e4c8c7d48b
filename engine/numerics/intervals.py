"""Classical confidence intervals. SciPy is imported on use, to keep `list` and `show` quick."""

from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats

CONFIDENCE = 0.999  # Of every interval that is shown.
TAIL = (1 - CONFIDENCE) / 2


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

    Skewed runs that miss the tail give both a low mean and a low standard error.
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
        return self.value - self._margin(-self.skewness, tail)

    def high(self, tail: float) -> Floats:
        return self.value + self._margin(self.skewness, tail)

    def runs_to_exceed(self, bound: Floats | float, tail: float) -> Floats:
        """Roughly how many runs like these would lift `low` above the bound."""
        quantile, room = student_quantile(1000, tail), np.maximum(self.value - bound, 1e-30)
        spread = self.stderr * np.sqrt(self.runs) / room
        # The margin equals the room where a quadratic in √runs is 0.
        half = quantile * spread / 2
        root = half + np.sqrt(half**2 + spread * _correction(-self.skewness, quantile))
        return np.where(self.value > bound, root**2, np.inf)

    def _margin(self, skewness: Floats, tail: float) -> Floats:
        quantile = student_quantile(self.runs, tail)
        extra = _correction(skewness, quantile) / np.sqrt(self.runs)
        return np.asarray(self.stderr * (quantile + extra))


def _correction(skewness: Floats, quantile: float) -> Floats:
    """Twice the first term of the Cornish-Fisher expansion of Student's statistic, times √runs.

    Once is too little, as a sample that misses the tail understates its skewness too. It is never
    negative, so no end is nearer than Student's.
    """
    return np.maximum(skewness, 0) * (2 * quantile**2 + 1) / 3


def binomial_interval(hits: Floats, runs: int, tail: float) -> tuple[Floats, Floats]:
    """The exact (Clopper-Pearson) interval for a probability, missing by `tail` on each side."""
    from scipy.special import betaincinv

    low = betaincinv(np.maximum(hits, 1), runs - hits + 1, tail)
    high = 1 - betaincinv(np.maximum(runs - hits, 1), hits + 1, tail)
    return np.where(hits > 0, low, 0.0), np.where(hits < runs, high, 1.0)
