"""Wrappers of a user's player, which check each move and name the round of each failure."""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np

from bandits.engine.algorithm import declares, implements, is_declared
from bandits.engine.compiled import Floats, Rng
from bandits.engine.protocols.contextual import ContextualPolicy
from bandits.engine.protocols.convex import BanditLearner
from bandits.engine.protocols.finite import Policy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.conventions import Call, where
from bandits.experiments.user_code.loading import failure


class CallingConvention(NamedTuple):
    """How a user's player is called."""

    name: str
    path: str
    calls: Sequence[Call]
    first_round: int = 1


@cache
def _caller(call: Call) -> Callable[[Any, Mapping[str, Any]], Any]:
    """The call written out, which is twice as fast as unpacking its arguments in each round."""

    def value(role: str) -> str:
        return "1 - known['reward']" if role == "loss" else f"known[{role!r}]"

    given = [*map(value, call.leading), *(f"{name}={value(role)}" for name, role in call.named)]
    return eval(f"lambda player, known: getattr(player, {call.name!r})({', '.join(given)})")  # type: ignore[no-any-return]


class Guard:
    PROTOCOL: ClassVar[Mapping[str, Sequence[str]]] = {}  # Two methods, and their arguments.

    def __init__(
        self, build: Callable[[Rng], Any], calling: CallingConvention, sizes: Mapping[str, Any]
    ) -> None:
        """The player is built in its first round, when there is a stream to seed it from."""
        self._build, self._calling, self._sizes, self._t = build, calling, sizes, 0
        self._known: dict[str, Any] = {"arms": list(range(sizes.get("arms", 0)))}
        self.player: Any = None
        self._choose, self._learn = map(_caller, calling.calls)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            f"This result looks inside its own algorithm, so it cannot judge {self._calling.name}. "
            "Leave out --algorithm."
        )

    def unguarded(self, rng: Rng) -> object:
        """A new copy of the user's own object."""
        return self._build(rng)

    def _move(self, t: int, rng: Rng) -> Any:
        known = self._known
        if self.player is None:
            self.player = self._build(rng)
        self._t, known["t"], known["rng"] = t, t - 1 + self._calling.first_round, rng
        try:
            return self._choose(self.player, known)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 0) from None

    def _update(self, arm: int, reward: float) -> None:
        known = self._known
        known["arm"], known["reward"] = arm, float(reward)
        try:
            self._learn(self.player, known)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 1) from None

    def _failure(self, error: BaseException, method: int) -> InputError:
        name, path, calls, _ = self._calling
        return failure(error, path, f"{name}.{calls[method].name} failed in round {self._t}")

    def _arm(self, chosen: Any) -> int:
        arms = self._sizes["arms"]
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
        method = self._calling.calls[0].name
        place = where(getattr(self.player, method))
        raise InputError(f"{self._calling.name}.{method} {fault}.{place}")


@implements(Policy)
class OnArms(Guard):
    PROTOCOL: ClassVar = {"select": ("t", "rng"), "update": ("arm", "reward")}

    def select(self, t: int, rng: Rng) -> int:
        arm = self._move(int(t), rng)
        return arm if type(arm) is int and 0 <= arm < self._sizes["arms"] else self._arm(arm)

    update = Guard._update

    def calls(self) -> tuple[str, ...]:
        return tuple(map(str, self._calling.calls))

    def slot(self) -> list[Any]:
        """What compiled code needs, to go on in its place."""
        known, offset = self._known, self._calling.first_round - 1
        return [self.player, known["arms"], known["rng"], known["t"], self._sizes["arms"], offset]


@implements(ContextualPolicy)
class WithSignals(Guard):
    PROTOCOL: ClassVar = {"select": ("t", "signal", "rng"), "update": ("signal", "arm", "reward")}

    def select(self, t: int, signal: Any, rng: Rng) -> int:
        self._known["signal"] = _own_copy(signal)
        return self._arm(self._move(int(t), rng))

    def update(self, signal: Any, arm: int, reward: float) -> None:
        self._known["signal"] = _own_copy(signal)
        self._update(arm, reward)


@implements(BanditLearner)
class OnConvexSet(Guard):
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
        try:
            self._learn(self.player, self._known)
        except (Exception, SystemExit) as error:
            raise self._failure(error, 1) from None


class OnSets(OnConvexSet):
    def _fault_of(self, point: Floats) -> str:
        m, items = self._sizes["m"], point.tolist()
        valid = items.count(1) == m and items.count(0) == len(items) - m
        return "" if valid else f"Fill points[0] with {m} ones, and zeros elsewhere"


_BY_PROTOCOL = {BanditLearner: OnConvexSet, Policy: OnArms, ContextualPolicy: WithSignals}


def matching(player: object) -> type[Guard] | None:
    """The guard that can replace a theorem's player. Only a user's class is left to guesswork."""
    if is_declared(player):
        return next((g for protocol, g in _BY_PROTOCOL.items() if declares(player, protocol)), None)
    cls = type(player)
    guard = next((each for each in _BY_PROTOCOL.values() if _has_methods_of(each, cls)), None)
    if guard and cls.__module__.startswith("bandits.algorithms."):
        raise TypeError(f"{cls.__name__} has no declaration. Add `@implements(...)` above it.")
    return guard


def _has_methods_of(guard: type[Guard], cls: type) -> bool:
    return all(
        hasattr(cls, name)
        and len(inspect.signature(getattr(cls, name)).parameters) == 1 + len(taken)
        for name, taken in guard.PROTOCOL.items()
    )


def _own_copy(signal: Any) -> Any:
    """The world's arrays are shared by all runs, and a view would lead to the rest of them."""
    return signal.copy() if isinstance(signal, np.ndarray) else np.asarray(signal).item()


class BadArmError(InputError):
    def __str__(self) -> str:
        arm, t, arms = self.args
        return (
            f"Your select returned {arm} in round {t}. Return a whole number from 0 to {arms - 1}."
        )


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
