"""The side-by-side compiler reads a user's code as Python does, or leaves it to Numba."""

import linecache
import random
import sys
import textwrap
from types import ModuleType

import numpy as np
import pytest
from lanes_bench import alone, side_by_side
from random_programs import statements

from bandits.engine import compiled
from bandits.engine.compiled import forget_if_code_changed
from bandits.engine.compiling.lanes import UnsupportedError, packing
from bandits.engine.user_io.errors import InputError

SOURCE = """\
import math
from typing import NamedTuple

import numpy as np

from bandits.authoring import compiled

RATE, TABLE = 0.5, np.arange(3.0)

@compiled
def scaled(v, by=2):
    return v * by

@compiled
def first_above(v, level):
    for i in range(len(v)):
        if v[i] > level:
            return i
    return -1

@compiled
def sometimes(x):
    if x > 2:
        return x

@compiled
def bump(v):
    v[1] += 1
    return v[1]

def unmarked(x):
    return x

@compiled
class Piece(NamedTuple):
    size: int
    counts: np.ndarray
    flags: np.ndarray

    def step(self, t, cells, grid, rng):
        a, b, u = int(6 * rng.random()), t % 4, rng.random()
        v = cells[2:]
        v[a % 5] = u
{}
        return a + b / 8
"""
FIRST_LINE = SOURCE[: SOURCE.index("{}")].count("\n") + 1


@pytest.fixture
def module_with(tmp_path, monkeypatch):
    def load(body):
        path = tmp_path / f"piece_{len(list(tmp_path.iterdir()))}.py"
        path.write_text(SOURCE.format(textwrap.indent(textwrap.dedent(body), " " * 8)))
        module = ModuleType(path.stem)
        module.__file__, module.new = str(path), lambda: module.Piece(5, *_state())
        monkeypatch.setitem(sys.modules, path.stem, module)
        exec(compile(path.read_text(), path, "exec"), vars(module))
        return module

    return load


def _state():
    return np.zeros(5, int), np.zeros(5, bool)


@np.errstate(all="ignore")
def assert_as_in_python(new, thoroughly=False):
    expected = [alone(new(), index) for index in range(3)]
    found = side_by_side(new, range(3), 8)
    np.testing.assert_allclose(found, expected, 1e-11, 1e-11)
    np.testing.assert_array_equal([alone(new(), i, thoroughly) for i in range(3)], found)
    if thoroughly:
        np.testing.assert_array_equal(side_by_side(new, range(3), 16, True), found)


