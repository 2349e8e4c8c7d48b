"""Translates statements, and whole functions."""

import ast
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import NOTHING, Code, Value, number
from bandits.engine.compiling.plain.expressions import OPERATORS, ExpressionTranslator, unsupported
from bandits.engine.compiling.plain.frames import with_tag
from bandits.engine.compiling.plain.library import containers, operators, standard
from bandits.engine.compiling.plain.meanings import (
    Closure,
    Counted,
    Known,
    Lazy,
    Local,
    Meaning,
    Method,
)
from bandits.engine.compiling.plain.syntax import assigned_in, reads_once
from bandits.engine.compiling.plain.unit import Unit, is_code, numbered
from bandits.engine.compiling.source import Definition

_MOST_LINES = 200_000  # Of assembly in one function. More would take too long to compile.


def translated(unit: Unit, function: Any, kinds: Sequence[int] = ()) -> str:
    """As a function of LLVM's, under the same name. `kinds` are its arguments', if known."""
    code, count = Code(unit.need), function.__code__.co_argcount
    given = [Value(f"%t{place}", f"%x{place}") for place in range(count)]
    known = [each._replace(tag=str(kind)) for each, kind in zip(given, kinds, strict=False)]
    code.place = numbered(unit.places, "as it returns") if kinds else 0
    frame = StatementTranslator(unit, code, function, None)
    result = frame.attempt(
        lambda: frame.stored(frame.written_out(function, "", known or given, {}))
    )
    return code.definition(function.__name__, given, result, "alwaysinline" if kinds else "")


