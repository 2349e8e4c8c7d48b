"""A demo's scene in characters: tables for arms, and Braille dots for all that is drawn."""

import textwrap
from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np
from plotille import Canvas
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from bandits.demo.playback import Playback
from bandits.demo.scene import AxesSpec, Brush, Layer, Panel, Row, Scene, State
from bandits.engine.user_io.formatting import count, number
from bandits.figures.palette import BLACK

FEWEST_COLUMNS, FEWEST_LINES = 60, 20
_STILL_HEIGHT = 16
_SIGNS = {"*": "★", "X": "×", "D": "◆", "s": "■", "^": "▲", "v": "▼"}


def still(scene: Scene, width: int) -> RenderableType:
    return Group(*_head(scene, width), _body(scene, width, _STILL_HEIGHT), *_foot(scene, width))


def screen(playback: Playback, width: int, height: int, status: str = "") -> RenderableType:
    scene, motion = playback.scene(), "playing" if playback.playing else "paused"
    sliders = [_line(status or f"{motion} {playback.speed:g}×", "bold")]
    for i, slider in enumerate(playback.sliders):
        look = ("reverse " if i == playback.focus else "") + ("red" if slider.outside else "")
        sliders.append(_line(slider.labels[slider.position], look))
    keys = [_line(hint, "dim") for hint in (*playback.key_hints(), "q quit")]
    head = _head(scene, width)
    foot = [*_foot(scene, width), *_packed(sliders, width, "  "), *_packed(keys, width, "  ")]
    return Group(*head, _body(scene, width, max(5, height - len(head) - len(foot))), *foot)


def _packed(entries: Sequence[Text], width: int, between: str) -> list[Text]:
    """In as many lines as they need, with none split."""
    lines: list[Text] = []
    for entry in entries:
        if lines and len(lines[-1]) + len(between) + len(entry) <= width:
            lines[-1].append(between).append(entry)
        else:
            lines.append(_line("").append(entry))
    return lines


def _line(text: str, style: str = "") -> Text:
    return Text(text, style, no_wrap=True, overflow="ellipsis")


def _wrapped(text: str, style: str, width: int) -> list[Text]:
    return [_line(line, style) for line in textwrap.wrap(text, width, max_lines=3)]


def _head(scene: Scene, width: int) -> list[Text]:
    middle = _wrapped(scene.banner, "bold red", width) or [_line(scene.subtitle, "dim")]
    return [_line(scene.title, "bold"), *middle, _line(scene.left_side + scene.bound)]


def _foot(scene: Scene, width: int) -> list[Text]:
    caption = f" · {scene.state.caption}" if scene.state else ""
    clock = _line("").append(scene.clock, "bold").append(caption)
    note = _wrapped(scene.failure, "bold red", width) or _wrapped(scene.meaning, "dim", width)
    return [clock, _line(scene.readout), *note]


