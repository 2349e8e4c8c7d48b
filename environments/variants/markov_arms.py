"""Markovian bandits: each arm is a known chain, which pays and moves when it is pulled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng
from bandits.engine.lesson import Passage
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

MOST_JOINT_STATES = 1000


class MarkovChain(NamedTuple):
    rewards: Floats  # The mean, by state.
    moves: Floats  # From the row's state to the column's.


class JointProblem(NamedTuple):
    """All the arms as one decision process, whose state lists the state of each."""

    rewards: Floats  # By arm and joint state.
    moves: Floats  # By arm, joint state and next joint state.

    def value_of(self, policy: Floats, discount: float) -> Floats:
        """From each start, for a policy that gives each arm's chance in each joint state."""
        moves = np.einsum("as,ast->st", policy, self.moves)
        rewards = (policy * self.rewards).sum(axis=0)
        return np.asarray(np.linalg.solve(np.eye(len(moves)) - discount * moves, rewards))

    def best_value(self, discount: float) -> Floats:
        """By value iteration, to within 10^-11 of the value."""
        values, change = np.zeros(self.rewards.shape[1]), np.array([0, np.inf])
        discounted = discount * self.moves
        while change.max() - change.min() > 1e-11 * (1 - discount) * max(1, values.max()):
            change = (self.rewards + discounted @ values).max(axis=0) - values
            values = values + change
        # Each later step would add nearly the same amount to every state.
        return values + float(change.mean()) * discount / (1 - discount)


def by_joint_state(tables: Sequence[Floats]) -> Floats:
    """Each arm's table by its own state, as a row by joint state."""
    return np.reshape(np.meshgrid(*tables, indexing="ij"), (len(tables), -1))


def joint_problem(chains: Sequence[MarkovChain], drift: float = 0) -> JointProblem:
    """An arm that is not pulled moves all the same with probability `drift`."""
    idle = [drift * moves + (1 - drift) * np.eye(len(moves)) for _, moves in chains]
    moves = [
        reduce(_together, [*idle[:arm], chain.moves, *idle[arm + 1 :]])
        for arm, chain in enumerate(chains)
    ]
    return JointProblem(by_joint_state([chain.rewards for chain in chains]), np.array(moves))


def _together(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.kron(first, second))


@dataclass(frozen=True)
class RandomChains:
    """Each run draws its own chains, so the record has none to describe."""

    draw_one: Callable[[int, Rng], MarkovChain]
    chains: int
    states: int

    def __post_init__(self) -> None:
        sample = self.draw_one(self.states, np.random.default_rng(0))
        if len(sample.rewards) ** self.chains > MOST_JOINT_STATES:
            raise InputError(
                f"Value iteration takes at most {count(MOST_JOINT_STATES)} joint states. "
                "Lower arms or states."
            )

    def draw(self, rng: Rng) -> list[MarkovChain]:
        return [self.draw_one(self.states, rng) for _ in range(self.chains)]

    def describe(self) -> dict[str, object]:
        return {}


def random_chain(states: int, rng: Rng) -> MarkovChain:
    return MarkovChain(rng.random(states), rng.dirichlet(np.full(states, 0.5), states))


def project(states: int, rng: Rng) -> MarkovChain:
    """A pull may advance it by a stage. Each stage pays at random, and the last lasts for ever."""
    advance = np.append(rng.uniform(0.2, 1, states - 1), 0)
    return MarkovChain(rng.random(states), np.diag(1 - advance) + np.diag(advance[:-1], 1))


def beliefs(successes: float, failures: float, pulls: int) -> MarkovChain:
    """A Bernoulli arm with a Beta prior, whose state is the posterior. It learns for some pulls."""
    seen = [(s, f) for s in range(pulls + 1) for f in range(pulls + 1 - s)]
    means = np.array([(successes + s) / (successes + failures + s + f) for s, f in seen])
    moves = np.eye(len(seen))
    for at, (s, f) in enumerate(seen):
        if s + f < pulls:
            ends = [at, seen.index((s + 1, f)), seen.index((s, f + 1))]
            moves[at, ends] = 0, means[at], 1 - means[at]
    return MarkovChain(means, moves)


MARKOV_RULES = Passage(
    "Discounted Markov bandits",
    r"""
    - Each of $K$ arms is a Markov chain, with a mean reward for each state. The player knows the
      chains and sees their states.
    - In each round the player pulls one arm and earns its state's reward. That arm moves on, and
      the others stay as they are.
    - The game has no end. A policy's value is its mean total reward, with round $t$ discounted by
      $γ^t$.
    """,
    letters=r"""
    - $K$: the number of arms
    - $γ$: the discount, below 1
    """,
)
