"""Flattens a loop's arguments into a list of leaves, and rebuilds them inside the compiled code."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Number
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array, ByteArray, LocalArray, local_copy
from bandits.engine.compiling.lanes.random_draws import Generator

Value = TypeVar("Value")

# Where NumPy's C interface keeps an array's data and its shape, in words from the object's start.
_DATA = object.__basicsize__ // 8
_SHAPE = _DATA + 2


class Leaf(NamedTuple):
    """The type of a number, an array or a generator."""

    kind: type
    dimensions: int | None = None  # Of an array.
    varying: bool = False
    # For long work only: a small array's shape, or a small whole number's value.
    known: Any = None
    starts_alike: bool = False  # Each run has its own copy of the array, and all are now equal.


_NUMBERS = {bool: bool, np.bool_: bool, int: int, np.int64: int, float: float, np.float64: float}
_ELEMENTS = {  # Their kind, and the most dimensions.
    np.dtype(np.int64): (int, 5),
    np.dtype(np.float64): (float, 5),
    np.dtype(np.bool_): (bytes, 1),
    np.dtype(np.uint8): (bytes, 1),
}
_FORM = attrgetter("dtype", "shape", "flags.c_contiguous")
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
        dtype, shape, is_packed = _common(map(_FORM, column))
        if is_packed and dtype in _ELEMENTS and 1 <= len(shape) <= _ELEMENTS[dtype][1]:
            return Leaf(_ELEMENTS[dtype][0], len(shape), varying)
    elif kind in (bool, int, float):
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
        held_in = ByteArray if leaf.kind is bytes else Array
        return held_in(code, load("ptr", header, _DATA), kind, leaf.known or shape, leaf.varying)

    def value_of(position: int, leaf: Leaf) -> object:
        stored = float if leaf.kind is float else int
        if leaf.dimensions:
            array = array_at(position, leaf, stored)
            is_local = leaf.known and leaf.varying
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
