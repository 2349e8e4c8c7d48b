"""A user's class as a player, in the protocol of the algorithm that it replaces."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bandits.engine.claim import Player
from bandits.engine.compiled import Floats
from bandits.engine.compiling.toolchain import JIT_DISABLED, require_executable_memory
from bandits.engine.playing.run import Run
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain, unknown
from bandits.environments.arms import bernoulli
from bandits.environments.linear.convex_sets import Body
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.blame import SUSPECTS
from bandits.experiments.user_code.constructors import Constructor, required
from bandits.experiments.user_code.loading import UserFile, UserModule
from bandits.experiments.user_code.maker import Maker, Sizes


@dataclass(frozen=True)
class OwnAlgorithm:
    name: str
    origin: UserFile | UserModule | Callable[..., Any]  # What defines the name, or the class.
    options: Mapping[str, Any]
    # The theorem's parameters that replace the constructor's own defaults; None for all of them.
    follows: Collection[str] | None = None

    @property
    def factory(self) -> Any:
        if not isinstance(self.origin, UserFile | UserModule):
            return self.origin
        module = self.origin.module()
        found: Any = module
        for name in self.name.split("."):
            found = getattr(found, name, None)
        if not callable(found):
            defined = vars(module).items()
            own = (k for k, v in defined if getattr(v, "__module__", "") == module.__name__)
            raise unknown("class", self.name, own)
        return found

    @property
    def path(self) -> str:
        if isinstance(self.origin, UserFile):
            return self.origin.path
        members = (self.factory, *getattr(self.factory, "__dict__", {}).values())
        code = (getattr(each, "__code__", None) for each in members)
        return next((str(each.co_filename) for each in code if each), "")

    def player(self, guard: type[guards.Guard], s: Setting) -> Player:
        """It is built once here, so that a fault is found before any long work."""
        maker = Maker(self, guard).tried(_sizes(guard, s), partial(self._value, s))
        if guard is guards.OnArms and maker.compiled:
            SUSPECTS.setdefault(self.path, None)  # With NUMBA_DISABLE_JIT=1, nothing guards it.
            self._compile(self._compiled(maker, s))
            return Player(self.name, "your own, compiled", partial(self._compiled, maker))
        tuning = "your own" + f", read as {maker.in_words}" * maker.adapted
        return Player(self.name, tuning, partial(self._guarded, maker), compiled=False)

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

        def new(s: Setting) -> Any:  # A true fault will show with the true values.
            return self.player(guards.OnArms, s).new(s)

        return Player(self.name, "your own", new, compiled=False)

    def _value(self, s: Setting, name: str, needed: bool) -> Callable[[], Any] | None:
        followed = needed or self.follows is None or name in self.follows
        return partial(s.value, name) if followed and name in s.values else None

    def _guarded(self, maker: Maker, s: Setting) -> Any:
        return maker.guarded(_sizes(maker.guard, s), partial(self._value, s))

    def _compiled(self, maker: Maker, s: Setting) -> guards.CompiledOnArms:
        return guards.CompiledOnArms(
            maker.built(_sizes(maker.guard, s), partial(self._value, s)), s.K
        )

    def _compile(self, player: guards.CompiledOnArms) -> None:
        if JIT_DISABLED:
            return
        require_executable_memory()
        from numba.core.errors import NumbaError

        game = bernoulli(np.zeros(player.arms)).game(lambda: player)
        try:
            Run(0, (0,), np.array([1])).play(game)
        except (NumbaError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            text = re.sub(r"\x1b\[\d+m", "", str(error))
            lines = re.findall(rf"{re.escape(self.path)} \((\d+)\)", text)
            causes = [line for line in text.splitlines() if re.match(_CAUSES, line.strip())]
            raise InputError(
                f"{self.name} cannot be compiled{f' at line {lines[0]}' if lines else ''}: "
                f"{plain(causes[-1] if causes else text, 160)}. Mend it, or remove @compiled."
            ) from None


_CAUSES = "Unknown attribute|Untyped global|No implementation of|Cannot|Use of unsupported"


def guard_for(stock: object, s: Setting) -> type[guards.Guard] | None:
    """The protocol that the theorem's own player speaks, if a user's class may speak it too."""
    if hasattr(type(stock), "ask") and hasattr(s.instance, "value_game"):
        return guards.OnPoints
    for guard in (guards.OnArms, guards.WithSignals):
        if all(_arity(type(stock), name) == _arity(guard, name) for name in guard.PROTOCOL):
            return guard
    return None


def _arity(cls: type, method: str) -> int:
    return len(inspect.signature(getattr(cls, method)).parameters) if hasattr(cls, method) else 0


def _sizes(guard: type[guards.Guard], s: Setting) -> Sizes:
    if guard is guards.OnPoints:
        body = s.instance.domain
        return {"dimension": body.d, "horizon": s.n, "project": projection(body)}
    world = s.instance
    contexts: Any = getattr(world, "sizes", ())
    extras = {
        "experts": getattr(world, "experts", None),
        "contexts": contexts[0] if len(contexts) == 1 else None,
        "dimension": getattr(getattr(world, "data", None), "dimension", None),
    }
    known = {name: size for name, size in extras.items() if isinstance(size, int)}
    return {"arms": s.K, "horizon": s.n, **known}


def projection(body: Body) -> Callable[[Floats], Floats]:
    def project(x: Floats) -> Floats:
        body.move_inside(inside := np.array(x, dtype=float))
        return inside

    return project
