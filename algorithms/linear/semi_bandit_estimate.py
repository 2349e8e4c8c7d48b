"""The semi-bandit estimate of section 5.4: each loss seen, over the chance of seeing it.

Parameters: the `actions`; `gamma` (γ), the weight of a `centre` that is mixed in.
Source: section 5.4.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Passage, Rng, compiled
from bandits.engine.check_entry import ETA, CheckEntry, Q
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.geometry import Polytope


@compiled
class SemiBanditEstimate(NamedTuple):
    actions: Polytope
    gamma: float  # The weight of `centre` in the action's mean. Section 5.4 needs none.
    centre: Floats
    mean_action: Floats

    def perturb(self, x: Floats, rng: Rng, points: Floats) -> None:
        for i in range(len(x)):
            self.mean_action[i] = (1 - self.gamma) * x[i] + self.gamma * self.centre[i]
        self.actions.draw_action(self.mean_action, rng, points[0])

    def estimate_into(self, out: Floats, x: Floats, points: Floats, feedback: Floats) -> None:
        for i in range(len(x)):
            out[i] = feedback[i] / self.mean_action[i] if feedback[i] > 0 else 0.0


def semi_bandit_estimate(
    actions: Polytope, gamma: float = 0, centre: Floats | None = None
) -> SemiBanditEstimate:
    centre = np.zeros(actions.d) if centre is None else centre
    check_shapes(coordinates=actions.d, centre=(centre, "coordinates"))
    return SemiBanditEstimate(actions, float(gamma), centre, np.zeros(actions.d))


SEMI_BANDIT_STEPS = Passage(
    "The semi-bandit estimate",
    r"""
    - Play a random action $y_t$ whose mean is $x_t$, so that it picks coordinate $i$ with
      probability $x_t(i)$. With a share of uniform play, mix that into $x_t$ first.
    - Let $\tilde{ℓ}_t(i) = ℓ_t(i)/x_t(i)$ for each coordinate picked, and 0 for the others. Use
      $\hat{g}_t = \tilde{ℓ}_t$.
    """,
    letters=r"- $\tilde{ℓ}_t(i)$: the estimate of coordinate $i$'s loss",
    code=[SemiBanditEstimate],
)


CHECKS = [
    CheckEntry(
        "osmd-entropy",
        "sets",
        "th-osmdnegent",
        title="OSMD with the entropy",
        covers="osmd",
        alias=("osmd|semi.?bandit", 9),
        free=[ETA],
    ),
    CheckEntry(
        "osmd-potential", "sets", "th-osmdzero", title="OSMD with a 0-potential", free=[ETA, Q]
    ),
]
