"""Runs of a function that plays its own game and returns named numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from time import perf_counter
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from bandits.engine.compiled import Floats, Rng
from bandits.engine.playing.global_generators import seed_globals, seeded_generators, taking_turn
from bandits.engine.setting import Setting

Numbers: TypeAlias = dict[str, Floats]  # By name, a value for each run.

_WORDS = 4  # In a generator's state, and in one step of the counter that seeds it.
_SECONDS_BETWEEN_REPORTS = 0.05


class RunNumbers(NamedTuple):
    """The runs behind one result."""

    made_by: object  # Results that share their runs have the same.
    numbers: Numbers
    along: Numbers  # Each run's place on the claim's axis, if they differ.


class NumbersSampler(Protocol):
    def at(self, s: Setting) -> Callable[[Rng], Mapping[str, float]]:
        """What makes one run at these parameters."""

    def seconds(self, s: Setting) -> float:
        """Roughly what a run takes. It decides how many are made, so it should not vary."""

    def remarks(self, s: Setting) -> Sequence[str]:
        """What the author should know of how it runs."""

    def is_random(self, s: Setting) -> bool: ...

    def is_compiled(self, s: Setting) -> bool:
        """Whether it plays a user's plain class as machine code."""


def sample(
    one_run: Callable[[Rng], Mapping[str, float]],
    seed: int,
    stream: int,
    runs: range,
    report: Callable[[int, float], None] = lambda runs, seconds: None,
) -> Numbers:
    """A run's draws depend on the seed, the stream and its index. A run may take a microsecond."""
    counter = np.random.Philox(np.random.SeedSequence(seed, spawn_key=(stream,)))
    states = counter.advance(runs.start).random_raw((len(runs), _WORDS))
    for_batch = np.random.SeedSequence(seed, spawn_key=(stream, runs.start))
    rng, rows = np.random.Generator(np.random.SFC64(for_batch)), []
    reported, last = 0, perf_counter()
    with taking_turn(), seeded_generators(), np.errstate(all="ignore"):
        seed_globals(int(states[0, 0]) % 2**32)
        for state in states:
            rng.bit_generator.state = {
                "bit_generator": "SFC64",
                "state": {"state": state},
                "has_uint32": 0,
                "uinteger": 0,
            }
            rows.append(one_run(rng))
            if (now := perf_counter()) - last > _SECONDS_BETWEEN_REPORTS or len(rows) == len(runs):
                report(len(rows) - reported, now - last)
                reported, last = len(rows), now
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}


def concatenated(parts: Iterable[tuple[Numbers, int]]) -> Numbers:
    """Each part comes with its number of runs. A name that a run left out is NaN there."""
    every = list(parts)
    return {
        name: np.concatenate([part.get(name, np.full(runs, np.nan)) for part, runs in every])
        for name in dict.fromkeys(name for part, _ in every for name in part)
    }
