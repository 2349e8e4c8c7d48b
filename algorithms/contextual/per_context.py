"""A separate index policy, such as UCB, for each context.

Parameters: the `policy` to copy; `contexts` (|S|).
Source: section 4.1.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import Index, IndexPolicy
from bandits.engine.algorithm import Floats, Ints, Passage, Rng, implements
from bandits.engine.protocols.contextual import ContextualPolicy


@implements(ContextualPolicy)
class PerContext(NamedTuple):
    rule: Index
    rounds: Ints  # Each context keeps its own clock.
    pulls: Floats  # By context and arm.
    totals: Floats
    indices: Floats

    def policy_for(self, context: int) -> IndexPolicy:
        return IndexPolicy(self.rule, self.pulls[context], self.totals[context], self.indices)

    def select(self, t: int, context: int, rng: Rng) -> int:
        return self.policy_for(context).select(self.rounds[context] + 1, rng)

    def update(self, context: int, arm: int, reward: float) -> None:
        self.rounds[context] += 1
        self.policy_for(context).update(arm, reward)


def per_context(policy: IndexPolicy, contexts: int) -> PerContext:
    shape = contexts, len(policy.pulls)
    rounds = np.zeros(contexts, dtype=np.int64)
    return PerContext(policy.rule, rounds, np.zeros(shape), np.zeros(shape), policy.indices)


PER_CONTEXT_STEPS = Passage(
    "One player for each context",
    r"""
    - Keep a separate UCB, MOSS or greedy player for each context. Each plays, counts and learns
      from only the rounds of its own context.
    """,
    code=[PerContext],
)
