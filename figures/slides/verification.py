"""The slide of a verification: one claim on one instance, or a geometric result's pictures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from bandits.engine.records import erratum_text, result_text
from bandits.engine.records.record import Record, Result, theorem_of
from bandits.engine.records.schema import PictureEntry
from bandits.engine.verdicts.evidence import PASSED
from bandits.figures import claim_axes, geometry, lettering, style
from bandits.figures.curves import InstanceDots, ResultCurves, bound_name, same_bound, same_runs
from bandits.figures.palette import GREY
from bandits.figures.slides import choosing, wording
from bandits.figures.slides.chart import Chart, Curve
from bandits.figures.slides.page import MARGIN, NORMAL, ROOM, Box, Page, capitalised, points
from bandits.figures.style import Pen

_MOST_NAMED = 4
_LONGEST_CONDITION = 16  # A longer one gets its own line, to leave room for the formula.
_BOUND_DASH = (0, (3.5, 1.5))


def draw(record: Record) -> Figure:
    first = choosing.lead(record)
    if pictures := geometry.pictures(record):
        return _draw_pictures(record, first, pictures)
    rivals, printed = choosing.rivals(record, first), choosing.as_printed(record, first)
    title = wording.message(record, first, rivals)
    if printed and first["verdict"] in PASSED:
        title = f"The printed statement fails: {wording.figures_of(printed)}. Its correction holds"
    page = wording.new_page(record, title, first["verdict"], corrected=bool(printed))
    page.add_instance(wording.instance(record, first))
    notes = wording.evidence(first, rivals), wording.other_checks(record), wording.caveat(first)
    page.add_below(" ".join([*notes, source["brief"] if (source := first.get("source")) else ""]))
    wording.add_erratum(page, record, first, both_drawn=bool(printed))
    draw_claim(page, first, rivals, printed).finish()
    return page.figure


def draw_claim(
    page: Page, first: Result, rivals: Sequence[Result] = (), printed: Result | None = None
) -> Chart:
    """The bound's formula, and the panel. A bound that several algorithms share is black."""
    colour, kind = style.INK if rivals else style.player_pen(0).color, bound_name(first)
    label, condition = kind.capitalize(), first.get("condition", "")
    if len(condition) > _LONGEST_CONDITION:
        page.add_below(f"The {kind} applies if {condition}.", NORMAL, colour)
    else:
        label += result_text.provided(condition)
    is_scatter = result_text.is_scatter(first)
    if is_scatter and printed:  # Its dots are drawn alone.
        first, label = printed, f"{label}, as printed"
    if first["bound_text"] or first["formula"]:
        page.add_formula(f"{label}:", first["formula"], first["bound_text"], colour)
    if is_scatter:
        return _draw_instances(page, first, colour)

    results = [first, *rivals, *filter(None, [printed])]
    drawn = [*_players(first, rivals), _bound(first, kind, Pen(colour, _BOUND_DASH))]
    if printed and not same_bound(printed, first):
        drawn.append(_bound(printed, f"printed {kind}", style.bound_pen(0, erratum=True)))
    if printed and not same_runs(printed, first):
        curve = _player(printed, style.player_pen(1, erratum=True))
        drawn.append(replace(curve, name="as printed"))
    own = ResultCurves(first)
    chart = Chart(page, drawn, own.x_label, own.y_label)
    claim_axes.shade_failure(chart.axes, printed or first)
    claim_axes.set_scales(chart.axes, results)
    if (at := wording.headline_x(first)) is not None and at != own.x[-1]:
        chart.axes.axvline(at, color=GREY, linewidth=1.5, zorder=1)
    if (idle := own.not_learning) is not None:
        claim_axes.make_room_for_not_learning(chart.axes, idle)
        chart.add_off_scale(Curve(own.x, idle, style.NOT_LEARNING, "not learning", thickness=3))
    return chart


def _players(first: Result, rivals: Sequence[Result]) -> list[Curve]:
    """Of many, only the first is named."""
    if len(rivals) < _MOST_NAMED:
        return [_player(result, style.player_pen(at)) for at, result in enumerate([first, *rivals])]
    thin = [_player(result, Pen(GREY, "-")) for result in rivals]
    others = [Curve(each.x, each.y, each.pen, thickness=1.5) for each in thin]
    others.sort(key=lambda curve: curve.y[-1])
    others[-1] = replace(others[-1], name=f"{len(others)} others")
    return [*_players(first, []), *others]


def _player(result: Result, pen: Pen) -> Curve:
    own = ResultCurves(result)
    pen = pen._replace(marker="") if own.along_one_run else pen
    if own.never_seen:
        end = wording.value(own.high[-1])
        return Curve(own.x, own.high, pen, "never seen, so below", end, (own.low, own.high), 1.5)
    end = _at_the_end(result, "estimate")
    return Curve(own.x, own.estimate, pen, wording.name(result), end, own.band)


def _bound(result: Result, name: str, pen: Pen) -> Curve:
    own = ResultCurves(result)
    return Curve(own.x, own.drawn_bound, pen, name, _at_the_end(result, "bound"), thickness=4)


def _at_the_end(result: Result, side: Literal["estimate", "bound"]) -> str:
    if result_text.is_rate(result["test"]):
        return f"{result['test']} {wording.value(result[side])}"
    # The title's figures may be those of another point, and a second pair would confuse.
    at_the_end = wording.headline_x(result) in (None, result["curves"]["x"][-1])
    return wording.value(result["curves"][side][-1]) if at_the_end else ""


def _draw_instances(page: Page, result: Result, colour: str) -> Chart:
    scatter = InstanceDots([result])
    ((bound, value),), ends = scatter.dots, scatter.diagonal
    order = np.argsort(bound)
    dots = Curve(bound[order], value[order], Pen(colour, "", "o"), "a dot for each instance")
    diagonal = Curve(ends, ends, Pen(colour, _BOUND_DASH), "the sides are equal", thickness=2.5)
    chart = Chart(page, [dots, diagonal], scatter.x_label, scatter.y_label)
    chart.axes.lines[0].set_alpha(0.55)
    claim_axes.finish_dots(chart.axes, scatter, result, style.BAD)
    chart.axes.margins(0.03)
    return chart


def _draw_pictures(record: Record, first: Result, pictures: Sequence[PictureEntry]) -> Figure:
    source, _, subject = theorem_of(record)["heading"].partition(": ")
    alike = [r for r in record["results"] if r["decisive"] and r["claim"] == first["claim"]]
    title = capitalised(wording.on_instances(alike, subject=subject))
    page = wording.new_page(record, title, first["verdict"], source=source)
    page.add_below(f"The pictures are examples. {wording.other_checks(record)}")
    wording.add_erratum(page, record, next(filter(erratum_text.differs, alike), first))
    wide = ROOM / len(pictures)
    for column, picture in enumerate(pictures):
        left = MARGIN + column * wide
        lines = lettering.wrap(picture["title"], NORMAL, wide - 24, 2)
        page.write_lines(left, page.top + 12, lines, NORMAL, style.INK)
        ticks = 70 if picture["x_label"] else 0
        box = Box(left + ticks, page.top + 82, left + wide - 24, page.bottom - ticks)
        geometry.draw(page.panel(box), picture, points(NORMAL), record)
    return page.figure
