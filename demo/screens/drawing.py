"""Paints scenes with matplotlib, for the window, the GIF and the PDF.

Axes, legends and headings are painted once and kept as pixels. A frame paints only what moves.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox
from PIL import Image

from bandits.demo.scene import Brush, Layer, Panel, Scene
from bandits.engine.user_io.formatting import plain
from bandits.figures import style
from bandits.figures.own_settings import drop_users_settings, naming_missing_letters

WIDTH = 12.8  # Inches, as are all the lengths here. The pixels come from the dots per inch.
LIVE_SHAPE = (1280, 612)  # With the controls under it, it fills 1280 × 720.
_MARGIN, _HEAD, _FOOT = 0.3, 1.22, 0.95
_STATE, _REGRET = (0.8, 5.3), (7.15, 5.3)  # Left edge and width.
_TITLE, _LEGEND = 0.3, 0.28  # The room above a panel.
_NAMES = 0.22  # The room under a panel, for each line of words.
_CLIP = Bbox([[-0.01, -0.015], [1.01, 1.015]])  # A stroke along a panel's edge stays whole.


class Drawing:
    def __init__(self, width: int = 1280, height: int = 720) -> None:
        drop_users_settings()
        self._missing_letters: set[str] = set()
        self.size, self._height = (width, height), WIDTH * height / width
        # A hair more, so that rounding down cannot cost a row of pixels.
        self.figure = Figure((WIDTH + 1e-13, self._height + 1e-13), dpi=width / WIDTH)
        self._canvas = FigureCanvasAgg(self.figure)
        self._axes: list[Axes] = []
        self._still: object = None
        self._background: Any = None

    def image(self, scene: Scene) -> Image.Image:
        with naming_missing_letters(self._missing_letters), style.typesetting(scene.formula):
            self._lay_out(scene)
            if self._background is None:
                self._canvas.draw()  # type: ignore[no-untyped-call]
                self._background = self._canvas.copy_from_bbox(self.figure.bbox)  # type: ignore[no-untyped-call]
            self._canvas.restore_region(self._background)  # type: ignore[no-untyped-call]
            renderer = self._canvas.get_renderer()  # type: ignore[no-untyped-call]
            for artist in self._moving(scene):
                artist.draw(renderer)
        pixels = np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        return Image.fromarray(pixels).convert("RGB")

    @contextmanager
    def whole(self, scene: Scene) -> Iterator[Figure]:
        """The figure with this scene in it, for vector formats."""
        with naming_missing_letters(self._missing_letters), style.typesetting(scene.formula):
            self._lay_out(scene)
            moving = [self.figure.add_artist(artist) for artist in self._moving(scene)]
            yield self.figure
        for artist in moving:
            artist.remove()

    def _lay_out(self, scene: Scene) -> None:
        """Build all that stays still, unless it is as it was."""
        panels = _panels(scene)
        specs = [(p.axes._replace(y=(0, 1)) if p.axes.zooms else p.axes) for p in panels]
        words = (
            scene.title,
            scene.subtitle,
            scene.left_side,
            scene.formula,
            scene.meaning,
            scene.banner,
        )
        still = words, scene.failure, specs, [panel.legend() for panel in panels]
        if still == self._still:
            return
        self._still, self._background = still, None
        # Removing an axes is far quicker than clearing it, which would build its ticks anew.
        for artist in (*self._axes, *self.figure.texts, *self.figure.legends):
            artist.remove()
        top = self._height
        self._write(_MARGIN, top - 0.42, style.literal(scene.title, 76), 20, weight="bold")
        claim = style.literal(scene.left_side) + " " + style.mathematics(scene.formula)
        self._write(_MARGIN, top - 1.1, claim, 14)
        foot = style.literal(scene.failure or scene.meaning)
        self._write(_MARGIN, 0.12, foot, 12.5, color=style.BAD if scene.failure else style.FAINT)
        if scene.warning:
            box = {"facecolor": "#fde9d9", "edgecolor": "none", "pad": 3}
            warning, size = style.literal(scene.banner, 160), min(13, 1600 / len(scene.banner))
            self._write(_MARGIN, top - 0.72, warning, max(size, 10), color=style.BAD, bbox=box)
        else:
            subtitle = style.literal(scene.subtitle, 135)
            self._write(_MARGIN, top - 0.72, subtitle, 13, color=style.FAINT)
        left = len(scene.state.panels) if scene.state else 0
        self._axes = [
            *self._stack(panels[:left], *_STATE),
            *self._stack(panels[left:], *(_REGRET if scene.state else (1.1, WIDTH - 1.5))),
        ]

    def _write(self, x: float, y: float, text: str, size: float, **look: Any) -> None:
        look.setdefault("color", style.INK)
        self.figure.text(x / WIDTH, y / self._height, text, size=size, **look)

    def _stack(self, panels: Sequence[Panel], left: float, width: float) -> Iterator[Axes]:
        top = self._height - _HEAD - 0.08
        legends = [_legend_rows(panel, width) for panel in panels]
        heads = [_TITLE + _LEGEND * rows + 0.04 for rows, _ in legends]
        foot = _FOOT + (0.3 if panels and panels[-1].axes.x_label else 0.05)
        foot -= 0.25 if panels and panels[-1].axes.square else 0
        room = top - foot - sum(heads) - 0.1 * (len(panels) - 1)
        room -= sum(map(_room_under, panels[:-1]))
        for panel, head, (rows, columns) in zip(panels, heads, legends, strict=True):
            tall = room * panel.axes.height / sum(each.axes.height for each in panels)
            self._write(left, top - 0.22, style.literal(panel.axes.title), 14, weight="bold")
            # A short legend shares the title's line.
            x, y = (left, top - _TITLE - 0.02) if rows else (left + width, top - 0.075)
            if brushes := panel.legend():
                self.figure.legend(
                    handles=[_sample(brush) for brush in brushes],
                    labels=[brush.label for brush in brushes],
                    loc="upper left" if rows else "upper right",
                    bbox_to_anchor=(x / WIDTH, y / self._height),
                    ncols=columns,
                    fontsize=12,
                    frameon=False,
                    borderpad=0,
                    borderaxespad=0,
                    columnspacing=1.1,
                    handlelength=1.5,
                    handletextpad=0.4,
                )
            top -= head + tall
            box = (left / WIDTH, top / self._height, width / WIDTH, tall / self._height)
            yield _formatted(self.figure.add_axes(box), panel)
            top -= 0.1 + _room_under(panel)

    def _moving(self, scene: Scene) -> Iterator[Artist]:
        for ax, panel in zip(self._axes, _panels(scene), strict=True):
            if panel.axes.zooms:
                ax.set_ylim(panel.axes.y)
                yield from self._scale(ax, *panel.axes.y)
            for layer in panel.layers:
                for artist in _artists(layer) if len(layer.xy) else ():
                    artist.set_figure(self.figure)
                    artist.set_transform(ax.transData)
                    if not isinstance(artist, Text):
                        artist.set_clip_box(TransformedBbox(_CLIP, ax.transAxes))
                    yield artist
        yield self._line(WIDTH - _MARGIN, self._height - 1.1, scene.clock, 15, "right")
        yield self._line(WIDTH - _MARGIN, 0.42, scene.readout, 13, "right")
        if scene.state:
            yield self._line(_MARGIN, 0.42, plain(scene.state.caption, 62), 13, "left")

    def _scale(self, ax: Axes, low: float, high: float) -> Iterator[Artist]:
        """The ticks of a panel that zooms. Those of an axis would cost several times as much."""
        ticks = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high)
        place = ax.get_yaxis_transform()
        for tick in (float(tick) for tick in ticks if low <= tick <= high):
            label = f"{round(tick, 12) + 0:,.6g}".replace("-", "−")
            text = Text(-0.012, tick, label, color=style.FAINT, size=style.SMALL)
            text.set(ha="right", va="center")
            for artist in (Line2D([0, 1], [tick, tick], color=style.GRID, lw=0.8, zorder=1), text):
                artist.set(figure=self.figure, transform=place)
                yield artist

    def _line(self, x: float, y: float, text: str, size: float, side: str) -> Text:
        line = Text(x / WIDTH, y / self._height, style.literal(text), size=size, ha=side)
        line.set(figure=self.figure, transform=self.figure.transFigure, color=style.INK)
        return line


def _panels(scene: Scene) -> list[Panel]:
    left = scene.state.panels if scene.state else ()
    return [*left, *filter(None, (scene.regret, scene.aside))]


def _room_under(panel: Panel) -> float:
    axes = panel.axes
    ticked = any(axes.names) if axes.names else not axes.bare
    return _NAMES * (ticked + bool(axes.x_label))


def _legend_rows(panel: Panel, width: float) -> tuple[int, int]:
    """The rows that the legend needs under the title, and its columns."""
    entries = [0.5 + 0.088 * len(brush.label) for brush in panel.legend()]
    if not panel.axes.legend_line and sum(entries) + 0.125 * len(panel.axes.title) <= width:
        return 0, max(1, len(entries))
    rows = int(sum(entries) // (width + 0.3)) + 1
    while rows < len(entries):
        # Each column is as wide as its longest entry.
        if sum(max(entries[k : k + rows]) for k in range(0, len(entries), rows)) <= width + 0.6:
            break
        rows += 1
    return rows, max(1, -(-len(entries) // rows))


def _formatted(ax: Axes, panel: Panel) -> Axes:
    axes = panel.axes
    if axes.log_x:
        ax.set_xscale("log")
    if axes.log_y:
        ax.set_yscale("log")
    ax.set(xlim=axes.x, ylim=axes.y)
    if axes.square:
        ax.set_aspect("equal")
        ax.apply_aspect()
        ax.set_axis_off()
        return ax
    style.format_axes(ax)
    ax.set_xlabel(axes.x_label, size=style.NORMAL, color=style.FAINT, labelpad=2)
    if axes.bare or axes.zooms:
        ax.yaxis.set_visible(False)
        ax.spines["left"].set_visible(axes.zooms)
    if axes.names is not None and any(axes.names):
        ax.set_xticks(range(len(axes.names)), _fitted(axes.names))
        ax.tick_params("x", labelsize=style.SMALL if len(axes.names) <= 16 else 8.5)
        ax.xaxis.grid(False)
    elif axes.bare or axes.names:
        ax.xaxis.set_visible(False)
    return ax


def _fitted(names: Sequence[str]) -> list[str]:
    """Names short enough not to overlap."""
    room = max(3, 57 // len(names))
    if max(map(len, names)) > room and all(name.rpartition(" ")[2].isdigit() for name in names):
        names = [name.rpartition(" ")[2] for name in names]
    return [style.literal(name, room + 1) for name in names]


def _look(brush: Brush) -> dict[str, Any]:
    look: dict[str, Any] = {"color": brush.colour, "alpha": brush.alpha}
    if brush.kind == "line":
        return look | {"lw": brush.size, "linestyle": brush.style or "-", "solid_capstyle": "butt"}
    look |= {"linestyle": "", "marker": brush.style, "markersize": brush.size, "markeredgewidth": 0}
    hollow = {"markerfacecolor": "none", "markeredgewidth": 2}
    return look | hollow if brush.kind == "rings" else look


def _sample(brush: Brush) -> Artist:
    if brush.kind == "area":
        return Patch(facecolor=brush.colour, alpha=brush.alpha)
    return Line2D([], [], **_look(brush._replace(size=min(brush.size, 12))))


def _artists(layer: Layer) -> Iterator[Artist]:
    brush = layer.brush
    if brush.kind == "area":
        yield PolyCollection(
            layer.xy, facecolors=brush.colour, alpha=brush.alpha, linewidths=0, zorder=2
        )
    elif brush.kind == "words":
        for (x, y), word in zip(layer.xy, layer.words, strict=True):
            if np.isfinite(y):
                look = {"size": brush.size, "color": brush.colour, "ha": "center", "va": "bottom"}
                yield Text(x, y, style.literal(word), **look)  # type: ignore[arg-type]
    elif layer.sizes is None:
        yield Line2D(layer.xy[:, 0], layer.xy[:, 1], **_look(brush))
    else:
        sizes = np.rint(np.nan_to_num(layer.sizes))
        for size in np.unique(sizes):
            yield from _artists(Layer(brush._replace(size=size), layer.xy[sizes == size]))
