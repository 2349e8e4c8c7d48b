"""Where a demo's runs are on the wrong side of its bound, in words. It is no verdict."""

from typing import NamedTuple

import numpy as np

from bandits.demo.background_runs import Curves
from bandits.demo.recording import Recording
from bandits.demo.scene import brief
from bandits.engine.user_io.formatting import count, number
from bandits.engine.verdicts.paths import EveryRun

_ADVICE = "Try another scenario, or more rounds."


class Breach(NamedTuple):
    frame: int
    value: float  # Of the curve that the claim is about.
    bound: float


def breach(recording: Recording, curves: Curves) -> Breach | None:
    """At the last frame, unless the claim is broken far more plainly at another."""
    test, values, bound = recording.check.claim.test, curves.mean, curves.bound
    if curves.rate:
        fitted, _, allowed = curves.rate
        broken = fitted > allowed if test.at_most else fitted < allowed
        return Breach(len(values) - 1, values[-1], bound[-1]) if broken else None
    if isinstance(test, EveryRun):
        values = curves.watched
        bound = bound if curves.watched_bound is None else curves.watched_bound
    elif curves.quantile is not None:
        values = curves.quantile
    beyond = recording.beyond(values, bound)
    if not beyond.any():
        return None
    excess = np.where(beyond, abs(values - bound), 0)
    frame = len(values) - 1 if 2 * excess[-1] >= excess.max() else int(excess.argmax())
    return Breach(frame, values[frame], bound[frame])


def in_words(recording: Recording, curves: Curves) -> str:
    test, found = recording.check.claim.test, breach(recording, curves)
    if curves.rate:
        fitted, stated = (f"{value:z.2f}".replace("-", "−") for value in curves.rate[:2])
        if np.isnan(curves.rate[0]):
            return "No rate can be fitted here."
        if test.kind == "exponent":
            growth = f"Its mean goes like n^{fitted}, and the claim is n^{stated}."
        else:
            growth = f"Its mean gains {fitted} per unit of ln n, and the claim is {stated}."
        return growth if found else f"{growth} That is too close to break it."
    subject = "Its mean" if curves.quantile is None else "Its 1 − δ quantile"
    if isinstance(test, EveryRun) or curves.runs == 1:
        subject = "It" if recording.check.claim.quantity.exact else "This run"
    if not found:
        return f"{subject} stays within the bound{_exceptions(recording, curves)}. {_ADVICE}"
    side = "over" if found.value > found.bound else "under"
    when = f"reaches {number(found.value)} at {recording.unit} {brief(recording.x[found.frame])}"
    if found.frame == len(recording.x) - 1:
        when = f"ends at {number(found.value)}"
    sentence = f"{subject} {when}, {side} the bound of {number(found.bound)}."
    failing = curves.beyond[:, found.frame]
    if curves.runs == 1 or not failing.any():
        return sentence
    if failing.all():
        return f"{sentence} All {count(curves.runs)} runs are {side} it."
    share = f"It is crossed in {count(int(failing.sum()))} of {count(curves.runs)} runs"
    return f"{sentence} {share}{', one of which is shown' if failing[recording.index] else ''}."


def _exceptions(recording: Recording, curves: Curves) -> str:
    """The run on the screen may be far beyond a bound that the mean keeps."""
    crossing = np.asarray(curves.beyond.any(axis=1))
    if not crossing.any():
        return " here"
    shown = ", including the one shown" if crossing[recording.index] else ""
    return (
        f", but it is crossed in {count(int(crossing.sum()))} of {count(curves.runs)} runs{shown}"
    )
