"""Everything that a bound or a tuning may depend on, and the parameters that users can set."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import inf
from typing import Generic, NamedTuple, TypeAlias, cast

from bandits.engine.instance import Built_co, HasArms, InstanceT, Read_contra
from bandits.engine.user_io.errors import InputError, UndeclaredError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.engine.user_io.limits import MAX_MAGNITUDE

Value: TypeAlias = float | int | str | tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Setting(Generic[Built_co]):
    """A horizon, an instance and parameter values. `s["alpha"]` reads a parameter."""

    n: int
    build: Callable[["Setting"], Built_co]
    values: Mapping[str, "Default[Built_co]"]
    printed: bool = False  # True while a statement with an erratum is judged as printed.

    @cached_property
    def instance(self) -> Built_co:
        """What the player faces. It is built on demand, as it may depend on n and parameters."""
        if "K" in self.values:  # Until there are arms to count, `s.K` is that parameter.
            return self.build(self.on(_Counted(self.value("K"))))
        return self.build(self)

    @property
    def K(self: "Setting[HasArms]") -> int:
        return int(self.instance.arms)

    def __getitem__(self, name: str) -> float:
        return as_number(self.value(name))

    def value(self, name: str) -> Value:
        """A parameter, or n or K, in its own type."""
        if name == "n" or (name == "K" and name not in self.values):
            return self.n if name == "n" else cast("Setting[HasArms]", self).K
        if name not in self.values:
            wanted = "the parameter DELTA" if name == "delta" else "a Parameter for it"
            raise UndeclaredError(
                f"the theorem declares no parameter {quoted(str(name))}. Add {wanted}; "
                f"it has {listing(self.values) or 'none'}"
            )
        value = self.values[name]
        return value(self) if callable(value) else value

    def at(self, name: str, value: float) -> "Setting[Built_co]":
        """The setting with another horizon ("n") or parameter; the instance is built anew."""
        if name == "n":
            return replace(self, n=int(value))
        return replace(self, values={**self.values, name: value})

    def on(self, instance: InstanceT) -> "Setting[InstanceT]":
        """The setting with this very instance, whatever else changes later."""
        values = cast("Mapping[str, Default[InstanceT]]", self.values)
        return Setting(self.n, lambda _: instance, values, self.printed)


class _Counted(NamedTuple):
    arms: Value

    def describe(self) -> Mapping[str, object]:
        return {}


Default: TypeAlias = Value | Callable[[Setting[InstanceT]], Value]


class TrackedParameters(dict[str, Default]):
    """Parameter values that record which of them are read."""

    def __init__(self, values: Mapping[str, Default]) -> None:
        super().__init__(values)
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> Default:
        self.asked.add(name)
        return super().__getitem__(name)


@dataclass(frozen=True)
class Parameter(Generic[Read_contra]):
    """Something that `--set` changes.

    The range says where the experiment is defined at all, so `--force` does not lift it.
    What the theorem needs beyond that is an `Assumption`.
    """

    name: str
    default: Default[Read_contra]
    about: str
    above: float = -inf
    at_least: float = -MAX_MAGNITUDE
    below: float = inf
    at_most: float = MAX_MAGNITUDE
    whole: bool = False
    choices: tuple[str, ...] = ()
    for_own_data: bool = False  # It only says how to read the user's own instance.
    for_search: bool = False  # It shapes only the scenarios whose search space gives it a range.
    vector: bool = False  # It is a tuple of such numbers.

    def read(self, given: object) -> Value:
        """The value that the user means, checked against the range."""
        text = as_typed(given).strip()
        if self.vector:
            members = re.split(r"\s*,\s*|\s+", text.strip("[](), "))
            repeated = (
                re.fullmatch(r"(.*?)(?:[x×]([1-9]\d{0,4}))?", each, re.DOTALL) for each in members
            )
            return tuple(
                x for m in filter(None, repeated) for x in [self._number(m[1])] * int(m[2] or 1)
            )
        if self.choices:
            if text.lower() not in self.choices:
                raise unknown(self.name, text, self.choices)
            return text.lower()
        return self._number(text)

    def _number(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = float("nan")
        inside = self.above < value < self.below and self.at_least <= value <= self.at_most
        if not inside or (self.whole and not value.is_integer()):
            raise InputError(f"{self.name} cannot be {quoted(text)}. Give {self.range_in_words()}.")
        if 0 < abs(value) < 1 / MAX_MAGNITUDE:
            raise InputError(
                f"{self.name} = {text} is too close to 0. Keep it above {1 / MAX_MAGNITUDE:g}."
            )
        return int(value) if self.whole else value

    def range_in_words(self) -> str:
        if self.choices:
            return " or ".join(self.choices)
        low = f"above {self.above:g}" if self.above > -inf else f"at least {self.at_least:g}"
        high = f"below {self.below:g}" if self.below < inf else f"at most {self.at_most:g}"
        kind = "a whole number" if self.whole else "a number"
        return f"{'numbers with commas between' if self.vector else kind}, {low} and {high}"


@dataclass(frozen=True)
class Count(Parameter[Read_contra]):
    """A parameter that is a whole number, from 1 unless it says otherwise."""

    at_least: float = 1
    whole: bool = True


@dataclass(frozen=True)
class Fraction(Parameter[Read_contra]):
    """A parameter from 0 to 1."""

    at_least: float = 0
    at_most: float = 1


def as_typed(value: object) -> str:
    """As `--set` reads it."""
    is_scalar = isinstance(value, str) or getattr(value, "shape", None) == ()
    if isinstance(value, Iterable) and not is_scalar:
        return ",".join(str(member).removesuffix(".0") for member in value)
    return str(value)


def abridged(members: Iterable[str]) -> list[str]:
    """A vector's equal neighbours as one member: 0.5x12 is twelve times 0.5."""
    runs = ((member, len(list(alike))) for member, alike in groupby(members))
    return [w for x, times in runs for w in ([f"{x}x{times}"] if times > 3 else [x] * times)]


def as_number(value: object) -> float:
    """For a value that is known to be neither a word nor a vector."""
    return float(cast(float, value))


def declared_name(typed: str, declared: Iterable[str]) -> str:
    """Case matters only where it tells two parameters apart."""
    alike = [name for name in declared if name.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else typed
