"""Uniform exploration: always pull an arm with the fewest pulls.

Parameters: `arms` (K).
Source: section 7.2.
"""

from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy, index_policy
from bandits.engine.algorithm import Passage, compiled
from bandits.engine.check_entry import CheckEntry


@compiled
class FewestPulls(NamedTuple):
    weight: float = 1.0

    def exploration(self, t: int) -> float:
        return self.weight

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return exploration / pulls


def round_robin(arms: int) -> IndexPolicy:
    return index_policy(FewestPulls(), arms)


ROUND_ROBIN_STEPS = Passage(
    "Round robin",
    r"- In each round, pull an arm with the fewest pulls so far.",
    code=[FewestPulls],
)


CHECKS = [CheckEntry("round-robin", rank=7, degenerate=True)]
