"""One long run, for what short games cannot show: overflow, underflow and NaN."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import log

import numpy as np

from bandits.engine.algorithm import rate_of
from bandits.engine.check_entry import Shape, both_rewards, growing
from bandits.engine.compiled import Floats, Rng
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, plain, rounded
from bandits.experiments.check import replay
from bandits.experiments.check.fitting import Discrepancy
from bandits.experiments.check.game_families import ACTIONS, SETS, PlayedGame
from bandits.experiments.check.harness import PlayerHarness, numbers_in, state_of
from bandits.experiments.check.indices import explained, wrong_moves
from bandits.experiments.check.references import Reference, is_anytime

LONG_RUN = "long run"  # The key, in a harness's memory, of its length.
KEEP_LOGARITHMS = "Keep the logarithms of the weights, and subtract the largest before exp."
_LATE = 80  # The number of these games' streams.
_PIECE = 1000
_LONGEST = 300_000
_LARGEST_EXPONENT = 745
_HEAVY_LOSS = 40


def late_fault(harness: PlayerHarness, reference: Reference) -> Discrepancy | None:
    if not reference.late:
        return None
    if reference.kind == "index":
        return _of_an_index(harness, reference)
    # A right player may lose sight of the best arm by bad luck, but not five times running.
    for attempt in range(5):
        fault, certain = _of_a_law(harness, reference, attempt)
        if certain or not fault:
            break
    return fault


def is_overflow(fault: Discrepancy) -> bool:
    return bool(
        re.search(r"(?i)overflow|underflow|\bnan\b|ZeroDivision|finite|Keep the log", fault.text)
    )


def with_short_games(harness: PlayerHarness, reference: Reference, n: int) -> Reference:
    if harness.builder.limits.arms or harness.builder.limits.horizon:
        n //= 2  # The harness stretches such a player's games.
    stages = growing(both_rewards((2, n, 450 // n), (3, n, 300 // n)))
    return replace(reference, stages=stages, late=0)


def early_overflow(harness: PlayerHarness, reference: Reference) -> Discrepancy | None:
    """With a large rate, weights leave the range of floating point within an ordinary game."""
    world, rng = harness.streams(_LATE, _LATE)
    for shape in (each for each in reference.stages[0] if each.horizon >= 100):
        for number in range(8):
            game = PlayedGame(shape, *reference.game_family.generate(world, shape, number))
            harness.play_on(player := harness.new_player(shape, rng), game, rng, shape.horizon)
            if broken := _broken(player.player):
                return Discrepancy(f"A game of {shape.horizon} rounds was played.{broken}")
    return None


def _of_an_index(harness: PlayerHarness, reference: Reference) -> Discrepancy | None:
    """One arm's count passes what 16 bits hold. Then that arm turns bad, and must be left."""
    (world, rng), n = harness.streams(_LATE), reference.late
    rewards = (world.random((n, 2)) < [0.2, 0.97]).astype(float)
    rewards[int(0.93 * n) :] = [1, 0]
    game = PlayedGame(Shape(2, n), rewards)
    player = harness.new_player(game.shape, rng)
    try:
        for last in range(_PIECE, n + 1, _PIECE):
            harness.play_on(player, game, rng, last)
            if not harness.has_time_for_the_long_run(last):
                break
    except InputError as error:
        return Discrepancy(f"It fails in a long run. {error}", len(game.pulls) + 1)
    game.own, harness.memory[LONG_RUN] = numbers_in(player.player), len(game.pulls)
    changes = (np.flatnonzero(np.diff(game.pulls)) + 2).tolist()
    if move := next(wrong_moves(reference, game, {*changes[:2000], *range(1, n, 37)}), None):
        return explained(reference, move, _broken(player.player))
    return None


