"""The reward distributions of stochastic arms, as the compiled loop draws from them."""

from typing import NamedTuple

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.probability import draw


@compiled
class Bernoulli(NamedTuple):
    means: Floats

    def pull(self, arm: int, rng: Rng) -> float:
        return 1.0 if rng.random() < self.means[arm] else 0.0


@compiled
class Discrete(NamedTuple):
    outcomes: Floats
    probabilities: Floats  # A row for each arm, a column for each outcome.

    def pull(self, arm: int, rng: Rng) -> float:
        return float(self.outcomes[draw(self.probabilities[arm], rng)])


@compiled
class Beta(NamedTuple):
    means: Floats
    concentration: float

    def pull(self, arm: int, rng: Rng) -> float:
        mean = float(self.means[arm])
        if mean == 0 or mean == 1:
            return mean
        return rng.beta(self.concentration * mean, self.concentration * (1 - mean))


@compiled
class Poisson(NamedTuple):
    means: Floats

    def pull(self, arm: int, rng: Rng) -> float:
        return float(rng.poisson(self.means[arm]))


@compiled
class Gaussian(NamedTuple):
    means: Floats
    sigma: float

    def pull(self, arm: int, rng: Rng) -> float:
        return float(self.means[arm]) + self.sigma * rng.standard_normal()


@compiled
class Pareto(NamedTuple):
    """An arm pays its scale times Y, where P(Y > y) = y^(-shape) for y ≥ 1."""

    scales: Floats
    shape: float

    def pull(self, arm: int, rng: Rng) -> float:
        return float(self.scales[arm] * (1 - rng.random()) ** (-1 / self.shape))
