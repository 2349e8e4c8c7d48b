"""Follow the leader: try each arm once, then trust the sample means. A negative control.

Parameters: `arms` (K).
Source: section 2.2, with α = 0.
"""

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.check_entry import UNPULLED, CheckEntry


def greedy(arms: int) -> IndexPolicy:
    return ucb(arms, alpha=0)


CHECKS = [
    CheckEntry(
        "greedy", rank=6, covers="greedy", alias=("greedy", 10), degenerate=True, forms=UNPULLED
    )
]
