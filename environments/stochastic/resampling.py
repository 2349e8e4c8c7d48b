"""Stochastic arms that draw from the rewards that each was seen to give."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.environments.arms import Arms, discrete

_MOST_OUTCOMES = 12  # Up to this many, discrete arms are used, as they can leap.


@compiled
class Resampled(NamedTuple):
    rewards: Floats  # One arm's after another's.
    starts: Ints  # Where each arm's begin, and where the last one's end.

    def pull(self, arm: int, rng: Rng) -> float:
        size = self.starts[arm + 1] - self.starts[arm]
        return float(self.rewards[self.starts[arm] + int(rng.random() * size)])


@dataclass(frozen=True, eq=False)
class ResampledArms(Arms):
    law: Resampled

    def describe(self) -> dict[str, object]:
        sizes = {"samples": np.diff(self.law.starts), "names": self.names}
        return {"family": self.family, "means": self.means, **sizes}


def resampled(samples: Sequence[Floats], names: tuple[str, ...]) -> Arms:
    """Each pull draws one of the arm's samples, which lie in [0, 1], with replacement."""
    outcomes = np.empty(0)
    for sample in samples:
        outcomes = np.union1d(outcomes, sample)
        if len(outcomes) > _MOST_OUTCOMES:
            break
    else:
        counts = [np.bincount(outcomes.searchsorted(s), minlength=len(outcomes)) for s in samples]
        return discrete(outcomes, counts).named(names)
    starts = np.cumsum([0, *map(len, samples)], dtype=np.int64)
    # Summed exactly, so that the same rewards in another order leave no gap of 1e-17.
    means = np.array([fsum(sample.tolist()) / len(sample) for sample in samples])
    law = Resampled(np.concatenate(samples), starts)
    return ResampledArms("resampled", means, law, (0, 1), sigma=0.5, names=names)
