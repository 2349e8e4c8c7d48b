"""Copies a player from Python's memory into that of compiled code."""

import ctypes
import random
import struct
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from types import MemberDescriptorType
from typing import Any

import numpy as np

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.library import METHODS
from bandits.engine.compiling.plain.unit import (
    GENERATOR_OF,
    MISSING,
    Unit,
    is_plain,
    member,
    numbered,
)

FIRST_OUTSIDE = 1  # The roots are the slots, what the code reads from outside, and the generators.
_MOST_OBJECTS = 100_000
_NUMBERS = {bool: v.BOOL, int: v.INT, float: v.FLOAT}
_NUMBERS |= {np.bool_: v.NP_BOOL, np.int64: v.NP_INT, np.float64: v.NP_FLOAT}
_SEQUENCES: dict[type, int] = {list: v.LIST, tuple: v.TUPLE, range: v.RANGE}


def scalar(thing: Any, strings: dict[str, int]) -> tuple[int, float] | None:
    if (kind := _NUMBERS.get(type(thing))) is not None:
        is_exact = kind in (v.FLOAT, v.NP_FLOAT) or abs(int(thing)) < v.EXACT
        return (kind, float(thing)) if is_exact else None
    if type(thing) is str:
        return v.TEXT, numbered(strings, thing)
    return (v.NONE, 0) if thing is None else None


def is_data(cls: type, name: str, found: object) -> bool:
    """Whether objects can hold a value under this name, given what their class holds under it."""
    if isinstance(found, MemberDescriptorType):
        return True
    return not hasattr(type(found), "__get__") and (cls in METHODS or cls.__dictoffset__ != 0)


def _attributes(thing: object) -> dict[str, object]:
    slots = (m for cls in type(thing).__mro__[:-1] for m in vars(cls).values())
    names = [each.__name__ for each in slots if isinstance(each, MemberDescriptorType)]
    held = {name: getattr(thing, name) for name in names if hasattr(thing, name)}
    return {**getattr(thing, "__dict__", {}), **held}


def _inside(thing: Any) -> Sequence[object]:
    """The objects that it holds a reference to."""
    if type(thing) in (list, tuple):
        return thing  # type: ignore[no-any-return]
    if type(thing) is dict:
        return [*thing.values()]
    if type(thing) is np.ndarray:
        return [] if thing.base is None else [thing.base]
    return [*_attributes(thing).values()] if _is_object(thing) else []


def _is_object(thing: object) -> bool:
    return type(thing) not in METHODS and is_plain(type(thing))


def _reached(roots: Sequence[object]) -> tuple[dict[int, object], Counter[int]]:
    """Each object by its id, and how many of the others hold it."""
    found, held, waiting = dict[int, object](), Counter[int](), list(roots)
    while waiting:
        if type(thing := waiting.pop()) not in (*_NUMBERS, str):
            held[id(thing)] += 1
            if id(thing) not in found:
                found[id(thing)] = thing
                waiting += _inside(thing)
        if len(found) > _MOST_OBJECTS:
            raise ObstacleError("it holds too many objects")
    return found, held


def classes_in(*roots: object) -> list[type]:
    things = (GENERATOR_OF.get(key, thing) for key, thing in _reached(roots)[0].items())
    return [cls for cls in dict.fromkeys(map(type, things)) if is_plain(cls) or cls is np.ndarray]


def _private(slots: Sequence[list[Any]]) -> set[int]:
    """The ids of what nothing else can reach: no global, no class, no other run and no view.

    Python counts the references to each object, so any that we did not see come from outside.
    """
    control: list[object] = [[]]
    found, held = _reached([*control, *(each for slot in slots for each in slot[:2] * 2)])
    extra = {key: sys.getrefcount(found[key]) - held[key] for key in found}
    usual = extra[id(control[0])]
    shared = _reached([found[key] for key in found if extra[key] > usual])[0]
    views = (each for each in found.values() if type(each) is np.ndarray and each.base is not None)
    for view in views:  # A base with another holder could see what its view was given.
        if id(view.base) in shared or held[id(view.base)] > 1:
            shared |= {id(view): view, id(view.base): view.base}
    return found.keys() - shared.keys()


