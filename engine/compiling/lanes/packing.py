"""Lays several runs' arguments side by side in memory, plays them, and copies the results back."""

import builtins
import ctypes
from collections.abc import Sequence
from copy import copy
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiling.lanes import OutsideArrayError, UnsupportedError
from bandits.engine.compiling.lanes.assembly import KINDS
from bandits.engine.compiling.lanes.elementary import bits_of
from bandits.engine.compiling.lanes.layout import Flat, Layout, Leaf
from bandits.engine.compiling.lanes.machine_code import Entry, Loop, entry_for, vector_width

Numbers = NDArray[Any]  # Whole or not.

_MOST_BYTES_A_RUN = 2**17  # Larger states, side by side, would not stay in the processor's cache.
_CACHE_LINE = 64
_LARGEST_SPECIALISED = 64
_AFTER_THE_GAME = 4  # The checkpoints, the table and two generators.


class Alone:
    """A loop, ready to play one run in that run's own arrays."""

    def __init__(self, loop: Loop, run: Flat, thorough: bool, checked: bool = False) -> None:
        entry = entry_for(loop, Layout(run.outline, run.leaves, 1, 1, thorough, checked))
        self._prepare(entry, [value for (value,) in run.columns])

    def _prepare(self, entry: Entry, values: Sequence[object]) -> None:
        self._entry, self._values = entry, values  # The words point into the values.
        words = [id(each) if type(each) is np.ndarray else _word(each) for each in values]
        self._words = (ctypes.c_int64 * (1 + len(words)))(0, *words)

    def __call__(self, a: int, b: int) -> int:
        result = self._entry(ctypes.addressof(self._words), a, b)
        if self._words[0]:
            name, message = ctypes.string_at(self._words[0]).decode().split(":", 1)
            raise getattr(builtins, name, OutsideArrayError)(message)
        return result


class SideBySide(Alone):
    """Spare lanes repeat the last run."""

    def __init__(
        self, loop: Loop, runs: Flat, lanes: int, thorough: bool, checked: bool = False
    ) -> None:
        leaves, columns = list(runs.leaves), runs.columns
        if any(leaf.kind is bytes for leaf in leaves):
            raise UnsupportedError("an array of bytes")
        own = [i for i, leaf in enumerate(leaves) if leaf.varying and leaf.dimensions]
        _check_separate([columns[i][0] for i in own])
        self._columns = [_filled(column, lanes) for column in columns]  # It keeps spare generators.
        values = [
            _interleaved(column, leaf.kind) if leaf.varying else column[0]
            for leaf, column in zip(leaves, self._columns, strict=True)
        ]
        if thorough:
            leaves[:-_AFTER_THE_GAME] = map(_specialised, leaves[:-_AFTER_THE_GAME], values)
        layout = Layout(runs.outline, tuple(leaves), lanes, vector_width(), thorough, checked)
        self._copies = [(columns[i], values[i]) for i in own]
        self._prepare(entry_for(loop, layout), values)

    def copies_of(self, array: Numbers) -> Numbers | None:
        """A view of the lanes' copies of an array of the first run's, if it was copied."""
        blocks = [block for arrays, block in self._copies if arrays[0] is array]
        return _lanes_first(blocks[0]) if blocks else None

    def copy_back(self) -> None:
        for arrays, block in self._copies:
            if arrays[0].flags.writeable:
                for array, lane in zip(arrays, _lanes_first(block), strict=False):
                    array[...] = lane


def _lanes_first(block: Numbers) -> Numbers:
    return block.transpose(-1, *range(block.ndim - 1))


def _word(value: Any) -> int:
    if isinstance(value, float):
        return bits_of(value)
    if isinstance(value, np.random.Generator):
        return int(value.bit_generator.ctypes.bit_generator.value)
    return int(value)


def _specialised(leaf: Leaf, value: Any) -> Leaf:
    """With sizes and flags as constants, loops unroll and unused branches vanish."""
    if leaf.dimensions and leaf.varying and value[..., 0].size <= _LARGEST_SPECIALISED:
        bits = value.view(np.int64)
        alike = bits.tobytes() == bits[..., :1].repeat(bits.shape[-1], axis=-1).tobytes()
        return leaf._replace(known=value.shape[:-1], starts_alike=alike)
    if leaf.varying:
        return leaf
    if leaf.dimensions and value.size <= 4 * _LARGEST_SPECIALISED:
        return leaf._replace(known=value.shape)
    if not leaf.dimensions and leaf.kind in (bool, int) and abs(value) <= _LARGEST_SPECIALISED:
        return leaf._replace(known=leaf.kind(value))
    return leaf


def _check_separate(arrays: list[Numbers]) -> None:
    if sum(each.nbytes for each in arrays) > _MOST_BYTES_A_RUN:
        raise UnsupportedError("runs too large to copy")
    # Copies of two arrays that overlap would not see each other's writes.
    pairs = combinations(arrays, 2)
    if any(np.may_share_memory(a, b) for a, b in pairs if a.base is not None or b.base is not None):
        raise UnsupportedError("arrays that overlap")


def _filled(column: tuple[Any, ...], lanes: int) -> tuple[Any, ...]:
    spare = column[-1]
    if isinstance(spare, np.random.Generator) and len(column) < lanes:
        spare = np.random.Generator(copy(spare.bit_generator))
    return *column, *[spare] * (lanes - len(column))


def _interleaved(column: Sequence[Any], kind: type) -> Numbers:
    """With the lane as its last axis, and no vector across two cache lines."""
    first, dtype = column[0], float if kind is float else np.int64
    if isinstance(first, np.ndarray):  # Joining bytes is quicker than stacking.
        stacked = np.frombuffer(b"".join(column), dtype).reshape(len(column), *first.shape)
    else:
        stacked = np.array(column if kind in KINDS else list(map(_word, column)), dtype)
    room = np.empty(stacked.size + _CACHE_LINE // 8, dtype)
    start = -room.ctypes.data % _CACHE_LINE // 8
    block = room[start : start + stacked.size].reshape(*stacked.shape[1:], len(column))
    _lanes_first(block)[...] = stacked
    return block
