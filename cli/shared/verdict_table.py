"""A record as it appears in the terminal, within 80 columns."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from rich.console import Console
from rich.table import Table
from rich.text import Text

from bandits.engine.compiling.plain import COMPILED
from bandits.engine.records import erratum_text, result_text
from bandits.engine.records.finding import finding
from bandits.engine.records.instance_text import parameter_values
from bandits.engine.records.record import Record, Result
from bandits.engine.user_io.console import definitions, figures_table, indented
from bandits.engine.user_io.formatting import count, listing, number, plain
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.figures import terminal_chart

_MOST_PULLED = 3


def print_verdicts(out: Console, record: Record) -> None:
    (theorem,), results = record["theorems"].values(), record["results"]
    out.print(theorem["heading"], style="bold")
    if theorem["statement"]:
        out.print(theorem["statement"])
    if result_text.is_own(results[0]) and (values := parameter_values(results[0])):
        out.print(values)
    if theorem["assumptions"]:
        out.print(_assumptions(theorem["assumptions"], results))
    if record.get("ablated"):
        out.print(f"Ablation: {theorem['control']}", style="yellow")
    elif record["control"]:
        out.print(f"Negative control: {theorem['control']} It should be flagged.", style="yellow")
    if other := theorem.get("algorithm"):
        print_substitute(out, other)
        advice = "A bound is a weak test of code; `bandits check` compares each move."
        out.print(advice, style="dim")
    tables: dict[tuple[str, str, str], list[Result]] = {}
    for result in results:
        claim = result_text.inequality(result), result_text.method(result)
        apart = result["claim"] if result_text.is_own(result) else result_text.standing(result)
        tables.setdefault((*claim, apart), []).append(result)
    for (inequality, *_), rows in tables.items():
        out.print()
        _print_table(out, inequality, rows)
    if any(result_text.mark(r) or result_text.unlearnt(r) != "–" for r in results):
        legend = result_text.STAR if result_text.is_own(results[0]) else result_text.LEGEND
        out.print(f"\n{legend}", style="dim")
    print_paths(out, results)
    if (idea := theorem.get("idea")) and idea["unnoticed"] and not other:
        out.print(f"\n{result_text.ablation(idea)}", style="yellow")
    print_erratum(out, record)
    if results[0]["scenario"] == "own":
        _print_most_pulled(out, results[0])
    out.print()
    terminal_chart.print_result(out, record)


def print_erratum(out: Console, record: Record) -> None:
    (theorem,), results = record["theorems"].values(), record["results"]
    differing = [result["scenario"] for result in results if erratum_text.differs(result)]
    if (erratum := theorem.get("erratum")) and differing:
        out.print(f"\nKnown erratum: {erratum.get('kind', 'error')}", style="magenta")
        rows = [("printed", erratum["printed"]), ("corrected", erratum["corrected"])]
        if any(result["scenario"] not in differing for result in results):
            rows.append(("differs on", ", ".join(dict.fromkeys(differing))))
        out.print(definitions(rows, "dim"))


def print_summary(out: Console, record: Record) -> None:
    if len(record["theorems"]) > 1:
        decisive = [result for result in record["results"] if result["decisive"]]
        checks = f"{len(decisive)} checks: {counted_verdicts(decisive)}"
        out.print(f"\n{len(record['theorems'])} results, {checks}", style="bold")
        if flagged := dict.fromkeys(r["id"] for r in decisive if r["verdict"] in FLAGGED):
            out.print(f"Flagged: {listing(flagged, most=len(flagged))}", style="red")
        passes = (r for r in decisive if (r["test"], r["verdict"]) == ("mean", "holds"))
        if means := [result["certified"] for result in passes]:
            free = result_text.counted("distribution-free", sum(means))
            out.print(f"Of {len(means)} {'passes' if means[1:] else 'pass'} on means, {free}.")
    out.print(f"\n{finding(record)}", style="bold")


def counted_verdicts(results: Iterable[Result]) -> str:
    tally = Counter(result["verdict"] or "no verdict" for result in results)
    return ", ".join(f"{found} {verdict}" for verdict, found in tally.most_common())


def heading_of(record: Record) -> str:
    (theorem,) = record["theorems"].values()
    return theorem["heading"] + (", as printed" if record["as_printed"] else "")


def print_substitute(out: Console, name: str) -> None:
    about = f"Played by {plain(name)}. A violation is about that algorithm, not the theorem."
    out.print(about, style="yellow")


def print_paths(out: Console, results: Sequence[Result], noun: str = "check") -> None:
    """Name the tuned paths that played, if any. Rows that only show an erratum are not counted."""
    decisive = [result for result in results if result["decisive"]]
    counted = decisive if any(map(result_text.tuned_path, decisive)) else results
    if paths := [path for path in map(result_text.tuned_path, counted) if path]:
        share = f"{len(paths)} of {len(counted)} {noun}s" if len(counted) > 1 else f"this {noun}"
        played = f"Tuned code played {share} ({listing(dict.fromkeys(paths))})."
        out.print(f"\n{played} --plain runs the classes as written.", style="dim")
    if any(result.get("path") == COMPILED for result in results):
        out.print("\nYour code was compiled. --plain keeps it in Python.", style="dim")


def _assumptions(assumptions: Sequence[str], results: Sequence[Result]) -> Text:
    unmet = {text for result in results for text in result["unmet"]}
    line = Text("Assumes", style="dim")
    for text in assumptions:
        mark, style = ("✗", "red") if text in unmet else ("✓", "green")
        line.append(f"  {mark}\u00a0", style)
        line.append(text)
    return line


def _print_table(out: Console, inequality: str, given: Sequence[Result]) -> None:
    players = list(dict.fromkeys(row["algorithm"] for row in given))
    sizes = list(dict.fromkeys(map(result_text.size, given)))
    standing, rows = result_text.standing_of_all(given), list(map(result_text.shown, given))
    title = Text(f"{standing.capitalize()}: " if standing else "", style="magenta")
    out.print(title.append(inequality, "bold default"))
    shared = [each[0] for each in (players, sizes) if len(each) == 1]
    shared = [result_text.runs(rows[0])] if result_text.is_own(rows[0]) else shared
    shared.append(result_text.method(rows[0]))
    if any(shared):
        out.print("; ".join(filter(None, shared)), style="dim")

    idle = any(result_text.unlearnt(row) != "–" for row in rows)
    table, left_out = _table(rows, len(players) > 1, idle), []
    if idle and out.measure(table, options=out.options.update_width(10**4)).maximum > out.width:
        table = _table(rows, len(players) > 1, idle=False)
        each = dict.fromkeys(f"{row['scenario']} {result_text.unlearnt(row)}" for row in rows)
        left_out = [f"Unlearnt: {'; '.join(each)}"]
    out.print(table)
    differing = _sizes(given) if len(sizes) > 1 else []
    for note in (*left_out, *differing, *_notes(rows, several_players=len(players) > 1)):
        out.print(indented(Text(note, style="dim")))


def _table(rows: Sequence[Result], several_players: bool, idle: bool) -> Table:
    sides = (result_text.measured, result_text.spread, result_text.right_side)
    headers = [*(side(rows[0]) for side in sides), "ratio", *(["unlearnt"] if idle else [])]
    by: Literal["claim", "scenario"] = "claim" if result_text.is_own(rows[0]) else "scenario"
    table = figures_table(headers, by, ["verdict"])
    for position, row in enumerate(rows):
        label = row[by]
        if several_players:
            if position == 0 or rows[position - 1]["scenario"] != label:
                table.add_row(Text(label))
            label = f"  {row['algorithm']}"
        unlearnt = [result_text.unlearnt(row)] if idle else []
        table.add_row(Text(label), *figures_of(row), *unlearnt, verdict_of(row))
    return table


def figures_of(row: Result) -> tuple[str, ...]:
    interval = result_text.interval(row)
    estimate, bound = row["estimate"], row["bound"]
    if row["test"] == "identity":
        interval = number(row["details"]["largest_excess"], 2)
    elif row["test"] in ("path", "exact"):
        sign = 1 if row["relation"] == "<=" else -1
        interval = number(None if bound is None or estimate is None else sign * (bound - estimate))
    exact_bound = f"{bound:,.2f}" if bound and 1 <= abs(bound) < 1e4 else number(bound)
    return result_text.estimate(row), interval, exact_bound, number(row["ratio"], 2)


def verdict_of(row: Result) -> Text:
    text = (row["verdict"] or "no verdict") + result_text.mark(row)
    if row["verdict"] in FLAGGED:
        return Text(text, style="bold red" if row["decisive"] else "magenta")
    return Text(text, style="bold green" if row["verdict"] in PASSED else "yellow")


def _sizes(rows: Sequence[Result]) -> list[str]:
    """By scenario or by player, whichever decides them; or else by both."""
    for label in ("{scenario}", "{algorithm}", "{scenario} {algorithm}"):
        sizes = dict.fromkeys((label.format_map(row), result_text.size(row)) for row in rows)
        if len(sizes) == len({label for label, _ in sizes}):
            break
    return [
        f"{listing(label for label, each in sizes if each == size)}: {size}"
        for size in dict.fromkeys(size for _, size in sizes)
    ]


def _notes(rows: Sequence[Result], several_players: bool) -> Iterator[str]:
    notes: dict[str, list[str]] = {}
    for row in rows:
        label = row["scenario"] + (f" ({row['algorithm']})" if several_players else "")
        for note in filter(None, (row["note"], result_text.exceedances(row))):
            notes.setdefault(note, []).append(label)
    for note, labels in notes.items():
        names = listing(dict.fromkeys(labels))
        yield note if len(labels) == len(rows) else f"{names}: {note}"
    if why := next((row["blind_spot"] for row in rows if row.get("blind_spot")), ""):
        yield result_text.blind_spot(why)
    yield from dict.fromkeys(result_text.loose(row["loose"]) for row in rows if row.get("loose"))
    sources = filter(None, (row.get("source") for row in rows))
    yield from dict.fromkeys(each["text"] for each in sources if each["kind"] != "survey")


def _print_most_pulled(out: Console, result: Result) -> None:
    pulls, means = result["tallies"].get("pulls"), result["instance"].get("means")
    if not pulls or not isinstance(means, list):
        return
    table = figures_table(("pulls", "mean"), last=["arm"])
    for arm in sorted(range(len(pulls)), key=lambda arm: -pulls[arm])[:_MOST_PULLED]:
        name = Text(plain(result_text.arm_name(result, arm), 56))
        table.add_row(f"{pulls[arm] / sum(pulls):.1%}", number(means[arm], 4), name)
    out.print(f"\nMost pulled by {result['algorithm']}, of {count(len(pulls))} arms")
    out.print(table)
