"""What calamine does not tell of a sheet: how far its cells reach, and which are percentages.

It sets aside memory for every cell up to the farthest, so that must be known before it loads one.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from xml.parsers import expat

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import read_limited

_FREE_CELLS, _EMPTY_PER_FILLED = 10**6, 20
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
# The records in which xls and xlsb state a sheet's first and last rows and columns.
_XLS_SIZE = re.compile(rb"\0\x02\x0e\0..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.DOTALL)
_XLSB_SIZE = re.compile(rb"\x94\x01\x10.{4}(.{4}).{4}(.{4})", re.DOTALL)
_LEAST_BYTES_PER_CELL = 6


@dataclass
class SheetLayout:
    """Rows and columns are counted from 1."""

    filled: int = 0
    lowest: tuple[int, int] = (0, 0)  # The row and column of a cell in the last filled row.
    rightmost: tuple[int, int] = (0, 0)
    # By row and column, the cells shown with %, and the power of ten that they are shown times.
    percentages: dict[int, dict[int, int]] = field(default_factory=dict)

    def add(self, row: int, column: int, cells: int = 1) -> None:
        self.filled += cells
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    def check(self, source: str) -> None:
        if self.lowest[0] * self.rightmost[1] <= _FREE_CELLS + _EMPTY_PER_FILLED * self.filled:
            return
        far = [self.lowest] if self.lowest[0] > 1000 else []
        far += [self.rightmost] if self.rightmost[1] > 100 or not far else []
        cells = " and ".join(dict.fromkeys(f"{_letters(column)}{row}" for row, column in far))
        raise InputError(
            f"{source} reaches as far as cell {cells}, though few cells are filled. "
            "Delete the rows and columns beyond the table, or copy it to a new workbook."
        )


def check_whole_workbook(content: bytes, source: str) -> dict[str, SheetLayout]:
    """xls and ods files are loaded with all their sheets. Returns the layouts that are known."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        for rows, columns in _XLS_SIZE.findall(content):
            row, column = struct.unpack("<IH", rows + columns)
            _stated(row, column, len(content)).check(source)
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name):
            sheet = _part(archive, name, source)
            for rows, columns in _XLSB_SIZE.findall(sheet[:1000]):
                row, column = struct.unpack("<II", rows + columns)
                _stated(row + 1, column + 1, len(sheet)).check(source)
    if "content.xml" not in archive.namelist():
        return {}
    layouts = _ods_layouts(_part(archive, "content.xml", source))
    for layout in layouts.values():
        layout.check(source)
    return layouts


def xlsx_layout(content: bytes, sheet: str, source: str) -> SheetLayout | None:
    """None, if the workbook is of another format."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not (book := _elements(_part(archive, "xl/workbook.xml", source), "sheet")):
        return None
    entry = next(each for _, each in book if each["name"] == sheet)
    link = next(value for name, value in entry.items() if name.endswith(":id"))
    links = _elements(_part(archive, "xl/_rels/workbook.xml.rels", source), "Relationship")
    target = next(each["Target"] for _, each in links if each["Id"] == link)
    path = posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/")))[1:]
    powers = _percent_styles(_part(archive, "xl/styles.xml", source))
    layout, row, column, style = SheetLayout(), 0, 0, "0"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, style
        if tag == "c":
            style, column = attributes.get("s", "0"), column + 1
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                row, column = int(place[len(letters) :]), _column_number(letters)
        elif tag in ("v", "is"):
            layout.add(row, column)
            if style in powers:
                layout.percentages.setdefault(row, {})[column] = powers[style]
        elif tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0

    _parse(_part(archive, path, source), start)
    return layout


def _percent_styles(styles: bytes) -> dict[str, int]:
    """A format's bare % multiplies by 100, and one in quotes is only printed."""
    found = _elements(styles, "numFmt", "cellXfs", "xf")
    codes = {
        each["numFmtId"]: each["formatCode"] for tag, each in reversed(found) if tag == "numFmt"
    }
    tags = [tag for tag, _ in found]
    of_cells = found[tags.index("cellXfs") :] if "cellXfs" in tags else []
    numbers = [each.get("numFmtId", "0") for tag, each in of_cells if tag == "xf"]
    shown = [codes.get(number) or _BUILT_IN_FORMATS.get(number, "") for number in numbers]
    return {
        str(style): 2 if "%" in _LITERAL.sub("", code) else 0
        for style, code in enumerate(shown)
        if "%" in code
    }


def _ods_layouts(content: bytes) -> dict[str, SheetLayout]:
    layouts: dict[str, SheetLayout] = {}
    layout, row, rows, column = SheetLayout(), 0, 1, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal layout, row, rows, column
        if tag == "table":
            layout, row = layouts.setdefault(attributes.get("table:name", ""), SheetLayout()), 0
        elif tag == "table-row":
            rows = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + rows, 0
        elif tag.endswith("table-cell"):
            column += (columns := int(attributes.get("table:number-columns-repeated", 1)))
            if kind := attributes.get("office:value-type"):
                layout.add(row, column, min(rows * columns, 100))  # Repeats cost the file nothing.
            if kind == "percentage" and rows * columns <= _FREE_CELLS:
                for each in range(row - rows + 1, row + 1):
                    shown = dict.fromkeys(range(column - columns + 1, column + 1), 2)
                    layout.percentages.setdefault(each, {}).update(shown)

    _parse(content, start)
    return layouts


def _stated(rows: int, columns: int, size: int) -> SheetLayout:
    return SheetLayout(size // _LEAST_BYTES_PER_CELL, (rows, columns), (rows, columns))


def _part(archive: zipfile.ZipFile, path: str, source: str) -> bytes:
    for name in archive.namelist():
        if name.lower().replace("\\", "/") == path.lower():
            with archive.open(name) as stream:
                return read_limited(stream, f"{source}, when unpacked,")
    return b""


def _elements(xml: bytes, *tags: str) -> list[tuple[str, dict[str, str]]]:
    found = []
    _parse(xml, lambda tag, attributes: found.append((tag, attributes)) if tag in tags else None)
    return found


def _parse(xml: bytes, start: Callable[[str, dict[str, str]], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.Parse(xml, bool(xml))


@cache
def _column_number(letters: str) -> int:
    return _column_number(letters[:-1]) * 26 + int(letters[-1], 36) - 9 if letters else 0


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
