"""A test of a mean that is valid for any distribution and any number of runs.

Suppose that X ≥ floor and E[X] ≤ m. A gambler who stakes a fraction λ of their wealth on each
run multiplies it by 1 + λ (X - m) / (m - floor), which is never negative and has mean at most 1.
By Markov's inequality, their final wealth reaches 1/α with probability at most α. The same goes
for an average of gamblers with different λ, which spares us choosing one.
"""

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.verdicts.evidence import Flags

# Half of the weight is on the largest stake, which wins soonest when the runs vary little.
_STAKES = np.array([0.99, 0.75, *(0.5 ** np.arange(1, 11))])
_SHARES = np.array([0.5, *np.full(len(_STAKES) - 1, 0.5 / (len(_STAKES) - 1))])


def log_gains(samples: Floats, mean: Floats, floor: Floats) -> Floats:
    """Each gambler's log wealth, along the last axis. Runs lie along the samples' first axis."""
    room = mean - floor
    usable = np.isfinite(room) & (room > 0)
    returns = np.where(usable, (samples - mean) / np.where(usable, room, 1), 0.0)
    returns = np.maximum(returns, -1.0)  # Rounding may put a sample just under the floor.
    gains = np.stack([np.log1p(stake * returns).sum(axis=0) for stake in _STAKES], axis=-1)
    # With no room under the mean, any run above it is proof.
    proved = (room <= 0) & (samples > mean).any(axis=0)
    return np.where(proved[..., None], np.inf, gains)


def mean_exceeds(samples: Floats, mean: Floats, floor: Floats, alpha: float) -> Flags:
    """Whether the true mean is shown to exceed `mean`; wrong with probability at most alpha."""
    return is_won(log_gains(samples, mean, floor), alpha)


def is_won(gains: Floats, alpha: float) -> Flags:
    wealth = np.logaddexp.reduce(gains + np.log(_SHARES), axis=-1)
    return np.asarray(wealth >= -np.log(alpha))


def lower_bound(samples: Floats, floor: Floats, alpha: float) -> Floats:
    """A number that is under the true mean with probability at least 1 - alpha."""
    refuted, open_ = floor + np.zeros(samples.shape[1:]), samples.mean(axis=0)
    for _ in range(16):
        middle = (refuted + open_) / 2
        exceeds = mean_exceeds(samples, middle, floor, alpha)
        refuted, open_ = np.where(exceeds, middle, refuted), np.where(exceeds, open_, middle)
    return refuted


def runs_to_win(gains: Floats, runs: int, alpha: float) -> Floats:
    """Roughly how many runs like those that made these gains would make `is_won` true."""
    growth = np.maximum(gains / runs, 1e-30)
    return np.asarray((-np.log(alpha * _SHARES) / growth).min(axis=-1))
