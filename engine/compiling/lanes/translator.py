"""Walks a function's syntax tree and writes its code."""

import ast
import builtins
import operator
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import FunctionType, ModuleType
from typing import Any, TypeAlias

from bandits.engine.compiling.lanes import OutsideArrayError, UnsupportedError
from bandits.engine.compiling.lanes.assembly import Number
from bandits.engine.compiling.lanes.failing import fail
from bandits.engine.compiling.lanes.flow import Flow, Scope
from bandits.engine.compiling.lanes.indexing import subscripted
from bandits.engine.compiling.lanes.library import power
from bandits.engine.compiling.lanes.memory import Array, Mask
from bandits.engine.compiling.lanes.random_draws import Generator
from bandits.engine.compiling.lanes.syntax import is_cheap, syntax_of

# Of a name or an expression: a `Number`, an `Array`, a `Generator`, a tuple, or any constant.
Meaning: TypeAlias = Any

_ON_CONSTANTS: dict[type, Callable[[Meaning, Meaning], Meaning]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.LShift: operator.lshift,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.Gt: operator.gt,
    ast.Eq: operator.eq,
    ast.LtE: operator.le,
    ast.NotEq: operator.ne,
}


class Frame:
    """One call of a function of ours."""

    def __init__(
        self,
        flow: Flow,
        place: Hashable,
        function: FunctionType,
        scope: Scope,
        call: Callable[..., Meaning],
    ) -> None:
        self.flow, self.place, self.function, self.scope = flow, place, function, scope
        self.call = call
        self.code, self.syntax = flow.code, syntax_of(function.__code__)
        self.meanings: dict[str, Meaning] = {}
        self.masks = {id(self.syntax.body): flow.mask}  # At each open block's current statement.
        self.result: Callable[[], Meaning] | None = None  # Reads the returned value.

    def block(self, statements: list[ast.stmt]) -> None:
        flow, scope, end = self.flow, self.flow.scopes[-1], self.code.new_label()
        outer, exits = flow.mask, scope.exits
        for statement in statements:
            if scope.exits > exits:
                exits = scope.exits
                self.code.jump_unless(flow.drop_exited(scope), end)
            self.masks[id(statements)] = flow.mask
            self.visit(statement)
        self.code.begin(end)
        flow.mask = outer

    def visit(self, node: ast.AST) -> Meaning:
        method = getattr(self, f"visit_{type(node).__name__}", None)
        if method is None or (isinstance(node, ast.For | ast.While) and node.orelse):
            raise UnsupportedError(f"{type(node).__name__} in {self.function.__qualname__}")
        return method(node)

    def bind(self, name: str, value: Meaning) -> None:
        if name in self.syntax.homes:
            self.flow.assign((self.place, name), value, self.masks[self.syntax.homes[name]])
        else:
            self.meanings[name] = value

    def store(self, target: ast.expr, value: Meaning) -> None:
        if isinstance(target, ast.Name):
            self.bind(target.id, value)
        elif isinstance(target, ast.Tuple) and isinstance(value, tuple):
            for each, member in zip(target.elts, value, strict=True):
                self.store(each, member)
        elif isinstance(target, ast.Subscript):
            self.fill(target, self.part(target), value)
        else:
            raise UnsupportedError(f"an assignment to {ast.unparse(target)}")

    def fill(self, key: Hashable, part: Meaning, value: Meaning) -> None:
        if not isinstance(part, Array):
            raise UnsupportedError("an assignment to a member of a tuple")
        if part.shape:
            loop, rows = (self.place, key), part.shape[0]
            self.flow.count(loop, 0, rows, 1, lambda i: self.fill((key, 0), part.part(i), value))
        else:
            part.write(value, self.flow.mask)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.store(node.target, self.visit(node.value))

    def visit_Pass(self, node: ast.Pass) -> None:
        pass

    def visit_Expr(self, node: ast.Expr) -> None:
        self.visit(node.value)

    def visit_Assign(self, node: ast.Assign) -> None:
        value = self.visit(node.value)
        for target in node.targets:
            self.store(target, value)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        target = node.target  # It is visited once, as its index may draw a random number.
        old = self.part(target) if isinstance(target, ast.Subscript) else self.visit(target)
        self.update(node, old)

    def update(self, node: ast.AugAssign, part: Meaning) -> None:
        kind = type(node.op)
        if not isinstance(node.target, ast.Subscript):
            self.store(node.target, self.operate(kind, part, self.visit(node.value)))
            return
        if not isinstance(part, Array) or part.shape:
            raise UnsupportedError(f"an update of {ast.unparse(node.target)}")
        if is_cheap(node.value) and kind is not ast.Div:  # It changes no array.
            part.change(partial(self.operate, kind, right=self.visit(node.value)), self.flow.mask)
        else:
            new = self.operate(kind, self.value_of(part), self.visit(node.value))
            part.write(new, self.flow.mask)

    def visit_If(self, node: ast.If) -> None:
        if isinstance(test := self.visit(node.test), bool):
            self.block(node.body if test else node.orelse)
            return
        condition = self.code.convert(test, bool)
        with self.flow.where(condition, is_cheap(*node.body)):
            self.block(node.body)
        if node.orelse:
            with self.flow.where(self.code.negation(condition), is_cheap(*node.orelse)):
                self.block(node.orelse)

    def visit_While(self, node: ast.While) -> None:
        key = self.place, node
        self.flow.loop(key, lambda: self.visit(node.test), lambda: self.block(node.body))

    def visit_For(self, node: ast.For) -> None:
        ends, item = self.iterated(node.iter)
        start, stop, step = (0, *ends, 1) if len(ends) == 1 else (*ends, 1)[:3]
        if not (isinstance(step, int) and step):
            raise UnsupportedError("a range whose step is not a literal")

        def body(value: Meaning) -> None:
            self.masks[id(node.body)] = self.flow.mask
            self.store(node.target, item(value))
            self.block(node.body)

        self.flow.count((self.place, node), start, stop, step, body)

    def iterated(self, node: ast.expr) -> tuple[list[Meaning], Callable[[Meaning], Meaning]]:
        """The arguments of a range, and the item for each of its numbers."""
        match node:
            case ast.Call(ast.Name() as name, ends, []) if self.visit(name) is range:
                return list(self.members(ends)), lambda i: i
        if isinstance(array := self.visit(node), Array):
            return [array.shape[0]], lambda i: self.value_of(array.part(i))
        raise UnsupportedError("a loop over neither a range nor an array")

    def visit_Break(self, node: ast.Break) -> None:
        self.flow.leave(self.flow.scopes[-2])

    def visit_Continue(self, node: ast.Continue) -> None:
        self.flow.leave(self.flow.scopes[-1])

    def visit_Raise(self, node: ast.Raise) -> None:
        match node.exc:
            case ast.Call(exception, arguments, []) if not node.cause:
                fail(self.flow, self.visit(exception), *self.members(arguments))
            case ast.Name() if not node.cause:
                fail(self.flow, self.visit(node.exc))
            case _:
                raise UnsupportedError(ast.unparse(node))

    def visit_Return(self, node: ast.Return) -> None:
        value = self.visit(node.value) if node.value else None
        if node is self.syntax.body[-1] and self.result is None:
            self.result = lambda: value
            return
        self.result = self.kept((self.place, "return"), value, self.scope.mask)
        self.flow.leave(self.scope)

    def kept(self, key: Hashable, value: Meaning, live: Mask) -> Callable[[], Meaning]:
        """Store one of several values that may arrive here. Returns a way to read it back."""
        if value is None:
            return lambda: None
        if type(value) is tuple:
            members = [self.kept((key, i), member, live) for i, member in enumerate(value)]
            return lambda: tuple(member() for member in members)
        self.flow.assign(key, value, live)
        return lambda: self.flow.variables[key].read()

    def visit_Constant(self, node: ast.Constant) -> Meaning:
        return node.value

    def visit_Slice(self, node: ast.Slice) -> slice:
        if node.step:
            raise UnsupportedError("a slice with a step")
        return slice(*(end and self.visit(end) for end in (node.lower, node.upper)))

    def visit_Tuple(self, node: ast.Tuple) -> Meaning:
        return self.members(node.elts)

    def members(self, nodes: list[ast.expr]) -> tuple[Meaning, ...]:
        values: list[Meaning] = []
        for node in nodes:
            if not isinstance(node, ast.Starred):
                values.append(self.visit(node))
            elif isinstance(several := self.visit(node.value), tuple):
                values += several
            else:
                raise UnsupportedError("a star before something other than a tuple")
        return tuple(values)

    def visit_Name(self, node: ast.Name) -> Meaning:
        if variable := self.flow.variables.get((self.place, node.id)):
            return variable.read()
        code = self.function.__code__
        is_local = node.id in (*code.co_varnames, *code.co_freevars)
        for names in [self.meanings] if is_local else [self.function.__globals__, vars(builtins)]:
            if node.id in names:
                return names[node.id]
        raise UnsupportedError(f"the name {node.id}")

    def visit_Attribute(self, node: ast.Attribute) -> Meaning:
        return self.attribute(node, self.visit(node.value))

    def attribute(self, node: ast.Attribute, owner: Meaning) -> Meaning:
        is_property = isinstance(getattr(type(owner), node.attr, None), property)
        is_open = isinstance(owner, tuple | ModuleType | Generator) and not is_property
        is_shape = isinstance(owner, Array) and node.attr == "shape"
        if is_shape or (is_open and hasattr(owner, node.attr)):
            return getattr(owner, node.attr)
        raise UnsupportedError(f"the attribute {node.attr}")

    def part(self, node: ast.Subscript) -> Meaning:
        return self.subscript(node, self.visit(node.value), self.visit(node.slice))

    def subscript(self, node: ast.Subscript, whole: Meaning, index: Meaning) -> Meaning:
        is_member = isinstance(whole, tuple) and isinstance(index, int)
        if is_member and -len(whole) <= index < len(whole):
            return whole[index]
        if not isinstance(whole, Array):
            raise UnsupportedError(f"the subscript {ast.unparse(node)}")
        if isinstance(index, tuple) and any(isinstance(each, slice) for each in index[:-1]):
            raise UnsupportedError("a slice before an index")
        for each in index if isinstance(index, tuple) else (index,):
            whole = self.along_one_axis(node, whole, each)
        return whole

    def along_one_axis(self, node: ast.Subscript, whole: Array, index: Meaning) -> Array:
        place = f"{self.function.__qualname__}: {ast.unparse(node)}" if self.code.checked else ""
        error = OutsideArrayError(f"an index is outside its array in {place}")
        return subscripted(self.flow, whole, index, error)

    def value_of(self, part: Meaning) -> Meaning:
        return part.read(self.flow.mask) if isinstance(part, Array) and not part.shape else part

    def visit_Subscript(self, node: ast.Subscript) -> Meaning:
        return self.value_of(self.part(node))

    def visit_Call(self, node: ast.Call) -> Meaning:
        function, values = self.visit(node.func), self.members(node.args)
        named = {str(each.arg): self.visit(each.value) for each in node.keywords}
        return self.called(node, function, values, named)

    def called(
        self, node: ast.Call, function: Meaning, values: Meaning, named: dict[str, Meaning]
    ) -> Meaning:
        return self.call(self.flow, (self.place, node), function, *values, **named)

    def operate(self, kind: type, left: Meaning, right: Meaning) -> Meaning:
        if kind in _ON_CONSTANTS and all(isinstance(each, int | float) for each in (left, right)):
            with suppress(ArithmeticError):  # Such as 1/0, which is left to the machine code.
                return _ON_CONSTANTS[kind](left, right)
        if kind is ast.Add and isinstance(left, tuple) and isinstance(right, tuple):
            return (*left, *right)
        if kind is ast.Pow:
            return power(self.flow, left, right)
        operate = self.code.compare if issubclass(kind, ast.cmpop) else self.code.arithmetic
        return operate(kind, left, right)

    def visit_BinOp(self, node: ast.BinOp) -> Meaning:
        return self.operate(type(node.op), self.visit(node.left), self.visit(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Meaning:
        return self.unary(node, self.visit(node.operand))

    def unary(self, node: ast.UnaryOp, value: Meaning) -> Meaning:
        if isinstance(node.op, ast.Not):
            return self.code.negation(value)
        if not isinstance(node.op, ast.USub) or not isinstance(value, Number | int | float):
            raise UnsupportedError(ast.unparse(node))
        return self.code.negative(value) if isinstance(value, Number) else -value

    def visit_Compare(self, node: ast.Compare) -> Meaning:
        """In `a < b < c`, b is evaluated once, and c only where a < b."""
        left, right = self.visit(node.left), self.visit(node.comparators[0])
        holds = self.operate(type(node.ops[0]), left, right)
        if len(node.ops) == 1:
            return holds
        rest = ast.Compare(ast.Constant(right), node.ops[1:], node.comparators[1:])
        return self.either(node.comparators[1], holds, rest, ast.Constant(False))

    def visit_BoolOp(self, node: ast.BoolOp) -> Meaning:
        is_and, value = isinstance(node.op, ast.And), self.visit(node.values[0])
        for each in node.values[1:]:
            is_flag = getattr(value, "kind", type(value)) is bool
            kept = ast.Constant(not is_and if is_flag else value)
            yes, no = (each, kept) if is_and else (kept, each)
            value = self.either(each, value, yes, no)
        return value

    def visit_IfExp(self, node: ast.IfExp) -> Meaning:
        return self.either(node, self.visit(node.test), node.body, node.orelse)

    def either(self, node: ast.AST, test: Meaning, yes: ast.expr, no: ast.expr) -> Meaning:
        if isinstance(test, bool):
            return self.visit(yes if test else no)
        flow, outer, condition = self.flow, self.flow.mask, self.code.convert(test, bool)
        branches = (condition, yes), (self.code.negation(condition), no)
        if condition.varying and is_cheap(yes, no):
            values = []
            for taken, branch in branches:
                with flow.where(replace(taken, rare=False), cheap=True):  # Nothing is jumped over.
                    values.append(self.visit(branch))
            return self.blended(condition, *values)
        for taken, branch in branches:
            with flow.where(taken, is_cheap(branch)):
                read = self.kept((self.place, node, "either"), self.visit(branch), outer)
        return read()

    def blended(self, condition: Number, yes: Meaning, no: Meaning) -> Meaning:
        if type(yes) is tuple and type(no) is tuple and len(yes) == len(no):
            return tuple(map(partial(self.blended, condition), yes, no))
        return self.code.select(condition, yes, no)
