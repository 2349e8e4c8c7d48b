"""What the views with a column for each arm, expert or coordinate share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandits.demo.scene import AxesSpec, Brush, Layer, bars, points, segments
from bandits.engine.compiled import Floats, Ints
from bandits.engine.instance import Instance
from bandits.engine.user_io.formatting import plain
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.arms import Arms
from bandits.figures.palette import BLACK, BLUE, GREEN, ORANGE

MOST_COLUMNS = 24
MOST_LABELLED = 10  # Beyond this, numbers over the bars would collide.


@dataclass(frozen=True)
class Columns:
    shown: Ints
    names: Sequence[str]  # Of all, shown or not.

    @property
    def x(self) -> Floats:
        return np.arange(len(self.shown), dtype=float)

    def axes(self, title: str, y: tuple[float, float], named: bool = True, **rest: Any) -> AxesSpec:
        some = len(self.shown) < len(self.names)
        label = f"the {len(self.shown)} most used of {len(self.names):,}" if some and named else ""
        names = tuple(self.names[i] if named else "" for i in self.shown)
        return AxesSpec(title, (-0.6, len(self.shown) - 0.4), y, label, names, **rest)

    def bars(self, heights: Floats, chosen: int | None, label: str = "") -> list[Layer]:
        picked, heights = self.shown == chosen, heights[self.shown]
        return [
            Layer(Brush("area", BLUE, alpha=0.85), bars(self.x[~picked], heights[~picked])),
            Layer(Brush("area", ORANGE, label), bars(self.x[picked], heights[picked])),
        ]

    def figures(self, heights: Floats, words: Sequence[str]) -> list[Layer]:
        layer = Layer(Brush("words", BLACK, size=13), points(self.x, heights[self.shown]), words)
        return [layer] if len(self.shown) <= MOST_LABELLED else []

    def levels(self, values: Floats | None, label: str) -> list[Layer]:
        if values is None:
            return []
        x, y = self.x, values[self.shown]
        return [Layer(Brush("line", GREEN, label, 3.5), segments(x - 0.44, y, x + 0.44, y))]


def heaviest(weights: Floats, names: Sequence[str]) -> Columns:
    return Columns(np.sort(np.argsort(-weights, kind="stable")[:MOST_COLUMNS]), names)


def numbered(kind: str, how_many: int) -> list[str]:
    return [f"{kind} {i + 1}" for i in range(how_many)]


def arm_names(instance: Instance, arms: int) -> list[str]:
    given = instance.describe().get("names") if isinstance(instance, Arms | Adversary) else ()
    if isinstance(given, tuple) and len(given) == arms:
        return [plain(name, 40) for name in given]
    return numbered("arm", arms)


def zooming(low: Floats, high: Floats) -> list[tuple[float, float]]:
    """For each frame, a range that holds all that is still to come, so that it only narrows."""
    low = np.fmin.accumulate(np.nan_to_num(low, nan=0, posinf=0, neginf=0)[::-1])[::-1]
    high = np.fmax.accumulate(np.nan_to_num(high, nan=1, posinf=1, neginf=1)[::-1])[::-1]
    pad = 0.08 * np.where(high > low, high - low, 1)
    return list(zip((low - pad).tolist(), (high + pad).tolist(), strict=True))
