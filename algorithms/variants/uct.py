"""UCT: UCB at each node of a tree, on the rewards of the rollouts that went through it.

A rollout is a walk from the root to a leaf. Untried moves come first, and ties go to the first.

Parameters: `c`, the exploration rate in the index mean + √(c ln N / T), for N visits to the node
    and T to the move.
Source: section 7.7, quoting Kocsis and Szepesvári.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from math import inf, log, sqrt

from bandits.engine.algorithm import Passage


class UCT:
    def __init__(self, c: float) -> None:
        self.c = c
        self.visits: dict[Hashable, int] = defaultdict(int)
        self.totals: dict[Hashable, float] = defaultdict(float)

    def choose(self, node: Hashable, children: Sequence[Hashable]) -> Hashable:
        def index(child: Hashable) -> float:
            if not (visits := self.visits[child]):
                return inf
            return self.totals[child] / visits + sqrt(self.c * log(self.visits[node]) / visits)

        return max(children, key=index)

    def back_up(self, path: Sequence[Hashable], reward: float) -> None:
        for node in path:
            self.visits[node] += 1
            self.totals[node] += reward


UCT_STEPS = Passage(
    "UCT",
    r"""
    - A rollout walks from the root to a leaf. At each node, take the first move that was never
      tried, if there is one.
    - Otherwise take the move with the largest sum of its mean reward and $\sqrt{c \ln N/T}$.
    - Count the leaf's reward for every node on the way.
    """,
    letters=r"""
    - $c$: the exploration rate
    - $N$, $T$: the visits to a node, and to one of its moves
    """,
    code=[UCT],
)
