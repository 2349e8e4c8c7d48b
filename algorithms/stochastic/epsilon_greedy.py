"""ε-greedy: explore at random with probability ε, and else trust the means.

Parameters: `arms` (K); `epsilon` (ε), the chance of exploring; `decreasing`, for ε/t.
Source: section 2.4.5.
"""

from typing import NamedTuple

from bandits.algorithms.greedy import greedy
from bandits.algorithms.index_policy import IndexPolicy
from bandits.engine.algorithm import ExploresAtRandom, Passage, Policy, Rng, implements
from bandits.engine.check_entry import CLOCKS, LAW_STAGES, UNPULLED, CheckEntry, Constant, Shape
from bandits.engine.setting import Parameter
from bandits.engine.theorem import Assumption


@implements(Policy, ExploresAtRandom)
class EpsilonGreedy(NamedTuple):
    epsilon: float
    decreasing: bool  # The chance of exploring is then epsilon / t.
    leader: IndexPolicy

    def select(self, t: int, rng: Rng) -> int:
        if rng.random() < self.exploring(t):
            return int(rng.random() * len(self.leader.pulls))
        return self.leader.select(t, rng)

    def exploring(self, t: int) -> float:
        return self.epsilon / t if self.decreasing else self.epsilon

    def update(self, arm: int, reward: float) -> None:
        self.leader.update(arm, reward)


def epsilon_greedy(arms: int, epsilon: float, decreasing: bool = False) -> EpsilonGreedy:
    return EpsilonGreedy(float(epsilon), decreasing, greedy(arms))


EPSILON_GREEDY_STEPS = Passage(
    "ε-greedy",
    r"""
    - In round $t$, with probability $ε_t$, pull an arm at random.
    - Otherwise pull an arm that was never pulled, or else the one with the largest sample mean.
      Break ties at random.
    """,
    letters=r"- $ε_t$: the probability of exploring in round $t$",
    code=[EpsilonGreedy],
)


_SENSIBLE = Assumption(
    "ε ≤ 1/2, or it mostly explores", lambda s: s["epsilon"] <= 0.5, "", ("epsilon",)
)

CHECKS = [
    CheckEntry(
        "epsilon-greedy",
        rank=9,
        covers="greedy",
        alias=(r"(eps|\be).*greedy", 9),
        forms=UNPULLED,
        assumptions=[_SENSIBLE],
        source="the check",
    ),
    CheckEntry(
        "epsilon-decreasing",
        title="ε-greedy with a falling ε",
        free=[Constant("d", 0.02, 20), Constant("c", 0.01, 100)],
        forms=[{**clock, **first} for first in ({}, *UNPULLED) for clock in ({}, *CLOCKS)][1:],
        stages=[*LAW_STAGES[:2], [Shape(2, 12_000), Shape(3, 12_000)]],
        late=0,
        fits_one=True,
        assumptions=[],  # Moves show only c/d², and the gaps are not the code's to know.
    ),
    CheckEntry(
        "epsilon-over-t",
        variant_of="epsilon-decreasing",
        equivalent=True,
        title="ε-greedy with ε = τ/t",
        new=lambda s: epsilon_greedy(s.K, s["tau"], decreasing=True),
        parameters=[Parameter("tau", 1.0, "", above=0)],
        free=[Constant("tau", 0.1, 3000, spellings=("tau", "epsilon", "c"))],
    ),
]
