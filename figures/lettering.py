"""Measures and wraps text from the font's widths, which is far quicker than typesetting it."""

import re
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, get_font

from bandits.engine.user_io.formatting import plain

_HINTING = 1.03  # Letters snap to whole pixels, which can widen a line.
_MISSING = 1.2  # The box that stands for a letter which the font lacks.
_LONGEST = 2000
_LEADING = 1.28


@cache
def _ems(letter: str, bold: bool) -> float:
    face = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    font = get_font(findfont(face))
    if not font.get_char_index(ord(letter)):
        return _MISSING
    font.set_size(100, 72)
    return float(font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100)


def width(text: str, size: float, bold: bool = False) -> float:
    """In the units of `size`."""
    return _HINTING * size * sum(_ems(letter, bold) for letter in text)


def height(lines: float, size: float) -> float:
    return _LEADING * size * lines


def cut(text: str, size: float, room: float, bold: bool = False) -> str:
    """One line, which ends in … if there was more."""
    if width(text := plain(text, _LONGEST), size, bold) <= room:
        return text
    used = width("…", size, bold)
    for end, letter in enumerate(text):
        if (used := used + width(letter, size, bold)) > room:
            return text[:end].rstrip() + "…"
    return text


def wrap(text: str, size: float, room: float, most: int, bold: bool = False) -> list[str]:
    """At most so many lines. An equation such as n = 100 is not split."""
    lines: list[str] = []
    for word in re.split(r"(?<![=±])(?<!\[\d,) (?![=±])", plain(text, _LONGEST)):
        if lines and (len(lines) == most or width(f"{lines[-1]} {word}", size, bold) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [cut(line, size, room, bold) for line in lines if line]
