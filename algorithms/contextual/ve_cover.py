"""VE's cover F′ of the thresholds or the intervals on a line, as a panel for Exp4.P.

The m distinct contexts seen cut the line into m cells, each reaching from one context up to the
next (the first reaches down for ever). A policy plays arm 1 on a run of cells and arm 0 elsewhere.
Each way to label the sample is then exactly one policy: the empty run or, for intervals, any of
m(m + 1)/2 runs; for thresholds, any of the m runs that reach the last cell.

Listing them would cost m² a round. But, up to a common factor, a policy's weight is the product of
one factor for each cell of its run. So a binary tree over the cells sums the weights, exactly, in
ln m steps. All weights are kept as logarithms.

Parameters: its `capacity` (n′); `intervals`, or else thresholds.
Source: section 4.3.
"""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, compiled

# A node holds the weight of the run over all its cells, and the summed weights of the runs that
# start at its first cell, that end at its last cell, and that lie anywhere in it.
_WHOLE, _STARTING, _ENDING, _ANYWHERE = range(4)


@compiled
class Cover(NamedTuple):
    intervals: bool  # Or else thresholds.
    cuts: Floats  # The contexts seen, in order.
    cut_count: Ints
    tree: Floats  # Node i has children 2i and 2i + 1. The second half are the cells.

    def cell_of(self, x: float) -> int:
        low, high = 0, int(self.cut_count[0])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.cuts[middle] <= x else (low, middle)
        return low

    def add_context(self, x: float) -> None:
        """Cut the line at x. All contexts must be added before any credit is given."""
        m = int(self.cut_count[0])
        if m > 0 and self.cuts[self.cell_of(x)] == x:
            return
        place = m
        while place > 0 and self.cuts[place - 1] > x:
            self.cuts[place] = self.cuts[place - 1]
            place -= 1
        self.cuts[place] = x
        self.cut_count[0] += 1
        self.scale_cell(m, 0.0)

    def expert_count(self) -> float:
        """The runs, the empty run, and the uniform expert."""
        m = float(self.cut_count[0])
        return (m * (m + 1) / 2 if self.intervals else m) + 2

    def pool_advice(self, x: float, p: Floats) -> None:
        tree = self.tree
        node = len(tree) // 2 + self.cell_of(x)
        own = tree[node, _WHOLE]
        # The summed weights of the ways to extend a run from this cell, leftwards and rightwards.
        left = right = all_left = all_right = 0.0
        while node > 1:
            if node % 2 == 1:
                left = _log_sum(left, all_left + tree[node - 1, _ENDING])
                all_left += tree[node - 1, _WHOLE]
            else:
                if self.intervals:
                    right = _log_sum(right, all_right + tree[node + 1, _STARTING])
                all_right += tree[node + 1, _WHOLE]
            node //= 2
        through = left + own + (right if self.intervals else all_right)
        runs = tree[1, _ANYWHERE if self.intervals else _ENDING]
        empty, uniform = 0.0, tree[1, _WHOLE] / 2
        total = _log_sum(runs, _log_sum(empty, uniform))
        p[1] = min(1.0, exp(through - total) + exp(uniform - total) / 2)
        p[0] = 1 - p[1]

    def credit(self, x: float, amounts: Floats) -> None:
        self.scale_cell(self.cell_of(x), amounts[1] - amounts[0])

    def scale_cell(self, cell: int, log_factor: float) -> None:
        tree = self.tree
        node = len(tree) // 2 + cell
        weight = tree[node, _WHOLE] + log_factor
        for column in range(4):
            tree[node, column] = weight
        while node > 1:
            node //= 2
            here, a, b = tree[node], tree[2 * node], tree[2 * node + 1]
            here[_WHOLE] = a[_WHOLE] + b[_WHOLE]
            here[_ENDING] = _log_sum(b[_ENDING], a[_ENDING] + b[_WHOLE])
            if self.intervals:
                here[_STARTING] = _log_sum(a[_STARTING], a[_WHOLE] + b[_STARTING])
                across = a[_ENDING] + b[_STARTING]
                here[_ANYWHERE] = _log_sum(across, _log_sum(a[_ANYWHERE], b[_ANYWHERE]))


@compiled
def _log_sum(a: float, b: float) -> float:
    """ln(e^a + e^b). A term under e^-37 times the other is lost to rounding anyway."""
    larger, smaller = max(a, b), min(a, b)
    return larger + log(1 + exp(smaller - larger)) if smaller > larger - 37 else larger


def empty_cover(capacity: int, intervals: bool) -> Cover:
    tree = np.full((2 << (capacity - 1).bit_length(), 4), -inf)  # No cells, so no runs.
    tree[:, _WHOLE] = 0
    return Cover(intervals, np.zeros(capacity), np.zeros(1, dtype=np.int64), tree)
