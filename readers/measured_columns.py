"""Tells the columns that hold measurements or categories from ids, dates, totals and text."""

import re
from collections import Counter
from itertools import compress, islice, pairwise

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted
from bandits.readers.column_values import label_key
from bandits.readers.numerals import is_number, parse
from bandits.readers.tables import Column, Table, ambiguous
from bandits.readers.words import CLOCK, COUNTER, DATE, MISSING, SUMMARY, is_word, key, names_an_id

_NOTES = re.compile(r"(note|remark|comment)s?|description")
_SUFFIX = re.compile(r" (\(.*\)|\[.*\]|#|no\.?|num|number|utc)$")
_PERHAPS_SUMMARY = re.compile(
    r"\(?all\)?|overall|total .*|(.*[ .]|row)?(totals?|sums?|means?|avg|average)"
)
_FRACTION = re.compile(r"[.,](?!\d{3}(\D|$)|0*$|\d+e\+)")  # Not 5.062, 7.0 or 1.2e+05.
_FIRST_COUNTS = (["0", "1", "2"], ["1", "2", "3"])
EARLIEST_STAMP = 19_000_000  # Dates like 20240131 are above this, and so is Unix time.
_CELLS_LOOKED_AT = 1000
_MOST_CATEGORIES, _CELLS_FOR_CATEGORIES = 100, 2000


def measured_columns(table: Table, clocks: bool) -> list[Column]:
    """With `clocks`, numbers under a heading like Year or Total count too, as features may."""
    found = [
        column
        for column in table.columns
        if column not in table.ignored
        if column in table.kept or _is_measured(table, column, clocks)
    ]
    headings = [column.heading for column in found if column.heading]
    if len(set(headings)) < len(headings):
        for heading in headings:
            table.column(heading, "")  # It refuses the name that two columns have.
    return found


def holds_categories(table: Table, column: Column, alone: bool) -> bool:
    """A few words that repeat. `alone`, as no column has numbers, fewer need repeat."""
    if column.text[:_CELLS_FOR_CATEGORIES].strip("0123456789.,-+e\0") == "":  # Stored numbers too.
        return False
    cells = column.first(_CELLS_FOR_CATEGORIES)
    uses = Counter(label_key(cell) for cell in cells if not MISSING.fullmatch(cell))
    words = sum(times for cell, times in uses.items() if not is_number(cell))
    if column in table.kept:
        return words > 0
    if _is_about_the_row(table, column) or names_an_id(column.heading):
        return False
    if any(map(DATE.fullmatch, uses)) or len(uses) > _MOST_CATEGORIES:
        return False
    if any(map(is_number, uses)):
        # As in 2, 3, 4 and "5more". A stray word among numbers is a fault instead.
        repeated = sum(times for cell, times in uses.items() if times > 1 and is_word(cell))
        return len(uses) <= 8 and repeated >= len(cells) / 10
    if alone:
        return 0 < len(uses) < len(cells)
    return 2 <= len(uses) <= len(cells) / 2 or (len(uses) == 2 < len(cells))


def _is_about_the_row(table: Table, column: Column) -> bool:
    """It says which row this is, or comments on it, whether in numbers or in words."""
    name = _SUFFIX.sub("", key(column.name))
    return table.is_index(column) or bool(_NOTES.fullmatch(name) or COUNTER.fullmatch(name))


def _is_measured(table: Table, column: Column, clocks: bool) -> bool:
    index, first = table.is_index(column), column is table.columns[0]
    name = "index" if index else key(column.name)
    filled = islice((c for c in column.cells() if not MISSING.fullmatch(c)), _CELLS_LOOKED_AT)
    cells = list(islice(filled, 3))
    if not any(map(is_number, cells)):
        cells += filled
    # One number makes it a column of numbers, so that its other cells are faults, not text.
    if _NOTES.fullmatch(name) or column.number == 0 or (cells and not any(map(is_number, cells))):
        return False
    if not clocks and SUMMARY.fullmatch(name):
        return False
    name = _SUFFIX.sub("", name)
    if name == "no" and table.named(["yes"]):
        return True
    named_so = COUNTER.fullmatch(name) or (not clocks and CLOCK.fullmatch(name))
    an_id = names_an_id(column.heading)
    if not (first or named_so or an_id or name in ("t", "n") or cells[:3] in _FIRST_COUNTS):
        return True
    cells += filled
    values = [value for cell in cells if (value := parse(cell)) is not None]
    steps = {after - before for before, after in pairwise(values)}
    if steps in ({1}, {-1}) and (len(values) > 2 or named_so):
        return False
    rising = len(values) > 2 and min(steps) >= 1
    if rising and (name in ("t", "n") or (first and values[0] > EARLIEST_STAMP)):
        return False
    # "Day" may be an arm beside "Night", and then it holds rewards.
    if all(0 <= value <= 1 for value in values):
        return True
    return not named_so and not (an_id and not any(map(_FRACTION.search, cells)))


def without_margins(
    table: Table, columns: list[Column], numbers: Floats
) -> tuple[list[Column], Floats]:
    """Leaves out the columns, headed like All or row_sum, that sum up the other arms."""
    named = [c not in table.kept and bool(_PERHAPS_SUMMARY.fullmatch(key(c.name))) for c in columns]
    margins, arms = np.array(named), np.logical_not(named)
    if margins.any() and arms.sum() >= 2:
        others = numbers[:, arms]
        total, low, high = others.sum(axis=1), others.min(axis=1), others.max(axis=1)
        for at in np.flatnonzero(margins):
            values = numbers[:, at]
            between = (low - 1e-9 <= values) & (values <= high + 1e-9)
            margins[at] = np.allclose(values, total, 1e-3, 1e-2) or between.all()
        if margins.any():
            return list(compress(columns, ~margins)), numbers[:, ~margins]
    head, last = numbers[:_CELLS_LOOKED_AT], columns[-1]
    others = head[:, :-1]
    informative = (np.count_nonzero(others, axis=1) > 1).sum() >= 2
    if informative and last not in table.kept and np.allclose(head[:, -1], others.sum(axis=1)):
        raise _kept_or_ignored(table, last, "is the sum of the others", "a total", "an arm")
    return columns, numbers


def refuse_likely_ids(table: Table, columns: list[Column], numbers: Floats, role: str) -> None:
    """Ids under any heading: whole numbers that hardly repeat, and dwarf all the other columns."""
    head = numbers[:_CELLS_LOOKED_AT]
    if len(head) < 3 or len(columns) < 2:
        return
    sizes = np.abs(head).max(axis=0)
    at = int(sizes.argmax())
    values, others = head[:, at], np.delete(sizes, at).max()
    if columns[at] in table.kept or (values % 1).any() or len(set(values)) < 0.9 * len(values):
        return
    typical, rising = np.median(values), len(head) >= 8 and (np.diff(values) > 0).all()
    if role == "an arm":
        likely = others <= 1 < values.min() or (typical > 100 * others and len(head) >= 5)
    elif rising:
        likely = typical > (10 if at == 0 else 100) * others
    else:  # Features come in any units, so this may be an income; but a heading would say so.
        likely = at == 0 and not columns[0].heading and typical > 100 * max(others, 10)
    if likely:
        what = "holds whole numbers that hardly repeat, and dwarf the rest"
        raise _kept_or_ignored(table, columns[at], what, "an id", role)


def _kept_or_ignored(table: Table, column: Column, what: str, one: str, other: str) -> InputError:
    return ambiguous(
        f"Column {quoted(column.name)} of {table.source} {what}",
        f"it is {one}, name it in --ignore",
        f"it is {other}, name it in --keep",
    )
