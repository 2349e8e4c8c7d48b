"""Leaves out the rows that sum up other rows: totals, subtotals and footnotes."""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np

from bandits.engine.compiled import Floats, Ints
from bandits.engine.user_io.formatting import listing
from bandits.readers.column_values import values_of
from bandits.readers.numerals import either_way
from bandits.readers.tables import BREAK, Table, two_ways
from bandits.readers.words import CLOCK, COUNTER, SUMMARY, is_word, key

_FOOTNOTE = re.compile(r"```|# |(source|notes?):|(exported|generated) ", re.IGNORECASE)
# These may be names too, so the numbers beside them must agree.
_PERHAPS = re.compile(
    r"\0 *((?:[^\0]* )?(?:sub-?)?totals?\b[^\0]*|\(?(?:all|overall|sum)\b[^\0]*)", re.IGNORECASE
)
_ALL = ("all", "(all)", "overall")
_MOST_SUBTOTALS = 2000
_CELLS_LOOKED_AT = 100


def leave_out_margins(table: Table) -> None:
    _leave_out_last_rows(table)
    if len(table.rows) > 2:  # With only two rows, the second is more likely an unlucky name.
        _leave_out_subtotals(table)
    if len(table.rows) > 2:
        _check_last_row(table)


def _leave_out_last_rows(table: Table) -> None:
    while len(table.rows) > 2:
        last = [column.cell(-1) for column in table.columns]
        if _FOOTNOTE.match(last[0]) and not any(last[1:]):
            what = "a footnote"
        elif any(
            # A word that comes up earlier in its column is a name or a label.
            cell[:1].isalpha() and SUMMARY.fullmatch(key(cell)) and column.text.count(cell) == 1
            for column, cell in zip(table.columns, last, strict=True)
        ):
            what = "a summary of the others"
        else:
            return
        table.leave_out([-1], f"Left out row {table.rows[-1]}, {what}.")


class _Numbers:
    """The table's measurements, under each decimal mark that it might have."""

    def __init__(self, table: Table) -> None:
        self.columns = [
            column
            for column in table.columns
            if not table.is_index(column)
            and not (COUNTER.fullmatch(key(column.name)) or CLOCK.fullmatch(key(column.name)))
        ]

    @cached_property
    def _readings(self) -> list[Floats]:
        marks = ".," if any(mark in c.text for c in self.columns for mark in ".,") else "."
        return [np.column_stack([values_of(c, mark) for c in self.columns]) for mark in marks]

    def sums(self, positions: list[int], parts: Ints) -> int:
        """In how many columns these rows add up to the parts' sum; -1 if they are no summary."""
        if not self.columns or not len(parts):
            return -1
        return max(_sums(each[positions].sum(axis=0), each[parts]) for each in self._readings)


def _sums(row: Floats, parts: Floats) -> int:
    filled = np.isfinite(row) & np.isfinite(parts).any(axis=0)
    row, parts = row[filled], np.where(np.isfinite(parts), parts, np.nan)[:, filled]
    whole = (np.nan_to_num(parts) % 1 == 0).all(axis=0) & (row % 1 == 0)
    added = np.isclose(row, np.nansum(parts, axis=0), np.where(whole, 0, 1e-3), 1e-9)
    between = (np.nanmin(parts, axis=0) <= row) & (row <= np.nanmax(parts, axis=0))
    averaged = np.where(whole, np.isclose(row, np.nanmean(parts, axis=0)), between)
    if not filled.any() or not (added | averaged).all():
        return -1
    return int((added & (np.count_nonzero(np.nan_to_num(parts), axis=0) > 1)).sum())


def _leave_out_subtotals(table: Table) -> None:
    labelled = defaultdict(list)
    for column in table.columns:
        if not any(letter in column.text for letter in "lLmM"):  # Spares columns of numbers.
            continue
        text, position, start = BREAK + column.text, 0, 0
        for match in _PERHAPS.finditer(text):
            position, start = position + text.count(BREAK, start, match.start()), match.start()
            labelled[key(match[1]), column].append(position)
    doubtful = np.array(sorted({at for each in labelled.values() for at in each}), dtype=int)
    if not 0 < len(doubtful) <= _MOST_SUBTOTALS:
        return
    numbers, every = _Numbers(table), np.arange(len(table.rows))
    plain_rows, ends = np.setdiff1d(every, doubtful), np.array([-1, *doubtful, len(every)])

    def sums_up(position: int, alone: bool) -> bool:
        at = ends.searchsorted(position)
        groups = [every[ends[at - 1] + 1 : position], every[position + 1 : ends[at + 1]]]
        if alone or position in (0, every[-1]):
            groups += [plain_rows, np.delete(every, position)]
        return any(numbers.sums([position], group) > 0 for group in groups)

    found: set[int] = set()
    for (label, column), positions in labelled.items():
        # pandas' margins may be means, and then nothing adds up.
        averages = label in _ALL and set(positions) == {every[-1]}
        together = len(positions) > 1 and len(set(column.first(_CELLS_LOOKED_AT))) > 2
        if all(sums_up(position, len(positions) == 1) for position in positions):
            found.update(positions)
        elif together and numbers.sums(positions, np.delete(every, positions)) > 1:
            found.update(positions)  # As All is beside each day.
        elif averages and numbers.sums(positions, every[:-1]) >= 0:
            found.update(positions)
    if found:
        rows = listing((str(table.rows[position]) for position in sorted(found)), 6)
        one, several = f"row {rows}, a summary of others", f"rows {rows}, which sum up others"
        table.leave_out(found, f"Left out {several if len(found) > 1 else one}.")


def _check_last_row(table: Table) -> None:
    """A total may have any name, or none."""
    numbers, last = _Numbers(table), len(table.rows) - 1

    def may_be_sum(first: list[str], cell: str) -> bool:
        value = either_way(cell) or 0
        parts = [either_way(each) or 0 for each in first]
        return value > max(1, *parts) and value >= 0.999 * sum(parts)

    some = numbers.columns[:20]
    if not any(may_be_sum(c.first(min(last, _CELLS_LOOKED_AT)), c.cell(-1)) for c in some):
        return
    sums = numbers.sums([last], np.arange(last))
    labels = [c.cell(-1) for c in table.columns[:20] if c.cell(0) and either_way(c.cell(0)) is None]
    if sums > 0 and labels and not any(labels):
        table.leave_out([last], f"Left out row {table.rows[last]}, the sum of the others.")
    elif sums > 1 and (last > 2 or any(map(is_word, labels))):
        raise two_ways(
            f"Row {table.rows[last]} of {table.source} is the sum of the rows above it",
            "it is a total, remove it or name it Total",
            "it is data, move it above another row",
        )
