"""Translates a user's function, which may do much that ours never do.

The rule is to give what Numba would, or else to refuse, so that Numba takes the class.
"""

import ast
import builtins
import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiling.lanes import UnsupportedError, as_loops
from bandits.engine.compiling.lanes.arrays import mapped
from bandits.engine.compiling.lanes.assembly import Number, number
from bandits.engine.compiling.lanes.failing import fail
from bandits.engine.compiling.lanes.indexing import subscripted
from bandits.engine.compiling.lanes.memory import Array
from bandits.engine.compiling.lanes.random_draws import Generator
from bandits.engine.compiling.lanes.syntax import is_cheap, returns_alike
from bandits.engine.compiling.lanes.translator import Frame, Meaning
from bandits.engine.compiling.lanes.users_library import ARRAY_METHODS, DRAWS, FUNCTIONS, Handler

_NUMBER = Number | int | float


class _Method(NamedTuple):
    """Of an array or a generator."""

    handler: Handler
    owner: Array | Generator


class _Flagged(NamedTuple):
    """The target of `a[flags] = …`."""

    array: Array
    flags: Array


def _kind(value: Meaning) -> type:
    return getattr(value, "kind", type(value))


class UsersFrame(Frame):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.is_users = self.function.__module__ != as_loops.__name__
        self.node: ast.AST | None = None  # The one being visited.
        # A variable holds only numbers. Any other value of one lasts to the end of its block.
        self.others: list[dict[str, Meaning]] = [{}]
        self.holds_numbers: dict[str, bool] = {}
        self.forms: dict[Hashable, object] = {}
        for attribute in ("__code__", "__defaults__", "__kwdefaults__"):
            self.assume(partial(getattr, self.function, attribute))
        if not returns_alike(self.syntax.body):
            raise UnsupportedError("a function that returns a value on only some paths")
        for name, home in self.syntax.homes.items():
            if home == id(self.syntax.body):  # As in Numba, it is 0 until it is assigned.
                super().bind(name, False)

    def assume(self, look_up: Callable[[], object]) -> Meaning:
        value = look_up()
        if self.is_users:
            self.flow.assumed.append((look_up, value))
        return value

    def visit(self, node: ast.AST) -> Meaning:
        outer, self.node = (self.node, self.flow.line), node
        if self.is_users and hasattr(node, "lineno"):
            self.flow.line = self.function.__code__.co_filename, node.lineno
        value = super().visit(node)
        self.node, self.flow.line = outer
        if type(value) in (np.bool_, np.int64, np.float64):
            return value.item()
        if isinstance(value, np.generic) or (
            isinstance(value, int) and not -(2**63) <= value < 2**63
        ):
            raise UnsupportedError(f"the number {value!r}")
        return value

    @contextmanager
    def new_block(self) -> Iterator[None]:
        self.others.append({})
        yield
        self.others.pop()

    def block(self, statements: list[ast.stmt]) -> None:
        with self.new_block():
            super().block(statements)

    def holds(self, name: str, numbers: bool) -> None:
        if self.holds_numbers.setdefault(name, numbers) != numbers:
            raise UnsupportedError(f"{name}, which is not always a number or always an array")

    def bind(self, name: str, value: Meaning) -> None:
        if name not in self.syntax.homes:
            super().bind(name, value)
            return
        self.holds(name, isinstance(value, _NUMBER))
        if isinstance(value, _NUMBER):
            super().bind(name, value)
            is_float = self.flow.variables[self.place, name].kind is float
            if (
                is_float
                and _kind(value) is int
                and (isinstance(value, Number) or abs(value) > 2**53)
            ):
                self.code.refusal = f"{name}, which is sometimes whole and sometimes not"
        elif any(name in outer for outer in self.others[:-1]):
            raise UnsupportedError(f"{name}, which may stand for either of two arrays")
        else:
            self.others[-1][name] = value

    def visit_Name(self, node: ast.Name) -> Meaning:
        name, function = node.id, self.function
        code = function.__code__
        if name in code.co_freevars and function.__closure__:
            cell = function.__closure__[code.co_freevars.index(name)]
            return self.assume(lambda: cell.cell_contents)
        if name not in (*code.co_varnames, *code.co_cellvars):
            self.assume(lambda: function.__globals__.get(name, vars(builtins).get(name)))
        for others in self.others:
            if name in others:
                return others[name]
        if name in self.syntax.homes:
            self.holds(name, numbers=True)
        return super().visit_Name(node)

    def attribute(self, node: ast.Attribute, owner: Meaning) -> Meaning:
        name = node.attr
        if isinstance(owner, Array) and name in ("size", "ndim") and len(owner.shape) == 1:
            return owner.shape[0] if name == "size" else 1
        if isinstance(owner, Array) and name in ARRAY_METHODS:
            return _Method(ARRAY_METHODS[name], owner)
        if isinstance(owner, Generator) and self.is_users:  # `as_loops` gets the bare draws.
            return _Method(DRAWS[name], owner)
        source = owner if isinstance(owner, ModuleType) else type(owner)
        self.assume(partial(vars(source).get, name))
        return super().attribute(node, owner)

    def called(
        self, node: ast.Call, function: Meaning, values: Meaning, named: dict[str, Meaning]
    ) -> Meaning:
        key = self.place, node
        if isinstance(function, _Method):
            return function.handler(self, key, function.owner, *values, **named)
        is_written = self.is_users and isinstance(function, FunctionType | MethodType)
        if is_written and is_cheap(ast.Call(node.func, [], [])):  # It would be taken as harmless.
            raise UnsupportedError("a function with the name of a built-in one")
        if function is np.uint64:
            raise UnsupportedError("an unsigned number")
        if function is math.log and len(values) == 2:
            logs = (FUNCTIONS[math.log](self, (key, i), values[i]) for i in range(2))
            return self.operate(ast.Div, *logs)
        if not isinstance(function, MethodType) and (handler := FUNCTIONS.get(function)):
            return handler(self, key, *values, **named)
        return super().called(node, function, values, named)

    def operate(self, kind: type, left: Meaning, right: Meaning) -> Meaning:
        code, key = self.code, (self.place, self.node, "operator")
        if kind in (ast.Is, ast.IsNot) and (left is None or right is None):
            return (left is right) == (kind is ast.Is)
        if kind is ast.Eq and isinstance(left, str) and isinstance(right, str):
            return left == right
        if kind is ast.MatMult:
            return FUNCTIONS[np.dot](self, key, left, right)
        if isinstance(left, Array) or isinstance(right, Array):
            if _kind(left) is _kind(right) is bool and kind in (ast.Add, ast.Sub, ast.Mult):
                code.refusal = "arithmetic on flags, which NumPy reads as logic"
            return mapped(self.flow, key, partial(self.operate, kind), (left, right))
        if kind in (ast.LShift, ast.RShift) and not (isinstance(right, int) and 0 <= right < 64):
            right = code.arithmetic(ast.BitAnd, right, 63)  # As the processor does.
        if kind in (ast.FloorDiv, ast.Mod) and float in (_kind(left), _kind(right)):
            return self.call(self.flow, key, as_loops.divided, left, right)[kind is ast.Mod]
        if kind is ast.Pow and (isinstance(left, Number) or isinstance(right, Number)):
            if right == 0.5:
                return self.call(self.flow, key, as_loops.square_root, left)
            if right != 2 and float not in (_kind(left), _kind(right)):
                return self.call(self.flow, key, as_loops.whole_power, left, right)
        return super().operate(kind, left, right)

    def unary(self, node: ast.UnaryOp, value: Meaning) -> Meaning:
        if isinstance(value, Array) and isinstance(node.op, ast.USub):
            return mapped(self.flow, (self.place, node), self.code.negative, [value])
        if isinstance(value, Array) and isinstance(node.op, ast.Invert) and value.kind is bool:
            return mapped(self.flow, (self.place, node), self.code.negation, [value])
        return super().unary(node, value)

    def subscript(self, node: ast.Subscript, whole: Meaning, index: Meaning) -> Meaning:
        if not (isinstance(whole, Array) and isinstance(index, Array)):
            return super().subscript(node, whole, index)
        key, is_read = (self.place, node), isinstance(node.ctx, ast.Load)
        if index.kind is bool and is_read:
            return self.call(self.flow, key, as_loops.selected, whole, index)
        if index.kind is bool:
            return _Flagged(whole, index)
        if not is_read:
            raise UnsupportedError("an assignment through an array of indices")
        element = partial(self.along_one_axis, node, whole)
        return mapped(self.flow, key, lambda i: self.value_of(element(i)), [index])

    def along_one_axis(self, node: ast.Subscript, whole: Array, index: Meaning) -> Array:
        if _kind(index) is bool:
            self.code.refusal = "a flag as an index"
        return subscripted(self.flow, whole, index, IndexError("index is out of bounds"), True)

    def fill(self, key: Hashable, part: Meaning, value: Meaning) -> None:
        flow, place = self.flow, (self.place, key)
        if isinstance(part, _Flagged):
            number(value)
            value = self.code.convert(value, part.array.kind)
            value = FUNCTIONS[np.where](self, place, part.flags, value, part.array)
            part = part.array
        if not isinstance(value, Array):
            super().fill(key, part, value)
            return
        if part.shape != value.shape:
            raise UnsupportedError("arrays whose shapes may differ")
        copy = mapped(flow, (place, "copy"), lambda x: x, [value])  # The two may overlap.

        def write(i: Meaning) -> None:
            part.part(i).write(copy.part(i).read(flow.mask), flow.mask)

        flow.count(place, 0, part.shape[0], 1, write)

    def update(self, node: ast.AugAssign, part: Meaning) -> None:
        if not (isinstance(part, Array) and part.shape) or isinstance(node.target, ast.Attribute):
            super().update(node, part)
            return
        new = self.operate(type(node.op), part, self.visit(node.value))
        if new.kind is not part.kind:
            self.code.refusal = "an update that would change an array's type"
        self.fill(node, part, new)

    def iterated(self, node: ast.expr) -> tuple[list[Meaning], Callable[[Meaning], Meaning]]:
        match node:
            case ast.Call(ast.Name() as name, [inner], []) if self.visit(name) is enumerate:
                ends, item = self.iterated(inner)
                if len(ends) == 1:
                    return ends, lambda i: (i, item(i))
        ends, item = super().iterated(node)
        if len(ends) > 3 or any(_kind(each) is not int for each in ends):
            self.code.refusal = "a range whose ends are not whole"
        return ends, item

    def visit_For(self, node: ast.For) -> None:
        with self.new_block():
            super().visit_For(node)

    def visit_Assert(self, node: ast.Assert) -> None:
        if __debug__:
            with self.flow.where(self.code.negation(self.visit(node.test))):
                fail(self.flow, AssertionError, *self.members([node.msg] if node.msg else []))

    def kept(self, key: Hashable, value: Meaning, live: Number | None) -> Callable[[], Meaning]:
        """Every value that arrives at one place must be built alike."""
        form = len(value) if type(value) is tuple else (None if value is None else "a number")
        if self.forms.setdefault(key, form) != form:
            raise UnsupportedError("values of several types")
        return super().kept(key, value, live)
