"""Limits and O(.) rates. No finite run proves or refutes them, so a fitted rate is compared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, cast

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.instance import Read_contra
from bandits.engine.numerics.intervals import TAIL, SampleMean
from bandits.engine.setting import Setting
from bandits.engine.user_io.formatting import count, rounded
from bandits.engine.verdicts.evidence import (
    FEWEST_RUNS,
    Estimates,
    Evidence,
    Flags,
    Judgement,
    Verdict,
)
from bandits.engine.verdicts.means import largest_mean

# Lower-order terms never make a slope this many times the stated one, plus 1 for each arm.
GROSS = 10


@dataclass(frozen=True)
class Rate(Generic[Read_contra]):
    """Fits the mean against ln n ("slope"), or its logarithm against ln n ("exponent").

    The stated rate is the same fit to the bound's own curve, so that its logarithmic factors
    count and its constant, for an exponent, does not.
    """

    kind: str
    at_most: bool
    # How far lower-order terms may move a fit at finite horizons: a fraction of the stated slope,
    # or a difference of exponents.
    allowance: float
    window: float | Callable[[float], float] = 100  # The fit runs from n / window to n.
    # The horizon from which the asymptotics can be expected to show. Before it, only a gross
    # excess of slope raises an alarm.
    settles: Callable[[Setting[Read_contra]], float] = lambda _: 0

    def judge(self, evidence: Evidence, alpha: float) -> Judgement:
        curve = largest_mean(evidence)
        inside = self._window(evidence.x, evidence.x[-1])
        fits, stated = self._fits(evidence, inside)
        headline, sign = _figures(fits, stated), 1 if self.at_most else -1
        fit, signed = headline.estimate, SampleMean.of(sign * fits)
        half_width = signed.high(TAIL) - signed.value

        threshold = stated + sign * self.allowance * (abs(stated) if self.kind == "slope" else 1)
        settles = self.settles(cast("Setting[Read_contra]", evidence.points[-1]))
        early = evidence.runs > 1 and evidence.x[-1] < settles
        # An exponent has no such limit: a sound player's regret may still be linear.
        gross = self.kind == "slope" and self.at_most and early
        alarming = GROSS * stated + evidence.points[-1]["K"] if gross else threshold
        excess, alarm = float(sign * (fit - alarming)), signed.value - signed.low(alpha)
        room = float(sign * (threshold - fit))
        verdict, note, needed = Verdict.INCONCLUSIVE, "", np.inf
        if evidence.vacuous[inside].all():
            verdict = Verdict.VACUOUS
        elif np.isnan(fit):
            note = "No rate can be fitted: that takes several horizons, with positive means."
        elif room >= half_width:
            verdict = Verdict.CONSISTENT if evidence.runs >= FEWEST_RUNS else verdict
        elif early and not (gross and excess > 0):
            when = f"before n ≈ {count(rounded(settles))}" if settles < np.inf else "here"
            note = f"The limit is not expected to show {when}."
            needed = evidence.runs * (float(half_width) / room) ** 2 if room > 0 else np.inf
        elif excess > alarm:
            verdict = Verdict.INCONSISTENT
        else:
            margin = float(alarm if excess > 0 else half_width) / max(abs(excess), 1e-30)
            needed = evidence.runs * margin**2
        details = {"threshold": threshold, "fitted_from": evidence.x[inside][0]}
        broken = inside & (verdict == Verdict.INCONSISTENT)
        windows = (self._window(evidence.x, end) for end in evidence.x)
        earlier = [_figures(*self._fits(evidence, window)) for window in windows]
        rates = Estimates(*np.array(earlier, dtype=float).T)
        return Judgement(verdict, False, headline, curve, broken, note, details, {}, rates, needed)

    def span(self, end: float) -> float:
        """The fit that ends here starts this many times earlier."""
        return self.window(end) if callable(self.window) else self.window

    def _window(self, x: Floats, end: float) -> Flags:
        return (x <= end) & (x >= end / self.span(end))

    def _fits(self, evidence: Evidence, inside: np.ndarray) -> tuple[Floats, float]:
        """Each run's share in the fitted rate, whose mean is the fit; and the stated rate."""
        samples, bound = evidence.samples[:, inside], evidence.bound[inside]
        leaders = samples.mean(axis=0).argmax(axis=1)
        values = samples[:, np.arange(len(leaders)), leaders]
        means = values.mean(axis=0)
        logarithmic = self.kind == "exponent"
        if len(means) < 3 or (logarithmic and min(means.min(), bound.min()) <= 0):
            return np.full(evidence.runs, np.nan), np.nan
        if logarithmic:  # The delta method: ln of a mean, to first order in each run.
            values, bound = np.log(means) + values / means - 1, np.log(bound)
        centred = np.log(evidence.x[inside]) - np.log(evidence.x[inside]).mean()
        weights = centred / (centred @ centred)
        return (values - values[:, :1]) @ weights, float((bound - bound[0]) @ weights)


def _figures(fits: Floats, stated: float) -> Estimates:
    fit = SampleMean.of(fits)
    return Estimates(fit.value, fit.stderr, fit.low(TAIL), fit.high(TAIL), np.asarray(stated))
