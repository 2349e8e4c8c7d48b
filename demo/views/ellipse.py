"""John's ellipse around the actions and their negatives, with its contact points."""

from collections.abc import Sequence

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import CIRCLE, Brush, Layer, Panel, State, View, points, square_axes
from bandits.demo.snapshots import Snapshot
from bandits.demo.views.truth import arm_pulled
from bandits.engine.algorithm import WeightsByAction
from bandits.engine.compiled import Floats
from bandits.engine.protocols.finite import AdversarialGame
from bandits.engine.user_io.formatting import number
from bandits.environments.linear.finite_actions import LinearAdversary
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, ORANGE, RED, SKY

ACTION = Brush("dots", BLUE, "action", 8, "o", alpha=0.7)
_GUIDE = "John's ellipse is the smallest one that holds every action and its mirror image."


def of_exp2(recording: Recording, players: Sequence[Snapshot[WeightsByAction]]) -> View | None:
    world, first = recording.check.setting.instance, players[0].after
    games = [each.after for each in recording.snapshots if isinstance(each.after, AdversarialGame)]
    if not (isinstance(world, LinearAdversary) and games and len(world.actions) == len(first.p)):
        return None
    flat, outline = _flattened(world.actions, first.actions)
    axes = square_axes(_title(first.actions), outline)

    def state(frame: int, revealed: bool) -> State:
        p, drawn = players[frame].after.p, arm_pulled(recording.snapshots[frame])
        actions = Layer(ACTION, flat, sizes=np.maximum(4, 44 * np.sqrt(p)))
        layers = [
            *_ellipse(actions, outline, first.mu),
            Layer(Brush("dots", ORANGE, "drawn", 10, "X"), flat[[] if drawn is None else [drawn]]),
        ]
        if revealed:
            best = flat[[games[frame].regrets.argmax()]]
            layers.append(Layer(Brush("dots", GREEN, "best so far", 18, "*"), best))
        contacts, gamma = np.count_nonzero(first.mu), number(first.gamma, 2)
        caption = f"With probability {gamma}, it explores the {contacts} ringed actions."
        return State([Panel(axes, layers)], caption, guide=_GUIDE + " A larger dot is likelier.")

    return state


def of_instances(recording: Recording) -> View:
    def state(frame: int, revealed: bool) -> State:
        actions, (mu, whitened, _) = recording.ellipsoids[frame]
        flat, outline = _flattened(actions, whitened)
        scale = np.abs(outline).max()
        flat, outline = flat / scale, outline / scale
        layers = _ellipse(Layer(ACTION, flat), outline, mu)
        axes = square_axes(_title(whitened), points([-1.1, 1.1], [-1, 1]))
        touching = np.count_nonzero(np.linalg.norm(whitened[mu > 0], axis=1) > 1 - 1e-6)
        used = np.count_nonzero(mu)
        caption = f"It explores {used} of {len(mu)} actions; {touching} are on the ellipse."
        if revealed and used <= 7:
            caption = "Their weights: " + ", ".join(f"{weight:.2f}" for weight in mu[mu > 0])
        return State([Panel(axes, layers)], caption, guide=_GUIDE)

    return state


def _title(whitened: Floats) -> str:
    d = whitened.shape[1]
    return "John's ellipse" if d <= 2 else f"John's ellipsoid, seen in 2 of {d} dimensions"


def _flattened(actions: Floats, whitened: Floats) -> tuple[Floats, Floats]:
    """The actions and the ellipsoid's outline, in the plane of its two longest axes."""
    stretch = np.linalg.lstsq(whitened, actions, rcond=None)[0]  # From the unit ball.
    d = actions.shape[1]
    plane = np.eye(d, 2) if d <= 2 else np.linalg.svd(stretch)[2][:2].T
    squares, directions = np.linalg.eigh((stretch @ plane).T @ (stretch @ plane))
    return actions @ plane, CIRCLE * np.sqrt(np.maximum(squares, 0)) @ directions.T


def _ellipse(actions: Layer, outline: Floats, mu: Floats) -> list[Layer]:
    return [
        Layer(Brush("area", SKY, alpha=0.12), [outline]),
        Layer(Brush("line", BLACK, "", 1.8), outline),
        Layer(Brush("dots", GREY, "mirror image", 5, "s", alpha=0.5), -actions.xy),
        actions,
        Layer(Brush("rings", RED, "on the ellipse", 19, "o"), actions.xy[mu > 0]),
    ]
