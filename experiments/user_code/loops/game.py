"""One game, as a user's loop meets it. The loop is given decoys, and never the arms' true means."""

import operator
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from math import inf
from random import Random
from typing import Any

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.constructors import is_a_constant
from bandits.experiments.user_code.loops import stand_ins
from bandits.experiments.user_code.loops.names import counts_arms, counts_rounds, is_named

# Ways to play a loop that fails otherwise: it indexes by its reward, ends by returning an arm,
# numbers its arms from 1, or learns from one draw for all the arms.
WHOLE, COMMITS, FROM_ONE, SWEEPS = "whole", "commits", "from one", "sweeps"
_MOST_PROMPTS = 100  # It may go on asking until it gets an answer that we do not have.


class Unplayable(BaseException):
    """Not an `Exception`, which the user's code might catch."""


class LoopGame:
    def __init__(self, arms: int, horizon: int, seed: int, pay: Callable[[int], float]) -> None:
        self.arms, self.horizon, self.seed, self._pay = arms, horizon, seed, pay
        self.decoy_seed, self.pulls = seed, 0
        self.told = False  # Whether it has looked at the number of arms.
        self.own_arms: int | None = None  # How many it has, if it draws its own rewards.
        self.binary = False
        self.muted: Collection[object] = ()  # Places that pull for a baseline, or for the regret.
        self.constants: Any = None  # It gives a way to get a constant's value, by its name.
        self.paying: Collection[str] = ()  # The methods whose results it calls rewards.
        self.settings: Mapping[str, object] = {}  # For a loop such as `for method in methods`.
        self.dialect = ""
        self.indexed: Collection[str] = ()  # The names that it subscripts.
        self.uses_of: Callable[[str], set[str]] = lambda name: set()  # An attribute, by its name.
        self.passed: set[int] = set()  # The lines that keep records, and have failed.
        self.swept_decoys = False
        self.gave_losses = False
        self.last_round = inf  # For code that we ask for each arm.
        self.scope: Mapping[str, Any] = {}
        self._last: object = self
        self._prompts = 0
        self._kept: list[object] = []  # Its own objects for the arms.
        self._places: dict[int, int] = {}
        self._unseeded = Random(seed)

    @cached_property
    def decoys(self) -> Floats:
        return np.random.Generator(np.random.PCG64([self.decoy_seed, 1])).uniform(
            0.1, 0.9, self.arms
        )

    def size(self) -> int:
        self.told = True
        return self.arms

    def pull(self, arm: Any) -> float:
        if type(arm) is not int:
            arm = whole(arm)
        arm -= self.dialect == FROM_ONE
        if not 0 <= arm < self.arms:
            raise IndexError(f"it pulled arm {arm}, and the arms are 0 to {self.arms - 1}")
        if self.muted and place_of_pull() in self.muted:
            self._last = reward = float(self._unseeded.random() < self.decoys[arm])
            return reward
        self._last = reward = self._pay(arm) + 0.0
        self.pulls += 1
        if self.dialect == WHOLE:
            self.binary, self._last = True, (reward := self._tossed(reward))
        return reward

    def _tossed(self, reward: float) -> int:
        """A fraction is a coin's chance."""
        if not 0 <= reward <= 1:
            raise Unplayable(f"it takes rewards of 0 and 1 only, and this one is {reward:g}")
        return int(self._unseeded.random() < reward)

    def loss(self, arm: Any) -> float:
        self.gave_losses = True
        reward, self._last = self.pull(arm), self
        return 1 - reward

    # The rewritten code calls the rest.

    def draw(self, means: Any, arm: Any, how: tuple[str, bool, bool, bool]) -> Any:
        kind, wins, listed, is_loss = how
        if isinstance(arm, np.ndarray) and np.shape(means)[:-1] == arm.shape != ():
            # Many runs side by side. The first is the player, and the others get decoys.
            rewards = 1.0 * (np.random.random(arm.shape) < self.decoys[arm % self.arms])
            rewards.flat[0] = self.draw(range(means.shape[-1]), arm.flat[0], how)
            return rewards.astype(bool) if kind == "flag" else rewards
        arm = list(means).index(arm) if isinstance(means, dict) else arm
        self._has(len(means))
        self.binary |= kind != "number"
        reward = self.loss(arm) if is_loss else self.pull(arm)
        self._last = self
        if kind != "number":
            reward = self._tossed(reward) == wins if kind == "flag" else self._tossed(reward)
        return np.array([reward]) if listed else reward

    def draw_at(self, arm: Any, how: tuple[str, bool, bool, bool]) -> Any:
        if hasattr(arm, "__dict__") and not isinstance(arm, stand_ins.Arm):
            return self.draw_of(arm, how)
        own, reward = self.own_arms, self.draw(range(self.arms), arm, how)
        self.own_arms = own  # This says nothing of how many it has.
        return reward

    def draw_of(self, arm: object, how: tuple[str, bool, bool, bool]) -> Any:
        if not self._places:
            self._kept = max(_lists_holding(arm), key=len, default=[])
            self._places = {id(each): place for place, each in enumerate(self._kept)}
        if id(arm) not in self._places:
            raise Unplayable(f"its {type(arm).__name__} objects are not all in one list")
        return self.draw(self._kept, self._places[id(arm)], how)

    def sweep(self, drawn: Any) -> Any:
        """It has drawn from its own means, and must not learn what they are from that."""
        rewards = np.array(drawn, dtype=float)
        self.swept_decoys = True
        if rewards.shape[-1:] != (self.arms,):
            return np.resize(self.decoys, rewards.shape)[()]
        rewards[...] = self.decoys
        if self.dialect == SWEEPS:
            kind = "bit" if np.isin(drawn, (0, 1)).all() else "number"
            how, arms = (kind, True, False, False), range(self.arms)
            rewards.reshape(-1, self.arms)[0] = [self.draw(arms, arm, how) for arm in arms]
        return rewards

    def typed(self, name: str, prompt: object = "") -> str:
        """The answer to `name = input(prompt)`, if either says what is asked for."""
        words, self._prompts = re.findall(r"[a-z]{3,}", str(prompt).lower()), self._prompts + 1
        for word in [*words, name] if self._prompts < _MOST_PROMPTS else ():
            if word == "epsilon" or (word == name and is_a_constant(word)):
                if value := self.constants and self.constants(word, True):
                    return str(value())
            elif re.fullmatch("path|file(name)?|csv|dataset", word):
                return "data.csv"
            elif counts_rounds(word) and not is_named(word, "runs"):
                return str(self.horizon)
            elif word != "size" and (counts_arms(word) or is_named(word, "arms")):
                return str(self.size())
        raise EOFError("nobody is there to type")

    def only(self, value: Any, holder: object = None) -> Any:
        """NumPy no longer takes an array of one number for that number. A list keeps the array."""
        if type(value) is np.ndarray and value.size == 1 and not isinstance(holder, list | dict):
            return value.item()
        return value

    def is_table(self, value: object) -> bool:
        return isinstance(value, stand_ins.TableStandIn)

    def passing(self, line: int) -> None:
        self.passed.add(line)

    def data(self, drawn: Any = None, is_loss: bool = False) -> Any:
        """In place of a file's table of rewards, or of one that it has drawn."""
        if drawn is None:
            self.binary = True  # Such files hold clicks, and their readers rely on it.
            return stand_ins.TableStandIn(self)
        if not isinstance(drawn, list | np.ndarray) or np.ndim(drawn) not in (1, 2):
            return drawn
        shape = np.shape(drawn)
        turned = len(shape) == 2 and shape[1] != self.arms and shape[0] <= shape[1]
        self._has(shape[0 if turned else -1])
        self.binary |= bool(np.isin(drawn, (0, 1)).all())
        table = stand_ins.TableStandIn(self, shape[-1 if turned else 0], turned, is_loss)
        return table if len(shape) == 2 else table[0]

    def _has(self, arms: int) -> None:
        self.own_arms = arms
        if arms != self.arms:
            raise Unplayable(f"it has {arms} arms of its own, in a game of {self.arms}")

    def environment(self, *_: object, **__: object) -> stand_ins.Environment:
        return stand_ins.Environment(self)

    def received(self, value: Any, names: Sequence[str]) -> Any:
        """A stand-in's reward, in the form that the code takes it: Gym's tuple, or a loss."""
        if id(value) != id(self._last):
            return value
        self.gave_losses |= any(is_named(name, "loss") for name in names)
        if len(names) == 1:
            return 1 - value
        named = [place for place, name in enumerate(names) if is_named(name, "reward", "loss")]
        if not named and len(names) < 4:
            raise Unplayable(f"it is not clear which of {', '.join(names)} is the reward")
        place = named[0] if named else 1
        value = 1 - value if is_named(names[place], "loss") else value
        return tuple(value if i == place else False for i in range(len(names)))

    def part(self, value: Any, key: object) -> Any:
        """A stand-in's reward is taken for an array of one, or for a dict that holds it."""
        return value if value is self._last else value[key]

    def swept(self, name: str, tried: list[float]) -> list[float]:
        """Of the values that an experiment tries in turn, the first may be a foil, such as 0."""
        value = self.constants and self.constants(name, True)
        return [value()] * len(tried) if value else tried

    def seed_for(self, seed: object = None) -> Any:
        """An experiment may fix its seed, but each of our games must differ."""
        if seed is None:
            return self._unseeded.getrandbits(32)
        if isinstance(seed, int | np.integer):
            return Random(f"{self.seed} {seed}").getrandbits(32)
        return seed

    def starting(self) -> None:
        """A script's own loop comes next."""

    def entering(self, loop: object, items: Any, counter: str = "") -> Any:
        return [self.settings[counter]] if counter in self.settings else items

    def turn(self, loop: object) -> None: ...

    def left(self, loop: object) -> None: ...


