"""The minimax lower bound's instances, one for each context, each with its own good arm."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng
from bandits.environments.adversarial.hard_family import HardFamily, minimax_gap
from bandits.environments.arms import bernoulli
from bandits.environments.contextual.reward_tables import Tabular, check_size, reward_table


@dataclass(frozen=True, eq=False)
class HardContexts:
    arms: int
    turns: Ints  # The contexts come in order, each for so many rounds, again and again.
    n: int

    @property
    def sizes(self) -> tuple[int]:
        return (len(self.turns),)

    @cached_property
    def rounds(self) -> Ints:
        """How many of the n rounds each context marks."""
        cycles, rest = divmod(self.n, int(self.turns.sum()))
        starts = self.turns.cumsum() - self.turns
        return np.asarray(cycles * self.turns + np.clip(rest - starts, 0, self.turns))

    @cached_property
    def families(self) -> list[HardFamily]:
        return [HardFamily(self.arms, minimax_gap(self.arms, max(1, int(m)))) for m in self.rounds]

    @cached_property
    def gaps(self) -> Floats:
        return np.array([family.epsilon for family in self.families])

    def draw(self, rng: Rng) -> Tabular:
        """Hide each context's good arm, independently of the others."""
        world = self._without_good_arms
        contexts, sources = len(self.turns), world.rewards.sources.copy()
        sources[np.arange(contexts), 0, rng.integers(self.arms, size=contexts)] += contexts
        return replace(world, rewards=replace(world.rewards, sources=sources))

    def describe(self) -> dict[str, object]:
        return {"family": "minimax", "arms": self.arms, "rounds": self.rounds, "gaps": self.gaps}

    @cached_property
    def _without_good_arms(self) -> Tabular:
        check_size(contexts=len(self.turns), arms=self.arms)
        contexts, bad, good = np.arange(len(self.turns)), (1 - self.gaps) / 2, (1 + self.gaps) / 2
        sources = np.repeat(contexts[:, None], self.arms, axis=1)
        rewards = reward_table(bernoulli([*bad, *good]), sources, np.repeat(contexts, self.turns))
        return Tabular("minimax", rewards, contexts[:, None], good[:, None, None])
