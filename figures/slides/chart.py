"""A slide's panel of curves, each labelled where it ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.lines import Line2D

from bandits.engine.compiled import Floats
from bandits.figures import lettering, style
from bandits.figures.lettering import height
from bandits.figures.slides.page import HEIGHT, LARGE, MARGIN, NORMAL, WIDTH, Box, Page, points
from bandits.figures.style import Pen

_WIDEST_LABEL, _NARROWEST_MARGIN, _GAP = 300, 150, 18
_FOR_TICKS = 104


@dataclass(frozen=True)
class Curve:
    x: Floats
    y: Floats
    pen: Pen
    name: str = ""  # Without one, it has no label.
    value: str = ""
    band: tuple[Floats, Floats] | None = None
    thickness: float = 4.5


class Chart:
    """Takes the room that the page has left. Set the axes' scales, and then call `finish`."""

    def __init__(self, page: Page, curves: Sequence[Curve], x_label: str, y_label: str) -> None:
        self._page, self._curves, self._x_label = page, list(curves), x_label
        widths = [lettering.width(line, LARGE) for curve in curves for line in _label(curve)]
        needed = min(_WIDEST_LABEL, lettering.width(x_label, NORMAL) + 30)
        right = WIDTH - MARGIN - _GAP - max(_NARROWEST_MARGIN, needed, *widths)
        top, bottom = page.top + 30, page.bottom - 44
        upright = lettering.wrap(y_label, NORMAL, bottom - top + 30, 2)
        for column, line in enumerate(upright):
            x = MARGIN + height(column + 0.5, NORMAL) - 4
            look = {"rotation": 90, "ha": "center", "va": "center"}
            page.write(x, (top + bottom) / 2, line, NORMAL, style.FAINT, **look)
        self._box = Box(MARGIN + height(len(upright), NORMAL) + _FOR_TICKS, top, right, bottom)
        self.axes = page.panel(self._box)
        for curve in curves:
            self._plot(curve)

    def add_off_scale(self, curve: Curve) -> None:
        """A curve that may leave the panel, and is then labelled where it does."""
        self.axes.set(xlim=self.axes.get_xlim(), ylim=self.axes.get_ylim())
        self._plot(curve)
        self._curves.append(curve)

    def _plot(self, curve: Curve) -> None:
        if curve.band and len(curve.x) > 1:
            style.fill_band(self.axes, curve.x, *curve.band, curve.pen.color)
        elif curve.band:
            self.axes.vlines(curve.x, *curve.band, color=curve.pen.color, alpha=0.3, linewidth=8)
        look = curve.pen._asdict()
        look |= {"linewidth": points(curve.thickness), "markersize": 8}
        if np.isfinite(curve.y).sum() == 1 and not curve.pen.marker:
            look |= {"marker": "_", "markersize": 20, "markeredgewidth": 3}
        self.axes.plot(curve.x, curve.y, zorder=2 + curve.thickness / 10, **look)

    def finish(self, names: Sequence[str] = ()) -> None:
        """`names` stand for the positions 0, 1, 2 and so on along the x axis."""
        page, box = self._page, self._box
        style.format_axes(self.axes, points(NORMAL))
        self.axes.tick_params("x", pad=points(12))  # Clear of a y tick in the corner.
        if names:
            room = (box.right - box.left) / len(names) - 12
            cut = (lettering.cut(name, NORMAL, min(room, 180)) for name in names)
            self.axes.set_xticks(range(len(names)), list(map(style.literal, cut)))
            self.axes.set_xlim(-0.5, len(names) - 0.5)
        last = self.axes.get_xticklabels()[-1:]
        overhang = max((lettering.width(tick.get_text(), NORMAL) / 2 for tick in last), default=0)
        left = box.right + max(_GAP, overhang + 6)
        name = lettering.cut(self._x_label, NORMAL, WIDTH - 8 - left)
        page.write(left, box.bottom + 26, name, NORMAL, style.FAINT)
        self._write_labels()

    def _pixels(self, curve: Curve) -> Floats:
        known = np.isfinite(curve.y)
        x, y = self.axes.transData.transform(np.column_stack([curve.x, curve.y])[known]).T
        return np.column_stack([x, HEIGHT - y])

    def _write_labels(self) -> None:
        box, ends = self._box, []
        for curve in self._curves:
            if not (curve.name and len(path := self._pixels(curve))):
                continue
            x, y = path[-1]
            if y < box.top - 1 and curve.pen == style.NOT_LEARNING:
                self._label_exit(curve, path)
            else:
                ends.append((float(np.clip(y, box.top, box.bottom)), float(x), curve))
        ends.sort(key=lambda end: end[0])
        room = box.bottom + 4 - box.top
        most = 3 if sum(height(len(_label(end[2])), LARGE) for end in ends) <= room else 1
        labels = [_label(curve, most) for _, _, curve in ends]
        heights = [height(len(lines), LARGE) + (4 if most > 1 else 0) for lines in labels]
        tops = _stacked([end[0] for end in ends], heights, box.top - 4, box.bottom + 4)
        for (y, x, curve), lines, top, tall in zip(ends, labels, tops, heights, strict=True):
            colour, early = style.text_colour(curve.pen.color), x < box.right - 80
            left = x + _GAP if early else box.right + _GAP
            self._page.write_lines(left, top, lines, LARGE, colour)
            if abs(top + tall / 2 - y) > 10:
                way = np.array([[x + 4, left - 3], [y, top + tall / 2]]) / [[WIDTH], [HEIGHT]]
                self._page.figure.add_artist(Line2D(way[0], 1 - way[1], color=colour, lw=0.8))

    def _label_exit(self, curve: Curve, path: Floats) -> None:
        box, half = self._box, lettering.width(curve.name, NORMAL) / 2
        if (path[:, 1] > box.top).any():
            inside = int(np.flatnonzero(path[:, 1] > box.top)[-1])
            x = np.interp(box.top, *path[[inside + 1, inside], ::-1].T)
            middle = float(np.clip(x, box.left + half, box.right - half))
            self._page.write(middle, box.top - 16, curve.name, NORMAL, style.FAINT, ha="center")


def _label(curve: Curve, most: int = 3) -> list[str]:
    whole = ": ".join(filter(None, [curve.name, curve.value]))
    if lettering.width(whole, LARGE) <= _WIDEST_LABEL:
        return lettering.wrap(whole, LARGE, _WIDEST_LABEL, 1)
    if most == 1:
        ending = f": {curve.value}" if curve.value else ""
        room = _WIDEST_LABEL - lettering.width(f": {curve.value}", LARGE)
        return [lettering.cut(curve.name, LARGE, room) + ending]
    name = f"{curve.name}:" if curve.value else curve.name
    lines = lettering.wrap(name, LARGE, _WIDEST_LABEL, most - 1)
    return lines + lettering.wrap(curve.value, LARGE, _WIDEST_LABEL, 1)


def _stacked(
    middles: Sequence[float], heights: Sequence[float], top: float, bottom: float
) -> list[float]:
    """The labels' tops, in order and apart, as near to their curves as they can be."""
    offsets = np.cumsum([0, *heights])
    # Less the heights above it, each top must be at least the one before: pool those that are not.
    pools: list[list[float]] = []
    for middle, tall, offset in zip(middles, heights, offsets, strict=False):
        pools.append([middle - tall / 2 - offset])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    levels = np.clip([np.mean(pool) for pool in pools for _ in pool], top, bottom - offsets[-1])
    return [float(level) for level in levels + offsets[:-1]]
