"""Variables and arrays in the compiled code.

An array that differs between runs is stored as [element, lane], so one element of all the runs is
one vector. Indices are not checked here, but in `indexing.py`.
"""

import ast
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import prod
from typing import Any, NamedTuple

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import PART, Assembly, Number, Operand, Size, number
from bandits.engine.compiling.lanes.choosing import chosen, gathered, scatter, vector_of

_FEWEST_TO_KEEP_IN_MEMORY = 4
_MOST_TO_BLEND = {False: 4, True: 16}  # By whether the vectors are wide.
Mask = Number | None  # None is every lane.
Facts = dict[Hashable, Any]  # What writing the code has shown of its variables, loops and arrays.


class Variable:
    def __init__(self, code: Assembly, kind: type, varying: bool) -> None:
        self.code, self.kind, self.varying = code, kind, varying
        self._type = code.type_of(kind, varying)
        self.address = code.on_stack(f"[{code.parts if varying else 1} x {self._type}]")

    def _place(self) -> str:
        if not self.varying:
            return self.address
        return self.code.let(f"getelementptr {self._type}, ptr {self.address}, i64 {PART}")

    def read(self) -> Number:
        value = self.code.let(f"load {self._type}, ptr {self._place()}, align 1")
        return Number(value, self.kind, self.varying)

    def write(self, value: Operand, mask: Mask = None, how: str = "store") -> None:
        value = self.code.convert(value, self.kind, self.varying)
        if mask:
            value = self.code.select(mask, value, self.read())
        self.code.do(f"{how} {self.code.typed(value)}, ptr {self._place()}, align 1")

    def lane(self, index: str | int) -> str:
        """The address of one lane's number."""
        offset = index if self.varying else 0
        return self.code.let(f"getelementptr i64, ptr {self.address}, i64 {offset}")


def spilled(code: Assembly, value: Operand) -> Variable:
    variable = Variable(code, number(value).kind, number(value).varying)
    variable.write(value)
    return variable


class Choice(NamedTuple):
    """An index that differs between lanes."""

    at: Number
    options: int  # How many values it can have, or 0 if that is not known.
    stride: Any  # Elements from one option to the next.


