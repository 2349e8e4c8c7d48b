"""The panels of a figure. Each draws some of a record's results on one pair of axes."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from bandits.engine.records import result_text
from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.record import Result
from bandits.engine.user_io.formatting import number, plain
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.figures import curves, lettering, style
from bandits.figures.curves import floats
from bandits.figures.series import Series
from bandits.figures.style import Pen, literal

_MOST_BARS = 8


def draw_claims(
    axes: Axes, results: Sequence[Result], series: Series, title: str, about: Sequence[str] = ()
) -> None:
    """The quantity beside its bound: along the claim's axis, or else instance by instance.

    `about` spells out the instance, in lines that go under the title.
    """
    if all(map(result_text.is_scatter, results)):
        _draw_instances(axes, results, series)
    else:
        _draw_curves(axes, results, series)
    if not all(result["decisive"] for result in results):  # Room for the erratum's verdict.
        axes.autoscale_view()
        top = (axes.transScale + axes.transLimits).inverted().transform((0, 1.18))[1]
        axes.set_ylim(top=top)
    style.dress(axes)
    _write_verdicts(axes, results, style.write_title(axes, title, about))


def _draw_curves(axes: Axes, results: Sequence[Result], series: Series) -> None:
    first, unseen = results[0], all(map(curves.never_seen, results))
    drawn: list[tuple[Pen, Result]] = []
    for result in results:
        own, pen, bound_pen = result["curves"], series.player(result), series.bound(result)
        x, estimate, low, high = (floats(own[name]) for name in ("x", "estimate", "low", "high"))
        if not any(p == pen and r["curves"]["estimate"] == own["estimate"] for p, r in drawn):
            # Markers stand for separate experiments. Along one run they only tell players apart.
            along = own["along_one_run"] and len(x) > 1
            look = pen._replace(marker=pen.marker * (not along or series.several))._asdict()
            look["markevery"] = max(1, len(x) // 4) if along else 1
            axes.fill_between(x, low, high, color=pen.color, alpha=0.2, linewidth=0)
            if not unseen:
                axes.plot(x, estimate, linewidth=2.2, markersize=5, **look)
        if not any(p == bound_pen and _covers(r, result) for p, r in drawn):
            # A bound that is estimated too differs by player, and takes the player's colour.
            shared = all(curves.same_bound(r, result) for r in _alike(results, result))
            colour = bound_pen.color if shared else pen.color
            line = bound_pen._replace(color=colour, marker="_" * (len(x) == 1))
            axes.plot(x, curves.bound_of(result), lw=2, markersize=40, zorder=3, **line._asdict())
        drawn += [(pen, result), (bound_pen, result)]
        curves.shade_failure(axes, result)
    curves.set_scales(axes, results)
    if curves.shows_not_learning(first):
        curves.make_room_for_not_learning(axes, first)
        idle, look = floats(first["curves"]["not_learning"]), style.NOT_LEARNING._asdict()
        axes.plot(first["curves"]["x"], idle, linewidth=2, zorder=1.9, **look)
    if unseen:
        look = {"size": style.SMALL, "color": style.INK, "transform": axes.transAxes}
        axes.text(0.03, 0.04, "never seen, so in the band", **look)
    retuned = first["curves"]["axis"] == "n" and not first["curves"]["along_one_run"]
    x_label = first["curves"]["label"] + " (dots: separate runs)" * retuned
    style.write_labels(axes, x_label, curves.y_label(first))


def _covers(one: Result, other: Result) -> bool:
    return curves.same_bound(one, other) and one["curves"]["x"][-1] >= other["curves"]["x"][-1]


def _alike(results: Sequence[Result], result: Result) -> list[Result]:
    return [r for r in results if all(r[key] == result[key] for key in ("formula", "erratum"))]


def _draw_instances(axes: Axes, results: Sequence[Result], series: Series) -> None:
    """Each dot is one instance. Its distance from the diagonal is the slack."""
    sides = np.concatenate([floats(side) for r in results for side in r["instances"].values()])
    for result in results:
        pen = series.player(result)
        colour = style.ERRATUM if result["erratum"] else pen.color
        bound, value = (floats(result["instances"][side]) for side in ("bound", "value"))
        axes.plot(bound, value, pen.marker, color=colour, markersize=4.5, alpha=0.6, linestyle="")
    sides = sides[np.isfinite(sides)]
    ends = [sides.min(), sides.max()] if len(sides) else [0, 1]
    diagonal = series.bound(results[0])
    diagonal = diagonal if diagonal.linestyle else style.bound_pen(0, erratum=False)
    axes.plot(ends, ends, linewidth=1.5, zorder=1.8, **diagonal._asdict())
    if results[0]["curves"]["scale"] == "log-log" and ends[0] > 0:
        axes.set(xscale="log", yscale="log")
    if flagged := [result for result in results if result["verdict"] in FLAGGED]:
        colour = style.verdict_colour(flagged[0]["verdict"], flagged[0]["decisive"])
        if flagged[0]["relation"] != "=":
            wrong_side = ends[flagged[0]["relation"] == "<="]
            axes.fill_between(ends, ends, wrong_side, color=colour, alpha=0.1, linewidth=0)
    style.write_labels(axes, result_text.right_side(results[0]), results[0]["quantity"])


def draw_ratios(axes: Axes, groups: Sequence[Sequence[Result]], series: Series) -> None:
    """A row for each scenario, with the interval of estimate / bound."""
    if len(groups) == 1 and len(groups[0][0]["curves"]["x"]) > 1:
        _draw_ratio_curves(axes, groups[0], series)
        return
    for row, results in enumerate(groups):
        offsets = np.linspace(-0.35, 0.35, len(results) + 2)[1:-1]
        for result, y in zip(map(result_text.shown, results), row + offsets, strict=True):
            if result["ratio"] is None:
                continue
            pen = series.player(result)
            colour = style.ERRATUM if result_text.standing(result) else pen.color
            ends = floats([result["low"], result["high"]]) / result["bound"]
            axes.plot(ends, [y, y], color=colour, linewidth=2, alpha=0.6)
            axes.plot(result["ratio"], y, pen.marker, color=colour, markersize=7)
    axes.axvline(1, color=style.INK, linewidth=1.5, linestyle=(0, (6, 2)))
    shown = [result_text.shown(result) for results in groups for result in results]
    ratios = [result["ratio"] for result in shown if result["ratio"] is not None]
    if max(ratios) > 8 and min(ratios) > 0:
        axes.set_xscale("log")
    else:
        axes.update_datalim([(0, 0)])
    axes.margins(x=0.08)
    axes.set_ylim(len(groups) - 0.5, -0.5)
    style.dress(axes)
    axes.set_yticks(range(len(groups)), [literal(results[0]["scenario"], 15) for results in groups])
    words = {result_text.measured(result) for results in groups for result in results}
    style.write_title(axes, f"{words.pop() if len(words) == 1 else 'estimate'} / bound")
    where = "at the last point" + ", or one that broke" * any(r.get("broken_at") for r in shown)
    style.write_labels(axes, where * (shown[0]["curves"]["axis"] == "n"), "")


def _draw_ratio_curves(axes: Axes, results: Sequence[Result], series: Series) -> None:
    for result in results:
        own, pen = result["curves"], series.player(result)
        pen = pen._replace(color=style.ERRATUM if result["erratum"] else pen.color, marker="")
        bound = floats(own["bound"])
        bound[bound <= curves.LEAST_DRAWN] = np.nan
        estimate, low, high = (floats(own[name]) / bound for name in ("estimate", "low", "high"))
        axes.fill_between(own["x"], low, high, color=pen.color, alpha=0.2, linewidth=0)
        axes.plot(own["x"], estimate, linewidth=2.2, **pen._asdict())
    axes.axhline(1, color=style.INK, linewidth=1.5, linestyle=(0, (6, 2)))
    if own["scale"] != "linear" and min(own["x"]) > 0:
        axes.set_xscale("log")
    axes.update_datalim([(own["x"][0], 0)])
    axes.margins(x=0.02, y=0.06)
    style.dress(axes)
    style.write_title(axes, f"{results[0]['quantity']} / bound")
    style.write_labels(axes, own["label"], "")


def draw_rest(axes: Axes, groups: Sequence[Sequence[Result]], series: Series) -> None:
    """An entry for each group of checks that has no panel."""
    wide, tall = (72 * pixels / axes.figure.dpi for pixels in axes.bbox.size)
    axes.set(xlim=(0, wide), ylim=(tall, 0))
    axes.set_axis_off()
    style.write_title(axes, "the other checks")
    most = int(np.clip((tall / len(groups) - 3) // style.LINE - 1, 1, 3))
    write, y = partial(axes.text, size=style.TINY, va="top"), 3.0
    for results in groups:
        worst = _worst([result for result in results if result["decisive"]] or results)
        verdict, shown = plain(worst["verdict"] or "no verdict", 14), result_text.shown(worst)
        name = (
            f"{worst['scenario']}: {worst['quantity']}"
            + f" of {worst['algorithm']}" * series.several
        )
        write(0, y, literal(lettering.cut(name, style.TINY, wide - 8 * len(verdict))))
        colour = style.verdict_colour(worst["verdict"], worst["decisive"])
        write(wide, y, literal(verdict), weight="bold", color=colour, ha="right")
        sides = style.with_powers(f"{number(shown['estimate'])} against {number(shown['bound'])}")
        lines = lettering.wrap(f"{sides}; {spelled_out(worst)}", style.TINY, wide, most)
        write(0, y + style.LINE, "\n".join(map(literal, lines)), color=style.FAINT)
        y += style.LINE * (1 + len(lines)) + 3


def draw_pulls(axes: Axes, result: Result, series: Series) -> None:
    pulls = floats(result["tallies"]["pulls"])
    most = np.argsort(-pulls, kind="stable")[:_MOST_BARS]
    shares = 100 * pulls[most] / max(pulls.sum(), 1)
    axes.barh(np.arange(len(most)) + 0.18, shares, height=0.32, color=series.player(result).color)
    for row, (arm, share) in enumerate(zip(most, shares, strict=True)):
        label = f" {number(share, 2)}%  {literal(result_text.arm_name(result, arm), 36)}"
        axes.text(0, row - 0.02, label, fontsize=style.SMALL, color=style.INK, va="bottom")
    axes.set_ylim(max(len(most), 4) - 0.5, -0.6)
    style.dress(axes)
    axes.set_yticks([])
    style.write_title(axes, f"most pulled, of {len(pulls):,} arms")
    style.write_labels(axes, f"% of the pulls of {result['algorithm']}", "")


def _worst(results: Sequence[Result]) -> Result:
    return max(results, key=lambda r: (r["verdict"] in FLAGGED, r["verdict"] not in PASSED))


def _write_verdicts(axes: Axes, results: Sequence[Result], raised: float) -> None:
    """The worst verdict beside the title, and an erratum's verdict inside the panel."""
    decisive = [result for result in results if result["decisive"]]
    printed = [result for result in results if not result["decisive"]]
    for among, above in ((decisive, True), (printed, not decisive)):
        if among:
            result = _worst(among)
            words = f"{result_text.standing(result)}: " * (among is printed) + literal(
                result["verdict"] or "no verdict"
            )
            axes.annotate(
                words,
                (1, 1) if above else (0, 1),
                (0, raised) if above else (7, -3),
                xycoords="axes fraction",
                textcoords="offset points",
                ha="right" if above else "left",
                va="baseline" if above else "top",
                fontsize=style.LARGE if above else style.SMALL,
                fontweight="bold",
                color=style.verdict_colour(result["verdict"], result["decisive"]),
                bbox=None if above else {"color": "white", "alpha": 0.8, "pad": 1},
            )
