"""`bandits check`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared.flags import Plain, complete_spec, read_formats
from bandits.cli.shared.status import Status

EXAMPLES = """\b
Examples:
  bandits check my_ucb.py                  find the class, and say what it is
  bandits check my_ucb.py:MyUCB --against ucb:alpha=3
  bandits check submissions/ --against exp3 --format csv,xml
  bandits check class.zip --against ucb --against exp3 --format csv
  bandits check submissions/ --against solution.py
  bandits check lab.ipynb --call "run(pull, n_arms, horizon)"
  bandits check lab.py --select "choose(counts, means, t)"
  bandits check river.bandit:UCB:delta=1

The files are run as code, with your permissions. This is no sandbox.
"""


def check(
    players: Annotated[
        list[str],
        typer.Argument(
            metavar="PLAYER...",
            help="file.py:Class, package.module:Class, a file, a folder or a zip.",
        ),
    ],
    against: Annotated[
        list[str] | None,
        Option(
            metavar="SPEC",
            autocompletion=complete_spec,
            help="What it should be, or solution.py. Repeat for a gradebook. [default: find out]",
        ),
    ] = None,
    select: Annotated[
        str | None, Option(metavar="CODE", help="The method or expression that picks an arm.")
    ] = None,
    update: Annotated[
        str | None, Option(metavar="CODE", help="The method or statement that takes a reward.")
    ] = None,
    init: Annotated[
        str | None, Option(metavar="NAME", help="A method to call first, with the number of arms.")
    ] = None,
    call: Annotated[
        str | None, Option(metavar="TEMPLATE", help="How to build the player, or start its loop.")
    ] = None,
    reward: Annotated[
        str | None, Option(metavar="EXPRESSION", help="Where such a loop gets its reward.")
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
    from bandits.cli.shared import check_report, outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import dumps
    from bandits.engine.user_io.files import prepare_folder, write_atomically
    from bandits.experiments.check.run import plan_check, run_check
    from bandits.experiments.verify import read_workers
    from bandits.figures import check_tables

    wanted = read_formats(formats, (*check_tables.FORMATS, "junit", "json")) if formats else []
    kinds = list(dict.fromkeys(kind.replace("junit", "xml") for kind in wanted if kind != "json"))
    methods = {"select": select, "update": update, "init": init, "call": call, "reward": reward}
    with plan_check(players, against or [], methods, seed, timeout, memory) as plan:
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
        check_report.print_record(record)
        for kind in files:
            outputs.announce(out / f"check.{kind}", "JUnit" if kind == "xml" else "")
    verdicts = {result["verdict"] for result in record["results"]}
    if verdicts != {"matches"}:
        raise typer.Exit(Status.FLAGGED if "differs" in verdicts else Status.BAD_INPUT)
