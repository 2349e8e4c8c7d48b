"""The frame of every slide. Lengths are pixels, from the top left corner."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.formulas import pieces
from bandits.figures import lettering, style
from bandits.figures.lettering import height
from bandits.figures.pixels import renderer_for
from bandits.figures.typeset import for_matplotlib, spaced

WIDTH, HEIGHT, MARGIN = 1280, 720, 40
DOTS_PER_INCH = 96  # Its PDF and SVG are then the size of a slide in PowerPoint or a browser.
ROOM = WIDTH - 2 * MARGIN
SMALL, NORMAL, LARGE = 20, 22, 24
_TITLE, _LONG_TITLE = 33, 28
_FORMULA = 29  # Its subscripts are 20 px.


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


def points(pixels: float) -> float:
    return pixels * 72 / DOTS_PER_INCH


class Page:
    """Filled from the top and from the bottom. What is left between them is for the panels."""

    def __init__(
        self,
        source: str,
        title: str,
        verdict: str,
        colour: str,
        flagged: bool,
        marked: Callable[[str], str] = lambda text: text,
    ) -> None:
        self.marked = marked  # It marks the declared formulas in a line that comes from a record.
        inches = (WIDTH / DOTS_PER_INCH, HEIGHT / DOTS_PER_INCH)
        self.figure = Figure(inches, DOTS_PER_INCH, facecolor="white")
        FigureCanvasAgg(self.figure)
        self.top, self.bottom = 52.0, HEIGHT - 14.0
        lines, size = _title_lines(title)
        title_colour = colour if flagged else style.INK
        self.write_lines(MARGIN, self.top, lines, size, title_colour, weight="bold")
        self.top += height(len(lines), size) + 4
        verdict = lettering.cut(verdict, NORMAL, ROOM / 2, bold=True)
        room = ROOM - lettering.width(verdict, NORMAL, bold=True) - 24
        self.write(MARGIN, 33, lettering.cut(source, NORMAL, room), NORMAL, style.FAINT)
        self.write(WIDTH - MARGIN, 33, verdict, NORMAL, colour, weight="bold", ha="right")

    def write(self, x: float, y: float, text: str, size: float, colour: str, **look: Any) -> Text:
        """One line, whose middle is at y. Only what is marked is read as mathematics."""
        look = {"size": points(size), "color": colour, "va": "baseline", **look}
        y += 0.35 * size if look["va"] == "baseline" else 0
        marked = self.marked(text)
        if has_formulas := any(is_formula for _, is_formula in pieces(marked)):
            text = for_matplotlib(marked)
        return self.figure.text(x / WIDTH, 1 - y / HEIGHT, text, parse_math=has_formulas, **look)

    def write_lines(
        self, x: float, top: float, lines: list[str], size: float, colour: str, **look: Any
    ) -> None:
        for row, line in enumerate(lines):
            self.write(x, top + height(row + 0.5, size), line, size, colour, **look)

    def add_instance(self, text: str) -> None:
        lines = lettering.wrap(capitalised(text), LARGE, ROOM, 2)
        self.write_lines(MARGIN, self.top, lines, LARGE, style.INK)
        self.top += height(len(lines), LARGE) + 4

    def add_below(self, text: str, size: float = SMALL, colour: str = style.FAINT) -> None:
        lines = lettering.wrap(text, size, ROOM, 3)
        self.bottom -= height(len(lines), size)
        self.write_lines(MARGIN, self.bottom, lines, size, colour)
        self.bottom -= 6

    def add_formula(self, name: str, formula: str, in_words: str, colour: str) -> None:
        """Typeset if it fits at full size, and else in words."""
        name = lettering.cut(name, LARGE, ROOM / 2)
        left = MARGIN + lettering.width(name, LARGE) + 8
        # Limits beside a sum, not under it, leave more height for the panel.
        shown = re.sub(r"\\sum(?![a-z])", r"\\Sigma", spaced(formula)).replace(r"\frac", r"\dfrac")
        if formula:
            made = self.write(left, 0, "", _FORMULA, colour, va="center")
            made.set(text=style.mathematics(shown), parse_math=True)
            with style.typesetting(formula):
                box = made.get_window_extent(renderer_for(WIDTH, HEIGHT, DOTS_PER_INCH))
            if left + box.width <= WIDTH - MARGIN and box.height < 100:
                tall = max(box.height, height(1, LARGE))
                made.set_y(1 - (self.bottom - tall / 2) / HEIGHT)
                self.write(MARGIN, self.bottom - tall / 2, name, LARGE, colour)
                self.bottom -= tall + 8
                return
            made.remove()
        self.add_below(f"{name} {in_words}", LARGE, colour)

    def panel(self, box: Box) -> Axes:
        left, top, right, bottom = box
        wide, tall = (right - left) / WIDTH, (bottom - top) / HEIGHT
        return self.figure.add_axes((left / WIDTH, 1 - bottom / HEIGHT, wide, tall))


def _title_lines(title: str) -> tuple[list[str], float]:
    """One line if it can be, or else two that break at a punctuation mark; and their size."""
    stops = [found.end() for found in re.finditer(r"[.:](?= )", title)]
    stops += [found.end() for found in re.finditer(r",(?= )", title)]
    tries = [([title], _TITLE), ([title], _LONG_TITLE + 2)]
    tries += [([title[:stop], title[stop + 1 :]], _TITLE) for stop in stops]
    tries.append((lettering.wrap(title, _TITLE, ROOM, 3, bold=True), _TITLE))
    for lines, size in tries:
        if len(lines) < 3 and all(lettering.width(line, size, True) <= ROOM for line in lines):
            return [plain(line) for line in lines], size
    return lettering.wrap(title, _LONG_TITLE, ROOM, 3, bold=True), _LONG_TITLE


def capitalised(text: str) -> str:
    """Only a plain word is changed, and not a symbol or a name such as kl or ε-greedy."""
    return (
        text[0].upper() + text[1:] if re.match(r"(an?|on|no|[a-z]{3,})[ ,:-](?!=)", text) else text
    )
