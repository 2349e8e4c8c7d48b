"""Finds the rows that sum up other rows: totals and subtotals, under any name or none."""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Floats, Ints
from bandits.readers.column_values import values_of
from bandits.readers.excerpts import Excerpt, Found
from bandits.readers.tables import BREAK, Column
from bandits.readers.words import JUST_TOTAL, MISSING, TOTAL, is_word, key

# These may be names too, so the numbers beside them must agree.
_PERHAPS = re.compile(
    rf"\0 *((?:[^\0]* )?(?:{TOTAL})\b[^\0]*"
    r"|\(?(?:all|overall|sum|combined|both|whole|entire)\b[^\0]*)",
    re.IGNORECASE,
)
_ALL = ("all", "(all)", "overall")
_AVERAGE = ("average", "mean", "avg")
_MOST_SUBTOTALS = 2000
_CELLS_LOOKED_AT = 100
_LEAST_SUBTOTAL = 100  # Smaller numbers add up by chance.
_WHAT = "a total"


class _Numbers:
    """The table's measurements, under each decimal mark that it might have."""

    def __init__(self, columns: list[Column]) -> None:
        self.columns = columns

    @cached_property
    def _readings(self) -> list[Floats]:
        marks = ".," if any(mark in c.text for c in self.columns for mark in ".,") else "."
        return [np.column_stack([values_of(c, mark) for c in self.columns]) for mark in marks]

    def sums(self, positions: list[int], parts: Ints) -> int:
        """How many columns show that these rows add up the parts; -1 if they are no summary."""
        if not self.columns or not len(parts):
            return -1
        return max(_sums(each[positions].sum(axis=0), each[parts]) for each in self._readings)

    def exceeds(self, position: int, parts: Ints) -> bool:
        """Its counts are a total's, though of more than the parts, or with overlaps taken out."""
        readings = self._readings if self.columns and len(parts) > 1 else []
        return any(_exceeds(each[position], each[parts]) for each in readings)


def _filled(row: Floats, parts: Floats) -> tuple[Floats, Floats, NDArray[np.bool]]:
    """The columns that both have numbers in, and whether those are all whole."""
    filled = np.isfinite(row) & np.isfinite(parts).any(axis=0)
    row, parts = row[filled], np.where(np.isfinite(parts), parts, np.nan)[:, filled]
    return row, parts, (np.nan_to_num(parts) % 1 == 0).all(axis=0) & (row % 1 == 0)


def _sums(row: Floats, parts: Floats) -> int:
    row, parts, whole = _filled(row, parts)
    added = np.isclose(row, np.nansum(parts, axis=0), np.where(whole, 0, 1e-3), 1e-9)
    low, high = np.nanmin(parts, axis=0), np.nanmax(parts, axis=0)
    averaged = np.where(
        whole, np.isclose(row, np.nanmean(parts, axis=0)), (low <= row) & (row <= high)
    )
    telling = added & (np.count_nonzero(np.nan_to_num(parts), axis=0) > 1)
    # A count of different people does not add up, but most columns must.
    if not row.size or (~added & ~averaged).sum() > telling.sum() // 2:
        return -1
    if telling.any():  # Then a column in which one part has it all is a sign too.
        telling = added & (row > 0)
    for size in np.flatnonzero(telling & (row > 0))[:1] if telling.sum() == 1 else ():
        weighted = np.nan_to_num(parts[:, size]) @ np.nan_to_num(parts) / row[size]
        return 1 + bool((~added & (abs(row - weighted) < 0.1 * (high - low))).any())
    return int(telling.sum())


def _exceeds(row: Floats, parts: Floats) -> bool:
    row, parts, whole = _filled(row, parts)
    row, parts = row[whole], parts[:, whole]
    counts = np.nanmax(parts, axis=0) > 1
    above = (row > np.nanmax(parts, axis=0)) & (row >= 0.7 * np.nansum(parts, axis=0))
    return bool(counts.any() and above[counts].mean() > 0.5)


