"""The rows of cells in a text file or a workbook, before anything is known of their meaning."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeAlias

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.readers.numerals import STORED_POINT, is_number
from bandits.readers.tables import WORKBOOK, trimmed
from bandits.readers.words import PADDING

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

Row: TypeAlias = tuple[int, list[str]]  # Its number in a spreadsheet, and its cells.

_DELIMITERS = ("\t", ";", ",", "|", " ")
_FIRST_ROWS, _FIRST_CELLS, _FEWEST_ROWS = 100, 50_000, 6
_SEPARATOR = "\ud802"  # Stands for "::", as the csv module parts cells at one letter only.
_END = "\ud801"  # No decoded text holds a lone surrogate.


@dataclass(frozen=True)
class Grid:
    source: str
    delimiters: Sequence[str]  # Those that it might have.
    rows: Callable[[str], Iterator[Row]]  # Given a delimiter, the rows that are not blank.
    remarks: list[str]

    def first_rows(self, delimiter: str) -> list[Row]:
        """They stop at a fault, which may only mean that this is the wrong delimiter."""
        found: list[Row] = []
        size = 0
        with suppress(InputError):
            for row, cells in islice(self.rows(delimiter), _FIRST_ROWS):
                found.append((row, [trimmed(cell) for cell in cells]))
                if (size := size + len(cells)) > _FIRST_CELLS and len(found) >= _FEWEST_ROWS:
                    break
        return found


def text_grid(content: bytes, encoding: str, source: str, remarks: list[str], colons: bool) -> Grid:
    delimiters = (*_DELIMITERS, "::") if colons else _DELIMITERS
    return Grid(source, delimiters, partial(_text_rows, content, encoding, source), remarks)


def _text_rows(content: bytes, encoding: str, source: str, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
    first = lines.readline().lstrip("\ufeff")
    # An unclosed quote would silently take in the rest of the file, and this mark with it.
    every: Iterator[str] = chain([first], lines, [_END])
    if delimiter == "::":
        every, delimiter = (line.replace("::", _SEPARATOR) for line in every), _SEPARATOR
    reader = csv.reader(every, delimiter=delimiter, skipinitialspace=True)
    row = 0
    try:
        for row, cells in enumerate(reader, 1):
            if text := "".join(cells).strip(PADDING):
                if text[-1] != _END:
                    yield row, cells
                elif text != _END:
                    raise InputError(f"{source}, row {row} has an unclosed quote. Close it.")
    except csv.Error as error:
        raise InputError(
            f"{source}, row {row + 1} cannot be read: {error}. Look for an unclosed quote."
        ) from None


def workbook_grid(content: bytes, source: str, wanted: str | None) -> Grid:
    from python_calamine import CalamineError, SheetTypeEnum, SheetVisibleEnum, load_workbook

    try:
        book = load_workbook(io.BytesIO(content))
        listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        names = [each.name for each in listed]
        if wanted is None:
            chosen = [each.name for each in listed if each.visible == SheetVisibleEnum.Visible]
        elif not (chosen := [n for n in names if n.strip().lower() == wanted.strip().lower()]):
            raise unknown("sheet", wanted, names)
        sheets = [book.get_sheet_by_name(name) for name in chosen]
    except CalamineError:
        raise InputError(
            f"{source} is damaged, locked, or no workbook. Save the table again as xlsx or CSV."
        ) from None
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _holds_numbers(sheet)]
    if len(sheets) != 1:
        raise InputError(
            f"{source} has {len(sheets)} sheets of numbers. "
            f"Add --sheet with one of: {listing([sheet.name for sheet in sheets] or names)}."
        )
    (sheet,) = sheets
    others = [name for name in names if name != sheet.name]
    return Grid(
        f"{source}, sheet {quoted(sheet.name)}" if others else source,
        [WORKBOOK],
        lambda _: _sheet_rows(sheet),
        [f"Ignored sheets: {listing(others)}."] if others else [],
    )


def _holds_numbers(sheet: "CalamineSheet") -> bool:
    rows = islice(_sheet_rows(sheet), _FIRST_ROWS)
    return sum(any(map(is_number, cells)) for _, cells in rows) >= 2


def _sheet_rows(sheet: "CalamineSheet") -> Iterator[Row]:
    left = sheet.start[1] if sheet.start else 0
    merged = defaultdict(list)  # By row, the columns whose cell goes on from the row above.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in range(top + 2, min(bottom, sheet.total_height) + 2):
            merged[row].append(column - left)
    above: list[str] = []
    for row, values in enumerate(sheet.iter_rows() if sheet.height else (), 1):
        cells = [
            repr(value).removesuffix(".0").replace(".", STORED_POINT)
            if isinstance(value, float)
            else str(value).replace("\0", "")
            for value in values
        ]
        if "".join(cells).strip(PADDING):
            # A name holds for all the rows that it spans, but an amount must not count twice.
            for at in merged.get(row, ()):
                if 0 <= at < len(above) and (at == 0 or not is_number(above[at])):
                    cells[at] = above[at]
            yield row, (above := cells)
