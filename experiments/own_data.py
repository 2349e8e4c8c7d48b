"""A user's own instance, as a command's flags or a function's arguments give it."""

import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, fields
from functools import cached_property, partial
from os import PathLike
from typing import Any

from bandits.engine.instance import InstanceT
from bandits.engine.theorem import OwnData, Scenario
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, number, quoted
from bandits.engine.user_io.typed_values import read_count
from bandits.readers import arm_files, own_arms, own_examples, own_rounds
from bandits.readers.formats.opening import DataSource
from bandits.readers.own_arms import Own
from bandits.readers.own_examples import OwnExamples
from bandits.readers.own_rounds import OwnRounds

_FILES = ("arms", "rewards", "losses", "examples")
_SOURCES = ("means", *_FILES)
_LAST_HEADER_ROW = 100
_GOES_WITH = {
    "counts": ("arms",),
    "name": ("arms",),
    "columns": ("arms",),
    "label": ("examples",),
    "ignore": _FILES,
    "keep": _FILES,
    "rows": _FILES,
    "percent": ("means", "arms", "rewards", "losses"),
    "rescale": ("means", "arms", "rewards", "losses"),
    "sheet": _FILES,
    "encoding": _FILES,
    "header": _FILES,
    "skip-missing": _FILES,
}


@dataclass(frozen=True, eq=False)
class Data:
    """Each field is the flag of the same name. In place of a path, any array or data frame."""

    means: Any = None
    arms: Any = None
    rewards: Any = None
    losses: Any = None
    examples: Any = None
    counts: Mapping[str, float | str] | None = None
    name: str | None = None
    columns: Mapping[str, str] | None = None
    label: Any = None
    ignore: str | Sequence[str] | None = None
    rescale: bool = False
    sheet: str | None = None
    encoding: str | None = None
    keep: str | Sequence[str] | None = None
    header: int | str | None = None
    skip_missing: bool = False
    rows: str | Sequence[int] | None = None
    percent: bool = False

    def load(self) -> Own | None:
        flag = self._source()
        if flag is None:
            return None
        if flag == "means":
            return own_arms.from_means(*self._means, self.rescale, self.percent)
        header = read_count(self.header, "--header", 0, _LAST_HEADER_ROW)
        given, ignore, keep = getattr(self, flag), _names(self.ignore), _names(self.keep)
        source = DataSource(
            given,
            self.sheet,
            self.encoding,
            header,
            self.skip_missing,
            self.rescale,
            ignore,
            keep,
            _row_ranges(self.rows),
            self.percent,
        )
        if flag == "arms":
            chosen = {role.lower(): name for role, name in _pairs(self.columns, "columns").items()}
            if _is_table(self.name):
                raise InputError("name takes the name of a column. Put the names in the table.")
            chosen |= {} if self.name is None else {"arm": str(self.name)}
            return arm_files.read(source, _pairs(self.counts, "counts"), chosen)
        if flag != "examples":
            return own_rounds.read(source, losses=flag == "losses")
        label = self.label if self.label is None or _is_table(self.label) else str(self.label)
        return own_examples.read(source, label)

    loaded = cached_property(load)  # Requests that share these data read the file once.

    def understood(self) -> list[str]:
        return [*self.loaded.understood()] if self.loaded else []

    def flags(self) -> list[str]:
        """The words that give the same instance on the command line, or stand for an array."""
        return [
            word
            for flag, value in self._given().items()
            for word in (f"--{flag}", *([] if value is True else [self._as_typed(flag, value)]))
        ]

    @cached_property
    def _means(self) -> tuple[str, tuple[str, ...]]:
        return own_arms.listed_means(self.means)

    def _as_typed(self, flag: str, value: object) -> str:
        if flag == "means":
            return self._means[0]
        if flag in ("counts", "columns"):
            return ",".join(f"{key}={member}" for key, member in _pairs(value, flag).items())
        if flag in ("ignore", "keep", "rows"):
            return ",".join(_names(value))
        return f"<{type(value).__name__}>" if _is_table(value) else str(value)

    def _given(self) -> dict[str, object]:
        every = {field.name.replace("_", "-"): getattr(self, field.name) for field in fields(self)}
        return {flag: v for flag, v in every.items() if v is not None and v is not False}

    def _source(self) -> str | None:
        """The one flag that gives the instance, once the others are known to go with it."""
        given = self._given()
        sources = [name for name in _SOURCES if name in given]
        if len(sources) > 1:
            raise InputError(f"--{sources[0]} and --{sources[1]} both give the instance. Keep one.")
        source = sources[0] if sources else None
        for name, partners in _GOES_WITH.items():
            if name in given and source not in partners:
                wanted = " or ".join(f"--{p} FILE" if p in _FILES else f"--{p}" for p in partners)
                fix = f"It is for {wanted}; leave it out" if source else f"Add {wanted}"
                what = f"does not go with --{source}" if source else "describes your own data"
                raise InputError(f"--{name} {what}. {fix}.")
        return source


def own_scenario(own: Own, use: OwnData[InstanceT]) -> Scenario[InstanceT]:
    build, about = use.instance, own.about
    horizon = use.horizon(own) if callable(use.horizon) else use.horizon
    if isinstance(own, OwnRounds) and use.replay:
        build, about, horizon = use.replay, f"{about}, replayed", own.rows
    elif isinstance(own, OwnRounds):
        about = f"{about}, resampled"
    return Scenario("own", about, partial(build, own), horizon, use.runs, use.parameters(own))


def how_read_and_played(own: Own, use: OwnData, n: int) -> list[str]:
    return [*own.understood(), *_how_played(own, use, n)]


def _how_played(own: Own, use: OwnData, n: int) -> list[str]:
    if not isinstance(own, OwnRounds | OwnExamples):
        return []
    if isinstance(own, OwnRounds) and not use.replay:
        return ["Resampled: each pull draws from its arm's column at random, so order is lost."]
    if n > own.rows:
        return [
            f"Replayed in order, starting over after the last row: {count(n)} rounds go through "
            f"the table {number(n / own.rows)} times."
        ]
    part = f", the first {count(n)} rows only" if n < own.rows else ""
    return [f"Replayed in order{part}."]


def _is_table(value: object) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str | PathLike)


def _names(given: object) -> list[str]:
    if isinstance(given, str):
        given = given.split(",")
    listed = () if given is None else given if isinstance(given, Iterable) else [given]
    return [name for each in listed if (name := str(each).strip())]


def _row_ranges(given: object) -> list[range]:
    """From text like 2-5,8,10-, where the last goes on to the end."""
    ranges = []
    for part in _names(given) or [""] * (given is not None):
        ends = re.fullmatch(r"(\d{1,12}) *(?:([-–:]) *(\d{1,12})?)?", part)
        first, last = (
            (int(ends[1]), int(ends[3] or (10**12 if ends[2] else ends[1]))) if ends else (0, 0)
        )
        if not 1 <= first <= last:
            raise InputError(
                f"Cannot read {quoted(part)} in --rows. Write it like 2-5,8, counting from 1."
            )
        ranges.append(range(first, last + 1))
    return ranges


def _pairs(given: object, keyword: str) -> dict[str, str]:
    if given is None:
        return {}
    if not hasattr(given, "items"):  # A pandas Series is no Mapping.
        raise InputError(f"{keyword} takes a dictionary, or a Series.")
    return {str(key): str(value) for key, value in given.items()}