def named_totals(excerpt: Excerpt) -> Found:
    """Rows that are named like a total, or lack a name, and have a total's numbers."""
    table, labelled = excerpt.table, _labelled(excerpt)
    doubtful = np.array(sorted({at for each in labelled.values() for at in each}), dtype=int)
    if not 0 < len(doubtful) <= _MOST_SUBTOTALS:
        return Found(_WHAT)
    numbers, every = _Numbers(excerpt.measurements), np.arange(len(table.rows))
    plain_rows, ends = np.setdiff1d(every, doubtful), np.array([-1, *doubtful, len(every)])

    def groups(position: int, alone: bool) -> list[Ints]:
        at = ends.searchsorted(position)
        beside = [every[ends[at - 1] + 1 : position], every[position + 1 : ends[at + 1]]]
        spans_all = alone or position in (0, every[-1])
        return beside + [plain_rows, np.delete(every, position)] * int(spans_all)

    sure, unsure = set[int](), set[int]()
    for (label, column), positions in labelled.items():
        alone, is_total = len(positions) == 1, bool(JUST_TOTAL.fullmatch(label))
        together = column and not alone and len(set(column.first(_CELLS_LOOKED_AT))) > 2
        is_gap = column and not label  # A gap beside a name takes more to show a subtotal.
        if all(
            any(numbers.sums([at], g) > bool(is_gap) for g in groups(at, alone)) for at in positions
        ):
            sure.update(positions)
        elif together and numbers.sums(positions, np.delete(every, positions)) > 1:
            sure.update(positions)  # As All is beside each day.
        elif is_gap:
            continue
        elif alone and numbers.exceeds(positions[0], plain_rows):
            (sure if is_total else unsure).update(positions)
        elif is_total and not alone:
            sure.update(
                at for at in positions if any(numbers.exceeds(at, g) for g in groups(at, alone))
            )
        elif (
            alone
            and (is_total or (label and positions[0] in (0, every[-1])))
            and numbers.sums(positions, plain_rows) >= 0
        ):
            # pandas' margins may be means, and then nothing adds up.
            (sure if label in _ALL and positions == [every[-1]] else unsure).update(positions)
    return Found(_WHAT, sorted(sure), sorted(unsure - sure))


def _labelled(excerpt: Excerpt) -> dict[tuple[str, Column | None], list[int]]:
    """By label and column, the positions of the rows that may be totals."""
    labelled: dict[tuple[str, Column | None], list[int]] = defaultdict(list)
    for column in excerpt.table.columns:
        if column.text.isascii() and not any(letter in column.text for letter in "lLmMbBrR"):
            continue  # It spares columns of numbers.
        different = {cell for piece in column.pieces() for cell in piece.split(BREAK)}
        if not _PERHAPS.search(BREAK + BREAK.join(different)):
            continue
        text, position, start = BREAK + column.text, 0, 0
        for match in _PERHAPS.finditer(text):
            position, start = position + text.count(BREAK, start, match.start()), match.start()
            labelled[key(match[1]), column].append(position)
    if excerpt.labels[0] in _AVERAGE and excerpt.uses[excerpt.labels[0]] == 1:
        labelled[excerpt.labels[0], None] = [0]
    if unnamed := [excerpt.positions[row] for row in excerpt.unnamed()]:
        labelled["", None] = unnamed
    for column, cells in zip(excerpt.columns, zip(*excerpt.rows, strict=True), strict=True):
        gaps = [at for at, cell in enumerate(cells) if MISSING.fullmatch(cell)]
        is_whole_table = len(cells) == len(excerpt.table.rows)
        words = [cell for cell in cells if is_word(cell)] if gaps and is_whole_table else []
        if len(set(words)) < len(words) >= len(gaps):
            labelled["", column] = gaps  # As SQL's ROLLUP leaves them.
    return labelled


def sums_under_any_name(excerpt: Excerpt) -> Found:
    """A row that adds up all the others, or those between it and an end of the table."""
    table, values = excerpt.table, np.nan_to_num(excerpt.values)
    every, numbers = np.arange(len(table.rows)), _Numbers(excerpt.measurements)
    if len(every) == 3 and not any(excerpt.labels) and all(map(all, excerpt.rows)):
        return Found(_WHAT)  # Three bare rows may add up by chance.
    above = np.cumsum(values, axis=0) - values
    below = values.sum(axis=0) - above - values
    found = []
    for row, position in enumerate(excerpt.positions):
        # If the second of three is the sum of the others, the third is likelier a difference.
        if (len(every), row) == (3, 1) or excerpt.is_one_of_a_series(row):
            continue
        sides = [(above[row] + below[row], 1, slice(None))]
        if excerpt.labels[row]:
            sides += [(above[row], _LEAST_SUBTOTAL, slice(position))]
            sides += [(below[row], _LEAST_SUBTOTAL, slice(position, None))]
            two_above = slice(max(0, row - 2), row)
            sides += [
                (
                    values[two_above].sum(axis=0),
                    _LEAST_SUBTOTAL,
                    slice(max(0, position - 2), position),
                )
            ]
        for total, least, side in sides:
            # The excerpt rules out nearly every row, which spares reading all the numbers.
            may_be = (values[row] > least) & (total > 0) & (values[row] >= 0.999 * total)
            if may_be.any() and numbers.sums([position], np.delete(every, position)[side]) > 1:
                found.append(position)
                break
    return Found("the sum of other rows", unsure=found)


def unnamed_ends(excerpt: Excerpt) -> Found:
    """In a list of names, a first or last row with none."""
    ends = [row for row in excerpt.unnamed() if row in (0, len(excerpt.rows) - 1)]
    is_a_list = excerpt.uses[""] == len(ends) and len(excerpt.uses) + len(ends) > len(excerpt.rows)
    return excerpt.found("a total with no name", unsure=ends if is_a_list else ())
