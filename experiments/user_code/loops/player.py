"""A loop as a player: it runs in a greenlet, a call stack that is paused at each pull."""

import contextlib
import contextvars
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

from greenlet import getcurrent, greenlet

from bandits.engine.algorithm import implements
from bandits.engine.compiled import Rng
from bandits.engine.playing.global_generators import seed_from, seed_globals
from bandits.engine.protocols.finite import Policy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.loading import failure
from bandits.experiments.user_code.loops.game import LoopGame, Unplayable
from bandits.experiments.user_code.loops.probing import GameLimits
from bandits.experiments.user_code.loops.stated import OURS

_unending: list[greenlet] = []  # Those that catch every exception. Collecting one would wake it.


@implements(Policy)
class LoopPlayer(guards.OnArms):
    def __init__(
        self,
        start: Callable[[LoopGame], object],
        calling: guards.CallingConvention,
        sizes: Mapping[str, Any],
        limits: GameLimits,
        inverts: bool = False,
    ) -> None:
        self._stack: greenlet | None = None
        self._start, self._calling, self._sizes, self._limits = start, calling, sizes, limits
        self._reward, self._inverts = 0.0, inverts
        self._game: LoopGame | None = None

    @property
    def player(self) -> object:
        """Its variables, and those of its own object."""
        scope = self._game.scope if self._game else {}
        found = {k.removeprefix(OURS): v for k, v in scope.items() if k.startswith(OURS)}
        found |= getattr(found.pop("p", None), "__dict__", {})
        frame = self._stack.gr_frame if self._stack else None
        while frame:
            if frame.f_code.co_filename == self._calling.path:
                own = getattr(frame.f_locals.get("self"), "__dict__", {})
                found |= {**frame.f_locals, **own}
            frame = frame.f_back
        return SimpleNamespace(**{k: v for k, v in found.items() if not k.startswith("__")})

    def unguarded(self, rng: Rng) -> object:
        return object()

    def select(self, t: int, rng: Rng) -> int:
        name = self._calling.name
        try:
            if self._stack is None:
                self._stack = self._new_stack(seed_from(rng))
                arm = self._stack.switch()
            elif not self._stack.dead:
                self._stack.parent = getcurrent()
                arm = self._stack.switch(self._reward)
        except (Exception, SystemExit, Unplayable) as error:
            why = InputError(str(error)) if isinstance(error, Unplayable) else error
            why.__traceback__ = error.__traceback__
            raise failure(why, self._calling.path, f"{name} failed in round {t}") from None
        if self._stack.dead:
            rounds = count(self._sizes["horizon"])
            raise InputError(f"{name} stopped after {count(t - 1)} of its {rounds} rounds.")
        return int(arm)

    def update(self, arm: int, reward: float) -> None:
        self._reward = float(1 - reward if self._inverts else reward)

    def _new_stack(self, seed: int) -> greenlet:
        """Nothing in it refers to this player, who can so be collected while it is paused."""
        seed_globals(seed)
        horizon = self._limits.horizon or self._sizes["horizon"] + self._limits.short
        start, game = self._start, LoopGame(self._sizes["arms"], horizon, seed, _wait)
        self._game = game
        stack = greenlet(lambda: start(game))
        stack.gr_context = contextvars.copy_context()  # It holds NumPy's error settings.
        return stack

    def __del__(self) -> None:
        if self._stack:
            with contextlib.suppress(Exception, SystemExit, Unplayable):
                self._stack.parent = getcurrent()
                self._stack.throw()
            if self._stack:
                _unending.append(self._stack)


def _wait(arm: int) -> float:
    return getcurrent().parent.switch(arm)  # type: ignore[no-any-return]
