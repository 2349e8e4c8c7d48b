"""`bandits verify`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from bandits.cli.shared import flags
from bandits.cli.shared.status import status_of
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing

if TYPE_CHECKING:
    from bandits.engine.records.record import Record
    from bandits.engine.theorem import Theorem
    from bandits.experiments.request import Request
    from bandits.experiments.verify import Workers

EXAMPLES = """\b
Examples:
  bandits verify th-ucb
  bandits verify 2.1 --means 0.9,0.8,0.5 -n 1e6 --set alpha=2.5
  bandits verify th-ucb --arms votes.csv --counts no=0,yes=1 --name title
  bandits verify th-ucb --algorithm my_ucb.py:MyUCB
  bandits verify th-exp3 --rewards sales.xlsx --rescale
  bandits verify th-ucb --as-printed
  bandits verify th-ucb --means 0.9,0.8 -n 500 --exact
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
    claim: flags.ClaimFlag = None,
    run: flags.RunFlags,
    own: flags.DataFlags,
    algorithm: flags.AlgorithmFlag = None,
    as_printed: flags.AsPrinted = False,
    control: Annotated[
        bool, Option("--control", help="Run the negative control, which must be flagged.")
    ] = False,
    ablate: Annotated[
        bool, Option("--ablate", help="Take away the idea that the result is about.")
    ] = False,
    exact: Annotated[
        bool, Option("--exact", help="Compute the regret's law on two or three Bernoulli arms.")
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
    from bandits.cli.shared import outputs, trace_file, verdict_table
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import file_stem
    from bandits.experiments.algorithm_specs import read_spec
    from bandits.experiments.request import Request, read_names, tasks_for
    from bandits.experiments.verify import run_tasks

    theorems = chosen_theorems(names or (), everything, chapter or ())
    choices = run.choices(
        claim, as_printed=as_printed, control=control, ablate=ablate, force=force, exact=exact
    )
    other = None if algorithm is None else read_spec(algorithm)
    request = Request(theorems, choices, read_names(scenario), own.data(), bool(names), other)
    workers = run.workers()
    if exact:
        raise typer.Exit(status_of(_computed(request, workers, output, trace)["results"], strict))
    tasks = tasks_for(request)
    traced = trace_file.checks_to_trace(tasks, request.named) if trace else {}

    ids = [task.theorem.id for task in tasks]
    remarks = list(dict.fromkeys(remark for task in tasks for remark in task.remarks))
    if skipped := listing(theorem.id for theorem in theorems if theorem.id not in ids):
        remarks.append(f"Skipped, as they cannot take this instance or algorithm: {skipped}.")
    if trace and (untraced := listing(name for name in ids if name not in traced)):
        remarks.append(f"Not traced, for want of rounds or for having too many: {untraced}.")
    stems = [file_stem(name, control, as_printed, ablate) for name in ids]
    reporter = outputs.Reporter(output, stems, remarks, trace)

    for record, figures in run_tasks(tasks, workers, TerminalProgress(), output.figure_formats()):
        reporter.add(record, verdict_table.print_verdicts, figures)
        if check := traced.get(record["results"][0]["id"]):
            trace_file.write_trace(reporter, check)
    raise typer.Exit(status_of(reporter.finish(verdict_table.print_summary)["results"], strict))


def _computed(
    request: "Request", workers: "Workers", output: flags.OutputFlags, trace: bool
) -> "Record":
    from bandits.cli import exact_tables
    from bandits.cli.shared import outputs, verdict_table
    from bandits.cli.shared.progress_bar import TerminalProgress
    from bandits.engine.records.record import file_stem
    from bandits.experiments.exact.planning import exact_verification

    planned, choices = exact_verification(request, workers, trace), request.choices
    switches = choices.control, choices.as_printed, choices.ablate
    stems = [file_stem(f"{name}-exact", *switches) for name in planned]
    skipped = listing(theorem.id for theorem in request.theorems if theorem.id not in planned)
    remarks = request.data.understood()
    remarks += [f"Skipped, as they cannot be computed exactly: {skipped}."] if skipped else []
    reporter = outputs.Reporter(output, stems, remarks)
    for compute in planned.values():
        reporter.add(compute(TerminalProgress()), exact_tables.print_record)
    return reporter.finish(verdict_table.print_summary)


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
