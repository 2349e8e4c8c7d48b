"""A figure as a PNG. With `savefig`, most of the time goes on letters and on compression."""
# mypy: allow-untyped-defs, allow-untyped-calls

import struct
import zlib
from functools import cache, lru_cache
from typing import Any
from unicodedata import bidirectional

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg, get_hinting_flag
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

_SHAPED = {"R", "AL", "AN", "NSM", "BN"}  # Scripts from right to left, accents and joiners.


@cache
def _width(text: str, file: str, size: float, dpi: float) -> float:
    (font := get_font(file)).set_size(size, dpi)
    font.set_text(text, flags=get_hinting_flag())  # matplotlib 3.9 garbles the places it returns.
    return font.get_width_height()[0] / 64


@cache
def _outline(letter: str, file: str, size: float, dpi: float) -> tuple[Any, Any] | None:
    """Its points and codes, if it can be drawn by itself."""
    if bidirectional(letter) in _SHAPED or not (font := get_font(file)).get_char_index(ord(letter)):
        return None
    font.set_size(size, dpi)
    font.load_char(ord(letter), flags=get_hinting_flag())
    return font.get_path()


@lru_cache(maxsize=256)
def _line(text: str, *face: Any) -> tuple[Path, tuple[float, float, float]] | None:
    letters: list[Any] = [_outline(letter, *face) for letter in text]
    if not all(letters) or not any(len(codes) for _, codes in letters):
        return None
    pairs = (text[at : at + 2] for at in range(len(text)))  # Each has its own kerning.
    steps = [_width(pair, *face) - _width(pair[1:], *face) for pair in pairs]
    outlines, codes = zip(*letters, strict=True)
    points, kinds, starts = np.concatenate(outlines), np.concatenate(codes), np.cumsum([0, *steps])
    points[:, 0] += starts[:-1].repeat(list(map(len, codes)))
    heights = points[kinds != Path.CLOSEPOLY, 1]
    return Path(points, kinds), (starts[-1], np.ptp(heights), -heights.min())


class _Renderer(RendererAgg):
    """Fills a line of plain text as one path, from outlines that are read once."""

    def get_text_width_height_descent(self, s, prop, ismath):
        line = not ismath and _line(s, findfont(prop), prop.get_size_in_points(), self.dpi)
        return line[1] if line else super().get_text_width_height_descent(s, prop, ismath)

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        if ismath or not (line := _line(s, findfont(prop), prop.get_size_in_points(), self.dpi)):
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        gc.set_linewidth(0)
        gc.set_snap(False)
        place = Affine2D().rotate_deg(angle).translate(x, self.height - y)
        return self.draw_path(gc, line[0], place, gc.get_rgb())


renderer_for = lru_cache(maxsize=2)(_Renderer)  # matplotlib keeps what it has typeset with each.


def png(figure: Figure, dots_per_inch: int) -> bytes:
    before, figure.dpi = figure.dpi, dots_per_inch
    try:
        width, height = (int(length + 1e-8) for length in figure.bbox.size)
        (renderer := renderer_for(width, height, dots_per_inch)).clear()
        figure.draw(renderer)
    finally:
        figure.dpi = before
    # Each row starts with 0, for no filter. Trying PNG's filters takes longer, and saves nothing.
    rows = np.pad(np.asarray(renderer.buffer_rgba()).reshape(height, -1), [(0, 0), (1, 0)])
    header = b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)  # RGBA, a byte for each.
    scale = b"pHYs" + struct.pack(">2IB", *[round(dots_per_inch / 0.0254)] * 2, 1)  # For a metre.
    chunks = header, scale, b"IDAT" + zlib.compress(rows.data, 3), b"IEND"
    framed = (struct.pack(f">I{len(c)}sI", len(c) - 4, c, zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
