"""Tables that come with types: arrays, data frames, and .npy and Parquet files."""

import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import check_file_size
from bandits.engine.user_io.formatting import count, plain
from bandits.engine.user_io.limits import MAX_CELLS
from bandits.readers.numerals import STORED_POINT
from bandits.readers.tables import BREAK, STORED, Column, Table
from bandits.readers.words import says_percent


def check_size(rows: int, columns: int, source: str) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{source} comes to {count(rows)} rows of {count(columns)} numbers, which is over "
            f"{count(MAX_CELLS)} in all. Use fewer rows or columns."
        )


def from_memory(given: Any, source: str) -> Table:
    """A data frame of pandas', Polars' or Arrow's, a mapping of columns, or any array."""
    if hasattr(given, "to_frame"):
        given = given.to_frame("mean" if given.name in (None, "") else given.name)
    if hasattr(given, "iloc"):
        return _table(_pandas_columns(given), source)
    if isinstance(given, list | tuple) and given and all(isinstance(r, Mapping) for r in given):
        given = {name: [row.get(name) for row in given] for name in given[0]}
    names = list(given) if isinstance(given, Mapping) else getattr(given, "column_names", None)
    names = names or getattr(given, "columns", None)
    if names := names or getattr(getattr(given, "dtype", None), "names", None):
        return _table([column_of(given[n], at, n) for at, n in enumerate(names, 1)], source)
    if hasattr(given, "toarray"):  # SciPy's sparse arrays.
        check_size(given.shape[0], given.shape[-1], source)
        given = given.toarray()
    cells = _array(given)
    if cells.ndim == 1 and cells.size and np.ndim(cells[0]):
        raise InputError(f"The rows of {source} differ in length. Give each the same columns.")
    if cells.ndim not in (1, 2):
        raise InputError(
            f"{source} has {cells.ndim} dimensions. Give a table of rows and columns, or a path."
        )
    if cells.ndim == 1:
        return _table([column_of(cells, 1, "mean")], source)
    return _table([column_of(each, at, "") for at, each in enumerate(cells.T, 1)], source)


def from_npy(content: bytes, source: str) -> Table:
    try:
        cells = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # A damaged header can raise nearly anything.
        if "allow_pickle" in str(error):
            raise InputError(
                f"{source} holds Python objects as a pickle, which could run code. "
                "Save an array of numbers instead, as array.astype(float) is."
            ) from None
        raise InputError(f"{source} is a damaged .npy file. Save it again.") from None
    return from_memory(cells, source)


def from_parquet(content: bytes, source: str) -> Table:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{source} is a Parquet file, which needs pyarrow. "
            'In a clone of bandits, run: pip install ".[parquet]"'
        ) from None
    try:
        file = parquet.ParquetFile(pyarrow.BufferReader(content))
        check_size(file.metadata.num_rows, file.metadata.num_columns, source)
        batches, size = [], 0
        for batch in file.iter_batches(2**12):
            batches.append(batch)
            size += batch.nbytes
            check_file_size(size, f"{source}, when unpacked,")
        whole = pyarrow.Table.from_batches(batches, file.schema_arrow)
        index = (whole.schema.pandas_metadata or {}).get("index_columns", [])
    except (pyarrow.ArrowException, OSError) as error:
        why = plain(str(error), 80).rstrip(".")
        raise InputError(f"{source} is a Parquet file that cannot be read: {why}.") from None
    columns = []
    for at, (name, cells) in enumerate(zip(whole.column_names, whole.columns, strict=True), 1):
        if pyarrow.types.is_dictionary(cells.type):
            cells = cells.cast(cells.type.value_type)
        heading = "" if name.startswith("__index_level_") else name
        columns.append(column_of(cells.to_numpy(), 0 if name in index else at, heading))
    return _table(sorted(columns, key=lambda column: column.number), source)


def column_of(cells: object, number: int, heading: object) -> Column:
    values, name = _array(cells), str(heading).strip()
    if values.ndim != 1:
        raise InputError(f"Column {plain(name, 40)} is not a list of cells. Give one for each row.")
    percent = says_percent(name)
    if values.dtype.kind in "biuf" or not values.size:
        return Column(number, name, stored=values, percent=percent)
    return Column(number, name, BREAK.join(map(_as_text, values)), percent=percent)


def _array(given: Any) -> NDArray[Any]:
    if np.ma.isMaskedArray(given):
        return np.ma.filled(given.astype(float if given.dtype.kind in "biuf" else object), math.nan)
    if hasattr(given, "__array__"):
        return np.asarray(given)
    cells = list(given) if isinstance(given, Iterable) else given
    try:
        numbers = np.array(cells)
    except ValueError:  # Rows of several lengths.
        return np.fromiter(cells, object)
    return numbers if numbers.dtype.kind in "biuf" else np.array(cells, dtype=object)


def _as_text(value: Any) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float | np.floating) or type(value).__name__ == "Decimal":
        return "" if math.isnan(value) else str(value).removesuffix(".0").replace(".", STORED_POINT)
    return str(value).replace(BREAK, "")


def _pandas_columns(frame: Any) -> list[Column]:
    index, columns = frame.index, []
    if type(index).__name__ != "RangeIndex" or index.name is not None:
        for level, name in enumerate(index.names):
            columns.append(column_of(index.get_level_values(level), 0, name or ""))
    # Each heading is a tuple where there are several levels, as `agg` and `unstack` leave them.
    levels = [
        [str(part) for part in (name if isinstance(name, tuple) else [name]) if part != ""]
        for name in frame.columns
    ]
    headed = zip(frame.items(), joined_levels(levels), strict=True)
    for at, ((_, cells), (name, aliases)) in enumerate(headed, 1):
        columns.append(column_of(cells, at, name))
        columns[-1].aliases = aliases
    return columns


def joined_levels(levels: list[list[str]]) -> list[tuple[str, tuple[str, ...]]]:
    """A name and aliases for each column. The lowest level is the name, if that is enough."""
    lowest = [parts[-1] for parts in levels if parts]
    enough = len(set(lowest)) == len(lowest)
    return [
        (parts[-1] if enough else " ".join(parts), (parts[-1], " ".join(parts)))
        if len(parts) > 1
        else ("".join(parts), ())
        for parts in levels
    ]


def _table(columns: list[Column], source: str) -> Table:
    lengths = {c.text.count(BREAK) + 1 if c.stored is None else len(c.stored) for c in columns}
    if len(lengths) > 1:
        raise InputError(f"The columns of {source} differ in length. Give each the same rows.")
    if not any(lengths):
        raise InputError(f"{source} is empty. Give some rows.")
    return Table(source, STORED, np.arange(1, lengths.pop() + 1), columns, [])