def place_of_pull() -> object:
    frame: Any = sys._getframe()
    places = []
    while frame := frame.f_back:
        if "__game__" in frame.f_builtins:
            places.append((frame.f_code.co_firstlineno, frame.f_lasti))
    return tuple(places)


def whole(arm: Any) -> int:
    arm = arm.item() if isinstance(arm, np.ndarray | np.floating) and arm.size == 1 else arm
    try:
        return int(arm) if isinstance(arm, float) and arm.is_integer() else operator.index(arm)
    except TypeError:
        raise TypeError(f"it pulled {plain(repr(arm), 40)}, which is no arm's number") from None


def _lists_holding(arm: object) -> Iterator[list[object]]:
    """Among the variables of the calls that led here, and those variables' attributes."""
    frame: Any = sys._getframe()
    while frame := frame.f_back:
        if "__game__" not in frame.f_builtins:
            continue
        for value in [*frame.f_locals.values(), *frame.f_globals.values()]:
            held = getattr(value, "__dict__", {}) if not callable(value) else {}
            for each in (value, *held.values()):
                items = each.values() if isinstance(each, dict) else each
                listed = isinstance(each, list | tuple | dict) or (
                    isinstance(each, np.ndarray) and each.dtype == object and each.ndim == 1
                )
                if listed and any(item is arm for item in items) and _are_arms(items, arm):
                    yield list(items)


def _are_arms(items: Any, like: object) -> bool:
    """And not a history of pulls, or a module's variables."""
    alike = all(type(i).__module__ == type(like).__module__ and not callable(i) for i in items)
    return alike and len({id(item) for item in items}) == len(items)
