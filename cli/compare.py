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
  bandits compare ucb thompson --means 0.7,0.4 -n 400 --exact
  bandits compare ucb thompson greedy --worst-case -n 50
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
    exact: Annotated[
        bool,
        typer.Option("--exact", help="Compute the regrets' laws on two or three Bernoulli arms."),
    ] = False,
    worst_case: Annotated[
        bool,
        typer.Option("--worst-case", help="Compute each one's worst pair of Bernoulli arms."),
    ] = False,
    run: flags.RunFlags,
    own: flags.DataFlags,
    output: flags.OutputFlags,
) -> None:
    """Race algorithms on one instance, beside the bounds that apply."""
    from bandits.cli.shared import exploring_tables, outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.experiments.compare import plan_comparison, run_comparison

    workers, choices, data = run.workers(), run.choices(exact=exact), own.data()
    if exact or worst_case:
        from bandits.cli import exact_tables
        from bandits.experiments.exact.planning import exact_comparison

        compute = exact_comparison(specs, data, adversary, choices, workers, worst_case)
        stem = "compare-worst-case" if worst_case else "compare-exact"
        reporter = outputs.Reporter(output, [stem], data.understood())
        reporter.add(compute(TerminalProgress()), exact_tables.print_record)
        reporter.finish()
        return
    task = plan_comparison(specs, data, adversary, choices)
    reporter = outputs.Reporter(output, ["compare"], task.remarks)
    reporter.add(run_comparison(task, workers, TerminalProgress()), exploring_tables.print_record)
    reporter.finish()
