"""Tries a call in a few games, to learn whether it can be played and at which sizes.

A game must be one run of the algorithm, with one pull in each round. Anything else is refused, as
its verdict would be about our wiring and not about the code.
"""

import contextlib
import io
import random
from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.playing.global_generators import seed_globals, seeded_generators
from bandits.engine.user_io.process_state import ignoring_warnings, printing_to
from bandits.experiments.user_code.loops.game import LoopGame, Unplayable, place_of_pull
from bandits.experiments.user_code.loops.program import Program

_GOES_ON = "it goes on from where an earlier experiment in the file left off"
_MOST_PULLS = 400
_MOST_IDLE_TURNS = 300_000
_ENDLESS = 10**8
_WIDE = 64  # More arms than a script is written for.


class GameLimits(NamedTuple):
    """The games that a loop can play."""

    arms: int | None = None
    horizon: int | None = None
    binary: bool = False
    short: int = 0  # It stops this many rounds before the horizon that it is told.


class Refused(Exception):
    def __init__(self, why: str | BaseException, pulls: int) -> None:
        self.why, self.pulls = why, pulls


class ManyPulls(Refused):
    def __init__(self, probe: "Probe", each_round: float) -> None:
        why = f"it makes {each_round:.0f} pulls in a round, and a player has one"
        super().__init__(why, probe.pulls)
        self.places = [place for place, n in probe.places.items() if n > probe.pulls / 8]


class _Enough(BaseException): ...


@dataclass
class _Stretch:
    """One execution of one of its loops."""

    first: int  # The pulls that were made before it.
    length: int | None  # The turns that it will take, if that is known.
    turns: int = 0


class Probe(LoopGame):
    def __init__(self, arms: int, horizon: int, best: int, most: int = _MOST_PULLS) -> None:
        super().__init__(arms, horizon, 0, self._paid)
        self.moves: list[int] = []
        self.places = Counter[object]()
        self.ends: list[tuple[int, int]] = []  # The pulls when a long loop ended, and its turns.
        self.open: dict[object, _Stretch] = {}
        self.error: BaseException | None = None
        self.result: object = None
        self.endless, self.started, self.last_round = False, False, horizon
        self.others_chance = 0.15
        self._best, self._most, self._idle, self._coins = best, most, 0, random.Random(0)

    def played(self, program: Program, values: Mapping[str, object]) -> "Probe":
        seed_globals(0)
        with printing_to(io.StringIO()), ignoring_warnings(), np.errstate(all="ignore"):
            try:
                with seeded_generators():
                    self.result = program.run(self, values)
            except _Enough:
                self.endless = True
                if program.stated.line and not self.started and self.pulls > 2 * self.arms + 99:
                    self.error = Unplayable(_GOES_ON)
                return self
            except (Exception, SystemExit, Unplayable) as error:
                if not (self.ends and self.ends[-1][0] == self.pulls):  # Else it is only reporting.
                    self.error = error
                    return self
        for stretch in reversed(self.open.values()):  # It returned from inside them.
            self._ended(stretch)
        self.ends.append((self.pulls, self.pulls))
        return self

    @property
    def ends_with_an_arm(self) -> bool:
        arm = self.result
        return (
            isinstance(arm, Integral) and 0 <= int(arm) < self.arms and self.pulls <= self.horizon
        )

    def _paid(self, arm: int) -> float:
        if len(self.moves) >= self._most:
            raise _Enough
        self.moves.append(arm)
        self.places[place_of_pull()] += 1
        self._idle = 0
        return float(self._coins.random() < (0.9 if arm == self._best else self.others_chance))

    def starting(self) -> None:
        self.started = True
        if self.ends:
            raise Unplayable(_GOES_ON)

    def entering(self, loop: object, items: Any, counter: str = "") -> Any:
        length, items = None, super().entering(loop, items, counter)
        with contextlib.suppress(TypeError, OverflowError):
            length = len(items) if isinstance(items, Sized) else _ENDLESS if items is ... else None
        self.left(loop)  # A comprehension does not say when it ends.
        self.open[loop] = _Stretch(self.pulls, length)
        return items

    def turn(self, loop: object) -> None:
        if loop in self.open:
            self.open[loop].turns += 1
        self._idle += 1
        if self._idle > _MOST_IDLE_TURNS:
            raise Unplayable("it loops for a long time with no pull that we can see")

    def left(self, loop: object) -> None:
        if stretch := self.open.pop(loop, None):
            self._ended(stretch)

    def _ended(self, stretch: _Stretch) -> None:
        if self._is_long(stretch):
            counts = Counter(self.moves)
            if len(counts) < self.arms or len(set(counts.values())) > 1:  # Else it only explored.
                self.ends.append((self.pulls, stretch.first + stretch.turns))

    def _is_long(self, stretch: _Stretch) -> bool:
        return self.pulls - stretch.first > max(self.arms + 1, 9)

    def first_end(self) -> tuple[int, int] | None:
        """As in `ends`, but foreseen if need be. None if it cannot be."""
        for each in [] if self.ends else reversed(self.open.values()):
            if self._is_long(each):
                if self.pulls > each.first + each.turns + self.arms:
                    return self.pulls, each.first + each.turns
                return (each.first + each.length,) * 2 if each.length else None
        return self.ends[0] if self.ends else None


