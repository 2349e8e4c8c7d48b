"""Checks that a player moves as it declares, so that an edit to its class is never ignored.

The real object plays a few games with random numbers that are known beforehand. Each move must be
the very one that the declaration gives for those numbers.
"""

from copy import deepcopy
from math import isclose
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np

from bandits.engine.algorithm import ExploresAtRandom, Policy, declares
from bandits.engine.compiled import Floats, Ints, Rng

if TYPE_CHECKING:
    from bandits.exact.count_policy import CountPolicy

_SHORT_GAMES, _SHORT = 12, 20


class _UndeclaredDrawError(Exception):
    pass


class _Scripted:
    """Stands in for a generator: it hands out given uniform numbers, and notes each Beta draw."""

    def __init__(self, uniforms: list[float], rng: Rng) -> None:
        self.uniforms, self.rng = uniforms, rng
        self.shapes: list[tuple[float, float]] = []
        self.draws: list[float] = []

    def __getattr__(self, name: str) -> NoReturn:
        raise _UndeclaredDrawError

    def random(self, *shape: int) -> float:
        if shape or not self.uniforms:
            raise _UndeclaredDrawError
        return self.uniforms.pop(0)

    def beta(self, a: float, b: float) -> float:
        self.shapes.append((a, b))
        self.draws.append(self.rng.beta(a, b))
        return self.draws[-1]


def first_difference(policy: "CountPolicy", player: Policy, n: int) -> int | None:
    """A round in which the player departs from the policy, if one is found."""
    rng, arms = np.random.Generator(np.random.SFC64(0)), len(policy.p)
    for rounds in [min(n, _SHORT)] * _SHORT_GAMES + [n]:
        playing, means = deepcopy(player), rng.random(arms)
        pulls, successes = np.zeros((2, arms), dtype=np.int64)
        for t in range(1, rounds + 1):
            arm = _move_if_declared(policy, playing, pulls, successes, rng)
            if arm is None:
                return t
            reward = rng.random() < means[arm]
            playing.update(arm, float(reward))
            pulls[arm] += 1
            successes[arm] += reward
    return None


def _move_if_declared(
    policy: "CountPolicy", player: Any, pulls: Ints, successes: Ints, rng: Rng
) -> int | None:
    t, uniforms = int(pulls.sum()) + 1, rng.random(2).tolist()
    epsilon, tosses = policy.exploring(t), declares(player, ExploresAtRandom)
    # The toss lands just beside ε, where any other threshold would show.
    toss = min(1 - 1e-12, abs(epsilon + (1e-12 if rng.random() < 0.7 else -1e-12)))
    script = _Scripted([toss, *uniforms] if tosses else [*uniforms], rng)
    try:
        arm = int(player.select(t, cast(Rng, script)))
    except _UndeclaredDrawError:
        return None
    if policy.posterior:
        shapes = list(zip(1 + successes, 1 + pulls - successes, strict=True))
        return arm if script.shapes == shapes and script.draws[arm] == max(script.draws) else None
    if policy.leader is None or (tosses and toss < epsilon):
        return arm if arm == _drawn(policy.p, uniforms[0]) else None
    own = (player.leader if tosses else player).indices
    # Each arm's counts go in every position, as an index may depend on no other arm.
    arms = len(pulls)
    declared = policy.indices(pulls.repeat(arms), successes.repeat(arms), t, plain=True)
    alike = all(map(_is_close, own.repeat(arms).tolist(), declared.tolist()))
    return arm if alike and arm == _drawn(own == own.max(), uniforms[0]) else None


def _is_close(a: float, b: float) -> bool:
    return isclose(a, b, rel_tol=1e-11, abs_tol=1e-11)


def _drawn(weights: Floats, uniform: float) -> int:
    return int(np.searchsorted(weights.cumsum(), uniform * weights.sum(), side="right"))
