"""Finds a table's delimiter and its header, under any titles."""

from collections.abc import Mapping
from typing import NamedTuple

from bandits.engine.user_io.errors import InputError
from bandits.readers.formats import header_shapes
from bandits.readers.formats.cell_rows import Grid
from bandits.readers.formats.number_headings import numbers_are_headings
from bandits.readers.formats.samples import Sample
from bandits.readers.numerals import is_number
from bandits.readers.tables import Expected, ambiguous
from bandits.readers.words import DATE, is_word, key


class Header(NamedTuple):
    sample: Sample
    rows: range  # As a spreadsheet numbers them; empty if there is no header. The data follow.
    names: list[str]  # All empty, if there is no header.
    aliases: list[tuple[str, ...]]


def find_header(grid: Grid, expected: Expected, chosen_row: int | None) -> Header:
    """The row with most of the names that were typed, or are usual; else the one over the data."""
    samples = {m: Sample.of(m, rows) for m in grid.delimiters if (rows := grid.first_rows(m))}
    samples = {mark: sample for mark, sample in samples.items() if sample.rows}
    if not samples:
        next(grid.rows(grid.delimiters[0]), None)  # It may have a fault to report.
        raise InputError(f"{grid.source} is empty. Give a header, then the rows.")
    if chosen_row is None and (found := _row_with_names(samples, expected)):
        return _header(*found)
    sample = max(samples.values(), key=Sample.fit)
    if chosen_row is None:
        position = _row_over_data(sample, expected, grid.source)
    else:
        position = _chosen(sample, chosen_row, grid.source)
    if position is not None:
        return _header(sample, position)
    # A title may hold numbers too, as in scikit-learn's "569,30,malignant,benign".
    full = (row for row, c in sample.rows if sample.numbers(c) and 2 * len(c) >= sample.width)
    first = next(full, sample.rows[0][0])
    return Header(sample, range(first, first), [""] * sample.width, [()] * sample.width)


def _header(sample: Sample, position: int) -> Header:
    first, last, named = header_shapes.levels(sample, position)
    names, aliases = [name for name, _ in named], [others for _, others in named]
    if header_shapes.lacks_row_names(sample, last, names):
        names, aliases = ["", *names], [(), *aliases]
    return Header(sample, range(sample.rows[first][0], sample.rows[last][0] + 1), names, aliases)


def _chosen(sample: Sample, chosen_row: int, source: str) -> int | None:
    numbers = [row for row, _ in sample.rows]
    if chosen_row and chosen_row not in numbers:
        raise InputError(
            f"{source} has no headings in row {chosen_row}. "
            f"Give --header a filled row up to {numbers[-1]}, or 0 if there is no header."
        )
    return numbers.index(chosen_row) if chosen_row else None


def _row_with_names(samples: Mapping[str, Sample], expected: Expected) -> tuple[Sample, int] | None:
    # Any row of data may hold the number that was typed for a column.
    wanted = {key(name) for name in expected.typed if not name.isdigit()}
    best, found = (0, 0, 0, 0), None
    for sample in samples.values() if wanted or expected.usual else ():
        for position, (row, cells) in enumerate(sample.rows if sample.delimiter != " " else ()):
            keys = set(map(key, cells))
            typed, usual = len(keys & wanted), len(keys.intersection(expected.usual))
            likeness = (typed, usual, sum(map(bool, cells)), -row)
            # An arm may be called "treatment". With one column the first delimiter wins the tie,
            # so commas stay in numbers.
            may_head = typed or (usual and position < sample.end and not sample.is_data(cells))
            if may_head and likeness > best and not sample.names_a_row(position):
                best, found = likeness, (sample, position)
    return found


def _row_over_data(sample: Sample, expected: Expected, source: str) -> int | None:
    rows, numeric = sample.padded, sample.numeric
    if not numeric:
        full = (at for at, (_, cells) in enumerate(sample.rows) if len(cells) >= sample.width - 1)
        position = next((at for at in full if sum(map(bool, rows[at])) > 1), 0)
        return None if sample.recurs(position) else position
    start = next((at for at, c in enumerate(rows) if 2 * sample.numbers(c) > len(numeric)), 1)
    above = [
        at
        for at, cells in enumerate(rows[:start])
        if 2 * sum(sample.is_heading(cells[column], column) for column in numeric) > len(numeric)
        or header_shapes.is_short_header(sample, at)
        if not sample.recurs(at)
    ]
    if above:

        def worth(at: int) -> tuple[int, int, int]:
            """Among equals, the first since the last blank row: a faulty row is not passed over."""
            row = sample.rows[at][0]
            return len(set(filter(is_word, rows[at]))), row - at, -row

        return max(above, key=worth)
    if start and all(DATE.fullmatch(rows[start - 1][column]) for column in numeric):
        return start - 1
    if start + 1 >= len(rows):
        return None
    headings = numbers_are_headings(sample, start, expected)
    if headings is None:
        row, cells = sample.rows[start]
        shown = ", ".join([cell for cell in cells[:6] if is_number(cell)][:3])
        raise ambiguous(
            f"Row {row} of {source} holds numbers ({shown}) that may be headings",
            f"they are headings, add --header {row}",
            "they are data, add --header 0",
        )
    return start if headings else None
