"""A convex loss on the plane: its level sets, and a close-up of the steps taken on it."""

from collections.abc import Callable
from functools import cache

import numpy as np
from contourpy import contour_generator

from bandits.demo.recording import Recording, replay
from bandits.demo.scene import CIRCLE, Brush, Layer, points, segments
from bandits.engine.algorithm import EstimatesGradient, declares
from bandits.engine.compiled import Floats
from bandits.engine.playing.loop import Game
from bandits.engine.protocols.convex import ValueGame
from bandits.environments.linear.convex_world import ConvexWorld, LossPicker
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, RED, SKY

STEPS = 30  # In the close-up.
LOSS = Brush("area", SKY, "darker: lower loss", alpha=0.16)
DOWN, UP = Brush("line", BLUE, "step downhill", 1.8), Brush("line", RED, "step uphill", 1.8)
CAPTION = Brush("words", BLACK, size=12)
_LEVELS = np.array([0.02, 0.1, 0.25, 0.45, 0.7])  # From the least loss in the set to the largest.
_SPOKES, _RINGS = 60, 12


def level_sets(world: ConvexWorld, outline: Floats) -> Callable[[int], list[Layer]]:
    """Of the average loss up to a round, within the outline."""
    along = np.linspace(0, len(outline) - 1, _SPOKES + 1)
    rim = points(*(np.interp(along, np.arange(len(outline)), side) for side in outline.T))
    mesh = np.linspace(0, 1, _RINGS + 1)[:, None, None] * rim
    losses = range(len(world.losses.tilts))
    values = np.array([[[world.losses.value_of(j, x) for j in losses] for x in r] for r in mesh])

    @cache
    def shaded(weights: tuple[float, ...]) -> list[Layer]:
        loss = values @ weights
        contours = contour_generator(mesh[:, :, 0], mesh[:, :, 1], loss, fill_type="OuterOffset")
        tops = loss.min() + np.ptp(loss) * _LEVELS if np.ptp(loss) > 1e-9 else ()
        return [Layer(LOSS, contours.filled(loss.min() - 1, top)[0]) for top in tops]

    return lambda t: shaded(tuple((world.phases.sum_of_rows(t) / t).round(2)))


def graph(world: ConvexWorld, radius: float, t: int) -> list[Layer]:
    """On a line, the average loss stands over it, scaled to fit."""
    x, weights = np.linspace(-radius, radius, 41), world.phases.sum_of_rows(t) / t
    loss = np.array([world.losses.weighted_value(weights, np.array([at])) for at in x])
    heights = radius * (0.15 + (loss - loss.min()) / (np.ptp(loss) or 1))
    return [Layer(Brush("line", GREEN, "the loss", 2.4), points(x, heights))]


def close_up(
    recording: Recording, world: ConvexWorld, centre: Floats, radius: float
) -> Callable[[int], tuple[list[Layer], int, int]] | None:
    """Magnifies OSGD's latest steps. It gives the layers, the steps uphill, and the steps in all.

    The frames are too far apart to show single steps, so the run is played again for them.
    """
    losses, seen = world.losses, dict[int, tuple[Floats, int]]()

    def read(t: int, game: Game) -> None:
        if not (isinstance(game, ValueGame) and isinstance(game.opponent, LossPicker)):
            return
        if declares(game.player, EstimatesGradient):
            seen[t] = game.player.descent.x.copy(), int(game.opponent.picked[0])

    read(1, recording.snapshots[0].after)
    if world.spiteful or not seen:
        return None
    windows = [range(max(1, t - STEPS), t + 1) for t in recording.x.tolist()]
    replay(recording, {t for window in windows for t in window}, read)

    @cache
    def magnified(frame: int) -> tuple[list[Layer], int, int]:
        path, picked = zip(*(seen[t] for t in windows[frame]), strict=True)
        # A step is judged on the loss of the round that led to it.
        moves = zip(picked, path, path[1:], strict=False)
        up = np.array([losses.value_of(j, b) > losses.value_of(j, a) for j, a, b in moves], bool)
        walk = np.array(path) - (np.min(path, axis=0) + np.max(path, axis=0)) / 2
        walk = centre + 0.9 * radius * walk / (np.linalg.norm(walk, axis=1).max() or 1)
        strokes = segments(*walk[:-1].T, *walk[1:].T).reshape(-1, 3, 2)
        layers = [
            Layer(Brush("line", GREY, "", 1.2), centre + radius * CIRCLE[::2]),
            Layer(CAPTION, centre + points(0, 1.03 * radius), ["latest steps"]),
            Layer(DOWN, strokes[~up].reshape(-1, 2)),
            Layer(UP, strokes[up].reshape(-1, 2)),
            Layer(Brush("dots", BLUE, "", 8, "o"), walk[-1:]),
        ]
        return layers, int(up.sum()), len(up)

    return magnified
