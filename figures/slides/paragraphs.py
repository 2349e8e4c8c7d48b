"""Breaks text with formulas into lines, and lines into slides. Nothing is ever cut."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.formulas import in_unicode, pieces
from bandits.figures import style
from bandits.figures.slides.page import HEIGHT, LARGE, MARGIN, ROOM, WIDTH, Page, points
from bandits.figures.typeset import running, spaced

_FORMULA = 29  # Its subscripts are 20 px, and its letters are as tall as those of large text.
_DISPLAYED = 34
_TALLEST_FORMULA, _GAP = 200, 10


class Span(NamedTuple):
    """Text in one type. That of a formula is mathtext, with its dollar signs."""

    text: str
    size: float = LARGE
    colour: str = style.INK
    bold: bool = False
    is_formula: bool = False
    in_words: str = ""  # For a formula that is too large for its line.

    @property
    def font(self) -> FontProperties:
        weight = "bold" if self.bold and not self.is_formula else "normal"
        return FontProperties(size=self.size, weight=weight, math_fontfamily="stix")


class Extent(NamedTuple):
    width: float
    above: float  # From the baseline, with the space between lines.
    below: float


Line: TypeAlias = list[tuple[float, Span]]  # Each span, after its distance from the left margin.
Block: TypeAlias = list[Line]  # Lines that stay on one slide, if they fit on one.


@cache
def extent(span: Span) -> Extent:
    measure, font = text_to_path.get_text_width_height_descent, span.font
    if span.is_formula:
        with style.typesetting(span.text[1:-1]):
            wide, tall, depth = measure(span.text, font, True)
        return Extent(wide + 2, tall - depth + 3, depth + 2)
    # Only ink is measured, so spaces need something on each side.
    wide = measure(f"|{span.text}|", font, False)[0] - measure("||", font, False)[0]
    return Extent(wide, span.size, 0.36 * span.size)


def spans(
    text: str, size: float = LARGE, colour: str = style.INK, bold: bool = False
) -> Iterator[Span]:
    """Only what is marked is read as mathematics."""
    for part, marked in pieces(text):
        if marked:
            typeset = _formula(running(part), max(_FORMULA, 1.2 * size), colour)
            yield typeset._replace(in_words=plain(in_unicode(part)))
        else:
            words = re.findall(r"\s+|\S+", part)
            yield from (Span(plain(word) or " ", size, colour, bold) for word in words)


def displayed(formula: str, in_words: str, colour: str) -> Iterator[Span]:
    """As large as fits on a line, and else in words."""
    tall = re.sub(r"\\sum_\w", r"\g<0>\\,", spaced(formula)).replace(r"\frac", r"\dfrac")
    for form, size in ((tall, _DISPLAYED), (tall, _FORMULA), (running(formula), _FORMULA)):
        span = _formula(form, size, colour)
        if formula and _fits(span, ROOM - 2 * MARGIN):
            return iter([span])
    return spans(in_words, _FORMULA, colour)


def _formula(formula: str, size: float, colour: str) -> Span:
    """This font's prime and star are raised already, and its short bar looks like a letter."""
    formula = re.sub(r"'|\^\\prime|\^\{\\prime\}", "{′}", formula).replace("*", r"\ast ")
    formula = re.sub(r"(?<!\\)(?<!left)(?<!middle)(?<!right)\|", r"{\\!\\mid\\!}", formula)
    return Span(style.mathematics(formula), size, colour, is_formula=True)


def _fits(span: Span, room: float) -> bool:
    wide, above, below = extent(span)
    return wide <= room and above + below <= _TALLEST_FORMULA


def _words(text: Sequence[Span], room: float) -> Iterator[list[Span]]:
    """What is not to be parted, such as a formula and its comma. A space starts a word."""
    word: list[Span] = []
    for span in text:
        parts = [span]
        if not _fits(span, room):
            letters = span.in_words or span.text
            parts = [span._replace(text=letter, is_formula=False) for letter in letters]
        for part in parts:
            if word and (part.text == " " or _width([*word, part]) > room):
                yield word
                word = []
            word.append(part)
    yield word


def _width(word: Sequence[Span]) -> float:
    return sum(extent(span).width for span in word)


def wrapped(*text: Span, left: float = 0, right: float = ROOM) -> Block:
    lines, x = [Line()], left
    for word in _words(text, right - left):
        if lines[-1] and x + _width(word) > right:
            lines, x = [*lines, []], left
        for span in word:
            line = lines[-1]
            if line and not span.is_formula and line[-1][1]._replace(text=span.text) == span:
                start, last = line.pop()
                line.append((start, last._replace(text=last.text + span.text)))
            elif line or span.text != " ":
                line.append((x, span))
            x += extent(span).width if line else 0
    return [line for line in lines if line]


def paragraph(
    text: str, size: float = LARGE, colour: str = style.INK, bold: bool = False, lead: str = ""
) -> Block:
    opening = spans(lead and f"{lead} ", size, colour, bold=True)
    return [[], *wrapped(*opening, *spans(text, size, colour, bold))] if text else []


def beside(*columns: Block) -> Block:
    return [[each for line in row for each in line or ()] for row in zip_longest(*columns)]


def _above_and_below(line: Line) -> tuple[float, float]:
    extents = [extent(span if span.is_formula else span._replace(text="")) for _, span in line]
    return max(each.above for each in extents), max(each.below for each in extents)


def height(block: Block) -> float:
    """An empty line is a small gap."""
    return sum(sum(_above_and_below(line)) if line else _GAP for line in block)


def paged(blocks: Sequence[Block], room: float) -> list[Block]:
    """The lines of each slide."""
    slides = [Block()]
    for block in blocks:
        for kept in [block] if height(block) <= room else [[line] for line in block]:
            if height(slides[-1] + kept) > room:
                slides.append([])
            slides[-1] += kept
    return [lines for lines in slides if any(lines)] or [[]]


def write(page: Page, block: Block, top: float, bottom: float) -> None:
    """The gaps widen, up to a point, to use the room."""
    wider = min(2 * _GAP, max(0, bottom - top - height(block)) / (1 + block.count([])))
    for line in block:
        for x, span in line:
            place = (MARGIN + x) / WIDTH, 1 - (top + _above_and_below(line)[0]) / HEIGHT
            font = span._replace(size=points(span.size)).font
            look: dict[str, Any] = {"color": span.colour, "parse_math": span.is_formula}
            page.figure.text(*place, span.text, fontproperties=font, **look)
        top += height([line]) if line else _GAP + wider
