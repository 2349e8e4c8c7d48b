"""Turns the calls of a player's methods into machine code. None of it is ever kept on disk."""

import hashlib
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from bandits.engine.compiling import native
from bandits.engine.compiling.plain import Kept, ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.frames import CALLS
from bandits.engine.compiling.plain.heap import classes_in
from bandits.engine.compiling.plain.library import SEPARATE, draws, primitives, standard  # noqa: F401
from bandits.engine.compiling.plain.statements import translated
from bandits.engine.compiling.plain.unit import Unit
from bandits.engine.compiling.toolchain import toolchain

# A slot holds a player, its list of arms, its rng, the round, the number of arms, and t's offset.
_CALLS = """
def select(place, now, _):
    slot = at(at(roots(), 0), place)
    player, arms, rng = at(slot, 0), at(slot, 1), at(slot, 2)
    t = tagged(1, fadd(now, at(slot, 5)))
    put(slot, 3, t)
    return as_arm(player.{}, at(slot, 4))

def update(place, arm, reward):
    slot = at(at(roots(), 0), place)
    player, t, loss = at(slot, 0), tagged(1, at(slot, 3)), fsub(1, reward)
    player.{}
"""
# LLVM's usual passes take over twice as long, and gain a few per cent of a round.
_TIDYING = ("instruction_combine", "jump_threading", "simplify_cfg")
_INLINING = ("sroa", "instruction_combine", "always_inliner", "sroa", "sccp", "simplify_cfg")
_PASSES = (*_INLINING, *_TIDYING, "loop_rotate", *_TIDYING)
_KEPT = 16
_lock = threading.Lock()
_assembled, _loaded = lru_cache(_KEPT)(native.assembled), lru_cache(_KEPT)(native.loaded)


@dataclass(frozen=True)
class PlayerCode:
    unit: Unit
    select: int  # The addresses of the two entries.
    update: int
    engine: object  # It owns the machine code.


_programs: list[tuple[object, PlayerCode]] = []


def program_for(calls: Sequence[str], slots: list[list[Any]], kept: Kept) -> PlayerCode:
    """The calls are two, such as "choose(t)" and "learn(arm, reward)"."""
    if {*np.geterr().values()} - {"ignore", "warn"}:
        raise ObstacleError("np.seterr asks for more than warnings")
    classes = classes_in(*(each for slot in slots for each in slot[:3]))
    for cls in {type(slot[0]) for slot in slots}:
        if cls.__module__.startswith("bandits."):
            raise ObstacleError("only classes are compiled")
        if cls not in classes:
            raise ObstacleError("its class has a method like __getattr__, or a library's base")
    key = tuple(calls), classes, _warnings_raise()
    with _lock:
        for other, program in _programs:
            if other == key and program.unit.still_holds():
                kept |= program.unit.kept
                return program
        unit = Unit(dict(kept), _warnings_raise())
        unit.know(classes)
        engine = _loaded(_object_code(_assembly(unit, _CALLS.format(*calls)), unit.kept))
        select, update = map(engine.get_function_address, ("enter_select", "enter_update"))
        program = PlayerCode(unit, select, update, engine)
        _programs[:] = [(key, program), *_programs[:_KEPT]]
        kept |= unit.kept
        return program


def _warnings_raise() -> bool:
    for action, text, category, module, _ in warnings.filters:
        is_general = not any(getattr(each, "pattern", each) for each in (text, module))
        if issubclass(RuntimeWarning, category) and (action == "error" or is_general):
            return action == "error"
    return False


def _assembly(unit: Unit, calls: str) -> str:
    scope: dict[str, Any] = {**vars(primitives), "as_arm": standard.as_arm}
    exec(compile(calls, CALLS, "exec"), scope)
    unit.kept[CALLS], parts = calls, [v.COMMON]
    for name in ("select", "update"):
        parts += [
            translated(unit, scope[name], (v.INT, v.INT, v.FLOAT)),
            v.ENTRY.replace("NAME", name),
        ]
    unit.need("moved")
    for name in unit.needed:  # It grows meanwhile.
        parts.append(v.PRIMITIVES.get(name) or translated(unit, SEPARATE[name]))
        for other in re.findall(r"@(any_\w+)", v.PRIMITIVES.get(name, "")):
            unit.need(other)
    symbols = sorted({*re.findall(rf"@{native.IN_C}[\w.]+", "\n".join(parts))})
    return "\n".join([*(f"{each} = external global i8" for each in symbols), *parts])


def _object_code(assembly: str, kept: Kept) -> bytes:
    key = hashlib.sha256(repr((assembly, native.processor(), toolchain())).encode()).hexdigest()
    kept[key] = kept.get(key) or _assembled(assembly, _PASSES)
    return bytes(kept[key])
