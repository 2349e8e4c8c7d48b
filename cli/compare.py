"""`bandits compare`."""

from typing import TYPE_CHECKING, Annotated

import typer

from bandits.cli.shared.flags import DataFlags, OutputFlags, RunFlags, complete_spec, with_groups
from bandits.cli.shared.standard_streams import print_json
from bandits.engine.user_io.formatting import number

if TYPE_CHECKING:
    from bandits.engine.records.record import Record

EXAMPLES = """\b
Examples:
  bandits compare ucb kl-ucb:alpha=1 thompson --means 0.9,0.8
  bandits compare ucb exp3 --adversary mimic
  bandits compare ucb epsilon-greedy:epsilon=0.1 -n 1e5
  bandits compare ucb greedy --means 2,1,0 --set family=gaussian --set sigma=2
  bandits compare ucb my_ucb.py:MyUCB --arms arms.csv

`bandits list --algorithms` names them all. A file is run as code.
"""


@with_groups
def compare(
    *,
    specs: Annotated[
        list[str],
        typer.Argument(
            metavar="SPEC...", autocompletion=complete_spec, help="ucb:alpha=3, or file.py:Class."
        ),
    ],
    adversary: Annotated[
        str | None, typer.Option(metavar="NAME", help="mimic, chaser, late-switch or waves.")
    ] = None,
    run: RunFlags,
    own: DataFlags,
    output: OutputFlags,
) -> None:
    """Race algorithms on one instance, beside the bounds that apply."""
    from bandits.cli.shared import outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import dumps
    from bandits.experiments.compare import plan_comparison, run_comparison

    workers = run.workers()
    task = plan_comparison(specs, own.data(), adversary, run.choices())
    outputs.prepare(output, ["compare"])
    outputs.remark(output, task.remarks)
    record = run_comparison(task, workers, TerminalProgress())
    if output.as_json:
        print_json(dumps(record))
    else:
        _print_table(record)
    outputs.save(output, "compare", record)


def _print_table(record: "Record") -> None:
    from rich.text import Text

    from bandits.cli.shared.verdict_table import print_paths
    from bandits.engine.records import result_text
    from bandits.engine.user_io.console import console, figures_table

    out, results = console(), record["results"]
    out.print(record["theorems"]["compare"]["heading"], style="bold")
    out.print(f"pseudo-regret; {result_text.size(results[0])}\n", style="dim")
    table = figures_table(
        ("regret", "99.9% interval", "bound", "ratio"), "algorithm", ["bound from"]
    )
    for row in sorted(results, key=lambda row: row["estimate"] or 0):
        table.add_row(
            Text(row["algorithm"]),
            number(row["estimate"]),
            result_text.interval(row),
            number(row["bound"]),
            number(row["ratio"], 2),
            Text(row["bound_text"]),
        )
    out.print(table, "")
    print_paths(out, results, "algorithm")
