"""Reads a table's columns as numbers, with either decimal mark and never by guessing, or labels."""

import contextlib
import re
from collections.abc import Sequence
from functools import cache
from math import nan

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Floats, Ints
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing, quoted
from bandits.engine.user_io.limits import MAX_MAGNITUDE
from bandits.readers.numerals import STORED_POINT, is_number, parse
from bandits.readers.tables import BREAK, STORED, WORKBOOK, Column, Table, ambiguous, trimmed
from bandits.readers.words import MISSING, MISSING_NAME, PADDING, key

_TWO_WAYS = r"[^\d\0.,]*[1-9]\d{0,2}[.,]\d{3}[^\d\0.,]*\0"  # Like 1,234.
_AMBIGUOUS = re.compile(rf"\0{_TWO_WAYS}")
_UNAMBIGUOUS = re.compile(rf"\0(?!{_TWO_WAYS})([^\0.,]*[.,][^\0]*)")
_NO_DECIMAL = re.compile(r"\0 *\d+([.,](?!000)\d{3})? *\0")  # A count written without ".000".


def read_numbers(
    table: Table, columns: Sequence[Column], counts: bool = False, otherwise: str = "remove the row"
) -> Floats:
    """A row for each of the table's, and a column for each of these."""
    point = _decimal_mark(table, columns, counts)
    numbers = np.empty((len(table.rows), len(columns)))
    for at, column in enumerate(columns):
        values = values_of(column, point)
        for position in np.flatnonzero(np.isnan(values))[:1]:
            why = _why_not_a_number(table, column.cell(position), point, otherwise)
            raise table.fault(position, column, why)
        if column.percent and table.hides_formats and np.abs(values).max() <= 1:
            raise ambiguous(
                f"{table.source} does not say if {quoted(column.name)} has a percent format",
                "it has, take the word or sign for percent out of that heading",
                "it has not, save the workbook as xlsx",
            )
        if column.percent and "%" in column.text:
            bare = np.array(["%" not in cell for cell in column.cells()])
            what = ", with no % like other cells, so it may be a fraction. Write it with %"
            table.refuse_any([column], bare & (values > 0) & (values < 1), what)
        numbers[:, at] = _as_fractions(column, values)
    too_large = (numbers > MAX_MAGNITUDE) | (numbers < -MAX_MAGNITUDE)
    table.refuse_any(columns, too_large, f". Keep numbers within {MAX_MAGNITUDE:g}")
    if counts:
        wrong = (numbers < 0) | (numbers != np.round(numbers))
        for at, column in enumerate(columns):
            if "%" in column.text:
                wrong[:, at] |= np.array(["%" in cell for cell in column.cells()])
        table.refuse_any(columns, wrong, ". A count is a whole number, 0 or more")
    return numbers


def numbers_or_nan(table: Table, column: Column, counts: bool = False) -> Floats:
    """To compare readings by. The faults are named once one is chosen."""
    try:
        point = _decimal_mark(table, [column], counts)
    except InputError:
        return np.full(len(table.rows), nan)
    values = _as_fractions(column, values_of(column, point))
    return np.where(np.isfinite(values), values, nan)


def _as_fractions(column: Column, values: Floats) -> Floats:
    """A cell with its own % has been divided by 100 already."""
    if column.percent and "%" in column.text:
        values[["%" not in cell for cell in column.cells()]] /= 100
    elif column.percent:
        values /= 100
    return values


def values_of(column: Column, point: str) -> Floats:
    """NaN stands for a cell that is not a number."""
    if column.stored is not None:
        return column.stored.astype(float)
    return np.concatenate([_convert(piece, point) for piece in column.pieces()])


def skip_missing(table: Table, numbers: Sequence[Column], names: Sequence[Column]) -> None:
    """Leaves out the rows that lack a cell in one of these columns."""
    lacking = np.zeros(len(table.rows), bool)
    for columns, missing in ((numbers, MISSING), (names, MISSING_NAME)):
        for column in columns:
            if (cells := _missing(column, missing)).all():
                raise InputError(
                    f"Column {quoted(column.name)} of {table.source} is empty throughout, so "
                    "--skip-missing would leave no row. Fill it in, or --ignore the column."
                )
            lacking |= cells
    if lacking.all():
        fix = "Fill in some, or --ignore columns."
        raise InputError(f"No row of {table.source} is complete. {fix}")
    if found := np.flatnonzero(lacking).tolist():
        rows = table.row_names(found)
        what = f"{count(len(found))} incomplete {rows.split()[0]} of {count(len(lacking))}"
        table.leave_out(found, f"Left out {what}: {rows}.")


def _missing(column: Column, missing: re.Pattern[str]) -> NDArray[np.bool]:
    if column.stored is not None:
        return np.asarray(~np.isfinite(column.stored))
    found = []
    for piece in column.pieces():
        cells = piece.split(BREAK)
        blanks = {c for c in set(cells) if not c[-1:].isdigit() and missing.fullmatch(trimmed(c))}
        found.append(np.fromiter(map(blanks.__contains__, cells), bool))
    return np.concatenate(found)


