"""A user's own arms: their means, their counts of outcomes, or the rewards that they gave."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property

import numpy as np
from rich.cells import cell_len, set_cell_size

from bandits.engine.compiled import Floats, Ints
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing, plain, plural, quoted
from bandits.engine.user_io.limits import MAX_ARMS, MAX_MAGNITUDE
from bandits.environments import arms
from bandits.environments.adversarial.adversaries import Adversary, independent
from bandits.environments.stochastic.resampling import resampled
from bandits.readers.column_values import range_advice, rescaled
from bandits.readers.formats.stored_tables import from_memory
from bandits.readers.numerals import parse

Observed = tuple[Floats, Floats | Ints | None]  # Each arm's mean, and its number of observations.

_FIRST_SHOWN, _LAST_SHOWN, _WIDEST_NAME = 7, 3, 40


@dataclass(frozen=True, eq=False)
class Own:
    """Anything that a user brings. It is read once, and every setting shares it."""

    about: str
    remarks: list[str]  # What was read, left out and assumed.
    names: tuple[str, ...]

    @cached_property
    def digest(self) -> str:
        """Differs whenever the runs would."""
        found = hashlib.sha256(type(self).__name__.encode())
        for numbers in _arrays_in(self):
            found.update(repr(numbers.shape).encode())
            found.update(np.ascontiguousarray(numbers).data)
        return found.hexdigest()

    def observed(self) -> Observed | None:
        """None, if no table was read."""
        raise NotImplementedError

    def understood(self, hide_means: bool = False) -> list[str]:
        """The remarks, and as one more, a short table of the arms."""
        if (observed := self.observed()) is None:
            return self.remarks
        (means, sizes), lines = observed, [("arm", "mean", "observations")]
        every = range(len(means))
        is_long = len(every) > _FIRST_SHOWN + _LAST_SHOWN + 1
        for arm in [*every[:_FIRST_SHOWN], *every[-_LAST_SHOWN:]] if is_long else every:
            name = plain(self.names[arm], _WIDEST_NAME) if self.names else str(arm + 1)
            size = count(sizes[arm]) if sizes is not None and sizes[arm] >= 1 else "not given"
            lines.append((name, "hidden" if hide_means else f"{means[arm]:.4g}", size))
        if is_long:
            lines.insert(
                1 + _FIRST_SHOWN, (f"and {count(len(every) - len(lines) + 1)} more", "", "")
            )
        left, middle, right = (max(map(cell_len, cells)) for cells in zip(*lines, strict=True))
        shown = (
            f"  {set_cell_size(name, left)}  {mean:>{middle}}  {size:>{right}}".rstrip()
            for name, mean, size in lines
        )
        return [*self.remarks, "\n".join(shown)]

    def as_arms(self, family: str = "bernoulli", sigma: float = 1) -> arms.Arms:
        """All but labelled examples override this."""
        raise InputError(f"{self.about} holds examples, not arms. Use --arms or --rewards.")

    def as_adversary(self) -> Adversary:
        return independent(self.as_arms())


def _arrays_in(value: object) -> Iterator[Floats | Ints]:
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, list):
        yield from (array for part in value for array in _arrays_in(part))


@dataclass(frozen=True, eq=False)
class OwnArms(Own):
    """Arms whose distributions the data give in full."""

    def as_arms(self, family: str = "bernoulli", sigma: float = 1) -> arms.Arms:
        if family != "bernoulli":
            raise InputError(f"{self.about} is already a distribution. Leave out --set family.")
        return self._arms

    @cached_property
    def _arms(self) -> arms.Arms:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Counts(OwnArms):
    scores: Floats  # Of each outcome.
    counts: Floats  # By arm and outcome.

    def observed(self) -> Observed:
        sizes = self.counts.sum(axis=1)
        are_shares = (self.counts % 1).any()
        return self.counts @ self.scores / sizes, None if are_shares else sizes

    @cached_property
    def _arms(self) -> arms.Arms:
        return arms.discrete(self.scores, self.counts).named(self.names)


@dataclass(frozen=True, eq=False)
class Samples(OwnArms):
    rewards: list[Floats]  # Of each arm.

    def observed(self) -> Observed:
        return np.array([each.mean() for each in self.rewards]), np.array([*map(len, self.rewards)])

    @cached_property
    def _arms(self) -> arms.Arms:
        return resampled(self.rewards, self.names)


@dataclass(frozen=True, eq=False)
class Means(OwnArms):
    """Means alone, which are given a distribution of the family that is asked for."""

    means: Floats
    place: Callable[[int], str]  # Where the user gave an arm.
    sizes: Floats | None = None  # Of each arm, the observations, NaN if the table has none.

    def observed(self) -> Observed | None:
        return None if self.sizes is None else (self.means, self.sizes)

    def as_arms(self, family: str = "bernoulli", sigma: float = 1) -> arms.Arms:
        if family == "gaussian":
            return arms.gaussian(self.means, sigma).named(self.names)
        if family == "poisson":
            for arm in np.flatnonzero(self.means < 0)[:1]:
                raise InputError(f"{self.place(arm)} has a negative mean, which no count has.")
            return arms.poisson(self.means).named(self.names)
        for arm in np.flatnonzero((self.means < 0) | (self.means > 1))[:1]:
            raise InputError(
                f"{self.place(arm)} has mean {self.means[arm]:.15g}, but a {family.title()} mean "
                f"lies in [0, 1]. {range_advice(self.means)}; or for th-ucb or compare, "
                "add --set family=gaussian."
            )
        return (arms.beta if family == "beta" else arms.bernoulli)(self.means).named(self.names)


def from_means(
    text: str, names: tuple[str, ...] = (), rescale: bool = False, percent: bool = False
) -> Means:
    words = re.split(r"\s*,\s*|\s+(?!%)", text.strip().strip("[](),").strip())
    means = np.array([typed_number(word, "--means", "0.9,0.8") for word in words])
    means[[percent and "%" not in word for word in words]] /= 100
    about = f"the means {listing(words, 6)}"
    check_arm_count(len(means), about)
    if names and len(names) != len(means):
        raise InputError("Each of the means must be one number.")
    remarks = [rescaled(means, "--means")] if rescale else []
    return Means(about, remarks, names, means, lambda arm: f"Arm {arm + 1}")


def listed_means(given: object) -> tuple[str, tuple[str, ...]]:
    """Means as they would be typed, from one row or column of any table; and their names."""
    if isinstance(given, str) or not isinstance(given, Iterable | Sized):
        return str(given), ()
    if isinstance(given, Mapping):
        given = {name: np.atleast_1d(mean) for name, mean in given.items()}
    table = from_memory(given, "means")
    columns = [column for column in table.columns if column.number]
    if len(columns) == 1:
        first = table.columns[0]  # It has no number if it is a data frame's index.
        names = () if first.number else tuple(first.cells())
        return ",".join(cell or "nan" for cell in columns[0].cells()), names
    if len(table.rows) > 1:
        raise InputError(
            f"means has {count(len(table.rows))} rows and {count(len(columns))} columns. Give one "
            "row or one column; or pass it as arms if a row is an arm, or as rewards if a "
            "row is a round."
        )
    names = tuple(column.heading for column in columns)
    numbered = names == tuple(map(str, range(len(names)))) or not any(names)
    return ",".join(column.cell(0) or "nan" for column in columns), () if numbered else names


def check_arm_count(found: int, source: str, hint: str = "") -> None:
    if not 2 <= found <= MAX_ARMS:
        raise InputError(
            f"Found {plural(found, 'arm')} in {source}. "
            f"Give at least 2, and at most {count(MAX_ARMS)}. {hint}".strip()
        )


def typed_number(word: str, flag: str, example: str) -> float:
    value = parse(word)
    if value is None:
        raise InputError(f"{quoted(word)} in {flag} is not a number. Write it like {example}.")
    if abs(value) > MAX_MAGNITUDE:
        raise InputError(f"{quoted(word)} in {flag} is too large. Stay within {MAX_MAGNITUDE:g}.")
    return value
