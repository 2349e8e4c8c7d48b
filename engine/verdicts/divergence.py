"""Claims E[X] ≥ kl(E[P], E[Q]), the shape of a change-of-measure lower bound.

The right side is not an expectation, so there is no per-run difference to judge. Each of the
three means gets its own interval, and the claim is judged over the whole box that they span.
"""

from dataclasses import dataclass

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics.intervals import TAIL, SampleMean
from bandits.engine.numerics.probability import kl
from bandits.engine.verdicts import betting
from bandits.engine.verdicts.evidence import Estimates, Evidence, Flags, Judgement, Verdict


@dataclass(frozen=True)
class MeanAtLeastDivergence:
    """The trial's three columns are X, P and Q, each with finite limits."""

    kind = "mean"
    at_most = False

    def judge(self, evidence: Evidence, alpha: float) -> Judgement:
        runs, points, _ = evidence.samples.shape
        sampled = SampleMean.of(evidence.samples)
        mean, stderr = sampled.value, sampled.stderr
        low = np.maximum(sampled.low(TAIL / 3), evidence.low)
        high = np.minimum(sampled.high(TAIL / 3), evidence.high)
        bound = _largest_divergence(mean, mean)
        curve = Estimates(mean[:, 0], stderr[:, 0], low[:, 0], high[:, 0], bound)

        kept = _kept(low, high) & (runs > 1)
        broken = np.zeros(points, dtype=bool)
        if runs > 1 and not kept.all():
            sure_low, sure_high = _sure_box(evidence, alpha / points)
            broken = sure_high[:, 0] < _least_divergence(sure_low, sure_high)
        verdict = evidence.verdict(broken, kept)
        certified, needed = verdict == Verdict.VIOLATED, np.inf
        if verdict == Verdict.HOLDS:
            certified = bool(_kept(*_sure_box(evidence, TAIL)).all())
        elif verdict == Verdict.INCONCLUSIVE:
            needed = runs * _growth_needed(sampled)
        headline = curve.at(evidence.headline)
        return Judgement(verdict, certified, headline, curve, broken, runs_needed=needed)


def _sure_box(evidence: Evidence, alpha: float) -> tuple[Floats, Floats]:
    """Distribution-free intervals, all six ends of which hold with probability 1 - alpha."""
    low = betting.lower_bound(evidence.samples, evidence.low, alpha / 6)
    return low, -betting.lower_bound(-evidence.samples, -evidence.high, alpha / 6)


def _kept(low: Floats, high: Floats) -> Flags:
    return low[:, 0] >= _largest_divergence(low, high)


def _growth_needed(mean: SampleMean) -> float:
    """By what factor the runs must grow for the box to shrink to one side of the claim."""
    for factor in 2.0 ** np.arange(1, 24):
        later = mean._replace(stderr=mean.stderr / factor**0.5, runs=int(mean.runs * factor))
        low, high = later.low(TAIL / 3), later.high(TAIL / 3)
        low, high = np.maximum(low, 0), np.minimum(high, [np.inf, 1, 1])
        if _kept(low, high).all() or (high[:, 0] < _least_divergence(low, high)).any():
            return float(factor)
    return np.inf


def _largest_divergence(low: Floats, high: Floats) -> Floats:
    """kl grows as its arguments part, so it is largest at one of two corners."""
    return np.array([max(kl(a[1], b[2]), kl(b[1], a[2])) for a, b in zip(low, high, strict=True)])


def _least_divergence(low: Floats, high: Floats) -> Floats:
    return np.array(
        [
            kl(a[1], b[2]) if a[1] > b[2] else kl(b[1], a[2]) if b[1] < a[2] else 0.0
            for a, b in zip(low, high, strict=True)
        ]
    )


MEAN_AT_LEAST_DIVERGENCE = MeanAtLeastDivergence()
