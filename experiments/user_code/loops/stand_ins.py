"""What a loop is handed in place of its environment, its arms or its table of rewards."""

import random
import re
from collections.abc import Iterator
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from bandits.experiments.user_code.constructors import is_a_constant, squashed
from bandits.experiments.user_code.loops.names import counts_arms, counts_rounds, is_named

if TYPE_CHECKING:
    from bandits.experiments.user_code.loops.game import LoopGame


class _Either(float):
    """A number that may be read as an attribute or got by a call."""

    def __call__(self, *_: object) -> float:
        return float(self)


class _Whole(int):
    def __call__(self, *_: object) -> int:
        return int(self)


class _Space(_Whole):
    """Gym's, or just the number of arms."""

    @property
    def n(self) -> int:
        return int(self)

    def sample(self) -> int:
        return random.randrange(self)

    def __len__(self) -> int:
        return int(self)


class _Decoys(np.ndarray[Any, Any]):
    def __call__(self, arm: int | None = None) -> Any:
        return np.array(self) if arm is None else self[arm]

    def index(self, value: float) -> int:
        return list(self).index(value)


class _State(int):
    """Gymnasium's `reset` gives it with a dict, and Gym's alone."""

    def __iter__(self) -> Iterator[object]:
        return iter((0, {}))


def _nothing(*_: object, **__: object) -> int:
    return _State()


class Arm:
    def __init__(self, game: "LoopGame", number: int) -> None:
        self._game, self._number = game, number

    def __call__(self, *_: object) -> float:
        return self._game.pull(self._number)

    def __index__(self) -> int:
        return self._number

    def __getattr__(self, name: str) -> Any:
        if is_named(name, "loss") and is_named(name, "pull"):
            return lambda *_: self._game.loss(self._number)
        if not name.startswith("_"):
            if is_named(name, "pull") or name == "rvs" or name in self._game.paying:
                return self
            if is_named(name.removeprefix("get"), "means", "true"):
                return _Either(self._game.decoys[self._number])
        raise AttributeError(f"our stand-in for an arm has no {name}")


class Environment:
    """It is also a function that pulls, and a list of arms."""

    def __init__(self, game: "LoopGame", place: int = 0, loss: bool = False) -> None:
        self._game, self._place, self._loss = game, place, loss
        self._arms = [Arm(game, number) for number in range(game.arms)]

    def __call__(self, *given: Any, **named: Any) -> float:
        given = given or tuple(named.values())
        if not given:
            raise TypeError("it pulls without naming an arm")
        arm = given[self._place if len(given) > 1 else 0]
        return self._game.loss(arm) if self._loss else self._game.pull(arm)

    def __len__(self) -> int:
        return self._game.size()

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, number: Any) -> Any:
        return self._arms[number]

    def __iter__(self) -> Iterator[Arm]:
        return iter(self._arms[: len(self)])

    def __deepcopy__(self, _: object) -> "Environment":
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or (found := self._guess(name)) is None:
            raise AttributeError(f"our stand-in for the environment has no {name}")
        setattr(self, name, found)
        return found

    def _guess(self, name: str) -> Any:
        game, word = self._game, squashed(name).removeprefix("get")
        if is_named(name, "pull") or name in game.paying:
            return Environment(game, self._place, self._loss or is_named(name, "loss"))
        if is_named(word, "arms"):
            return _ListedArms(game) if name in game.indexed else _Arms(game)
        if word == "actionspace":
            return _Space(game.size())
        if re.fullmatch("actions|(arm|action)(id|name|label)s|(available|possible)actions", word):
            return list(range(game.size()))
        if counts_arms(word) or word == "n":
            return _Whole(game.size())
        if counts_rounds(word) and name != "t":
            return _Whole(game.horizon)
        if re.fullmatch(
            "(best|opt|optimal)(arm|action|idx|index|bandit|machine)?(id|idx|index)?", word
        ):
            return _Whole(game.decoys.argmax())
        if re.match("best|opt|max", word) or (word.endswith("star") and word != "qstar"):
            return _Either(game.decoys.max())
        if is_named(word, "means", "true") or re.match("expected|actionvalues", word):
            game.size()
            return game.decoys.copy().view(_Decoys)
        if re.match("regret|gap", word):
            return (game.decoys.max() - game.decoys).view(_Decoys)
        if re.fullmatch("rng|rs|(np)?random(state)?", word):
            return SimpleNamespace(**vars(np.random), integers=np.random.randint)
        if word in ("env", "unwrapped"):
            return self
        if re.fullmatch("reset|restart|seed|render|close", word):
            return _nothing
        return self._by_its_use(name)

    def _by_its_use(self, name: str) -> Any:
        game, uses = self._game, self._game.uses_of(name)
        if "pulled" in uses:
            return Environment(game)
        if uses & {"bound", "length"}:
            return _Whole(game.horizon if "bound" in uses else game.size())
        if uses & {"indexed", "counts"}:  # If a choice depends on them, the call is refused.
            return game.decoys[: game.size()].copy().view(_Decoys)
        if is_a_constant(name) and (value := game.constants and game.constants(name, True)):
            return value()  # It is handed its settings, and no environment.

        def prepare(*_: object, **__: object) -> None:
            if game.pulls:  # It may then be keeping records, which we would lack.
                raise AttributeError(f"our stand-in for the environment has no {name}")

        return prepare if "dropped" in uses else None


