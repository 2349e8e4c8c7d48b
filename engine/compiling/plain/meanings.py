"""What an expression stands for while it is translated, if that is more than a `Value`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from bandits.engine.compiling.plain.code import Value
from bandits.engine.compiling.source import Definition

# A `Value`, one of the classes below, or a tuple of meanings for a tuple that is not yet built.
Meaning: TypeAlias = Any
Body: TypeAlias = Callable[[Meaning], None]  # It writes a loop's body, given the loop's item.


@dataclass(frozen=True)
class Known:
    """A constant, a module, a class or a function."""

    thing: Any


@dataclass(frozen=True)
class Closure:
    """A lambda or an inner function."""

    node: Definition
    signature: inspect.Signature
    frame: Any


@dataclass(frozen=True)
class Method:
    owner: Value
    name: str
    after: type | None = None  # The class whose `super()` was asked.


@dataclass(frozen=True)
class Counted:
    """What a loop can go through by position: a range, or a `zip` of lists."""

    length: Callable[[], str]  # It writes the code for a float64, which a loop asks for anew.
    item: Callable[[str], Meaning]  # Given the position, as a float64.
    is_range: bool = False


@dataclass(frozen=True)
class Lazy:
    """A generator expression. It writes its own loops, around the body that it is given."""

    each: Callable[[Body], None]


@dataclass(frozen=True)
class Local:
    address: str
