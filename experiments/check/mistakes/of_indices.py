"""Common mistakes in an arm's mean and in its index. The commoner come first."""

# ruff: noqa: E501

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import floor
from typing import Any

import numpy as np

from bandits.engine.compiled import Floats
from bandits.experiments.check.mistakes.cells import GameCells
from bandits.experiments.check.mistakes.mistake import Mistake
from bandits.experiments.check.mistakes.replaying import below_the_level, bisected, kl


def constant_step(step: float, first: float | None = None) -> Mistake:
    words = f"its means move by a constant step of {step:g}, in place of 1/pulls"
    return Mistake(
        "constant step",
        words + (f", from a start at {first:g}" if first else ""),
        mean=lambda old, x, n, t: old + step * (x - old),
        first_mean=first,
        deliberate=True,
    )


def _either_start(mistake: Mistake) -> list[Mistake]:
    """Code that cannot divide by 0 may or may not try each arm first. Its t may be the counts' sum."""
    starts = replace(mistake, untried=None), mistake
    return [*starts, *(replace(each, timed=lambda t, c: t + c.arms) for each in starts)]


def _plus(extra: float) -> Callable[[Any, Any], Any]:
    return lambda n, t: n + extra


def _first_leader(m: Floats, c: GameCells) -> Any:
    """The first arm with the best mean after K rounds."""
    leaders = np.array([game[min(game.shape[1], len(game) - 1)].argmax() for game in c.by_game(m)])
    return c.arm == leaders[np.cumsum(np.diff(c.before, prepend=0) > 0)]


def _last_to_beat_the_first(beats: Callable[[Any, Any], Any], values: Floats, c: GameCells) -> Any:
    return c.arm * beats(values, values[c.first])


def _added_up(m: Floats, n: Floats, c: GameCells) -> Any:
    """The sum of an arm's means after each of its pulls."""
    return np.concatenate(
        [g.cumsum(axis=0).ravel() for g in c.by_game(m * (c.last == c.t - 1) * (c.pulls > 0))]
    )


def _first_below(least: int, mean: Floats, level: Floats) -> Floats:
    root, low, found = bisected(mean, level), mean, np.nan * mean
    for step in range(14):
        middle = low + (1 - mean) / 2 ** (step + 1)
        low = np.where(middle <= root, middle, low)
        found = np.where(np.isnan(found) & (middle <= root) & (step >= least), middle, found)
    return np.where(np.isnan(found), root, found)


def _search(cause: str, words: str, rises: Callable[..., Any], steps: int = 14) -> Mistake:
    return Mistake(cause, words, bound=partial(bisected, rises=rises, steps=steps))


_FROM_ONE, _DENOMINATOR, FLIPPED = (
    "counts start at 1",
    "wrong denominator in the mean",
    "flipped sign",
)

