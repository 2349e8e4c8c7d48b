"""The rows of a workbook's one sheet of numbers."""

import io
import zlib
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import NamedTuple
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from python_calamine import (
    CalamineError,
    CalamineSheet,
    SheetTypeEnum,
    SheetVisibleEnum,
    load_workbook,
)

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.readers.formats.cell_rows import Grid, Row
from bandits.readers.formats.sheet_layout import SheetLayout, check_whole_workbook, xlsx_layout
from bandits.readers.numerals import STORED_POINT, either_way, is_number
from bandits.readers.tables import WORKBOOK
from bandits.readers.words import PADDING

_ROWS_LOOKED_AT = 100
_DAMAGE = (
    CalamineError,
    BadZipFile,
    ExpatError,
    zlib.error,
    LookupError,
    StopIteration,
    ValueError,
    RuntimeError,
    EOFError,
)


class _Sheet(NamedTuple):
    cells: CalamineSheet
    layout: SheetLayout | None  # None, if the cells' formats are not known.


def workbook_grid(content: bytes, source: str, wanted: str | None) -> Grid:
    try:
        names, sheets = _load(content, source, wanted)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{source} is damaged, locked, or no workbook. Save the table again as xlsx or CSV."
        ) from None
    if len(sheets) > 1:
        sheets = {name: sheet for name, sheet in sheets.items() if _holds_numbers(sheet)}
    if len(sheets) != 1:
        raise InputError(
            f"{source} has {len(sheets)} sheets of numbers. "
            f"Add --sheet with one of: {listing(sheets or names)}."
        )
    ((name, sheet),) = sheets.items()
    others = [other for other in names if other != name]
    return Grid(
        f"{source}, sheet {quoted(name)}" if others else source,
        [WORKBOOK],
        lambda _: _rows(sheet),
        [f"Ignored sheets: {listing(others)}."] if others else [],
        hides_formats=sheet.layout is None,
    )


def _load(content: bytes, source: str, wanted: str | None) -> tuple[list[str], dict[str, _Sheet]]:
    """The names of all sheets, and those that may hold the table."""
    layouts = check_whole_workbook(content, source)
    book = load_workbook(io.BytesIO(content))
    listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in listed]
    if wanted is None:
        chosen = [each.name for each in listed if each.visible == SheetVisibleEnum.Visible]
    elif not (chosen := [n for n in names if n.strip().lower() == wanted.strip().lower()]):
        raise unknown("sheet", wanted, names)
    sheets = {}
    for name in chosen:
        if layout := layouts.get(name) or xlsx_layout(content, name, source):
            layout.check(f"{source}, sheet {quoted(name)}," if len(names) > 1 else source)
        sheets[name] = _Sheet(book.get_sheet_by_name(name), layout)
    return names, sheets


def _holds_numbers(sheet: _Sheet) -> bool:
    rows = islice(_rows(sheet), _ROWS_LOOKED_AT)
    return sum(any(map(is_number, cells)) for _, cells in rows) >= 2


def _rows(loaded: _Sheet) -> Iterator[Row]:
    sheet, percentages = loaded.cells, loaded.layout.percentages if loaded.layout else {}
    left = sheet.start[1] if sheet.start else 0
    merged = defaultdict(list)  # By row, the columns whose cell goes on from the row above.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in range(top + 2, min(bottom, sheet.total_height) + 2):
            merged[row].append(column - left)
    above: list[str] = []
    for row, values in enumerate(sheet.iter_rows() if sheet.height else (), 1):
        powers = percentages.get(row, {})
        cells = [_text(value, powers.get(at)) for at, value in enumerate(values, left + 1)]
        if "".join(cells).strip(PADDING):
            # A name holds for all the rows that it spans, but an amount must not count twice.
            for at in merged.get(row, ()):
                if 0 <= at < len(above) and (at == 0 or not is_number(above[at])):
                    cells[at] = above[at]
            yield row, (above := cells)


def _text(value: object, power: int | None) -> str:
    """A percentage is written as it is shown, so that no heading divides it by 100 again."""
    if power and isinstance(value, str) and is_number(value):  # Excel too computes with such text.
        value = either_way(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).replace("\0", "")
    digits = repr(value).removesuffix(".0")
    shown = digits if power is None else f"{Decimal(digits).scaleb(power):f}%"
    return shown.replace(".", STORED_POINT)
