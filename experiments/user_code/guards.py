"""Stand between a game and a user's player: they check each move, and name each failure's round."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np

from bandits.engine.algorithm import implements
from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.protocols.contextual import ContextualPolicy
from bandits.engine.protocols.convex import BanditLearner
from bandits.engine.protocols.finite import Policy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.conventions import Call, where
from bandits.experiments.user_code.loading import failure


class Reading(NamedTuple):
    """How a user's player is spoken to."""

    name: str
    path: str
    calls: Sequence[Call]
    first_round: int = 1


class Guard:
    PROTOCOL: ClassVar[Mapping[str, Sequence[str]]] = {}  # Two methods, and their arguments.

    def __init__(
        self, build: Callable[[Rng], Any], reading: Reading, sizes: Mapping[str, Any]
    ) -> None:
        """The player is built in its first round, when there is a stream to seed it from."""
        self._build, self._reading, self._sizes, self._t = build, reading, sizes, 0
        self._known: dict[str, Any] = {"arms": list(range(sizes.get("arms", 0)))}
        self.player: Any = None

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            f"This result looks inside its own algorithm, so it cannot judge {self._reading.name}. "
            "Leave out --algorithm."
        )

    def _move(self, t: int, rng: Rng) -> Any:
        known, reading = self._known, self._reading
        if self.player is None:
            self.player = self._build(rng)
        self._t, known["t"], known["rng"] = t, t - 1 + reading.first_round, rng
        return self._call(reading.calls[0])

    def _hear(self, arm: int, reward: float) -> None:
        known = self._known
        known["arm"], known["reward"], known["loss"] = arm, float(reward), float(1 - reward)
        self._call(self._reading.calls[1])

    def _call(self, call: Call) -> Any:
        (name, leading, named), value = call, self._known.get
        try:
            if not named:
                return getattr(self.player, name)(*map(value, leading))
            keywords = {keyword: value(role) for keyword, role in named}
            return getattr(self.player, name)(*map(value, leading), **keywords)
        except (Exception, SystemExit) as error:
            what = f"{self._reading.name}.{name} failed in round {self._t}"
            raise failure(error, self._reading.path, what) from None

    def _arm(self, chosen: Any) -> int:
        arms = self._sizes["arms"]
        if type(chosen) is int and 0 <= chosen < arms:
            return chosen
        if isinstance(chosen, np.ndarray) and chosen.size == 1:
            chosen = chosen.item()
        try:
            arm = operator.index(chosen)
        except TypeError:
            arm = -1
        if not 0 <= arm < arms or isinstance(chosen, bool):
            fix = f"Return a whole number from 0 to {arms - 1}"
            self._refuse(f"returned {plain(repr(chosen), 40)} in round {self._t}. {fix}")
        return arm

    def _refuse(self, fault: str) -> NoReturn:
        method = self._reading.calls[0].name
        place = where(getattr(self.player, method))
        raise InputError(f"{self._reading.name}.{method} {fault}.{place}")


@implements(Policy)
class OnArms(Guard):
    PROTOCOL: ClassVar = {"select": ("t", "rng"), "update": ("arm", "reward")}

    def select(self, t: int, rng: Rng) -> int:
        return self._arm(self._move(int(t), rng))

    def update(self, arm: int, reward: float) -> None:
        self._hear(arm, reward)


@implements(ContextualPolicy)
class WithSignals(Guard):
    PROTOCOL: ClassVar = {"select": ("t", "signal", "rng"), "update": ("signal", "arm", "reward")}

    def select(self, t: int, signal: Any, rng: Rng) -> int:
        self._known["signal"] = _own_copy(signal)
        return self._arm(self._move(int(t), rng))

    def update(self, signal: Any, arm: int, reward: float) -> None:
        self._known["signal"] = _own_copy(signal)
        self._hear(arm, reward)


@implements(BanditLearner)
class OnPoints(Guard):
    PROTOCOL: ClassVar = {"ask": ("rng", "points"), "learn": ("points", "losses")}

    def ask(self, rng: Rng, points: Floats) -> None:
        points[:] = np.nan
        self._known["points"] = points
        self._move(self._t + 1, rng)
        for point in points:
            if fix := self._fault_of(point):
                self._refuse(f"gave {plain(str(point), 50)} in round {self._t}. {fix}")

    def _fault_of(self, point: Floats) -> str:
        distance = np.abs(self._sizes["project"](point) - point).max()
        inside = distance <= 1e-9 * (1 + np.abs(point).max())
        return "" if inside else "Fill each row of points with a point of the set"

    def learn(self, points: Floats, feedback: Floats) -> None:
        self._known["points"], self._known["losses"] = points.copy(), feedback.copy()
        self._call(self._reading.calls[1])


class OnSets(OnPoints):
    def _fault_of(self, point: Floats) -> str:
        m, items = self._sizes["m"], point.tolist()
        valid = items.count(1) == m and items.count(0) == len(items) - m
        return "" if valid else f"Fill points[0] with {m} ones, and zeros elsewhere"


def _own_copy(signal: Any) -> Any:
    """The world's arrays are shared by all runs, and a view would lead to the rest of them."""
    return signal.copy() if isinstance(signal, np.ndarray) else np.asarray(signal).item()


class BadArmError(InputError):
    def __str__(self) -> str:
        arm, t, arms = self.args
        return (
            f"Your select returned {arm} in round {t}. Return a whole number from 0 to {arms - 1}."
        )


@compiled
@implements(Policy)
class CompiledOnArms(NamedTuple):
    player: Policy
    arms: int

    def select(self, t: int, rng: Rng) -> int:
        arm = self.player.select(t, rng)
        if not 0 <= arm < self.arms:
            raise BadArmError(arm, t, self.arms)
        return arm

    def update(self, arm: int, reward: float) -> None:
        self.player.update(arm, reward)
