"""A picture of a geometric result, as plain data that a record can hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats

Kind: TypeAlias = Literal["line", "dashed", "dotted", "region", "dots", "arrow", "label"]
Tone: TypeAlias = Literal["blue", "orange", "green", "grey", "black"]
Side: TypeAlias = Literal["above", "below", "left", "right"]


@dataclass(frozen=True)
class Mark:
    kind: Kind
    points: ArrayLike  # A row (x, y) for each. An arrow goes from its first to its last.
    tone: Tone
    text: str = ""  # A label's, which stands to this side of its point.
    side: Side = "above"


@dataclass(frozen=True)
class Picture:
    title: str
    window: tuple[float, float, float, float]  # Left, right, bottom and top.
    marks: Sequence[Mark]
    x_label: str = ""  # For the graph of a function. Without one, it is a plane, drawn to scale.


def label(text: str, point: ArrayLike, side: Side, tone: Tone = "black") -> Mark:
    return Mark("label", point, tone, text, side)


def graph(kind: Kind, x: ArrayLike, y: ArrayLike, tone: Tone) -> Mark:
    return Mark(kind, np.column_stack([x, y]), tone)


def circle(count: int = 73) -> Floats:
    """Points around the unit circle, of which the last is the first again."""
    angles = np.linspace(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angles), np.sin(angles)])
