"""An index policy on stochastic arms, played in streaks.

Once an arm leads, its rivals' indices are replaced by a ceiling, and its own by a barrier on its
sample mean that keeps it above that ceiling. The decisions are those of the plain policy.
"""

from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import IndexPolicy
from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.protocols.finite import StochasticGame
from bandits.tuned.brackets import Brackets
from bandits.tuned.leaps import Walker

_BARRIERS_PER_STRIDE = 8
_END, _WIDTH, _DOUBTS, _LAST_ARM = range(4)


@compiled
class LazyIndexGame(NamedTuple):
    game: StochasticGame
    player: IndexPolicy
    brackets: Brackets
    walker: Walker
    window: Ints
    explorations: Floats  # At the window's first round, and just after its last.

    def stride(self, t: int, last: int, player_rng: Rng, world_rng: Rng) -> int:
        player, window = self.player, self.window
        if t > window[_END] or window[_DOUBTS] > len(player.pulls):
            open_window(player, self.brackets, window, self.explorations, t)
        arm, ceiling, doubt = self.brackets.choose(player, t, player_rng)
        # Had the brackets been narrower, the last streak would not have stopped.
        window[_DOUBTS] += max(doubt, int(arm == window[_LAST_ARM]))
        window[_LAST_ARM] = arm

        early, late = self.explorations[0], self.explorations[1]
        last, index, barrier, most = min(last, window[_END]), 0.0, 0.0, 1
        for _ in range(_BARRIERS_PER_STRIDE):
            if most == 1:
                pulls, total = 1, self.game.law.pull(arm, world_rng)
            else:
                room = player.totals[arm] - barrier * player.pulls[arm]
                pulls, total = self.walker.walk(arm, room, barrier, most, world_rng)
            player.totals[arm] += total
            player.pulls[arm] += pulls
            self.game.pulls[arm] += pulls
            t += pulls
            index = player.index_of(arm, early)
            if t > last or not index > ceiling:
                break
            barrier, most = safe_barrier(player, arm, early, index, ceiling, last - t + 1)
        self.brackets.put(arm, index, index if late == early else player.index_of(arm, late))
        self.brackets.settle(arm)
        return t

    def width(self) -> int:
        return self.game.width()

    def measure(self, t: int, row: Floats) -> None:
        self.game.measure(t, row)


@compiled
def open_window(
    player: IndexPolicy, brackets: Brackets, window: Ints, explorations: Floats, t: int
) -> None:
    """Narrow brackets must be renewed often, and wide ones overlap: keep between the two."""
    arms, width, adjoins = len(player.pulls), window[_WIDTH], 1 < t == window[_END] + 1
    if window[_DOUBTS] > arms:
        width = max(8, width // 2)
    elif window[_DOUBTS] <= arms // 4:
        width = min(2 * width, max(arms, t))
    window[_END], window[_WIDTH], window[_DOUBTS], window[_LAST_ARM] = t + width - 1, width, 0, -1
    early, late = player.rule.exploration(t), player.rule.exploration(t + width)
    explorations[0], explorations[1] = early, late
    for arm in range(arms):
        low = brackets.high_of(arm) if adjoins else player.index_of(arm, early)
        brackets.put(arm, low, player.index_of(arm, late))
    brackets.settle_all()


@compiled
def safe_barrier(
    player: IndexPolicy, arm: int, exploration: float, index: float, ceiling: float, most: int
) -> tuple[float, int]:
    """A sample mean, and a number of pulls, within which the index stays above the ceiling."""
    pulls = player.pulls[arm]
    mean, margin = player.totals[arm] / pulls, index - ceiling
    # A guess, as if the index were the mean plus a bonus in 1/√pulls; it is checked below.
    steps = min(most, 0.4 * margin * pulls / max(index - mean, 1e-300))
    fall = 0.75 * margin
    while steps >= 4:
        if player.rule.value(mean - fall, pulls + steps, exploration) > ceiling:
            return mean - fall, int(steps)
        steps, fall = steps / 2, fall / 2
    return mean, 1


def lazy_index_game(
    game: StochasticGame, player: IndexPolicy, brackets: Brackets, walker: Walker
) -> LazyIndexGame:
    window = np.array([0, len(game.pulls), 0, -1], dtype=np.int64)
    game = game._replace(player=player, law=walker.law)
    return LazyIndexGame(game, player, brackets, walker, window, np.zeros(2))
