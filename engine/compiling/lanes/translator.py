"""Walks a function's syntax tree and writes its code. Calls are written out in place."""

import ast
import builtins
import inspect
import operator
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple, TypeAlias

from bandits.engine.compiling.lanes import UnsupportedError, is_ours
from bandits.engine.compiling.lanes.assembly import Number
from bandits.engine.compiling.lanes.flow import Flow, Scope, settled_code
from bandits.engine.compiling.lanes.indexing import subscripted
from bandits.engine.compiling.lanes.library import BUILT_IN, REPLACED, fail, power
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


def call(
    flow: Flow, place: Hashable, function: Meaning, *values: Meaning, **named: Meaning
) -> Meaning:
    """`place` tells this call from all others, so that it has variables of its own."""
    if isinstance(function, MethodType):
        function, values = function.__func__, (function.__self__, *values)
    if function in REPLACED and flow.code.lanes == 1:
        return _out_of_line(flow, REPLACED[function], *values)
    function = REPLACED.get(function, function)
    if handler := BUILT_IN.get(function):
        return handler(flow, *values, **named)
    if values and isinstance(values[0], Generator) and function in vars(Generator).values():
        return function(*values, **named)
    if not is_ours(function):
        raise UnsupportedError(f"a call of {function!r}")
    if isinstance(function, type) and issubclass(function, tuple):
        return function(*values, **named)
    if not isinstance(function, FunctionType):
        raise UnsupportedError(f"a call of {function!r}")
    arguments = inspect.signature(function).bind(*values, **named)
    arguments.apply_defaults()
    with flow.scope() as scope:
        frame = _Frame(flow, place, function, scope)
        frame.run(arguments.arguments)
    return frame.result() if frame.result else None


def _out_of_line(flow: Flow, function: Meaning, argument: Meaning) -> Number:
    """One copy of a function from floats to floats, as many copies would be slow to compile."""
    code, name = flow.code, f"our_{function.__name__}"
    if name not in code.declarations:
        inner = settled_code(
            1,
            1,
            code.checked,
            lambda own: f"double {call(own, (), function, Number('%x', float)).text}",
        )
        code.declarations |= inner.declarations
        code.declarations[name] = inner.definition(f"internal double @{name}(double %x)")
    return Number(
        code.let(f"call double @{name}({code.typed(code.convert(argument, float))})"), float
    )


class _Branch(NamedTuple):
    """One side of a choice between expressions."""

    value: Callable[[], Meaning]  # Writes its code.
    cheap: bool


def _constant(value: bool) -> _Branch:
    return _Branch(lambda: value, True)