class Heap:
    """The words of a copy that is to lie at this address."""

    def __init__(self, unit: Unit, address: int) -> None:
        self._unit, self._address, self._strings = unit, address, dict(unit.strings)
        self._copies: dict[int, tuple[object, tuple[int, float]]] = {}
        self._own: set[int] = set()
        self.words = bytearray()
        self.foreign: set[str] = set()  # The types that compiled code can hold, but not use.
        self.generators: list[Any] = []
        self.bits: list[Any] = []  # What the code steps, for each of those.

    def roots(self, slots: list[list[Any]]) -> int:
        """A slot's first two members each have one more holder, the caller. Returns a tag."""
        self._own = _private(slots) | set(map(id, slots))
        outside = [look_up() for look_up in self._unit.outside.values()]
        return self.copy([slots, *outside, self.generators])[0]

    def copy(self, thing: Any) -> tuple[int, float]:
        thing = GENERATOR_OF.get(id(thing), thing)
        if found := scalar(thing, self._strings):
            return found
        if id(thing) in self._copies:
            return self._copies[id(thing)][1]
        kind, members = self._members(thing)
        if kind < v.LIST:
            return kind, 0
        is_fixed = type(thing) is np.ndarray and not thing.flags.writeable
        is_own = id(thing) in self._own and not is_fixed and type(thing) not in METHODS
        start, count = len(self.words), len(members)
        tag = (self._address + start) << 8 | kind | (0 if is_own else v.SHARED)
        value = tag, self._unit.classes.index(type(thing)) if kind == v.OBJECT else 0
        self._copies[id(thing)] = thing, value
        self.words += struct.pack("=iiQ", count, count, self._address + start + 16) + bytes(
            16 * count
        )
        if is_own and kind in (v.MATRIX, v.DICT):
            self._own |= set(map(id, members))
        for place, each in enumerate(members):
            cell = each.cell if isinstance(each, _Pointer) else self.copy(each)
            struct.pack_into("=Qd", self.words, start + 16 * (place + 1), *cell)
        return value

    def _members(self, thing: Any) -> tuple[int, Sequence[Any]]:
        cls = type(thing)
        if cls in _SEQUENCES and (cls is not range or not thing[_MOST_OBJECTS * 10 :]):
            return _SEQUENCES[cls], thing
        if cls is np.ndarray and thing.ndim and thing.dtype.type in _NUMBERS:
            return v.ARRAY if thing.ndim == 1 else v.MATRIX, list(thing)
        if cls is dict and all(scalar(key, self._strings) for key in thing):
            return v.DICT, [list(thing), list(thing.values())]
        if cls not in self._unit.classes:
            self.foreign |= set() if thing is MISSING else {cls.__name__}
            return v.UNSET if thing is MISSING else v.FOREIGN, ()
        held = self._of_generator(thing) if cls in METHODS else _attributes(thing)
        if any(
            hasattr(type(member(cls, name)), "__get__")
            and not is_data(cls, name, member(cls, name))
            for name in held
        ):
            raise ObstacleError("an object replaces one of its own methods")
        return v.OBJECT, [held.get(name, _from_class(cls, name)) for name in self._unit.attributes]

    def _of_generator(self, rng: Any) -> dict[str, object]:
        """NumPy's bits are stepped where they are. Python's are the same Mersenne Twister."""
        kept = None
        if isinstance(rng, random.Random):
            _, (*key, position), kept = rng.getstate()
            bits = np.random.MT19937(0)
            bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}
        elif isinstance(rng, np.random.RandomState):
            state, bits = rng.get_state(legacy=False), rng._bit_generator  # type: ignore[assignment]
            kept = state["gauss"] if state["has_gauss"] else None
        else:
            bits = rng.bit_generator
        self.generators.append(rng)
        self.bits.append(bits)
        return {"_bits": _Pointer(bits.ctypes.bit_generator.value), "gauss_next": kept}


class _Pointer:
    def __init__(self, address: int) -> None:
        self.cell = address << 8 | v.POINTER, 0.0


def _from_class(cls: type, name: str) -> object:
    found = member(cls, name)
    return MISSING if hasattr(type(found), "__get__") else found


def members_of(tag: int) -> list[tuple[int, float]]:
    count, _, members = struct.unpack("=iiQ", ctypes.string_at(tag >> 8, 16))
    return list(struct.iter_unpack("=Qd", ctypes.string_at(members, 16 * count)))


def contents(tag: int, x: float, seen: dict[int, int]) -> Iterator[object]:
    """All that a value holds, and which of its parts are one object, in a form to compare."""
    if (kind := tag & 31) < v.LIST:
        yield kind, repr(x) if kind <= v.TEXT else ""
    elif tag in seen:
        yield seen[tag]
    else:
        if kind not in (v.TUPLE, v.RANGE):
            seen[tag] = len(seen)
        yield kind, len(members := members_of(tag))
        for cell in members:
            yield from contents(*cell, seen)
