"""All that one player's functions share while they are translated."""

import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import BuiltinMethodType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from bandits.engine.compiling.plain import Kept
from bandits.engine.compiling.plain.library import METHODS
from bandits.engine.user_io.formatting import plain

LIBRARY = "bandits.engine.compiling.plain.library"
MISSING: Any = object()
_LIBRARIES = {*sys.stdlib_module_names, "matplotlib", "numba", "numpy", "pandas", "scipy", "torch"}
_HOOKS = ("__getattr__", "__getattribute__", "__setattr__", "__del__")
# A module that stands for its generator, as in `self.rng = rng or np.random`.
GENERATOR_OF = {id(random): random.random.__self__, id(np.random): np.random.rand.__self__}  # type: ignore[attr-defined]


def is_users(definition: object) -> bool:
    module = sys.modules.get(name := str(getattr(definition, "__module__", "")))
    if name.partition(".")[0] not in _LIBRARIES:
        return True
    return name == "random" and module is random and isinstance(definition, FunctionType)


def member(cls: type, name: str, after: type | None = None) -> Any:
    """What the class itself holds under a name. With `after`, as `super()` looks for it."""
    order = METHODS.get(cls, cls).__mro__
    owners = order[order.index(after) + 1 :] if after in order else order
    return next((vars(each)[name] for each in owners if name in vars(each)), MISSING)


def is_plain(cls: type) -> bool:
    """Whether its objects are just their attributes."""
    if cls in METHODS:
        return True
    bases = (each.__module__ in ("abc", "typing") or is_users(each) for each in cls.__mro__[:-1])
    unhooked = (member(cls, name) is member(object, name) for name in _HOOKS)
    return cls is not object and all(bases) and all(unhooked) and not issubclass(cls, type)


def is_code(thing: object) -> bool:
    return isinstance(thing, ModuleType) or callable(thing)


@dataclass
class Unit:
    kept: Kept
    warnings_raise: bool
    classes: list[type] = field(default_factory=list)  # An object carries its class's place here.
    # Whether it holds one, or calls NumPy for one. If not, the operators' cases for arrays just
    # give up, as they are most of what there is to compile.
    has_arrays: bool = False
    # Their places in every object. The first is the spare draw of a generator that keeps one.
    attributes: dict[str, int] = field(default_factory=lambda: {"gauss_next": 0})
    strings: dict[str, int] = field(default_factory=lambda: {"": 0})
    # Globals and the like are read afresh for each game. Code is only checked to be the same.
    outside: dict[object, Callable[[], object]] = field(default_factory=dict)
    assumed: dict[object, tuple[Callable[[], object], object]] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=lambda: {"": 0, "in memory": 1})
    needed: list[str] = field(default_factory=list)

    def need(self, name: str) -> None:
        if name not in self.needed:
            self.needed.append(name)

    def know(self, classes: Sequence[type]) -> None:
        self.has_arrays |= np.ndarray in classes
        self.classes += (each for each in classes if each not in (np.ndarray, *self.classes))

    def assume(self, key: object, look_up: Callable[[], Any]) -> Any:
        self.assumed[key] = look_up, (found := look_up())
        return found

    def still_holds(self) -> bool:
        bound = MethodType, BuiltinMethodType  # Each look-up makes one of these anew.
        return all(
            (now := look_up()) is then or (type(now) in bound and now == then)
            for look_up, then in self.assumed.values()
        )

    def place(self, path: str, line: int) -> int:
        lines = self.kept.get(path, "").split("\n")
        text = f"{plain(Path(path).name)}, line {line}: {plain(lines[line - 1].strip(), 80)}"
        return numbered(self.places, text)


def numbered(table: dict[str, int], key: str) -> int:
    return table.setdefault(key, len(table))