TAKEN = {
    "negative indices": "v[-a] = b; a += cells[-1 - a] + cells[-b] / 9 + grid[-(a % 2), b % 3 - 3]",
    "an index that only masked lanes have outside": """
        if a < 5:
            v[a] += v[-a - 1]
        b += v[a * 1000] if a == 0 else 0 <= a < 5 and v[a] > 0.5
        if t + u < 5:
            v[t] = v.max()
    """,
    "division": "a = (a - 3) // 2 + (a - 3) % -4 + 7 // (b - 5) + a / (b + 1) + (-a) // -1",
    "division of floats": "a = (9 * u - 4) // 0.7 + (9 * u - 4) % -1.5 + v[0] // 1 + 6.0 % (b + 1)",
    "division by zero": """
        n = self.counts
        v[0] = n[0] // n[1] + (n[0] + a) // n[1] + (n[0] + a) % n[1]
        a = math.isinf(1 / grid[0, 0]) + 2 * np.isnan(grid[0, 0] / grid[0, 1])
    """,
    "powers": "a = 2**a + a**b + a**2.0 + u**0.5 + u**b + pow(u, 1.5) + (1 << a) + (t >> b)",
    "and, or": "a = (a and b) + (a or u) + (b > 1 and u) + (not a or rng.random() < 0.5)",
    "whole numbers in arrays": """
        self.counts[a % 5] += 3
        self.counts[b] = 7 * u - 3
        a = self.counts.sum() // 2 + (self.counts / 2).max() + cells[self.counts[b] % 7]
    """,
    "flags": """
        self.flags[a % 5] = b
        v[self.flags & (v > 0.7)] = 0.1
        a = self.flags.sum() + self.flags.any() + 2 * np.all(~self.flags) + v[self.flags].sum()
    """,
    "reductions": """
        a = np.argmax(v) + 2 * v.argmin() + v.max() - np.min(v) + max(v) + sum(v) + min(v)
        b = v.mean() + np.std(v) + v @ v + np.dot(grid[0], grid[1]) + np.count_nonzero(v)
    """,
    "NaN": """
        w = np.where(v > 0.8, float('nan'), v)
        a = np.argmax(w) + 5 * np.argmin(w) + 25 * np.isnan(w.max()) + 50 * np.isnan(max(w))
        b = np.isnan(np.minimum(w, 0.5)).sum() + 9 * np.isnan(min(w[0], w[1])) + (w[2] != w[3])
    """,
    "expressions of arrays": """
        p = np.exp(RATE * (v - v.max()))
        p /= p.sum()
        p = (1 - RATE) * p + RATE / self.size
        a = np.searchsorted(np.cumsum(p), u) + np.sqrt(np.log(t + p) / np.maximum(1, -p))[b]
        v *= 0.9
        v[:] += np.clip(p, 0.15, 0.22) ** 2 + np.abs(np.arange(5) - 2)
    """,
    "overlapping slices": "v[1:] = v[:-1]; v[:-1] += v[1:] / 9; grid[a % 2, :] = v[:3]",
    "a view and a copy": "w, c = grid[a % 2], v.copy(); w[b % 3] += u; v[0] = 9; a = c[0]",
    "the order of effects": "a = (v * 2 + bump(v)).sum(); v[1] += bump(v) / 9; v[1] /= 9",
    "new arrays": """
        for i in range(3):
            w = np.zeros(self.size)
            w[i] = u
            if a > i:
                w += np.full(len(v), 2.0)
            u += w.sum() / 99 + np.ones(2, dtype=np.int64)[1] + np.zeros_like(self.counts)[0] // 2
        b = u
    """,
    "ties": """
        w = np.floor(v * 3)
        best = np.flatnonzero(w == w.max())
        x = best[rng.integers(len(best))] + v[np.where(w < 1)[0]].sum() + best[-1]
        if u < 0.5 and b < len(best):
            x += best[b]
        a = x
    """,
    "a length that differs between runs": "a = v[:a].sum() + len(v[1 : a - 7]) + (v[:b] * 2).sum()",
    "draws": """
        a = rng.integers(5) + rng.integers(-3, t) + rng.normal(1, 2) + rng.uniform(high=3.0)
        b = rng.exponential(2.0) + rng.gamma(1 + u, 2) + rng.random(3).max() + rng.normal(size=2)[1]
        v[:] = rng.beta(1 + v, 1 + self.counts)
        self.counts[t % 5] += u < 0.4
    """,
    "enough draws to meet their rare cases": """
        for i in range(300):
            u += rng.gamma(1.001 + i % 8) + rng.normal() + min(1, rng.gamma(math.inf))
        a = u
    """,
    "a draw in a loop's head": "for x in rng.random(3).cumsum():\n    u += x\na = u",
    "helpers": "a = scaled(v, by=u)[b] + scaled(a) + v[first_above(v, 0.6)]",
    "enumerate": "for i, x in enumerate(v):\n    if x > u:\n        break\na += i",
    "assertions that hold": "assert a < 6, 'never'\nif a > 5:\n    raise ValueError",
    "the ends of exp": "a = math.exp(-709 - 30 * u) * 1e308 + np.exp(709.4 + u / 3) / 1e308",
    "rounding": "a = round(a / 2) + math.floor(-u) + math.ceil(math.log(t, 2)) + int(-3 * u)",
}
QUICK = ["negative indices", "flags", "NaN", "expressions of arrays", "ties", "draws"]


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.full_size] * (n not in QUICK)) for n in TAKEN]
)
def test_a_construct_means_what_it_does_in_python(name, module_with):
    assert_as_in_python(module_with(TAKEN[name]).new)


@pytest.mark.full_size
@pytest.mark.parametrize("name", QUICK)
def test_and_in_long_work_on_narrow_vectors(name, module_with, monkeypatch):
    monkeypatch.setattr(packing, "vector_width", lambda: 4)
    assert_as_in_python(module_with(TAKEN[name]).new, thoroughly=True)