def in_unit_range(
    table: Table, columns: Sequence[Column], numbers: Floats, rescale: bool, otherwise: str = ""
) -> list[str]:
    """Checks that the numbers lie in [0, 1], or maps them there in place. Returns remarks."""
    if rescale:
        return [rescaled(numbers, table.source)]
    what = f", outside [0, 1]. {range_advice(numbers)}{otherwise}"
    table.refuse_any(columns, (numbers < 0) | (numbers > 1), what)
    return []


def range_advice(numbers: Floats) -> str:
    """--rescale alone would be bad advice for rates: it makes 12.04 and 11.89 into 1 and 0."""
    if numbers.min() >= 0 and numbers.max() <= 100:
        return (
            "If these are percentages, add --percent. If not, add --rescale "
            "to map the smallest to 0 and the largest to 1"
        )
    return "Add --rescale to map all the numbers there"


def rescaled(numbers: Floats, source: str) -> str:
    """One map for all arms, in place, so that their order and their gaps' ratios are kept."""
    low, high = float(numbers.min()), float(numbers.max())
    if low == high:
        raise InputError(f"Every number in {source} is {low:.15g}. --rescale needs two values.")
    numbers -= low
    numbers /= high - low
    return f"Rescaled to [0, 1]: {low:.15g} is now 0, and {high:.15g} is now 1."


def read_labels(table: Table, column: Column) -> tuple[tuple[str, ...], Ints, list[str]]:
    """The distinct labels in sorted order, the one of each row, and remarks."""
    seen, spelling = column.distinct()
    for cell, number in seen.items():
        if not cell or "\ufffd" in cell:  # A damaged label might be any of the others.
            fix = "Mend it, or give --encoding" if cell else "Fill it in, or add --skip-missing"
            raise table.fault(int((spelling == number).argmax()), column, f". {fix}")
    keys = {cell: label_key(cell) for cell in seen}
    names: dict[str, str] = {}
    uses = np.bincount(spelling)
    for cell in sorted(seen, key=lambda cell: -uses[seen[cell]]):
        names.setdefault(keys[cell], cell)
    ranks = {same: rank for rank, same in enumerate(sorted(names, key=_natural_order))}
    labels = np.array([ranks[same] for same in keys.values()], dtype=np.int64)[spelling]
    merged = [f"{cell} as {names[same]}" for cell, same in keys.items() if cell != names[same]]
    remarks = [f"Counted {listing(merged, 6)}."] if merged else []
    for name in filter(MISSING_NAME.fullmatch, names.values()):
        remarks.append(f"Took {quoted(name)} for a name; --skip-missing leaves such rows out.")
    return tuple(names[same] for same in ranks), labels, remarks


def label_key(cell: str) -> str:
    """Labels match in any case and spacing, and 1 and 1.0 are the same."""
    return re.sub(r"^(\d+)\.0+$", r"\1", key(cell))


def _natural_order(name: str) -> str:
    """So that arm 2 comes before arm 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _convert(piece: str, point: str) -> Floats:
    text = piece.replace(STORED_POINT, point).replace("\xa0", " ")
    # Among these few letters, `float` accepts only what `parse` does, and far more quickly.
    if not text.encode().translate(None, b"0123456789eE+-% \0" + point.encode()):
        text = text.replace(point, ".").replace(" %", "%").replace("%", "e-2")
        with contextlib.suppress(ValueError):
            return np.fromiter(map(float, text.split(BREAK)), float)

    @cache
    def value(cell: str) -> float:
        number = parse(cell.strip(PADDING), point)
        return nan if number is None else number

    return np.fromiter(map(value, piece.split(BREAK)), float)


def _why_not_a_number(table: Table, cell: str, point: str, otherwise: str) -> str:
    if MISSING.fullmatch(cell):
        otherwise = f"{otherwise}, or add --skip-missing to leave out such rows"
    if not cell:
        fix = f". Fill it in, or {otherwise}"
        return f", or an error{fix}" if table.delimiter == WORKBOOK else fix
    if is_number(cell):
        return f", but other cells use '{point}' for decimals. Use one mark"
    return f", which is not a number. Correct it, or {otherwise}"


def _decimal_mark(table: Table, columns: Sequence[Column], counts: bool) -> str:
    """Only a cell like 1,234 reads both ways, and any other cell with a mark settles it."""
    doubtful = None
    for column in columns:
        if "." not in column.text and "," not in column.text:
            continue
        text = f"\0{column.text}\0"
        for match in _UNAMBIGUOUS.finditer(text):
            by_point, by_comma = (parse(match[1].strip(PADDING), mark) for mark in ".,")
            if (by_point is None) != (by_comma is None):
                return "," if by_point is None else "."
        if not doubtful and (first := _AMBIGUOUS.search(text)):
            doubtful = text.count(BREAK, 0, first.start()), column
    if doubtful is None:
        return "."
    cell = doubtful[1].cell(doubtful[0])
    mark, other = (".", ",") if "." in cell else (",", ".")
    if table.delimiter in (",", STORED) and (counts or mark == "."):
        return "."
    if counts and any(_NO_DECIMAL.search(f"\0{column.text}\0") for column in columns):
        return other
    if not counts and (mark == ",") == (table.delimiter == ";"):
        return mark
    raise table.fault(
        *doubtful,
        f", where '{mark}' could mark decimals or thousands. "
        "Write it with no thousands mark, or with a fourth decimal",
    )
