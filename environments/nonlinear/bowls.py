"""Bernoulli losses on [0, 1], whose mean is 1/4 + |x - x*|^p / 2."""

from typing import NamedTuple

from bandits.engine.compiled import Rng
from bandits.engine.instance import Limits


class Bowl(NamedTuple):
    minimiser: float
    power: float  # The mean is convex if p ≥ 1, and its slope is then at most p/2.

    def gap(self, x: float) -> float:
        return float(abs(x - self.minimiser) ** self.power / 2)

    def total_loss(self, x: float, plays: int, rng: Rng) -> float:
        return float(rng.binomial(plays, 0.25 + self.gap(x)))

    def pseudo_regret_limits(self, n: int) -> Limits:
        worst = n * max(self.gap(0), self.gap(1))
        area = self.minimiser * self.gap(0) + (1 - self.minimiser) * self.gap(1)
        return Limits(0, worst, worst, idle=n * area / (self.power + 1))

    def describe(self) -> dict[str, object]:
        return {"family": "bowl", **self._asdict()}