class _Arms(_Whole):
    """`env.arms` is a list to some, and a number to others."""

    _arms: list[Arm]

    def __new__(cls, game: "LoopGame") -> "_Arms":
        made = super().__new__(cls, game.size())
        made._arms = list(Environment(game))
        return made

    def __call__(self, *_: object) -> int:
        return self

    def __len__(self) -> int:
        return int(self)

    def __iter__(self) -> Iterator[Arm]:
        return iter(self._arms)


class _ListedArms(_Arms):
    """NumPy would take this for a shape, so it is only for code that needs it."""

    def __getitem__(self, number: Any) -> Any:
        return self._arms[number]


class Tallies:
    """The records that we keep for code that only chooses."""

    def __init__(self, game: "LoopGame", shown: bool) -> None:
        self._counts = np.zeros(game.size() if shown else game.arms, dtype=int)
        self._sums = np.zeros(game.arms)
        self._lists: dict[str, list[Any]] = {"history": [], "rewards": [[] for _ in self._sums]}

    def add(self, arm: int, reward: float) -> None:
        self._counts[arm] += 1
        self._sums[arm] += reward
        self._lists["history"].append([arm, reward])
        self._lists["rewards"][arm].append(reward)

    def __getitem__(self, name: str) -> Any:
        if name in self._lists:
            return self._lists[name]
        if name == "means":
            return self._sums / np.maximum(self._counts, 1)
        if name == "failures":
            return self._counts - self._sums
        return (self._counts if name == "counts" else self._sums).copy()


class TableStandIn:
    """A row for each round, or a column if it is `turned`. To read a cell is to pull its arm."""

    def __init__(
        self, game: "LoopGame", rounds: int = 0, turned: bool = False, loss: bool = False
    ) -> None:
        self._game, self._rounds, self._turned = game, rounds or game.horizon, turned
        self._loss, self._last = loss, ((-1, -1), 0.0)

    @property
    def shape(self) -> tuple[int, int]:
        sizes = self._rounds, self._game.size()
        return sizes[::-1] if self._turned else sizes

    @property
    def T(self) -> "TableStandIn":
        return TableStandIn(self._game, self._rounds, not self._turned, self._loss)

    @property
    def columns(self) -> list[int]:
        return list(range(self.shape[1]))

    def __len__(self) -> int:
        return self.shape[0] if self._turned else self._rounds

    def __getitem__(self, key: Any) -> Any:
        if any(isinstance(each, slice) for each in (key if isinstance(key, tuple) else [key])):
            whole = isinstance(key, tuple) and key[1] == slice(None)
            if whole and not isinstance(key[0], slice):
                return _Line(self, key[0])
            return self if whole and key[0] == slice(None) else np.asarray(self)[key]
        if not isinstance(key, tuple):
            return _Line(self, key)
        row, arm = key[::-1] if self._turned else key
        game, (cell, reward) = self._game, self._last
        if cell != (row, arm):
            before, reward = game.pulls, game.loss(arm) if self._loss else game.pull(arm)
            self._last = ((row, arm), reward) if game.pulls > before else self._last
        return int(reward) if self._game.binary and reward in (0, 1) else reward

    def __iter__(self) -> Iterator["_Line"]:
        return (_Line(self, number) for number in range(len(self)))

    def __array__(self, *_: object, **__: object) -> Any:
        """Only for such things as its regret."""
        table = np.tile(self._game.decoys, (self._rounds, 1))
        return table.T if self._turned else table

    def __getattr__(self, name: str) -> Any:
        if name in ("values", "iloc", "iat", "loc", "at"):
            return self
        if name in ("to_numpy", "copy", "head", "astype", "tolist", "info", "describe"):
            return lambda *_, **__: self
        if name in ("sum", "mean", "max", "cumsum", "argmax"):
            return getattr(np.asarray(self), name)
        raise AttributeError(f"our stand-in for the table has no {name}")


class _Line:
    def __init__(self, table: TableStandIn, number: Any) -> None:
        self._table, self._number = table, number

    def __len__(self) -> int:
        return self._table.shape[1]

    def __getitem__(self, other: Any) -> Any:
        return self._table[self._number, other]

    def __array__(self, *_: object, **__: object) -> Any:
        return np.asarray(self._table)[self._number]

    def __iter__(self) -> Iterator[float]:
        return iter(np.asarray(self))

    def __getattr__(self, name: str) -> Any:
        return self if name in ("values", "iloc") else getattr(np.asarray(self), name)
