"""`verify --exact` and `compare --exact`."""

from rich.console import Console
from rich.text import Text

from bandits.cli.shared import exploring_tables, verdict_table
from bandits.engine.records import tail_text
from bandits.engine.records.record import Record
from bandits.engine.user_io.console import figures_table
from bandits.engine.user_io.formatting import number

_CHANCES = (0.5, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12)


def print_record(out: Console, record: Record) -> None:
    compared = record["kind"] == "compare"
    (exploring_tables.print_record if compared else verdict_table.print_verdicts)(out, record)
    for results in tail_text.by_scenario(record):
        out.print(f"The regret's tail on {results[0]['over']}", style="bold")
        out.print("It exceeds each figure with at most the chance above it.", style="dim")
        table = figures_table((number(chance, 1) for chance in _CHANCES), "algorithm")
        for result in results:
            levels = (number(tail_text.level(result, chance)) for chance in _CHANCES)
            table.add_row(Text(tail_text.player(result)), *levels)
        out.print(table, "")
    exploring_tables.print_remarks(out, record)