@dataclass(frozen=True, eq=False)
class Array:
    """An array or a part of one, down to a single element, whose shape is empty."""

    code: Assembly
    address: str
    kind: type
    shape: tuple[Any, ...]  # Each a `Size`. All are constants for a `LocalArray`.
    varying: bool
    choice: Choice | None = None  # If there is one, the address is that of its first option.
    exists: Number | None = None  # Where this is false, spare memory stands in for the element.
    room: int = 0  # A slice is no longer than this, if that is known.
    frozen: bool = False

    @property
    def longest(self) -> int:
        return self.shape[0] if isinstance(self.shape[0], int) else self.room

    def part(self, index: Size) -> "Array":
        index, rest = self.code.convert(index, int), self.shape[1:]
        stride = reduce(self._times, (1, *rest))
        if not index.varying:
            return replace(self.moved_by(self._times(index, stride)), shape=rest)
        choice = Choice(index, self.shape[0] if isinstance(self.shape[0], int) else 0, stride)
        if self.choice:
            choice = self._joined(self.choice, choice)
        return replace(self, shape=rest, choice=choice)

    def _joined(self, outer: Choice, inner: Choice) -> Choice:
        offsets = (self._times(each.at, each.stride) for each in (outer, inner))
        reach = 0
        if all(each.options and isinstance(each.stride, int) for each in (outer, inner)):
            reach = 1 + sum((each.options - 1) * each.stride for each in (outer, inner))
        return Choice(self.code.arithmetic(ast.Add, *offsets), reach, 1)

    def _times(self, a: Size, b: Size) -> Size:
        if isinstance(a, int) and isinstance(b, int):
            return a * b
        return a if b == 1 else self.code.arithmetic(ast.Mult, a, b)

    def sliced(self, start: Size, stop: Size) -> "Array":
        if number(start).varying:
            raise UnsupportedError("a slice whose start differs between runs")
        code, rest = self.code, self.shape[1:]
        if isinstance(start, int) and isinstance(stop, int):
            length: Size = max(0, stop - start)
        else:
            is_filled = code.compare(ast.Lt, start, stop)
            length = code.select(is_filled, code.apply("sub", stop, start), 0)
        moved = self.moved_by(reduce(self._times, rest, start))
        return replace(moved, shape=(length, *rest), room=self.longest)

    def moved_by(self, elements: Size) -> "Array":
        element = f"[{self.code.lanes if self.varying else 1} x i64]"
        moved = f"getelementptr {element}, ptr {self.address}, {self.code.typed(number(elements))}"
        return replace(self, address=self.code.let(moved))

    def read(self, mask: Mask) -> Number:
        if self.kind is bool:  # Flags are held as whole numbers.
            return self.code.convert(replace(self, kind=int).read(mask), bool)
        return self._load(mask)

    def _load(self, mask: Mask) -> Number:
        code = self.code
        if not self.choice:
            load = f"load {code.type_of(self.kind, self.varying)}, ptr {self._place()}, align 8"
            return Number(code.let(load), self.kind, self.varying)
        if options := self._options(self.choice):
            return chosen(code, self.choice.at, [each.read(None) for each in options])
        return gathered(code, self.kind, self._addresses(self.choice, mask))

    def write(self, value: Operand, mask: Mask) -> None:
        self.change(lambda old: value, mask, ignores_old=True)

    def change(
        self, new: Callable[[Operand], Operand], mask: Mask, ignores_old: bool = False
    ) -> None:
        """Set the element to new(old)."""
        code = self.code
        if self.frozen:
            raise UnsupportedError("a write to a read-only array")
        if self.kind is bool:
            flag = partial(code.convert, kind=bool)
            replace(self, kind=int).change(lambda old: flag(new(flag(old))), mask, ignores_old)
            return
        if self.choice and (options := self._options(self.choice)):
            for i, option in enumerate(options):
                here = code.compare(ast.Eq, self.choice.at, i)
                option.change(new, code.apply("and", mask, here) if mask else here)
            return
        keeps_old = mask and not isinstance(self, ArrayInPlace)
        old = 0 if ignores_old and not keeps_old else self.read(mask)
        value = code.convert(new(old), self.kind)
        self._store(code.select(mask, value, old) if mask and keeps_old else value, mask)

    def _store(self, value: Number, mask: Mask) -> None:
        code = self.code
        if code.lanes > 1 and not self.varying:
            raise UnsupportedError("a write to an array that runs share")
        value = code.convert(value, self.kind, self.varying)
        if self.choice:
            scatter(code, value, self._addresses(self.choice, mask))
        else:
            code.do(f"store {code.typed(value)}, ptr {self._place()}, align 8")

    def _options(self, choice: Choice) -> list["Array"]:
        """Where lanes choose among few elements, blending them all is quicker than a gather."""
        options, stride = choice.options, choice.stride
        if not (options <= _MOST_TO_BLEND[self.code.is_wide] and isinstance(stride, int)):
            return []
        return [replace(self, choice=None).moved_by(i * stride) for i in range(options)]

    def _place(self) -> str:
        code, address = self.code, self.address
        if self.exists:
            address = code.let(f"select i1 {self.exists.text}, ptr {address}, ptr {code.spare}")
        if not self.varying:
            return address
        return code.let(f"getelementptr {code.type_of(self.kind, True)}, ptr {address}, i64 {PART}")

    def _addresses(self, choice: Choice, mask: Mask) -> Iterator[str]:
        """Each lane's element. A masked lane's index may be anything, so it gets the first."""
        code, stride = self.code, self._times(choice.stride, self.code.lanes if self.varying else 1)
        key = choice.at.text, mask, stride
        if key not in code.remembered:
            index = code.select(mask, choice.at, 0) if mask else choice.at
            # Through memory, as loads are quicker than moves from vector to scalar registers.
            code.remembered[key] = Variable(code, int, True)
            code.remembered[key].write(self._times(index, stride), how="store volatile")
        offsets, start = code.remembered[key]._place(), self._place()
        for lane in range(code.width):
            offset = code.let(f"getelementptr i64, ptr {offsets}, i64 {lane}")
            offset = code.let(f"load volatile i64, ptr {offset}")
            first = code.let(f"getelementptr i64, ptr {start}, i64 {offset}")
            yield code.let(f"getelementptr i64, ptr {first}, i64 {lane if self.varying else 0}")


