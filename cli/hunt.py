"""`bandits hunt`."""

from typing import Annotated

import typer
from typer import Option

from bandits.cli.shared import flags
from bandits.cli.shared.status import status_of

EXAMPLES = """\b
Examples:
  bandits hunt th-exp3                  how tight is the bound?
  bandits hunt th-exp4 --as-printed     find the erratum
  bandits hunt th-ucb --set arms=2      search the rest, with two arms

-n and --set fix what would be searched, and --runs sizes the confirmation.
The exit status is 1 only for a violation that fresh runs confirm, or for a
false step in a proof of your own.
"""


@flags.with_groups
def hunt(
    *,
    theorem: flags.Id,
    budget: Annotated[
        str | None,
        Option(
            metavar="N", help="Instances to try for each claim. [default: 300, or 50 if uncompiled]"
        ),
    ] = None,
    scenario: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this family; may be repeated.")
    ] = None,
    run: flags.RunFlags,
    algorithm: flags.AlgorithmFlag = None,
    as_printed: Annotated[
        bool, Option("--as-printed", help="Hunt the printed statement, errata and all.")
    ] = False,
    control: Annotated[bool, Option("--control", help="Hunt the negative control.")] = False,
    output: flags.OutputFlags,
) -> None:
    """Search for the instance that comes nearest to breaking a bound."""
    from bandits.cli.shared import exploring_tables, outputs
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import file_stem, with_proofs
    from bandits.experiments.hunt import plan_hunt, run_hunt
    from bandits.experiments.own_data import Data
    from bandits.experiments.request import request_for

    choices, workers = run.choices(as_printed=as_printed, control=control), run.workers()
    request = request_for(theorem, choices, scenario, Data(), algorithm)
    planned = plan_hunt(request, budget)
    stem = file_stem(f"{request.theorems[0].id}-hunt", control, as_printed)
    reporter = outputs.Reporter(output, [stem], remarks=())
    reporter.add(run_hunt(planned, workers, TerminalProgress()), exploring_tables.print_record)
    raise typer.Exit(status_of(with_proofs(reporter.finish()["results"]), strict=False))
