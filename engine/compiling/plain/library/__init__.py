"""Python's and NumPy's functions, written in the Python that the compiler takes.

Each gives the original's result to the last bit, and of the same type, or else gives up. They are
never run as Python. In them, `assert` says when compiled code may go on, and why not otherwise.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

REPLACED: dict[object, Callable[..., Any]] = {}
METHODS: dict[object, type] = {}  # By the kind of value, or by the class of generator.
SEPARATE: dict[str, Callable[..., Any]] = {}
ABSENT: Any = object()  # An argument that was left out.


def replaces(*originals: object) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        REPLACED.update(dict.fromkeys(originals, function))
        return function

    return register


def methods_of(owner: object) -> Callable[[type], type]:
    return lambda cls: METHODS.setdefault(owner, cls)


def separate(function: Function) -> Function:
    """It is compiled once. Any other function is written out wherever it is called."""
    SEPARATE[function.__name__] = function
    return function
