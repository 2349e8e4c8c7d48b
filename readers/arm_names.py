"""Which column could name the arms, and the names in a table that has a row for each arm."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from bandits.engine.compiled import Ints
from bandits.engine.user_io.formatting import listing, quoted
from bandits.readers.column_values import label_key
from bandits.readers.numerals import is_number, is_whole
from bandits.readers.roles import USUAL, Roles
from bandits.readers.tables import Column, Table, ambiguous, flag
from bandits.readers.words import CLOCK, CONTROL, DATE, MISSING, is_word, key, names_a_person

_MEASURE = re.compile(r"count|size|freq(uency)?|weight|share|std|sd|sem?|var|min|max|\d\d%")
_ARM = re.compile(
    "arm|varia|group|treatment"
)  # Unlike item, action or version, seldom anything else.
_GROUPS = re.compile(r"(.* )?(bucket|cell|condition|policy)( id)?")
_MOST_NUMBERED_GROUPS = 20
_COLUMNS_LOOKED_AT = 100


class Names:
    def __init__(self, table: Table, column: Column | None) -> None:
        cells = list(column.cells()) if column else []
        blank = cells.count("")
        if column and blank >= len(cells) - blank >= 2 and cells[0]:
            raise ambiguous(
                f"Column {quoted(column.name)} of {table.source} has gaps under its names",
                "a name holds for the rows below it, as in merged cells, fill it in on each",
                f"each row is an arm, add {flag('ignore', [column.typed])}",
            )
        self.of_rows = tuple(cell or f"row {table.rows[at]}" for at, cell in enumerate(cells))
        ranks: dict[str, int] = {}
        arms = [ranks.setdefault(label_key(name), len(ranks)) for name in self.of_rows]
        self.arms: Ints = np.array(arms, dtype=np.int64) if column else np.arange(len(table.rows))
        firsts = np.unique(self.arms, return_index=True)[1] if column else ()
        self.of_arms = tuple(self.of_rows[first] for first in firsts)
        if self.repeat:
            self.of_arms = tuple(" ".join(name.split()) for name in self.of_arms)

    @property
    def repeat(self) -> bool:
        return len(self.of_arms) < len(self.of_rows)

    @property
    def mostly_differ(self) -> bool:
        """A few repeats in a long list, or names told apart by their case, as a and A are."""
        exact = set(map(" ".join, map(str.split, self.of_rows)))
        few = len(self.of_arms) >= 0.9 * len(self.of_rows)
        return few or len(exact) == len(self.of_rows)

    def kept_apart(self) -> list[str]:
        """The remark for when each row is taken as an arm."""
        repeated = (self.of_arms[arm] for arm in np.flatnonzero(np.bincount(self.arms) > 1))
        return [f"Kept apart the rows that share a name: {listing(repeated, 6)}."] * self.repeat


def arm_columns(roles: Roles, used: Collection[Column], of_pulls: bool) -> list[Column | None]:
    """Those that could name the arms; None, if each row could be an arm with no name.

    `of_pulls`, if a row may be one pull: then a name that never repeats may be a person's.
    """
    headed = [column for column in roles.candidates("arm") if column not in used]
    if headed and roles.is_certain("arm", headed[0]):
        return [*headed]
    varied = [column for column in headed if len(set(roles.cells(column))) > 1]
    others = [column for column in roles.free[:_COLUMNS_LOOKED_AT] if column not in used]
    tested = [c for c in others if c not in varied and _names_test_groups(roles, c)]
    if fitting := [column for column in varied if roles.repeats(column) or not of_pulls]:
        is_clear = any(_ARM.search(key(c.name)) or _names_test_groups(roles, c) for c in fitting)
        return [*fitting, *([] if is_clear else tested)]
    listed = [column for column in others if _lists_names(roles, column)]
    named = next(iter(varied or [column for column in listed if not roles.repeats(column)]), None)
    # Words after the numbers may be comments.
    leading = [column for column in listed if column.number < max(each.number for each in used)]
    if not of_pulls and not all(names_a_person(column.heading) for column in leading):
        return [*tested, named]
    groups = [column for column in others if _holds_groups(roles, column, of_pulls)]
    if likely := [c for c in groups if not roles.holds_times(c)]:
        groups = likely + [c for c in groups if c not in likely and not DATE.fullmatch(c.cell(0))]
    if of_pulls and all(names_a_person(column.heading) for column in likely):
        groups = []  # Days and people are taken for arms only if the user says so.
    return [*groups, named or (None if groups else next(iter(headed), None))]


def _names_test_groups(roles: Roles, column: Column) -> bool:
    labels = set(roles.cells(column))
    is_named_so = _GROUPS.fullmatch(key(column.name)) or not labels.isdisjoint(CONTROL.split("|"))
    return bool(is_named_so) and len(labels) > 1 and roles.repeats(column)


def _lists_names(roles: Roles, column: Column) -> bool:
    cells = list(filter(None, roles.cells(column)))
    if CLOCK.fullmatch(key(column.name)) or not all(map(is_word, cells)):
        return False
    return len(set(cells)) >= 0.9 * len(cells) >= 0.55 * len(roles.cells(column))


def _holds_groups(roles: Roles, column: Column, of_pulls: bool) -> bool:
    """A few labels that repeat, whether they are words, numbers or dates."""
    name = key(column.name)
    uses = Counter(cell for cell in roles.cells(column) if not MISSING.fullmatch(cell))
    rows, shared = uses.total(), sum(times for times in uses.values() if times > 1)
    if len(uses) < 2 or rows < len(roles.cells(column)) / 2:
        return False
    # Whoever has set the groups aside does not mean the days to take their place.
    if roles.holds_times(column) and roles.table.ignored:
        return False
    if not all(map(is_number, uses)):
        return len(uses) < 0.9 * rows
    if name in USUAL or _MEASURE.fullmatch(name) or column in roles.rates():
        return False
    few = len(uses) <= _MOST_NUMBERED_GROUPS or (all(map(is_whole, uses)) and of_pulls)
    return few and 3 * shared >= 2 * rows and column not in roles.other_outcomes(amounts=True)
