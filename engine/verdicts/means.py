"""Claims about an expectation, or about the largest of several, as pseudo-regret is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics.intervals import TAIL, SampleMean
from bandits.engine.verdicts import betting
from bandits.engine.verdicts.evidence import Estimates, Evidence, Flags, Judgement, Verdict


@dataclass(frozen=True)
class _Side:
    """Asks whether each comparator's mean is above the bound or, with signs flipped, below it."""

    samples: Floats
    bound: Floats
    floor: Floats

    @cached_property
    def _gains(self) -> Floats:
        return betting.log_gains(self.samples, self.bound, self.floor)

    @cached_property
    def _mean(self) -> SampleMean:
        return SampleMean.of(self.samples)

    def proved(self, alpha: float) -> Flags:
        return betting.is_won(self._gains, alpha)

    def shown(self, alpha: float) -> Flags:
        """Proved where the samples have a floor; by the interval where none is known."""
        by_interval = self._mean.low(alpha) > self.bound
        return np.where(np.isfinite(self.floor), self.proved(alpha), by_interval)

    def runs_to_prove(self, alpha: float) -> Floats:
        return betting.runs_to_win(self._gains, len(self.samples), alpha)

    def runs_to_show(self, alpha: float) -> Floats:
        by_betting = self.runs_to_prove(alpha)
        return np.where(np.isfinite(self.floor), by_betting, self.runs_for_interval(alpha))

    def runs_for_interval(self, alpha: float) -> Floats:
        return self._mean.runs_to_exceed(self.bound, alpha)


@dataclass(frozen=True)
class Mean:
    at_most: bool
    kind = "mean"

    def judge(self, evidence: Evidence, alpha: float) -> Judgement:
        _, points, comparators = evidence.samples.shape
        curve = largest_mean(evidence)
        # To allow for rounding, the bound is moved slightly in the claim's favour.
        leeway = evidence.tolerance if self.at_most else -evidence.tolerance
        line = (evidence.bound + leeway)[:, None]
        above = _Side(evidence.samples, line, evidence.low)
        below = _Side(-evidence.samples, -line, -evidence.high)

        # The largest mean is above the bound if any mean is, and below it only if all are.
        if self.at_most:
            share = alpha / points / comparators
            broken, proved = above.shown(share).any(axis=1), above.proved(share).any(axis=1)
            kept, sure = curve.high <= curve.bound + leeway, below.proved(TAIL).all(axis=1)
            to_break = above.runs_to_show(share).min(axis=1)
            to_keep = below.runs_for_interval(TAIL).max(axis=1)
            to_be_sure = below.runs_to_prove(TAIL).max(axis=1)
        else:
            share = alpha / points
            broken, proved = below.shown(share).all(axis=1), below.proved(share).all(axis=1)
            kept = curve.low >= curve.bound + leeway
            sure = above.proved(TAIL / comparators).any(axis=1)
            to_break = below.runs_to_show(share).max(axis=1)
            to_keep = above.runs_for_interval(TAIL / comparators).min(axis=1)
            to_be_sure = above.runs_to_prove(TAIL / comparators).min(axis=1)

        broken = np.asarray(broken) & (evidence.runs > 1)
        verdict = evidence.verdict(broken, kept)
        certified, needed = verdict == Verdict.VACUOUS, np.inf
        if verdict == Verdict.VIOLATED:
            certified = bool(proved.any())
        elif verdict == Verdict.HOLDS:
            unsure = ~(sure | evidence.vacuous)
            certified = not unsure.any()
            needed = np.inf if certified else to_be_sure[unsure].max()
        elif (unsettled := ~(kept | evidence.vacuous)).any():
            needed = min(to_break[unsettled].min(), to_keep[unsettled].max())
        headline = curve.at(evidence.headline)
        return Judgement(verdict, certified, headline, curve, broken, runs_needed=needed)


def largest_mean(evidence: Evidence) -> Estimates:
    """The largest of the comparators' means at each point, with its interval."""
    _, points, comparators = evidence.samples.shape
    mean = SampleMean.of(evidence.samples)
    # Any comparator may lead by luck, so the lower end shares its risk among them.
    low = np.maximum(mean.low(TAIL / comparators), evidence.low)
    high = np.minimum(mean.high(TAIL), evidence.high)
    shift = evidence.random_term.mean(axis=0)
    return Estimates(
        estimate=mean.value.max(axis=1) + shift,
        stderr=mean.stderr[np.arange(points), mean.value.argmax(axis=1)],
        low=low.max(axis=1) + shift,
        high=high.max(axis=1) + shift,
        bound=evidence.bound + shift,
    )


MEAN_AT_MOST = Mean(at_most=True)
MEAN_AT_LEAST = Mean(at_most=False)