@dataclass
class _Frame:
    """One call."""

    flow: Flow
    place: Hashable
    function: FunctionType
    scope: Scope
    meanings: dict[str, Meaning] = field(default_factory=dict)
    masks: dict[int, Mask] = field(default_factory=dict)  # At each open block's current statement.
    result: Callable[[], Meaning] | None = None  # Reads the returned value.

    def run(self, arguments: dict[str, Meaning]) -> None:
        self.code, self.syntax = self.flow.code, syntax_of(self.function)
        self.masks[id(self.syntax.body)] = self.flow.mask
        for name, value in arguments.items():
            self.bind(name, value)
        self.block(self.syntax.body)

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
        elif isinstance(target, ast.Subscript) and isinstance(part := self.part(target), Array):
            self.fill(target, part, value)
        else:
            raise UnsupportedError(f"an assignment to {ast.unparse(target)}")

    def fill(self, key: Hashable, part: Array, value: Meaning) -> None:
        if part.shape:
            rows = 0, part.shape[0], 1
            self.flow.count(
                (self.place, key), *rows, lambda i: self.fill((key, 0), part.part(i), value)
            )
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
        if isinstance(node.target, ast.Subscript):
            part = self.part(node.target)  # Once, as its index may draw a random number.
            if not isinstance(part, Array) or part.shape:
                raise UnsupportedError(f"an update of {ast.unparse(node.target)}")
            if is_cheap(node.value) and not isinstance(node.op, ast.Div):  # It changes no array.
                change = partial(self.operate, type(node.op), right=self.visit(node.value))
                part.change(change, self.flow.mask)
            else:
                part.write(self.combine(node, self.value_of(part), node.value), self.flow.mask)
        else:
            self.store(node.target, self.combine(node, self.visit(node.target), node.value))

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
        if isinstance(node.iter, ast.Call) and self.visit(node.iter.func) is range:
            ends, array = [self.visit(each) for each in node.iter.args], None
        elif isinstance(array := self.visit(node.iter), Array):
            ends = [array.shape[0]]
        else:
            raise UnsupportedError("a loop over neither a range nor an array")
        start, stop, step = (0, *ends, 1) if len(ends) == 1 else (*ends, 1)[:3]
        if not isinstance(step, int):
            raise UnsupportedError("a range whose step is not a literal")

        def body(value: Meaning) -> None:
            self.masks[id(node.body)] = self.flow.mask
            self.store(node.target, self.value_of(array.part(value)) if array else value)
            self.block(node.body)

        self.flow.count((self.place, node), start, stop, step, body)

    def visit_Break(self, node: ast.Break) -> None:
        self.flow.leave(self.flow.scopes[-2])

    def visit_Continue(self, node: ast.Continue) -> None:
        self.flow.leave(self.flow.scopes[-1])

    def visit_Raise(self, node: ast.Raise) -> None:
        match node.exc:
            case ast.Call(ast.Name(name), [ast.Constant(str(message))]) if hasattr(builtins, name):
                fail(self.flow, getattr(builtins, name), message)
            case _:
                raise UnsupportedError("an exception that is not built in")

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
        is_local = node.id in (
            *self.function.__code__.co_varnames,
            *self.function.__code__.co_freevars,
        )
        for names in [self.meanings] if is_local else [self.function.__globals__, vars(builtins)]:
            if node.id in names:
                return names[node.id]
        raise UnsupportedError(f"the name {node.id}")

    def visit_Attribute(self, node: ast.Attribute) -> Meaning:
        owner = self.visit(node.value)
        is_property = isinstance(getattr(type(owner), node.attr, None), property)
        is_open = isinstance(owner, tuple | ModuleType | Generator) and not is_property
        if (is_open and hasattr(owner, node.attr)) or (
            isinstance(owner, Array) and node.attr == "shape"
        ):
            return getattr(owner, node.attr)
        raise UnsupportedError(f"the attribute {node.attr}")

    def part(self, node: ast.Subscript) -> Meaning:
        whole, index = self.visit(node.value), self.visit(node.slice)
        if (
            isinstance(whole, tuple)
            and isinstance(index, int)
            and -len(whole) <= index < len(whole)
        ):
            return whole[index]
        if not isinstance(whole, Array):
            raise UnsupportedError(f"the subscript {ast.unparse(node)}")
        if isinstance(index, tuple) and any(isinstance(each, slice) for each in index[:-1]):
            raise UnsupportedError("a slice before an index")
        place = f"{self.function.__qualname__}: {ast.unparse(node)}" if self.code.checked else ""
        for each in index if isinstance(index, tuple) else (index,):
            whole = subscripted(self.flow, whole, each, place)
        return whole

    def value_of(self, part: Meaning) -> Meaning:
        return part.read(self.flow.mask) if isinstance(part, Array) and not part.shape else part

    def visit_Subscript(self, node: ast.Subscript) -> Meaning:
        return self.value_of(self.part(node))

    def visit_Call(self, node: ast.Call) -> Meaning:
        function, values = self.visit(node.func), self.members(node.args)
        named = {str(each.arg): self.visit(each.value) for each in node.keywords}
        return call(self.flow, (self.place, node), function, *values, **named)

    def combine(self, node: ast.BinOp | ast.AugAssign, left: Meaning, right: ast.expr) -> Meaning:
        return self.operate(type(node.op), left, self.visit(right))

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
        return self.combine(node, self.visit(node.left), node.right)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Meaning:
        value = self.visit(node.operand)
        if isinstance(node.op, ast.Not):
            return self.code.negation(value)
        if not isinstance(node.op, ast.USub) or not isinstance(value, Number | int | float):
            raise UnsupportedError(ast.unparse(node))
        return self.code.negative(value) if isinstance(value, Number) else -value

    def visit_Compare(self, node: ast.Compare) -> Meaning:
        return self.chain(self.visit(node.left), node.ops, node.comparators)

    def chain(self, left: Meaning, signs: list[ast.cmpop], operands: list[ast.expr]) -> Meaning:
        """In `a < b < c`, b is evaluated once, and c only where a < b."""
        right = self.visit(operands[0])
        holds = self.operate(type(signs[0]), left, right)
        if len(signs) == 1:
            return holds
        rest = partial(self.chain, right, signs[1:], operands[1:])
        branches = _Branch(rest, is_cheap(*operands[1:])), _constant(False)
        return self.either(operands[1], holds, *branches)

    def visit_BoolOp(self, node: ast.BoolOp) -> Meaning:
        is_and, value = isinstance(node.op, ast.And), self.visit(node.values[0])
        for each in node.values[1:]:
            branches = self.branch(each), _constant(not is_and)
            if getattr(value, "kind", type(value)) is not bool:
                raise UnsupportedError("`and` or `or` on a number")
            value = self.either(each, value, *(branches if is_and else branches[::-1]))
        return value

    def visit_IfExp(self, node: ast.IfExp) -> Meaning:
        branches = self.branch(node.body), self.branch(node.orelse)
        return self.either(node, self.visit(node.test), *branches)

    def branch(self, node: ast.expr) -> _Branch:
        return _Branch(partial(self.visit, node), is_cheap(node))

    def either(self, node: ast.AST, test: Meaning, yes: _Branch, no: _Branch) -> Meaning:
        if isinstance(test, bool):
            return (yes if test else no).value()
        flow, outer, condition = self.flow, self.flow.mask, self.code.convert(test, bool)
        branches = (condition, yes), (self.code.negation(condition), no)
        if condition.varying and yes.cheap and no.cheap:
            values = []
            for taken, branch in branches:
                with flow.masked(taken):
                    values.append(branch.value())
            return self.blended(condition, *values)
        for taken, branch in branches:
            with flow.where(taken, branch.cheap):
                read = self.kept((self.place, node, "either"), branch.value(), outer)
        return read()

    def blended(self, condition: Number, yes: Meaning, no: Meaning) -> Meaning:
        if type(yes) is tuple and type(no) is tuple and len(yes) == len(no):
            return tuple(map(partial(self.blended, condition), yes, no))
        return self.code.select(condition, yes, no)
