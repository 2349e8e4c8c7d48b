"""A user's class as a player, in the protocol of the algorithm that it replaces."""

import ast
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, cast, runtime_checkable

import numpy as np

from bandits.engine.claim import Player
from bandits.engine.compiled import Floats
from bandits.engine.compiling.toolchain import JIT_DISABLED
from bandits.engine.instance import AnyPlayer, HasArms
from bandits.engine.playing.run import Run
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.environments.arms import bernoulli
from bandits.environments.contextual.labelled_examples import Examples
from bandits.environments.linear.convex_sets import Body
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.builder import PlayerBuilder, Sizes
from bandits.experiments.user_code.constructors import Constructor, required
from bandits.experiments.user_code.loaded_files import LOADED_FILES
from bandits.experiments.user_code.loading import UserCode, UserFile
from bandits.experiments.user_code.loops.sites import read_pattern
from bandits.experiments.user_code.loops.wiring import SMALLEST_CHANGE


@dataclass(frozen=True)
class OwnAlgorithm(UserCode):
    # The theorem's parameters that replace the constructor's own defaults; None for all of them.
    follows: Collection[str] | None = None

    def __post_init__(self) -> None:
        """A player that is found in a file may come with its settings, as `Bandit:ucb=True`."""
        if found := re.fullmatch(r"([\w.]+):(\w+=.*)", self.name):
            call = ast.parse(f"f({found[2]})", mode="eval").body
            assert isinstance(call, ast.Call)
            settings = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
            object.__setattr__(self, "options", {**settings, **self.options})
            object.__setattr__(self, "name", found[1])
        reward = str(self.options.get("reward", ""))
        if re.search(r"\barm\b", reward):  # Any other value is for an argument of that name.
            read_pattern(reward)
            options = {name: value for name, value in self.options.items() if name != "reward"}
            object.__setattr__(self, "options", options)
            if isinstance(self.origin, UserFile):
                object.__setattr__(self, "origin", replace(self.origin, reward=reward))

    def player(self, guard: type[guards.Guard], s: Setting) -> Player:
        """It is built once here, so that a fault is found before any long work."""
        builder = PlayerBuilder(self, guard).tried(_sizes(guard, s), partial(self._value, s))
        self._require_room(builder, s)
        if guard is guards.OnArms and builder.compiled:
            LOADED_FILES.setdefault(self.path, None)  # With NUMBA_DISABLE_JIT=1, nothing guards it.
            self._compile(self._compiled(builder, s))
            return Player(self.name, "your own, compiled", partial(self._compiled, builder))
        tuning = f"read as {builder.in_words}" if builder.adapted else ""
        return Player(self.name, tuning, partial(self._guarded, builder), compiled=False)

    def authors_player(self) -> Player:
        """Its theorem is not yet declared, so the sample gets a 1 for each parameter it needs."""
        others = Constructor.read(self.factory, ["arms", "horizon"]).others
        needed = {a.name: 1 for a in others if required(a) and a.name not in self.options}
        sample = Setting(10_000, lambda _: bernoulli([0, 0]), needed)
        try:
            return self.player(guards.OnArms, sample)
        except InputError:
            if not needed:
                raise

        def new(s: Setting) -> AnyPlayer:  # A true fault will show with the true values.
            return self.player(guards.OnArms, s).new(s)

        return Player(self.name, "", new, compiled=False)

    def _value(self, s: Setting, name: str, needed: bool) -> Callable[[], object] | None:
        followed = needed or self.follows is None or name in self.follows
        return partial(s.value, name) if followed and name in s.values else None

    def _guarded(self, builder: PlayerBuilder, s: Setting) -> AnyPlayer:
        self._require_room(builder, s)
        return builder.guarded(_sizes(builder.guard, s), partial(self._value, s))

    def _require_room(self, builder: PlayerBuilder, s: Setting) -> None:
        arms, horizon, *_ = builder.limits
        if arms not in (None, _sizes(builder.guard, s).get("arms")):
            raise InputError(f"{self.name} is written for {arms} arms only. {SMALLEST_CHANGE}")
        if horizon and horizon < s.n:
            raise InputError(f"{self.name} stops after {horizon:,} rounds. Give -n {horizon}.")

    def _compiled(self, builder: PlayerBuilder, s: Setting) -> guards.CompiledOnArms:
        sizes = _sizes(builder.guard, s)
        return guards.CompiledOnArms(builder.built(sizes, partial(self._value, s)), sizes["arms"])

    def _compile(self, player: guards.CompiledOnArms) -> None:
        if JIT_DISABLED:
            return
        game = bernoulli(np.zeros(player.arms)).game(lambda: player)
        try:
            Run(0, (0,), np.array([1])).play(game)
        except Exception as error:
            from numba.core.errors import NumbaError  # Slow, and most classes never need Numba.

            if isinstance(error, InputError) or not isinstance(error, NumbaError | ValueError):
                raise
            text = re.sub(r"\x1b\[\d+m", "", str(error))
            lines = re.findall(rf"{re.escape(self.path)} \((\d+)\)", text)
            causes = [line for line in text.splitlines() if re.match(_CAUSES, line.strip())]
            raise InputError(
                f"{self.name} cannot be compiled{f' at line {lines[0]}' if lines else ''}: "
                f"{plain(causes[-1] if causes else text, 160)}. Mend it, or remove @compiled."
            ) from None


_CAUSES = "Unknown attribute|Untyped global|No implementation of|Cannot|Use of unsupported"


@runtime_checkable
class _OnConvexSet(Protocol):
    domain: Body
    value_game: object


def guard_for(player: object, s: Setting) -> type[guards.Guard] | None:
    """The protocol that the theorem's own player speaks, if a user's class may speak it too."""
    guard = guards.matching(player)
    # Semi-bandit learners also ask and learn, but `check` alone plays their game.
    unplayable = guard is guards.OnConvexSet and not isinstance(s.instance, _OnConvexSet)
    return None if unplayable else guard


def _sizes(guard: type[guards.Guard], s: Setting) -> Sizes:
    world = s.instance
    if guard is guards.OnConvexSet and isinstance(world, _OnConvexSet):
        return {"dimension": world.domain.d, "horizon": s.n, "project": projection(world.domain)}
    sizes: dict[str, Any] = {"arms": cast("Setting[HasArms]", s).K, "horizon": s.n}
    # The instance may be a user's, which declares none of these.
    if isinstance(experts := getattr(world, "experts", None), int):
        sizes["experts"] = experts
    if len(context_sets := getattr(world, "sizes", [])) == 1:
        sizes["contexts"] = context_sets[0]
    if isinstance(data := getattr(world, "data", None), Examples):
        sizes["dimension"] = data.dimension
    return sizes


def projection(body: Body) -> Callable[[Floats], Floats]:
    def project(x: Floats) -> Floats:
        body.move_inside(inside := np.array(x, dtype=float))
        return inside

    return project
