"""The rows at a table's two ends, where its notes and totals are."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import isinf, nan
from typing import NamedTuple

import numpy as np

from bandits.engine.user_io.formatting import listing
from bandits.readers.numerals import either_way
from bandits.readers.tables import Column, Table
from bandits.readers.words import CLOCK, COUNTER, DATE, MISSING, is_word, key

_FIRST_ROWS, _LAST_ROWS, _MOST_COLUMNS = 100, 300, 20
_SERIAL = re.compile(r"\d+|\b([a-z]|alpha|beta|gamma|delta|jan|feb|mar|mon|tue|wed)\b")


class Found(NamedTuple):
    """Rows that are no data, by their positions in the table."""

    what: str
    sure: Sequence[int] = ()
    unsure: Sequence[int] = ()


class Excerpt:
    """A short table is here in full."""

    def __init__(self, table: Table, names: Column | None) -> None:
        """`names` is the column of the arms' names, if that is known."""
        self.table, size = table, len(table.rows)
        first = min(size, _FIRST_ROWS)
        last = min(size - first, _LAST_ROWS)
        self.positions = [*range(first), *range(size - last, size)]
        self.columns = table.columns[:_MOST_COLUMNS]
        cells = [[*c.first(first), *(c.last(last) if last else ())] for c in self.columns]
        self.rows: list[tuple[str, ...]] = list(zip(*cells, strict=True))
        numbers = np.array([[_value(cell) for cell in column] for column in cells]).T
        self.measurements = [
            c for c in table.columns if c is not names and is_measurement(table, c)
        ]
        self.measured = [
            at
            for at, column in enumerate(self.columns)
            if column in self.measurements[:_MOST_COLUMNS] and np.isfinite(numbers[:2, at]).any()
        ]
        self.values = numbers[:, self.measured]
        words = [
            [
                cell if value != value and _is_name(cell) else ""
                for cell, value in zip(*pair, strict=True)
            ]
            for pair in zip(cells, numbers.T.tolist(), strict=True)
        ]
        self.words = [list(filter(None, row)) for row in zip(*words, strict=True)]
        if names in self.columns:
            listed = [
                cell if _is_name(cell) or not MISSING.fullmatch(cell) else ""
                for cell in cells[self.columns.index(names)]
            ]
        else:
            full = [column for column in words if 2 * column.count("") < len(column)]
            listed = max(
                full, key=lambda column: len(set(column) - {""}), default=[""] * len(self.rows)
            )
        # A total's name may stand in any column, but is not what the other rows have there.
        times = Counter(word for row in self.words for word in row)
        self.names = [
            name or next((word for word in row if times[word] == 1), "")
            for name, row in zip(listed, self.words, strict=True)
        ]
        self.labels = list(map(key, self.names))
        self.uses = Counter(self.labels)

    def is_after_blank(self, row: int) -> bool:
        return self.table.rows[self.positions[row]] in self.table.after_blank

    def is_like_one_above(self, row: int, above: int) -> bool:
        """Its name goes with an earlier one, as C does with A, and "blue ad" with "red ad"."""
        return any(_parts(self.labels[row]) & _parts(label) for label in set(self.labels[:above]))

    def is_one_of_a_series(self, row: int) -> bool:
        """Another row has its name, but for a number or a letter."""
        label = self.labels[row]
        return bool(label) and self._series[_SERIAL.sub("", label)] > 1

    @cached_property
    def _series(self) -> Counter[str]:
        return Counter(_SERIAL.sub("", label) for label in self.labels if label)

    def unnamed(self) -> list[int]:
        """The rows with no name, if most have one; or else with no date, if most have that."""
        dated = [any(map(DATE.fullmatch, cells)) for cells in self.rows]
        for has_one in (self.labels, dated):
            if 3 * len(bare := [row for row, has in enumerate(has_one) if not has]) <= len(
                self.rows
            ):
                return bare
        return []

    def found(self, what: str, sure: Sequence[int] = (), unsure: Sequence[int] = ()) -> Found:
        """From rows of the excerpt."""
        return Found(what, *([self.positions[row] for row in rows] for rows in (sure, unsure)))

    def describe(self, positions: Sequence[int]) -> str:
        """Such as "rows 5, 6 (Lift, p-value)"."""
        named = dict(zip(self.positions, self.names, strict=True))
        names = listing(dict.fromkeys(named[at] for at in positions if named.get(at)), 6)
        rows = self.table.row_names(positions)
        return f"{rows} ({names})" if names and not self.table.transposed else rows


def is_measurement(table: Table, column: Column) -> bool:
    name = key(column.name)
    return not (table.is_index(column) or COUNTER.fullmatch(name) or CLOCK.fullmatch(name))


def _is_name(cell: str) -> bool:
    return is_word(cell) or cell.lower() == "none"  # None may be an arm.


def _value(cell: str) -> float:
    return nan if (value := either_way(cell)) is None or isinf(value) else value


def _parts(label: str) -> set[tuple[int, str]]:
    """Without its numbers and single letters: how many words it has, and the first or the last."""
    words = _SERIAL.sub(" ", label).split() or [""]
    return {(len(words), words[0]), (len(words), words[-1])} if label else set()
