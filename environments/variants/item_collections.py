"""Experts who each draw uniformly from a collection of their own, in part interesting."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.instance import Limits
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.discovery import DiscoveryGame, Seeker
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

MOST_INTERESTING = 10**8  # Each takes two bytes in a run.


@compiled
class Omniscient(NamedTuple):
    """The comparator: it asks the expert who is most likely to give something new."""

    missing: Floats

    def select(self, t: int, rng: Rng) -> int:
        return random_argmax(self.missing, rng)

    def see(self, expert: int, item: int) -> None:
        pass


@dataclass(frozen=True, eq=False)
class Collections:
    items: int
    interesting: Ints

    @property
    def arms(self) -> int:
        return len(self.interesting)

    @property
    def total(self) -> int:
        return int(self.interesting.sum())

    def game(self, new_player: Callable[[], Seeker]) -> DiscoveryGame:
        return self._game_of(lambda _: new_player())

    def comparators_game(self) -> DiscoveryGame:
        return self._game_of(Omniscient)

    def _game_of(self, new_player: Callable[[Floats], Seeker]) -> DiscoveryGame:
        starts, missing = np.append(0, self.interesting.cumsum()), self.interesting.astype(float)
        found = np.zeros(self.total, dtype=bool)
        return DiscoveryGame(new_player(missing), self.items, starts, found, missing)

    def time_to_reach(self, mass: float) -> Floats:
        """Each expert's mean number of requests until its missing mass is at most this."""
        from scipy.special import digamma

        left = np.minimum(self.interesting, int(mass * self.items))
        return np.asarray(self.items * (digamma(self.interesting + 1) - digamma(left + 1)))

    def regret_limits(self, n: int) -> Limits:
        """The reach is for large collections, where each decays as exp(-requests / items)."""
        counts = np.sort(self.interesting[self.interesting > 0])[::-1]
        # The comparator brings the largest counts down to one level.
        levels = np.exp((np.log(counts).cumsum() - n / self.items) / np.arange(1, len(counts) + 1))
        best = float(np.maximum(counts - levels.max(initial=0), 0).sum())
        worst = -float(self.interesting.min() * np.expm1(-n / self.items))
        idle = -self.total * float(np.expm1(-n / self.arms / self.items))
        return Limits(-min(n, self.total), min(n, self.total), best - worst, best - idle)

    def describe(self) -> dict[str, object]:
        return {"items": self.items, "interesting": self.interesting}


def collections(shares: ArrayLike, items: int) -> Collections:
    """These shares of each expert's items are interesting."""
    experts = Collections(items, np.rint(np.asarray(shares) * items).astype(np.int64))
    if experts.total > MOST_INTERESTING:
        raise InputError(
            f"{count(experts.total)} interesting items would not fit in memory. Lower items."
        )
    return experts
