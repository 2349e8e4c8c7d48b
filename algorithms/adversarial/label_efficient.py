"""The label-efficient forecaster of section 3.4.5: ask for a round's losses with probability ε.

The learner inside sees only the rounds that were asked for. That is the same as giving it every
round, with the unbiased estimate loss · 1{asked} / ε and ε times its learning rate.

Parameters: the `learner`; `epsilon` (ε), the chance of asking.
Source: section 3.4.5.
"""

from typing import NamedTuple

from bandits.engine.algorithm import Passage, Policy, Rng, implements
from bandits.engine.protocols.feedback import Asker


@implements(Asker)
class CoinToss(NamedTuple):
    learner: Policy
    epsilon: float

    def select(self, t: int, rng: Rng) -> int:
        return self.learner.select(t, rng)

    def wants_label(self, rng: Rng) -> bool:
        return rng.random() < self.epsilon

    def see(self, arm: int, reward: float) -> None:
        self.learner.update(arm, reward)


COIN_TOSS_STEPS = Passage(
    "The label-efficient forecaster",
    r"""
    - In each round, pull the arm that an inner learner draws.
    - Ask for the label with probability $ε$, while any are left.
    - Show the learner what a label reveals. It never hears of the other rounds.
    """,
    letters=r"- $ε$: the probability of asking",
    code=[CoinToss],
)
