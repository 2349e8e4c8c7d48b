"""A table in memory: its columns, its rows' numbers, and what was left out on the way."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Ints
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing, plain, quoted
from bandits.readers.numerals import STORED_POINT
from bandits.readers.words import PADDING, key, without_percent

BREAK = "\0"  # Between a column's cells. Files that hold it are refused as not text.
WORKBOOK = ""  # In place of a delimiter.
STORED = "\0"  # The same, for arrays and data frames.
_LETTERS_AT_ONCE = 2**17
_MOST_WAYS_SHOWN = 8


class Expected(NamedTuple):
    """What a reader looks for in a table, which helps to find its header."""

    typed: Sequence[str] = ()  # The columns that the user named, by heading or by number.
    counted: Sequence[str] = ()  # Those of them that count outcomes, which numbers often head.
    usual: Collection[str] = ()  # The keys of headings that such a table tends to have.
    arms_across: bool = False  # Each column of numbers is an arm.
    labelled: bool = False  # The rows are labelled examples.


def trimmed(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip(PADDING).replace(STORED_POINT, "."))


@dataclass(eq=False)
class Column:
    number: int  # Counted from 1. A data frame's index has 0.
    heading: str
    text: str = ""  # The cells as one string, which takes a tenth of the memory of a list.
    stored: NDArray[np.number] | None = None  # In place of text, for numbers that never were text.
    percent: bool = False  # Its heading says that its numbers are percentages.
    aliases: tuple[str, ...] = ()  # Under a header of two rows, its other names.

    @property
    def name(self) -> str:
        return self.heading or str(self.number)

    @property
    def title(self) -> str:
        """Its name in a list of columns."""
        return self.heading or (f"column {self.number}" if self.number else "the index")

    @property
    def typed(self) -> str:
        """Its name in a flag, where a comma, an equals sign or a last full stop would mislead."""
        return (
            str(self.number) if {",", "="} & set(self.name) or self.name[-1] == "." else self.name
        )

    def pieces(self) -> Iterator[str]:
        """The text, some thousands of whole cells at a time."""
        start = 0
        while (end := self.text.find(BREAK, start + _LETTERS_AT_ONCE)) >= 0:
            yield self.text[start:end]
            start = end + 1
        yield self.text[start:]

    def cells(self) -> Iterator[str]:
        if self.stored is not None:
            return map(_written, self.stored)
        return (trimmed(cell) for piece in self.pieces() for cell in piece.split(BREAK))

    def distinct(self) -> tuple[dict[str, int], Ints]:
        """A number for each different cell, from 0 in the order of the rows; and each row's."""
        seen: dict[str, int] = {}
        number_of = cache(lambda cell: seen.setdefault(trimmed(cell), len(seen)))
        untrimmed = chain.from_iterable(piece.split(BREAK) for piece in self.pieces())
        cells = untrimmed if self.stored is None else self.cells()
        return seen, np.fromiter(map(number_of, cells), np.int64)

    def first(self, most: int) -> list[str]:
        return list(islice(self.cells(), most))

    def last(self, most: int) -> list[str]:
        if self.stored is not None:
            return list(map(_written, self.stored[-most:]))
        return list(map(trimmed, self.text.rsplit(BREAK, most)[-most:]))

    def cell(self, position: int) -> str:
        if self.stored is not None:
            return _written(self.stored[position])
        if position == -1:
            return trimmed(self.text[self.text.rfind(BREAK) + 1 :])
        return trimmed(self.text.split(BREAK, position + 1)[position])

    def keep(self, kept: NDArray[np.bool]) -> None:
        if self.stored is not None:
            self.stored = self.stored[kept]
        elif kept[:-1].all():
            self.text = self.text if kept[-1] else self.text[: self.text.rfind(BREAK)]
        else:
            self.text = BREAK.join(compress(self.text.split(BREAK), kept.tolist()))


def _written(value: object) -> str:
    return "" if value != value else str(value).removesuffix(".0")


