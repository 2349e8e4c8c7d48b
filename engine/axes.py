"""The points at which a claim is checked, and whether one run can serve them all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic

import numpy as np

from bandits.engine.instance import InstanceT, Read_contra
from bandits.engine.setting import Setting


@dataclass(frozen=True)
class Axis(Generic[Read_contra]):
    name: str  # "n", or a parameter's name.
    label: str
    values: Callable[[Setting[Read_contra]], Iterable[float]]
    along_one_run: bool = False

    def points(self, setting: Setting[Read_contra]) -> list[Setting[Read_contra]]:
        """One setting for each value, in order. The setting's own value is always among them."""
        values = sorted({*self.values(setting), setting[self.name]})
        # One run meets one instance, however early it is read.
        start = setting.on(setting.instance) if self.along_one_run else setting
        return [start.at(self.name, value) for value in values]


def _log_spaced(s: Setting) -> list[int]:
    """Round numbers, six to a decade or fewer, so that memory does not grow with n."""
    steps = (1, 1.5, 2, 3, 5, 7) if s.n <= 10**6 else (1, 2, 5)
    rounds = np.outer(10.0 ** np.arange(16), steps).ravel()
    return [int(t) for t in rounds if t < s.n]


def _halvings(s: Setting) -> list[int]:
    return [max(1, s.n >> halvings) for halvings in range(1, 7)]


# An algorithm that does not know n keeps its promise at every t, so one run is read along the way.
ANYTIME = Axis("n", "horizon n", _log_spaced, along_one_run=True)

# An algorithm tuned to n promises nothing at t < n, so each point is its own experiment.
RETUNED = Axis("n", "horizon n", _halvings)

# For a claim on many random instances, with nothing to vary.
ONE_POINT = Axis("n", "", lambda _: [])


def over(
    name: str, label: str, values: Callable[[Setting[InstanceT]], Iterable[float]]
) -> Axis[InstanceT]:
    """A separate experiment for each value of a parameter."""
    return Axis(name, label, values)
