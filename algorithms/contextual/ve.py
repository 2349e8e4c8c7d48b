"""VE: explore to build a finite cover of the policies, then run Exp4.P on it.

Parameters: `n`; `sample_size` (n′); `delta` (δ), the risk; `intervals`, or else thresholds.
Source: section 4.3.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.contextual.exp4p import EXP4P_STEPS, Exp4P, exp4p
from bandits.algorithms.contextual.ve_cover import Cover, empty_cover
from bandits.engine.algorithm import Ints, Passage, Rng, implements
from bandits.engine.protocols.contextual import ContextualPolicy
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

_LARGEST_SAMPLE = 500_000


@implements(ContextualPolicy)
class VE(NamedTuple):
    sample_size: int  # The survey's n′.
    cover: Cover
    forecaster: Exp4P  # Its panel is the cover.
    exploring: Ints  # 1 or 0.

    def select(self, t: int, x: float, rng: Rng) -> int:
        self.exploring[0] = t <= self.sample_size
        if self.exploring[0]:
            return int(2 * rng.random())
        return self.forecaster.select(t, x, rng)

    def update(self, x: float, arm: int, reward: float) -> None:
        if self.exploring[0]:
            self.cover.add_context(x)
            self.forecaster.tune_to_panel()
        else:
            self.forecaster.update(x, arm, reward)


def ve(n: int, sample_size: int, delta: float, intervals: bool) -> VE:
    if sample_size > _LARGEST_SAMPLE:
        raise InputError(
            f"VE would store {count(sample_size)} contexts, and the most is "
            f"{count(_LARGEST_SAMPLE)}. Lower -n."
        )
    cover = empty_cover(sample_size, intervals)
    # Exp4.P is allowed a third of the risk.
    forecaster = exp4p(cover, arms=2, rounds=max(1, n - sample_size), delta=delta / 3)
    return VE(sample_size, cover, forecaster, np.ones(1, dtype=np.int64))


VE_STEPS = Passage(
    "VE",
    r"""
    - For the first $n'$ rounds, pull either arm at random, and keep the contexts.
    - For each way in which the class can label those contexts, keep one policy. These form the set
      $F'$.
    - Play the other $T = n - n'$ rounds by Exp4.P at the risk $δ/3$. Its $M$ experts are $F'$ and
      the uniform one.
    """,
    letters=r"""
    - $F'$: the policies that are kept
    - $T$, $M$: the numbers of Exp4.P's rounds and experts
    """,
    code=[VE],
    uses=[EXP4P_STEPS],
)
