"""Looks for the largest value of a noisy function on the unit cube, a generation at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from bandits.engine.compiled import Floats

FEWEST = 6  # Differential evolution needs a population of five or more.
_MARGIN = 0.1  # Worst cases often lie on a face, so points just beyond one count as on it.


def initial_points(start: Floats, size: int, rng: np.random.Generator) -> Floats:
    """The start, and then a Latin hypercube: a row for each point."""
    strata = rng.permuted(np.tile(np.arange(size - 1), (len(start), 1)), axis=1).T
    shares = (strata + rng.random(strata.shape)) / (size - 1)
    return np.vstack([start, (1 + 2 * _MARGIN) * shares - _MARGIN])


def maximise(
    score: Callable[[Floats], Sequence[float]], start: Floats, budget: int, rng: np.random.Generator
) -> None:
    """Calls `score` on at most `budget` points, or one generation. The caller keeps the best."""
    from scipy.optimize import differential_evolution

    if not len(start):
        score(start[None])
        return
    first = initial_points(start, max(FEWEST, round((1.5 * budget) ** 0.5)), rng)

    def cost(columns: Floats) -> Floats:
        try:
            return -np.clip(score(columns.T), -1e12, 1e12)
        except (TypeError, ValueError) as error:
            raise _ScoreError(error) from None

    try:
        differential_evolution(
            cost,
            [(-_MARGIN, 1 + _MARGIN)] * len(start),
            strategy="currenttobest1bin",
            maxiter=max(0, budget // len(first) - 1),
            tol=0,
            recombination=0.8,
            seed=rng,
            polish=False,
            init=first,
            updating="deferred",
            vectorized=True,
        )
    except _ScoreError as wrapped:
        raise wrapped.args[0] from wrapped.args[0].__cause__


class _ScoreError(Exception):
    """Carries a TypeError or a ValueError past SciPy, which would replace it with its own."""
