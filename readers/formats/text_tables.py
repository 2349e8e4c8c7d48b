"""Reads a table from rows of text, as spreadsheets and people really save one."""

from array import array
from dataclasses import dataclass, field

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, plural
from bandits.engine.user_io.limits import MAX_ARMS
from bandits.readers.formats.cell_rows import Grid
from bandits.readers.formats.headers import Header, find_header
from bandits.readers.numerals import is_number, is_whole
from bandits.readers.tables import BREAK, Column, Expected, Table, trimmed
from bandits.readers.words import CLOCK, COUNTER, PADDING, SUMMARY, UNIT, is_word, key, says_percent

_CELLS_AT_ONCE, _ROWS_AT_ONCE = 2**15, 32


@dataclass
class _Body:
    units: list[str]  # Of each column.
    texts: list[str] = field(default_factory=list)
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    after_blank: "array[int]" = field(default_factory=lambda: array("q"))
    overlong: dict[int, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def read_grid(grid: Grid, expected: Expected, header_row: int | None) -> Table:
    header = find_header(grid, expected, header_row)
    if expected.arms_across and len(header.names) > MAX_ARMS:
        _refuse_too_many_arms(grid.source, header, len(expected.typed))
    body = _read_body(grid, header)
    rows, remarks = body.rows, body.remarks
    if not rows:
        raise InputError(f"{grid.source} has no rows under its header. Add some.")
    first, numbered = rows[0], len(header.names) > 1 and all(map(is_number, header.names[1:]))
    if header_row is None and not header.rows:
        remarks.append(f"Found no header, so row {first} is data; if not, add --header {first}.")
    elif header_row is None and len(header.rows) == 1 and numbered:
        remarks.append(f"Took row {header.rows[0]} for headings; if it is data, add --header 0.")
    described = zip(header.names, header.aliases, body.units, body.texts, strict=True)
    columns = [
        Column(at, name, text, None, says_percent(name) or "%" in unit, aliases)
        for at, (name, aliases, unit, text) in enumerate(described, 1)
        if name or text.strip(BREAK + PADDING)
    ]
    table = Table(
        grid.source, header.sample.delimiter, np.asarray(rows), columns, grid.remarks + remarks
    )
    table.overlong, table.hides_formats = body.overlong, grid.hides_formats
    if not (rows[1:2] == body.after_blank[:1] and 2 * len(body.after_blank) >= len(rows)):
        table.after_blank = set(body.after_blank)  # Unless all rows are set apart.
    return table


def _refuse_too_many_arms(source: str, header: Header, ignored: int) -> None:
    """From the first rows alone, so that the rest need not be read."""
    cells = header.sample.rows[-1][1]
    arms = -ignored + sum(
        is_number(cell)
        and not any(words.fullmatch(key(name)) for words in (COUNTER, CLOCK, SUMMARY))
        for name, cell in zip(header.names, cells, strict=False)
        if name or not header.rows
    )
    if arms > MAX_ARMS:
        raise InputError(f"Found {count(arms)} arms in {source}. Give at most {count(MAX_ARMS)}.")


def _read_body(grid: Grid, header: Header) -> _Body:
    width = len(header.names)
    body = _Body([""] * width)
    rows, remarks = body.rows, body.remarks
    delimiter, first_row = header.sample.delimiter, header.rows.stop
    at_once = max(_CELLS_AT_ONCE, _ROWS_AT_ONCE * width)
    parts: list[list[str]] = [[] for _ in range(width)]
    waiting: list[str] = []
    headings, titles, previous = list[list[str]](), 0, 0
    # Under the headings 0, 1, 2, a row of those numbers may well be data.
    has_fractions = any(is_number(cell) and not is_whole(cell) for cell in header.sample.padded[-1])
    may_repeat = has_fractions or any(map(is_word, header.names))

    def pack() -> None:
        for at in range(width if waiting else 0):
            parts[at].append(BREAK.join(waiting[at::width]))
        waiting.clear()

    for row, cells in grid.rows(delimiter):
        is_after_blank, previous = row > previous + 1, row
        if row < first_row:
            titles += row not in header.rows
            headings += [cells] if may_repeat and row in header.rows else []
            continue
        if cells in headings:  # Files that were joined end to end repeat them.
            continue
        if (len(cells) != width or cells[0] == "#") and _is_comment(cells, delimiter):
            continue
        if len(cells) != width:
            if any(map(trimmed, cells[width:])):
                body.overlong[row] = len(cells)  # No fault, if it turns out to be a note.
            cells = (cells + [""] * width)[:width]
        if not rows and all(UNIT.fullmatch(trimmed(cell)) for cell in cells):
            body.units = cells
            remarks.append(f"Took row {row} for units.")
            continue
        if is_after_blank and rows:
            body.after_blank.append(row)
        rows.append(row)
        waiting += cells
        if len(waiting) >= at_once:
            pack()
    pack()
    if titles:
        remarks.insert(0, f"Left out {plural(titles, 'row')} above the table.")
    parts.reverse()
    body.texts = [BREAK.join(parts.pop()) for _ in range(width)]
    return body


def _is_comment(cells: list[str], delimiter: str) -> bool:
    return cells[0].startswith("#") and (len(cells) == 1 or (delimiter, cells[0]) == (" ", "#"))
