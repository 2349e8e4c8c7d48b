"""What the library is written with. The library is never run as Python: it is only compiled.

In it, `assert` says when compiled code may go on. Otherwise it gives up, for the reason stated.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

REPLACED: dict[object, Callable[..., Any]] = {}
METHODS: dict[object, type] = {}  # By the kind of value, or by the class of generator.
SEPARATE: dict[str, Callable[..., Any]] = {}
ABSENT: Any = object()  # An argument that was left out.


class Fact(NamedTuple):
    """It reads as this attribute of the `Unit`."""

    name: str


WARNINGS_RAISE, HAS_ARRAYS = Fact("warnings_raise"), Fact("has_arrays")


class Primitive(NamedTuple):
    """An operation of `values.py`. It checks no kind and no index."""

    name: str

    def __call__(self, *_: Any) -> Any:
        raise TypeError(f"{self.name} exists only in compiled code")


kind, joint_kind, is_shared = map(Primitive, ("kind", "joint_kind", "is_shared"))
tagged = Primitive("tagged")  # tagged(kind, x): the number x, as one of that kind.
marked = Primitive("marked")  # marked(container, x): the same container, carrying the number x.
new, size, at, put, push, cut = map(Primitive, ("new", "size", "at", "put", "push", "cut"))
raw, put_raw = map(Primitive, ("raw", "put_raw"))  # On bare floats, as NumPy's loops need.
fadd, fsub, fmul, fdiv = map(Primitive, ("fadd", "fsub", "fmul", "fdiv"))
fsqrt, fabs, ffloor = map(Primitive, ("fsqrt", "fabs", "ffloor"))
bit_and, bit_or = map(Primitive, ("bit_and", "bit_or"))
take_members, forward, forwarded = map(Primitive, ("take_members", "forward", "forwarded"))
like, roots, spend = map(Primitive, ("like", "roots", "spend"))
recall, keep = map(Primitive, ("recall", "keep"))  # A float in a word of the context.
# c(name, letters, *arguments) calls C. The letters are the types of the result and the arguments.
c = Primitive("c")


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
