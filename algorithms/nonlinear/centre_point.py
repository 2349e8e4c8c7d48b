"""Search for the minimum of a convex loss on [0, 1], with a centre point as a sentinel.

It samples the interval's three quartile points to an accuracy γ = 1/2, 1/4, ... Once an outer
point looks 3γ worse than another, the quarter beyond it goes, and γ starts again. The centre
shows when both outer points are poor, which they cannot show of each other.

Parameters: `n`, the horizon.
Source: section 6.4, quoting Agarwal, Foster, Hsu, Kakade and Rakhlin.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log

from bandits.engine.algorithm import Passage, Rng, implements
from bandits.engine.protocols.stages import StagedPlayer


@implements(StagedPlayer)
@dataclass
class CentrePoint:
    n: int
    start: float = 0.0
    width: float = 1.0
    gamma: float = 0.5

    def plays(self) -> int:
        return ceil(log(max(2, self.n)) / self.gamma**2)

    def propose(self, stage: int) -> tuple[Sequence[float], int]:
        return [self.start + self.width * k / 4 for k in (1, 2, 3)], self.plays()

    def learn(self, totals: Sequence[float], rng: Rng) -> None:
        left, _, right = totals
        if max(left, right) - min(totals) < 3 * self.gamma * self.plays():
            self.gamma /= 2
            return
        if left > right or (left == right and rng.random() < 0.5):
            self.start += self.width / 4
        self.width, self.gamma = self.width * 3 / 4, 0.5


CENTRE_POINT_STEPS = Passage(
    "The centre-point search",
    r"""
    - Start with the interval [0, 1], and $γ = 1/2$.
    - Play the points at a quarter, a half and three quarters of the interval, $⌈\ln n/γ^2⌉$ times
      each.
    - If the worse outer point's mean loss in this stage is $3γ$ or more above the least of the
      three, drop the quarter beyond it, and go back to $γ = 1/2$.
    - Otherwise halve $γ$. Either way, go to step 2.
    """,
    letters=r"- $γ$: the accuracy of a stage",
    code=[CentrePoint],
)
