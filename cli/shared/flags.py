"""The groups of flags that several commands share."""

import functools
import inspect
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from bandits.cli.shared.standard_streams import reserved_for_json
from bandits.engine.user_io.command_lines import WINDOWS
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import unknown
from bandits.engine.user_io.typed_values import read_pairs

if TYPE_CHECKING:
    from bandits.engine.scheduling.plan import Choices
    from bandits.experiments.own_data import Data
    from bandits.experiments.verify import Workers

TABLE_FORMATS = ("csv", "tex")
FORMATS = ("png", "pdf", "svg", *TABLE_FORMATS)


def complete_id(incomplete: str) -> list[str]:
    from bandits.theorems.catalogue import all_theorems

    return [theorem.id for theorem in all_theorems() if theorem.id.startswith(incomplete.lower())]


def complete_spec(incomplete: str) -> list[str]:
    from bandits.theorems.catalogue import all_specs

    return [name for name in all_specs() if name.startswith(incomplete.lower())]


AlgorithmFlag = Annotated[
    str | None,
    Option(
        metavar="SPEC",
        autocompletion=complete_spec,
        help="Judge this player instead: moss, or file.py:Class, which is run as code.",
    ),
]
AsPrinted = Annotated[
    bool, Option("--as-printed", help="Judge the printed statement, errata and all.")
]
ClaimFlag = Annotated[str | None, Option(metavar="NAME", help="Only this claim.")]
Force = Annotated[bool, Option("--force", help="Run outside the assumptions, with no verdict.")]
Id = Annotated[
    str, typer.Argument(metavar="ID", autocompletion=complete_id, help="th-ucb, 2.1 or file.py.")
]
Ids = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="ID...", autocompletion=complete_id, help="th-ucb, th:ucb, 2.1 or file.py."
    ),
]
Everything = Annotated[bool, Option("--all", help="Every result.")]
Chapters = Annotated[list[str] | None, Option(metavar="N", help="Every result of a chapter.")]
Scenarios = Annotated[
    list[str] | None, Option(metavar="NAME", help="Only this scenario; may be repeated.")
]
Formats = Annotated[
    str, Option("--format", metavar="LIST", help="Figures: png, pdf, svg. Tables: csv, tex.")
]
Plain = Annotated[
    bool,
    Option("--plain", help="Use no tuned path, and keep your class in Python. Slower."),
]
Slide = Annotated[
    bool, Option("--slide", help="Also draw a slide: one message, at 1280 x 720, in large type.")
]


@dataclass(frozen=True)
class RunFlags:
    horizon: Annotated[
        str | None, Option("-n", "--horizon", metavar="N", help="Rounds: 1000000 or 1e6.")
    ] = None
    runs: Annotated[str | None, Option(metavar="R", help="Independent runs.")] = None
    seed: Annotated[str, Option(metavar="S", help="It repeats a run, under the same versions.")] = (
        "0"
    )
    jobs: Annotated[str | None, Option(metavar="J", help="Cores to use. [default: all]")] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Set a parameter; `show` lists them."),
    ] = None
    plain: Plain = False
    no_shuffle: Annotated[
        bool, Option("--no-shuffle", help="Show your own class the arms in their given order.")
    ] = False

    def choices(self, claim: str | None = None, **switches: bool) -> "Choices":
        from bandits.experiments.request import read_choices

        if WINDOWS and (power := re.fullmatch(r"10([2-9]|1[0-5])", self.horizon or "")):
            hint = f"If you typed 10^{power[1]}, cmd.exe removed the ^; type 1e{power[1]}."
            print(f"-n is {power[0]}. {hint}", file=sys.stderr)
        parameters = read_pairs(self.settings or (), "--set", "alpha=3", declared=True)
        switches |= {"plain": self.plain, "shuffle": not self.no_shuffle}
        return read_choices(self.horizon, self.runs, self.seed, parameters, claim, **switches)

    def workers(self) -> "Workers":
        from bandits.experiments.verify import read_workers

        return read_workers(self.jobs, self.scheduler)