@pytest.mark.full_size
@pytest.mark.parametrize("seed", range(100, 108))
def test_a_random_program_means_what_it_does_in_python(seed, module_with):
    body = "\n".join(statements(random.Random(seed), [*"tab"], 3))
    assert_as_in_python(module_with(body.replace("cells[1 + ", "cells[-6 + ")).new)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("a = v[a]", "IndexError: index is out of bounds"),
        ("v[-1 - a] = 1", "IndexError"),
        ("a = v[-9] if a == 5 else 0", "IndexError"),
        ("a = grid[0, a]", "IndexError"),
        ("a = v[v > 0.9].max()", "ValueError: an empty array"),
        ("a = rng.integers(a)", "ValueError: low is greater"),
        ("assert a < 5, 'too é'", "AssertionError: too é"),
        ("if a == 5: raise KeyError(a, a / 2)", r"KeyError: \(5, 2.5\)"),
    ],
)
def test_a_failure_names_its_cause_and_line(body, cause, module_with):
    new = module_with(body).new
    for play in (lambda: alone(new(), 0, False), lambda: side_by_side(new, range(3), 8)):
        with pytest.raises(InputError, match=rf"compiled code: {cause}.*line {FIRST_LINE}: "):
            play()


@pytest.mark.parametrize(
    "body",
    [
        "a = sometimes(a)",
        "a = unmarked(a)",
        "a = TABLE[b % 3]",
        "a = np.random.random()",
        "a = v[a > 2]",
        "a = 2**64 * a",
        "a = ~a",
        "a = np.sum(grid)",
        "a = v.sum(axis=0)",
        "a = (v + grid[0]).sum()",
        "a = (self.flags + self.flags).sum()",
        "np.sqrt(v, v)",
        "self.counts[:] += 0.5",
        "self.counts += 1",
        "if b:\n    v = v * 2\na = v[0]",
        "for i in range(2):\n    if i:\n        a += (w + v).sum()\n    w = v * 2",
        "h = t * 6364136223846793005\nif b:\n    h = u\na = h",
        "for i in range(u):\n    a += 1",
        "a = np.zeros(t).sum()",
        "a = np.zeros(10**6).sum()",
        "if v:\n    a = 1",
    ],
)
def test_what_might_be_misread_is_left_to_numba(body, module_with):
    with pytest.raises(UnsupportedError):
        alone(module_with(body).new(), 0, thorough=False)


@pytest.mark.parametrize("counts", [np.int32, np.uint8, np.float32, "read-only"])
def test_so_are_other_arrays(counts, module_with):
    piece = module_with("self.counts[0] += 1").new()
    piece.counts.flags.writeable = False
    if counts != "read-only":
        piece = piece._replace(counts=piece.counts.astype(counts))
    with pytest.raises(UnsupportedError):
        alone(piece, 0, thorough=False)


@pytest.mark.parametrize("view", [lambda a: a, lambda a: a[:]])
def test_runs_that_write_to_one_array_are_not_played_side_by_side(view, module_with):
    module, shared = module_with("self.counts[0] += 1"), np.zeros(5, int)
    with pytest.raises(UnsupportedError, match="share"):
        side_by_side(lambda: module.new()._replace(counts=view(shared)), range(3), 8)


def test_a_name_that_was_never_assigned_is_0_as_in_numba(module_with):
    unset, zero = (
        module_with(f"{first}\nif a > 3:\n    last = a\na = last").new for first in ("", "last = 0")
    )
    assert side_by_side(unset, range(3), 8) == side_by_side(zero, range(3), 8)


def test_a_changed_constant_or_helper_is_never_answered_with_old_code(module_with):
    module = module_with("a = RATE * scaled(a)")
    assert_as_in_python(module.new)
    module.RATE = 3.0
    assert_as_in_python(module.new)
    module.scaled.__defaults__ = (5,)
    assert_as_in_python(module.new)


def test_numba_is_told_of_a_changed_constant_too(module_with, monkeypatch):
    module, cleared = module_with("a = RATE * a"), []
    monkeypatch.setattr(compiled, "ON_CODE_CHANGE", [lambda: cleared.append(module.RATE)])
    forget_if_code_changed()
    cleared.clear()
    forget_if_code_changed()
    module.RATE = 3.0
    forget_if_code_changed()
    assert cleared == [3.0]


def test_a_source_that_was_edited_since_is_not_read(module_with, tmp_path):
    module = module_with("a += 1234")
    (path,) = tmp_path.iterdir()
    path.write_text(path.read_text().replace("1234", "4321"))
    with pytest.raises(UnsupportedError, match="not what was imported"):
        alone(module.new(), 0, thorough=False)


def test_a_notebooks_cell_is_read_from_memory(module_with, tmp_path, monkeypatch):
    module = module_with("a += 2345")
    (path,) = tmp_path.iterdir()
    lines = path.read_text().splitlines(keepends=True)
    monkeypatch.setitem(linecache.cache, str(path), (0, None, lines, str(path)))
    path.unlink()
    assert_as_in_python(module.new)
