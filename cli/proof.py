"""`bandits proof`."""

from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared import flags
from bandits.cli.shared.status import status_of
from bandits.cli.verify import chosen_theorems

EXAMPLES = """\b
Examples:
  bandits proof th-exp3                     where does the slack go?
  bandits proof th-exp3 --means 0.6,0.5,0.5,0.5,0.5
  bandits proof th-exp3 --claim anytime --scenario mimic
  bandits proof th-ucb --as-printed         the link that the erratum breaks
  bandits proof th-ucb --control            a bug that stays under the bound

The exit status is 1 if a link is broken.
"""


@flags.with_groups
def proof(
    *,
    names: flags.Ids = None,
    everything: Annotated[bool, Option("--all", help="Every proof.")] = False,
    chapter: Annotated[
        list[str] | None, Option(metavar="N", help="Every proof of a chapter.")
    ] = None,
    scenario: flags.Scenarios = None,
    claim: Annotated[str | None, Option(metavar="NAME", help="Only this claim.")] = None,
    run: flags.RunFlags,
    own: flags.DataFlags,
    algorithm: flags.AlgorithmFlag = None,
    as_printed: flags.AsPrinted = False,
    control: Annotated[
        bool, Option("--control", help="Plant a bug that stays under the bound.")
    ] = False,
    force: flags.Force = False,
    strict: Annotated[bool, Option("--strict", help="Exit 3 unless every link passes.")] = False,
    trace: Annotated[
        bool, Option("--trace", help="Also write one run's terms, by round, as CSV.")
    ] = False,
    output: flags.OutputFlags,
) -> None:
    """Run a proof link by link, and draw where its slack goes."""
    from bandits.cli.shared.run_proof import run_and_report
    from bandits.experiments.algorithm_specs import read_spec
    from bandits.experiments.request import Request, read_names

    theorems = chosen_theorems(names or (), everything, chapter or (), "prove")
    choices = run.choices(as_printed=as_printed, control=control, force=force)
    other = None if algorithm is None else read_spec(algorithm)
    request = Request(theorems, choices, read_names(scenario), own.data(), bool(names), other)
    record = run_and_report(request, claim, run.workers(), output, trace)
    raise typer.Exit(status_of(record["results"], strict))
