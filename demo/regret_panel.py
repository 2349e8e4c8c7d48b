"""The regret panel: one thin run, the mean of many, and the bound with where it applies."""

from math import ceil, floor, log10

import numpy as np

from bandits.demo.background_runs import Curves
from bandits.demo.recording import BoundScope, Recording
from bandits.demo.scene import AxesSpec, Brush, Layer, Panel, points
from bandits.engine.compiled import Floats
from bandits.engine.records.result_text import is_rate
from bandits.engine.user_io.formatting import count, number
from bandits.figures.palette import BLACK, BLUE, GREY, ORANGE, PINK, RED

WATCHED = Brush("line", ORANGE, "this run", 1.3)
MEAN = Brush("line", BLUE, "mean of all runs", 3.2)
SPREAD = Brush("area", BLUE, "middle 90%", alpha=0.14)
QUANTILE = Brush("line", PINK, "1 − δ quantile", 2.4, "-.")
_RATES = {"slope": "limiting slope", "exponent": "stated rate"}
_MEANINGS = {
    "mean": "The bound is on the mean, so a single run may cross it.",
    "tail": "A fraction δ of the runs may cross the bound.",
    "slope": "The claim is about the mean's slope for large n, so the lines may cross.",
    "exponent": "The claim is about the slope of the mean, and not its height.",
    "exact": "The value is computed exactly, with no random runs.",
}
_FAR_ABOVE = 3  # A control's run may leave the panel at this many times the mean.
_TOO_LOOSE = 15  # A bound this many times the regret would flatten it, on a linear scale.


def panel(recording: Recording, curves: Curves, frame: int, breaking: bool = False) -> Panel:
    """For a negative control, `breaking` picks the axes on which its failure shows best."""
    axes, x = _axes(recording, curves, breaking), recording.x[: frame + 1]

    def so_far(values: Floats) -> Floats:
        shown = values[: frame + 1]
        return points(x, np.maximum(shown, axes.y[0] / 2) if axes.log_y else shown)

    layers = []
    if recording.scope is BoundScope.EACH_INSTANCE:
        layers.append(Layer(Brush("dots", ORANGE, "each instance", 8, "o"), so_far(curves.watched)))
    elif recording.check.claim.quantity.exact:
        layers.append(Layer(MEAN._replace(label="exact value"), so_far(curves.watched)))
    else:
        drawn = len(x) if curves.runs > 1 else 0  # Empty layers keep their place in the legend.
        outline = np.vstack([so_far(curves.low), so_far(curves.high)[::-1]])
        layers.append(Layer(SPREAD, [outline] if curves.runs > 1 else []))
        layers.append(Layer(MEAN, so_far(curves.mean)[:drawn]))
        if curves.quantile is not None:
            layers.append(Layer(QUANTILE, so_far(curves.quantile)[:drawn]))
        layers.append(Layer(WATCHED, so_far(curves.watched)))
        layers.append(Layer(Brush("dots", ORANGE, "", 6, "o"), so_far(curves.watched)[-1:]))
    return Panel(axes, [*layers, *_bound_layers(recording, curves, axes, frame)])


def readout(recording: Recording, curves: Curves, frame: int) -> str:
    check, at_the_end = recording.check, recording.scope is BoundScope.AT_THE_END
    bound = number(curves.bound[-1 if at_the_end else frame])
    if recording.scope is BoundScope.EACH_INSTANCE or check.claim.quantity.exact:
        return f"value: {number(curves.watched[frame])} · bound: {bound}"
    mean = f"mean of {count(curves.runs)} runs: {number(curves.mean[frame])} · "
    mean = mean if curves.runs > 1 else ""
    if curves.rate and check.claim.test.kind == "exponent":
        fitted, stated, _ = curves.rate
        return f"{mean}fitted exponent: {number(fitted, 2)} · claimed: {number(stated, 2)}"
    name = "formula" if check.unmet or is_rate(check.claim.test.kind) else "bound"
    watched = f"this run: {number(curves.watched[frame])}"
    if curves.watched_bound is not None and not at_the_end:
        return f"{mean}{watched} · its {name}: {number(curves.watched_bound[frame])}"
    return f"{watched} · {mean}{name}{' at n' if at_the_end else ''}: {bound}"


