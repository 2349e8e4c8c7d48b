"""Restless arms: two-state Markov chains that move in every round, pulled or not.

The reward is the state, 0 or 1. In each round a chain keeps its state with probability λ, and
otherwise draws it afresh from Bernoulli(μ). It starts from that law, which is its stationary one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.instance import Limits
from bandits.engine.lesson import Passage
from bandits.engine.protocols.finite import Policy, StochasticGame
from bandits.environments.arms import Arms


@compiled
class TwoStateChains(NamedTuple):
    """A chain is moved only when it is looked at, by all the steps since the last look."""

    means: Floats
    memory: float
    states: Floats  # As last seen. Until then, the stationary mean.
    seen_at: Floats
    clock: Floats

    def pull(self, arm: int, rng: Rng) -> float:
        self.clock[0] += 1
        steps = self.clock[0] - self.seen_at[arm]
        kept = self.memory if steps == 1 else self.memory**steps
        chance = kept * self.states[arm] + (1 - kept) * self.means[arm]
        self.states[arm] = 1.0 if rng.random() < chance else 0.0
        self.seen_at[arm] = self.clock[0]
        return float(self.states[arm])


@dataclass(frozen=True, eq=False)
class Restless:
    stationary: Arms
    memory: float

    reward_range = (0, 1)
    sigma = 0.5  # By Hoeffding's lemma. Some players are tuned to it.

    @property
    def arms(self) -> int:
        return self.stationary.arms

    @property
    def gaps(self) -> Floats:
        return self.stationary.gaps

    def chains(self) -> TwoStateChains:
        means, seen_at = self.stationary.means, np.zeros(self.arms)
        return TwoStateChains(means, float(self.memory), means.copy(), seen_at, np.zeros(1))

    def game(self, new_player: Callable[[], Policy]) -> StochasticGame:
        return StochasticGame(new_player(), self.chains(), self.gaps[None, :], np.zeros(self.arms))

    def pseudo_regret_limits(self, n: int) -> Limits:
        return self.stationary.pseudo_regret_limits(n)

    def describe(self) -> dict[str, object]:
        return {**self.stationary.describe(), "family": "markov", "memory": self.memory}


RESTLESS_RULES = Passage(
    "Restless arms",
    r"""
    - Here rewards are not independent. Each arm is a Markov chain on {0, 1} that pays its state,
      and $μ_i$ is its stationary mean.
    - In every round, pulled or not, a chain keeps its state with probability $λ$, and otherwise
      draws it afresh.
    """,
    letters=r"- $λ$: the chains' memory",
)
