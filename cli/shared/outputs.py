"""Prints a command's records, and writes them with their tables and figures."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rich.console import Console

from bandits.cli.shared.flags import TABLE_FORMATS, OutputFlags
from bandits.cli.shared.standard_streams import print_json
from bandits.engine.records.record import Record, dumps, merged
from bandits.engine.user_io.console import console
from bandits.engine.user_io.files import prepare_folder, write_atomically
from bandits.engine.user_io.formatting import plain

_LABELS = {".json": "Record", ".csv": "Table", ".tex": "Table"}

Printer = Callable[[Console, Record], None]


class Reporter:
    """Takes one record for each file stem. Make it before long work, as it checks the folder."""

    def __init__(
        self, output: OutputFlags, stems: Sequence[str], remarks: Sequence[str], trace: bool = False
    ) -> None:
        self._output, self._stems, self._records = output, stems, list[Record]()
        kinds = (*output.figure_formats(), *output.table_formats(), "json")
        names = [file_name(stem, kind) for stem in stems for kind in kinds]
        prepare_folder(output.out, [*names, *(f"{stem}-trace.csv" for stem in stems if trace)])
        self._said = remarks
        self.remark(remarks)

    def remark(self, remarks: Sequence[str]) -> None:
        """Say what was read or skipped, without getting into `--json`'s output."""
        if remarks:
            console(stderr=self._output.as_json).print("\n".join(remarks) + "\n", style="dim")

    def add(self, record: Record, show: Printer, figures: dict[str, bytes] | None = None) -> None:
        """Print it and write its files. The record comes first, so that no work is lost."""
        output, stem = self._output, self._stems[len(self._records)]
        if not output.as_json:
            console().print("\n" if self._records else "", end="")
            show(console(), _without_remarks(record, self._said))
        self._records.append(record)
        write_atomically(output.out / f"{stem}.json", dumps(record).encode())
        figures = figures or exports(record, output.figure_formats())
        files = figures | exports(record, output.table_formats())
        for kind, content in files.items():
            write_atomically(output.out / file_name(stem, kind), content)
        for kind in () if output.as_json else (*files, "json"):
            announce(output.out / file_name(stem, kind))

    def add_trace(self, lines: Iterable[bytes], about: str = "") -> None:
        """One run of the last record."""
        path = self._output.out / f"{self._stems[len(self._records) - 1]}-trace.csv"
        write_atomically(path, lines)
        if not self._output.as_json:
            announce(path, "Trace")
            if about:
                console().print(f"{'':8}{plain(about)}", style="dim")

    def finish(self, summarise: Printer | None = None) -> Record:
        """Print the records as one, in JSON or in summary, and return that."""
        whole = merged(self._records)
        if self._output.as_json:
            print_json(dumps(whole))
        elif summarise:
            summarise(console(), whole)
        return whole


def file_name(stem: str, kind: str) -> str:
    return f"{stem}-{kind}" if kind.startswith("slide.") else f"{stem}.{kind}"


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


def _without_remarks(record: Record, said: Sequence[str]) -> Record:
    theorems = {name: theorem.copy() for name, theorem in record["theorems"].items()}
    for theorem in theorems.values():
        theorem["remarks"] = [each for each in theorem.get("remarks", ()) if each not in said]
    return {**record, "theorems": theorems}