class StatementTranslator(ExpressionTranslator):
    def enter(self, node: Definition, given: dict[str, Meaning]) -> Meaning:
        code = self.code
        if self.is_users and node in code.entered:
            raise ObstacleError("a function calls itself")
        if len(code.lines) > _MOST_LINES:
            raise ObstacleError("it is too long")
        self._body = node.body if isinstance(node, ast.FunctionDef) else [ast.Return(node.body)]
        self._assigned, self._parameters = assigned_in(*self._body), given.keys()
        used = {type(each) for each in ast.walk(node)} if self.is_users else set()
        self._shares_names = ast.Nonlocal in used  # An inner function may then assign any name.
        if used & {ast.Yield, ast.YieldFrom}:
            raise ObstacleError("it uses `yield`")
        if self.outer and ast.Global in used:
            raise ObstacleError("an inner function uses `global`")
        if self.function.__module__ != standard.__name__:  # Those go through an iterator just once.
            given = {name: self.reusable(meaning) for name, meaning in given.items()}
        self.names.update((self.mangled(name), meaning) for name, meaning in given.items())
        self.declare(map(self.mangled, self._assigned))
        for name in sorted(given.keys() & self._assigned):
            self.assign(ast.Name(name), given[name])
        self._loops: list[tuple[str, str]] = []
        self._result, self._end, self._tags = code.variable(), code.name(), set[str]()
        self._only: Meaning = None
        code.entered.append(node)
        self._block([*self._body, ast.Return(None)])
        code.entered.pop()
        code.begin(self._end)
        return self._only or with_tag(code.load(self._result), self._tags)

    def _block(self, statements: Sequence[ast.stmt]) -> None:
        for each in statements:
            self.attempt(partial(self._statement, each), each)

    def _statement(self, node: ast.stmt) -> None:
        code = self.code
        match node:
            case ast.Pass() | ast.Global() | ast.Nonlocal() | ast.AnnAssign(value=None):
                pass
            case ast.Expr(given):
                self.meaning(given)
            case ast.Return(given):
                self._return(self.meaning(given) if given else NOTHING, node)
            case ast.Assign([ast.Name(name)], given) if self._is_only_assignment(node, name):
                found = self.meaning(given)
                is_kept = isinstance(found, Closure | Method)
                is_kept |= isinstance(found, Known) and is_code(found.thing)
                is_kept |= isinstance(found, Counted | Lazy) and reads_once(name, self._body)
                self.names[self.mangled(name)] = found if is_kept else self.stored(found)
            case ast.FunctionDef(name) if self._is_only_assignment(node, name):
                self.names[self.mangled(name)] = self.closure(node)
            case ast.Assign(targets, given):
                found = self.value(given) if targets[1:] else self.meaning(given)
                for target in targets:
                    self.assign(target, found)
            case ast.AnnAssign(target, _, given) if given:
                self.assign(target, self.meaning(given))
            case ast.AugAssign():
                self._update(node)
            case ast.If(condition, body, otherwise):
                after = code.name()
                with code.only_if(self.test(condition)):
                    self._block(body)
                    code.jump(after)
                self._block(otherwise)
                code.begin(after)
            case ast.For() | ast.While():
                self._loop(node)
            case ast.Break() | ast.Continue():
                code.jump(self._loops[-1][isinstance(node, ast.Break)])
            case ast.Assert(condition, message) if __debug__ or self.is_ours:
                reason = getattr(message, "value", "") if self.is_ours else "an assertion fails"
                code.require(self.test(condition), numbered(self.unit.strings, reason))
            case ast.Try(body, _, otherwise, []):  # At an error it gives up, so no handler runs.
                self._block([*body, *otherwise])
            case ast.With([ast.withitem(ast.Call(function, [], named), None)], body):
                modes = {getattr(each.value, "value", "") for each in named}
                if self.meaning(function) != Known(np.errstate) or modes - {"ignore", "warn"}:
                    raise unsupported(node)
                self._block(body)
            case _:
                raise unsupported(node)

    def _is_only_assignment(self, node: ast.stmt, name: str) -> bool:
        """Then the name needs no variable. A parameter's value would be a second assignment."""
        is_parameter = name in self._parameters
        return self._assigned[name] == 1 and node in self._body and not is_parameter

    def _return(self, found: Meaning, node: ast.stmt) -> None:
        value = self.stored(found)
        if not self._tags and node in self._body and self.code.is_live:
            self._only = found if isinstance(found, Known) else value
        self._tags |= {value.tag} if self.code.is_live else set()
        self.code.store(self._result, value)
        self.code.jump(self._end)

    def assign(self, target: ast.expr, given: Meaning) -> None:
        match target:
            case ast.Name(name):
                if not isinstance(variable := self.local(self.mangled(name)), Local):
                    raise ObstacleError("it changes something that is kept outside the player")
                self.code.store(variable.address, self.stored(given))
            case ast.Tuple(targets) | ast.List(targets):
                for each, part in zip(targets, self.parts(given, len(targets)), strict=True):
                    self.assign(each, part)
            case ast.Attribute(owner, name):
                self.set_attribute(self.meaning(owner), self.mangled(name), self.stored(given))
            case ast.Subscript(owner, ast.Slice(None, None, None)):
                self.library(containers.set_all, self.meaning(owner), given)
            case ast.Subscript(owner, index):
                self.code.call("setitem", self.value(owner), self.value(index), self.stored(given))
            case _:
                raise unsupported(target)

    def _update(self, node: ast.AugAssign) -> None:
        """`a[i] += x` finds a and i just once."""

        def changed(old: Meaning) -> Value:
            if not (name := OPERATORS.get(type(node.op))):
                raise unsupported(node.op)
            both = self.stored(old), self.value(node.value)
            if f"i{name}" in v.PRIMITIVES:
                return self.code.call(f"i{name}", *both)
            return self.library(operators.in_place, Known(getattr(operators, name)), *both)

        match node.target:
            case ast.Attribute(owner, name):
                found, name = self.meaning(owner), self.mangled(name)
                self.set_attribute(found, name, changed(self.attribute(found, name)))
            case ast.Subscript(owner, index):
                where = self.value(owner), self.value(index)
                self.code.call("setitem", *where, changed(self.code.call("getitem", *where)))
            case target:
                self.assign(target, changed(self.meaning(target)))

    def _loop(self, node: ast.For | ast.While) -> None:
        code, after = self.code, self.code.name()

        def body() -> None:
            self._loops.append((next_time := code.name(), after))
            self._block(node.body)
            self._loops.pop()
            code.begin(next_time)

        def once(target: ast.expr, item: Meaning) -> None:
            names, before = assigned_in(target).keys(), self.names.copy()
            self.assign(target, item)
            if names and not names & assigned_in(*node.body).keys() and not self._shares_names:
                self.name_parts(target, item)
            body()
            self.names.update(before)

        if isinstance(node, ast.For):
            self.loop(self.meaning(node.iter), partial(once, node.target))
        else:
            code.begin(start := code.name())
            code.call("spend", number(v.INT, 1))
            with code.only_if(self.test(node.test)):
                body()
                code.jump(start)
        self._block(node.orelse)
        code.begin(after)
