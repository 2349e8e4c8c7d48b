"""The Gittins index of a state: the best ratio of discounted reward to discounted time.

The ratio is taken over every rule for when to stop pulling the arm. The best rule goes on while
the arm is in a state of larger index, so the states are ranked from the top down.

Parameters: one arm's mean `rewards` and `moves` (M), by state; the `discount` (γ).
Source: chapter 1, quoting Gittins.
"""

import numpy as np

from bandits.engine.algorithm import Floats, Passage


def gittins(rewards: Floats, moves: Floats, discount: float) -> Floats:
    states = len(rewards)
    indices, ranked = np.zeros(states), np.zeros(states, dtype=bool)
    reward_and_time = np.column_stack([rewards, np.ones(states)])
    for _ in range(states):
        # From each state: pull once, and then for as long as the arm is in a ranked state.
        totals = np.linalg.solve(np.eye(states) - discount * moves * ranked, reward_and_time)
        ratios = np.where(ranked, -np.inf, totals[:, 0] / totals[:, 1])
        indices[ratios.argmax()], ranked[ratios.argmax()] = ratios.max(), True
    return indices


GITTINS_STEPS = Passage(
    "The Gittins index policy",
    r"""
    - For each arm alone, rank its states from the top down. At first none is ranked.
    - From each unranked state, imagine pulling once, and then for as long as the arm is in a ranked
      state. Divide the mean discounted reward by the mean discounted number of pulls.
    - Rank the state with the largest ratio, which is its index. Repeat until all are ranked.
    - In each round, pull the arm whose present state has the largest index.
    """,
    code=[gittins],
)
