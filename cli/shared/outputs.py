"""A command's record, tables and figures, on disk."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bandits.cli.shared.flags import TABLE_FORMATS, OutputFlags
from bandits.engine.records.record import Record, dumps
from bandits.engine.user_io.console import console
from bandits.engine.user_io.files import prepare_folder, write_atomically
from bandits.engine.user_io.formatting import plain

_LABELS = {".json": "Record", ".csv": "Table", ".tex": "Table"}


def file_name(stem: str, kind: str) -> str:
    return f"{stem}-{kind}" if kind.startswith("slide.") else f"{stem}.{kind}"


def prepare(output: OutputFlags, stems: Sequence[str], trace: bool = False) -> None:
    """Call this before any long work."""
    kinds = (*output.figure_formats(), *output.table_formats(), "json")
    names = [file_name(stem, kind) for stem in stems for kind in kinds]
    prepare_folder(output.out, [*names, *(f"{stem}-trace.csv" for stem in stems if trace)])


def save(
    output: OutputFlags, stem: str, record: Record, figures: Mapping[str, bytes] | None = None
) -> None:
    """Write the files, and say where. The record comes first, so that no work is lost."""
    write_atomically(output.out / f"{stem}.json", dumps(record).encode())
    wanted = [*(output.figure_formats() if figures is None else ()), *output.table_formats()]
    files = {**(figures or {}), **exports(record, wanted)}
    for kind, content in files.items():
        write_atomically(output.out / file_name(stem, kind), content)
    for kind in () if output.as_json else (*files, "json"):
        announce(output.out / file_name(stem, kind))


def exports(record: Record, kinds: Sequence[str]) -> dict[str, bytes]:
    """The figure or the table, in each of these formats. A table does not wait for matplotlib."""
    from bandits.figures.tables import table

    files = {}
    if drawn := [kind for kind in kinds if kind not in TABLE_FORMATS]:
        from bandits.figures.files import render

        files = render(record, drawn)
    return files | {kind: table([record], kind) for kind in kinds if kind in TABLE_FORMATS}


def announce(path: Path, label: str = "") -> None:
    label = label or _LABELS.get(path.suffix, "Slide" if path.stem.endswith("-slide") else "Figure")
    console().print(f"{label:8}{plain(str(path))}", style="dim", soft_wrap=True)


def remark(output: OutputFlags, remarks: Sequence[str]) -> None:
    """Say what was read or skipped, without getting into `--json`'s output."""
    if remarks:
        console(stderr=output.as_json).print("\n".join(remarks) + "\n", style="dim")
