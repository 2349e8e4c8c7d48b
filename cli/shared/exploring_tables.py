"""The records of `compare`, `sweep` and `hunt` in the terminal, within 80 columns."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from bandits.cli.shared import verdict_table
from bandits.engine.records import proof_text, result_text, sweep_and_hunt
from bandits.engine.records.instance_text import parameter_values
from bandits.engine.records.record import Record, Result, theorem_of
from bandits.engine.records.schema import SearchEntry
from bandits.engine.user_io.command_lines import WINDOWS, quoted_words
from bandits.engine.user_io.console import definitions, figures_table, indented
from bandits.engine.user_io.formatting import count, listing, number, plain, plain_lines
from bandits.engine.verdicts.evidence import FLAGGED, Verdict


def print_heading(out: Console, record: Record) -> None:
    theorem = theorem_of(record)
    out.print(verdict_table.heading_of(record), style="bold")
    if record["control"]:
        out.print(f"Negative control: {theorem['control']}", style="yellow")
    if other := theorem["algorithm"]:
        verdict_table.print_substitute(out, other)


def print_record(out: Console, record: Record) -> None:
    print_heading(out, record)
    printers = {"compare": _print_comparison, "sweep": _print_sweep, "hunt": _print_hunt}
    printers[record["kind"]](out, record)
    if record["kind"] != "compare":
        verdict_table.print_erratum(out, record)
    noun = "algorithm" if record["kind"] == "compare" else "check"
    verdict_table.print_paths(out, record["results"], noun)
    out.print()


def _print_comparison(out: Console, record: Record) -> None:
    results = record["results"]
    out.print(f"pseudo-regret; {result_text.size(results[0])}\n", style="dim")
    headers = ("regret", result_text.spread(results[0]), "bound", "ratio")
    table = figures_table(headers, "algorithm", ["bound from"])
    for row in sorted(results, key=lambda row: row["estimate"] or 0):
        sides = result_text.estimate(row), result_text.interval(row), number(row["bound"])
        ratio = number(row["ratio"], 2)
        table.add_row(Text(row["algorithm"]), *sides, ratio, Text(row["bound_text"]))
    out.print(table)


def _print_sweep(out: Console, record: Record) -> None:
    name, first = record["sweep"]["parameter"], record["results"][0]
    out.print(f"Varying {name}: {record['sweep']['about']}")
    if result_text.is_own(first):
        fixed = parameter_values(first, varied=name)
        out.print(f"Fixed: {fixed or 'nothing'}", style="dim")
    else:
        out.print(plain(f"Scenario {first['scenario']}: {first['about']}"), style="dim")
    for curve, points in sweep_and_hunt.curves(record):
        first = points[0]
        sizes = result_text.size({**first, "horizon": None} if name == "n" else first)
        print_claim(out, first, sizes, "" if name == "delta" else result_text.method(first))
        out.print(
            judged_table(name, [result_text.typed(row["values"][name]) for row in points], points)
        )
        for finding in sweep_and_hunt.findings(curve):
            out.print(indented(finding))
        for reason in sweep_and_hunt.why_steeper(curve, points):
            out.print(indented(reason), style="dim")
        if unmet := {text: None for row in points for text in row["unmet"]}:
            out.print(indented(f"No verdict where this fails: {listing(unmet)}."), style="dim")
        if any(row["verdict"] == Verdict.INCONCLUSIVE for row in points):
            advice = "More --runs, or for a limit a larger -n, may settle the rest."
            out.print(f"  {advice}", style="dim")


def _print_hunt(out: Console, record: Record) -> None:
    results = record["results"]
    for result in results:
        tried = sweep_and_hunt.trials(result)
        print_claim(out, result, result_text.method(result))
        spaces = "\n".join(_space(each, result) for each in result["searches"])
        start = f"{count(len(tried))} instances, from one at ratio {number(tried[0]['ratio'], 2)}"
        found = {"searched": spaces, "tried": start, "set aside": _passed_over(result["searches"])}
        found["worst"] = result_text.place(result)
        out.print(indented(definitions([row for row in found.items() if row[1]], "dim")))
        out.print(judged_table("fresh runs", [count(result["runs"])], [result]))
        if result["note"]:
            out.print(indented(result["note"]), style="dim")
        print_command(out, result["command"])
    for remark in theorem_of(record).get("remarks", ()):
        out.print(f"\n{plain(remark)}", style="dim")
    worst = sweep_and_hunt.tightest(results)
    ratio = f"{sweep_and_hunt.ratio_name(worst)} = {sweep_and_hunt.ratio(worst)}"
    if worst["ratio"] is None:
        ratio = f"{result_text.estimate(worst)} against {number(worst['bound'])}"
    if result_text.is_own(worst) and len(results) > 1:
        ratio += f", in {plain(worst['claim'])}"
    if worst["verdict"] in FLAGGED:
        out.print(f"\nViolation confirmed on fresh runs: {ratio}.", style="bold red")
    elif sweep_and_hunt.is_beyond(worst):
        out.print(f"\nNo violation confirmed, but this is unsettled: {ratio}.", style="bold yellow")
    else:
        out.print(f"\nNo violation confirmed. At the tightest, {ratio}.", style="bold")
    for proof in filter(None, (result.get("proof") for result in results)):
        style = "bold red" if proof_text.broken(proof) else "bold"
        out.print(proof_text.hunted(proof), style=style)
        if proof["verdict"] != Verdict.HOLDS:
            print_command(out, proof["command"])


def _space(search: SearchEntry, result: Result) -> str:
    def span(ends: Sequence[float]) -> str:
        return "..".join(dict.fromkeys(map(result_text.typed, ends)))

    lengths = {name: f" (length {span(ends)})" for name, ends in search.get("sizes", {}).items()}
    spans = [
        f"{name}={span(ends)}{lengths.get(name, '')}" for name, ends in search["ranges"].items()
    ]
    return " ".join(spans if result_text.is_own(result) else [search["scenario"], *spans])


def _passed_over(searches: Sequence[SearchEntry]) -> str:
    vacuous = sum(each.get("vacuous", 0) for each in searches)
    tied = sum(each.get("tied", 0) for each in searches)
    counts = {"where the bound is vacuous": vacuous, "where it equals the estimate": tied}
    return ", ".join(f"{count(found)} {where}" for where, found in counts.items() if found)


def print_remarks(out: Console, record: Record) -> None:
    for remark in theorem_of(record).get("remarks", ()):
        out.print(plain_lines(remark), style="dim")


def print_claim(out: Console, result: Result, *remarks: str) -> None:
    title = Text("\n" if result["decisive"] else "\nAs printed: ", style="magenta")
    out.print(title.append(result_text.inequality(result), "bold default"))
    who = result["claim"] if result_text.is_own(result) else result["algorithm"]
    out.print(plain("; ".join(filter(None, (who, *remarks)))), style="dim")


def judged_table(header: str, labels: Sequence[str], rows: Sequence[Result]) -> Table:
    figures = (result_text.measured(rows[0]), result_text.spread(rows[0]), "bound", "ratio")
    table = figures_table((header, *figures), last=["verdict"])
    for label, row in zip(labels, rows, strict=True):
        table.add_row(Text(label), *verdict_table.figures_of(row), verdict_table.verdict_of(row))
    return table


def print_command(out: Console, command: str) -> None:
    """Broken between flags, with backslashes, so that it can be pasted; on Windows, whole."""
    pieces: list[str] = []
    for word in quoted_words(command):
        if word.startswith("-") or not pieces:
            pieces.append("")
        pieces[-1] += f" {word}"
    lines = [" "]
    for piece in pieces:
        if len(lines[-1] + piece) > out.width - 2 and lines[-1].strip() and not WINDOWS:
            lines.append("   ")
        lines[-1] += piece
    out.print(" \\\n".join(lines), style="cyan", soft_wrap=True)
