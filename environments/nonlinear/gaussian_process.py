"""Mean rewards drawn from a Gaussian process, on evenly spaced points of [0, 1]."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandits.engine.compiled import Floats, Rng
from bandits.engine.protocols.confidence import ConfidenceGame, Optimist
from bandits.environments.reward_distributions import Gaussian

# The correlation of two points, by their distance in length scales.
CORRELATIONS = {
    "squared-exponential": lambda r: np.exp(-(r**2) / 2),
    "exponential": lambda r: np.exp(-r),
    "independent": lambda r: r == 0,
}
_NEGLIGIBLE = 1e-30  # Products of smaller numbers become subnormal, which is very slow.
_DRAWS_FOR_SPREAD = 2000


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    family: str
    arms: int
    length_scale: float
    noise: float

    @cached_property
    def kernel(self) -> Floats:
        points = np.linspace(0, 1, self.arms) / self.length_scale
        kernel = CORRELATIONS[self.family](np.abs(points[:, None] - points))
        return np.where(kernel > _NEGLIGIBLE, kernel, 0.0)

    @cached_property
    def eigenvalues(self) -> Floats:
        return np.asarray((self._factor**2).sum(axis=0))

    def draw(self, rng: Rng) -> Floats:
        return np.asarray(self._factor @ rng.standard_normal(self.arms))

    def game_on(self, f: Floats, new_player: Callable[[], Optimist]) -> ConfidenceGame:
        return ConfidenceGame(new_player(), Gaussian(f, self.noise), f.max() - f, f, np.zeros(2))

    def spread(self, delta: float) -> float:
        """The (1 - δ) quantile of max f - min f, estimated from a fixed sample."""
        return float(np.quantile(self._spreads, 1 - delta))

    def describe(self) -> dict[str, object]:
        shape = {"family": self.family, "arms": self.arms}
        return {**shape, "length_scale": self.length_scale, "noise": self.noise}

    @cached_property
    def _factor(self) -> Floats:
        """A square root of the kernel. A smooth kernel is too near singular for Cholesky's."""
        values, vectors = np.linalg.eigh(self.kernel)
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))

    @cached_property
    def _spreads(self) -> Floats:
        normals = np.random.default_rng(0).standard_normal((self.arms, _DRAWS_FOR_SPREAD))
        return np.asarray(np.ptp(self._factor @ normals, axis=0))
