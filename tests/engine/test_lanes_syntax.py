"""The side-by-side compiler reads each construct as Python does, and never leaves an array."""

import ctypes
import importlib.util
import mmap
import random
import sys
import textwrap
from typing import NamedTuple

import numpy as np
import pytest
from lanes_bench import alone, side_by_side, take_these_classes  # noqa: F401
from random_programs import statements

from bandits.engine.compiled import compiled
from bandits.engine.compiling.lanes import OutsideArrayError, UnsupportedError

SOURCE = """
from typing import NamedTuple

class Piece(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        a, b = int(6 * rng.random()), t % 4
{}
        return a + b / 8
"""


@pytest.fixture
def piece_with(tmp_path):
    def load(body):
        path = tmp_path / f"piece_{len(list(tmp_path.iterdir()))}.py"
        path.write_text(SOURCE.format(textwrap.indent(textwrap.dedent(body), " " * 8)))
        spec = importlib.util.spec_from_file_location(path.stem, path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module.Piece(5)

    return load


def assert_as_in_python(piece):
    expected = [alone(piece, index) for index in range(3)]
    for thorough, checked in ((False, False), (True, False), (False, True)):
        found = [alone(piece, index, thorough, checked) for index in range(3)]
        np.testing.assert_allclose(found, expected, 1e-11, 1e-11)
        assert side_by_side(piece, range(3), 8, thorough, checked) == found


BODIES = {
    "a chain stops early": "a += 2 < a < 9 * rng.random()",
    "its middle is drawn once": "a += 0.2 < rng.random() < 0.7 < rng.random() + b / 9",
    "a slice past the end": "a += len(cells[2:20]) + len(cells[t:]) + len(cells[-20:3])",
    "an empty slice": "a += len(cells[5:2]) + len(cells[t : t - 9]) + len(cells[b - 2 :])",
    "a slice is filled to the end only": "grid[0, 1:20] = a",
    "a reused counter": """
        for i in range(b):
            for i in range(a):
                cells[i] += 1
            cells[1] += i
    """,
    "a choice of pairs": "a, b = (b, a) if a > 2 else (a, 1)",
    "minus a flag": "a += -(a > 2)",
}


@pytest.mark.parametrize("name", BODIES)
def test_a_construct_means_what_it_does_in_python(name, piece_with):
    assert_as_in_python(piece_with(BODIES[name]))


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=[pytest.mark.full_size] * (s >= 8)) for s in range(60)]
)
def test_a_random_program_means_what_it_does_in_python(seed, piece_with):
    assert_as_in_python(piece_with("\n".join(statements(random.Random(seed), [*"tab"], 3))))


@pytest.mark.parametrize(
    "body",
    [
        "cells[t] = 1",
        "a = cells[a + 2]",
        "a = cells[a - 1]",
        "a = grid[0, 3]",
        "a = grid[a % 2][b]",
        "a = cells[2:4][b]",
        "a = cells[-8]",
        "if a == 5:\n    cells[7] += 1",
    ],
)
def test_checked_code_fails_at_an_index_outside_its_array(body, piece_with):
    piece = piece_with(body)
    for thorough in (False, True):
        with pytest.raises(OutsideArrayError, match=r"Piece.step: (cells|grid)\["):
            alone(piece, 0, thorough, checked=True)
        with pytest.raises(OutsideArrayError):
            side_by_side(piece, range(3), 8, thorough, checked=True)


@pytest.mark.parametrize("body", ["cells[:] += 1", "a = (1, 2)[2]", "a = cells[0.5]"])
def test_what_it_cannot_read_is_left_to_numba(body, piece_with):
    with pytest.raises(UnsupportedError):
        alone(piece_with(body), 0, thorough=False)


@compiled
class Guarded(NamedTuple):
    table: np.ndarray
    empty: np.ndarray

    def step(self, t, cells, grid, rng):
        found = self.table[t] if t + rng.random() < len(self.table) else 0.0
        if t + rng.random() < len(self.table):
            found += self.table[t]
        if rng.random() < len(self.empty):
            found += self.empty[int(rng.random())]
        return found


@pytest.mark.skipif(sys.platform == "win32", reason="it needs mprotect")
def test_a_load_that_no_lane_wants_is_not_made():
    """The arrays end where unreadable memory begins."""
    memory = np.frombuffer(mmap.mmap(-1, 2 * mmap.PAGESIZE))
    end = len(memory) // 2
    memory[:end] = 1
    protect = ctypes.CDLL(None).mprotect
    assert protect(ctypes.c_void_p(memory[end:].ctypes.data), mmap.PAGESIZE, 0) == 0
    assert_as_in_python(Guarded(memory[end - 5 : end], memory[end:][:0]))
