"""Small Markov decision processes, which start in state 0."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.instance import Limits
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.mdp import MDPGame, Planner


@dataclass(frozen=True, eq=False)
class MDP:
    """It is small enough to solve by trying every policy."""

    rewards: Floats  # The mean, by state and action.
    moves: Floats  # By state, action and next state.

    def __post_init__(self) -> None:
        check_shapes(
            rewards=(self.rewards, "states actions"), moves=(self.moves, "states actions states")
        )

    @property
    def states(self) -> int:
        return len(self.rewards)

    @property
    def arms(self) -> int:
        return int(self.rewards.shape[1])

    @cached_property
    def best_gain(self) -> float:
        return max(_gain(*chain) for chain in self._chains)

    @cached_property
    def diameter(self) -> float:
        """The expected rounds from one state to another by the quickest policy, at most."""
        times = [[_times_to(end, moves) for end in range(self.states)] for _, moves in self._chains]
        return float(np.min(times, axis=0).max())

    def game(self, new_player: Callable[[], Planner]) -> MDPGame:
        start = np.zeros(1, dtype=np.int64)
        return MDPGame(new_player(), self.rewards, self.moves, self.best_gain, start, np.zeros(3))

    def regret_limits(self, n: int) -> Limits:
        """The reach and the idle value leave out the first few rounds, before the chain mixes."""
        worst = min(_gain(*chain) for chain in self._chains)
        idle = _gain(self.rewards.mean(axis=1), self.moves.mean(axis=1))
        gains = self.rewards.max(), self.rewards.min(), worst, idle
        return Limits(*(n * float(self.best_gain - gain) for gain in gains))

    def describe(self) -> dict[str, object]:
        known = {"best_gain": self.best_gain, "diameter": self.diameter}
        return {"family": "mdp", "rewards": self.rewards, "moves": self.moves, **known}

    @cached_property
    def _chains(self) -> list[tuple[Floats, Floats]]:
        states = np.arange(self.states)
        policies = product(range(self.arms), repeat=self.states)
        return [(self.rewards[states, each], self.moves[states, each]) for each in policies]


def _gain(rewards: Floats, moves: Floats) -> float:
    law = (np.eye(len(moves)) + moves) / 2  # Staying put half of the time removes any period.
    for _ in range(50):
        law = law @ law
        law /= law.sum(axis=1, keepdims=True)
    return float(law[0] @ rewards)


def _times_to(end: int, moves: Floats) -> Floats:
    """From each state; or infinite from all, if the end is out of reach from any."""
    elsewhere = np.arange(len(moves)) != end
    going_on = moves * np.outer(elsewhere, elsewhere)
    if np.abs(np.linalg.eigvals(going_on)).max() > 1 - 1e-10:
        return np.full(len(moves), inf)
    return np.asarray(np.linalg.solve(np.eye(len(moves)) - going_on, elsewhere.astype(float)))


def river(states: int, up: float, down: float, bank: float, source: float) -> MDP:
    """Action 0 drifts down a state, and pays `bank` in the first. Action 1 swims against the
    current: up or down with these chances, or else nowhere. It pays `source` in the last state.
    """
    rewards, here = np.zeros((states, 2)), np.eye(states)
    rewards[0, 0], rewards[-1, 1] = bank, source
    above, below = (here[np.clip(np.arange(states) + step, 0, states - 1)] for step in (1, -1))
    swim = up * above + down * below + (1 - up - down) * here
    return MDP(rewards, np.stack([below, swim], axis=1))
