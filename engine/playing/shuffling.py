"""Shows a user's player the arms in a new order in each run, so that no position can help it.

Our own players treat all positions alike, so they need none of this.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiled import Rng, compiled
from bandits.engine.protocols.contextual import ContextualPolicy
from bandits.engine.protocols.finite import Policy
from bandits.engine.setting import Setting

_KEY = 2**32 - 1  # Keeps this stream apart from the run's own two.


@compiled
class OnShuffledArms(NamedTuple):
    player: Policy
    order: Any  # The world's arm behind each of the player's.
    places: Any  # The inverse.

    def select(self, t: int, rng: Rng) -> int:
        return int(self.order[self.player.select(t, rng)])

    def update(self, arm: int, reward: float) -> None:
        self.player.update(self.places[arm], reward)


class WithShuffledSignals:
    """Advice is shuffled too: its columns as the arms are, and its rows, which are the experts."""

    def __init__(self, player: ContextualPolicy, order: list[int], rng: Rng) -> None:
        self._player, self._order, self._rng = player, order, rng
        self._places: list[int] = np.argsort(order).tolist()
        self._cells: Any = None

    def select(self, t: int, signal: Any, rng: Rng) -> int:
        return self._order[self._player.select(t, self._shown(signal), rng)]

    def update(self, signal: Any, arm: int, reward: float) -> None:
        self._player.update(self._shown(signal), self._places[arm], reward)

    def _shown(self, signal: Any) -> Any:
        if getattr(signal, "ndim", 0) != 2:
            return signal
        self._cells = self._cells or np.ix_(
            self._rng.permutation(len(signal)), np.array(self._order)
        )
        return signal[self._cells]


def shuffled(
    new: Callable[[Setting], Any], is_compiled: bool, seed: int, key: tuple[int, ...]
) -> Callable[[Setting], Any]:
    """Every copy of the player in one run gets the same order, so a mimic still foresees it."""

    def new_shuffled(s: Setting) -> Any:
        player = new(s)
        select = getattr(type(player), "select", None)
        if select is None or getattr(s.instance, "arms_have_roles", False):
            return player
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(*key, _KEY)))
        order = rng.permutation(int(s.value("K")))
        if select.__code__.co_argcount > 3:  # It is shown a signal too.
            return WithShuffledSignals(player, order.tolist(), rng)
        both = order, np.argsort(order)
        return OnShuffledArms(player, *(each if is_compiled else each.tolist() for each in both))

    return new_shuffled
