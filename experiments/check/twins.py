"""Pairs of games with the same random numbers and opposite rewards."""

from math import ceil, log

import numpy as np

from bandits.engine.check_entry import Shape
from bandits.engine.compiled import Floats, Rng
from bandits.engine.playing.global_generators import seed_globals
from bandits.experiments.check import replay
from bandits.experiments.check.game_families import ARMS, PlayedGame
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.references import Reference

_TWINS, _MOST = 91, 5000  # The number of their streams, and the most pairs to play.


def _twins(harness: PlayerHarness, world: Rng, shape: Shape, *rewards: Floats) -> list[PlayedGame]:
    seed, games = int(world.integers(2**32)), []
    for each in rewards:
        seed_globals(seed)
        games.append(harness.played(PlayedGame(shape, each), Rng(np.random.SFC64(seed)), len(each)))
    return games


def ignores_rewards(harness: PlayerHarness, asked: Reference) -> bool:
    games, (world, _) = (
        [g for batch in harness.up_to(asked, 1) for g in batch],
        harness.streams(_TWINS),
    )
    longest = sorted(games, key=lambda game: -len(game.pulls))[:12]
    pairs = (_twins(harness, world, g.shape, g.rewards, 1 - g.rewards) for g in longest)
    return all(one.pulls == other.pulls for one, other in pairs)


def lags(harness: PlayerHarness, found: Reference) -> bool | None:
    """Whether the first reward never changes the second pull. None if that cannot be tested.

    With a small rate, frequencies would not show it. But however a right player draws, twins' pulls
    differ with at least the total variation distance between their laws.
    """
    if found.game_family is not ARMS or found.kind != "law" or not found.rate("eta"):
        return None
    (world, _), shape, zeros = harness.streams(_TWINS, 1), Shape(3, 60), np.zeros((30, 3))
    one, other = _twins(harness, world, shape, zeros, zeros)
    pair = _twins(harness, world, shape, zeros[:2], 1 - zeros[:2])
    laws = replay.laws(found, pair, None, 0)[0][:, 1]
    # A fitted rate may be a little too large.
    distance = abs(laws[0] - laws[1]).sum() / 2 * (0.7 if found.estimated else 0.95)
    needed = -log(0.01 * harness.level) / max(distance, 1e-9)
    if one.pulls != other.pulls or not needed < _MOST:
        return None  # Its random numbers are not ours to repeat, or its rate is too small.
    for _ in range(ceil(needed)):
        if pair[0].pulls != pair[1].pulls:
            return False
        if harness.tick() > 0.4:
            return None
        pair = _twins(harness, world, shape, zeros[:2], 1 - zeros[:2])
    return True
