"""Lays several runs' arguments side by side in memory, plays them, and copies the results back."""

import ctypes
from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling.fingerprint import users_definition
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import KINDS
from bandits.engine.compiling.lanes.elementary import bits_of
from bandits.engine.compiling.lanes.failing import raise_described
from bandits.engine.compiling.lanes.layout import IN_PLACE, LARGE, LOCAL, Flat, Layout, Leaf, Node
from bandits.engine.compiling.lanes.machine_code import Loop, entry_for, vector_width
from bandits.engine.compiling.lanes.random_draws import Generator
from bandits.engine.compiling.users_code import guarded

Numbers = NDArray[Any]  # Whole or not.

_MOST_BYTES_A_RUN = 2**17  # Larger states, side by side, would not stay in the processor's cache.
_CACHE_LINE = 64
_LARGEST_SPECIALISED = 64
_AFTER_THE_GAME = 4  # The checkpoints, the table and two generators.


class Alone:
    """A loop, ready to play one run in that run's own arrays."""

    def __init__(self, loop: Loop, run: Flat, thorough: bool, checked: bool = False) -> None:
        layout = Layout(run.outline, run.leaves, 1, 1, thorough, checked)
        self._copies: dict[int, tuple[Sequence[Numbers], Numbers]] = {}  # By the first run's id.
        self._prepare(loop, layout, run, [value for (value,) in run.columns])

    def _prepare(self, loop: Loop, layout: Layout, runs: Flat, values: Sequence[object]) -> None:
        if name := _users_name(loop, layout.outline):
            leaves = _for_users_code(layout.leaves, runs.columns)
            layout = layout._replace(leaves=leaves, checked=True, users_name=name)
        self._entry, self._users_name = entry_for(loop, layout), name
        self._values = values  # The words point into them.
        words = [id(each) if type(each) is np.ndarray else _word(each) for each in values]
        self._words = (ctypes.c_int64 * (1 + len(words)))(0, *words)

    def copies_of(self, array: Numbers) -> Numbers | None:
        """A view of the lanes' copies of an array of the first run's, if it was copied."""
        return _lanes_first(found[1]) if (found := self._copies.get(id(array))) else None

    def __call__(self, a: int, b: int) -> Any:
        return (guarded(self._play, self._users_name) if self._users_name else self._play)(a, b)

    def _play(self, a: int, b: int) -> int:
        result = self._entry(ctypes.addressof(self._words), a, b)
        if self._words[0]:
            raise_described(self._words[:])
        return result


class SideBySide(Alone):
    """Spare lanes repeat the last run. So they can share its arrays that stay in place."""

    def __init__(
        self, loop: Loop, runs: Flat, lanes: int, thorough: bool, checked: bool = False
    ) -> None:
        leaves, columns = list(runs.leaves), runs.columns
        if any(leaf.kind is Generator and not leaf.varying for leaf in leaves):
            raise UnsupportedError("a generator that runs share")
        for i, storage in not_copied(runs).items():
            leaves[i] = leaves[i]._replace(storage=storage)
        self._columns = [_filled(column, lanes) for column in columns]  # It keeps spare generators.
        values = list(map(_laid_out, leaves, self._columns))
        if thorough:
            leaves[:-_AFTER_THE_GAME] = map(_specialised, leaves[:-_AFTER_THE_GAME], values)
        layout = Layout(runs.outline, tuple(leaves), lanes, vector_width(), thorough, checked)
        copied = [i for i in _own_arrays(runs) if leaves[i].storage in ("", LOCAL)]
        self._copies = {id(columns[i][0]): (columns[i], values[i]) for i in copied}
        self._prepare(loop, layout, runs, values)

    def copy_back(self) -> None:
        for arrays, block in self._copies.values():
            if arrays[0].flags.writeable:
                for array, lane in zip(arrays, _lanes_first(block), strict=False):
                    array[...] = lane


