"""`hunt --exact` on stochastic arms."""

from rich.console import Console

from bandits.cli.shared import exploring_tables, verdict_table
from bandits.engine.records import pair_text, sweep_and_hunt
from bandits.engine.records.record import Record
from bandits.engine.user_io.console import definitions, indented
from bandits.engine.user_io.formatting import number
from bandits.engine.verdicts.evidence import FLAGGED


def print_record(out: Console, record: Record) -> None:
    exploring_tables.print_heading(out, record)
    for result in record["results"]:
        exploring_tables.print_claim(out, result)
        found = [("covers", result["over"]), ("worst", f"means {pair_text.pair(result, 6)}")]
        out.print(indented(definitions(found, "dim")))
        label = "proved" if result["certified"] else "converged"
        out.print(exploring_tables.judged_table("maximum", [label], [result]))
        out.print(indented(f"{pair_text.how_sure(result)} {result['note']}".strip()), style="dim")
        exploring_tables.print_command(out, result["command"])
    worst = sweep_and_hunt.tightest(record["results"])
    ratio = f"regret / bound = {number(worst['ratio'], 6)}"
    ratio = "the bound is not positive" if worst["ratio"] is None else ratio
    if worst["verdict"] in FLAGGED:
        out.print(f"\nThe bound fails at {pair_text.pair(worst)}: {ratio}.", style="bold red")
    else:
        out.print(f"\nOn the worst pair, {ratio}.", style="bold")
    verdict_table.print_erratum(out, record)
    exploring_tables.print_remarks(out, record)
    out.print()
