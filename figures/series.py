"""Gives each algorithm and each bound of a record one pen, the same in every panel."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.lines import Line2D

from bandits.engine.records import result_text
from bandits.engine.records.record import Result
from bandits.figures import style
from bandits.figures.curves import bound_name, floats
from bandits.figures.style import Pen, literal
from bandits.figures.typeset import spaced

_MOST_SOLID = 4


class Series:
    def __init__(self, results: Sequence[Result]) -> None:
        self._results = results
        self.players: dict[str, Pen] = {}
        self.bounds: dict[str, Pen] = {}
        for result in results:
            pen = style.player_pen(len(self.players), self._has_own_runs(result))
            self.players.setdefault(self._player_label(result), pen)
        self.several = len(self.players) > 1
        if len(self.players) <= _MOST_SOLID:  # Dashes are then left to mean a bound.
            self.players = {name: p._replace(linestyle="-") for name, p in self.players.items()}
        for result in results:
            label, own_bound = self._bound_label(result), self._has_own_bound(result)
            if own_bound and result_text.is_scatter(result):  # Dots against the one diagonal.
                self.bounds.setdefault(label, Pen(style.ERRATUM, "", self.player(result).marker))
            alike = sum((pen.color == style.ERRATUM) == own_bound for pen in self.bounds.values())
            self.bounds.setdefault(label, style.bound_pen(alike, own_bound, self._owner(result)))

    def _owner(self, result: Result) -> str:
        """The colour of the one algorithm that the bound is for, or black if it is for several."""
        held = [r for r in self._results if r["formula"] == result["formula"]]
        colours = {self.player(r).color for r in [r for r in held if r["decisive"]] or held}
        return colours.pop() if len(colours) == 1 else style.INK

    def player(self, result: Result) -> Pen:
        return self.players[self._player_label(result)]

    def bound(self, result: Result) -> Pen:
        return self.bounds[self._bound_label(result)]

    def _has_own_runs(self, result: Result) -> bool:
        return not result["decisive"] and self._differs(result, "algorithm", "estimate")

    def _has_own_bound(self, result: Result) -> bool:
        return self._differs(result, "formula", "bound")

    def _differs(
        self,
        result: Result,
        name: Literal["algorithm", "formula"],
        curve: Literal["estimate", "bound"],
    ) -> bool:
        """A printed statement often has the same runs, or the same bound, as its correction."""
        values = floats(result["curves"][curve])
        return result["erratum"] and not any(
            not other["erratum"]
            and (other[name], other["curves"]["x"]) == (result[name], result["curves"]["x"])
            and np.allclose(values, floats(other["curves"][curve]), equal_nan=True)
            for other in self._results
        )

    def _player_label(self, result: Result) -> str:
        name = literal(result["algorithm"], 40)
        return (
            f"{name}, as printed" if self._has_own_runs(result) and "printed" not in name else name
        )

    def _bound_label(self, result: Result) -> str:
        kind = "rate, up to a constant" if result["test"] == "exponent" else bound_name(result)
        if self._has_own_bound(result):
            kind = "as printed"
            if any(r["formula"] == result["formula"] and not r["erratum"] for r in self._results):
                return "the same bound, for the statement as printed"
        own = [r for r in self._results if r["statement"] != "cited"]
        held_to_it = {r["algorithm"] for r in own if r["formula"] == result["formula"]}
        if len(held_to_it) == 1 < len({r["algorithm"] for r in self._results}):
            kind += f" for {literal(held_to_it.pop(), 30)}"
        return f"{kind}: {style.mathematics(spaced(result['formula']))}"


def handles(pens: dict[str, Pen]) -> list[Line2D]:
    return [
        Line2D([], [], label=label, linewidth=2.2, markersize=6, **pen._asdict())
        for label, pen in pens.items()
    ]
