"""One call's names, and the steps that expressions and statements are both made of."""

import ast
import builtins
import re
from collections.abc import Callable, Iterable
from functools import partial
from types import FunctionType
from typing import Any, Self

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import NOTHING, UNSET, Code, Test, Value, number
from bandits.engine.compiling.plain.heap import FIRST_OUTSIDE, classes_in, scalar
from bandits.engine.compiling.plain.library import operators, primitives
from bandits.engine.compiling.plain.meanings import Body, Counted, Known, Lazy, Local, Meaning
from bandits.engine.compiling.plain.unit import LIBRARY, MISSING, Unit, is_code, numbered

CALLS = "<calls>"  # The name of the text that calls the player's methods.


class CallFrame:
    def __init__(self, unit: Unit, code: Code, function: FunctionType, outer: Self | None) -> None:
        self.unit, self.code, self.function, self.outer = unit, code, function, outer
        self.names: dict[str, Meaning] = {}
        path = function.__code__.co_filename
        self.is_ours = path == CALLS or str(function.__module__).startswith(LIBRARY)
        self.is_users = not self.is_ours and function.__module__ != "random"

    def apply(self, function: Meaning, /, *arguments: Meaning, **named: Meaning) -> Meaning:
        raise NotImplementedError

    def library(self, function: Callable[..., Any], *arguments: Meaning) -> Value:
        return self.stored(self.apply(Known(function), *arguments))

    def attempt(self, write: Callable[[], Meaning], node: ast.AST | None = None) -> Meaning:
        """What cannot be translated gives up when it is reached, which it may never be."""
        code = self.code
        if not code.is_live:
            return NOTHING
        outer, first_label = code.place, code.name()
        if self.is_users and (line := getattr(node, "lineno", 0)):
            code.place = self.unit.place(self.function.__code__.co_filename, line)
        place, result = code.place, NOTHING
        try:
            result = write()
        except ObstacleError as obstacle:
            code.place = place
            code.require(False, numbered(self.unit.strings, str(obstacle)))
            code.abandon(first_label)
        code.place = outer
        return result

    def declare(self, names: Iterable[str]) -> None:
        for name in names:
            self.names[name] = Local(self.code.variable())
            self.code.store(self.names[name].address, UNSET)

    def local(self, name: str) -> Meaning:
        return self.names.get(name, self.outer.local(name) if self.outer else None)

    def read(self, name: str) -> Meaning:
        found, function = self.local(name), self.function
        if isinstance(found, Local):
            return self.if_set(self.code.load(found.address))
        if found is not None:
            return found
        if name in (enclosed := function.__code__.co_freevars):
            cell = (function.__closure__ or ())[enclosed.index(name)]
            return self.outside((id(cell), name), partial(_contents, cell))
        scope = function.__globals__
        return self.outside(
            (id(scope), name), lambda: scope.get(name, vars(builtins).get(name, MISSING))
        )

    def if_set(self, value: Value) -> Value:
        self.code.require(self.code.has_tag(value, v.UNSET, False))
        return value

    def outside(
        self, key: object, look_up: Callable[[], object], is_fixed: bool = False
    ) -> Meaning:
        """A global, a default or a class's attribute."""
        found, unit = look_up(), self.unit
        if isinstance(found, primitives.Fact):
            return Known(getattr(unit, found.name))
        if is_code(found) or (is_fixed and found is not MISSING) or not self.is_users:
            return Known(unit.assume(key, look_up) if self.is_users else found)
        return self.root(key, look_up)

    def root(self, key: object, look_up: Callable[[], object]) -> Value:
        unit = self.unit
        unit.know(classes_in(found := look_up()))
        unit.outside.setdefault(key, look_up)
        place = number(v.INT, FIRST_OUTSIDE + list(unit.outside).index(key))
        value = self.if_set(self.code.call("at", self.code.call("roots"), place))
        if type(found) in unit.classes:
            value = value._replace(cls=unit.assume((type, key), lambda: type(look_up())))
        return value

    def stored(self, meaning: Meaning) -> Value:
        """As a value that a variable can hold."""
        match meaning:
            case Value():
                return meaning
            case Known(thing) if found := scalar(thing, self.unit.strings):
                return number(*found)
            case Known(()) | ():
                return self.code.call("new", number(v.INT, v.TUPLE), number(v.INT, 0))
            case tuple():
                return self.container(v.TUPLE, meaning)
            case Counted(is_range=True):
                return self.collected(v.RANGE, meaning)
            case Known(int()):
                raise ObstacleError("it uses a whole number beyond 2^53")
            case Known(thing) if not is_code(thing):
                raise ObstacleError("it uses a constant of an unusual sort")
        raise ObstacleError("it keeps a function or an iterator as a value")

    def reusable(self, meaning: Meaning) -> Meaning:
        """For a name. An iterator would start afresh each time that the name was read."""
        if type(meaning) is tuple:
            return tuple(map(self.reusable, meaning))
        return self.stored(meaning) if isinstance(meaning, Counted | Lazy) else meaning

    def container(self, kind: int, members: Iterable[Meaning]) -> Value:
        given = [self.stored(each) for each in members]
        made = self.code.call("new", number(v.INT, kind), number(v.INT, len(given)))
        for place, each in enumerate(given):
            self.code.call("put", made, number(v.INT, place), each)
        return made

    def collected(self, kind: int, source: Meaning, room: Value | None = None) -> Value:
        made = self.code.call("new", number(v.INT, kind), room or number(v.INT, 12))
        self.code.call("cut", made, number(v.INT, 0))
        self.loop(source, lambda item: self.push(made, item))
        return made

    def push(self, container: Value, item: Meaning) -> None:
        self.code.call("push", container, self.stored(item))

    def truth(self, meaning: Meaning) -> Test:
        if isinstance(meaning, Known) and not is_code(meaning.thing):
            return bool(meaning.thing)
        value = self.stored(meaning)
        if value.constant is not None:
            return bool(value.constant)
        if value.kind is None or value.kind >= v.NONE:
            value = self.code.call("truth", value)
        return self.code.let(f"fcmp une double {value.x}, 0.0")

    def either(self, cases: Iterable[tuple[Callable[[], Test], Callable[[], Meaning]]]) -> Value:
        """The result of the first case whose test holds. If none does, it gives up."""
        code, tags = self.code, set()
        result, after = code.variable(), code.name()
        for test, outcome in cases:
            with code.only_if(test()):
                if code.is_live:
                    code.store(result, value := self.stored(outcome()))
                    tags |= {value.tag} if code.is_live else set()
                code.jump(after)
        code.require(False)
        code.begin(after)
        return with_tag(code.load(result), tags)

    def counted(self, source: Meaning) -> Counted:
        if isinstance(source, Counted):
            return source
        code, items = self.code, self.library(operators.members, source)

        def item(place: str) -> Value:
            found = code.call("at", items, Value(str(v.INT), place))
            return self.if_set(found) if self.is_users else found

        return Counted(lambda: code.call("size", items).x, item)

    def loop(self, source: Meaning, body: Body) -> None:
        if isinstance(source, Lazy):
            return source.each(body)
        code, items = self.code, self.counted(source)
        length = items.length()
        is_empty = code.let(f"fcmp olt double {length}, 0.0")
        steps = code.let(f"select i1 {is_empty}, double 0.0, double {length}")
        code.call("spend", Value(str(v.INT), steps))
        counter, start = code.variable("i32"), code.name()
        code.do(f"store i32 0, ptr {counter}")
        code.begin(start)
        count = code.let(f"load i32, ptr {counter}")
        place = code.let(f"sitofp i32 {count} to double")
        with code.only_if(code.let(f"fcmp olt double {place}, {items.length()}")):
            code.do(f"store i32 {code.let(f'add nsw i32 {count}, 1')}, ptr {counter}")
            body(items.item(place))
            code.jump(start)
        return None

    def mangled(self, name: str) -> str:
        """Inside a class, Python reads `self.__x` as `self._Class__x`."""
        if not re.fullmatch(r"__\w*(?<!__)", name):
            return name
        owners = self.function.__code__.co_qualname.split(".")[-2:-1]
        return "".join(f"_{each.lstrip('_')}" for each in owners) + name


def with_tag(value: Value, tags: set[str]) -> Value:
    """The same value, known to have one of these tags."""
    (tag, *others) = tags or {NOTHING.tag}
    return value._replace(tag=tag) if tag.isdigit() and not others else value


def _contents(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return MISSING
