"""Opens whatever a user gives as a table, by its content and not by its name."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import read_bytes
from bandits.engine.user_io.formatting import plain
from bandits.readers.formats import cell_rows, libsvm, other_formats, stored_tables
from bandits.readers.formats.decoding import find_encoding
from bandits.readers.formats.ruled_tables import ruled_grid
from bandits.readers.formats.text_tables import read_grid
from bandits.readers.formats.unpacking import ZIP, unpacked
from bandits.readers.margins import leave_out_margins
from bandits.readers.tables import Column, Expected, Table

_BYTES_LOOKED_AT = 4096
_WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class DataSource:
    given: object  # A path, an array or a data frame.
    sheet: str | None = None
    encoding: str | None = None
    header: int | None = None  # The row of the headings, or 0 if there are none.
    skip_missing: bool = False
    rescale: bool = False
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    rows: Sequence[range] = ()  # The rows that are data, if the user has said.
    percent: bool = False

    @property
    def path(self) -> Path | None:
        return Path(self.given) if isinstance(self.given, str | PathLike) else None

    @property
    def about(self) -> str:
        return plain(self.path.name) if self.path else f"your {type(self.given).__name__}"

    def read(self, expected: Expected) -> Table:
        """The table's data, without its totals and notes."""
        table = self.open(expected)
        self.leave_out_margins(table)
        return table

    def leave_out_margins(self, table: Table, names: Column | None = None) -> None:
        if not self.rows:
            leave_out_margins(table, names, self.skip_missing)
        table.refuse_overlong(table.rows)

    def open(self, expected: Expected) -> Table:
        """Every row, or those that the user chose."""
        if self.path:
            table = self._from_file(self.path, expected)
        else:
            self._refuse(self.about, "sheet", "encoding", "header")
            table = stored_tables.from_memory(self.given, self.about)
        if self.rows:
            _keep_rows(table, self.rows)
        return table

    def _from_file(self, path: Path, expected: Expected) -> Table:
        source = plain(str(path))
        content = unpacked(read_bytes(path), source)
        if content.startswith(_WORKBOOKS):
            from bandits.readers.formats.workbooks import workbook_grid

            return read_grid(workbook_grid(content, source, self.sheet), expected, self.header)
        if self.sheet is not None:
            raise InputError(f"{source} is not a workbook. Leave out --sheet.")
        if content.startswith(b"\x93NUMPY"):
            self._refuse(source, "encoding", "header")
            return stored_tables.from_npy(content, source)
        if content.startswith(b"PAR1") and b"\0" in content:
            self._refuse(source, "encoding", "header")
            return stored_tables.from_parquet(content, source)
        other_formats.refuse(other_formats.BINARY, content[:_BYTES_LOOKED_AT], source)
        encoding, remarks = find_encoding(content, source, self.encoding, expected.typed)
        start = content[:_BYTES_LOOKED_AT].decode(encoding, "ignore").lstrip()
        other_formats.refuse(other_formats.TEXT, start, source)
        if libsvm.is_libsvm(start):
            if not expected.labelled:
                raise InputError(f"{source} is in the libsvm format. Give it as --examples.")
            self._refuse(source, "header")
            lines = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
            return libsvm.read_libsvm(lines, source)
        grid = ruled_grid(content, encoding, start, source, remarks)
        grid = grid or cell_rows.text_grid(content, encoding, source, remarks, "::" in start)
        return read_grid(grid, expected, self.header)

    def _refuse(self, source: str, *flags: str) -> None:
        given = {"sheet": self.sheet, "encoding": self.encoding, "header": self.header}
        for flag in flags:
            if given[flag] is not None:
                raise InputError(f"{source} needs no --{flag}. Leave it out.")


def _keep_rows(table: Table, chosen: Sequence[range]) -> None:
    kept = np.zeros(len(table.rows), bool)
    for rows in chosen:
        within = slice(*table.rows.searchsorted([rows.start, rows.stop]))
        if within.start == within.stop:
            raise InputError(
                f"--rows asks for row {rows.start}, where {table.source} has no data. "
                f"They run from row {table.rows[0]} to row {table.rows[-1]}."
            )
        kept[within] = True
    if others := np.flatnonzero(~kept).tolist():
        table.leave_out(others, f"Left out {table.row_names(others)}, as --rows asks.")
