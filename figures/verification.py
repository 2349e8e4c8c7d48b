"""The figure of one theorem's record."""

from collections.abc import Sequence
from itertools import groupby
from math import ceil, inf
from typing import TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bandits.engine.records import erratum_text, result_text
from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.record import Record, Result, theorem_of
from bandits.engine.records.schema import CurvesEntry
from bandits.engine.user_io.formatting import count
from bandits.engine.verdicts.evidence import PASSED
from bandits.figures import geometry, lettering, panels, style
from bandits.figures.curves import ResultCurves
from bandits.figures.series import Series, handles

# In inches. The layout is fixed, as an automatic one takes longer than the drawing.
_WIDTH, _ROW_HEIGHT, _PICTURE_HEIGHT, _HEADER = 12.8, 2.4, 4.3, 1.0
_LEFT, _RIGHT, _ABOVE, _BELOW = 1.0, 0.33, 0.42, 0.58
_LEGEND_ROW, _FORMULA_ROW, _NOTE_ROW = 0.32, 0.62, 0.28
_MOST_PANELS, _MOST_LISTED = 6, 7

Group: TypeAlias = list[Result]


def draw(record: Record) -> Figure:
    results, pictures = record["results"], geometry.pictures(record)
    first, series, most = results[0], Series(results), 3 if pictures else _MOST_PANELS
    groups, rest = _chosen(results, most)
    if any(ResultCurves(group[0]).not_learning is not None for group in groups):
        series.players["not learning"] = style.NOT_LEARNING
    # A panel for each group; then a list of the rest, or else the pulls and the ratios.
    with_pulls = not rest and first["scenario"] == "own" and bool(first["tallies"].get("pulls"))
    ratios = [] if rest or len(groups) + with_pulls >= most else _with_ratios(results)
    cells = len(groups) + bool(rest) + with_pulls + bool(ratios)
    columns = cells if cells <= 3 else 2 if cells == 4 else 3
    rows = ceil(cells / columns)
    two_line_labels = any(len(ResultCurves(r).y_label) > style.LABEL_WIDTH for r in results)
    margin = _LEFT + (0.2 if two_line_labels else 0)
    room = 72 * (_WIDTH / columns - margin - _RIGHT + 0.2)
    abouts = [lettering.wrap(spelled_out(g[0]), style.TINY, room, 4) for g in groups]
    lines = max(map(len, abouts))
    above = _ABOVE + lines * style.LINE / 72
    row_height = _ROW_HEIGHT * (1.6 if rows == 1 and not pictures else 1) + above
    player_columns = min(5, len(series.players))
    players_height = _LEGEND_ROW * ceil(len(series.players) / player_columns)
    bound_columns = 2 if max(map(style.inches_wide, series.bounds)) < _WIDTH / 2 - 0.9 else 1
    footer = 0.1 + players_height + _FORMULA_ROW * ceil(len(series.bounds) / bound_columns)
    erratum = erratum_text.on_scenarios(record)
    header = _HEADER + (_NOTE_ROW if erratum else 0)
    height = header + (_PICTURE_HEIGHT if pictures else 0) + rows * row_height + footer

    figure = Figure((_WIDTH, height), facecolor="white")

    def panel(left: float, bottom: float, wide: float, tall: float) -> Axes:
        return figure.add_axes((left / _WIDTH, bottom / height, wide / _WIDTH, tall / height))

    def cell(position: int, left: float, below: float = _BELOW, over: float = _ABOVE) -> Axes:
        row, column = divmod(position, columns)
        bottom = footer + (rows - 1 - row) * row_height + below
        wide, tall = _WIDTH / columns - left - _RIGHT, row_height - over - below
        return panel(column * _WIDTH / columns + left, bottom, wide, tall)

    for position, (group, about) in enumerate(zip(groups, abouts, strict=True)):
        axes, padded = cell(position, margin, over=above), about + [""] * (lines - len(about))
        panels.draw_claims(axes, group, series, scenario_name(group[0]), padded)
    if rest:
        panels.draw_rest(cell(len(groups), left=0.35, below=0.1), rest, series)
    if with_pulls:
        panels.draw_pulls(cell(len(groups), margin), first, series)
    if ratios:  # Several scenarios are named at its ticks, which then need more room.
        left = margin + (0.45 if len(ratios) > 1 else 0)
        panels.draw_ratios(cell(cells - 1, left), ratios, series)
    for column, picture in enumerate(pictures):
        wide, left = _WIDTH / len(pictures), column * _WIDTH / len(pictures) + _LEFT
        title = lettering.wrap(picture["title"], style.LARGE, 72 * (wide - _LEFT - _RIGHT), 2)
        words, top = "\n".join(map(style.literal, title)), 1 - (header + 0.1) / height
        figure.text(left / _WIDTH, top, words, size=style.LARGE, color=style.INK, va="top")
        bottom = footer + rows * row_height + _BELOW
        axes = panel(left, bottom, wide - _LEFT - _RIGHT, _PICTURE_HEIGHT - _BELOW - 0.7)
        geometry.draw(axes, picture, style.LARGE, record)

    style.write_heading(figure, theorem_of(record)["heading"], _caption(record))
    if erratum:
        line, place = style.literal(erratum, 135), 1 - (header - 0.18) / height
        figure.text(0.02, place, line, size=style.NORMAL, color=style.ERRATUM)
    middle = footer - players_height / 2 - 0.05
    style.add_legend(figure, handles(series.players), player_columns, middle)
    style.add_legend(figure, handles(series.bounds), bound_columns, (footer - players_height) / 2)
    return figure


