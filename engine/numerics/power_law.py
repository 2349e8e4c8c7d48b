"""Fits y = c·x^exponent to independent estimates."""

from math import exp, isfinite

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics.intervals import TAIL, student_quantile
from bandits.engine.records.schema import FitEntry

_FEWEST_POINTS = 3
ROUGH = 0.15  # A point this far from a power law, relatively, does not follow it.


def power_laws(x: Floats, y: Floats, stderr: Floats, bound: Floats, runs: int) -> list[FitEntry]:
    """One fit, or one on each side of a clear bend. Only positive values have a log."""
    kept = (x > 0) & (y > 0)
    x, y, stderr, bound = x[kept], y[kept], stderr[kept], bound[kept]
    parts = _stretches(x, y, stderr) if len(x) > 1 else []
    return [_fit(x[part], y[part], stderr[part], bound[part], runs) for part in parts]


def _stretches(x: Floats, y: Floats, stderr: Floats) -> list[slice]:
    """Split in two if one line misses by more than the noise, and two halve its residuals."""

    def misses(part: slice) -> Floats:
        u, v = (np.log(each[part]) - np.log(each[part]).mean() for each in (x, y))
        return np.asarray(v - u * (u @ v) / (u @ u))

    def cost(parts: list[slice]) -> float:
        return sum(float(misses(part) @ misses(part)) for part in parts)

    whole = [slice(None)]
    bends = range(_FEWEST_POINTS - 1, len(x) - _FEWEST_POINTS + 1)
    halves = min(([slice(at + 1), slice(at, None)] for at in bends), key=cost, default=None)
    if not halves or (np.abs(misses(whole[0])) < np.fmax(ROUGH, 3 * stderr / y)).all():
        return whole
    return halves if 4 * cost(halves) < cost(whole) else whole


def _fit(x: Floats, y: Floats, stderr: Floats, bound: Floats, runs: int) -> FitEntry:
    """Least squares on the logarithms, with equal weights, so that the noise does not move the
    exponent that is being estimated. The interval covers that noise, by the delta method.
    """
    centred = np.log(x) - np.log(x).mean()
    weights = centred / (centred @ centred)
    exponent = float(weights @ np.log(y))
    half_width = student_quantile(runs, TAIL) * float(np.linalg.norm(weights * stderr / y))
    line = np.log(y).mean() + exponent * centred
    return {
        "from": float(x[0]),
        "to": float(x[-1]),
        "ends": [exp(line[0]), exp(line[-1])],
        "exponent": exponent,
        "low": exponent - half_width if isfinite(half_width) else None,
        "high": exponent + half_width if isfinite(half_width) else None,
        "bound_exponent": float(weights @ np.log(bound)) if (bound > 0).all() else None,
        "misfit": float(np.abs(y / np.exp(line) - 1).max()),
    }
