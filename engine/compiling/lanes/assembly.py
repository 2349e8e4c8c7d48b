"""Writes LLVM's assembly language: arithmetic on uniform and varying numbers, and jumps.

The lanes fill several of the processor's vectors, called *parts*. A line with a `#` in it is
written once for each part, so that the processor overlaps the parts' latencies.
"""

import ast
import struct
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from bandits.engine.compiling.lanes import UnsupportedError

PART = "#"
WIDE = 8  # Lanes in a vector of AVX-512, which has registers for masks.
KINDS = (bool, int, float)  # Each converts to the later ones.
_SCALARS = {bool: "i1", int: "i64", float: "double"}
_ARITHMETIC: dict[type, str] = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul"}
_BITWISE = {
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
    ast.LShift: "shl",
    ast.RShift: "ashr",
}
_COMPARISONS = {
    ast.Lt: ("icmp slt", "fcmp olt"),
    ast.LtE: ("icmp sle", "fcmp ole"),
    ast.Gt: ("icmp sgt", "fcmp ogt"),
    ast.GtE: ("icmp sge", "fcmp oge"),
    ast.Eq: ("icmp eq", "fcmp oeq"),
    ast.NotEq: ("icmp ne", "fcmp une"),
}


@dataclass(frozen=True, slots=True, eq=False)
class Number:
    """Without mask registers, a varying bool has all 64 bits set or clear in each lane."""

    text: str  # A register or a literal.
    kind: type
    varying: bool = False
    rare: bool = False  # A condition that is seldom true.


Operand: TypeAlias = Number | float  # In a register, or known as the code is written.
Size: TypeAlias = Number | int


def number(value: object) -> Number:
    if isinstance(value, Number):
        return value
    if isinstance(value, bool | np.bool_):
        return Number("true" if value else "false", bool)
    if isinstance(value, int | np.integer):
        return Number(str(value), int)
    if isinstance(value, float):
        return Number("0x" + struct.pack(">d", value).hex(), float)
    raise UnsupportedError(f"{type(value).__name__} where a number is needed")


def widest(*kinds: type) -> type:
    return max(kinds, key=KINDS.index)


