"""The slide of a comparison: who ends lowest, and whether the runs can tell."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.record import Record, Result
from bandits.figures import style
from bandits.figures.curves import ResultCurves
from bandits.figures.palette import GREY
from bandits.figures.slides import wording
from bandits.figures.slides.chart import Chart, Curve
from bandits.figures.slides.page import Page
from bandits.figures.style import Pen

_MOST_NAMED = 6
_MOST_LABELS = 8
_HEADROOM = 3  # A bound further above the curves than this would flatten them.


def draw(record: Record) -> Figure:
    results = record["results"]
    ranked = sorted(results, key=lambda r: np.inf if r["estimate"] is None else r["estimate"])
    page = Page("Comparison", _message(ranked), "", style.INK, flagged=False)
    page.add_instance(spelled_out(results[0]))
    named = [r for r in results if r in (*ranked[: _MOST_NAMED - 1], ranked[-1])]
    others = [ResultCurves(result) for result in results if result not in named]
    drawn = [Curve(own.x, own.estimate, Pen(GREY, "-"), thickness=1.2) for own in others]
    notes = [wording.evidence(results[0]), f"{len(drawn)} more are in grey." if drawn else ""]
    top = max(result["high"] or result["estimate"] or 0 for result in results)
    room, off_scale = _MOST_LABELS - len(named), []
    for position, result in enumerate(named):
        own, pen = ResultCurves(result), style.player_pen(position)._replace(marker="")
        name, end = wording.name(result), wording.value(result["estimate"])
        drawn.append(Curve(own.x, own.estimate, pen, name, end, own.band))
        if result["bound"] is None:
            continue
        bound = wording.value(result["bound"])
        if result["bound"] <= _HEADROOM * top and (room := room - 1) >= 0:
            line = Pen(pen.color, (0, (6, 2, 1, 2)))
            drawn.append(Curve(own.x, own.bound, line, f"{name}'s bound", bound, None, 2))
        else:
            off_scale.append(f"{bound} for {name}")
    notes.append(f"Bounds not drawn: {', '.join(off_scale)}." if off_scale else "")
    page.add_below(" ".join(notes))
    first = ResultCurves(results[0])
    chart = Chart(page, drawn, first.x_label, first.y_label)
    chart.axes.update_datalim([(0, 0)])
    chart.axes.margins(x=0.02, y=0.05)
    chart.finish()
    return page.figure


def _message(ranked: Sequence[Result]) -> str:
    best, *rest = ranked
    lowest, quantity = wording.value(best["estimate"]), best["quantity"]
    rounds = f"after {wording.amount(best['horizon'] or 0)} rounds"
    if not rest:
        return f"The {quantity} of {wording.name(best)} is {lowest} {rounds}"
    first, second = wording.name(best), wording.name(rest[0])
    next_lowest, high = f"{wording.value(rest[0]['estimate'])} for {second}", best["high"]
    if high is None or any(each["low"] is None or high >= each["low"] for each in rest):
        return f"No clear winner {rounds}: {lowest} for {first}, and {next_lowest}"
    return f"{first} has the lowest {quantity} {rounds}: {lowest}, against {next_lowest}"