def _of_a_law(
    harness: PlayerHarness, reference: Reference, attempt: int
) -> tuple[Discrepancy | None, bool]:
    """Raw weights last about a million rounds when η is tuned to that many. So the player is told
    of a very short horizon, which makes η large, and is kept playing. Where η falls with t, the
    losses are made heavy in its place."""
    world, rng = harness.streams(_LATE, attempt)
    arms, ours = (4 if reference.game_family is SETS else 3), reference.new(3, 100)
    on_gains = bool(rate_of(ours, "gamma")) or replay.starts_freely(reference)
    heavy = is_anytime(ours)
    told = (12 if on_gains else 8) if rate_of(ours, "eta") and not heavy else reference.late
    while True:
        game = _lopsided(reference, Shape(arms, told), on_gains, world)
        game.rewards = 1 - _HEAVY_LOSS * (1 - game.rewards) if heavy else game.rewards
        player, last, sizes = harness.new_player(game.shape, rng), reference.late, []
        try:
            while len(game.pulls) < last and harness.has_time_for_the_long_run(len(game.pulls)):
                _extend(game, len(game.pulls) + _PIECE)
                harness.play_on(player, game, rng, len(game.pulls) + _PIECE)
                sizes.append(_exponent(player.player))
                if len(game.pulls) == last == reference.late and told < last:
                    last = max(last, _when_it_overflows(sizes))
            break
        except InputError as error:
            is_late = len(game.pulls) > 50 + 4 * told or (heavy and len(game.pulls) > 100)
            if is_late or (told == reference.late and not heavy):
                return _fault(game, str(error), heavy, player.player), True
            told, heavy = reference.late, False  # It may refuse a short horizon or a heavy loss.
    harness.memory[LONG_RUN] = len(game.pulls)
    best = np.array(game.pulls) == game.rewards[0].argmax()
    if len(best) < 2 * _PIECE:
        return None, False
    early, late = best[200:1000].mean(), best[-800:].mean()
    if late > (0.02 if heavy else early - 0.15) and not (heavy and _broken(player.player)):
        return None, False
    what = f"It pulled the best arm in {early:.0%} of rounds at first, "
    what += f"but in {late:.0%} by round {count(len(best))}."
    return _fault(game, what, heavy, player.player), False


def _lopsided(reference: Reference, shape: Shape, on_gains: bool, world: Rng) -> PlayedGame:
    """The best arm is neither the first nor the last, where NaN would send the player."""
    rewards, signals = reference.game_family.generate(world, shape._replace(horizon=_PIECE), 0)
    if reference.game_family is not ACTIONS:
        rewards = np.tile(np.eye(shape.arms)[1] * (1 if on_gains else 0.5), (_PIECE, 1))
    return PlayedGame(shape, rewards, signals and [signals[0]] * _PIECE)


def _extend(game: PlayedGame, rounds: int) -> None:
    if rounds > len(game.rewards):
        game.rewards = np.concatenate([game.rewards] * 2)
        game.signals = game.signals and [*game.signals, *game.signals]


def _fault(game: PlayedGame, what: str, heavy: bool, player: object) -> Discrepancy:
    rounds, told = len(game.pulls), game.shape.horizon
    how = ""
    if heavy:
        how = f" To bring this on sooner, the losses were multiplied by {_HEAVY_LOSS}."
    elif told < rounds:
        how = (
            f" It was kept playing past a horizon of {told}. If its rate is tuned to the horizon,"
            f" the same would happen in a game of about {count(rounded(rounds**2 / told))} rounds."
        )
    if heavy or told < rounds:
        how += f" {KEEP_LOGARITHMS}"
    return Discrepancy(f"{what}{_broken(player)}{how}")


def _arrays(player: object) -> Iterator[tuple[str, Floats]]:
    for name, value in state_of(player).items():
        value = list(value.values()) if isinstance(value, dict) else value
        if isinstance(value, list | np.ndarray) and 0 < len(value) < 100:
            with suppress(TypeError, ValueError, OverflowError):  # It may not hold numbers.
                if (array := np.abs(np.array(value, dtype=float))).size:
                    yield name, array


def _exponent(player: object) -> float:
    """How far the largest weight in any of its arrays has strayed from 1."""
    largest = (array.max() for _, array in _arrays(player))
    return max((abs(log(each)) for each in largest if 0 < each < np.inf), default=0.0)


def _when_it_overflows(exponents: list[float]) -> int:
    """A small constant rate takes longer, and its weights say how much."""
    half, last = exponents[len(exponents) // 2 - 1], exponents[-1]
    if last < 15 or last < 1.5 * half:
        return 0
    rounds = 1.1 * _LARGEST_EXPONENT / last * len(exponents) * _PIECE + 2 * _PIECE
    return int(rounds) if rounds <= _LONGEST else 0


def _broken(player: object) -> str:
    for name, array in _arrays(player):
        if np.isnan(array).any():
            return f" There is NaN in self.{plain(name, 40)}."
        if re.search("^w$|weight", name) and not 1e-300 < array.max() < np.inf:
            what = "overflowed" if array.max() > 1 else "underflowed"
            return f" The numbers in self.{plain(name, 40)} have {what}."
    return ""
