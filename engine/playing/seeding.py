"""NumPy's `SeedSequence`, for many runs at once. One at a time, it costs as much as a short run."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

_RUNS_AT_ONCE = 256


def seed_words(seed: int, key: tuple[int, ...]) -> bytes:
    """The first eight words of `SeedSequence(seed, spawn_key=key)`."""
    if not (key and 0 <= key[-1] < 2**32):
        return np.random.SeedSequence(seed, spawn_key=key).generate_state(8, np.uint64).tobytes()
    block, row = divmod(int(key[-1]), _RUNS_AT_ONCE)
    return _block(seed, key[:-1], block)[64 * row : 64 * (row + 1)]


@lru_cache(maxsize=64)
def _block(seed: int, prefix: tuple[int, ...], block: int) -> bytes:
    """NumPy's hash, from the point where the key's last number is mixed in."""
    pool = np.random.SeedSequence(seed, spawn_key=prefix).pool
    sizes = [max(1, -(-int(each).bit_length() // 32)) for each in (seed, *prefix)]
    words_before = max(4, sizes[0]) + sum(sizes[1:])
    last = np.arange(_RUNS_AT_ONCE, dtype=np.uint32)[:, None] + block * _RUNS_AT_ONCE
    hashed = _hashed(last.repeat(4, axis=1), 0x43B0D7E5, 0x931E8875, 4 * words_before)
    mixed = 0xCA01F9DD * pool - 0x4973F715 * hashed
    halves = _hashed(np.tile(mixed ^ mixed >> 16, 4), 0x8B51F9DD, 0x58F38DED, 0)
    return halves.astype("<u4").view("<u8").astype(np.uint64).tobytes()


def _hashed(words: NDArray[np.uint32], start: int, factor: int, done: int) -> NDArray[np.uint32]:
    """Each column takes the next two terms of a geometric sequence, of which `done` are used."""
    steps = range(done, done + words.shape[1] + 1)
    terms = np.array([start * pow(factor, step, 2**32) % 2**32 for step in steps], np.uint32)
    product: NDArray[np.uint32] = (words ^ terms[:-1]) * terms[1:]
    product ^= product >> 16
    return product
