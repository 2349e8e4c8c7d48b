"""Tells a first row of numbers that are headings, such as years or prices, from a row of data."""

import re
from itertools import pairwise

from bandits.readers.formats.header_shapes import lacks_row_names
from bandits.readers.formats.samples import Sample
from bandits.readers.numerals import either_way, is_number, is_whole
from bandits.readers.tables import Expected
from bandits.readers.words import CLOCK, COUNTER, MISSING, is_word, key

_DECORATED = re.compile(r"[%$€£¥]|[^\W\d]{2}")
_FEWEST_ROWS = 3  # With fewer beneath it, any row may stand apart by chance.


def numbers_are_headings(sample: Sample, position: int, expected: Expected) -> bool | None:
    """None, if the row can be read both ways."""
    cells, *below = sample.padded[position:]
    if lacks_row_names(sample, position, sample.rows[position][1]):
        return True
    while len(cells) > 1 and not any(row[0] for row in (cells, *below)):  # A sheet's empty margin.
        cells, below = cells[1:], [row[1:] for row in below]
    firsts, corner = [row[0] for row in below], key(cells[0])
    if _DECORATED.search(corner) and cells[0] in firsts and cells not in below:
        return False  # It is a label.
    if COUNTER.fullmatch(corner) or CLOCK.fullmatch(corner):
        return True
    if all(map(_DECORATED.search, cells)) and not any(
        _DECORATED.search(cell) for row in below for cell in row if is_number(cell)
    ):
        return True  # As "none,10%,20%" is, over plain numbers.
    columns = [at for at, cell in enumerate(cells) if is_number(cell)]
    numbers = _values([cells[at] for at in columns])
    if len(set(numbers)) < len(numbers):
        return False
    if _heads_row_names(cells[0], firsts):
        return True
    data = [row[at] for row in below for at in columns if is_number(row[at])]
    if not data:
        return False
    positions = {str(at) for at in range(1, sample.width + 1)}
    typed = {name for name in expected.typed if name.isdigit()}
    if expected.counted and set(expected.counted) <= set(cells):
        in_place = all(cells.index(name) + 1 == int(name) for name in typed & set(cells))
        return None if in_place else True
    if (typed - positions) & set(cells) and numbers == sorted(numbers):
        return True
    if cells in ([str(first + at) for at in range(len(cells))] for first in (0, 1)):
        return _counting_is_header(cells, data, bool(typed) and str(len(cells)) in typed)
    if len(numbers) < 2:
        return False
    values = _values(data)
    if all(number.is_integer() and 1900 <= number <= 2100 for number in numbers):
        if not any(1500 <= value <= 2500 for value in values):
            return True
        if {after - before for before, after in pairwise(numbers)} == {1}:
            return None
    return None if _stands_apart([cells[at] for at in columns], data, len(below)) else False


def _values(cells: list[str]) -> list[float]:
    return [either_way(cell) or 0.0 for cell in cells]


def _heads_row_names(corner: str, firsts: list[str]) -> bool:
    """An empty corner over names or row numbers; or a word over dates or numbers."""
    firsts = [cell for cell in firsts if not MISSING.fullmatch(cell)]
    if corner:
        return is_word(corner) and 2 * sum(map(is_word, firsts)) < len(firsts)
    numbers = [cell for cell in firsts if is_number(cell)]
    return bool(firsts) and all(map(is_whole, numbers)) and len(set(numbers)) == len(numbers)


def _counting_is_header(cells: list[str], data: list[str], last_is_typed: bool) -> bool | None:
    """pandas heads unnamed columns 0, 1, 2, which whole numbers may also begin with."""
    if not all(map(is_whole, data)):
        return True
    if cells == ["0", "1"]:
        return max(_values(data)) > 1 and not last_is_typed
    if cells[0] == "0":
        return not last_is_typed
    return True if max(_values(data)) <= 1 else None


def _stands_apart(cells: list[str], data: list[str], rows: int) -> bool:
    numbers, values = _values(cells), _values(data)
    low, high = min(values), max(values)
    if low >= 0 and high <= 1 and 2 * sum(number > 1 for number in numbers) > len(numbers):
        return True
    if rows < _FEWEST_ROWS:
        return False
    if all(not 2 * low - high <= number <= 2 * high - low for number in numbers):
        return True
    if all(map(is_whole, data)) and 2 * sum(map(is_whole, cells)) <= len(cells):
        return True
    if numbers not in (sorted(numbers), sorted(numbers, reverse=True)) or set(numbers) <= {0, 1}:
        return False
    # Headings are in order, and rounder than measurements.
    digits = max(map(_decimals, numbers))
    finer = sum(_decimals(value) > digits + (digits > 0) for value in values)
    fives = [sum(value % 5 == 0 for value in each) / len(each) for each in (numbers, values)]
    return finer >= 0.6 * len(values) or (len(numbers) > 2 and fives[0] == 1 and fives[1] < 0.5)


def _decimals(value: float) -> int:
    return len(f"{value:.9f}".rstrip("0").partition(".")[2])
