"""Internal. The pictures of an algorithm's state, chosen by what the algorithm declares."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import View
from bandits.demo.snapshots import Snapshot, is_complete
from bandits.demo.views import arms, bracket, ellipse, iterates, regions, two_regrets, weights
from bandits.engine import algorithm
from bandits.engine.algorithm import declares

Exposed = TypeVar("Exposed")


def view_of(recording: Recording) -> View | None:
    """Each view gives None for an instance or a game that it cannot draw."""
    if recording.stages:
        return bracket.bracket(recording)
    if recording.ellipsoids:
        return ellipse.of_instances(recording)
    if not recording.snapshots or recording.unit != "round":
        return two_regrets.two_regrets(recording)
    # A user's game need not have a field `player`.
    players = [
        Snapshot(t, getattr(before, "player", None), getattr(after, "player", None))
        for t, before, after in recording.snapshots
    ]
    return next(_views(recording, players, overruled=False), None)


def _views(
    recording: Recording, part: Sequence[Snapshot[object]], overruled: bool
) -> Iterator[View | None]:
    """Of this part and then of those inside it, since a control or a composite wraps a player.

    It is `overruled` if one that holds it keeps state of its own, and so may ignore its draws.
    """
    first = part[0].after
    if not isinstance(first, tuple):
        return

    def offer(
        protocol: Callable[..., Exposed],
        view: Callable[[Recording, Sequence[Snapshot[Exposed]]], View | None],
    ) -> Iterator[View | None]:
        declaring = [
            Snapshot(t, before, after)
            for t, before, after in part
            if declares(before, protocol) and declares(after, protocol)
        ]
        if declaring and is_complete(first):
            yield view(recording, declaring)

    yield from offer(algorithm.IndexedArms, arms.intervals)
    if not overruled:
        yield from offer(algorithm.HasPosterior, arms.posteriors)
        yield from offer(algorithm.LossWeights, weights.of_arms)
        yield from offer(algorithm.GainWeights, weights.of_arms)
        yield from offer(algorithm.FixedDistribution, weights.of_arms)
        yield from offer(algorithm.WeightsByContext, weights.by_context)
    yield from offer(algorithm.WeightsByExpert, weights.of_experts)
    yield from offer(algorithm.WeightsByAction, ellipse.of_exp2)
    yield from offer(algorithm.LinearClassifier, regions.regions)
    yield from offer(algorithm.HasIterate, iterates.iterates)
    overruled |= any(isinstance(member, np.ndarray) for member in first)
    for k in range(len(first)):
        members = [
            Snapshot(t, old[k], new[k])
            for t, old, new in part
            if isinstance(old, tuple) and isinstance(new, tuple)
        ]
        yield from _views(recording, members, overruled)
