"""Columns of categories among the features of examples, and their one-hot form."""

from collections import Counter

import numpy as np

from bandits.engine.compiled import Ints
from bandits.readers.column_values import label_key
from bandits.readers.measured_columns import is_about_the_row
from bandits.readers.numerals import is_number
from bandits.readers.tables import Column, Table
from bandits.readers.words import DATE, MISSING, is_word, names_an_id

_MOST_CATEGORIES = 100
_CELLS_LOOKED_AT = 2000


def holds_categories(table: Table, column: Column, kept: bool, alone: bool) -> bool:
    """A few words that repeat. `alone`, as no column has numbers, fewer need repeat."""
    if column.text[:_CELLS_LOOKED_AT].strip("0123456789.,-+e\0") == "":  # Stored numbers too.
        return False
    cells = column.first(_CELLS_LOOKED_AT)
    uses = Counter(label_key(cell) for cell in cells if not MISSING.fullmatch(cell))
    words = sum(times for cell, times in uses.items() if not is_number(cell))
    if kept:
        return words > 0
    if is_about_the_row(table, column) or names_an_id(column.heading):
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


def codes_of(column: Column) -> Ints:
    """Each row's category, from 0. A missing cell is a category too."""
    spellings: dict[str, int] = {}
    codes = np.fromiter((spellings.setdefault(c, len(spellings)) for c in column.cells()), np.int64)
    return np.unique([label_key(cell) for cell in spellings], return_inverse=True)[1][codes]


def gives_the_label(codes: Ints, labels: Ints) -> bool:
    """It is the label under other names, as a species is beside its number."""
    classes = labels.max() + 1
    return bool(codes.max() + 1 == classes == len(np.unique(codes * classes + labels)))