@dataclass(frozen=True)
class DataFlags:
    means: Annotated[str | None, Option(metavar="LIST", help="Your own arms: 0.9,0.8.")] = None
    arms: Annotated[
        Path | None, Option(metavar="FILE", help="Means, an A/B summary, or a log of pulls.")
    ] = None
    rewards: Annotated[
        Path | None, Option(metavar="FILE", help="A row for each round, a column for each arm.")
    ] = None
    losses: Annotated[
        Path | None, Option(metavar="FILE", help="Like --rewards; a reward is 1 - loss.")
    ] = None
    examples: Annotated[
        Path | None, Option(metavar="FILE", help="Labelled rows of features, for th-banditron.")
    ] = None
    counts: Annotated[
        str | None,
        Option(metavar="COLUMN=SCORE,...", help="Columns of --arms that count outcomes."),
    ] = None
    name: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of --arms that names the arms.")
    ] = None
    columns: Annotated[
        str | None,
        Option(metavar="ROLE=COLUMN,...", help="Columns of --arms, such as reward=spend."),
    ] = None
    label: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of --examples with the labels.")
    ] = None
    ignore: Annotated[
        str | None, Option(metavar="COLUMN,...", help="Columns that are no arms or features.")
    ] = None
    keep: Annotated[
        str | None,
        Option(
            metavar="COLUMN,...", help="Columns that are arms or features, despite their looks."
        ),
    ] = None
    rows: Annotated[
        str | None, Option(metavar="FIRST-LAST,...", help="The rows that are data, such as 2-5.")
    ] = None
    header: Annotated[
        str | None, Option(metavar="ROW", help="The row with the headings, or 0 for none.")
    ] = None
    skip_missing: Annotated[
        bool, Option("--skip-missing", help="Leave out rows with an empty cell or NA.")
    ] = False
    percent: Annotated[bool, Option("--percent", help="Your numbers are percentages.")] = False
    rescale: Annotated[bool, Option("--rescale", help="Map your numbers to [0, 1].")] = False
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet to read.")] = (
        None
    )
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's code page, such as cp1251.")
    ] = None

    def data(self) -> "Data":
        from bandits.experiments.own_data import Data

        given = dict(vars(self))
        for name, example in (("counts", "no=0,yes=1"), ("columns", "reward=spend")):
            if given[name] is not None:
                given[name] = read_pairs([given[name]], f"--{name}", example)
        return Data(**given)


@dataclass(frozen=True)
class OutputFlags:
    as_json: Annotated[bool, Option("--json", help="Print the record and nothing else.")] = False
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")] = Path("bandits-out")
    formats: Formats = "png"
    no_plot: Annotated[bool, Option("--no-plot", help="Draw no figure.")] = False
    slide: Slide = False

    def figure_formats(self) -> list[str]:
        if self.slide and self.no_plot:
            raise InputError("--slide draws a figure, and --no-plot draws none. Keep one.")
        formats = with_slides(read_formats(self.formats), self.slide)
        return [] if self.no_plot else [kind for kind in formats if kind not in TABLE_FORMATS]

    def table_formats(self) -> list[str]:
        return [kind for kind in read_formats(self.formats) if kind in TABLE_FORMATS]


def read_formats(text: str, known: Sequence[str] = FORMATS) -> list[str]:
    formats = list(dict.fromkeys(word.strip().lstrip(".").lower() for word in text.split(",")))
    for name in formats:
        if name not in known:
            raise unknown("format", name, known)
    return formats


def with_slides(formats: Sequence[str], slide: bool) -> list[str]:
    """A slide is one more format, such as "slide.pdf". It is a PNG if only tables were named."""
    drawn = [kind for kind in formats if kind not in TABLE_FORMATS] or ["png"]
    return [*formats, *(f"slide.{kind}" for kind in drawn if slide)]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a whole group as one parameter, where Typer would want each flag."""
    declared = inspect.signature(command).parameters
    known = (RunFlags, DataFlags, OutputFlags)
    groups = {name: each.annotation for name, each in declared.items() if each.annotation in known}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat_command(**given: Any) -> None:
        made = {
            name: group(**{flag: given.pop(flag) for flag in members[name]})
            for name, group in groups.items()
        }
        as_json = any(isinstance(group, OutputFlags) and group.as_json for group in made.values())
        with reserved_for_json() if as_json else nullcontext():
            command(**made, **given)

    flat = [
        flag.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, each in declared.items()
        for flag in (members[name].values() if name in groups else [each])
    ]
    flat_command.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flat_command.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return flat_command
