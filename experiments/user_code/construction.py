"""Makes a user's player from a class, a factory or a formula, and says with which call."""

import contextlib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from bandits.algorithms.index_policy import index_policy
from bandits.engine.instance import AnyPlayer
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code import adapters
from bandits.experiments.user_code.constructors import (
    Constructor,
    asking_for,
    may_be,
    names_size,
    required,
)
from bandits.experiments.user_code.conventions import NAMES, method_name
from bandits.experiments.user_code.loading import UserCode
from bandits.experiments.user_code.readings import Expression

Sizes: TypeAlias = Mapping[str, Any]
# For an argument's name, and whether it lacks a default: a way to get its value, if there is one.
Values: TypeAlias = Callable[[str, bool], Callable[[], object] | None]

_LISTS = "(?i)arm|action|bandit|machine|option|choice|item|candidate|name|label|ids|variant|lever"


@dataclass(frozen=True)
class Construction:
    factory: Any
    options: Mapping[str, Any]
    chosen: dict[str, str]  # The methods that the user has named.
    values: Values
    constructor: Constructor
    roles: Mapping[str, str]  # Of a formula's arguments.

    @staticmethod
    def of(code: UserCode, values: Values, order: tuple[str, ...], strict: bool) -> "Construction":
        """Unless it is `strict`, a class with our methods gets the sizes in `order` by place."""
        factory = code.factory
        names = _argument_names(factory)
        options = {k: v for k, v in code.options.items() if k not in NAMES or k in names}
        chosen = {k: str(v) for k, v in code.options.items() if k not in options}
        reserved = frozenset(name for name in names if name in options or values(name, False))
        plan = _planned(factory, order, reserved, tuple(chosen.items()), strict)
        return Construction(factory, options, chosen, values, *plan)

    def taking(self, size: str) -> list[inspect.Parameter]:
        return [a for a in self.constructor.arguments if self.constructor.sizes.get(a.name) == size]

    @property
    def may_list_arms(self) -> bool:
        return any(re.search(_LISTS, each.name) for each in self.taking("arms"))

    @property
    def told(self) -> list[str]:
        """The sizes that it is given."""
        sized = any("n_arms" in str(each) for each in self.options.values())
        by_option = ["arms"] if self.roles or sized else []
        return [*self.constructor.sizes.values(), *self.constructor.spare, *by_option]

    def player(self, sizes: Sizes, seeded: bool, arms_as_list: bool) -> AnyPlayer:
        factory, given = self.factory, self._given(sizes, seeded)
        for each in self.constructor.others if self.roles else ():
            if required(each) and each.name not in given and each.name not in self.roles:
                raise InputError(asking_for(each.name))
        if self.roles:
            return index_policy(adapters.OwnIndex(factory, self.roles, given, sizes), sizes["arms"])
        listed = {"arms": list(range(sizes["arms"]))} if arms_as_list else {}
        player = self.constructor.call(factory, {**sizes, **listed}, given)
        if adapters.library_of(player) == "mabwiser":
            return adapters.Mabwiser(player, sizes["arms"], sizes["seed"])
        return player

    def in_words(self, name: str, sizes: Sizes, arms_as_list: bool) -> str:
        given = {**self._given({**sizes, "seed": 0}, False), **self.options}
        if not self.roles:
            return self.constructor.in_words(name, given, arms_as_list)
        listed = ", ".join([*self.roles.values(), *(f"{k}={v!r}" for k, v in given.items())])
        return f"an index of ({plain(listed, 200)})"

    def unplaced(self, sample: object, arms: int) -> str | None:
        """An argument that got the number of arms for no better reason than that it comes first."""
        held = [*getattr(sample, "__dict__", {}).values()]
        held += sample if isinstance(sample, tuple) else ()
        for each in held:
            if isinstance(each, list | tuple | dict | range | np.ndarray) and arms in (
                each.shape if isinstance(each, np.ndarray) else [len(each)]
            ):
                return None
        names = (each.name for each in self.taking("arms") if each.name not in self.options)
        unnamed = (name for name in names if not names_size(name, "arms"))
        return next((name for name in unnamed if not may_be("arms", name, self.factory)), None)

    def _given(self, sizes: Sizes, seeded: bool) -> dict[str, Any]:
        """The arguments that it gets by name."""
        constructor, given = self.constructor, adapters.library_defaults(self.factory)
        for name, value in self.options.items():
            is_a_size = isinstance(value, str) and value in ("n_arms", "horizon")
            given[name] = sizes.get(value.removeprefix("n_"), value) if is_a_size else value
            if isinstance(value, Expression):
                given[name] = value.value(sizes)
        for each in constructor.others:
            if each.name in given or each.name in self.roles:
                continue
            size = next((size for size in sizes if names_size(each.name, size)), None)
            if size and not _is_a_temperature(each.name, self.factory):
                wanted = size != "seed" or seeded or required(each)
                if wanted and size not in constructor.sizes.values():
                    given[each.name] = sizes[size]
            elif each.name == "rng" and (required(each) or each.default is None):
                given["rng"] = np.random.default_rng(sizes["seed"])
            elif each.name in ("name", "label") and required(each):
                given[each.name] = "player"
            meant = "temperature" if _is_a_temperature(each.name, self.factory) else each.name
            if each.name not in given and (value := self.values(meant, required(each))):
                given[each.name] = value()
        if "actions" in sizes and "actions" in constructor.sizes:  # The vectors, not their number.
            given["actions"] = sizes["actions"]
        return given


