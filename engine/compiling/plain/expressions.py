"""Translates expressions."""

import ast
import inspect
import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import Test, Value, number
from bandits.engine.compiling.plain.iterators import IteratorTranslator
from bandits.engine.compiling.plain.library import ABSENT, containers, operators, standard
from bandits.engine.compiling.plain.meanings import (
    Body,
    Closure,
    Known,
    Lazy,
    Meaning,
    Method,
)
from bandits.engine.compiling.plain.unit import member
from bandits.engine.compiling.source import Definition

OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Mod: "mod"},
    **{ast.FloorDiv: "floordiv", ast.Pow: "pow", ast.BitAnd: "and_", ast.BitOr: "or_"},
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
}
_IN_WORDS = {"JoinedStr": "an f-string", "Starred": "*", "MatMult": "@", "SetComp": "a set"}


def unsupported(node: ast.AST) -> ObstacleError:
    name = type(node).__name__
    return ObstacleError(f"it uses {_IN_WORDS.get(name, f'`{name.lower()}`')}")


class ExpressionTranslator(IteratorTranslator):
    def meaning(self, node: ast.expr) -> Meaning:
        return self.attempt(partial(self._meaning, node), node)

    def value(self, node: ast.expr) -> Value:
        return self.stored(self.meaning(node))

    def test(self, node: ast.expr) -> Test:
        return self.truth(self.meaning(node))

    def assign(self, target: ast.expr, given: Meaning) -> None:
        raise NotImplementedError

    def _meaning(self, node: ast.expr) -> Meaning:
        match node:
            case ast.Constant(thing):
                return Known(thing)
            case ast.Name(name):
                return self.read(self.mangled(name))
            case ast.Attribute(owner, name):
                return self.attribute(self.meaning(owner), self.mangled(name))
            case ast.BinOp(left, op, right):
                return self.operate(op, *self._operands(left, right))
            case ast.UnaryOp(op, operand):
                return self._unary(op, self.meaning(operand))
            case ast.BoolOp(op, [first, *rest]):
                later = ast.BoolOp(op, rest) if rest[1:] else rest[0]
                is_and = isinstance(op, ast.And)
                return self._short_circuit(
                    is_and, self.meaning(first), partial(self.meaning, later)
                )
            case ast.Compare(left, [comparison], [right]):
                return self._compared(comparison, *self._operands(left, right))
            case ast.Compare(left, ops, rights):
                return self._chain(self.meaning(left), ops, rights)
            case ast.IfExp(condition, yes, no):
                if isinstance(test := self.test(condition), bool):
                    return self.meaning(yes if test else no)
                first_case = lambda: test, partial(self.meaning, yes)
                return self.either([first_case, (lambda: True, partial(self.meaning, no))])
            case ast.Call():
                return self._call(node)
            case ast.Subscript(_, ast.Slice()):
                return self.library(containers.sliced, *self._slice(node), Known(False))
            case ast.Subscript(owner, index):
                return self._subscript(self.meaning(owner), index)
            case ast.Tuple(members):
                return tuple(map(self.meaning, members))
            case ast.List(members):
                return self._list(members)
            case ast.ListComp(item, loops):
                return self.collected(v.LIST, self._lazy(item, loops))
            case ast.GeneratorExp(item, loops):
                return self._lazy(item, loops)
            case ast.Dict(keys, values) if None not in keys:
                pairs = [
                    ast.Tuple([key, each]) for key, each in zip(keys, values, strict=True) if key
                ]
                return self.library(standard.dict_of, self._list(pairs))
            case ast.DictComp(key, each, loops):
                return self.library(standard.dict_of, self._lazy(ast.Tuple([key, each]), loops))
            case ast.Lambda():
                return self.closure(node)
            case ast.NamedExpr(target, given):
                self.assign(target, value := self.value(given))
                return value
        raise unsupported(node)

    def operate(self, op: ast.AST, a: Meaning, b: Meaning) -> Meaning:
        if not (name := OPERATORS.get(type(op))):
            raise unsupported(op)
        known = [each.thing for each in (a, b) if isinstance(each, Known)]
        if name in v.ARITHMETIC and len(known) == 2 and {*map(type, known)} <= {int, float}:
            return Known(getattr(operator, name)(*known))
        a, b = self.stored(a), self.stored(b)
        if name in v.COMPARISONS and {a.kind, b.kind} <= {v.BOOL, v.INT, v.FLOAT}:
            if None not in (a.constant, b.constant):
                return self.code.boolean(getattr(operator, name)(a.constant, b.constant))
            return self.code.boolean(
                self.code.let(f"fcmp {v.COMPARISONS[name]} double {a.x}, {b.x}")
            )
        if name in v.ARITHMETIC and {a.kind, b.kind} in ({v.FLOAT}, {v.FLOAT, v.INT}):
            return Value(str(v.FLOAT), self.code.let(f"f{name} double {a.x}, {b.x}"))
        return self.code.call(name, a, b)

    def _unary(self, op: ast.unaryop, operand: Meaning) -> Meaning:
        match op, operand:
            case ast.Not(), _:
                return self._boolean(self.code.negated(self.truth(operand)))
            case ast.USub(), Known(int() | float() as x):
                return Known(-x)
            case ast.UAdd(), _:
                return self.library(operators.neg, self.library(operators.neg, operand))
        return self.library(
            operators.neg if isinstance(op, ast.USub) else operators.invert, operand
        )

    def _boolean(self, test: Test) -> Meaning:
        return Known(test) if isinstance(test, bool) else self.code.boolean(test)

    def _short_circuit(self, is_and: bool, first: Meaning, later: Any) -> Meaning:
        test = self.truth(first)
        goes_on = test if is_and else self.code.negated(test)
        if isinstance(goes_on, bool):
            return later() if goes_on else first
        return self.either([(lambda: goes_on, later), (lambda: True, lambda: first)])

    def _chain(
        self, left: Meaning, ops: Sequence[ast.cmpop], rights: Sequence[ast.expr]
    ) -> Meaning:
        right = self.meaning(rights[0])
        found, later = self._compared(ops[0], left, right), partial(self._chain, right, ops[1:])
        return self._short_circuit(True, found, partial(later, rights[1:])) if ops[1:] else found

    def _compared(self, op: ast.cmpop, a: Meaning, b: Meaning) -> Meaning:
        if isinstance(op, ast.Is | ast.IsNot):
            test = self._is(a, b)
        elif isinstance(op, ast.In | ast.NotIn):
            test = self.truth(self.library(containers.contains, a, b))
        else:
            return self.operate(op, a, b)
        return self._boolean(test if isinstance(op, ast.Is | ast.In) else self.code.negated(test))

    def _is(self, a: Meaning, b: Meaning) -> Test:
        if not (
            isinstance(b, Known) and (self.is_ours or b.thing is None or type(b.thing) is bool)
        ):
            raise ObstacleError("it uses `is` on something other than None, True or False")
        if b.thing is ABSENT or not isinstance(a, Value):
            return isinstance(a, Known) and a.thing is b.thing
        other = self.stored(b)
        same_tag = self.code.has_tag(a, int(other.tag))
        if b.thing is None or same_tag is False:
            return same_tag
        same = self.code.let(f"fcmp oeq double {a.x}, {other.x}")
        return same if same_tag is True else self.code.let(f"and i1 {same_tag}, {same}")

    def _at_once(self, node: ast.expr) -> Meaning:
        """An operand that is used before anything can change it."""
        given = self._slice(node)
        return self.library(containers.sliced, *given, Known(True)) if given else self.meaning(node)

    def _operands(self, left: ast.expr, right: ast.expr) -> tuple[Meaning, Meaning]:
        """A call on the right may change an array, which a slice of it on the left would show."""
        may_change = any(isinstance(each, ast.Call) for each in ast.walk(right))
        if not (may_change and (given := self._slice(left))):
            return self._at_once(left), self._at_once(right)
        cut = partial(self.library, containers.sliced, *given, Known(True))
        early, b = cut(), self._at_once(right)
        is_view = partial(self.code.has_kind, early, v.ARRAY)
        return self.either([(is_view, cut), (lambda: True, lambda: early)]), b

    def _slice(self, node: ast.expr) -> list[Meaning]:
        """What is sliced, and the three ends. For any other node, nothing."""
        match node:
            case ast.Subscript(owner, ast.Slice(start, stop, step)):
                return [self.meaning(n) if n else Known(None) for n in (owner, start, stop, step)]
        return []

    def _subscript(self, owner: Meaning, index: ast.expr) -> Meaning:
        place = self.meaning(index)
        is_known = isinstance(place, Known) and type(place.thing) is int
        if type(owner) is tuple and is_known and 0 <= place.thing < len(owner):
            return owner[place.thing]
        return self.code.call("getitem", self.stored(owner), self.stored(place))

    def _list(self, members: Sequence[ast.expr]) -> Value:
        if not any(isinstance(each, ast.Starred) for each in members):
            return self.container(v.LIST, [self.value(each) for each in members])
        made = self.container(v.LIST, [])
        for each in members:
            if isinstance(each, ast.Starred):
                self.loop(self.meaning(each.value), partial(self.push, made))
            else:
                self.push(made, self.meaning(each))
        return made

    def _lazy(self, item: ast.expr, loops: Sequence[ast.comprehension]) -> Lazy:
        """As in Python, the first loop's source is found at once, and all else as it is needed."""
        inner = type(self)(self.unit, self.code, self.function, self)
        first = self.meaning(loops[0].iter)
        first = first if isinstance(first, Lazy) else self.counted(first)

        def write(body: Body, depth: int) -> None:
            if depth == len(loops):
                return body(inner.meaning(item))

            def once(given: Meaning) -> None:
                inner.name_parts(loops[depth].target, given)
                tests = [ast.Constant(True), *loops[depth].ifs]
                with self.code.only_if(inner.test(ast.BoolOp(ast.And(), [tests[0], *tests]))):
                    write(body, depth + 1)

            return self.loop(inner.meaning(loops[depth].iter) if depth else first, once)

        return Lazy(partial(write, depth=0))

    def name_parts(self, target: ast.expr, given: Meaning) -> None:
        """For names that nothing else assigns meanwhile, so that they need no variables."""
        if isinstance(target, ast.Name):
            self.names[self.mangled(target.id)] = self.reusable(given)
        elif isinstance(target, ast.Tuple | ast.List):
            for each, part in zip(target.elts, self.parts(given, len(target.elts)), strict=True):
                self.name_parts(each, part)
        else:
            raise unsupported(target)

    def parts(self, given: Meaning, count: int) -> Sequence[Meaning]:
        if type(given) is tuple and len(given) == count:
            return given
        items = self.library(standard.unpacked, self.stored(given), Known(count))
        return [self.code.call("at", items, number(v.INT, place)) for place in range(count)]

    def closure(self, node: Definition) -> Closure:
        taken, kind = node.args, inspect.Parameter.POSITIONAL_OR_KEYWORD
        unusual = taken.vararg or taken.kwarg or taken.kwonlyargs or taken.posonlyargs
        if unusual or getattr(node, "decorator_list", None):
            raise ObstacleError("an inner function has a decorator or unusual arguments")
        defaults = [inspect.Parameter.empty] * len(taken.args) + [*map(self.value, taken.defaults)]
        pairs = zip(taken.args, defaults[len(taken.defaults) :], strict=True)
        listed = [inspect.Parameter(each.arg, kind, default=default) for each, default in pairs]
        return Closure(node, inspect.Signature(listed), self)

    def _call(self, node: ast.Call) -> Meaning:
        function = self._function(node.func)
        # These never keep or change a lone argument, so it may be a copy of a slice.
        reads = isinstance(function, Known) and any(function.thing is f for f in standard.READERS)
        reads &= not node.args[1:] and all(type(n.value) is ast.Constant for n in node.keywords)
        arguments = [*map(self._at_once if reads else self.meaning, node.args)]
        if any(each.arg is None for each in node.keywords):
            raise ObstacleError("it uses **")
        named = {str(each.arg): self.meaning(each.value) for each in node.keywords}
        if isinstance(function, Method) and function.name in ("keys", "values", "items"):
            is_theirs = any(callable(member(cls, function.name)) for cls in self.unit.classes)
            if not (is_theirs or arguments or named):
                return self.view(function.owner, function.name)
        return self.apply(function, *arguments, **named)

    def _function(self, node: ast.expr) -> Meaning:
        if not isinstance(node, ast.Attribute):
            return self.meaning(node)
        name = self.mangled(node.attr)
        match node.value:
            case ast.Call(ast.Name("super"), [] | [ast.Name(), ast.Name()] as given):
                code = self.function.__code__
                cls = self.meaning(given[0]) if given else self.read("__class__")
                owner = self.meaning(given[1]) if given else self.read(code.co_varnames[0])
                if not (
                    isinstance(cls, Known)
                    and cls.thing in getattr(getattr(owner, "cls", 0), "__mro__", ())
                ):
                    raise ObstacleError("it calls super")
                return Method(owner, name, cls.thing)
        reads = name in ("sum", "mean", "max", "min", "argmax", "argmin", "copy")
        owner = self._at_once(node.value) if reads else self.meaning(node.value)
        if isinstance(owner, Known) and not isinstance(owner.thing, str):
            return self.attribute(owner, name)
        return Method(self.stored(owner), name)
