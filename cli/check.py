"""`bandits check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from bandits.cli.shared.flags import Plain, complete_spec, read_formats
from bandits.cli.shared.status import Status

if TYPE_CHECKING:
    from bandits.engine.records.schema import CheckRecord, CheckResult

EXAMPLES = """\b
Examples:
  bandits check my_ucb.py                  find the class, and say what it is
  bandits check my_ucb.py:MyUCB --against ucb:alpha=3
  bandits check submissions/ --against exp3 --format csv,xml
  bandits check river.bandit:UCB:delta=1

The files are run as code, with your permissions. This is no sandbox.
"""

_STYLES = {"matches": "green", "differs": "red", "error": "yellow"}
_MOST_IN_FULL = 5


def check(
    players: Annotated[
        list[str],
        typer.Argument(
            metavar="PLAYER...", help="file.py:Class, package.module:Class, a file or a folder."
        ),
    ],
    against: Annotated[
        str | None,
        Option(
            metavar="SPEC",
            autocompletion=complete_spec,
            help="What it should be. [default: find out]",
        ),
    ] = None,
    select: Annotated[
        str | None, Option(metavar="NAME", help="The method that picks an arm.")
    ] = None,
    update: Annotated[
        str | None, Option(metavar="NAME", help="The method that takes a reward.")
    ] = None,
    init: Annotated[
        str | None, Option(metavar="NAME", help="A method to call first, with the number of arms.")
    ] = None,
    seed: Annotated[str, Option(metavar="S", help="The same seed gives the same games.")] = "0",
    jobs: Annotated[str | None, Option(metavar="J", help="Cores to use. [default: all]")] = None,
    timeout: Annotated[str, Option(metavar="SECONDS", help="The limit for each player.")] = "60",
    memory: Annotated[str, Option(metavar="MB", help="The limit for each player.")] = "2000",
    plain: Plain = False,  # It changes nothing, as a check never takes a tuned path.
    as_json: Annotated[bool, Option("--json", help="Print the record and nothing else.")] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")] = Path("bandits-out"),
    formats: Annotated[
        str | None, Option("--format", metavar="LIST", help="Beside the record: csv, xml (JUnit).")
    ] = None,
) -> None:
    """Say whether code is the algorithm that it claims to be, move by move."""
    from bandits.cli.shared import outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import dumps
    from bandits.engine.user_io.files import prepare_folder, write_atomically
    from bandits.experiments.check.run import plan_check, run_check
    from bandits.experiments.verify import read_workers
    from bandits.figures import check_tables

    wanted = read_formats(formats, (*check_tables.FORMATS, "junit", "json")) if formats else []
    kinds = list(dict.fromkeys(kind.replace("junit", "xml") for kind in wanted if kind != "json"))
    methods = {"select": select, "update": update, "init": init}
    plan = plan_check(players, against, methods, seed, timeout, memory)
    cores = read_workers(jobs, None).jobs
    prepare_folder(out, [f"check.{kind}" for kind in (*kinds, "json")])
    record = run_check(plan, cores, TerminalProgress())
    files = {kind: check_tables.export(record, kind) for kind in kinds}
    files["json"] = dumps(record).encode()
    for kind, content in files.items():
        write_atomically(out / f"check.{kind}", content)
    if as_json:
        print(dumps(record), end="")
    else:
        _print(record)
        for kind in files:
            outputs.announce(out / f"check.{kind}", "JUnit" if kind == "xml" else "")
    verdicts = {result["verdict"] for result in record["results"]}
    if verdicts != {"matches"}:
        raise typer.Exit(Status.FLAGGED if "differs" in verdicts else Status.BAD_INPUT)


def _print(record: "CheckRecord") -> None:
    from rich.table import Table
    from rich.text import Text

    from bandits.engine.user_io.console import console
    from bandits.figures.check_tables import tally

    out, results = console(), record["results"]
    if len(results) <= _MOST_IN_FULL:
        for result in results:
            _print_in_full(result)
    else:
        table = Table(box=None, padding=(0, 2, 0, 0), header_style="dim underline")
        for header in ("player", "verdict", "why"):
            table.add_column(header, overflow="fold", no_wrap=header == "verdict")
        for r in results:
            first = f" First wrong in round {r['first_round']}." if r["first_round"] else ""
            verdict = Text(r["verdict"], _STYLES[r["verdict"]])
            table.add_row(Text(r["player"]), verdict, Text(r["summary"] + first))
        out.print(
            table, "\nCheck one by itself to see its history, or add --format csv.", style=None
        )
    if len(results) > 1:
        out.print(f"{len(results)} players: {tally(results)}.\n", style="bold")


def _print_in_full(result: "CheckResult") -> None:
    from rich.text import Text

    from bandits.engine.user_io.console import console, indented
    from bandits.figures import check_tables

    out, style = console(), _STYLES[result["verdict"]]
    heading = Text(check_tables.heading(result), "bold")
    heading.stylize(style, len(result["player"]))
    out.print(heading)
    out.print(indented(Text(result["summary"])))
    if result["evidence"]:
        out.print("", indented(Text(result["evidence"])))
    if lines := check_tables.arms_table(result):
        out.print()
        out.print(Text(f"    {lines[0]}", "dim"))
        for line in lines[1:]:
            marked = {"due": "green", "pulled": "red"}.get(line.split()[-1], "")
            out.print(Text(f"    {line}", marked))
    if remarks := check_tables.remarks(result):
        out.print("", indented(Text("\n".join(remarks), "dim")))
    out.print()
