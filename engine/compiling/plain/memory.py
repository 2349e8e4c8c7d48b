"""Compiled copies of the players in one game, and the `Policy` by which the game calls each."""

import ctypes
import mmap
import random
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.algorithm import implements
from bandits.engine.compiled import Rng
from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.plain import values as v
from bandits.engine.compiling.plain.call_out import call_at
from bandits.engine.compiling.plain.heap import Heap, contents, members_of
from bandits.engine.compiling.plain.program import PlayerCode
from bandits.engine.protocols.finite import Policy
from bandits.engine.user_io.formatting import listing

# Of each half. Only what is used takes up memory, and a player may keep a history.
_BYTES, _BYTES_A_ROUND, _MOST_BYTES = 2**24, 512, 2**30


@implements(Policy)
class InMachineCode(NamedTuple):
    """Once it has given up, it pulls arm 0."""

    selects: int
    updates: int
    context: int
    slot: int

    def select(self, t: int, rng: Rng) -> int:
        return int(call_at(self.selects, self.context, self.slot, float(t), 0.0))

    def update(self, arm: int, reward: float) -> None:
        call_at(self.updates, self.context, self.slot, float(arm), float(reward))


class Memory:
    """The players themselves are left as they are, but their generators move on."""

    def __init__(self, program: PlayerCode, slots: list[list[Any]], horizon: int) -> None:
        size = min(_BYTES + _BYTES_A_ROUND * horizon, _MOST_BYTES)
        try:
            self._block = mmap.mmap(-1, 2 * size, access=mmap.ACCESS_COPY)
        except OSError:
            raise ObstacleError("there is too little memory") from None
        start = np.frombuffer(self._block, np.uint8).ctypes.data
        self._program, self._heap = program, Heap(program.unit, start)
        roots = self._heap.roots(slots)
        if (used := len(self._heap.words)) > size // 4:
            raise ObstacleError("it holds too much")
        self._block[:used] = self._heap.words
        self._states = [each.state for each in self._heap.bits]
        self._words = words = (ctypes.c_int64 * v.WORDS)()
        words[v.FREE], words[v.END], words[v.ROOTS] = start + used, start + size, roots
        words[v.SPACE], words[v.OTHER_SPACE], words[v.SPACE_SIZE] = start, start + size, size

    def policy(self, slot: int) -> InMachineCode:
        program = self._program
        return InMachineCode(program.select, program.update, ctypes.addressof(self._words), slot)

    @property
    def steps(self) -> int:
        """How many times its loops have gone round."""
        return int(self._words[v.STEPS])

    def require_unbroken(self) -> None:
        if place := self._words[v.PLACE]:
            unit = self._program.unit
            reason = list(unit.strings)[self._words[v.REASON]]
            held = self._heap.foreign and f", perhaps its {listing(sorted(self._heap.foreign))}"
            reason = reason or f"it meets a case that only Python handles{held or ''}"
            raise ObstacleError(f"{reason} ({list(unit.places)[place]})")

    def state(self) -> list[object]:
        """Of the players and their generators."""
        slots = members_of(self._words[v.ROOTS])[0]
        return [
            *contents(*slots, {}),
            *sorted(repr(_listed(each.state)) for each in self._heap.bits),
        ]

    def rewind_generators(self) -> None:
        for bits, state in zip(self._heap.bits, self._states, strict=True):
            bits.state = state

    def hand_back_generators(self) -> None:
        """Leave Python's generators where the players would have left them."""
        heap, copies = self._heap, members_of(members_of(self._words[v.ROOTS])[-1][0])
        for rng, bits, (tag, _) in zip(heap.generators, heap.bits, copies, strict=True):
            kind, x = members_of(tag)[0]
            state, kept = bits.state, None if kind == v.NONE else x
            if isinstance(rng, random.Random):
                words = *state["state"]["key"].tolist(), state["state"]["pos"]
                rng.setstate((rng.VERSION, words, kept))
            elif isinstance(rng, np.random.RandomState):
                rng.set_state({**state, "has_gauss": int(kept is not None), "gauss": kept or 0.0})


def _listed(state: Any) -> object:
    if isinstance(state, dict):
        return [_listed(each) for each in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state
