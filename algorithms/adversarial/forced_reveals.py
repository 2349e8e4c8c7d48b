"""Partial monitoring with a revealing action: play it with probability ε, and otherwise Hedge.

Hedge sees only the revealed rounds. That is the same as giving it every round, with the unbiased
estimate loss · 1{revealed} / ε and ε times its learning rate.

Parameters: the `learner`, over every action but the last, which reveals; `epsilon` (ε).
Source: section 3.4.5.
"""

from typing import NamedTuple

from bandits.algorithms.adversarial.hedge import HEDGE_STEPS, Hedge
from bandits.engine.algorithm import Passage, Rng, implements
from bandits.engine.protocols.feedback import Observer


@implements(Observer)
class ForcedReveals(NamedTuple):
    learner: Hedge
    epsilon: float

    def select(self, t: int, rng: Rng) -> int:
        return len(self.learner.p) if rng.random() < self.epsilon else self.learner.select(t, rng)

    def see(self, arm: int, reward: float) -> None:
        if arm < len(self.learner.p):
            self.learner.update(arm, reward)


FORCED_REVEALS_STEPS = Passage(
    "Forced reveals",
    r"""
    - In each round, take the revealing action with probability $ε$. Otherwise guess as Hedge does.
    - After a reveal, show Hedge the losses of both guesses. It runs at the rate $η/ε$, which
      amounts to dividing each loss by $ε$.
    """,
    letters=r"- $ε$: the probability of revealing",
    code=[ForcedReveals],
    uses=[HEDGE_STEPS],
)
