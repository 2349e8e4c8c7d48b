"""Feeds our algorithm the player's history, and reads off what it would have done in each round."""

import copy
from collections import deque
from collections.abc import Callable, Container, Iterator, Sequence
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandits.algorithms.stochastic.softmax import Softmax
from bandits.algorithms.stochastic.thompson import posterior
from bandits.engine.algorithm import ExploresAtRandom, HasLaw, WeightsByExpert, declares
from bandits.engine.compiled import Floats, Ints
from bandits.engine.instance import AnyPlayer
from bandits.experiments.check.game_families import SETS, PlayedGame
from bandits.experiments.check.mistakes import replaying
from bandits.experiments.check.mistakes.cells import GameCells
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE, Mistake
from bandits.experiments.check.references import Reference


class _NoDraws:
    """Our own choice is never used, so it needs no randomness."""

    def random(self) -> float:
        return 1 - 1e-12


ADDED, ROUNDED = 1, 2  # Two wrong things for Thompson sampling to do with a fraction.
_RNG = _NoDraws()
_NEVER = 1e-10  # Not 0, which marks an arm that was merged with a tied one.
_LONGEST_FILTERED = 40


def starts_freely(reference: Reference) -> bool:
    if reference.entry.starts_freely or reference.kind == "coins":
        return True
    return declares(reference.sample(), ExploresAtRandom)


def indices(
    reference: Reference,
    game: PlayedGame,
    only: Container[int] | None = None,
    last: int | None = None,
) -> Iterator[tuple[int, Sequence[float]]]:
    """Each round, with every arm's index."""
    arms, n = game.shape[:2]
    if reference.mistake is not NO_MISTAKE:
        rows = replaying.indices(reference, GameCells.of([game])).reshape(-1, arms)[:last].tolist()
        yield from ((t, row) for t, row in enumerate(rows, 1) if only is None or t in only)
        return
    ours: AnyPlayer = reference.quick(arms, n, game.own)
    if reference.kind == "quotas":
        yield from ((t, owed) for t, owed in _owed(ours, game) if only is None or t in only)
        return
    for t, (arm, reward) in enumerate(zip(game.pulls[:last], game.paid, strict=False), 1):
        if only is None or t in only:
            ours.select(reference.time(t, arms, n), _RNG)
            if t == 2 and reference.shift == -1 and reference.unpulled == inf:
                yield t, [inf] * arms  # With ln 1 = 0, an unpulled arm's bonus is 0/0.
            elif reference.unpulled == inf:
                yield t, ours.indices
            else:
                yield t, [reference.unpulled if index == inf else index for index in ours.indices]
        ours.update(arm, reward)


def _owed(ours: AnyPlayer, game: PlayedGame) -> Iterator[tuple[int, Sequence[float]]]:
    """1 for an arm that is owed a pull. Ours gets the rewards in its own order of arms."""
    waiting: list[deque[float]] = [deque() for _ in range(game.shape.arms)]
    pulls, heard, wanted = np.zeros(game.shape.arms), 1, ours.select(1, _RNG)
    for t, (arm, reward) in enumerate(zip(game.pulls, game.paid, strict=True), 1):
        yield t, ((pulls < ours.quotas) * 1.0).tolist()
        pulls[arm] += 1
        waiting[arm].append(reward)
        while waiting[wanted]:
            ours.update(wanted, waiting[wanted].popleft())
            wanted = ours.select(heard := heard + 1, _RNG)


def laws(
    reference: Reference, games: Sequence[PlayedGame], last: int | None, start: int
) -> tuple[Floats, Ints]:
    """The chances, by game, round and arm; and the pulls, by game and round.

    Arms that tie for the lead count as the first of them, so that any tie-breaking passes.
    """
    return as_drawn(reference, *_laws(reference, games, last, start))


def as_drawn(reference: Reference, chances: Floats, pulls: Ints) -> tuple[Floats, Ints]:
    if reference.mistake.lags:
        chances = np.concatenate([chances[:, :1], chances[:, :-1]], axis=1)
    if reference.mistake.drawn:
        chances = reference.mistake.drawn(chances)
    if reference.mistake.never_draws:
        tied = _leaders(reference, chances, 1e-12)
        return _merged(tied, np.full_like(chances, _NEVER), pulls)
    return chances, pulls


def _laws(
    reference: Reference, games: Sequence[PlayedGame], last: int | None, start: int
) -> tuple[Floats, Ints]:
    pulls = np.array([game.pulls[:last] for game in games])
    (arms, n), mistake = games[0].shape[:2], reference.mistake
    if reference.kind == "coins":
        paid = np.array([game.paid[:last] for game in games])
        paid = paid.round() if reference.values.get("fractional") == ROUNDED else paid
        filtered = games[0].shape.fractions and not reference.values.get("fractional")
        if filtered:
            return _over_coins(pulls, paid, start), pulls
        return _of_counts(pulls, paid, arms, mistake), pulls
    if reference.kind == "guess":
        return np.array([list(_over_guesses(reference, g, last)) for g in games]), pulls
    if declares(ours := reference.new(arms, n, games[0].own), ExploresAtRandom):
        return _merged(*_leaders_and_others(reference, ours, games, last), pulls)
    if isinstance(ours, Softmax) and mistake is not NO_MISTAKE:
        values = _means(mistake, games, ours.first_mean)[:, :last]
        values = values / _by_round(reference, games[0], lambda _: ours.temperature)[:last, None]
        weights = np.exp(values - values.max(axis=2, keepdims=True))
        return weights / weights.sum(axis=2, keepdims=True), pulls
    return np.array([_exposed_laws(reference, game, last) for game in games]), pulls


