"""KL-UCB's index from a series and one correction, in place of several Newton steps."""

from math import log, sqrt
from typing import NamedTuple

from bandits.algorithms.stochastic.kl_ucb import KLUCB, kl_upper_bound
from bandits.engine.compiled import compiled


@compiled
def quick_kl_upper_bound(p: float, level: float) -> float:
    if 0 < level < min(4 * p, (1 - p) / 2):
        # kl(p, q) = level, solved for q in powers of √level.
        variance = p * (1 - p)
        z = sqrt(2 * level * variance)
        q = p + z + level * (2 / 3 * (1 - 2 * p) + z * (1 - 13 * variance) / (18 * variance))
        if level < 1e-8 * variance:  # The series is then nearer than the logarithms below.
            return q
        for _ in range(4):
            if not p < q < 1:
                break
            excess = p * log(p / q) + (1 - p) * log((1 - p) / (1 - q)) - level
            rise, spread = q - p, q * (1 - q)
            # Halley's step, which cubes the error.
            step = excess * spread * rise / (rise * rise - excess * (rise * rise + variance) / 2)
            q -= step
            if abs(step) < 2e-4 * min(rise, 1 - q):
                return q
    return kl_upper_bound(p, level)  # Only here, as each call is compiled anew.


@compiled
class QuickKLUCB(NamedTuple):
    plain: KLUCB

    def exploration(self, t: int) -> float:
        return self.plain.exploration(t)

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return quick_kl_upper_bound(mean, exploration / pulls)
