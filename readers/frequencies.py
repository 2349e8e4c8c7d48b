"""Recognises a frequency table, in which a row stands for many pulls with one outcome.

    version,converted,n
    old,0,800
    old,1,200

Its headings alone would make it an A/B summary, or a log of single pulls.
"""

import re
from collections import Counter
from collections.abc import Collection

from bandits.readers.column_values import label_key
from bandits.readers.measured_columns import EARLIEST_STAMP
from bandits.readers.numerals import either_way, is_number, is_whole
from bandits.readers.tables import Column, Table
from bandits.readers.words import CLOCK, COUNTER, key, names_a_person, names_an_id

_COUNTS = re.compile(r"counts?|count ?\(.*\)|count of .*|freq(uency)?|n|nn|occurrences")
_SHARES = re.compile(r"size|weight|wt|0|prop(ortion)?|percent(age)?|pct|share|.* count|n .*")
_ROWS_LOOKED_AT = 5000
_COLUMNS_LOOKED_AT = 12


class Tally:
    """The first rows of a table with a column of arms and one of outcomes."""

    def __init__(self, table: Table, arm: Column, outcome: Column) -> None:
        self.table = table
        self.arms, self.outcomes = (_cells(column) for column in (arm, outcome))
        self.others = [
            column
            for column in table.columns[-_COLUMNS_LOOKED_AT:]
            if column not in (arm, outcome) and (column.heading or not table.is_index(column))
        ]

    def count_column(self, trials: Collection[str]) -> tuple[Column | None, bool]:
        """The column that may say how many pulls each row stands for, and whether that is sure."""
        columns = [c for c in self.others if c not in self.table.ignored and self._may_count(c)]
        columns.sort(key=lambda column: not _COUNTS.fullmatch(key(column.name)))
        for column in columns if self._arms_repeat() else ():
            name, crossed = key(column.heading), self._is_crossed(column)
            certain, likely = _COUNTS.fullmatch(name), _SHARES.fullmatch(name) or name in trials
            if crossed and (certain or (likely and self._is_full_grid())):
                return column, True
            outcomes_recur = len(set(self.outcomes)) <= 0.75 * len(self.outcomes)
            looks_so = outcomes_recur if likely else self._is_full_grid() and len(self.others) == 1
            if certain or (crossed and looks_so):
                return column, False
        return None, False

    def counts_in(self, trials: Column, singular: bool) -> tuple[Column | None, bool]:
        """The same, for what is headed as successes and trials.

        `singular`, if the heading may name one pull's outcome, as "converted" does.
        """
        binary = {either_way(cell) for cell in self.outcomes if cell} <= {0, 1}
        if not (binary and self._arms_repeat() and self._may_count(trials)):
            return None, False
        crossed, bare = self._is_crossed(trials), self.others == [trials]
        may_be = (crossed and singular) or (bare and (crossed or singular))
        return trials if may_be else None, crossed and singular

    def _arms_repeat(self) -> bool:
        return len(set(self.arms)) < len(self.arms)

    def _is_full_grid(self) -> bool:
        return len(self.arms) >= 0.8 * len(set(self.arms)) * len(set(self.outcomes))

    def _may_count(self, column: Column) -> bool:
        name = key(column.name)
        # pandas' count() leaves its counts last, under the heading of what it counted.
        is_an_id = COUNTER.fullmatch(name) or names_an_id(column.heading)
        if is_an_id and column is not self.table.columns[-1]:
            return False
        if CLOCK.fullmatch(name) or not is_number(column.cell(0)):
            return False
        values = [either_way(cell) or 0 for cell in _cells(column)]
        if set(values) == {0, 1} and not _COUNTS.fullmatch(name):
            return False
        pulls, so_far = Counter[str](), []
        for arm in self.arms:
            so_far.append(pulls[arm])
            pulls[arm] += 1
        counters = [so_far, range(len(values)), [0] * len(values)]
        if any(values == [at + first for at in each] for each in counters for first in (0, 1)):
            return False
        return min(values) >= 0 and not EARLIEST_STAMP < min(values) > 0.9 * max(values)

    def _is_crossed(self, count: Column) -> bool:
        """Rows that are alike but for their outcome, and no two alike in that too."""
        if any(names_a_person(column.heading) for column in self.others if column is not count):
            return False
        grouping = [
            cells
            for cells in (_cells(column) for column in self.others if column is not count)
            if not any(is_number(cell) and not is_whole(cell) for cell in cells)
        ]
        for groups in (self.arms, list(zip(self.arms, *grouping, strict=True))):
            pairs = set(zip(groups, self.outcomes, strict=True))
            if len(set(groups)) < len(groups) == len(pairs):
                return True
        return False


def _cells(column: Column) -> list[str]:
    return [label_key(cell) for cell in column.first(_ROWS_LOOKED_AT)]
