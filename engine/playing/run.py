"""One seeded run: its random streams, and the playing of its games."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng
from bandits.engine.compiling.toolchain import (
    CHECKS_EVERY_INDEX,
    JIT_DISABLED,
    require_executable_memory,
)
from bandits.engine.playing.loop import Game, Scored, StretchingGame, StridingGame, play_strides
from bandits.engine.playing.pending_games import (
    LANES,
    Monitor,
    PendingGame,
    play_pending,
    stride_to,
)
from bandits.engine.playing.seeding import seed_words
from bandits.engine.playing.together import wait_for_others

# From here a slower compilation is worth its time. Strides skip rounds, so they need many runs too.
MANY_ROUNDS, _MANY_RUNS = 30_000_000, 500
_NO_HALF_WORD = bytes(8)
PLAIN = "plain"  # The path on which the classes play as they are written.


class Streams:
    """A run's two random streams. They depend on the seed and the run's key, and on nothing else.

    Making a generator costs more than a short run, so pairs are restarted and used again.
    """

    def __init__(self) -> None:
        # The compiled loops step this kind of generator in place.
        self.world, self.player = (np.random.Generator(np.random.SFC64(0)) for _ in range(2))
        self._states = _state_of(self.world), _state_of(self.player)

    def restart(self, seed: int, key: tuple[int, ...]) -> None:
        words, (world, player) = seed_words(seed, key), self._states
        world[:], player[:] = words[:32] + _NO_HALF_WORD, words[32:] + _NO_HALF_WORD


def _state_of(rng: Rng) -> memoryview:
    """Its four words, and a half word that may be left over. NumPy's own setter is slow."""
    address = rng.bit_generator.ctypes.state_address
    return memoryview((ctypes.c_char * 40).from_address(address)).cast("B")


_spare: list[Streams] = []


@contextmanager
def spare_streams(pairs: int) -> Iterator[list[Streams]]:
    taken = []
    for _ in range(pairs):
        try:
            taken.append(_spare.pop())
        except IndexError:
            taken.append(Streams())
    yield taken
    _spare.extend(reversed(taken))  # In the same order next time, they need no packing again.


class Run:
    def __init__(
        self,
        seed: int,
        key: tuple[int, ...],
        checkpoints: Ints,
        monitor: Monitor | None = None,
        compiled: bool = True,
        tuned: bool = True,
        streams: Streams | None = None,
    ) -> None:
        self.tuned = tuned  # Whether a faster path may stand in for the plain classes.
        self.path = PLAIN  # Or the name of the one that did.
        self.cautions: set[str] = set()  # For the user, who is told each once.
        self.runs, self.batch_width = 1, LANES  # In its experiment, and side by side.
        self.checked = False  # Whether its machine code must check every index.
        self.key, self.checkpoints = key, checkpoints
        self.tallies: dict[str, Floats] = {}
        self.monitor = monitor or Monitor()
        self._compiled = compiled
        streams = streams or Streams()
        streams.restart(seed, key)
        # The world's stream is for instances and rewards. The player never holds it.
        self.rng, self.player_rng = streams.world, streams.player

    def pick(self, options: int) -> int:
        """One of so many, at random. Runs that pick the same can share their set-up."""
        return int(self.rng.integers(options))

    def play(self, game: Game) -> Floats:
        """Play to the last checkpoint, and return the game's score at each."""
        return self.play_in_vectors(game, 2)

    def play_in_vectors(self, game: Game | StretchingGame, vectors: int) -> Floats:
        """Like `play`, with runs enough to fill these. One vector's work hides another's waits."""
        pending = self.pending(game, vectors)
        if not (self._compiled and wait_for_others(pending)):
            play_pending([pending])
        return pending.table

    def play_in_strides(self, game: StridingGame, work: Callable[[int], float]) -> Floats:
        """Like `play`. The first t rounds are expected to take time in proportion to work(t)."""
        pending = self.pending(game, strides=True)
        stride_to(int(self.checkpoints[-1]), pending.alone(play_strides), work, self.monitor)
        return pending.table

    def scored(self, table: Floats, score: Callable[[Floats], Floats]) -> Floats:
        """score(table). Runs that share their set-up share `score`, so it must not read a game."""
        return self.scored_with_draws(table, lambda table, _: score(table))

    def scored_with_draws(self, table: Floats, score: Callable[[Floats, Rng], Floats]) -> Floats:
        """Like `scored`, with the world's stream."""
        return score(table, self.rng)

    def pending(self, game: Scored, vectors: int = 1, strides: bool = False) -> PendingGame:
        many_rounds = self.runs * int(self.checkpoints[-1]) >= MANY_ROUNDS
        return PendingGame(
            game,
            self.checkpoints,
            np.zeros((len(self.checkpoints), game.width())),
            self.player_rng,
            self.rng,
            self.monitor,
            self._compiled,
            is_long=many_rounds and (not strides or self.runs >= _MANY_RUNS),
            batch_width=self.batch_width,
            vectors=vectors,
            checked=self.checked or CHECKS_EVERY_INDEX,
        )

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a `@compiled` function as machine code. Keep it short: it cannot be interrupted."""
        if self._compiled and not JIT_DISABLED:
            require_executable_memory()
            from bandits.engine.compiling.jit import compile_for

            function = compile_for(function, arguments, self.monitor.compiling)
        return function(*arguments)

    def tally(self, name: str, values: Floats) -> None:
        """Offer numbers, such as pull counts, whose mean over the runs goes into the record."""
        self.tallies[name] = values
