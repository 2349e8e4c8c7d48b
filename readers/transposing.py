"""Turns a table with a column for each arm into one with a row for each.

Metric,Control,Treatment
Visitors,4000,4000
Conversions,400,520
"""

import numpy as np

from bandits.engine.user_io.formatting import listing
from bandits.readers.measured_columns import measured_columns
from bandits.readers.numerals import is_number, is_truth
from bandits.readers.roles import USUAL
from bandits.readers.tables import BREAK, Column, Table
from bandits.readers.words import is_word, key, says_percent, without_percent

_MOST_METRICS = 200
_UNITS = ("unit", "units")


def transposed(table: Table, typed: set[str]) -> Table | None:
    """None, unless a column of words names what the rows measure. `typed` are the user's names."""
    if len(table.rows) > _MOST_METRICS:
        return None

    def known(column: Column) -> int:
        cells = list(filter(_is_name, column.cells()))
        return sum(key(c) in typed or key(c) in USUAL or without_percent(c) in USUAL for c in cells)

    worded = [column for column in table.columns[:3] if any(map(_is_name, column.cells()))]
    metrics = max(worded, key=known, default=None)
    arms = [c for c in measured_columns(table, clocks=False) if c is not metrics] if metrics else []
    if not metrics or len(arms) < 2:
        return None
    cells = [c.text.split(BREAK) if c.stored is None else list(c.cells()) for c in arms]
    units = next((list(c.cells()) for c in table.columns if key(c.name) in _UNITS), None)
    columns = [Column(0, metrics.heading or "the header", BREAK.join(arm.title for arm in arms))]
    for at, (name, *row) in enumerate(zip(metrics.cells(), *cells, strict=True)):
        if any(is_number(cell.strip()) for cell in row):
            table.refuse_overlong([table.rows[at]])
            percent = says_percent(name) or bool(units and says_percent(units[at]))
            row = [
                f"{c}%" if arm.percent and c.strip() and "%" not in c else c
                for arm, c in zip(arms, row, strict=True)
            ]
            columns.append(Column(int(table.rows[at]), name, BREAK.join(row), percent=percent))
    others = [c.title for c in table.columns if c is not metrics and c not in set(arms)]
    remarks = [*table.remarks, "Each column is an arm."]
    remarks += [f"Ignored columns: {listing(others)}."] if others else []
    turned = Table(
        table.source, table.delimiter, np.array([c.number for c in arms]), columns, remarks
    )
    turned.transposed, turned.hides_formats = True, table.hides_formats
    turned.ignored, turned.kept = table.ignored, table.kept
    return turned


def _is_name(cell: str) -> bool:
    return is_word(cell) or is_truth(cell)