def _lanes_first(block: Numbers) -> Numbers:
    return block.T if block.ndim <= 2 else block.transpose(-1, *range(block.ndim - 1))


def _word(value: Any) -> int:
    if isinstance(value, float):
        return bits_of(value)
    if isinstance(value, np.random.Generator):
        return int(value.bit_generator.ctypes.bit_generator.value)
    return int(value)


def _specialised(leaf: Leaf, value: Any) -> Leaf:
    """With sizes and flags as constants, loops unroll and unused branches vanish."""
    if leaf.storage:
        return leaf
    if leaf.dimensions and leaf.varying and value[..., 0].size <= _LARGEST_SPECIALISED:
        bits = value.view(np.int64)
        alike = bits.tobytes() == bits[..., :1].repeat(bits.shape[-1], axis=-1).tobytes()
        return leaf._replace(known=value.shape[:-1], storage=LOCAL, starts_alike=alike)
    if leaf.varying:
        return leaf
    if leaf.dimensions and value.size <= 4 * _LARGEST_SPECIALISED:
        return leaf._replace(known=value.shape)
    if not leaf.dimensions and leaf.kind in (bool, int) and abs(value) <= _LARGEST_SPECIALISED:
        return leaf._replace(known=leaf.kind(value))
    return leaf


@lru_cache(maxsize=256)
def _users_name(loop: Loop, outline: tuple[Node, ...]) -> str | None:
    return users_definition(loop, [node[0] for node in outline if isinstance(node, tuple)])


ON_CODE_CHANGE.append(_users_name.cache_clear)


def _for_users_code(leaves: Sequence[Leaf], columns: list[tuple[Any, ...]]) -> tuple[Leaf, ...]:
    """Shapes become constants, as do numbers that match one, so that new arrays fit the stack."""
    game = list(zip(leaves[:-_AFTER_THE_GAME], columns, strict=False))
    lengths = {length for leaf, column in game if leaf.dimensions for length in column[0].shape}
    known = []
    for leaf, (first, *others) in game:
        if leaf.kind is bytes:
            raise UnsupportedError("an array of unsigned numbers")
        if leaf.dimensions and others and np.may_share_memory(first, others[0]):
            raise UnsupportedError("views of an array that runs share")
        if leaf.dimensions:
            leaf = leaf._replace(known=first.shape)
        elif leaf.kind is int and not leaf.varying and first in lengths:
            leaf = leaf._replace(known=int(first))
        known.append(leaf)
    return *known, *leaves[-_AFTER_THE_GAME:]


def _own_arrays(runs: Flat) -> dict[int, Numbers]:
    return {i: runs.columns[i][0] for i, x in enumerate(runs.leaves) if x.varying and x.dimensions}


def not_copied(runs: Flat) -> dict[int, str]:
    """Those of a run's arrays that stay in place."""
    arrays = _own_arrays(runs)
    found = {i: IN_PLACE for i, array in arrays.items() if array.itemsize == 1}
    # Copies of two arrays that overlap would not see each other's writes.
    for (i, a), (j, b) in combinations(arrays.items(), 2):
        if (a.base is not None or b.base is not None) and np.may_share_memory(a, b):
            found |= {i: IN_PLACE, j: IN_PLACE}
    total = 0
    for i in sorted(arrays, key=lambda i: arrays[i].nbytes):
        if (total := total + arrays[i].nbytes) > _MOST_BYTES_A_RUN:
            found[i] = LARGE
    return found


def _laid_out(leaf: Leaf, column: tuple[Any, ...]) -> Any:
    if leaf.storage:
        return _interleaved([np.array([*a.shape, a.ctypes.data], np.int64) for a in column], int)
    return _interleaved(column, leaf.kind) if leaf.varying else column[0]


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
    start = -ctypes.addressof(ctypes.c_char.from_buffer(room.data)) % _CACHE_LINE // 8
    block = room[start : start + stacked.size].reshape(*stacked.shape[1:], len(column))
    _lanes_first(block)[...] = stacked
    return block
