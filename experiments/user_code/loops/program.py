"""Starts a user's loop afresh for each game, from a call such as `run(pull, n_arms, horizon)`."""

import ast
import builtins
import contextlib
import copy
import inspect
import io
import math
import re
import types
from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from numbers import Integral
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.experiments.user_code import lenient
from bandits.experiments.user_code.loading import UserCode, UserFile, UserModule, blamed_on
from bandits.experiments.user_code.loops import stand_ins
from bandits.experiments.user_code.loops.game import COMMITS, FROM_ONE, LoopGame, Unplayable, whole
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.rewriting import GAME, rewritten
from bandits.experiments.user_code.loops.stated import OURS, PLAYER, Stated
from bandits.experiments.user_code.loops.uses import uses_of_attribute
from bandits.experiments.user_code.statements import Statements, last_name, top_level

CONSTANTS = "__constants__"  # Among the values, the way to get others.
_LIBRARIES = {"np": np, "math": math, "types": types}
OFFERED: dict[str, Callable[[LoopGame], object]] = {
    **dict.fromkeys(("pull", "env"), stand_ins.Environment),
    **dict.fromkeys(("n_arms", "K"), LoopGame.size),
    **dict.fromkeys(("horizon", "T"), lambda game: game.horizon),
    "pull_at": lambda game: stand_ins.Environment(game, place=1),
    "loss": lambda game: stand_ins.Environment(game, loss=True),
    "arms": lambda game: list(stand_ins.Environment(game)),
    "means": lambda game: game.decoys[: game.size()].copy(),
    "table": stand_ins.TableStandIn,
    "losses": lambda game: stand_ins.TableStandIn(game, loss=True),
    "seed": lambda game: game.seed,
    "rng": lambda game: np.random.default_rng(game.seed),
}


class _Part:
    """The statements of one file that some names need, rewritten and compiled."""

    def __init__(
        self, file: UserFile, names: Collection[str], line: int = 0, pinned: Collection[str] = ()
    ) -> None:
        self.file, outline = file, Outline.of(UserCode("", file, {}))
        every, changed = top_level(outline.tree)[0], top_level(rewritten(outline))[0]
        statements, ours = Statements(every), dict(zip(every, changed, strict=True))
        replaced = [s for s in every if pinned and set() < statements.sets(s) <= set(pinned)]
        every = [each for each in every if each not in replaced]
        if line:
            if line not in (lines := [each.lineno for each in every]):
                raise InputError(f"No top-level loop starts at line {line}.")
            place = lines.index(line)
            last = every[place]
            used = {each.id for each in ast.walk(last) if isinstance(each, ast.Name)}
            # Its functions may read its counter, for which no earlier loop need be run.
            counter = ast.Assign([getattr(last, "target", ast.Tuple([]))], ast.Constant(0))
            before = [*every[:place], counter]
            needed = Statements([*every, counter]).needed_for(
                statements.reads(last), before, used, False
            )
            kept = [*(each for each in needed if each is not counter), last]
        else:
            among = [each for each in every if not outline.runs_pulls(each)]
            kept = statements.needed_for(names, among, constants=False)
        sets = {ours[each]: statements.sets(each) for each in kept}
        with blamed_on(file.path, "It failed as it was loaded"):
            self.steps = lenient.compiled_steps(list(sets), file.path, sets.__getitem__)
        self.last = self.steps.pop() if line else None
        self.package = file.package()

    def scope(
        self,
        game: LoopGame,
        known: dict[str, Any],
        ours: Mapping[str, object] = {},
        pins: Mapping[str, CodeType] = {},
    ) -> dict[str, Any]:
        """`known` has the neighbours that this game has loaded. `pins` set some of its globals."""

        def importer(name: str, scope: Any, _: Any, names: Any, level: int) -> Any:
            if not level and lenient.is_display(name):
                return lenient.display(name)
            path = _neighbour(self.file.path, name, level, self.file.reward)
            if path and (names or "." not in name):
                if path.path not in known:
                    known[path.path] = module = ModuleType(name)
                    vars(module).update(_part(path, tuple(sorted(path.bound()))).scope(game, known))
                return known[path.path]
            if (key := (self.file.path, name, level)) not in _absent:
                try:
                    return builtins.__import__(name, scope, None, names, level)
                except ModuleNotFoundError as error:
                    _absent[key] = error.with_traceback(None)
            return _Absent(_absent[key], game)

        own = {"print": _quiet, "display": _quiet, "open": _open, GAME: game}
        own |= {"__import__": importer, "get_ipython": lenient.Display()}
        scope = {**self.package, **ours, "__builtins__": {**vars(builtins), **own}}
        for pin in pins.values():
            exec(pin, scope)
        for step in self.steps:
            lenient.run_steps([step], scope)
            for name in pins.keys() & step.sets:
                exec(pins[name], scope)
        return scope


