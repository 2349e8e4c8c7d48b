"""Works out once how a user's code is to be built and called, and then makes a player per game."""

import contextlib
import inspect
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from bandits.algorithms.index_policy import index_policy
from bandits.engine.compiled import MARKED, Rng
from bandits.engine.instance import AnyPlayer
from bandits.engine.playing.global_generators import (
    seed_from,
    seed_globals,
    seeded_generators,
    taking_turn,
)
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.process_state import printing_to
from bandits.experiments.user_code import adapters, guards
from bandits.experiments.user_code.constructors import Constructor, names_size, required
from bandits.experiments.user_code.conventions import (
    NAMES,
    Call,
    method_name,
    read_calls,
    read_start,
)
from bandits.experiments.user_code.loading import UserCode, blamed_on, failure

Sizes: TypeAlias = Mapping[str, Any]
# For an argument's name, and whether it lacks a default: a way to get its value, if there is one.
Values: TypeAlias = Callable[[str, bool], Callable[[], object] | None]

_IN_ORDER: dict[type[guards.Guard], tuple[str, ...]] = {
    guards.OnConvexSet: ("dimension", "horizon", "project"),
    guards.OnSets: ("dimension", "horizon", "m"),
}


@dataclass(frozen=True)
class PlayerBuilder:
    code: UserCode
    guard: type[guards.Guard]
    # The rest is found by `tried`.
    calling: guards.CallingConvention = guards.CallingConvention("", "", ())  # noqa: RUF009
    start: Call | None = None
    arms_as_list: bool = False
    compiled: bool = False
    in_words: str = ""

    @property
    def adapted(self) -> bool:
        """Whether it is called in any way but our own."""
        return self.in_words != ", ".join(map(str, self._our_calls))

    @taking_turn()
    def tried(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        calling = guards.CallingConvention(self.code.name, self.code.path, ())
        builder = replace(self, calling=calling)
        try:
            return builder._read(sizes, values)
        except InputError as first:
            if "arms" not in sizes or "TypeError" not in str(first):
                raise
            with contextlib.suppress(InputError):  # Its `arms` may be a list of them.
                return replace(builder, arms_as_list=True)._read(sizes, values)
            raise

    def guarded(self, sizes: Sizes, values: Values) -> AnyPlayer:
        return self.guard(lambda rng: self.built(sizes, values, rng), self.calling, sizes)

    def built(self, sizes: Sizes, values: Values, rng: Rng | None = None) -> AnyPlayer:
        seed = 0 if rng is None else seed_from(rng)
        if rng is not None:
            seed_globals(seed)
        try:
            with seeded_generators():
                player = self._construct({**sizes, "seed": seed}, values, rng)
                if self.start:
                    named = {name: sizes[size] for name, size in self.start.named}
                    getattr(player, self.start.name)(**named)
        except (Exception, SystemExit) as error:
            what = f"{self.code.name} could not be built"
            raise failure(error, self.calling.path, what) from None
        return player

    def _construct(self, sizes: Sizes, values: Values, rng: Rng | None) -> AnyPlayer:
        factory = self.code.factory
        constructor, roles, options = self._plan(values)
        given = {**adapters.library_defaults(factory), **options}
        for each in constructor.others:
            if each.name in given or each.name in (roles or ()):
                continue
            if size := next((size for size in sizes if names_size(each.name, size)), None):
                wanted = size != "seed" or rng or required(each)
                if wanted and size not in constructor.sizes.values():
                    given[each.name] = sizes[size]
            elif each.name == "rng" and (required(each) or each.default is None):
                given["rng"] = np.random.default_rng(sizes["seed"])
            if each.name not in given and (value := values(each.name, required(each))):
                given[each.name] = value()
        if roles:
            return index_policy(adapters.OwnIndex(factory, roles, given, sizes), sizes["arms"])
        if "actions" in sizes and "actions" in constructor.sizes:  # The vectors, not their number.
            given["actions"] = sizes["actions"]
        listed = {"arms": list(range(sizes["arms"]))} if self.arms_as_list else {}
        player = constructor.call(factory, {**sizes, **listed}, given)
        if adapters.library_of(player) == "mabwiser":
            return adapters.Mabwiser(player, sizes["arms"], sizes["seed"])
        return player

    def _plan(self, values: Values) -> tuple[Constructor, dict[str, str] | None, dict[str, Any]]:
        factory = self.code.factory
        names = _argument_names(factory)
        options = {k: v for k, v in self.code.options.items() if k not in NAMES or k in names}
        reserved = frozenset(name for name in names if name in options or values(name, False))
        order = _IN_ORDER.get(self.guard, ("arms", "horizon"))
        return *_planned(factory, order, reserved, tuple(self._chosen.items())), options

    @property
    def _chosen(self) -> dict[str, str]:
        """The methods that the user has named."""
        taken = _argument_names(self.code.factory)
        return {k: str(v) for k, v in self.code.options.items() if k in NAMES and k not in taken}

    @property
    def _our_calls(self) -> list[Call]:
        return [Call(name, tuple(roles)) for name, roles in self.guard.PROTOCOL.items()]

    def _read(self, sizes: Sizes, values: Values) -> "PlayerBuilder":
        name, chosen = self.code.name, self._chosen
        with printing_to(io.StringIO()):
            sample = self.built(sizes, values)
        calls = read_calls(sample, name, self.guard.PROTOCOL, chosen)
        constructor, roles, _ = self._plan(values)
        with blamed_on(self.calling.path, f"{name} could not be built"):
            start = read_start(sample, chosen)
        native = calls == self._our_calls
        if native and "init" not in chosen and constructor.sizes:
            start = None  # Written for us, so it needs none.
        told = [*constructor.sizes.values(), *constructor.spare, *calls[0].roles]
        told += start.roles if start else []
        ready = roles or isinstance(sample, adapters.Mabwiser)
        if "arms" in sizes and "arms" not in told and not ready:
            raise InputError(
                f"{name} is never told how many arms there are. Add n_arms to __init__."
            )
        kind = f"an index of ({', '.join(roles.values())})" if roles else ""
        kind = kind or ("a policy of mabwiser's, after one pull of each arm" if ready else "")
        builder = replace(
            self,
            calling=self.calling._replace(calls=calls),
            start=start,
            compiled=native and not ready and type(sample) in MARKED,
        )
        if not native and self.guard is guards.OnArms and "t" in calls[0].roles:
            from_zero = replace(builder, calling=builder.calling._replace(first_round=0))
            if from_zero._tries_each_arm(sizes, values) > builder._tries_each_arm(sizes, values):
                builder = from_zero
        steps = [Call(start.name, tuple(start.roles)), *calls] if start else calls
        clock = ", with t from 0" if builder.calling.first_round == 0 else ""
        return replace(builder, in_words=kind or ", ".join(map(str, steps)) + clock)

    def _tries_each_arm(self, sizes: Sizes, values: Values) -> bool:
        """`if t < K: return t` does so only if rounds count from 0."""
        player, rng = self.guarded(sizes, values), np.random.Generator(np.random.SFC64(0))
        try:
            with printing_to(io.StringIO()):
                for t in range(1, min(sizes["arms"], sizes["horizon"]) + 1):
                    if player.select(t, rng) != t - 1:
                        return False
                    player.update(t - 1, 1.0)
        except InputError:
            return False
        return True


@lru_cache(maxsize=256)
def _argument_names(factory: Any) -> list[str]:
    return [each.name for each in Constructor.read(factory, ()).arguments]


@lru_cache(maxsize=256)
def _planned(
    factory: Any,
    order: tuple[str, ...],
    reserved: frozenset[str],
    chosen: tuple[tuple[str, str], ...],
) -> tuple[Constructor, dict[str, str] | None]:
    if roles := adapters.index_arguments(factory, dict.fromkeys(reserved)):
        return Constructor.read(factory, ()), roles
    told_later = adapters.library_of(factory) == "mabwiser"
    for method in ("init", "select") if inspect.isclass(factory) else ():
        if name := method_name(factory, method, dict(chosen)):
            with contextlib.suppress(ValueError):  # It is not written in Python.
                taken = inspect.signature(getattr(factory, name)).parameters
                told_later |= any(a in ("arm_ids", "n") or names_size(a, "arms") for a in taken)
    ours = hasattr(factory, "select") or hasattr(factory, "ask")
    if inspect.isclass(factory) and not ours:
        # It was not written for us, so an optional argument gets a size only by its name.
        arguments = Constructor.read(factory, ()).arguments
        reserved |= {each.name for each in arguments if not required(each)}
    return Constructor.read(factory, order, reserved, told_later), None
