"""`bandits verify`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from bandits.cli.shared import flags
from bandits.cli.shared.status import status_of
from bandits.engine.user_io.errors import InputError

if TYPE_CHECKING:
    from bandits.engine.theorem import Theorem

EXAMPLES = """\b
Examples:
  bandits verify th-ucb
  bandits verify 2.1 --means 0.9,0.8,0.5 -n 1e6 --set alpha=2.5
  bandits verify th-ucb --arms votes.csv --counts no=0,yes=1 --name title
  bandits verify th-ucb --algorithm my_ucb.py:MyUCB
  bandits verify th-exp3 --rewards sales.xlsx --rescale
  bandits verify th-ucb --as-printed
  bandits verify --chapter 3 --slide --format png,pdf --out slides

\b
Exit status:
  0  nothing flagged              3    with --strict, not all passed
  1  violated or inconsistent     70   a bug of ours
  2  bad input or assumption      130  interrupted
"""


@flags.with_groups
def verify(
    *,
    names: flags.Ids = None,
    everything: flags.Everything = False,
    chapter: flags.Chapters = None,
    scenario: flags.Scenarios = None,
    run: flags.RunFlags,
    own: flags.DataFlags,
    algorithm: flags.AlgorithmFlag = None,
    as_printed: flags.AsPrinted = False,
    control: Annotated[
        bool, Option("--control", help="Run the negative control, which must be flagged.")
    ] = False,
    force: flags.Force = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit 3 unless all verdicts are holds or consistent.")
    ] = False,
    trace: Annotated[
        bool, Option("--trace", help="Also write one run, round by round, as CSV.")
    ] = False,
    output: flags.OutputFlags,
) -> None:
    """Run results, judge them against their bounds, and draw them."""
    from bandits.cli.shared.run_verify import run_and_report
    from bandits.experiments.algorithm_specs import read_spec
    from bandits.experiments.request import Request, read_names

    theorems = chosen_theorems(names or (), everything, chapter or ())
    choices = run.choices(as_printed=as_printed, control=control, force=force)
    other = None if algorithm is None else read_spec(algorithm)
    request = Request(theorems, choices, read_names(scenario), own.data(), bool(names), other)
    record = run_and_report(request, run.workers(), output, trace)
    raise typer.Exit(status_of(record["results"], strict))


def chosen_theorems(
    names: Sequence[str], everything: bool, chapters: Sequence[str], verb: str = "verify"
) -> list["Theorem"]:
    from bandits.experiments.user_code.own_theorem import find_theorem
    from bandits.theorems.catalogue import all_theorems, in_chapters

    if bool(names) + everything + bool(chapters) != 1:
        raise InputError(
            f"Say what to {verb}, in one way: ids such as th-ucb, or --chapter N, or --all. "
            "`bandits list` shows the ids."
        )
    if names:
        return list({theorem.id: theorem for theorem in map(find_theorem, names)}.values())
    return list(all_theorems()) if everything else in_chapters(chapters)
