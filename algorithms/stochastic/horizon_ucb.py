"""UCB with ln n for ln t: it explores as much in its first rounds as it will need by the last.

Parameters: `arms` (K); `alpha` (α), the exploration rate; `n`, the horizon.
Source: section 2.4.4, quoting Audibert, Munos and Szepesvári.
"""

from math import log, sqrt
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy, index_policy, index_steps
from bandits.engine.check_entry import CheckEntry
from bandits.engine.compiled import compiled


@compiled
class HorizonUCB(NamedTuple):
    """The index is mean + √(α ln n / 2T)."""

    level: float

    def exploration(self, t: int) -> float:
        return self.level

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return mean + sqrt(exploration / (2 * pulls))


def horizon_ucb(arms: int, alpha: float, n: int) -> IndexPolicy:
    return index_policy(HorizonUCB(alpha * log(n)), arms)


HORIZON_UCB_STEPS = index_steps(
    "UCB with ln n",
    r"$\hat{μ}_i + \sqrt{α \ln n/(2T_i)}$.",
    r"- $α$: the exploration rate",
    code=[HorizonUCB],
)


CHECKS = [
    CheckEntry(
        "ucb-horizon",
        variant_of="ucb",
        title="UCB with ln n for ln t",
        clock=lambda t, arms, n: n,
        forms=[],
    )
]