_part = lru_cache(maxsize=64)(_Part)
_absent: dict[tuple[str, str, int], ModuleNotFoundError] = {}


@lru_cache(maxsize=256)
def _neighbour(path: str, name: str, level: int, reward: str) -> UserFile | None:
    found = lenient.neighbour(path, name, level)
    return replace(UserFile.read(found), reward=reward) if found else None


def _quiet(*_: object, **__: object) -> None: ...


def _open(file: Any, mode: str = "r", *given: Any, **named: Any) -> Any:
    """Its author's saved results must not be replaced by those of our games."""
    if set(mode) & set("wax+"):
        return io.BytesIO() if "b" in mode else io.StringIO()
    return builtins.open(file, mode, *given, **named)  # noqa: PTH123


class _Absent:
    """A module that was not handed in. If it was to supply the environment, we do."""

    __all__ = ()

    def __init__(self, error: BaseException, game: LoopGame) -> None:
        self._error, self._game = error, game

    def __getattr__(self, name: str) -> Any:
        if name == "Env":  # Gym's base class.
            return object
        if name[0].isupper() and is_named(name, "env"):
            return self._game.environment
        return (
            self._game.environment()
            if is_named(name, "pull")
            else lenient.Missing(self._error, name)
        )


class Program:
    def __init__(
        self,
        code: UserCode,
        template: str,
        muted: Collection[object] = (),
        dialect: str = "",
        supplied: Collection[str] = (),
    ) -> None:
        self.code, self.part, self.muted, self.dialect = code, None, muted, dialect
        outline, file = Outline.of(code), code.origin if isinstance(code.origin, UserFile) else None
        self.paying = {last_name(each) for each in outline.paying}
        self.indexed = {last_name(n) for n in outline.nodes if isinstance(n, ast.Subscript)}
        yields = sum(isinstance(each, ast.Yield) for each in outline.nodes)
        dropped = (each.value for each in outline.nodes if isinstance(each, ast.Expr))
        self.only_yields = 0 < yields == sum(isinstance(each, ast.Yield) for each in dropped)
        self.uses_of = cache(partial(uses_of_attribute, outline))
        own = set(re.findall(r"(\w+) *\(", template)) & set(file.defined() if file else ())
        read = file.reached_from(*own) if file else ()
        self.stated = it = Stated(template, {*OFFERED, *supplied, "t"} - (own - {"pull"}), read)
        self.offered, self.repeats = it.offered & OFFERED.keys(), it.repeats
        if file:
            self.part = _part(file, tuple(sorted(it.theirs)), it.line, tuple(it.pins))

    @cached_property
    def _lasting(self) -> Any:
        return self.code.factory

    def scope(self, game: LoopGame, values: Mapping[str, object] = {}) -> dict[str, Any]:
        given = {name: OFFERED[name](game) for name in self.offered} | {"t": 1, **values}
        ours = {OURS + name: value for name, value in given.items()}
        ours |= {name: _LIBRARIES[name] for name in self.stated.theirs & _LIBRARIES.keys()}
        if self.part:
            return self.part.scope(game, {}, ours, self.stated.pins)
        if isinstance(origin := self.code.origin, UserModule):
            ours |= vars(origin.module())
        else:
            ours |= dict.fromkeys((getattr(origin, "__name__", ""), PLAYER), origin)
        for pin in self.stated.pins.values():
            exec(pin, ours)
        return ours

    def run(self, game: LoopGame, values: Mapping[str, object], sharing: bool = False) -> object:
        """Plays until the loop ends. If it makes no pull, what the call gave is returned."""
        game.muted, game.constants = self.muted, values[CONSTANTS]
        game.settings, game.dialect = self.code.options, self.dialect
        game.paying, game.indexed, game.uses_of = self.paying, self.indexed, self.uses_of
        scope, it = self.scope(game, values), self.stated
        if sharing and self.part and self.code.name in scope:
            _share(self._lasting, scope[self.code.name])
        exec(it.setup, scope)
        if self.part and self.part.last:
            game.starting()
            exec(self.part.last.code, scope)
            return None
        if it.has_turns:
            _take_turns(it, scope, game)
            return None
        before, result = game.pulls, eval(it.last, scope)
        if inspect.isgenerator(result):
            _exhaust(result, game, self.only_yields and "pull" in self.offered)
        elif self.dialect == COMMITS and isinstance(result, Integral):
            game.entering(self, None)
            while game.pulls < game.horizon:
                game.turn(self)
                game.pull(result)
        elif self.repeats and 0 < game.pulls - before <= game.arms + 1:  # It plays one round.
            game.entering(self, ...)
            while True:
                game.turn(self)
                before, scope[f"{OURS}t"] = game.pulls, game.pulls + 1
                eval(it.last, scope)
                if game.pulls == before:
                    break
        return result