def _means(mistake: Mistake, games: Sequence[PlayedGame], untried: float) -> Floats:
    values = replaying.means(mistake, GameCells.of(games), untried)
    return values.reshape(len(games), -1, games[0].shape.arms)


def _by_round(reference: Reference, game: PlayedGame, ours: Callable[[Any], Any]) -> Floats:
    """ε, or the temperature."""
    mistake, t = reference.mistake, np.maximum(1, np.arange(len(game.pulls)) + 1 + reference.shift)
    value = mistake.schedule(reference.constants(game.own), t) if mistake.schedule else ours(t)
    return np.asarray((mistake.used(value) if mistake.used else value) + 0.0 * t)


def _leaders(reference: Reference, values: Floats, tolerance: float) -> NDArray[np.bool_]:
    tied: NDArray[np.bool_] = values >= values.max(axis=2, keepdims=True) - tolerance
    takes_the_first = reference.mistake.ties or reference.ties == slice(1)
    return tied & (tied.cumsum(axis=2) == 1) if takes_the_first else tied


def _leaders_and_others(
    reference: Reference, ours: AnyPlayer, games: Sequence[PlayedGame], last: int | None
) -> tuple[NDArray[np.bool_], Floats]:
    """The arms that tie for the lead, and each arm's chance of being explored."""
    mistake, arms = reference.mistake, games[0].shape.arms
    values = _means(mistake, games, reference.unpulled)[:, :last]
    tied = _leaders(reference, values, reference.tolerance)
    shares = np.zeros(values.shape)
    shares[..., mistake.explored or slice(None)] = 1
    if mistake.spares_leader:
        shares *= np.arange(arms) != tied.argmax(axis=2)[..., None]
    shares /= np.maximum(1, shares.sum(axis=2, keepdims=True))
    epsilon = _by_round(reference, games[0], ours.exploring)[:last, None].clip(0, 1)
    return tied, np.maximum(epsilon * shares, _NEVER)


def _merged(tied: NDArray[np.bool_], chances: Floats, pulls: Ints) -> tuple[Floats, Ints]:
    """The first of the tied leaders gets all the chance that the other arms leave."""
    leader, rest = tied.argmax(axis=2), chances * ~tied
    chances = rest + np.eye(tied.shape[2])[leader] * (1 - rest.sum(axis=2, keepdims=True))
    return chances, np.where(at_pulls(tied, pulls), leader, pulls)


def at_pulls(by_arm: NDArray[Any], pulls: Ints) -> NDArray[Any]:
    """The pulled arm's entry, by game and round."""
    starts = np.arange(0, by_arm.size, by_arm.shape[2]).reshape(pulls.shape)
    return np.asarray(by_arm.ravel()[starts + pulls])


def _exposed_laws(reference: Reference, game: PlayedGame, last: int | None) -> list[Any]:
    arms, n = game.shape[:2]
    ours, rows = reference.quick(arms, n, game.own), []
    has_law, advised = declares(ours, HasLaw), declares(ours, WeightsByExpert)
    mistake = reference.mistake
    mishears = mistake.heard or mistake.scaled

    def heard(reward: float, chance: float) -> float:
        reward = mistake.heard(reward, chance) if mistake.heard else reward
        return float(mistake.scaled(reward, arms)) if mistake.scaled else reward

    try:
        for t, (arm, reward) in enumerate(zip(game.pulls[:last], game.paid, strict=False), 1):
            if reference.game_family is SETS:
                ours.ask(_RNG, np.zeros((1, arms)))
                action, x = game.actions[t - 1], ours.estimator.mean_action
                rows.append(x / x.sum())
                ours.learn(action[None], action * (1 - game.rewards[t - 1]))
            elif game.signals is None:
                ours.select(t + reference.shift, _RNG)
                rows.append((ours.law if has_law else ours.p).copy())
                ours.update(arm, heard(reward, rows[-1][arm]) if mishears else reward)
            else:
                ours.select(t + reference.shift, signal := game.signals[t - 1], _RNG)
                rows.append(
                    [ours.chance_of(signal, i) for i in range(arms)] if advised else ours.p.copy()
                )
                ours.update(signal, arm, heard(reward, rows[-1][arm]) if mishears else reward)
    except (ArithmeticError, ValueError):  # The player has made a pull that ours never would.
        pass
    return rows + [[1 / arms] * arms] * (len(game.pulls[:last]) - len(rows))


