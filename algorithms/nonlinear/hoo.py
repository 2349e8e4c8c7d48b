"""HOO: an optimistic search in a binary tree of cells, which grows a cell a round.

A cell at depth h is halved along coordinate h mod d, so its diameter is 2^-⌊h/d⌋ in the sup norm.
Its U is mean + √(2 ln n / T) + L × diameter, and its B is the lesser of U and its children's
larger B. With ln n in place of ln t, only the cells on the path just played ever change.

Parameters: `d`; `lipschitz` (L); `horizon` (n); the most `halvings` of each coordinate.
Source: section 6.4.
"""

from math import ceil, inf, log, log2, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage, Rng, implements
from bandits.engine.protocols.continuum import PointPolicy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

_MOST_CELLS = 5_000_000
_ROOT = 2
_ABSENT = (
    0  # This row and the next stand for the halves of every unsplit cell. Their B is infinite.
)
# A cell's columns. It lies beside its sibling, so that a step down the tree is one read of memory.
B_VALUE, PULLS, TOTAL, LOWER_HALF = range(4)


@implements(PointPolicy)
class HOO(NamedTuple):
    exploration: float  # 2 ln n
    variations: Floats  # L × diameter, for each depth down to the deepest.
    cells: Floats  # A row for each. An upper half's follows the lower half's.
    path: Ints
    depth: Ints  # One number: that of the cell just played.
    newest: Ints  # One number: the last cell added.

    def select(self, t: int, x: Floats, rng: Rng) -> None:
        """Follow the larger B to a new cell, or to the deepest level, and play its centre."""
        for i in range(len(x)):
            x[i] = 0.5
        cell = _ROOT
        for depth in range(1, len(self.variations)):
            lower = int(self.cells[cell, LOWER_HALF])
            if lower == _ABSENT:
                lower = self.split(cell)
            half = self.better_half(lower, rng)
            step = self.variations[depth - 1] / self.variations[0] / 4
            x[(depth - 1) % len(x)] += step if half else -step
            cell = lower + half
            self.path[depth], self.depth[0] = cell, depth
            if self.cells[cell, PULLS] == 0:
                break

    def split(self, cell: int) -> int:
        lower = int(self.newest[0]) + 1
        self.cells[cell, LOWER_HALF], self.newest[0] = lower, lower + 1
        self.cells[lower, B_VALUE] = self.cells[lower + 1, B_VALUE] = inf
        return lower

    def better_half(self, lower: int, rng: Rng) -> int:
        low, high = self.cells[lower, B_VALUE], self.cells[lower + 1, B_VALUE]
        return int(rng.random() < 0.5) if low == high else int(high > low)

    def update(self, reward: float) -> None:
        for depth in range(len(self.path) - 1, 0, -1):  # So that runs side by side keep in step.
            if depth > self.depth[0]:
                continue
            cell = self.cells[self.path[depth]]
            pulls, total, lower = cell[PULLS] + 1, cell[TOTAL] + reward, int(cell[LOWER_HALF])
            u_value = total / pulls + sqrt(self.exploration / pulls) + self.variations[depth]
            below = max(self.cells[lower, B_VALUE], self.cells[lower + 1, B_VALUE])
            cell[PULLS], cell[TOTAL], cell[B_VALUE] = pulls, total, min(u_value, below)


def hoo(d: int, lipschitz: float, horizon: int, halvings: int | None = None) -> HOO:
    """Each coordinate is halved so many times at most: by default, until L × diameter ≤ 1/√n."""
    if halvings is None:
        halvings = max(1, ceil(log2(lipschitz * sqrt(horizon))))
    depths = np.arange(d * halvings + 1)
    cells = min(horizon + 2, 2 ** len(depths))
    if cells > _MOST_CELLS + 2:
        raise InputError(
            f"HOO's tree could grow to {count(cells)} cells, too many to keep in memory. "
            f"Use -n {_MOST_CELLS} or less."
        )
    rows = np.zeros(
        (2 * min(horizon, 2 ** int(depths[-1])) + 4, 4)
    )  # A round splits one cell at most.
    rows[:_ROOT, B_VALUE] = inf
    return HOO(
        exploration=2 * log(horizon),
        variations=lipschitz * 0.5 ** (depths // d),
        cells=rows,
        path=np.full(len(depths), _ROOT),
        depth=np.zeros(1, dtype=np.int64),
        newest=np.full(1, _ROOT + 1),
    )


HOO_STEPS = Passage(
    "HOO",
    r"""
    - The cells form a binary tree, whose root is the cube. A cell is halved along each coordinate
      in turn, until $L$ times its diameter is at most $1/\sqrt{n}$.
    - In each round, go down from the root, always to the half with the larger $B$, and break ties
      at random. Stop at a cell that was never played, or at the deepest level. Play its centre.
    - Count the reward for each cell on that path. From the bottom up, let $U$ be the cell's mean
      reward, plus $\sqrt{2 \ln n/T}$, plus $L$ times its diameter.
    - Let its $B$ be the lesser of $U$ and the larger $B$ of its halves. A cell that was never
      played has $B = ∞$.
    """,
    letters=r"""
    - $T$: the number of plays in a cell
    - $U$, $B$: two upper bounds on the best mean in a cell
    """,
    code=[HOO],
)