def _take_turns(it: Stated, scope: dict[str, Any], game: LoopGame) -> None:
    tallies, game.scope = stand_ins.Tallies(game, bool(it.tallies or it.kept)), scope
    scope |= {OURS + name: copy.deepcopy(tallies[name]) for name in it.kept}
    scope[f"{OURS}arm"] = scope[f"{OURS}reward"] = None
    while (before := game.pulls) < game.last_round:
        scope |= {OURS + name: tallies[name] for name in it.tallies}
        scope[f"{OURS}t"] = before + 1
        exec(it.before, scope)
        arm = whole(eval(it.last, scope))
        scope[f"{OURS}arm"], scope[f"{OURS}reward"] = arm, (reward := game.pull(arm))
        exec(it.update, scope)
        tallies.add(arm - (game.dialect == FROM_ONE), reward)
        if game.pulls > before + 1:
            raise Unplayable("it pulls for itself, so it must be started by --call alone")
        for name in it.kept - {"rewards", "history"} if game.pulls == 50 else ():
            if tallies[name].any() and not np.any(scope[OURS + name]):
                raise Unplayable(f"{name} is named in the update, which never changes it")


def _share(lasting: Any, fresh: Any) -> None:
    """A list that is a default, or a class's attribute, outlives a game. That is often a fault."""
    mutable = (list, dict, set, np.ndarray)
    if inspect.isfunction(fresh) and fresh.__defaults__ and inspect.isfunction(lasting):
        pairs = zip(lasting.__defaults__ or (), fresh.__defaults__, strict=False)
        fresh.__defaults__ = tuple(old if isinstance(old, mutable) else new for old, new in pairs)
    for name, old in vars(lasting).items() if inspect.isclass(fresh) else ():
        if inspect.isfunction(old):
            _share(old, vars(fresh).get(name))
        elif isinstance(old, mutable) and not name.startswith("__"):
            setattr(fresh, name, old)


def _exhaust(generator: Generator[Any, Any, Any], game: LoopGame, pulls: bool) -> None:
    """It pulls for itself, or else yields each arm and is sent the reward."""
    with contextlib.suppress(StopIteration):
        arm = next(generator)
        arm = next(generator) if arm is None and not game.pulls else arm
        if game.pulls or pulls:
            for _ in generator:
                pass
            return
        while True:
            reward = game.pull(arm)
            if (arm := generator.send(reward)) is None:  # As in `yield arm; reward = yield`.
                arm = generator.send(reward)
