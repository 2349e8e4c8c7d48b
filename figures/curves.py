"""How a result's curves are read for drawing, the same in a full figure and on a slide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bandits.engine.compiled import Floats
from bandits.engine.records.record import Result
from bandits.figures import style

LEAST_DRAWN = 1e-200  # A smaller bound counts as 0, as ratios and log axes would overflow.
_FAR_APART = 40  # At this ratio, the smaller curve is flat along a linear axis.


def floats(values: Sequence[float | None]) -> Floats:
    return np.array(values, dtype=float)


def bound_of(result: Result) -> Floats:
    """Where only its growth is claimed, it is moved to meet the estimate where the fit starts."""
    x, estimate, bound = (floats(result["curves"][name]) for name in ("x", "estimate", "bound"))
    bound[np.abs(bound) < LEAST_DRAWN] = 0
    start = np.abs(x - result["details"].get("fitted_from", 0)).argmin()
    if result["test"] == "exponent" and bound[start] > 0:
        bound *= estimate[start] / bound[start]
    return bound


def same_bound(one: Result, other: Result) -> bool:
    """Wherever both were measured. A bound that is itself estimated differs by player."""
    theirs = dict(zip(other["curves"]["x"], bound_of(other), strict=True))
    pairs = zip(one["curves"]["x"], bound_of(one), strict=True)
    ours, same = np.reshape([(value, theirs[x]) for x, value in pairs if x in theirs], (-1, 2)).T
    return one["formula"] == other["formula"] and np.allclose(ours, same, atol=0, equal_nan=True)


def never_seen(result: Result) -> bool:
    """Whether it measures the chance of an event that no run met."""
    curves = result["curves"]
    return not any(curves["estimate"]) and all(curves["high"]) and result["relation"] == "<="


def shows_not_learning(result: Result) -> bool:
    known = [value for value in result["curves"].get("not_learning", ()) if value is not None]
    return len(known) > 1 and max(known) > 0 and result["test"] != "exponent"


def y_label(result: Result) -> str:
    quantile = f", {1 - result['details']['delta']:g} quantile" if result["test"] == "tail" else ""
    return str(result["quantity"] + quantile)


def shade_failure(axes: Axes, result: Result) -> None:
    curves, colour = result["curves"], style.verdict_colour(result["verdict"], result["decisive"])
    if any(curves["broken"]):
        look: dict[str, Any] = {
            "facecolor": (colour, 0.15),
            "edgecolor": (colour, 0.6),
            "linewidth": 0,
        }
        sides = bound_of(result), floats(curves["estimate"])
        axes.fill_between(curves["x"], *sides, curves["broken"], hatch="//", **look)


def use_log_y(axes: Axes) -> None:
    """What is not positive runs off the bottom. To mask it would tear a band's outline."""
    axes.set_yscale("log", nonpositive="clip")


def set_scales(axes: Axes, results: Sequence[Result]) -> None:
    """Call this once the estimates and bounds are drawn."""
    first = results[0]["curves"]
    if first["scale"] != "linear" and min(first["x"]) > 0:
        axes.set_xscale("log")
    unseen = all(map(never_seen, results))
    heights = [floats(result["curves"]["high" if unseen else "estimate"]) for result in results]
    ratios = [r["ratio"] or 1 for r in results if r["test"] != "slope"]
    apart = ratios and all(ratio > _FAR_APART or 0 < ratio < 1 / _FAR_APART for ratio in ratios)
    wanted = first["scale"] == "log-log" or unseen or apart
    if not (wanted and all((each > 0).any() for each in heights)):
        axes.update_datalim([(first["x"][0], 0)])
        axes.margins(x=0.02, y=0.06)
        return
    use_log_y(axes)
    axes.margins(x=0.02, y=0.06)
    least = min(each[each > 0].min() for each in heights)
    # A bound that starts at 0 would take up all the room, but a lower bound's end must show.
    ends = [end for r in results if (end := bound_of(r)[-1]) > 0]
    floor = min([least / 1000, *(end / 2 for end in ends)])
    if axes.get_ylim()[0] < floor:
        axes.set_ylim(floor, 2 * axes.dataLim.ymax)
    elif unseen:
        axes.set_ylim(bottom=min(least / 4, axes.get_ylim()[0]))


def make_room_for_not_learning(axes: Axes, result: Result) -> None:
    """It is often far above the bound, and then runs off the panel."""
    bottom, top = axes.get_ylim()
    highest = 1.06 * np.nanmax(floats(result["curves"]["not_learning"]))
    axes.set_ylim(bottom, highest if top < highest < 2 * top else top)
