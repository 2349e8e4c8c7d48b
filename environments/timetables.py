"""A row of numbers for each round, which changes at fixed rounds and may then start over."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, Ints, compiled
from bandits.engine.numerics.shapes import ShapeError, check_shapes
from bandits.engine.numerics.vectors import scale_into

_NEVER = 2**62


@compiled
class Phases(NamedTuple):
    rows: Floats
    ends: Ints  # The last round of each phase. After the last of all, the first comes again.

    def assign_means(self, t: int, means: Floats) -> None:
        if t > self.ends[-1]:
            t = (t - 1) % self.ends[-1] + 1
        phase = 0
        while t > self.ends[phase]:
            phase += 1
        scale_into(means, 1.0, self.rows[phase])

    def rounds_in_each(self, n: int) -> Floats:
        cycles, rest = divmod(n, int(self.ends[-1]))
        rounds = np.diff(cycles * self.ends + np.minimum(self.ends, rest), prepend=0)
        return np.asarray(rounds, dtype=float)

    def sum_of_rows(self, n: int) -> Floats:
        return self.rounds_in_each(n) @ self.rows


def switching_at(rows: ArrayLike, switches: Sequence[int]) -> Phases:
    """Moves to the next row after each of these rounds, and keeps the last."""
    ends = np.array([*switches, _NEVER], dtype=np.int64)
    table = np.array(rows, dtype=float, order="C")
    check_shapes(phases=len(ends), means=(table, "phases columns"))
    if (rounds := [0, *ends.tolist()]) != sorted(rounds):
        raise ShapeError("`switches` must be rounds, in rising order")
    return Phases(table, ends)


def steady(row: ArrayLike) -> Phases:
    return switching_at(np.atleast_2d(np.asarray(row)), [])


def cycling(rows: ArrayLike, rounds_each: int) -> Phases:
    table = np.array(rows, dtype=float, order="C")
    check_shapes(means=(table, "phases columns"))
    return Phases(table, max(1, rounds_each) * np.arange(1, len(table) + 1, dtype=np.int64))