def limits_of(program: Program, values: Mapping[str, object], sizes: Sequence[int]) -> GameLimits:
    """`sizes` are the numbers of arms that the file seems to be written for."""

    def probe(arms: int, horizon: int, best: int = -1, most: int = _MOST_PULLS) -> Probe:
        return Probe(arms, horizon, best % arms, most).played(program, values)

    arms = _own_arms(probe, sizes)
    first, second = probe(arms or 5, 61 + 2 * (arms or 0)), probe(arms or 7, 97 + 2 * (arms or 0))
    for each in (first, second):
        if each.error or not each.pulls:
            raise Refused(each.error or "", each.pulls)
    limits = GameLimits(arms, binary=first.binary)
    if (short := _shortfall(first, second)) is not None:
        return limits._replace(short=short)
    if not first.first_end() and not second.first_end():
        second = first = probe(first.arms, first.horizon, most=40_000)  # A `while` may end later.
        if first.error:
            raise Refused(first.error, first.pulls)
        if not first.first_end():
            return limits
    ends = [each.first_end() or (0, 0) for each in (first, second)]
    (pulls, turns), other = ends[0], ends[1][0]
    if pulls > 1.4 * turns and pulls > turns + first.arms:
        raise ManyPulls(first, pulls / turns)
    if pulls >= _ENDLESS:
        return limits
    if pulls != other or pulls <= 2 * first.arms:
        raise Refused(f"it stopped after {pulls} pulls, in a game of {first.horizon} rounds", pulls)
    return limits._replace(horizon=pulls)


def _shortfall(*probes: Probe) -> int | None:
    """If its game is as long as it is told: by how many rounds it falls short."""
    gaps = [
        {each.horizon - end for end, _ in each.ends if -2 * each.arms <= each.horizon - end <= 2}
        for each in probes
    ]
    if not all(gaps) or (min(gaps[0]) > 0 and not gaps[0] & gaps[1]):
        return None
    if len({each.ends[0][0] for each in probes}) == 1 and probes[0].ends[0][0] > 30:
        return None  # Its runs have a length of their own, and we have set their number.
    return max(0, *map(min, gaps))


def _own_arms(probe: Any, sizes: Sequence[int]) -> int | None:
    """None if it plays any number."""
    few, more = probe(5, 61), probe(7, 97)
    for each in (few, more):
        if each.own_arms not in (None, each.arms):
            if not 2 <= each.own_arms <= 1000:
                raise Refused(each.error, 0)
            return int(each.own_arms)
    fails = few.error or more.error or (sizes and isinstance(probe(2, 20).error, IndexError))
    if not fails and (more.told or more.own_arms):
        # It may be told the number, and yet use the file's own in places.
        moves = set(probe(max(sizes) + 3, 300).moves) if sizes else set()
        return len(moves) if len(moves) in sizes and max(moves) == len(moves) - 1 else None
    if not (more.told or more.own_arms):
        wide = probe(max([_WIDE, *sizes]), 300)
        if wide.moves and not wide.error and not wide.told:
            reached = max(wide.moves) + 1
            if fitting := [size for size in sizes if size >= reached]:
                return fitting[0]
            if reached == len(set(wide.moves)) > 1:
                return int(reached)
            raise Refused("it is never told how many arms there are", wide.pulls)
    for size in dict.fromkeys([*sizes, 10] if few.error or more.error else sizes):
        if (each := probe(size, 200)).moves and not each.error and max(each.moves) == size - 1:
            return size
    return None


def learns(program: Program, values: Mapping[str, object], limits: GameLimits) -> bool:
    """Whether it pulls a much better arm most often, wherever that arm is."""
    arms, horizon = limits.arms or 4, limits.horizon or 300
    games = ((best, Probe(arms, horizon, best, 300)) for best in (0, arms - 1))
    return all(
        [arm for arm, _ in Counter(game.played(program, values).moves).most_common(1)] == [best]
        for best, game in games
    )


def dependence(
    program: Program, values: Mapping[str, object], limits: GameLimits
) -> tuple[bool, bool]:
    """Whether its pulls depend on the rewards, and whether on the decoys."""
    arms, horizon = limits.arms or 4, limits.horizon or 300

    def probe(best: int, decoys: int, others_chance: float = 0.15) -> Probe:
        game = Probe(arms, horizon, best, min(horizon - limits.short, 300))
        game.decoy_seed, game.others_chance = decoys, others_chance
        return game.played(program, values)

    first = probe(0, 0)
    swayed = "decoys" in vars(first) and any(probe(0, seed).moves != first.moves for seed in (1, 2))
    # A faulty player may keep to the first arm that ever pays.
    heeds = any(first.moves != probe(arms - 1, 0, chance).moves for chance in (0.15, 0))
    # It may draw from a source that we do not seed.
    return heeds, swayed and probe(0, 0).moves == first.moves
