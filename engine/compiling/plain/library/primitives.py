"""What the library is written with."""

from typing import Any, NamedTuple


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
like, roots = map(Primitive, ("like", "roots"))
recall, keep = map(Primitive, ("recall", "keep"))  # A float in a word of the context.
# c(name, letters, *arguments) calls C. The letters are the types of the result and the arguments.
c = Primitive("c")
