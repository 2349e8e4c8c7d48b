"""The first rows of a file under one delimiter: enough to tell the table's shape."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from bandits.readers.formats.cell_rows import Row
from bandits.readers.numerals import is_number, is_truth
from bandits.readers.words import MISSING, is_word

_COLUMNS_LOOKED_AT = 200


@dataclass(frozen=True)
class Sample:
    delimiter: str
    rows: list[Row]

    @staticmethod
    def of(delimiter: str, rows: list[Row]) -> "Sample":
        """Lines at the top that begin with # are headings where they fit, and else comments."""
        top = next((at for at, (_, cells) in enumerate(rows) if not _is_comment(cells)), 0)
        body = Sample(delimiter, rows[top:])
        lines = ((row, body._headings_in(cells)) for row, cells in rows[:top])
        return Sample(delimiter, [*((row, cells) for row, cells in lines if cells), *body.rows])

    def _headings_in(self, cells: list[str]) -> list[str]:
        if self.delimiter != " " and any(cells[1:]):
            marks = cells[0] == "#" or (cells[0][1] != " " and cells[1].startswith("#"))
            return cells if marks else [cells[0].lstrip("# "), *cells[1:]]
        if cells[0] == "#" and len(cells) == self.width and self.counts_rows(0):
            return cells
        # numpy.savetxt writes its header as given, whatever parts the numbers.
        text = " ".join(cells).strip("# ")
        splits = (re.split(mark, text) for mark in (r" *[,;\t] *", r"\s+"))
        found = next((names for names in splits if len(names) == self.width), [])
        return found if all(map(is_number, found)) or not any(map(is_number, found)) else []

    @cached_property
    def end(self) -> int:
        """Where the notes under the table begin: after a blank row, no row has as many numbers."""
        numbers = [sum(map(is_number, cells[:_COLUMNS_LOOKED_AT])) for _, cells in self.rows]
        for at in range(2, len(self.rows)):
            after_blank = self.rows[at][0] > self.rows[at - 1][0] + 1
            if after_blank and max(numbers[at:]) < min(numbers[at - 2 : at]):
                return at
        return len(self.rows)

    @cached_property
    def width(self) -> int:
        rows = (
            cells
            for _, cells in self.rows[: self.end]
            if any(map(is_number, cells[:_COLUMNS_LOOKED_AT]))
        )
        widths = Counter(map(len, rows))
        return max(widths, key=lambda width: (widths[width], width), default=len(self.rows[-1][1]))

    @cached_property
    def padded(self) -> list[list[str]]:
        """Rows of one length, cut short if the table is very wide."""
        width = min(self.width, _COLUMNS_LOOKED_AT)
        return [(cells[:width] + [""] * width)[:width] for _, cells in self.rows]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns with numbers in the later rows, which no title reaches."""
        later = zip(*self.padded[self.end // 2 : self.end], strict=True)
        return [at for at, cells in enumerate(later) if any(map(is_number, cells))]

    def numbers(self, cells: list[str]) -> int:
        return sum(self.is_measurement(cells[at], at) for at in self.numeric if at < len(cells))

    def is_measurement(self, cell: str, column: int) -> bool:
        """Yes and no are numbers among their like, and headings over other numbers."""
        if is_truth(cell):
            return sum(is_truth(row[column]) for row in self.padded) > 1
        return is_number(cell)

    def is_heading(self, cell: str, column: int) -> bool:
        return is_word(cell) or (is_truth(cell) and not self.is_measurement(cell, column))

    def names_a_row(self, position: int) -> bool:
        """The row's numbers have headings above them, so its first cell is no heading."""
        numbered = [at for at, cell in enumerate(self.padded[position]) if is_number(cell)]
        rows = self.padded[:position] if numbered else []
        return any(all(cells[at] for at in numbered) for cells in rows)

    def is_data(self, cells: list[str]) -> bool:
        return 0 < len(self.numeric) == self.numbers(cells)

    def recurs(self, position: int) -> bool:
        """Half of this row's cells come up again in their columns, as categories do."""
        row = self.padded[position]
        below = [cells for cells in self.padded[position + 1 :] if cells != row]
        columns = zip(row, *below, strict=True)
        return 2 * sum(bool(top) and top in rest for top, *rest in columns) >= len(row)

    def counts_rows(self, start: int) -> bool:
        return [cells[0] for cells in self.padded[start : start + 2]] in (["0", "1"], ["1", "2"])

    def fit(self) -> tuple[bool, bool, float]:
        """The right delimiter gives several columns, and leaves most numbers whole."""
        cells = [cell for row in self.padded[: self.end] for cell in row if cell]
        share = sum(map(is_number, cells)) / max(1, len(cells))
        even = all(len(cells) == self.width for _, cells in self.rows[self.end // 2 : self.end])
        splits = self.width > 1 and (share > 0 or even)
        return splits, splits and self.delimiter != " ", share


def _is_comment(cells: list[str]) -> bool:
    """Names such as #1 and #ff0000 come with numbers beside them."""
    if not cells[0].startswith("#") or MISSING.fullmatch(cells[0]):
        return False
    return cells[0].rstrip("#") == "" or cells[0][1] == " " or not any(map(is_number, cells))