@dataclass(frozen=True, eq=False, kw_only=True)
class ArrayInPlace(Array):
    """It stays where NumPy has it, and each lane has its address. So it may be of any size, hold
    bytes, or overlap another. Each access takes one lane at a time.
    """

    start: Number  # The address, as a whole number.
    size: int  # Of an element, in bytes.
    is_large: bool = False
    is_scattered: bool = False  # Whether each lane has chosen its own element.

    def part(self, index: Size) -> Array:
        rest, scattered = self.shape[1:], self.is_scattered or number(index).varying
        moved = self.moved_by(reduce(self._times, (*rest, self.code.convert(index, int))))
        return replace(moved, shape=rest, is_scattered=scattered)

    def moved_by(self, elements: Size) -> "ArrayInPlace":
        offset = self._times(elements, self.size)
        return replace(self, start=self.code.apply("add", self.start, offset))

    def _load(self, mask: Mask) -> Number:
        code, loads = self.code, []
        for address in self._in_each_lane(mask):
            if self.size == 1:
                loads.append(code.let(f"zext i8 {code.let(f'load i8, ptr {address}')} to i64"))
            else:
                loads.append(code.let(f"load {code.type_of(self.kind, False)}, ptr {address}"))
        numbers = [Number(each, self.kind) for each in loads]
        return vector_of(code, self.kind, numbers) if self.start.varying else numbers[0]

    def _store(self, value: Number, mask: Mask) -> None:
        code = self.code
        if code.lanes > 1 and not self.varying:
            raise UnsupportedError("a write to an array that runs share")
        value, kind = code.convert(value, self.kind, self.varying), code.type_of(self.kind, False)
        for lane, address in enumerate(self._in_each_lane(mask)):
            one = value.text
            if self.varying:
                one = code.let(f"extractelement {code.typed(value)}, i32 {lane}")
            stored = (
                f"i8 {code.let(f'trunc i64 {one} to i8')}" if self.size == 1 else f"{kind} {one}"
            )
            code.do(f"store {stored}, ptr {address}")

    def _in_each_lane(self, mask: Mask) -> list[str]:
        """The element's addresses. A masked lane's may be anything, so it gets spare memory."""
        code, start = self.code, self.start
        if self.is_large and not self.is_scattered:
            code.refusal = "a large array that is swept, which is quicker in one run at a time"
        for wanted in filter(None, (self.exists, mask if start.varying else None)):
            spare = Number(code.let(f"ptrtoint ptr {code.spare} to i64"), int)
            start = code.select(wanted, start, spare)
        if not start.varying:
            return [code.let(f"inttoptr i64 {start.text} to ptr")]
        addresses = Variable(code, int, True)
        addresses.write(start, how="store volatile")
        first = addresses._place()
        slots = (code.let(f"getelementptr i64, ptr {first}, i64 {i}") for i in range(code.width))
        return [code.let(f"load volatile ptr, ptr {slot}") for slot in slots]


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalArray(Array):
    """A small array, copied to the stack so that LLVM can keep it in registers.

    If the runs' copies start alike, it is held as uniform until a write shows that it is not.
    """

    original: Array
    vary: Callable[[], object]  # Notes that it varies after all.

    def _store(self, value: Number, mask: Mask) -> None:
        if self.varying:
            super()._store(value, mask)
        elif value.varying or self.choice:
            self.vary()
        else:
            self.code.do(f"store {self.code.typed(value)}, ptr {self._place()}")

    def close(self) -> None:
        for ours, theirs in zip(_elements(self), _elements(self.original), strict=True):
            theirs.write(ours.read(None), None)


def local_copy(array: Array, facts: Facts, key: int, starts_alike: bool) -> LocalArray:
    code, varying = array.code, key in facts or not starts_alike
    vectors = prod(array.shape) * (code.parts if varying else 1)
    address = code.on_stack(f"[{vectors} x {code.type_of(array.kind, varying)}]")
    if varying and prod(array.shape) >= _FEWEST_TO_KEEP_IN_MEMORY:
        code.keep_in_memory(address)
    vary = partial(facts.setdefault, key, True)
    local = LocalArray(code, address, array.kind, array.shape, varying, original=array, vary=vary)
    for ours, theirs in zip(_elements(local), _elements(array), strict=True):
        ours.write((theirs if varying else replace(theirs, varying=False)).read(None), None)
    return local


def _elements(array: Array) -> Iterator[Array]:
    return (replace(array.moved_by(i), shape=()) for i in range(prod(array.shape)))
