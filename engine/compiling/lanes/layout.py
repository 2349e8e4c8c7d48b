"""Flattens a loop's arguments into a list of leaves, and rebuilds them inside the compiled code."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Number
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array, ArrayInPlace, LocalArray, local_copy
from bandits.engine.compiling.lanes.random_draws import Generator

Value = TypeVar("Value")

# Where NumPy's C interface keeps an array's data and its shape, in words from the object's start.
_DATA = object.__basicsize__ // 8
_SHAPE = _DATA + 2


LOCAL, IN_PLACE, LARGE = "on the stack", "in place", "large, and in place"


class Leaf(NamedTuple):
    """The type of a number, an array or a generator."""

    kind: type
    dimensions: int | None = None  # Of an array.
    varying: bool = False
    frozen: bool = False  # A read-only array.
    # For long work, and users' code: an array's shape, or a small whole number's value.
    known: Any = None
    storage: str = ""  # For runs side by side: LOCAL, IN_PLACE, LARGE, or else interleaved.
    starts_alike: bool = False  # Each run has its own copy of the array, and all are now equal.


_NUMBERS = {bool: bool, np.bool_: bool, int: int, np.int64: int, float: float, np.float64: float}
_ELEMENTS = {  # Their kind, and the most dimensions.
    np.dtype(np.int64): (int, 5),
    np.dtype(np.float64): (float, 5),
    np.dtype(np.bool_): (bool, 5),
    np.dtype(np.uint8): (bytes, 1),
}
_FORM = attrgetter("dtype", "shape", "flags.c_contiguous", "flags.writeable")
_BITS = attrgetter("bit_generator.__class__")


Node: TypeAlias = tuple[type, int] | int  # A tuple's class and length, or a leaf's position.


class Flat(NamedTuple):
    outline: tuple[Node, ...]
    leaves: tuple[Leaf, ...]
    columns: list[tuple[Any, ...]]  # For each leaf: every run's value, or the one that they share.


def flattened(runs: Sequence[tuple[object, ...]], copied: bool = True) -> Flat:
    """Walks all the runs' arguments at once, and refuses runs that are not built alike.

    If arrays are to be copied, one that is met twice must be one leaf.
    """
    outline, leaves, columns = list[Node](), list[Leaf](), list[Any]()
    positions, met = dict[tuple[int, ...], int](), set[int]()
    waiting: list[Any] = [tuple(runs)]
    while waiting:
        column = waiting.pop()
        first, identities = column[0], tuple(map(id, column))
        if identities.count(id(first)) == len(column):
            column, identities = (first,), (id(first),)
        if isinstance(first, tuple):
            outline.append((_common(map(type, column)), _common(map(len, column))))
            waiting += [*zip(*column, strict=True)][::-1]
            continue
        if copied and type(first) not in _NUMBERS:
            if identities in positions:
                outline.append(positions[identities])
                continue
            if not met.isdisjoint(identities):
                raise UnsupportedError("runs that are not built alike")
            met.update(identities)
            positions[identities] = len(leaves)
        outline.append(len(leaves))
        leaves.append(_leaf_of(column))
        columns.append(column)
    return Flat(tuple(outline), tuple(leaves), columns)


def _common(values: Iterable[Value]) -> Value:
    first, *others = set(values)
    if others:
        raise UnsupportedError("runs that are not built alike")
    return first


def _leaf_of(column: tuple[Any, ...]) -> Leaf:
    first, varying = column[0], len(column) > 1
    kind = _common(_NUMBERS.get(each, each) for each in set(map(type, column)))
    if kind is np.ndarray:
        dtype, shape, is_packed, is_writeable = _common(map(_FORM, column))
        if is_packed and dtype in _ELEMENTS and 1 <= len(shape) <= _ELEMENTS[dtype][1]:
            return Leaf(_ELEMENTS[dtype][0], len(shape), varying, not is_writeable)
    elif kind in (bool, float) or (kind is int and max(map(abs, column)) < 2**63):
        return Leaf(kind, None, column.count(first) < len(column))
    elif kind is np.random.Generator and _common(map(_BITS, column)) is np.random.SFC64:
        return Leaf(Generator, None, varying)
    raise UnsupportedError(f"an argument of type {type(first).__name__}")


class Layout(NamedTuple):
    """All that decides the machine code, apart from the loop itself."""

    outline: tuple[Node, ...]
    leaves: tuple[Leaf, ...]
    lanes: int
    width: int  # Of the processor's vectors.
    thorough: bool  # Slower to compile, and quicker to run.
    checked: bool  # Whether every index is compared with its array's length.
    users_name: str | None = None  # Of a user's class or function, if the game has one.


def rebuilt(layout: Layout, flow: Flow) -> tuple[Any, list[Generator | LocalArray]]:
    """The arguments as the translator sees them, and those that must be closed at the end.

    After one word for an error, each leaf has one: a number, or the address of a NumPy array.
    """
    code = flow.code

    def load(kind: str, start: str, position: int) -> str:
        address = code.let(f"getelementptr i64, ptr {start}, i64 {position}")
        return code.let(f"load {kind}, ptr {address}")

    def array_at(position: int, leaf: Leaf, kind: type) -> Array:
        header = load("ptr", "%words", position)
        sizes = load("ptr", header, _SHAPE)
        shape = tuple(Number(load("i64", sizes, axis), int) for axis in range(leaf.dimensions or 1))
        data, shape = load("ptr", header, _DATA), leaf.known or shape
        frozen = leaf.frozen and bool(layout.users_name)
        return Array(code, data, kind, shape, leaf.varying, frozen=frozen)

    def in_place(position: int, leaf: Leaf, kind: type) -> Array:
        """For several runs, the word leads to the shape and then the address, in each lane."""
        array = array_at(position, leaf, int)
        shape, start = array.shape, Number(code.let(f"ptrtoint ptr {array.address} to i64"), int)
        if leaf.varying:
            cells = [array.moved_by(i) for i in range(len(shape) + 1)]
            shape = leaf.known or tuple(replace(c, varying=False).read(None) for c in cells[:-1])
            start = cells[-1].read(None)
        size, is_large = 1 if leaf.kind in (bool, bytes) else 8, leaf.storage == LARGE
        fields = {**vars(array), "kind": bool if leaf.kind is bool else kind, "shape": shape}
        return ArrayInPlace(**fields, start=start, size=size, is_large=is_large)

    def value_of(position: int, leaf: Leaf) -> object:
        stored = float if leaf.kind is float else int
        if leaf.dimensions and (leaf.kind in (bool, bytes) or leaf.storage in (IN_PLACE, LARGE)):
            return in_place(position, leaf, stored)
        if leaf.dimensions:
            array = array_at(position, leaf, stored)
            is_local = leaf.storage == LOCAL and not array.frozen
            return local_copy(array, flow.facts, position, leaf.starts_alike) if is_local else array
        if leaf.known is not None:
            return leaf.known
        if leaf.varying:
            value = array_at(position, leaf, stored).part(0).read(None)
        else:
            value = Number(load(code.type_of(stored, False), "%words", position), stored)
        return Generator(flow, value) if leaf.kind is Generator else code.convert(value, leaf.kind)

    def tree(nodes: Iterator[Node]) -> object:
        node = next(nodes)
        if isinstance(node, int):
            return values[node]
        return tuple.__new__(node[0], [tree(nodes) for _ in range(node[1])])

    values = [value_of(position, leaf) for position, leaf in enumerate(layout.leaves, 1)]
    return tree(iter(layout.outline)), [v for v in values if isinstance(v, Generator | LocalArray)]