class Assembly:
    def __init__(self, lanes: int, width: int, checked: bool) -> None:
        self.lanes, self.width, self.checked = lanes, min(lanes, width), checked
        self.parts, self.is_wide = lanes // self.width, self.width == WIDE
        self.declarations: dict[str, str] = {}
        self._stack: list[str] = []
        self._lines: list[str] = []
        self._names = count()
        self.temporary_bytes = 0  # Of the arrays that it makes on the stack.
        self.refusal = ""  # It counts only once the types are settled: see `Flow`.
        # Addresses worth reusing. Those made after a jump do not exist where it lands.
        self.remembered: dict[Hashable, Any] = {}
        self._remembered_at: dict[str, int] = {}

    def definition(self, signature: str) -> str:
        return "\n".join([f"define {signature} nounwind {{", *self._stack, *self._lines, "}"])

    def do(self, instruction: str) -> None:
        self._lines += self.in_each_part(instruction) if PART in instruction else [instruction]

    def in_each_part(self, text: str) -> list[str]:
        return [text.replace(PART, str(part)) for part in range(self.parts)]

    def let(self, instruction: str) -> str:
        register = f"%r{next(self._names)}" + (f".{PART}" if PART in instruction else "")
        self.do(f"{register} = {instruction}")
        return register

    def on_stack(self, kind: str) -> str:
        register = f"%s{next(self._names)}"
        self._stack.append(f"{register} = alloca {kind}, align 64")
        return register

    @cached_property
    def spare(self) -> str:
        """Room for one element of every lane, which nothing depends on."""
        address = self.on_stack(f"[{self.lanes} x i64]")
        self._stack.append(f"store [{self.lanes} x i64] zeroinitializer, ptr {address}")
        return address

    def keep_in_memory(self, address: str) -> None:
        """What would not fit in registers is better left in one place than shuffled among them."""
        self.do(f'call void asm sideeffect "", "r"(ptr {address})')

    def call(self, returns: str, name: str, *arguments: str) -> str:
        kinds = ", ".join(each[: each.find(">") + 1] or each.split()[0] for each in arguments)
        self.declarations[name] = f"declare {returns} @{name}({kinds})"
        return self.let(f"call {returns} @{name}({', '.join(arguments)})")

    def new_label(self) -> str:
        return f"b{next(self._names)}"

    def begin(self, label: str) -> None:
        self.do(f"br label %{label}\n{label}:")
        while len(self.remembered) > self._remembered_at.get(label, len(self.remembered)):
            self.remembered.popitem()

    def jump(self, label: str) -> None:
        self._remembered_at.setdefault(label, len(self.remembered))
        self.do(f"br label %{label}\n{self.new_label()}:")

    def jump_unless(self, condition: Number, label: str) -> None:
        """A varying condition fails only if it fails in every lane."""
        onward, holds = self.new_label(), self.any(condition)
        self._remembered_at.setdefault(label, len(self.remembered))
        odds = ', !prof !{!"branch_weights", i32 1, i32 200}' if condition.rare else ""
        self.do(f"br i1 {holds.text}, label %{onward}, label %{label}{odds}\n{onward}:")

    @contextmanager
    def only_if(self, condition: Number) -> Iterator[None]:
        after = self.new_label()
        self.jump_unless(condition, after)
        yield
        self.begin(after)

    def type_of(self, kind: type, varying: bool) -> str:
        scalar = _SCALARS[int if varying and kind is bool and not self.is_wide else kind]
        return f"<{self.width} x {scalar}>" if varying else scalar

    def typed(self, value: Number) -> str:
        return f"{self.type_of(value.kind, value.varying)} {value.text}"

    def cast(self, how: str, value: Number, kind: type) -> Number:
        target = self.type_of(kind, value.varying)
        return Number(self.let(f"{how} {self.typed(value)} to {target}"), kind, value.varying)

    def convert(self, value: Operand, kind: type, varying: bool = False) -> Number:
        if not isinstance(value, Number):
            number(value)
            value = number(kind(value))
        if value.kind is not kind:
            value = self._as_kind(value, kind)
        return self._broadcast(value) if varying and not value.varying else value

    def _as_kind(self, value: Number, kind: type) -> Number:
        if kind is bool:
            return self.compare(ast.NotEq, value, 0)
        if value.kind is bool:
            return self.select(value, kind(1), kind(0))
        if kind is float:
            return self.cast("sitofp", value, float)
        # A masked lane may hold NaN, which LLVM would otherwise treat as undefined behaviour.
        whole = self.cast("fptosi", value, int)
        return Number(self.let(f"freeze {self.typed(whole)}"), int, value.varying)

    def _broadcast(self, value: Number) -> Number:
        kind, vector = value.kind, self.type_of(value.kind, True)
        if kind is bool and not self.is_wide:
            value = self.cast("sext", value, int)
        if not value.text.startswith("%"):
            return Number(f"splat ({self.typed(value)})", kind, True)
        first = self.let(f"insertelement {vector} poison, {self.typed(value)}, i32 0")
        order = f"<{self.width} x i32> zeroinitializer"
        every = self.let(f"shufflevector {vector} {first}, {vector} poison, {order}")
        return Number(every, kind, True)

    def alike(
        self, values: Sequence[Operand], least: type = bool, varying: bool = False
    ) -> list[Number]:
        """The values, converted to one type."""
        kind = widest(least, *(number(each).kind for each in values))
        varying = varying or any(number(each).varying for each in values)
        return [self.convert(each, kind, varying) for each in values]

    def apply(self, instruction: str, a: Operand, b: Operand, least: type = bool) -> Number:
        a, b = self.alike((a, b), least)
        return Number(self.let(f"{instruction} {self.typed(a)}, {b.text}"), a.kind, a.varying)

    def intrinsic(self, name: str, *values: Operand) -> Number:
        first, *_ = floats = self.alike(values, float)
        suffix = f"v{self.width}f64" if first.varying else "f64"
        kind = self.type_of(float, first.varying)
        result = self.call(kind, f"llvm.{name}.{suffix}", *map(self.typed, floats))
        return Number(result, float, first.varying)

    def arithmetic(self, operator: type, a: Operand, b: Operand) -> Number:
        is_float = float in (number(a).kind, number(b).kind)
        if operator is ast.Div:
            return self.apply("fdiv", a, b, float)
        if name := _ARITHMETIC.get(operator):
            return self.apply(f"f{name}" if is_float else name, a, b, int)
        if operator in _BITWISE and not is_float:
            is_shift = operator in (ast.LShift, ast.RShift)
            return self.apply(_BITWISE[operator], a, b, int if is_shift else bool)
        if operator in (ast.FloorDiv, ast.Mod) and not is_float:
            return self._divided(a, b)[operator is ast.Mod]
        raise UnsupportedError(operator.__name__)

    def _divided(self, a: Operand, b: Operand) -> tuple[Number, Number]:
        """Python's divmod, which rounds down. As in NumPy, a divisor of 0 gives 0 and 0."""
        if isinstance(b, int) and b > 0 and b.bit_count() == 1:
            return self.apply("ashr", a, b.bit_length() - 1, int), self.apply("and", a, b - 1, int)
        traps = self.apply("or", self.compare(ast.Eq, b, 0), self.compare(ast.Eq, b, -1))
        a, b = self.select(traps, self.apply("mul", a, b, int), a), self.select(traps, 1, b)
        quotient, rest = self.apply("sdiv", a, b, int), self.apply("srem", a, b, int)
        signs_differ = self.compare(ast.Lt, self.apply("xor", rest, b), 0)
        low = self.apply("and", signs_differ, self.convert(rest, bool))
        return self.apply("sub", quotient, low), self.apply("add", rest, self.select(low, b, 0))

    def negative(self, value: Number) -> Number:
        if value.kind is float:
            return Number(self.let(f"fneg {self.typed(value)}"), float, value.varying)
        return self.apply("sub", 0, value, int)

    def negation(self, value: Operand) -> Number:
        return self.apply("xor", self.convert(value, bool), True)

    def compare(self, operator: type, a: Operand, b: Operand) -> Number:
        if operator not in _COMPARISONS:
            raise UnsupportedError(operator.__name__)
        a, b = self.alike((a, b), int)
        flags = self.let(f"{_COMPARISONS[operator][a.kind is float]} {self.typed(a)}, {b.text}")
        if a.varying and not self.is_wide:
            flags = self.let(f"sext <{self.width} x i1> {flags} to <{self.width} x i64>")
        return Number(flags, bool, a.varying)

    def flags(self, condition: Number) -> str:
        """The condition with one bit a lane."""
        if self.is_wide or not condition.varying:
            return self.typed(condition)
        signs = self.let(f"icmp slt {self.typed(condition)}, zeroinitializer")
        return f"<{self.width} x i1> {signs}"

    def select(self, condition: Number, yes: Operand, no: Operand) -> Number:
        zero = no is False or (not isinstance(no, Number) and no == 0 and str(no) != "-0.0")
        yes, no = self.alike((yes, no), varying=condition.varying)
        if zero and condition.varying and not self.is_wide:  # An `and` is cheaper than a blend.
            bits = self.apply("and", self.cast("bitcast", yes, bool), condition)
            return self.cast("bitcast", bits, yes.kind)
        chosen = self.let(f"select {self.flags(condition)}, {self.typed(yes)}, {self.typed(no)}")
        return Number(chosen, yes.kind, yes.varying)

    def any(self, condition: Number) -> Number:
        if not condition.varying:
            return condition
        each = (Number(text, bool, True) for text in self.in_each_part(condition.text))
        bits = self.bits(reduce(partial(self.apply, "or"), each))
        return Number(self.let(f"icmp ne i{self.width} {bits}, 0"), bool)

    def bits(self, condition: Number) -> str:
        """A varying condition as one whole number for each part."""
        return self.let(f"bitcast {self.flags(condition)} to i{self.width}")
