"""Accounts for every row: it is data, or it is left out and named, or the user is asked."""

from collections.abc import Callable

import numpy as np

from bandits.engine.compiled import Ints
from bandits.engine.user_io.errors import InputError
from bandits.readers import annotations, totals
from bandits.readers.excerpts import Excerpt, Found
from bandits.readers.tables import Column, Table, ambiguous, flag


def leave_out_margins(table: Table, names: Column | None, skip_missing: bool) -> None:
    """Margins are the rows that are no data: notes, statistics and totals."""
    steps: list[Callable[[Excerpt], Found]] = [
        annotations.notes,
        annotations.footnotes,
        annotations.named_statistics,
        totals.named_totals,
        totals.sums_under_any_name,
        annotations.likely_statistics,
    ]
    steps += [] if skip_missing else [totals.unnamed_ends]
    steps += [lambda excerpt: annotations.under_a_margin(excerpt, last_margin)]
    last_margin = 0
    every, doubtful, doubts, headings = table.rows, list[int](), list[str](), list[str]()
    excerpt = Excerpt(table, names)
    kept = {column.number for column in table.kept if table.transposed}
    for step in steps:
        # The second of two rows is more likely an arm with an unlucky name, unless it is a copy.
        if len(table.rows) < 3 and not np.array_equal(excerpt.values[:1], excerpt.values[1:]):
            break
        what, sure, unsure = step(excerpt)
        sure, unsure = (
            [at for at in each if table.rows[at] not in kept] for each in (sure, unsure)
        )
        if not (sure or unsure) or len(table.rows) - len(sure) - len(unsure) < 1 + bool(unsure):
            continue
        if unsure:
            doubtful += table.rows[unsure].tolist()
            doubts.append(f"{excerpt.describe(unsure)} may be {what}")
            headings += [table.columns[0].cell(at) for at in unsure if table.transposed]
        if step not in (annotations.notes, annotations.footnotes):
            last_margin = max(last_margin, *table.rows[[*sure, *unsure]].tolist())
        table.leave_out([*sure, *unsure], f"Left out {excerpt.describe(sure)}: {what}.")
        excerpt = Excerpt(table, names)
    if doubts:
        raise _refusal(table, every, doubtful, doubts, headings)


def _refusal(
    table: Table, every: Ints, doubtful: list[int], doubts: list[str], headings: list[str]
) -> InputError:
    if table.transposed:
        without, within = (
            flag(name, [*(column.typed for column in given), *headings])
            for name, given in (("ignore", table.ignored), ("keep", table.kept))
        )
    else:
        without, within = (_rows_flag(every, [*table.rows, *more]) for more in ([], doubtful))
    return ambiguous(
        f"In {table.source}, {', and '.join(doubts)}",
        f"so, add {without}",
        f"not, add {within}",
    )


def _rows_flag(every: Ints, chosen: list[int]) -> str:
    edges = np.flatnonzero(np.diff(np.isin(every, chosen), prepend=False, append=False))
    ends = zip(every[edges[::2]], every[edges[1::2] - 1], strict=True)
    return flag("rows", (f"{first}-{last}" if first < last else str(first) for first, last in ends))
