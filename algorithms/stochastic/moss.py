"""MOSS: no bonus for an arm that has had its share n/K of the pulls.

Parameters: `arms` (K); `horizon` (n).
Source: section 2.4.3.
"""

from math import log, sqrt
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy, index_policy, index_steps
from bandits.engine.check_entry import CheckEntry, Constant
from bandits.engine.compiled import compiled


@compiled
class MOSS(NamedTuple):
    """The index is mean + √(max(0, ln(n / KT)) / T)."""

    share: float

    def exploration(self, t: int) -> float:
        return self.share

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return mean + sqrt(log(exploration / pulls) / pulls) if pulls < exploration else mean


def moss(arms: int, horizon: int) -> IndexPolicy:
    return index_policy(MOSS(horizon / arms), arms)


class AnytimeMOSS(NamedTuple):
    """With t for n."""

    tuned: MOSS
    horizon: int

    def exploration(self, t: int) -> float:
        return t * (self.tuned.share / self.horizon)

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return self.tuned.value(mean, pulls, exploration)


MOSS_STEPS = index_steps(
    "MOSS",
    r"$\hat{μ}_i + \sqrt{\max(0, \ln(n/(KT_i)))/T_i}$.",
    code=[MOSS],
)


_BONUS = Constant("bonus_factor", 0.05, 20)

CHECKS = [
    CheckEntry("moss", rank=3, covers="ucb", alias=("moss", 4), diagnostic=[_BONUS]),
    CheckEntry(
        "moss-anytime",
        variant_of="moss",
        title="anytime MOSS, with t for n",
        new=lambda s: index_policy(AnytimeMOSS(MOSS(s.n / s.K), s.n), s.K),
    ),
]
