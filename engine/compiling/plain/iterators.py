"""The built-in functions that no function of the library's can stand for."""

from functools import partial, reduce

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.calls import CallTranslator
from bandits.engine.compiling.plain.code import Value, number
from bandits.engine.compiling.plain.heap import is_data
from bandits.engine.compiling.plain.library import operators, standard
from bandits.engine.compiling.plain.meanings import Counted, Known, Lazy, Meaning
from bandits.engine.compiling.plain.unit import member

_ONE = Known(1)


class IteratorTranslator(CallTranslator):
    """`CallTranslator` finds each by its name."""

    def _on_range(self, first: Meaning, stop: Meaning = None, step: Meaning = _ONE, /) -> Counted:
        code, ends = self.code, (Known(0), first) if stop is None else (first, stop)
        start, end = (self._whole(each) for each in ends)
        if not (isinstance(step, Known) and type(step.thing) is int and step.thing):
            raise ObstacleError("a range's step is not a constant")
        if stop is None:
            return Counted(lambda: end, partial(Value, str(v.INT)), is_range=True)
        stride = number(v.INT, step.thing).x
        span = code.let(f"fdiv double {code.let(f'fsub double {end}, {start}')}, {stride}")
        length = code.let(
            f"fneg double {code.call('ffloor', Value('3', code.let(f'fneg double {span}'))).x}"
        )

        def item(place: str) -> Value:
            gone = code.let(f"fmul double {place}, {stride}")
            return Value(str(v.INT), code.let(f"fadd double {start}, {gone}"))

        return Counted(lambda: length, item, is_range=True)

    def _whole(self, meaning: Meaning) -> str:
        value = self.stored(meaning)
        if value.kind != v.INT:
            self.code.require(self.truth(self.library(operators.is_int, value)))
        return value.x

    def _on_zip(self, first: Meaning, /, *others: Meaning, strict: Meaning = None) -> Counted:
        code, parts = self.code, [self.counted(each) for each in (first, *others)]
        is_strict = strict is not None and strict != Known(False)

        def shorter(a: str, b: str) -> str:
            code.require(not is_strict or code.let(f"fcmp oeq double {a}, {b}"))
            return code.let(
                f"select i1 {code.let(f'fcmp olt double {a}, {b}')}, double {a}, double {b}"
            )

        return Counted(
            lambda: reduce(shorter, [each.length() for each in parts]),
            lambda place: tuple(each.item(place) for each in parts),
        )

    def _on_enumerate(self, source: Meaning, /, start: Meaning = None) -> Counted:
        items, first = self.counted(source), start and self._whole(start)

        def item(place: str) -> Meaning:
            count = self.code.let(f"fadd double {place}, {first}") if first else place
            return Value(str(v.INT), count), items.item(place)

        return Counted(items.length, item)

    def _on_reversed(self, source: Meaning, /) -> Counted:
        if isinstance(source, Counted) and not source.is_range:
            raise ObstacleError("it reverses an iterator")
        code, items = self.code, self.counted(source)
        length = items.length()

        def item(place: str) -> Meaning:
            code.require(code.let(f"fcmp oeq double {length}, {items.length()}"))
            return items.item(
                code.let(f"fsub double {length}, {code.let(f'fadd double {place}, 1.0')}")
            )

        return Counted(lambda: length, item)

    def _on_map(self, function: Meaning, source: Meaning, /) -> Lazy:
        items = source if isinstance(source, Lazy) else self.counted(source)
        return Lazy(lambda body: self.loop(items, lambda x: body(self.apply(function, x))))

    def _on_next(self, source: Meaning, /, *default: Meaning) -> Meaning:
        if not isinstance(source, Lazy):
            raise ObstacleError("it calls next")
        return self.apply(Known(standard.first), source, *default)

    def _on_hasattr(self, owner: Meaning, name: Meaning, /) -> Meaning:
        cls, text = getattr(owner, "cls", None), getattr(name, "thing", None)
        if not (cls and isinstance(text, str) and is_data(cls, text, member(cls, text))):
            raise ObstacleError("it calls hasattr")
        found = self.code.call("at", owner, self._place_of(owner, text))
        return self.code.boolean(self.code.has_tag(found, v.UNSET, False))

    def view(self, owner: Value, name: str) -> Counted:
        """A dict's keys, values or items."""
        self.code.require(self.code.has_kind(owner, v.DICT))
        keys, values = (self.counted(self.code.call("at", owner, number(v.INT, i))) for i in (0, 1))
        both = Counted(keys.length, lambda place: (keys.item(place), values.item(place)))
        only_values = Counted(keys.length, lambda place: both.item(place)[1])
        return {"keys": keys, "values": only_values, "items": both}[name]
