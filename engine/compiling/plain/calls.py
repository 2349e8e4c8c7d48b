"""Translates calls and attributes. A function's body is written out where it is called."""

import builtins
import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from bandits.engine.compiling.plain import ObstacleError, in_c, library
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.code import Test, Value, number
from bandits.engine.compiling.plain.frames import CALLS, CallFrame
from bandits.engine.compiling.plain.heap import classes_in, is_data
from bandits.engine.compiling.plain.library import arrays, operators, reductions, standard
from bandits.engine.compiling.plain.library.primitives import Primitive
from bandits.engine.compiling.plain.meanings import Closure, Known, Meaning, Method
from bandits.engine.compiling.plain.syntax import syntax_of
from bandits.engine.compiling.plain.unit import MISSING, is_code, is_users, member, numbered
from bandits.engine.compiling.source import Definition
from bandits.engine.user_io.formatting import plain

_OUR_TEXTS: dict[str, str] = {}
_MAKE_ARRAYS = (arrays.__name__, reductions.__name__)
_METHODS = (FunctionType, staticmethod, classmethod)


class CallTranslator(CallFrame):
    def enter(self, node: Definition, given: dict[str, Meaning]) -> Meaning:
        raise NotImplementedError

    def apply(self, function: Meaning, /, *arguments: Meaning, **named: Meaning) -> Meaning:
        match function:
            case Closure(node, signature, frame):
                bound = _bound(signature, "a function", arguments, named)
                bound.apply_defaults()
                inner = type(self)(self.unit, self.code, frame.function, frame)
                return inner.enter(node, dict(bound.arguments))
            case Method(owner, name, after):
                call = partial(self._call_member, owner, arguments, named)
                return self._by_class(owner, name, _METHODS, call, after=after)
            case Known(Primitive("c")):
                return in_c.call(
                    self.code,
                    *(each.thing for each in arguments[:2]),
                    *map(self.stored, arguments[2:]),
                )
            case Known(Primitive("tagged")) if isinstance(arguments[0], Known):
                return Value(str(arguments[0].thing), self.stored(arguments[1]).x)
            case Known(Primitive(name)):
                return self.code.call(name, *map(self.stored, arguments))
            case Known(thing):
                return self._call_known(thing, arguments, named)
        raise ObstacleError("it calls a function that is kept as a value")

    def _call_known(self, thing: Any, arguments: Any, named: dict[str, Meaning]) -> Meaning:
        name = plain(str(getattr(thing, "__name__", type(thing).__name__)))
        owner = getattr(thing, "__self__", None)
        if type(owner) in library.METHODS:  # As in np.random.rand().
            generator = self.root(id(owner), lambda: owner)
            return self.apply(Method(generator, name), *arguments, **named)
        if inspect.ismethod(thing) and inspect.isclass(owner):
            return self.apply(Known(thing.__func__), Known(owner), *arguments, **named)
        if thing is float and [type(getattr(each, "thing", 0)) for each in arguments] == [str]:
            with suppress(ValueError):
                return Known(float(arguments[0].thing))
        if thing is vars(builtins).get(name) and (write := getattr(self, f"_on_{name}", None)):
            _bound(inspect.signature(write), name, arguments, named)
            return write(*arguments, **named)
        function = next((new for old, new in library.REPLACED.items() if old is thing), thing)
        if not (isinstance(function, FunctionType) and is_users(function)):
            raise ObstacleError(f"it calls {name}")
        self.unit.has_arrays |= self.code.is_live and function.__module__ in _MAKE_ARRAYS
        if library.SEPARATE.get(function.__name__) is function:
            bound = _bound(inspect.signature(function), name, arguments, named)
            return self.code.call(function.__name__, *map(self.stored, bound.args))
        return self.written_out(function, name, arguments, named)

    def written_out(self, function: Any, name: str, arguments: Any, named: Any) -> Meaning:
        inner = type(self)(self.unit, self.code, function, None)
        signature = inspect.signature(function, follow_wrapped=False)
        given = dict(_bound(signature, name, arguments, named).arguments)
        if inner.is_users:
            self.unit.assume(function, lambda: function.__code__)
        for key, each in signature.parameters.items():
            if each.kind is each.VAR_POSITIONAL:
                given.setdefault(key, ())
            elif each.kind is each.VAR_KEYWORD:
                pairs = [(Known(word), x) for word, x in given.get(key, {}).items()]
                given[key] = self.library(standard.dict_of, self.container(v.LIST, pairs))
            elif key not in given:
                given[key] = inner.outside((id(function), key), partial(_default, function, key))
        is_theirs = inner.is_users or function.__code__.co_filename == CALLS
        return inner.enter(syntax_of(function, self.unit.kept if is_theirs else _OUR_TEXTS), given)

    def _by_class(
        self,
        owner: Value,
        name: str,
        sorts: Any,
        use: Callable[[Any, type | None], Meaning],
        otherwise: Callable[[], Meaning] | None = None,
        after: type | None = None,
    ) -> Meaning:
        """Uses whichever member of these sorts the owner's class turns out to have."""
        unit, code = self.unit, self.code

        def is_of(cls: Any) -> Test:
            if isinstance(cls, int):
                return code.has_kind(owner, cls)
            same = code.let(f"fcmp oeq double {owner.x}, {number(0, unit.classes.index(cls)).x}")
            return code.let(f"and i1 {same}, {code.has_kind(owner, v.OBJECT)}")

        kinds: list[Any] = [each for each in library.METHODS if isinstance(each, int)]
        cases: list[tuple[Callable[[], Test], Callable[[], Meaning]]] = []
        for cls in [owner.cls] if owner.cls else [*kinds, *unit.classes]:
            if isinstance(
                found := unit.assume((cls, name, after), partial(member, cls, name, after)), sorts
            ):
                outcome = partial(use, found, cls if isinstance(cls, type) else None)
                if owner.cls:
                    return outcome()
                cases.append((partial(is_of, cls), partial(self.attempt, outcome)))
        if not (cases or otherwise):
            raise ObstacleError(f"it calls {plain(name)}")
        if otherwise and not cases:
            return otherwise()
        return self.either([*cases, *([(lambda: True, otherwise)] if otherwise else [])])

    def _call_member(
        self, owner: Value, arguments: Any, named: Any, found: Any, cls: Any
    ) -> Meaning:
        first = {staticmethod: [], classmethod: [Known(cls)]}.get(
            type(found), [owner._replace(cls=cls)]
        )
        return self.apply(Known(getattr(found, "__func__", found)), *first, *arguments, **named)

    def attribute(self, owner: Meaning, name: str) -> Meaning:
        if isinstance(owner, Known) and isinstance(thing := owner.thing, ModuleType | type):
            look_up = partial(getattr, thing, name, MISSING)
            return self.outside((id(thing), name), look_up, is_fixed=thing in (math, np))
        if isinstance(owner, Known) and is_code(owner.thing):
            raise ObstacleError(f"it uses {plain(name)}, of a library's")
        value = self.stored(owner)
        is_method = value.cls and isinstance(member(value.cls, name), _METHODS)
        if is_method or name in ("__getitem__", "get"):  # As in max(d, key=d.get).
            return Method(value, name)

        def get(found: property, cls: type | None) -> Meaning:
            return self.apply(Known(found.fget), value._replace(cls=cls))

        def held() -> Value:
            return self.if_set(self.code.call("at", value, self._place_of(value, name)))

        return self._by_class(value, name, property, get, held)

    def set_attribute(self, owner: Meaning, name: str, given: Value) -> None:
        if not isinstance(owner, Value):
            raise ObstacleError("it changes something that is kept outside the player")

        def put(found: property, cls: type | None) -> Meaning:
            return self.apply(Known(found.fset), owner._replace(cls=cls), given)

        def hold() -> Value:
            classes = [owner.cls] if owner.cls else self.unit.classes
            for cls in classes:
                found = member(cls, name)
                if not (isinstance(found, property) or is_data(cls, name, found)):
                    raise ObstacleError(f"it replaces {plain(name)}")
            place = self._place_of(owner, name)
            if self.is_users:  # A generator keeps its spare draw, though it counts as shared.
                self.library(operators.changing, owner)
            return self.code.call("put", owner, place, given)

        self._by_class(owner, name, property, put, hold)

    def _place_of(self, owner: Value, name: str) -> Value:
        self.unit.know(classes_in(*(member(cls, name) for cls in self.unit.classes)))
        if not owner.cls:
            reason = numbered(self.unit.strings, f"it reads {plain(name)} of an unusual object")
            self.code.require(self.code.has_kind(owner, v.OBJECT), reason)
        return number(v.INT, numbered(self.unit.attributes, name))


def _bound(signature: inspect.Signature, name: str, arguments: Any, named: Any) -> Any:
    try:
        return signature.bind(*arguments, **named)
    except TypeError:
        raise ObstacleError(f"it calls {name} with those arguments") from None


def _default(function: FunctionType, name: str) -> object:
    return inspect.signature(function, follow_wrapped=False).parameters[name].default
