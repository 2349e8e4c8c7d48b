"""Games laid out flat, with a cell for each arm in each round, for formulas to work on at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bandits.engine.compiled import Floats
from bandits.experiments.check.game_families import PlayedGame


class GameCells:
    """Each array has an entry for each cell, but `starts` and `pulled`: a cell for each round."""

    def __init__(self, games: Sequence[PlayedGame]) -> None:
        self.games, self.kept = games, dict[object, Floats]()
        columns, before = [], 0
        for game in games:
            t, arm = np.indices((len(game.pulls), game.shape.arms))
            hit = arm == np.array(game.pulls)[:, None]
            last = np.maximum.accumulate(np.roll(hit, 1, axis=0) * t, axis=0)
            sizes = (np.full_like(t, size) for size in (*game.shape[:2], before))
            columns.append(
                np.reshape([t + 1, arm, hit, hit.cumsum(0) - hit, last, *sizes], (8, -1))
            )
            before += len(t)
        # `pulls` are those before this round, and `last` is the round of the latest of them, or 0.
        self.t, self.arm, hit, self.pulls, self.last, self.arms, self.horizon, self.before = (
            np.hstack(columns)
        )
        self.starts, self.pulled = np.flatnonzero(self.arm == 0), np.flatnonzero(hit)
        self.round, self.first = self.before + self.t - 1, np.arange(len(self.t)) - self.arm

    @staticmethod
    def of(games: Sequence[PlayedGame]) -> "GameCells":
        if (key := (*map(id, games), len(games[0].pulls))) not in games[0].replayed:
            games[0].replayed[key] = GameCells(games)
        cells: GameCells = games[0].replayed[key]
        return cells

    def once(self, key: object, make: Callable[[], Any]) -> Floats:
        if key not in self.kept:
            self.kept[key] = np.asarray(make(), dtype=float)
        return self.kept[key]

    def largest(self, values: Any) -> Floats:
        """In each round."""
        return np.asarray(np.maximum.reduceat(values, self.starts))

    def by_game(self, values: Any) -> list[Floats]:
        """By round and arm."""
        parts = np.split(values, np.flatnonzero(np.diff(self.before)) + 1)
        return [part.reshape(-1, g.shape.arms) for part, g in zip(parts, self.games, strict=True)]
