"""`hunt --exact` on adversarial losses."""

from rich.console import Console

from bandits.cli.shared import exploring_tables, verdict_table
from bandits.engine.records import sweep_and_hunt
from bandits.engine.records.record import Record, Result
from bandits.engine.user_io.console import definitions, figures_table, indented
from bandits.engine.user_io.formatting import count, number, plain
from bandits.engine.verdicts.evidence import FLAGGED

_STRETCHES = (0.5, 0.8, 0.9, 1.0)  # Where each ends. Most happens late in the game.


def print_record(out: Console, record: Record) -> None:
    exploring_tables.print_heading(out, record)
    for result in record["results"]:
        exploring_tables.print_claim(out, result, result["tuning"])
        out.print(indented(definitions([("covers", result["over"])], "dim")))
        label = "proved" if result["certified"] else "converged"
        out.print(exploring_tables.judged_table("maximum", [label], [result]))
        out.print(indented(result["note"]), style="dim")
        _print_moves(out, result)
    worst = sweep_and_hunt.tightest(record["results"])
    ratio = f"regret / bound = {number(worst['ratio'], 4)} for {plain(worst['algorithm'])}"
    if worst["verdict"] in FLAGGED:
        out.print(f"\nThe worst adversary breaks the bound: {ratio}.", style="bold red")
    else:
        out.print(f"\nAgainst the worst adversary, {ratio}.", style="bold")
    verdict_table.print_erratum(out, record)
    exploring_tables.print_remarks(out, record)
    out.print()


def _print_moves(out: Console, result: Result) -> None:
    """The adversary's mean losses over some stretches of the game. Regret is against arm 1."""
    moves = result["adversary"]
    rounds, start = [0, *moves["rounds"]], 0
    arms = range(len(moves["losses"][0]))
    table = figures_table([*(f"arm {arm + 1} loses" for arm in arms), "regret so far"], "rounds")
    for stop in sorted({max(1, round(share * len(moves["rounds"]))) for share in _STRETCHES}):
        lengths = {i: rounds[i + 1] - rounds[i] for i in range(start, stop)}
        totals = (sum(moves["losses"][i][arm] * lengths[i] for i in lengths) for arm in arms)
        means = (f"{total / sum(lengths.values()):.2f}" for total in totals)
        span = " to ".join(map(count, sorted({rounds[start] + 1, rounds[stop]})))
        table.add_row(span, *means, number(moves["regret"][stop - 1]))
        start = stop
    out.print(table)
