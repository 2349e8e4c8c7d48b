"""Internal. The pictures of an algorithm's state, chosen by the player's class."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from bandits.algorithms.adversarial.exp3 import Exp3
from bandits.algorithms.adversarial.exp3p import Exp3P
from bandits.algorithms.blind import Blind
from bandits.algorithms.contextual.exp4 import Exp4
from bandits.algorithms.contextual.perceptron import Perceptron
from bandits.algorithms.contextual.s_exp3 import SExp3
from bandits.algorithms.linear.dual_averaging import DualAveraging
from bandits.algorithms.linear.exp2 import Exp2
from bandits.algorithms.linear.omd import OMD
from bandits.algorithms.stochastic.thompson import Thompson
from bandits.demo.recording import Recording
from bandits.demo.scene import State
from bandits.demo.snapshots import Snapshot
from bandits.demo.views import arms, bracket, ellipse, iterates, regions, two_regrets, weights

# A frame's number, and whether the truth is revealed.
View: TypeAlias = Callable[[int, bool], State]

# Each is given the film and the shots of the player alone. It gives None if it cannot draw them.
_BY_CLASS: dict[type, Callable[[Recording, list[Snapshot]], View | None]] = {
    Thompson: arms.posteriors,
    Exp3: weights.of_arms,
    Exp3P: weights.of_arms,
    Blind: weights.of_arms,
    SExp3: weights.by_context,
    Exp4: weights.of_experts,
    Perceptron: regions.regions,
    OMD: iterates.iterates,
    DualAveraging: iterates.iterates,
    Exp2: ellipse.of_exp2,
}
_OF_THE_ONE_WHO_DRAWS = (arms.posteriors, weights.of_arms, weights.by_context)


def view_of(recording: Recording) -> View | None:
    if recording.check.theorem.id == two_regrets.RESULT:
        return two_regrets.two_regrets(recording)
    if recording.stages:
        return bracket.bracket(recording)
    if recording.ellipsoids:
        return ellipse.of_instances(recording)
    if not recording.snapshots or recording.unit != "round":
        return None
    # A control or a composite player holds the known one somewhere inside.
    for path, part, overseen in _parts(getattr(recording.snapshots[0].after, "player", None)):
        keeps_indices = hasattr(part, "indices") and hasattr(part, "pulls")
        make = arms.intervals if keeps_indices else _BY_CLASS.get(type(part))
        if overseen and make in _OF_THE_ONE_WHO_DRAWS:
            continue
        if make and not any(member is None for member in part):
            players = [
                Snapshot(t, _at(old, path), _at(new, path)) for t, old, new in recording.snapshots
            ]
            return _if_it_fits(make, recording, players)
    return None


def _if_it_fits(
    make: Callable[[Recording, list[Snapshot]], View | None],
    recording: Recording,
    players: list[Snapshot],
) -> View | None:
    """A known player may turn up in a game that its view cannot read. The regret is still shown."""
    try:
        if view := make(recording, players):
            view(len(players) - 1, True)
    except (AttributeError, IndexError, TypeError, ValueError):
        return None
    return view


def _parts(
    value: Any, path: tuple[int, ...] = (), overseen: bool = False
) -> Iterator[tuple[tuple[int, ...], Any, bool]]:
    """Each part, and whether one that holds it keeps state of its own, and so may overrule it."""
    if isinstance(value, tuple):
        yield path, value, overseen
        overseen |= any(isinstance(member, np.ndarray) for member in value)
        for position, member in enumerate(value):
            yield from _parts(member, (*path, position), overseen)


def _at(game: Any, path: tuple[int, ...]) -> Any:
    part = game.player
    for position in path:
        part = part[position]
    return part
