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

from bandits.engine.algorithm import Floats, Ints, Rng, implements
from bandits.engine.lesson import Passage
from bandits.engine.protocols.continuum import PointPolicy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

_MOST_CELLS = 5_000_000
_ROOT = 1
_ABSENT = 0  # Stands for every cell that is not yet in the tree. Its B stays infinite.


@implements(PointPolicy)
class HOO(NamedTuple):
    exploration: float  # 2 ln n
    variations: Floats  # L × diameter, for each depth down to the deepest.
    children: Ints  # By cell and half.
    pulls: Floats
    totals: Floats
    b_values: Floats
    path: Ints
    depth: Ints  # One number: that of the cell just played.
    newest: Ints  # One number: the last cell added.

    def select(self, t: int, x: Floats, rng: Rng) -> None:
        """Follow the larger B to a new cell, or to the deepest level, and play its centre."""
        for i in range(len(x)):
            x[i] = 0.5
        cell, depth, axis, step = _ROOT, 0, 0, 0.25
        while depth < len(self.variations) - 1:
            half = self.better_half(cell, rng)
            x[axis] += step if half else -step
            axis, step = (axis + 1, step) if axis + 1 < len(x) else (0, step / 2)
            if self.children[cell, half] == _ABSENT:
                self.newest[0] += 1
                self.children[cell, half] = self.newest[0]
            cell, depth = self.children[cell, half], depth + 1
            self.path[depth] = cell
            if self.pulls[cell] == 0:
                break
        self.depth[0] = depth

    def better_half(self, cell: int, rng: Rng) -> int:
        low, high = self.b_values[self.children[cell, 0]], self.b_values[self.children[cell, 1]]
        return int(rng.random() < 0.5) if low == high else int(high > low)

    def update(self, reward: float) -> None:
        for depth in range(self.depth[0], 0, -1):
            cell = self.path[depth]
            self.pulls[cell] += 1
            self.totals[cell] += reward
            mean, bonus = self.totals[cell] / self.pulls[cell], self.exploration / self.pulls[cell]
            u_value = mean + sqrt(bonus) + self.variations[depth]
            low, high = self.b_values[self.children[cell, 0]], self.b_values[self.children[cell, 1]]
            self.b_values[cell] = min(u_value, max(low, high))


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
    return HOO(
        exploration=2 * log(horizon),
        variations=lipschitz * 0.5 ** (depths // d),
        children=np.zeros((cells, 2), dtype=np.int64),
        pulls=np.zeros(cells),
        totals=np.zeros(cells),
        b_values=np.full(cells, inf),
        path=np.full(len(depths), _ROOT),
        depth=np.zeros(1, dtype=np.int64),
        newest=np.full(1, _ROOT),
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
