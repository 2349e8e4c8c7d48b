"""`bandits compare`."""

from typing import Annotated

import typer

from bandits.cli.shared import flags

EXAMPLES = """\b
Examples:
  bandits compare ucb kl-ucb:alpha=1 thompson --means 0.9,0.8
  bandits compare ucb exp3 --adversary mimic
  bandits compare ucb epsilon-greedy:epsilon=0.1 -n 1e5
  bandits compare ucb greedy --means 2,1,0 --set family=gaussian --set sigma=2
  bandits compare ucb my_ucb.py:MyUCB --arms arms.csv

`bandits list --algorithms` names them all. A file is run as code.
"""


@flags.with_groups
def compare(
    *,
    specs: Annotated[
        list[str],
        typer.Argument(
            metavar="SPEC...",
            autocompletion=flags.complete_spec,
            help="ucb:alpha=3, or file.py:Class.",
        ),
    ],
    adversary: Annotated[
        str | None, typer.Option(metavar="NAME", help="mimic, chaser, late-switch or waves.")
    ] = None,
    run: flags.RunFlags,
    own: flags.DataFlags,
    output: flags.OutputFlags,
) -> None:
    """Race algorithms on one instance, beside the bounds that apply."""
    from bandits.cli.shared import exploring_tables, outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.experiments.compare import plan_comparison, run_comparison

    workers = run.workers()
    task = plan_comparison(specs, own.data(), adversary, run.choices())
    reporter = outputs.Reporter(output, ["compare"], task.remarks)
    reporter.add(run_comparison(task, workers, TerminalProgress()), exploring_tables.print_record)
    reporter.finish()
