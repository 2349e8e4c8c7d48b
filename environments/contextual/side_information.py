"""Bandits with side information: the comparators are mappings from contexts to arms."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, Ints
from bandits.engine.instance import Limits
from bandits.engine.protocols.contextual import OffPolicyGame, OffPolicyLearner
from bandits.environments.arms import Arms
from bandits.environments.contextual.reward_tables import (
    RewardTable,
    Tabular,
    check_size,
    reward_table,
)


@dataclass(frozen=True, eq=False)
class SideInformation(Tabular):
    sizes: tuple[int, ...]  # Of the context sets.

    def describe(self) -> dict[str, object]:
        return {**super().describe(), "context_sets": self.sizes}


@dataclass(frozen=True, eq=False)
class Logged(SideInformation):
    """Someone else draws the arms, and the learner only observes them."""

    samplers: Floats  # The distribution q, for each arm that may be the learner's favourite.

    def game(self, new_player: Callable[[], OffPolicyLearner]) -> OffPolicyGame:
        contexts, scorer = np.asarray(self.shown, dtype=np.int64), self.scorer()
        return OffPolicyGame(new_player(), self.rewards.world, contexts, scorer, self.samplers)

    def pseudo_regret_limits(self, n: int) -> Limits:
        """The favourite has at least 1/K of p, so an adversary who aims at it cannot be escaped."""
        limits, means = super().pseudo_regret_limits(n), self.rewards.means
        if means.shape[1] == 1:
            return limits
        shortfalls = means.max(axis=2) - means.diagonal(axis1=1, axis2=2)
        inescapable = self.rewards.visits(n) @ shortfalls.min(axis=1) / self.arms
        # Uniform p has the first arm for its favourite, in every round.
        idle = self.rewards.visits(n) @ (self.rival_means[:, 0] - means[:, :1].mean(axis=2))
        return replace(limits, low=limits.low + inescapable, idle=float(idle.max()))


def side_information(
    family: str, rewards: RewardTable, contexts: ArrayLike, n: int
) -> SideInformation:
    """`contexts` has each state's context or, with several context sets, a row of them."""
    labels = np.array(contexts, dtype=np.int64)
    sets = labels.reshape(len(labels), -1).T
    states, reactions, _ = rewards.sources.shape
    # Against an oblivious adversary the best mapping is known in advance, so it is the only rival.
    rivals = [
        rewards.means[np.arange(states), :, mapping[in_set]]
        for in_set in sets
        for mapping in (
            _every_mapping(rewards, in_set) if reactions > 1 else _best(rewards, in_set, n)
        )
    ]
    signals = np.repeat(labels[:, None], reactions, axis=1)
    sizes = tuple(int(in_set.max()) + 1 for in_set in sets)
    return SideInformation(family, rewards, signals, np.stack(rivals, axis=2), sizes)


def logged(world: SideInformation, samplers: ArrayLike) -> Logged:
    """`samplers` is one distribution, or a row for each favourite."""
    check_size(arms=world.arms, favourites=world.arms)
    table = np.array(np.broadcast_to(samplers, (world.arms, world.arms)), dtype=float, order="C")
    return Logged(world.family, world.rewards, world.signals, world.rival_means, world.sizes, table)


def rotating(law: Arms, shifts: ArrayLike) -> RewardTable:
    """The same law in every state, moved along the arms by that state's shift."""
    column = np.reshape(shifts, (-1, 1))
    check_size(arms=law.arms, scenes=len(column))
    return reward_table(law, (np.arange(law.arms) - column) % law.arms)


def in_turn(law: Arms, contexts: int, n: int) -> SideInformation:
    """The contexts take turns, and each moves the law along by one more arm."""
    return side_information("rotating", rotating(law, range(contexts)), range(contexts), n)


def _best(rewards: RewardTable, contexts: Ints, n: int) -> Ints:
    totals = np.zeros((contexts.max() + 1, rewards.sources.shape[2]))
    np.add.at(totals, contexts, rewards.visits(n)[:, None] * rewards.means[:, 0])
    return np.array([totals.argmax(axis=1)])


def _every_mapping(rewards: RewardTable, contexts: Ints) -> Ints:
    (states, reactions, arms), size = rewards.sources.shape, int(contexts.max()) + 1
    check_size(mappings=arms**size, situations=states * reactions)
    return np.array(list(product(range(arms), repeat=size)))
