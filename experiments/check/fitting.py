"""Looks for the constants and conventions under which our algorithm explains a player."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import exp, inf, log
from typing import Any, ClassVar

import numpy as np

from bandits.engine.check_entry import Constant
from bandits.experiments.check.game_families import PlayedGame
from bandits.experiments.check.harness import PlayerHarness, constant_named
from bandits.experiments.check.references import OWN, RATES, Reference


@dataclass(frozen=True)
class Discrepancy:
    """Why a player is not the algorithm."""

    text: str
    first_round: int | None = None
    history: Sequence[dict[str, Any]] = ()
    arms: Sequence[dict[str, Any]] = ()  # A row of numbers for each.


@dataclass
class MoveTest(ABC):
    harness: PlayerHarness
    exact: ClassVar[bool] = True  # One wrong move settles it.

    @abstractmethod
    def rejection(self, reference: Reference) -> int | None:
        """The first stage of games that rules it out."""

    @abstractmethod
    def refit(self, reference: Reference, constant: Constant, stage: int) -> Reference | None:
        """With the value of this constant that best explains the games so far."""

    def settled(self, reference: Reference, constant: Constant) -> Reference | None:
        """A fit that has passed, made as precise as it can be; or None if it would pass anyone."""
        return reference

    @abstractmethod
    def evidence(self, candidates: Sequence[Reference]) -> Discrepancy:
        """Against the likeliest of these, all of which were ruled out."""


def explaining(
    test: MoveTest, reference: Reference, constants: Sequence[Constant], search: bool = True
) -> Reference | None:
    """Values that are written somewhere come first, as they cost least and are exact."""
    guesses = list(guessed(test.harness, reference, constants))
    for each in guesses:
        if test.rejection(each) is None:
            return each
    held = next(test.harness.samples(reference)).own
    searched = constants[:1] if reference.entry.fits_one else constants
    for constant in searched if search else ():
        # A rate that the player holds has been tried. Another might fit, but only by accident.
        if constant.low == inf or (not test.exact and constant.name in held.keys() & RATES):
            continue
        # The other constants keep each of their guesses.
        for start in {each.having(**{constant.name: 0}).key: each for each in guesses}.values():
            if found := _fitted(test, start, constant):
                return found
    return None


def guessed(
    harness: PlayerHarness, reference: Reference, constants: Sequence[Constant]
) -> Iterator[Reference]:
    games = list(harness.samples(reference))
    choices = [_guesses(reference, games, each) for each in constants]
    for values in itertools.product(*choices):
        chosen = {c.name: v for c, v in zip(constants, values, strict=True) if v is not None}
        yield from reference.having(**chosen).in_each_form()


def _guesses(
    reference: Reference, games: Sequence[PlayedGame], constant: Constant
) -> list[float | None]:
    """What the player holds under that name, then None for our default, then the usual values."""
    name = constant.name
    held = {game.own.get(name) for game in games}
    own: list[float | None] = [] if None in held else [held.pop() if len(held) == 1 else OWN]
    for spelling in map(constant_named, constant.spellings):
        if len(held := {game.own.get(spelling) for game in games}) == 1 and not own:
            own = [each for each in held if each]
    for parameter in reference.parameters:
        if parameter.name == name and own and own[0] != OWN:
            low, high = max(parameter.above, parameter.at_least), parameter.at_most
            own = [each for each in own if each and low < each <= high and each < parameter.below]
    return list(dict.fromkeys([*own, None, *constant.usual]))


def _fitted(test: MoveTest, start: Reference, constant: Constant) -> Reference | None:
    current, refitted_at = start, -1
    for _ in range(14):
        stage = test.rejection(current)
        if stage is None:
            found = test.settled(current, constant)
            return found and simplest(test, found, constant.name)
        # More games may move a statistical fit, but the same games would not.
        if not test.exact and stage <= refitted_at:
            break
        if not (better := test.refit(current, constant, stage)):
            break
        current, refitted_at = better, stage
    return None


def simplest(test: MoveTest, found: Reference, name: str) -> Reference:
    """So that α = 2 is not taken for 2.0004, which the theorem would allow."""
    for digits in (1, 2, 3, 4, 5) if test.exact else (2, 3):
        rounded = found.having(**{name: float(f"{found.values[name]:.{digits}g}")})
        if test.rejection(rounded) is None:
            return rounded
    return found


def least(
    misfit: Callable[[float], float], low: float, high: float, grid: int, steps: int
) -> float:
    """Where it is least: a grid on a log scale, and then golden sections around the best point."""
    points = np.linspace(log(low), log(high), grid).tolist()
    values = [misfit(exp(x)) for x in points]
    best = values.index(min(values))
    left, middle, right = points[max(best - 1, 0)], points[best], points[min(best + 1, grid - 1)]
    lowest = values[best]
    for _ in range(steps):
        x = middle + 0.382 * (right - middle if right - middle > middle - left else left - middle)
        if (value := misfit(exp(x))) < lowest:
            left, right = (middle, right) if x > middle else (left, middle)
            middle, lowest = x, value
        else:
            left, right = (left, x) if x > middle else (x, right)
    return exp(middle)
