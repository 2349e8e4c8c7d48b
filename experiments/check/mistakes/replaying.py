"""The means and the indices that a mistaken version of ours has in a player's games."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any

import numpy as np

from bandits.algorithms.stochastic.kl_ucb import KLUCB
from bandits.algorithms.stochastic.moss import MOSS, AnytimeMOSS
from bandits.algorithms.stochastic.ucb import UCB
from bandits.engine.compiled import Floats
from bandits.experiments.check.mistakes.cells import GameCells
from bandits.experiments.check.mistakes.mistake import Mistake
from bandits.experiments.check.references import Reference

# Whether a bisection moves up, given the mean, its lower end, its midpoint and the level.
Rises = Callable[[Floats, Floats, Floats, Floats], Any]


def kl(p: Floats, q: Floats) -> Floats:
    p, q = (np.minimum(np.maximum(each, 1e-12), 1 - 1e-12) for each in (p, q))
    return np.asarray(p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q)))


def below_the_level(mean: Floats, low: Floats, q: Floats, level: Floats) -> Any:
    return kl(mean, q) <= level


def bisected(
    mean: Floats, level: Floats, rises: Rises = below_the_level, steps: int = 14
) -> Floats:
    low, width = mean, np.maximum(0, 1 - mean)
    for _ in range(steps):
        width = width / 2
        low = low + width * rises(mean, low, low + width, level)
    return low


def _after_each_round(mistake: Mistake, cells: GameCells, first: float) -> Iterator[float]:
    """The pulled arm's mean."""
    counted, new = mistake.counted, mistake.mean or (lambda m, x, n, t: m + (x - m) / n)
    for game in cells.games:
        kept, pulls = [first] * game.shape.arms, [0] * game.shape.arms
        for t, (arm, reward) in enumerate(zip(game.pulls, game.paid, strict=True), 1):
            pulls[arm] += 1
            kept[arm] = new(kept[arm], reward, counted(pulls[arm], t) if counted else pulls[arm], t)
            yield kept[arm]


def _means_and_counts(mistake: Mistake, c: GameCells, first: float) -> tuple[Floats, Floats]:
    first = first if mistake.first_mean is None else mistake.first_mean

    def kept() -> Floats:
        after = np.array(list(_after_each_round(mistake, c, first)))
        return np.where(c.last > 0, after[c.before + c.last - 1], first)

    m = c.once((mistake.counted, mistake.mean, first), kept)
    n = 1.0 * (mistake.counted(c.pulls, c.t - 1) if mistake.counted else c.pulls)
    if mistake.phantom:
        extra = mistake.phantom(m, c) & (c.t > c.arms) & (n > 0)
        m, n = np.where(extra, m * n / (n + 1), m), n + extra
    return np.where(n > 0, mistake.read(m, n, c), m) if mistake.read else m, n


def means(mistake: Mistake, c: GameCells, untried: float) -> Floats:
    """What ε-greedy and softmax go by."""
    m = _means_and_counts(mistake, c, untried if untried < inf else 0)[0]
    if untried == inf and mistake.first_mean is None:
        m = np.where(c.pulls > 0, m, 1e9)
    return np.asarray(mistake.picked(m, c)) if mistake.picked else m


def _clock(reference: Reference, c: GameCells) -> Floats:
    mistake = reference.mistake
    t = (mistake.stale(c) if mistake.stale else c.t) + reference.shift
    t = np.maximum(1, mistake.timed(t, c) if mistake.timed else t)
    clock = reference.clock
    return np.asarray(np.vectorize(clock, "d")(t, c.arms, c.horizon) if clock else t)


def _bonuses(reference: Reference, c: GameCells, m: Floats, n: Floats) -> Floats:
    mistake, rule = reference.mistake, reference.sample().rule
    rule, factor = (rule.rule, rule.factor) if "bonus_factor" in reference.values else (rule, 1)
    key = reference.shift, reference.clock, mistake.stale, mistake.timed
    t = c.once(key, lambda: _clock(reference, c))
    divisor = mistake.divisor(m, n, c) if mistake.divisor else n
    divisor = np.where(divisor > 0, divisor, 1)
    if is_moss := isinstance(rule, MOSS | AnytimeMOSS):
        t = (c.horizon if isinstance(rule, MOSS) else t) / c.arms / divisor
    t = np.maximum(1, mistake.logged(t, n, c) if mistake.logged else t)
    level = mistake.level(np.log(t) / divisor) if mistake.level else np.log(t) / divisor
    if is_moss:
        return np.asarray(factor * np.sqrt(level))
    if isinstance(rule, UCB):
        return np.asarray(rule.value(0, 1, rule.alpha) * np.sqrt(level))
    if isinstance(rule, KLUCB):
        return np.asarray((mistake.bound or bisected)(m, rule.alpha * level) - m)
    value = np.vectorize(lambda m, n, t: rule.value(m, n, rule.exploration(t)), "d")
    return np.asarray(value(m, divisor, t) - m)


def indices(reference: Reference, c: GameCells) -> Floats:
    """An untried arm's is finite, though large, so that two indices can be subtracted."""
    mistake = reference.mistake
    m, n = _means_and_counts(mistake, c, 0)
    bonus = _bonuses(reference, c, m, n)
    values = mistake.index(m, bonus, np.maximum(n, 1)) if mistake.index else m + bonus
    if mistake.adds_up:
        renewed = (c.last == c.t - 1 if mistake.stale else True) & (c.pulls > 0)
        values = np.concatenate([g.cumsum(axis=0).ravel() for g in c.by_game(values * renewed)])
    if mistake.untried not in (None, inf):
        values = np.where(c.pulls > 0, values, mistake.untried)
    values = mistake.picked(values, c) if mistake.picked else values
    if mistake.untried == inf:
        values = np.where(c.pulls > 0, values, min(1e9, reference.unpulled))
        if reference.shift == -1:  # With ln 1 = 0, an unpulled arm's bonus is 0/0.
            values = np.where(c.t == 2, 1e9, values)
    if excuses := mistake.excuses:
        free = c.once(excuses, lambda: np.hstack([excuses(*game.counts()) for game in c.games]))
        values = np.where(free[c.round], 1e9, values)
    return np.asarray(np.where(np.isfinite(values), values, -1e9))
