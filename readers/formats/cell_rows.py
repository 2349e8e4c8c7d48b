"""The rows of cells in a text file or a workbook, before anything is known of their meaning."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import TypeAlias

from bandits.engine.user_io.errors import InputError
from bandits.readers.tables import trimmed
from bandits.readers.words import PADDING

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
    hides_formats: bool = False  # A cell that shows 12% is read as 0.12, with no sign of that.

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
