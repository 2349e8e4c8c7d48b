"""What the Python functions return."""

import html
from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from numpy.typing import NDArray

from bandits._keywords import checking_keywords
from bandits._samples import Sampled, table_of
from bandits.engine.records import proof_text, result_text
from bandits.engine.records.record import Record, by_theorem, dumps, narrowed, with_proofs
from bandits.engine.records.schema import CheckRecord
from bandits.engine.records.schema import Result as Entry
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import write_atomically
from bandits.engine.user_io.formatting import listing, number, plain, plain_lines
from bandits.engine.verdicts.evidence import FLAGGED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NOTEBOOK_DOTS_PER_INCH = 90
_COLUMNS = (
    *("id", "claim", "scenario", "statement", "algorithm", "verdict", "certified", "horizon"),
    *("runs", "seed", "estimate", "stderr", "low", "high", "bound", "ratio"),
)


class Result:
    """A command's record. Iterating gives its rows, so `pandas.DataFrame(result)` works."""

    def __init__(self, record: Record | CheckRecord, sampled: Sampled | None = None) -> None:
        self._record = record
        self._samples = table_of(self._results(), sampled) if sampled else {}

    @property
    def record(self) -> dict[str, Any]:
        """What `--json` prints."""
        return cast("dict[str, Any]", self._record)  # Users' code need not know the schema.

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A flat dictionary for each of the record's results, with what was varied to get it.

        A proof has one for each link.
        """
        if self._record["kind"] == "proof":
            return [row for result in self._results() for row in proof_text.rows(result)]
        return [
            {**result.get("values", {}), **{name: result[name] for name in _COLUMNS}}
            for result in self.record["results"]
        ]

    @property
    def samples(self) -> dict[str, NDArray[Any]]:
        """Each run's numbers, by column. `pandas.DataFrame(result.samples)` has a row a run."""
        if not self._samples:
            raise InputError(
                "This result has no runs to show. Those of verify, compare, sweep, hunt and proof "
                "have, unless they are exact, or loaded from a record."
            )
        return dict(self._samples)

    @property
    def flagged(self) -> bool:
        """Whether the command would exit with status 1."""
        return any(r["decisive"] and r["verdict"] in FLAGGED for r in with_proofs(self._results()))

    @checking_keywords
    def plot(
        self,
        theorem: str | None = None,
        *,
        slide: bool = False,
        ax: "Axes | None" = None,
        claim: str | None = None,
        scenario: str | None = None,
    ) -> "Figure":
        """A new matplotlib figure, or a slide. Name the theorem if the record holds several.

        With `ax`, one panel is drawn there in your own style, and its figure is returned.
        `claim` and `scenario` choose what is drawn.
        """
        from bandits.figures import own_axes
        from bandits.figures.files import draw, to_bytes

        parts = by_theorem(self._record)
        if theorem is None and len(parts) == 1:
            (theorem,) = parts
        if theorem is None or theorem not in parts:
            raise InputError(f"Say which to plot, one of: {listing(parts)}.")
        part = narrowed(parts[theorem], claim=claim, scenario=scenario)
        if ax is not None:
            if slide:
                raise InputError("A slide fills a figure of its own. Leave out slide or ax.")
            return own_axes.draw(ax, part)
        figure = draw(part, slide)
        # A notebook knows how to show a figure only once pyplot has been used.
        vars(figure)["_repr_png_"] = partial(to_bytes, figure, "png", _NOTEBOOK_DOTS_PER_INCH)
        return figure

    @checking_keywords
    def save(self, path: str | PathLike[str]) -> None:
        """Write the record, for `bandits.load` or `bandits plot`."""
        write_atomically(Path(path), dumps(self._record).encode())

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __repr__(self) -> str:
        lines = self._remarks()
        for heading, table in self._tables():
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines += [heading, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        # The class keeps MathJax from typesetting users' dollar signs.
        remarks = "".join(
            f'<{tag} class="tex2jax_ignore mathjax_ignore">{html.escape(remark)}</{tag}>'
            for remark in self._remarks()
            for tag in ["pre" if "\n" in remark else "p"]
        )
        return remarks + "".join(
            f'<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{html.escape(heading)}</caption>"
            f"{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
            for heading, (header, *rows) in self._tables()
        )

    def _results(self) -> list[Entry]:
        return [result for part in by_theorem(self._record).values() for result in part["results"]]

    def _remarks(self) -> list[str]:
        """A hunt's finds, and how the user's own data and code were played."""
        theorems = (part["theorems"][name] for name, part in by_theorem(self._record).items())
        read = dict.fromkeys(
            plain_lines(r) for theorem in theorems for r in theorem.get("remarks", ())
        )
        hunted = (proof for result in self._results() if (proof := result.get("proof")))
        found = (r for r in self._results() if "searches" in r and r["verdict"] in FLAGGED)
        commands = [f"Counterexample: {plain(result['command'], 10**6)}" for result in found]
        return [*commands, *read, *map(proof_text.hunted, hunted)]

    def _tables(self) -> Iterator[tuple[str, list[list[str]]]]:
        for name, part in by_theorem(self._record).items():
            if part["kind"] == "proof":
                lead = proof_text.lead(part)
                yield proof_text.caption(lead), [list(proof_text.HEADINGS), *proof_text.cells(lead)]
                continue
            is_own = result_text.is_own(part["results"][0])
            by: Literal["claim", "algorithm"] = "claim" if is_own else "algorithm"
            where = "parameters" if is_own else "scenario"
            rows = [[where, by, "estimate", "interval", "bound", "ratio", "verdict"]]
            for r in map(result_text.shown, part["results"]):
                interval = result_text.interval(r) if result_text.has_ends(r) else ""
                verdict, standing = r["verdict"] or "–", result_text.standing(r)
                verdict += f" ({standing})" if standing else ""
                who = plain(result_text.place(r)), plain(r[by])
                sides = result_text.estimate(r), interval, number(r["bound"])
                rows.append([*who, *sides, number(r["ratio"], 2), plain(verdict)])
            yield plain(part["theorems"][name]["heading"]), rows