@lru_cache(maxsize=256)
def _argument_names(factory: Any) -> list[str]:
    return [each.name for each in Constructor.read(factory, ()).arguments]


@lru_cache(maxsize=256)
def _planned(
    factory: Any,
    order: tuple[str, ...],
    reserved: frozenset[str],
    chosen: tuple[tuple[str, str], ...],
    strict: bool,
) -> tuple[Constructor, Mapping[str, str]]:
    bare = Constructor.read(factory, ())
    if roles := adapters.index_arguments(factory, dict.fromkeys(reserved)):
        return bare, roles
    told_later = adapters.library_of(factory) == "mabwiser" or "init" in dict(chosen)
    for method in ("init", "select") if inspect.isclass(factory) else ():
        if name := method_name(factory, method, dict(chosen)):
            with contextlib.suppress(ValueError):  # It is not written in Python.
                taken = inspect.signature(getattr(factory, name)).parameters
                told_later |= any(a in ("arm_ids", "n") or names_size(a, "arms") for a in taken)
    ours = hasattr(factory, "select") or hasattr(factory, "ask")
    if foreign := inspect.isclass(factory) and not ours:
        # It was not written for us, so an optional argument gets a size only by its name.
        reserved |= {each.name for each in bare.arguments if not required(each)}
    for each in bare.arguments[1:2] if order == ("arms", "horizon") else ():
        doubtful = foreign or strict or re.fullmatch("[acegprs]", each.name)
        if doubtful and not may_be("horizon", each.name, factory):
            reserved |= {each.name}
    found = Constructor.read(factory, order, reserved, told_later)
    sizes = {
        name: size for name, size in found.sizes.items() if not _is_a_temperature(name, factory)
    }
    return replace(found, sizes=sizes), {}


@lru_cache(maxsize=256)
def _is_a_temperature(name: str, factory: Any) -> bool:
    """As `T` is in `exp(values / self.T)`."""
    methods = [factory, *getattr(factory, "__dict__", {}).values()] if name in ("T", "t") else []
    for each in filter(inspect.isfunction, methods):
        with contextlib.suppress(OSError):  # Its text may be lost.
            if re.search(rf"(exp|softmax)\(.*/ *self\.{name}\b", inspect.getsource(each)):
                return True
    return False
