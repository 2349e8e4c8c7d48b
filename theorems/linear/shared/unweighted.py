"""The negative control of Theorems 5.6 to 5.8: estimates that leave out the importance weights."""

from typing import NamedTuple

import bandits.theorems.declarations as b
from bandits.algorithms.linear.ball_estimate import BallEstimate
from bandits.algorithms.linear.osmd import OSMD, Estimator
from bandits.engine.instance import InstanceT
from bandits.engine.numerics.vectors import scale_into


@b.compiled
class RawLosses(NamedTuple):
    """Takes each semi-bandit loss as it is seen, so whatever is played most looks worst."""

    correct: Estimator

    def perturb(self, x: b.Floats, rng: b.Rng, points: b.Floats) -> None:
        self.correct.perturb(x, rng, points)

    def estimate_into(
        self, out: b.Floats, x: b.Floats, points: b.Floats, feedback: b.Floats
    ) -> None:
        scale_into(out, 1.0, feedback)


@b.compiled
class RawProducts(NamedTuple):
    """The ball's estimate without its factor d / (1 - ‖x‖)."""

    correct: BallEstimate

    def perturb(self, x: b.Floats, rng: b.Rng, points: b.Floats) -> None:
        self.correct.perturb(x, rng, points)

    def estimate_into(
        self, out: b.Floats, x: b.Floats, points: b.Floats, feedback: b.Floats
    ) -> None:
        scale_into(out, (1 - self.correct.xi[0]) * feedback[0], points[0])


def unweighted(
    claim: b.Claim[InstanceT], estimator: type[RawLosses | RawProducts]
) -> b.Claim[InstanceT]:
    def new(s: b.Setting[InstanceT]) -> OSMD:
        player = claim.player.new(s)
        return OSMD(player.descent, estimator(player.estimator), player.estimated_gradient)

    return claim.played_by(b.Player(f"unweighted {claim.player.name}", claim.player.tuning, new))
