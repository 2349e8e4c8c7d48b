"""The perturbation and estimate of section 5.5, for linear losses on the unit ball.

Parameters: none.
Source: section 5.5.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Passage, Rng, compiled
from bandits.engine.numerics.vectors import norm, scale_into


@compiled
class BallEstimate(NamedTuple):
    """Plays x/‖x‖ with probability ‖x‖. Otherwise it plays a random ±e_i, and only then learns."""

    xi: Floats  # ξ_t: 1 if x/‖x‖ was played.

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        length = norm(x)
        if rng.random() < length:
            self.xi[0] = 1.0
            scale_into(points[0], 1 / length, x)
        else:
            self.xi[0] = 0.0
            scale_into(points[0], 0.0, x)
            points[0, int(rng.random() * len(x))] = 1.0 if rng.random() < 0.5 else -1.0

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        scale_into(out, len(x) * (1 - self.xi[0]) * feedback[0] / (1 - norm(x)), points[0])


def ball_estimate() -> BallEstimate:
    return BallEstimate(np.zeros(1))


BALL_ESTIMATE_STEPS = Passage(
    "The estimate on the ball",
    r"""
    - With probability $‖x_t‖$, play $y_t = x_t/‖x_t‖$, and let $\tilde{ℓ}_t = 0$.
    - Otherwise play a random axis with a random sign as $y_t$, and let
      $\tilde{ℓ}_t = d (ℓ_t · y_t) y_t/(1 - ‖x_t‖)$.
    - Use $\hat{g}_t = \tilde{ℓ}_t$. Its mean is $ℓ_t$, and the mean of $y_t$ is $x_t$.
    """,
    letters=r"- $\tilde{ℓ}_t$: the estimate of the loss vector",
    code=[BallEstimate],
)
