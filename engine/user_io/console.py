"""The console, and the pieces of layout that commands share."""

from collections.abc import Iterable

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

_WIDEST = 100


def console(stderr: bool = False) -> Console:
    """Markup is off, so that a user's text can never be mistaken for it."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    made.width = max(40, min(made.width, _WIDEST))
    return made


def indented(part: RenderableType) -> Padding:
    return Padding(part, (0, 0, 0, 2), expand=False)


def definitions(rows: Iterable[tuple[str, str]], style: str = "cyan") -> Table:
    """Terms on the left, and their wrapped descriptions on the right."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style=style, no_wrap=True)
    grid.add_column(overflow="fold")
    for term, description in rows:
        grid.add_row(Text(term), Text(description))
    return grid


def figures_table(figures: Iterable[str], first: str = "", last: Iterable[str] = ()) -> Table:
    """Columns of numbers between columns of words. Only names wrap when it is narrow."""
    table = Table(box=None, padding=(0, 0, 0, 2), header_style="dim underline")
    if first:
        table.add_column(first, overflow="fold")
    for header in figures:
        table.add_column(header, justify="right", no_wrap=True)
    for header in last:
        table.add_column(header, no_wrap=header not in ("name", "arm"), overflow="fold")
    return table
