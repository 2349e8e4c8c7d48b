"""Follow the leader: try each arm once, then trust the sample means. A negative control.

Parameters: `arms` (K).
Source: section 2.2, with α = 0.
"""

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.algorithm import Passage
from bandits.engine.check_entry import UNPULLED, CheckEntry


def greedy(arms: int) -> IndexPolicy:
    return ucb(arms, alpha=0)


GREEDY_STEPS = Passage(
    "Greedy",
    r"""
    - Pull each arm once. From then on, pull the arm with the largest sample mean, and break ties at
      random.
    """,
    code=[greedy],
)


CHECKS = [
    CheckEntry(
        "greedy", rank=6, covers="greedy", alias=("greedy", 10), degenerate=True, forms=UNPULLED
    )
]
