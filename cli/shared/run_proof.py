"""Carries out `bandits proof`: runs each proof, prints its chain, and writes its files."""

from itertools import chain, islice

from rich.console import Console
from rich.text import Text

from bandits.cli.shared import outputs
from bandits.cli.shared.flags import OutputFlags
from bandits.cli.shared.progress_bar import TerminalProgress
from bandits.cli.shared.standard_streams import print_json
from bandits.cli.shared.verdict_table import counted_verdicts, heading_of, print_paths
from bandits.engine.records import proof_text
from bandits.engine.records.record import Record, Result, dumps, file_stem, merged
from bandits.engine.user_io.console import console, definitions, figures_table, indented
from bandits.engine.user_io.files import write_atomically
from bandits.engine.user_io.formatting import listing, number, plain
from bandits.engine.user_io.limits import MAX_TRACED_ROUNDS
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.experiments.proof import ProofTask, plan_proofs, run_proofs, terms_by_round
from bandits.experiments.request import Request
from bandits.experiments.verify import Workers
from bandits.figures.tables import csv_lines
from bandits.theorems.proofs.finding import has_proof, survey_proves


def run_and_report(
    request: Request, claim: str | None, workers: Workers, output: OutputFlags, trace: bool
) -> Record:
    tasks, choices, out = plan_proofs(request, claim), request.choices, console()
    ids = [each.task.theorem.id for each in tasks]
    stems = [file_stem(f"{name}-proof", choices.control, choices.as_printed) for name in ids]
    outputs.prepare(output, stems, trace)
    remarks = list(dict.fromkeys(remark for each in tasks for remark in each.task.remarks))
    left = [theorem for theorem in request.theorems if theorem.id not in ids]
    if unwritten := [t.id for t in left if survey_proves(t) and not has_proof(t)]:
        remarks.append(f"Skipped, as their chains are not written yet: {', '.join(unwritten)}.")
    if unsuited := [t.id for t in left if has_proof(t)]:
        remarks.append(f"Skipped, as they do not take these flags: {', '.join(unsuited)}.")
    outputs.remark(output, remarks)

    records: list[Record] = []
    finished = run_proofs(tasks, workers, TerminalProgress())
    for record, stem, task in zip(finished, stems, tasks, strict=True):
        if not output.as_json:
            out.print("\n" if records else "", end="")
            print_proof(out, record)
        records.append(record)
        outputs.save(output, stem, record)
        if trace:
            _write_trace(output, stem, task, record)
    whole = merged(records)
    if output.as_json:
        print_json(dumps(whole))
    elif len(records) > 1:
        chains = f"{len(whole['results'])} chains: {counted_verdicts(whole['results'])}"
        out.print(f"\n{len(records)} proofs, {chains}", style="bold")
        if broken := dict.fromkeys(r["id"] for r in whole["results"] if proof_text.broken(r)):
            out.print(f"Broken: {listing(broken, len(broken))}", style="red")
    return whole


def _write_trace(output: OutputFlags, stem: str, task: ProofTask, record: Record) -> None:
    rows = terms_by_round(task, record["results"].index(proof_text.lead(record)))
    if (header := next(rows, None)) is None:
        outputs.remark(output, [f"Not traced: the proof of {task.task.theorem.id} has no rounds."])
        return
    kept = chain([header], islice(rows, MAX_TRACED_ROUNDS))
    write_atomically(path := output.out / f"{stem}-trace.csv", (csv_lines([row]) for row in kept))
    if not output.as_json:
        outputs.announce(path, "Trace")


def print_proof(out: Console, record: Record) -> None:
    (theorem,), lead = record["theorems"].values(), proof_text.lead(record)
    out.print(plain(heading_of(record)), style="bold")
    out.print(f"{proof_text.who_played(lead)}; {plain(lead['about'])}", style="dim")
    if record["control"]:
        out.print(f"Planted bug: {theorem['control']} A link should break.", style="yellow")
    if theorem["algorithm"]:
        out.print("A broken link is about that algorithm, not the proof.", style="yellow")
    if lead["unmet"]:
        out.print(f"Not met: {listing(lead['unmet'])}.", style="yellow")
    out.print()
    _print_chain(out, lead)
    failed = lead["verdict"] == "violated"
    out.print(f"\n{proof_text.message(lead)}.", style="bold red" if failed else "bold")
    out.print(proof_text.tally(lead))
    if failed and lead["erratum"] and theorem["erratum"]:
        out.print(f"Known erratum: {theorem['erratum']['why']}", style="magenta")
    if len(record["results"]) > 1:
        _print_every_scenario(out, record)
    print_paths(out, record["results"])
    for note in theorem["notes"]:
        out.print(f"\n{note}", style="dim")
    out.print()


def _verdict(verdict: str) -> Text:
    look = "bold red" if verdict in FLAGGED else "bold green" if verdict in PASSED else "yellow"
    return Text(verdict, style=look)


def _print_chain(out: Console, result: Result) -> None:
    first, *figures, kind, verdict = proof_text.HEADINGS
    table = figures_table(figures, first, [kind, verdict])
    for *cells, verdict in proof_text.cells(result):
        judged = _verdict(verdict)
        table.add_row(*map(Text, cells), judged, style="red" if verdict == "violated" else "")
    out.print(table)
    explained = [link for link in proof_text.links(result) if link["reason"]]
    reasons = [(plain(link["name"], 28), proof_text.why(link)) for link in explained]
    if reasons:
        out.print()
        out.print(indented(definitions(reasons)))
    for link in proof_text.links(result):
        if link["note"]:
            style = "red" if link["verdict"] == "violated" else "yellow"
            out.print(f"\n{plain(link['name'])}: {plain(link['note'])}", style=style)


def _print_every_scenario(out: Console, record: Record) -> None:
    results = record["results"]
    several = len({result["claim"] for result in results}) > 1
    table = figures_table(("measured", "bound"), "scenario", ["verdict", "name"])
    table.columns[-1].header = "costliest or broken step"
    for result in results:
        failed = [link["name"] for link in proof_text.broken(result)]
        table.add_row(
            Text(plain(result["scenario"] + (f", {result['claim']}" if several else ""))),
            *(number(result[name]) for name in ("estimate", "bound")),
            _verdict(result["verdict"] or "no verdict"),
            Text(listing(failed) or proof_text.costliest(result)[0]),
        )
    out.print()
    out.print(table)
    picks = "--scenario and --claim pick" if several else "--scenario picks"
    out.print(f"  {picks} the chain to show.", style="dim")