def _chosen(results: Sequence[Result], most: int) -> tuple[list[Group], list[Group]]:
    """The groups to draw, and those only to list."""
    groups = _grouped(results)
    # A slope is judged, so it has a panel. The curve that it is fitted to has one if there is room.
    judged = _grouped([_as_slope(r) if r["test"] == "slope" else r for r in results])
    fitted = [group for group in judged if group[0]["test"] == "slope"]
    return (groups + fitted, []) if len(groups + fitted) <= most else _fewer(judged, most)


def _with_ratios(results: Sequence[Result]) -> list[Group]:
    """The groups of the first quantity, if it has ratios to show."""
    main = [result for result in results if result["quantity"] == results[0]["quantity"]]
    has_ratio = any(result["ratio"] is not None for result in main)
    is_wanted = has_ratio and results[0]["horizon"] and not result_text.is_own(results[0])
    return _grouped(main) if is_wanted else []


def _kind(result: Result) -> tuple[str, ...]:
    claim = result["claim"] if result_text.is_own(result) else ""  # Each has its own statistic.
    return result["quantity"], result["curves"]["label"], result["curves"]["scale"], claim


def _grouped(results: Sequence[Result]) -> list[Group]:
    """Those that can share a panel, with the panels of one kind together."""
    kinds: dict[tuple[str, ...], dict[str, Group]] = {}
    for result in results:
        kinds.setdefault(_kind(result), {}).setdefault(result["scenario"], []).append(result)
    return [group for scenarios in kinds.values() for group in scenarios.values()]


def _fewer(groups: list[Group], most: int) -> tuple[list[Group], list[Group]]:
    """Each kind is drawn, and all that did not pass."""
    if len(groups) <= most:
        return groups, []
    ranks: list[float] = []
    for turn, (_, alike) in enumerate(groupby(groups, key=lambda group: _kind(group[0]))):
        for position, group in enumerate(kind := list(alike)):
            repeat = (position - turn) % len(kind)  # Each kind starts from another scenario.
            needed = not repeat or any(r["verdict"] not in (*PASSED, None) for r in group)
            unseen = all(ResultCurves(result).never_seen for result in group)
            ranks.append(0 if needed else inf if unseen else repeat)
    worth = sum(rank < inf for rank in ranks)
    kept = max(min(worth, most - 1), ranks.count(0), len(groups) - _MOST_LISTED)
    chosen = sorted(range(len(groups)), key=ranks.__getitem__)[:kept]
    drawn = [group for at, group in enumerate(groups) if at in chosen]
    return drawn, [group for at, group in enumerate(groups) if at not in chosen]


def _as_slope(result: Result) -> Result:
    """The result with its fitted slope for a curve, from where there are rounds enough to fit."""
    own: CurvesEntry = {**result["curves"], **result["rates"]}
    own["scale"], own["not_learning"] = "log-log", []
    start = len(own["x"]) // 4
    own["x"], own["broken"] = own["x"][start:], own["broken"][start:]
    for name in ("estimate", "low", "high", "bound"):
        own[name] = own[name][start:]
    return {**result, "quantity": "slope in ln n", "curves": own}


def scenario_name(result: Result) -> str:
    if result_text.is_own(result):
        return result["claim"]
    return "your arms" if result["scenario"] == "own" else result["scenario"]


def _caption(record: Record) -> list[str]:
    theorem, results = theorem_of(record), record["results"]
    sampled = [result for result in results if result["test"] != "exact"]
    runs = sorted({result["runs"] for result in sampled})
    ends = " to ".join(map(count, sorted({*runs[:1], *runs[-1:]})))
    control = "ABLATION" if record.get("ablated") else "NEGATIVE CONTROL, which should be flagged"
    return [
        control if record["control"] else "",
        "not the theorem's own algorithm" if theorem.get("algorithm") else "",
        "judged as printed" if record["as_printed"] else "",
        "outside the assumptions" if any(result["verdict"] is None for result in results) else "",
        f"{ends} {'run' if runs == [1] else 'runs'}" if runs else "",
        "bands are 99.9% intervals" if any(map(result_text.has_interval, results)) else "",
        *dict.fromkeys(map(result_text.method, sampled)),
    ]