def _of_counts(pulls: Ints, paid: Floats, arms: int, mistake: Mistake) -> Floats:
    """Thompson sampling's law, when each reward is added to the successes as it is."""
    pulled = np.eye(arms)[pulls]
    won = pulled * paid[..., None]
    tallies = np.stack([part.cumsum(axis=1) - part for part in (won, pulled - won)], axis=-1)
    rows = np.ascontiguousarray(tallies.reshape(-1, 2 * arms).round(9))
    _, firsts, where = np.unique(rows.view(f"V{16 * arms}")[:, 0], True, True)  # Faster as bytes.
    states = rows[firsts]
    counts = map(mistake.credited or np.asarray, (states[:, ::2], states[:, 1::2]))
    s, f = mistake.tallied(*counts) if mistake.tallied else counts
    law = (mistake.posterior or chances_of_beta)(mistake.prior[0] + s, mistake.prior[1] + f)
    return np.asarray(law[where.reshape(pulls.shape)])


def chances_of_beta(a: Floats, b: Floats) -> Floats:
    """Of each arm's draw from Beta(a, b) being the largest, by state and arm."""
    pairs, where = np.unique((a + 1j * b).ravel(), return_inverse=True)  # There are few.
    masses = np.array([posterior(each.real - 1, each.imag - 1) for each in pairs.tolist()])
    # Where the density is unbounded, a cell's middle is not its mean.
    for cell, power in ((0, np.minimum(pairs.real, 1)), (-1, np.minimum(pairs.imag, 1))):
        masses[:, cell] *= 2 ** (power - 1) / power
    masses /= masses.sum(axis=1, keepdims=True)
    # As in `chance_of_largest`, with the work that is for one arm done once.
    below, where = masses.cumsum(axis=1) - masses / 2 + 1e-300, where.reshape(a.shape)
    chances = np.einsum("sc,sac->sa", below[where].prod(axis=1), (masses / below)[where])
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


@lru_cache(maxsize=64)
def _first_wins(horizon: int) -> Floats:
    """The chance that arm 0 is drawn, by its pulls and successes, and then arm 1's."""
    counts = [(pulls, won) for pulls in range(horizon) for won in range(horizon)]
    masses = np.array([posterior(won, max(0, pulls - won)) for pulls, won in counts])
    return np.asarray(masses @ (masses.cumsum(axis=1) - masses / 2).T).reshape((horizon,) * 4)


def _over_coins(pulls: Ints, paid: Floats, start: int) -> Floats:
    """A fraction is turned into 0 or 1 by a coin that we cannot see. So keep the chance of each
    pair of success counts, given the rewards and the pulls so far. There are two arms."""
    (games, n), each = pulls.shape, np.arange(len(pulls))
    belief, counts = np.ones((games, 1, 1)), np.zeros((games, 2), dtype=int)
    chances, wins = np.zeros((games, n, 2)), _first_wins(max(n, _LONGEST_FILTERED))
    for t in range(n):
        first = np.clip(wins[counts[:, 0], : t + 1, counts[:, 1], : t + 1], 1e-15, 1 - 1e-15)
        chances[:, t, 0] = (belief * first).sum(axis=(1, 2))
        second, x = pulls[:, t, None, None] == 1, paid[:, t, None, None]
        seen = belief * (np.where(second, 1 - first, first) if t >= start else 1)
        seen /= seen.sum(axis=(1, 2), keepdims=True)
        belief = np.zeros((games, t + 2, t + 2))
        belief[:, :-1, :-1] = (1 - x) * seen
        belief[:, 1:, :-1] += x * seen * ~second
        belief[:, :-1, 1:] += x * seen * second
        counts[each, pulls[:, t]] += 1
    chances[..., 1] = 1 - chances[..., 0]
    return chances


def _over_guesses(reference: Reference, game: PlayedGame, last: int | None) -> Iterator[Floats]:
    """When scores tie, the Banditron learns from a guess that we cannot see. So keep each one."""
    arms, n = game.shape[:2]
    paths = [(1.0, reference.new(arms, n, game.own))]
    for t, x in enumerate((game.signals or ())[: len(game.pulls[:last])], 1):
        arm, law, forks = game.pulls[t - 1], np.zeros(arms), []
        for weight, ours in paths:
            ours.select(t, x, _RNG)
            tied = np.flatnonzero(ours.indices >= ours.indices.max() - 1e-12)[reference.ties]
            for guess in tied:
                fork = copy.deepcopy(ours) if len(tied) > 1 else ours
                chances = np.full(arms, max(fork.gamma, 1e-12) / arms)
                chances[guess] += 1 - chances.sum()
                fork.best_guess[0] = guess
                fork.update(x, arm, game.paid[t - 1])
                law += weight / len(tied) * chances
                forks.append((weight / len(tied) * chances[arm], fork))
        yield law / law.sum()
        paths = [(w / law[arm], ours) for w, ours in forks if w > 1e-7 * law[arm]]
