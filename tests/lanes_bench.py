"""Plays a small class in Python, compiled alone, and compiled side by side."""

from typing import NamedTuple

import numpy as np
import pytest

from bandits.engine.compiled import compiled
from bandits.engine.compiling.lanes import calls, machine_code, packing
from bandits.engine.compiling.lanes.layout import flattened
from bandits.engine.compiling.lanes.packing import Alone, SideBySide
from bandits.engine.playing.loop import play_rounds
from bandits.engine.playing.run import Run

ROUNDS = 60


@pytest.fixture(autouse=True)
def take_these_classes(monkeypatch):
    for module in (machine_code, calls):
        monkeypatch.setattr(module, "is_ours", lambda definition: True)
    monkeypatch.setattr(packing, "_users_name", lambda loop, outline: None)


@compiled
class Bench(NamedTuple):
    piece: object
    cells: np.ndarray
    grid: np.ndarray
    own: float

    def play_round(self, t, player_rng, world_rng):
        self.cells[0] += self.piece.step(t, self.cells, self.grid, player_rng) * self.own

    def width(self):
        return len(self.cells)

    def measure(self, t, row):
        for i in range(len(row)):
            row[i] = self.cells[i]


def pending_game(piece, index, compiled=True):
    game = Bench(piece, np.zeros(7), np.zeros((2, 3)), 1.0 + index)
    return Run(0, (index,), np.array([9, ROUNDS]), compiled=compiled).pending(game)


def side_by_side(piece, indices, lanes, thorough=False, checked=False):
    """The piece is shared by the runs, unless it is a function that makes one."""
    pending_games = [pending_game(piece() if callable(piece) else piece, i) for i in indices]
    flat = flattened(
        [
            each._replace(checkpoints=pending_games[0].checkpoints).arguments
            for each in pending_games
        ]
    )
    loop = SideBySide(play_rounds, flat, lanes, thorough, checked)
    loop(1, 20), loop(21, ROUNDS), loop.copy_back()
    return [
        [*each.table.ravel(), *each.game.grid.ravel(), each.player_rng.random()]
        for each in pending_games
    ]


def alone(piece, index, thorough=None, checked=False):
    one = pending_game(piece, index, compiled=False)
    if thorough is None:
        one.alone(play_rounds)(1, ROUNDS)
    else:
        Alone(play_rounds, flattened([one.arguments]), thorough, checked)(1, ROUNDS)
    return [*one.table.ravel(), *one.game.grid.ravel(), one.player_rng.random()]
