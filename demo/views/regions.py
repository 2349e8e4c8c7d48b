"""The Banditron and the Perceptron: where in the examples' plane each label is predicted."""

from collections.abc import Sequence

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import Brush, Layer, Panel, State, View, points, square_axes
from bandits.demo.snapshots import Snapshot
from bandits.engine.algorithm import LinearClassifier
from bandits.engine.compiled import Floats
from bandits.engine.protocols.multiclass import RightOrWrongGame, SupervisedGame
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, TOL

_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, *TOL, GREY)
_MARKERS = "os^vDPX<>*"
_MOST_EXAMPLES = 400
_GUIDE = (
    "Each colour is where its current rule predicts one label. It may guess another, to explore."
)


def regions(recording: Recording, players: Sequence[Snapshot[LinearClassifier]]) -> View | None:
    from bandits.environments.contextual.hinge_comparator import Classification

    instance, classifying = recording.check.setting.instance, (SupervisedGame, RightOrWrongGame)
    wrong = [
        after.mistakes[0] > before.mistakes[0]
        for _, before, after in recording.snapshots
        if isinstance(before, classifying) and isinstance(after, classifying)
    ]
    if not (wrong and isinstance(instance, Classification)):
        return None
    data = instance.data
    features, labels = data.features[:_MOST_EXAMPLES], data.labels[:_MOST_EXAMPLES]
    centre, plane = _plane(features)
    flat = (features - centre) @ plane
    title = "predicted labels" + (", seen in 2 dimensions" if data.dimension > 2 else "")
    axes = square_axes(title, flat * [1.4, 1], margin=0.12)
    corners = points(np.array(axes.x)[[0, 1, 1, 0]], np.array(axes.y)[[0, 0, 1, 1]])

    def state(frame: int, revealed: bool) -> State:
        W, t = players[frame].before.W, players[frame].t
        slopes, offsets, layers = W @ plane, W @ centre, []
        for label in range(len(W)) if W.any() else ():
            outline = corners
            for rival in np.flatnonzero(np.arange(len(W)) != label):
                lead = slopes[label] - slopes[rival], offsets[label] - offsets[rival]
                outline = _where_positive(outline, *lead)
            brush = Brush("area", _COLOURS[label % len(_COLOURS)], alpha=0.25)
            layers.append(Layer(brush, [outline] if len(outline) > 2 else []))
        if revealed:
            for label in np.unique(labels):
                name = f"label {label + 1}" if len(W) <= 4 else ""
                style = _COLOURS[label % len(_COLOURS)], name, 6, _MARKERS[label % len(_MARKERS)]
                layers.append(Layer(Brush("dots", *style), flat[labels == label]))
        else:
            layers.append(Layer(Brush("dots", GREY, "examples", 5, "o"), flat))
        now = (data.features[(t - 1) % len(data.labels)] - centre) @ plane
        layers.append(Layer(Brush("rings", BLACK, "this round's example", 17, "o"), now[None]))
        scores = features @ W.T
        own = scores[np.arange(len(labels)), labels]
        right = np.mean((scores >= own[:, None]).sum(axis=1) == 1)
        outcome = "wrong" if wrong[frame] else "right"
        caption = f"This guess is {outcome}. The regions get {right:.0%} of examples right."
        return State([Panel(axes, layers)], caption, guide=_GUIDE)

    return state


def _plane(features: Floats) -> tuple[Floats, Floats]:
    """A point, and two directions as columns: the plane that the examples lie nearest to."""
    d = features.shape[1]
    if d <= 2 or len(features) < 2:
        return np.zeros(d), np.eye(d, 2)
    centre = features.mean(axis=0)
    return centre, np.linalg.svd(features - centre, full_matrices=False)[2][:2].T


def _where_positive(outline: Floats, slope: Floats, offset: float) -> Floats:
    """The part of a convex polygon where slope · x + offset > 0."""
    values, kept = outline @ slope + offset, []
    for i in range(len(outline)):
        if (values[i - 1] > 0) != (values[i] > 0):
            share = values[i - 1] / (values[i - 1] - values[i])
            kept.append(outline[i - 1] + share * (outline[i] - outline[i - 1]))
        if values[i] > 0:
            kept.append(outline[i])
    return np.array(kept).reshape(-1, 2)
