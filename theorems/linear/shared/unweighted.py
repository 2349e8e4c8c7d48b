"""The negative control of Theorems 5.6 to 5.8: estimates that leave out the importance weights."""

from collections.abc import Callable
from typing import Any, NamedTuple

import bandits.theorems.declarations as b
from bandits.algorithms.linear.ball_estimate import BallEstimate
from bandits.algorithms.linear.osmd import OSMD, Estimator
from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.vectors import scale_into


@compiled
class RawLosses(NamedTuple):
    """Takes each semi-bandit loss as it is seen, so whatever is played most looks worst."""

    sound: Estimator

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        self.sound.perturb(x, rng, points)

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        scale_into(out, 1.0, feedback)


@compiled
class RawProducts(NamedTuple):
    """The ball's estimate without its factor d / (1 - ‖x‖)."""

    sound: BallEstimate

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        self.sound.perturb(x, rng, points)

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        scale_into(out, (1 - self.sound.xi[0]) * feedback[0], points[0])


def unweighted(claim: b.Claim, spoil: Callable[[Any], Estimator]) -> b.Claim:
    def new(s: b.Setting) -> OSMD:
        sound: OSMD = claim.player.new(s)
        return sound._replace(estimator=spoil(sound.estimator))

    return claim.played_by(b.Player(f"unweighted {claim.player.name}", claim.player.tuning, new))
