"""Tables with lines drawn in them, as Markdown, psql, MySQL and DuckDB print them."""

import io
import re
from collections.abc import Iterator
from itertools import pairwise

from bandits.readers.formats.cell_rows import Grid, Row

_BAR = re.compile(r"(?<!\\)[|│┃║┆]")
_RULE = re.compile(r"(?=.*[-=─━═╌])[-=:+| \t\u2500-\u257f]{3,}")
_DASHES = re.compile(r" *-{2,}( +-{2,})+ *")
_EMPHASIS = re.compile(r"(\*{1,3}|__?|`)(?=\S)(.*\S)\1")
_TYPE = re.compile(r"varchar|u?int\d+|double|float|boolean|date|str|bool|[iuf](8|16|32|64)|---")


def ruled_grid(
    content: bytes, encoding: str, start: str, source: str, remarks: list[str]
) -> Grid | None:
    """None, unless the text's start has a rule under a row of headings."""
    for above, line in pairwise(start.splitlines()):
        if _RULE.fullmatch(line) and _BAR.search(above) and not _RULE.fullmatch(above):
            return Grid(source, ["|"], lambda _: _barred_rows(_lines(content, encoding)), remarks)
    for above, line in pairwise(start.splitlines()):
        if _DASHES.fullmatch(line) and "\t" not in above and above.strip():
            return Grid(source, ["|"], lambda _: _aligned_rows(_lines(content, encoding)), remarks)
    return None


def _lines(content: bytes, encoding: str) -> Iterator[tuple[int, str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
    return enumerate((line.lstrip("\ufeff").rstrip("\n") for line in lines), 1)


def _barred_rows(lines: Iterator[tuple[int, str]]) -> Iterator[Row]:
    has_frame = None  # In psql's tables, a bar at the edge stands beside an empty cell.
    joints: list[int] = []  # Where the rule has a +. Any other bar is part of a cell.
    for row, line in lines:
        if _RULE.fullmatch(line) and "+" in line:
            joints = [joint.start() for joint in re.finditer(r"\+", line)]
        if _RULE.fullmatch(line) or line.strip().startswith("```"):
            continue
        cells = [cell.strip() for cell in _BAR.split(line)]
        if len(cells) > len(joints) + 1 > 1 and all(line[at : at + 1] == "|" for at in joints):
            cells = [
                line[left + 1 : right].strip() for left, right in pairwise([-1, *joints, len(line)])
            ]
        if len(cells) > 1:
            has_frame = not cells[0] and not cells[-1] if has_frame is None else has_frame
            cells = cells[1:] if has_frame and not cells[0] else cells
            cells = cells[:-1] if has_frame and not cells[-1] else cells
        if any(cells) and not all(map(_TYPE.fullmatch, cells)):
            yield row, [_without_markup(cell) for cell in cells]


def _without_markup(cell: str) -> str:
    while emphasised := _EMPHASIS.fullmatch(cell):
        cell = emphasised[2]
    return re.sub(r"\\([|_*%$])", r"\1", cell)


def _aligned_rows(lines: Iterator[tuple[int, str]]) -> Iterator[Row]:
    """Each run of dashes is as wide as its column."""
    every = list(lines)
    rule = next(line for _, line in every if _DASHES.fullmatch(line))
    gaps = [gap.start() for gap in re.finditer(r"(?<=-) +(?=-)", rule)]
    for row, line in every:
        if line.strip() and not _RULE.fullmatch(line):
            if any(line[gap : gap + 1].strip() for gap in gaps):  # It is not aligned.
                yield row, re.split(r" {2,}", line.strip())
            else:
                yield row, [line[left:right].strip() for left, right in pairwise([0, *gaps, None])]
