"""A run's two random streams. They depend on the seed and the run's key, and on nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


class Streams:
    """Making a generator costs more than a short run, so pairs are restarted and used again."""

    def __init__(self) -> None:
        # The compiled loops step this kind of generator in place.
        self.world, self.player = (np.random.Generator(np.random.SFC64(0)) for _ in range(2))

    def restart(self, seed: int, key: tuple[int, ...]) -> None:
        words = np.random.SeedSequence(seed, spawn_key=key).generate_state(8, np.uint64)
        for rng, state in ((self.world, words[:4]), (self.player, words[4:])):
            rng.bit_generator.state = {
                "bit_generator": "SFC64",
                "state": {"state": state},
                "has_uint32": 0,
                "uinteger": 0,
            }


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
    _spare.extend(taken)