# fmt: off
MEANS = [
    Mistake("sum for the mean", "it uses the sum of an arm's rewards in place of their mean",
            mean=lambda old, x, n, t: old + x),
    Mistake("last reward only", "it keeps only an arm's last reward, in place of the mean",
            mean=lambda old, x, n, t: x),
    Mistake("last reward only", "each reward replaces the arm's total, and is not added to it",
            mean=lambda old, x, n, t: x / n),
    Mistake(_DENOMINATOR, "its mean divides by pulls + 1, as if the counts started at 1",
            mean=lambda old, x, n, t: old + (x - old) / (n + 1)),
    *(Mistake(_DENOMINATOR, "its running mean divides by the pulls before this one", mean=mean)
      for mean in (lambda old, x, n, t: old + (x - old) / max(1, n - 1),
                   lambda old, x, n, t: old + (x - old) / (n - 1 or 2))),
    *(Mistake(_DENOMINATOR, "its running mean divides by the round, in place of the arm's pulls",
              mean=mean)
      for mean in (lambda old, x, n, t: old + (x - old) / t,
                   lambda old, x, n, t: old + (x - old) / (t + 1),
                   lambda old, x, n, t: old + (x - old) / max(1, t - 1))),
    Mistake("wrong running mean", "its new mean is (old mean + reward) / pulls",
            mean=lambda old, x, n, t: (old + x) / n),
    Mistake("wrong running mean", "it adds reward / pulls, and does not subtract the old mean",
            mean=lambda old, x, n, t: old + x / n),
    Mistake("wrong running mean", "its new mean is (reward − old mean) / pulls, with = for +=",
            mean=lambda old, x, n, t: (x - old) / n),
    Mistake("wrong running mean", "it adds reward − old mean / pulls, with brackets missing",
            mean=lambda old, x, n, t: old + x - old / n),
    Mistake("wrong running mean", "it multiplies the old mean by pulls, in place of pulls − 1",
            mean=lambda old, x, n, t: (old * n + x) / n),
    Mistake("wrong running mean", "it averages the old mean and the reward, half and half",
            mean=lambda old, x, n, t: (old + x) / 2 if n > 1 else x),
    Mistake("wrong running mean", "it adds the whole reward to the old mean's share, with brackets missing",
            mean=lambda old, x, n, t: old * (n - 1) / n + x),
    Mistake("wrong running mean", "it divides (pulls − 1) × old mean + reward by pulls + 1",
            mean=lambda old, x, n, t: (old * (n - 1) + x) / (n + 1)),
    Mistake("wrong running mean", "the old mean and the reward have each other's weights",
            mean=lambda old, x, n, t: (old + x * (n - 1)) / n),
    Mistake("wrong running mean", "it adds (old mean − reward) / pulls, with the two swapped",
            mean=lambda old, x, n, t: old + (old - x) / n),
    Mistake(_DENOMINATOR, "it counts each pull twice in its running mean",
            mean=lambda old, x, n, t: old + (x - old) / (2 * n)),
    Mistake("integer division", "its means are rounded down to whole numbers, as in an integer array",
            mean=lambda old, x, n, t: floor(old + (x - old) / n), ties=True),
    Mistake("first reward lost", "the reward of each arm's first pull is not recorded",
            mean=lambda old, x, n, t: old + (x - old) / n if n > 1 else 0),
    Mistake("means never updated", "an arm's mean stays at its first reward",
            mean=lambda old, x, n, t: old if n > 1 else x),
    Mistake("means never updated", "the rewards never reach its means",
            mean=lambda old, x, n, t: 0, ties=True),
    Mistake("first reward lost", "its running mean divides by the pulls before this one, and skips the first",
            mean=lambda old, x, n, t: old + (x - old) / (n - 1) if n > 1 else old),
    Mistake(FLIPPED, "it prefers the arms with the lowest means, as if rewards were losses",
            mean=lambda old, x, n, t: old + (-x - old) / n),
    *(constant_step(step) for step in (0.1, 0.5, 0.2, 0.05, 0.01)),
    Mistake("integer division", "it divides the total by the pulls with //, which rounds down",
            read=lambda m, n, c: np.floor(m + 1e-9), ties=True),
    *(Mistake(_DENOMINATOR, "it divides an arm's total by the round, in place of the arm's pulls", read=read)
      for read in (lambda m, n, c: m * n / c.t, lambda m, n, c: m * n / np.maximum(1, c.t - 1))),
    Mistake(_DENOMINATOR, "it divides an arm's mean by its pulls a second time", read=lambda m, n, c: m / n),
    Mistake("means add up", "it adds an arm's new mean to the old one, with += for =", read=_added_up),
]
PICKS = [
    # With an untried index that is finite, the arm misses its first pull too.
    *(Mistake("leaves out an arm", f"it leaves the {which} arm out of its comparison", picked=picked, untried=untried)
      for which, picked in (("last", lambda v, c: np.where(c.arm == c.arms - 1, -1e9, v)),
                            ("first", lambda v, c: np.where(c.arm == 0, -1e9, v))) for untried in (np.inf, 1e9)),
    Mistake(FLIPPED, "it pulls the arm with the smallest index, in place of the largest", picked=lambda v, c: -v),
    *(Mistake("best so far not renewed", "its loop compares each arm with the first, and not with the best so far",
              picked=partial(_last_to_beat_the_first, beats), power=0) for beats in (np.greater, np.greater_equal)),
    Mistake("arm off by one", "it pulls the arm before the best one", picked=lambda v, c: v[c.first + (c.arm + 1) % c.arms]),
]
COUNTS = [
    *_either_start(Mistake(_FROM_ONE, "its counts start at 1, as if each arm had already paid a 0", counted=_plus(1))),
    *_either_start(Mistake(_FROM_ONE, "its counts and totals start at 1, as if each arm had already paid a 1",
                           counted=_plus(1), first_mean=1)),
    *(Mistake("phantom pull", f"it counts a pull that it never made, of {which}", phantom=phantom)
      for which, phantom in (("the arm with the best first reward", _first_leader),
                             ("the first arm", lambda m, c: c.arm == 0), ("the last arm", lambda m, c: c.arm == c.arms - 1))),
    Mistake("counted twice", "it counts each pull twice", counted=lambda n, t: 2 * n, mean=lambda old, x, n, t: old + (x - 2 * old) / n),
    Mistake("counted twice", "it counts each pull twice, in its running mean too", counted=lambda n, t: 2 * n),
    # With its mean written out, the search does not take it for a twin of the counts from 1.
    *_either_start(Mistake(f"counted twice, and {_FROM_ONE}", "it counts each pull twice, from a start at 1",
                           counted=lambda n, t: 2 * n + 1, mean=lambda old, x, n, t: old + (x - old) / n)),
    Mistake("every count raised", "each pull raises the count of every arm", counted=lambda n, t: 0 * n + t, untried=None,
            mean=lambda old, x, n, t: old + x, read=lambda m, n, c: m / n),
]
BONUSES = [
    *_either_start(Mistake("pulls + 1 in the bonus", "its bonus divides by pulls + 1, in place of the pulls",
                           divisor=lambda m, n, c: n + 1)),
    Mistake("pulls + 1 in the bonus", "its bonus divides by pulls + 1, and an untried arm's mean counts as 1",
            divisor=lambda m, n, c: n + 1, first_mean=1, untried=None),
    # The first pulls may be made in a loop of their own, with another t.
    *(Mistake("stale index", "it renews only the pulled arm's index, so the other bonuses never grow", stale=stale)
      for stale in (lambda c: c.last, lambda c: np.maximum(c.last, c.arms), lambda c: np.maximum(c.last, c.arms + 1),
                    lambda c: c.last + (c.last > c.arms), lambda c: c.last - (c.last > c.arms))),
    Mistake(FLIPPED, "it subtracts the bonus, in place of adding it", index=lambda m, b, n: m - b),
    Mistake("index adds up", "it adds the pulled arm's new index to its old one, and renews no other",
            stale=lambda c: c.last, adds_up=True),
    Mistake("index adds up", "in each round it adds every arm's new index to its old one", adds_up=True),
    *(Mistake("counts never updated", f"its counts never grow, so the bonuses are equal and a mean is just {what}",
              index=lambda m, b, n: m, mean=mean, power=0)
      for what, mean in (("the last reward", lambda old, x, n, t: x), ("the sum of the rewards", lambda old, x, n, t: old + x))),
    *(Mistake("guard too large", f"it adds {guard:g} to the pulls, which is enough to change the index",
              counted=_plus(guard), mean=mean, untried=None, deliberate=True)
      for guard in (0.1, 0.01, 0.001) for mean in (None, lambda old, x, n, t: old + (x - old) / floor(n))),
    Mistake("bonus not divided by the pulls", "its bonus does not shrink with the arm's pulls", divisor=lambda m, n, c: 1),
    Mistake("bonus not divided by the pulls", "its bonus multiplies by the pulls, in place of dividing",
            divisor=lambda m, n, c: 1 / np.maximum(1, n)),
    Mistake("bonus not divided by the pulls", "its bonus divides by the round, in place of the arm's pulls", divisor=lambda m, n, c: c.t),
    Mistake("rewards for pulls in the bonus", "its bonus divides by the arm's total reward, in place of its pulls",
            divisor=lambda m, n, c: np.maximum(m * n, 1e-9)),
    Mistake("no mean in the index", "its index is the bonus alone", index=lambda m, b, n: b),
    *(Mistake("untried arms not first", f"an arm that was never pulled gets the index {index}, and not ∞", untried=index)
      for index in (0, 1)),
    Mistake("untried arms not first", "an arm that was never pulled counts as having paid one 0", untried=None),
]
ROOTS = [
    Mistake("no root", "its bonus has no square root of its own", index=lambda m, b, n: m + b**2, power=2),
    Mistake("pulls outside the root", "its bonus divides by the pulls, and not by their root", index=lambda m, b, n: m + b / np.sqrt(n)),
    Mistake("bonus multiplies the mean", "it multiplies the mean by the bonus, in place of adding", index=lambda m, b, n: m * b),
    Mistake("misplaced brackets", "it divides the bonus by the pulls too, along with the total", index=lambda m, b, n: m + b / n),
    Mistake("+ for ×", "its bonus is the root of 2 + ln t / pulls, with + for ×", level=lambda x: x + 2),
    Mistake("misplaced brackets", "its bonus has ln t / pulls + 1, in place of ln t / (pulls + 1)", level=lambda x: x + 1),
    Mistake("misplaced brackets", "its bonus has 2 ln t / pulls + 1, in place of 2 ln t / (pulls + 1)", level=lambda x: x + 0.5),
    Mistake("index capped at 1", "it caps each index at 1, so the arms that reach 1 tie",
            index=lambda m, b, n: np.minimum(1, m + b), power=0),
]
SEARCHES = [
    Mistake("wrong at a mean of 0", "an arm whose mean is 0 gets the index 0", index=lambda m, b, n: (m + b) * (m != 0)),
    _search("swapped arguments of kl", "it takes kl(q, mean), in place of kl(mean, q)", lambda m, low, q, level: kl(q, m) <= level),
    _search("half of kl", "its kl has only the term p ln(p / q)", lambda m, low, q, level: m * np.log(m / q + 1e-12) <= level),
    _search("wrong sign in kl", "its kl subtracts the second term, in place of adding it",
            lambda m, low, q, level: 2 * m * np.log(m / q + 1e-12) - kl(m, q) <= level),
    _search("wrong search", "its bisection keeps the wrong half", lambda m, low, q, level: kl(m, q) >= level),
    _search("wrong search", "its bisection measures kl from its own lower end, and not from the mean",
            lambda m, low, q, level: kl(low, q) <= level),
    *(Mistake("search stops early", "its bisection stops as soon as a midpoint is below the root",
              bound=partial(_first_below, least)) for least in (0, 1)),
    *(_search("search stops early", f"its bisection takes only {steps} steps", below_the_level, steps) for steps in (3, 4, 5)),
    Mistake("mean added twice", "it adds the mean to the bound, which already includes it", index=lambda m, b, n: 2 * m + b),
    Mistake("misplaced brackets", "it divides only 3 ln ln t by the pulls, and not ln t",
            logged=lambda t, n, c: np.exp(np.minimum(700, n * np.log(c.t) + 3 * np.log(np.maximum(1, np.log(c.t)))))),
]
LOGARITHMS = [
    Mistake("ln K for ln t", "its bonus has the logarithm of the number of arms, in place of ln t", logged=lambda t, n, c: c.arms),
    Mistake("ln n for ln t", "its bonus has the logarithm of the horizon, in place of ln t",
            logged=lambda t, n, c: c.horizon, deliberate=True, same_as="ucb-horizon"),
    Mistake("ln T for ln t", "its bonus has the logarithm of the arm's own pulls T, in place of ln t", logged=lambda t, n, c: n),
    Mistake("ln T for ln t", "its bonus has ln(T + 1) of the arm's own pulls T, in place of ln t", logged=lambda t, n, c: n + 1),
    Mistake("constant for ln t", "its bonus has a constant in place of ln t", logged=lambda t, n, c: 3, deliberate=True),
    Mistake("log outside the root", "its ln t is outside the square root", logged=lambda t, n, c: t ** np.log(t)),
    Mistake("pulls inside the log", "its bonus has ln(t / pulls), in place of (ln t) / pulls",
            logged=lambda t, n, c: t / np.maximum(1, n), divisor=lambda m, n, c: 1),
    Mistake("pulls inside the log", "its bonus has ln(t / pulls), in place of ln t", logged=lambda t, n, c: t / np.maximum(1, n)),
    Mistake("t and pulls swapped", "its bonus has (ln pulls) / t, in place of (ln t) / pulls",
            logged=lambda t, n, c: n, divisor=lambda m, n, c: c.t),
    Mistake("no logarithm", "its bonus has t in place of ln t", logged=lambda t, n, c: np.exp(t / 8), divisor=lambda m, n, c: n / 8),
]
CLOCKS = [
    Mistake("wrong round count", words, timed=timed)
    for words, timed in (("its t leaves out the first pull of each arm", lambda t, c: t - c.arms),
                         ("its t is ahead by the number of arms", lambda t, c: t + c.arms),
                         ("its t is ahead by 2", lambda t, c: t + 1),
                         ("its t advances twice in each round", lambda t, c: 2 * t),
                         ("its t advances twice in each round", lambda t, c: 2 * t - 1),
                         ("its t stays at the number of arms after the first pulls", lambda t, c: np.minimum(t, c.arms + 1)),
                         ("its logarithm is of t times the number of arms", lambda t, c: t * c.arms))
]
SHARES = [
    Mistake("wrong logarithm", f"its logarithm {words}", logged=logged)
    for words, logged in (("is of n / pulls, and lacks the K", lambda t, n, c: t * c.arms),
                          ("is of n / K × pulls, with brackets missing", lambda t, n, c: t * n**2),
                          ("is of n / K, and lacks the pulls", lambda t, n, c: t * n),
                          ("has t in place of the horizon", lambda t, n, c: t * c.t / c.horizon),
                          ("goes through abs, in place of max(0, ·)", lambda t, n, c: np.maximum(t, 1 / t)))
]
# These say only when it goes wrong.
SITUATIONS = [
    Mistake("wrong first pulls", "it goes wrong while some arm is yet to be tried",
            excuses=lambda n, m: (n == 0).any(axis=1)),
    Mistake("wrong first pulls", "it goes wrong in the first 2K + 1 rounds",
            excuses=lambda n, m: n.sum(axis=1) <= 2 * n.shape[1]),
    Mistake("wrong when means tie", "it goes wrong when the best means tie",
            excuses=lambda n, m: (m >= m.max(axis=1, keepdims=True) - 1e-9).sum(axis=1) > 1),
    Mistake("wrong at a mean of 0", "it goes wrong when an arm's mean is 0",
            excuses=lambda n, m: (m == 0).any(axis=1)),
    Mistake("wrong at a mean of 1", "it goes wrong when an arm's mean is 1",
            excuses=lambda n, m: (m == 1).any(axis=1)),
    Mistake("wrong at a mean of 0 or 1", "it goes wrong when an arm's mean is 0 or 1",
            excuses=lambda n, m: np.isin(m, (0, 1)).any(axis=1)),
    Mistake("wrong when arm 0 leads", "it goes wrong when arm 0 has the best mean",
            excuses=lambda n, m: m[:, 0] == m.max(axis=1)),
    Mistake("wrong when the last arm leads", "it goes wrong when the last arm has the best mean",
            excuses=lambda n, m: m[:, -1] == m.max(axis=1)),
]
# fmt: on
