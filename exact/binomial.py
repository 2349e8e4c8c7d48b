"""The chances of k successes in n trials. To import `scipy.stats` for them is slow."""

import numpy as np

from bandits.engine.compiled import Floats, Ints


def above(k: int | Ints, n: int, p: float | Floats) -> Floats:
    from scipy.special import betainc  # Its `bdtrc` goes wrong from 2^31 trials.

    return np.where(k < n, betainc(k + 1, np.maximum(n - k, 1), p), 0.0)


def exactly(k: Ints, n: int, p: float) -> Floats:
    from scipy.special import betaln, xlog1py, xlogy

    return np.asarray(np.exp(xlogy(k, p) + xlog1py(n - k, -p) - betaln(k + 1, n - k + 1)) / (n + 1))
