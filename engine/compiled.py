"""Marks the classes and functions that the compiled loop may call.

Marking changes nothing about them and does not import Numba, so they stay ordinary Python:
they can be stepped through, and `list` and `show` start quickly.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Rng: TypeAlias = np.random.Generator

Marked = TypeVar("Marked", bound=Callable[..., Any])
Value = TypeVar("Value")

MARKED: list[Callable[..., Any]] = []


def compiled(definition: Marked) -> Marked:
    """Mark a function, or a `NamedTuple` class whose changing state lives in arrays."""
    MARKED.append(definition)
    return definition


# How to empty each cache of what is worked out from marked code.
ON_CODE_CHANGE: list[Callable[[], None]] = []
_bindings: dict[tuple[object, str], object] = {}
_comparing = threading.Lock()  # Callers may run commands from several threads.


def forget_if_code_changed() -> None:
    """A notebook may patch or reload a class between two calls."""
    with _comparing:
        now = dict(_current_bindings())
        if any(now.get(key) is not value for key, value in _bindings.items()):
            for clear in ON_CODE_CHANGE:
                clear()
        _bindings.clear()
        _bindings.update(now)


def _current_bindings() -> Iterator[tuple[tuple[object, str], object]]:
    ours = [each for each in MARKED if each.__module__.startswith("bandits.")]
    modules = {sys.modules[each.__module__] for each in ours}
    for owner in (*modules, *ours):
        for name, value in list(vars(owner).items()):
            yield (owner, name), value.__code__ if isinstance(value, FunctionType) else value
    for each in (each for each in MARKED if not each.__module__.startswith("bandits.")):
        for member in vars(each).values() if isinstance(each, type) else [each]:
            if isinstance(member, FunctionType):  # Of a user's module, only what this names.
                yield (member, "__code__"), member.__code__
                names = member.__code__.co_names
                yield from (((member, name), member.__globals__.get(name)) for name in names)


def borrowed(game: Value, player_rng: Rng, world_rng: Rng) -> tuple[Value, Rng, Rng]:
    """The same three. Compiled, they carry no reference counts, so their owner must outlive them.

    Numba otherwise counts references to every array in a game at each method call, atomically,
    which costs several times as much as the round itself. The generators must be SFC64s, and their
    `random` becomes much quicker.
    """
    return game, player_rng, world_rng


@compiled
def in_any_run(condition: bool) -> bool:
    """The condition itself. For runs side by side, it is true in all if it is true in one.

    That spares a mask. It is only for a branch that changes nothing when taken needlessly.
    """
    return condition


@compiled
def rarely(condition: bool) -> bool:
    """The condition itself. The compiler keeps its registers for the rounds where it is false."""
    return condition