@dataclass(eq=False)
class Table:
    source: str
    delimiter: str
    rows: Ints  # As a spreadsheet numbers them.
    columns: list[Column]
    remarks: list[str]  # What was left out or assumed.
    ignored: set[Column] = field(default_factory=set)  # Never read, whatever they look like.
    kept: set[Column] = field(default_factory=set)  # Read, whatever they look like.
    after_blank: Collection[int] = ()  # The rows that come after a blank one.
    overlong: dict[int, int] = field(default_factory=dict)  # Rows with too many cells; how many.
    hides_formats: bool = False  # A cell that shows 12% is read as 0.12, with no sign of that.
    transposed: bool = False  # Its rows are the file's columns, named in its first column.

    @cached_property
    def _by_key(self) -> dict[str, list[Column]]:
        found = defaultdict(list)
        for column in self.columns:
            measured = [without_percent(column.name)] if column.percent else []
            for name in {key(column.name), *map(key, column.aliases), *measured}:
                found[name].append(column)
        return found

    @cached_property
    def _by_number(self) -> dict[str, Column]:
        """A column that a number heads goes by that alone, so that a slip cannot choose another."""
        return {str(c.number): c for c in self.columns if not c.heading.isdigit()}

    def named(self, names: Iterable[str]) -> list[Column]:
        found = {column for name in names for column in self._by_key.get(key(name), ())}
        in_order = sorted(found, key=lambda column: column.number)
        return [column for column in in_order if column.heading] or in_order

    def column(self, name: str, hint: str) -> Column:
        """By its heading, spelled exactly if several are alike; or else by its number."""
        found = self.named([name]) or self.named([name.lstrip("# ")])
        found = [column for column in found if column.name == name] or found
        found = [column for column in found if column.name.lower() == name.lower()] or found
        if len(found) > 1:
            raise InputError(f"{self.source} has two columns named {quoted(name)}. Rename one.")
        if column := (found[0] if found else self._by_number.get(name)):
            return column
        raise self.lacks(f"no column {quoted(name)}", hint)

    def ignore_and_keep(self, ignore: Iterable[str], keep: Iterable[str]) -> None:
        self.ignored = {self.column(name, "Check --ignore.") for name in ignore}
        self.kept = {self.column(name, "Check --keep.") for name in keep}
        for column in self.ignored & self.kept:
            raise InputError(f"--ignore and --keep both give {quoted(column.name)}. Leave out one.")

    def is_index(self, column: Column) -> bool:
        """pandas and R leave the heading of their row names empty."""
        unheaded_first = column is self.columns[0] and not column.heading
        return column.number == 0 or (unheaded_first and bool(self.columns[-1].heading))

    def leave_out(self, positions: Iterable[int], remark: str) -> None:
        kept = np.ones(len(self.rows), bool)
        kept[list(positions)] = False
        self.rows = self.rows[kept]
        for column in self.columns:
            column.keep(kept)
        self.remarks.append(remark)

    def refuse_overlong(self, rows: Iterable[int]) -> None:
        for row in sorted(self.overlong.keys() & rows)[:1] if self.overlong else ():
            raise InputError(
                f"{self.source}, row {row} has {self.overlong[row]} cells, which is more than the "
                f"table has columns. Put quotes around any cell that holds {self.delimiter!r}."
            )

    def row_names(self, positions: Sequence[int]) -> str:
        """As the user sees them: "rows 4, 5", or "column 'Lift'" if the table is transposed."""
        if self.transposed:
            word, names = "column", [quoted(self.columns[0].cell(at)) for at in positions]
        else:
            word, names = "row", [str(self.rows[at]) for at in positions]
        return f"{word}{'s' if len(names) > 1 else ''} {listing(names, 6)}"

    def place(self, position: int, column: Column) -> str:
        row = self.row_names([position])
        if self.transposed:
            return f"{self.source}, row {column.number}, {row}"
        return f"{self.source}, {row}, column {quoted(column.name)}"

    def lacks(self, what: str, hint: str) -> InputError:
        has = listing(column.name for column in self.columns if column.heading or column.number)
        assumed = [remark for remark in self.remarks if "--encoding" in remark]
        return InputError(" ".join([f"{self.source} has {what}; it has {has}.", hint, *assumed]))

    def fault(self, position: int, column: Column, what: str) -> InputError:
        """`what` goes on from "holds '1.5'"."""
        place, cell = self.place(position, column), column.cell(position)
        return InputError(f"{place} {f'holds {quoted(cell)}' if cell else 'is empty'}{what}.")

    def refuse_any(self, columns: Sequence[Column], bad: NDArray[np.bool], what: str) -> None:
        """Names the first bad cell."""
        if bad.any():
            position, at = divmod(int(bad.argmax()), len(columns))
            raise self.fault(position, columns[at], what)

    def remarks_given(self, used: Iterable[Column]) -> list[str]:
        """All that was left out or assumed, when these are the columns that were read."""
        read, others = set(used), "rows" if self.transposed else "columns"
        lists = {
            "Read as percentages": [c.name for c in self.columns if c in read and c.percent],
            f"Ignored {others}": [c.title for c in self.columns if c not in read],
        }
        return self.remarks + [f"{what}: {listing(of)}." for what, of in lists.items() if of]


def ambiguous(what: str, *ways: str) -> InputError:
    """Each way goes on from "If", and ends with what to do."""
    many, space = ("two", " ") if len(ways) == 2 else (count(len(ways)), "\n  ")
    shown = [f"If {way}." for way in ways[:_MOST_WAYS_SHOWN]]
    shown += ["The others are like these."] if len(ways) > len(shown) else []
    return InputError(space.join([f"{what}, so it can be read in {many} ways.", *shown]))


def flag(name: str, values: Iterable[str]) -> str:
    """Ready to paste."""
    return plain(command_line([f"--{name}", ",".join(values)]))
