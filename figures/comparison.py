"""The figure of a comparison: regret on linear scales, and on logarithmic ones with bounds."""

from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bandits.engine.records import result_text
from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.record import Record, Result
from bandits.engine.user_io.formatting import listing
from bandits.figures import style
from bandits.figures.claim_axes import use_log_y
from bandits.figures.curves import ResultCurves
from bandits.figures.style import Pen

_WIDTH, _PLOT_HEIGHT, _HEADER, _BELOW = 12.8, 4.3, 1.45, 0.8


def draw(record: Record) -> Figure:
    results = record["results"]
    pens = [style.player_pen(at)._replace(marker="") for at in range(len(results))]
    players = [
        Line2D([], [], label=style.literal(r["algorithm"], 34), linewidth=2.4, **pen._asdict())
        for r, pen in zip(results, pens, strict=True)
    ]
    bounds = [_bound_handle(r, pen) for r, pen in zip(results, pens, strict=True) if r["formula"]]
    columns = min(len(players), 5 if max(len(str(p.get_label())) for p in players) < 16 else 3)
    players_height, bounds_height = 0.34 * ceil(len(players) / columns), 0.6 * ceil(len(bounds) / 2)
    footer = players_height + bounds_height + 0.1
    height = _HEADER + _PLOT_HEIGHT + _BELOW + footer

    figure = Figure((_WIDTH, height), facecolor="white")
    curves = [ResultCurves(result) for result in results]
    for left, logarithmic, title in (
        (0.08, False, "regret as the race goes"),
        (0.575, True, "logarithmic scales, with the bounds" if bounds else "logarithmic scales"),
    ):
        axes = figure.add_axes((left, (footer + _BELOW) / height, 0.395, _PLOT_HEIGHT / height))
        _draw_panel(axes, curves, pens, logarithmic, title)
    bands = "bands are 99.9% intervals" if curves[0].band else ""
    heading = f"Comparison of {listing((result['algorithm'] for result in results), 4)}"
    caption = [spelled_out(results[0]), result_text.size(results[0]), bands]
    style.write_heading(figure, heading, caption)
    style.add_legend(figure, players, columns, footer - players_height / 2)
    if bounds:
        style.add_legend(figure, bounds, 2, bounds_height / 2 + 0.05)
    return figure


def _draw_panel(
    axes: Axes, curves: list[ResultCurves], pens: list[Pen], logarithmic: bool, title: str
) -> None:
    for own, pen in zip(curves, pens, strict=True):
        style.fill_band(axes, own.x, own.low, own.high, pen.color)
        axes.plot(own.x, own.estimate, linewidth=2.4, **pen._asdict())
        if logarithmic:
            axes.plot(own.x, own.bound, color=pen.color, lw=1, marker="v", markevery=[-1], ms=9)
    positive = [value for own in curves for value in (*own.estimate, *own.bound) if value > 0]
    if logarithmic and curves[0].x.min() > 0 and positive:
        axes.set_xscale("log")
        use_log_y(axes)
        axes.set_ylim(max(min(positive) / 1.5, max(positive) / 1e5), 1.5 * max(positive))
    style.format_axes(axes)
    style.write_title(axes, title)
    style.write_labels(axes, curves[0].x_label, curves[0].y_label)


def _bound_handle(result: Result, pen: Pen) -> Line2D:
    only_at_n = sum(value is not None for value in result["curves"]["bound"]) == 1
    name = style.literal(result["algorithm"], 22) + (", at n only" if only_at_n else "")
    label = f"bound for {name}: {style.mathematics(result['formula'])}"
    return Line2D([], [], label=label, color=pen.color, linewidth=int(not only_at_n), marker="v")