def _body(scene: Scene, width: int, height: int) -> RenderableType:
    if scene.state is None:
        return Group(*_chart(scene.regret, width, height))
    left = width // 2
    grid = Table.grid(Column(width=left), Column(width=width - left))
    state = _state(scene.state, left - 2, height)
    panels = [scene.regret, scene.aside] if scene.aside and height >= 16 else [scene.regret]
    charts = (_chart(panel, width - left, height // len(panels)) for panel in panels)
    grid.add_row(Group(*state), Group(*(line for chart in charts for line in chart)))
    return grid


def _state(state: State, width: int, height: int) -> Sequence[RenderableType]:
    if state.rows:
        return [_line(state.panels[0].axes.title, "bold"), _table(state, width, height - 2)]
    panels = state.panels[: max(1, height // 6)]
    return [line for panel in panels for line in _chart(panel, width, height // len(panels))]


def _table(state: State, width: int, height: int) -> Table:
    rows = list(state.rows)
    if len(rows) > height:  # The chosen row is never among those left out.
        kept = sorted(range(len(rows)), key=lambda i: not rows[i].chosen)[: height - 1]
        rows = [rows[i] for i in sorted(kept)]
    columns = zip(state.header, *(row.cells for row in rows), strict=False)
    widths = [max(map(len, cells)) for cells in columns]
    widths[0] = min(widths[0], max(5, width // 5 + 1)) + 1
    room = max(1, width - sum(widths) - len(widths))
    table = Table.grid(padding=(0, 1, 0, 0))
    for position, size in enumerate((*widths, room)):
        numeric = 0 < position < len(widths)
        table.add_column(width=size, no_wrap=True, justify="right" if numeric else "left")
    table.add_row(*map(_line, state.header), style="dim")
    for row in rows:
        cells = (("▸" if row.chosen else " ") + row.cells[0], *row.cells[1:])
        style = "bold yellow" if row.chosen else ""
        table.add_row(*map(_line, cells), _gauge(row, room), style=style)
    if len(rows) < len(state.rows):
        table.add_row(f" +{len(state.rows) - len(rows)}", style="dim")
    return table


def _gauge(row: Row, room: int) -> Text:
    def cell(fraction: float) -> int:
        return min(max(int(np.nan_to_num(fraction) * room), 0), room - 1)

    signs = [" "] * room
    if row.span[1] > row.span[0]:
        first, last = map(cell, row.span)
        signs[first : last + 1] = "━" * (last + 1 - first)
    for value, sign in ((row.dot, "●"), (row.truth, "┃")):
        if value is not None:
            signs[cell(value)] = sign
    gauge = _line("".join(signs), "yellow" if row.chosen else "cyan")
    gauge.highlight_words(["┃"], "bold green")
    return gauge


def _chart(panel: Panel, width: int, height: int) -> list[Text]:
    axes, legend = panel.axes, _legend(panel, width)
    scaled = not axes.bare
    top, bottom = (_end(value) if scaled else "" for value in axes.y[::-1])
    if scaled and -0.03 * axes.y[1] < axes.y[0] < 0:  # That is only a margin under 0.
        bottom = "0"
    margin = max(len(top), len(bottom)) + scaled
    columns, rows = width - margin, max(2, height - 1 - len(legend) - scaled)
    if axes.square:  # A character is about twice as tall as it is wide.
        shape = 2 * (axes.x[1] - axes.x[0]) / (axes.y[1] - axes.y[0])
        fitting = min(columns, round(rows * shape)), min(rows, round(columns / shape))
        columns, rows = (max(2, size) for size in fitting)
    canvas = Canvas(columns, rows, mode="rgb")
    for layer in panel.layers:
        _trace(canvas, layer, axes)
    lines = [_line(f"{axes.title} (log)" if axes.log_y else axes.title, "bold")]
    for row, dots in enumerate(canvas.plot("\n").split("\n")):
        label = {0: top, rows - 1: bottom}.get(row, "").rjust(margin - 1) + "│" if scaled else ""
        lines.append(_line("").append(label, "dim").append(Text.from_ansi(dots)))
    if scaled:
        name = f" {axes.x_label}{' (log)' if axes.log_x else ''} "
        lines.append(_line(" " * (margin - 1) + "└" + name.center(columns, "─"), "dim"))
    return lines + legend


def _end(value: float) -> str:
    return count(value) if value == int(value) and abs(value) < 1e7 else number(value, 2)


def _legend(panel: Panel, width: int) -> list[Text]:
    entries = [
        _line(f"{_sign(brush) or '⠒'} {brush.label}", "" if brush.colour == BLACK else brush.colour)
        for brush in panel.legend()
        if brush.kind != "area"
    ]
    return _packed(entries, width, " ")


def _sign(brush: Brush) -> str | None:
    """Small dots are left to Braille."""
    if brush.kind == "rings":
        return "○"
    return _SIGNS.get(brush.style, "●") if brush.kind == "dots" and brush.size > 6 else None


def _trace(canvas: Canvas, layer: Layer, axes: AxesSpec) -> None:
    brush = layer.brush
    colour = None if brush.colour == BLACK else brush.colour[1:]  # The terminal may be black.
    if brush.kind == "area":
        # Only a region's border is drawn, and a faint band not at all.
        for outline in layer.xy if brush.alpha > 0.2 else ():
            border = Layer(brush._replace(kind="line"), np.vstack([outline, outline[:1]]))
            _trace(canvas, border, axes)
        return
    # The canvas rounds to the nearest dot, and drops one that is past its last.
    xy = axes.fractions(layer.xy).clip(0, 1) * [0.98, 0.97]
    inside = np.isfinite(xy.sum(axis=1))
    if brush.kind == "line":
        for start, end in compress(pairwise(xy.tolist()), inside[1:] & inside[:-1]):
            canvas.line(*start, *end, color=colour)
    elif brush.kind == "words":
        for (x, y), word in zip(xy[inside].tolist(), layer.words, strict=False):
            canvas.text(x, y, word, color=colour)
    else:
        sizes = np.full(len(xy), brush.size) if layer.sizes is None else layer.sizes / 2
        for (x, y), size in zip(xy[inside].tolist(), sizes[inside], strict=True):
            canvas.point(x, y, color=colour, marker=_sign(brush._replace(size=size)))
