"""`compare --worst-case`."""

from rich.console import Console
from rich.text import Text

from bandits.cli.shared import exploring_tables
from bandits.engine.records import pair_text, result_text
from bandits.engine.records.record import Record, theorem_of
from bandits.engine.user_io.console import figures_table
from bandits.engine.user_io.formatting import listing, number, plain


def print_record(out: Console, record: Record) -> None:
    theorem, (*results, best) = theorem_of(record), record["results"]
    out.print(theorem["heading"], style="bold")
    out.print(f"pseudo-regret on {results[0]['over']}\n", style="dim")
    table = figures_table(("worst case", "× minimax", "at means", "bound there"), "algorithm")
    for row in sorted(results, key=lambda row: row["estimate"] or 0):
        figures = result_text.estimate(row), pair_text.times_minimax(row, best), pair_text.pair(row)
        table.add_row(Text(row["algorithm"]), *figures, number(row["bound"]))
    out.print(table)
    # Each end is moved outwards by more than its rounding.
    low, high = (best["low"] or 0) - 5e-6, (best["high"] or 0) + 5e-6
    out.print(f"\nThe minimax value lies in [{low:.5f}, {high:.5f}].", style="bold")
    notes = [
        "No player's worst case is lower, and some player's is no higher.",
        f"{best['bound_text']} promises at least {number(best['bound'])}.",
        "The bracket is wide, as the work grows like n⁴." if pair_text.is_wide(best) else "",
    ]
    unproved = listing(row["algorithm"] for row in results if not row["certified"])
    notes.append(f"For {unproved}, the search only converged." if unproved else "")
    notes.append(f"{'The other' if unproved else 'All'} brackets are proved.")
    out.print(plain(" ".join(notes)), style="dim")
    exploring_tables.print_remarks(out, record)
    out.print()
