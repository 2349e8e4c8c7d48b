"""Draws the pictures that the record of a geometric result holds."""

import numpy as np
from matplotlib.axes import Axes

from bandits.engine.records.marked import restored
from bandits.engine.records.record import Record, theorem_of
from bandits.engine.records.schema import MarkEntry, PictureEntry
from bandits.engine.user_io.formatting import plain
from bandits.engine.verdicts.evidence import FLAGGED
from bandits.figures import style
from bandits.figures.palette import BLUE, GREEN, GREY, ORANGE
from bandits.figures.typeset import for_matplotlib

_TONES = {"blue": BLUE, "orange": ORANGE, "green": GREEN, "grey": GREY, "black": style.INK}
_DASHES = {"line": "-", "dashed": (0, (4, 1.5)), "dotted": (0, (1, 1.2))}
_SIDES = {
    "above": ((0, 1), "center", "bottom"),
    "below": ((0, -1), "center", "top"),
    "left": ((-1, 0), "right", "center"),
    "right": ((1, 0), "left", "center"),
}


def pictures(record: Record) -> list[PictureEntry]:
    """They show the true statement, so they would mislead beside a control or a failure."""
    failed = any(r["decisive"] and r["verdict"] in (*FLAGGED, None) for r in record["results"])
    shown = record["kind"] == "verify" and not (failed or record["control"] or record["as_printed"])
    return theorem_of(record).get("pictures", [])[:2] if shown else []


def draw(axes: Axes, picture: PictureEntry, size: float, record: Record) -> None:
    """`size` is that of its labels, in points. Lines and dots grow with it."""
    for mark in picture["marks"]:
        _draw_mark(axes, mark, size, record)
    left, right, bottom, top = picture["window"]
    axes.set(xlim=(left, right), ylim=(bottom, top))
    if picture["x_label"]:
        style.format_axes(axes, 0.92 * size)
        axes.grid(False)
        axes.set_xlabel(style.literal(picture["x_label"], 40), size=size, color=style.FAINT)
    else:
        axes.set_aspect("equal")
        axes.set_axis_off()


def _draw_mark(axes: Axes, mark: MarkEntry, size: float, record: Record) -> None:
    points, colour, thick = np.array(mark["points"]), _TONES[mark["tone"]], size / 6
    match mark["kind"]:
        case "region":
            axes.fill(*points.T, color=colour, alpha=0.18, linewidth=0)
        case "dots":
            axes.plot(*points.T, "o", color=colour, markersize=0.55 * size, zorder=4)
        case "arrow":
            head = {"arrowstyle": "-|>", "color": colour, "lw": thick, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", points[-1], points[0], arrowprops=head, size=1.2 * size)
        case "label":
            (dx, dy), across, up = _SIDES[mark["side"]]
            words = for_matplotlib(restored(theorem_of(record), plain(mark["text"], 60)))
            offset = (0.5 * size * dx, 0.4 * size * dy)
            label = axes.annotate(words, points[0], offset, textcoords="offset points")
            label.set(ha=across, va=up, size=size, color=style.text_colour(colour))
        case kind:
            thick *= 0.6 if mark["tone"] == "grey" else 1
            axes.plot(*points.T, color=colour, linewidth=thick, linestyle=_DASHES[kind])
