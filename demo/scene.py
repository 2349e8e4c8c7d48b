"""A frame as plain shapes and words. `drawing` paints it, and so does the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine import picture
from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import count, number

CIRCLE = picture.circle(121)


class Brush(NamedTuple):
    kind: Literal["line", "dots", "rings", "area", "words"]
    colour: str
    label: str = ""  # For the legend.
    size: float = 2  # In points: a line's width, a dot's diameter or the type's size.
    style: str = ""  # A line's dashes or a dot's marker, as matplotlib writes them.
    alpha: float = 1


class Layer(NamedTuple):
    brush: Brush
    xy: Any  # Rows of x and y, with NaN at a break in a line. For an area, a list of outlines.
    words: Sequence[str] = ()
    sizes: Floats | None = None  # Of each dot.


class AxesSpec(NamedTuple):
    title: str
    x: tuple[float, float]
    y: tuple[float, float]
    x_label: str = ""
    names: tuple[str, ...] | None = None  # Of the columns at x = 0, 1, ...
    log_x: bool = False
    log_y: bool = False
    zooms: bool = False  # The y range changes from frame to frame.
    bare: bool = False  # It has no ticks.
    square: bool = False  # A unit is as long on both axes.
    height: float = 1
    legend_line: bool = True  # Even a short legend gets a line, so that revealing moves nothing.

    def fractions(self, xy: Floats) -> Floats:
        """Where these points lie, from 0 to 1 along each axis."""
        ends, xy = np.array([self.x, self.y], dtype=float), np.array(xy, dtype=float)
        with np.errstate(all="ignore"):
            for side in (side for side, log in enumerate((self.log_x, self.log_y)) if log):
                ends[side], xy[:, side] = np.log(ends[side]), np.log(xy[:, side])
            return np.asarray((xy - ends[:, 0]) / (ends[:, 1] - ends[:, 0]))


class Panel(NamedTuple):
    axes: AxesSpec
    layers: Sequence[Layer]

    def legend(self) -> tuple[Brush, ...]:
        return tuple(dict.fromkeys(layer.brush for layer in self.layers if layer.brush.label))


class Row(NamedTuple):
    """An arm or an expert, for a terminal, where a table reads better than columns."""

    cells: Sequence[str]
    span: tuple[float, float]  # A bar, in fractions of the room for it.
    dot: float | None = None
    truth: float | None = None
    chosen: bool = False


@dataclass(frozen=True)
class State:
    panels: Sequence[Panel]
    caption: str  # What happens in this frame.
    header: Sequence[str] = ()  # The cells' headings, and then the bar's.
    rows: Sequence[Row] = ()
    guide: str = ""  # How to read the picture, for screens that have room to say.


# It takes a frame's number, and whether the truth is revealed.
View: TypeAlias = Callable[[int, bool], State]


@dataclass(frozen=True)
class Scene:
    title: str
    subtitle: str  # Who plays, and on what.
    left_side: str  # Of the claim, with its sign.
    bound: str  # The right side, in plain text.
    formula: str  # The same in mathtext.
    clock: str
    state: State | None
    regret: Panel
    readout: str
    meaning: str  # What the bound does and does not promise.
    warning: str
    failure: str = ""  # How a negative control breaks the claim.
    aside: Panel | None = None  # It goes under the regret.
    scenario: str = ""  # Its name, if there are others.

    @property
    def banner(self) -> str:
        """The warning, on a screen where it takes the subtitle's place."""
        named = not (self.warning and self.scenario) or f"scenario {self.scenario}" in self.warning
        return self.warning if named else f"{self.warning} Scenario: {self.scenario}."


def brief(value: float) -> str:
    """A count, rounded where it would be too long to read."""
    return min(count(value), number(value), key=len) if value >= 10**7 else count(value)


def points(x: ArrayLike, y: ArrayLike) -> Floats:
    return np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y)).astype(float)


def segments(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike) -> Floats:
    """Separate strokes, as one line with breaks."""
    starts, ends = np.broadcast_arrays(points(x0, y0), points(x1, y1))
    return np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)


def bars(x: ArrayLike, heights: ArrayLike, half_width: float = 0.36) -> list[Floats]:
    sides = np.array([-1, -1, 1, 1]) * half_width
    return [points(at + sides, [0, top, top, 0]) for at, top in points(x, heights)]


def square_axes(title: str, shown: Floats, margin: float = 0.08) -> AxesSpec:
    low, high = shown.min(axis=0), shown.max(axis=0)
    pad = margin * (float((high - low).max()) or 1)
    x, y = ((float(low[i] - pad), float(high[i] + pad)) for i in (0, 1))
    return AxesSpec(title, x, y, bare=True, square=True)
