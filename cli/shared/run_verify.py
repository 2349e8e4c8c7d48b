"""Carries out a request: runs each theorem, prints its verdicts, and writes its files."""

from bandits.cli.shared import outputs, verdict_table
from bandits.cli.shared.flags import OutputFlags
from bandits.cli.shared.progress_bar import TerminalProgress
from bandits.cli.shared.standard_streams import print_json
from bandits.cli.shared.trace_file import checks_to_trace, write_trace
from bandits.engine.records.finding import finding
from bandits.engine.records.record import Record, dumps, file_stem, merged
from bandits.engine.user_io.console import console
from bandits.engine.user_io.formatting import listing, plain
from bandits.experiments.request import Request, tasks_for
from bandits.experiments.verify import Workers, run_tasks
from bandits.figures import terminal_chart


def run_and_report(
    request: Request, workers: Workers, output: OutputFlags, trace: bool = False
) -> Record:
    tasks, choices, out = tasks_for(request), request.choices, console()
    stems = [file_stem(task.theorem.id, choices.control, choices.as_printed) for task in tasks]
    traced = checks_to_trace(tasks, request.named) if trace else {}
    outputs.prepare(output, stems, trace)

    remarks = list(dict.fromkeys(remark for task in tasks for remark in task.remarks))
    running = {task.theorem.id for task in tasks}
    if skipped := [theorem.id for theorem in request.theorems if theorem.id not in running]:
        why = "they cannot take this instance or algorithm"
        remarks.append(f"Skipped, as {why}: {listing(skipped)}.")
    if trace and (untraced := [t.theorem.id for t in tasks if t.theorem.id not in traced]):
        why = "for want of rounds or for having too many"
        remarks.append(f"Not traced, {why}: {listing(untraced)}.")
    outputs.remark(output, remarks)

    records: list[Record] = []
    finished = run_tasks(tasks, workers, TerminalProgress(), output.figure_formats())
    for (record, figures), stem in zip(finished, stems, strict=True):
        if not output.as_json:
            out.print("\n" if records else "", end="")
            verdict_table.print_verdicts(out, record)
            terminal_chart.print_result(out, record)
        records.append(record)
        outputs.save(output, stem, record, figures)
        if check := traced.get(record["results"][0]["id"]):
            write_trace(path := output.out / f"{stem}-trace.csv", check)
            if not output.as_json:
                outputs.announce(path, "Trace")
                who = f"one run of {check.claim.player.name} on {check.scenario.name}"
                out.print(f"{'':8}{plain(who)}", style="dim")
    whole = merged(records)
    if output.as_json:
        print_json(dumps(whole))
        return whole
    if len(records) > 1:
        verdict_table.print_summary(out, whole)
    out.print(f"\n{finding(whole)}", style="bold")
    return whole