def meaning(recording: Recording) -> str:
    claim = recording.check.claim
    if recording.check.unmet:
        return "An assumption is broken, so the grey formula is no longer a bound."
    if recording.scope is BoundScope.EACH_INSTANCE:
        return "Each dot is one random set of actions. The claim is about every one."
    subject = _MEANINGS.get(claim.test.kind, "The bound holds in every single run.")
    if claim.test.kind not in _MEANINGS and claim.bound.random_term:
        subject = "Each run has its own bound. Compare the two thin lines."
    if recording.scope is BoundScope.AT_THE_END:
        return f"The algorithm is tuned for n rounds, so the bound is for round n only. {subject}"
    if recording.scope is BoundScope.SEPARATELY:
        return f"Each point is a separate game of that many rounds. {subject}"
    return subject


def _bound_layers(recording: Recording, curves: Curves, axes: AxesSpec, frame: int) -> list[Layer]:
    test, x = recording.check.claim.test, recording.x
    name = _RATES.get(test.kind, "bound" if test.at_most else "lower bound")
    colour, name = (GREY, "formula") if recording.check.unmet else (BLACK, name)
    if recording.scope is BoundScope.AT_THE_END:
        level = curves.bound[-1]
        return [
            Layer(Brush("line", GREY, "", 1, ":"), points(axes.x, level)),
            Layer(Brush("dots", colour, f"{name}, at n only", 11, "D"), points(x[-1], level)),
        ]
    if curves.watched_bound is None:
        return [Layer(Brush("line", colour, name, 2.4, "--"), points(x, curves.bound))]
    mean, own = (points(x, line)[: frame + 1] for line in (curves.bound, curves.watched_bound))
    return [
        Layer(Brush("line", colour, f"mean {name}", 2.4, "--"), mean),
        Layer(Brush("line", RED, f"this run's {name}", 1.3, "--"), own),
    ]


def _axes(recording: Recording, curves: Curves, breaking: bool) -> AxesSpec:
    claim, first, last = recording.check.claim, float(recording.x[0]), float(recording.x[-1])
    measured = _finite(curves.watched, curves.mean, curves.low, curves.high, curves.quantile)
    bound = _finite(curves.bound, curves.watched_bound)
    low, high = min(measured.min(), 0), max(measured.max(), bound.max())
    loose = bound.max() > _TOO_LOOSE * measured.max()
    log_y = bool(claim.scale == "log-log" or loose) and bool(curves.mean[-1] > 0)
    log_x = claim.scale != "linear" and last > first
    # A log scale would hide an excess of a fifth, and so would one run that is far above the rest.
    if breaking and not curves.rate:
        log_y, log_x = False, log_x and claim.scale == "log-x"
        if claim.test.kind == "mean" and claim.test.at_most and curves.mean.max() > 0:
            high = min(high, _FAR_ABOVE * max(bound[-1], curves.mean.max()))
    if log_y:
        positive = curves.mean[curves.mean > 0]
        least = max(positive.min(), curves.mean[-1] / (1e5 if log_x else 100))
        least = min(least, bound[bound > 0].max(initial=0) or least)
        y = 10.0 ** floor(log10(least)), _round_up(1.5 * high)
    else:
        top = _round_up(1.04 * high) or (0.0 if low else 1.0)
        y = min(-_round_up(-low), -0.02 * top), top
    x = (first, last * (last / first) ** 0.03) if log_x else (0.0, 1.03 * last)
    title = claim.quantity.name
    return AxesSpec(title, x, y, recording.unit, log_x=log_x, log_y=log_y, legend_line=False)


def _finite(*curves: Floats | None) -> Floats:
    values = np.concatenate([[0.0], *(curve for curve in curves if curve is not None)])
    return np.asarray(values[np.abs(values) < 1e200])


def _round_up(value: float) -> float:
    """To a round number, so that the axes stay still while more runs arrive."""
    if value <= 1e-200:
        return 0.0
    unit = 10.0 ** floor(log10(value))
    step = unit / 4 if value < 3 * unit else unit
    return ceil(value / step) * step
