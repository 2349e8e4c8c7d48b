"""John's exploration, for any finite set of actions.

The ellipsoid is the smallest one around the actions and their negatives, so it is centred at 0.
Finding it is dual to finding the distribution μ that maximises ln det Σ μ(x) x xᵀ (Kiefer and
Wolfowitz), which Newton's method does to rounding error.

Parameters: the `actions`, a row for each.
Source: section 5.1.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Passage

_ACCURACY = 1e-12
_MOST_STEPS = 500


class Exploration(NamedTuple):
    """A distribution over the actions, and the ellipsoid that its second moments shape."""

    mu: Floats
    # The actions, in coordinates of their span in which the ellipsoid is the unit ball.
    points: Floats
    # The certificate. It is 0 just for John's distribution. For any other, the ellipsoid's volume
    # is at most (1 + excess)^(d/2) times the least.
    excess: float


def john(actions: Floats) -> Exploration:
    """John's distribution, on at most d(d + 1)/2 + 1 of the actions, which are the rows."""
    spanned = _in_their_span(actions)
    mu = np.full(len(actions), 1 / len(actions))
    for _ in range(_MOST_STEPS):
        points = _whitened(spanned, mu)
        target = _newton_target(points)
        decrement = np.linalg.norm(points.T * (target - mu) @ points)
        if decrement > 0.5:  # ln det is self-concordant, so this shorter step is sure to gain.
            mu += (target - mu) / (1 + decrement)
            continue
        mu = target
        if _excess(_whitened(spanned, mu)) <= _ACCURACY or decrement <= _ACCURACY:
            break
    return exploration(actions, mu)


def exploration(actions: Floats, mu: Floats) -> Exploration:
    """Any distribution whose support spans the actions, with its ellipsoid grown to hold them."""
    points = _whitened(_in_their_span(actions), mu)
    radius = np.linalg.norm(points, axis=1).max()
    return Exploration(mu, np.ascontiguousarray(points / radius), _excess(points))


def _in_their_span(actions: Floats) -> Floats:
    rank = np.linalg.matrix_rank(actions)
    if rank == 0:
        raise ValueError("John's exploration needs an action other than 0.")
    return np.asarray(np.linalg.svd(actions, full_matrices=False)[0][:, :rank])


def _whitened(points: Floats, mu: Floats) -> Floats:
    """The points, in coordinates in which Σ μ(x) x xᵀ is the identity."""
    root = np.linalg.cholesky(points.T * mu @ points)
    return np.asarray(np.linalg.solve(root, points.T).T)


def _excess(whitened: Floats) -> float:
    """Under μ the squared norms average d, so the largest is d only if none exceeds it."""
    return max(0.0, float((whitened**2).sum(axis=1).max()) / whitened.shape[1] - 1)


def _newton_target(whitened: Floats) -> Floats:
    """The distribution that maximises the quadratic model of ln det M at I, -‖M - 2I‖²/2.

    That asks for the point nearest 0 in the convex hull of the matrices x xᵀ - 2I, which is a
    least squares problem in weights ≥ 0. The solver keeps the columns in use independent, and
    there are d(d + 1)/2 + 1 rows: hence the size of the support.
    """
    from scipy.optimize import nnls

    i, j = np.triu_indices(whitened.shape[1])
    entries = np.where(i == j, whitened[:, i] ** 2 - 2, 2**0.5 * whitened[:, i] * whitened[:, j])
    system = np.vstack([entries.T, np.ones(len(whitened))])
    wanted = np.append(np.zeros(len(i)), 1)
    weights, _ = nnls(system, wanted, maxiter=100 * sum(system.shape))
    return np.asarray(weights / weights.sum())


JOHN_STEPS = Passage(
    "John's distribution",
    r"""
    - Find the smallest ellipsoid around the actions and their negatives, within their span.
    - To do so, maximise $\ln \det Σ_x μ(x)\,x x^\top$ over distributions $μ$ on the actions, by
      Newton's method from the uniform one.
    - The maximiser is John's distribution. It lies on actions that touch the ellipsoid.
    """,
    letters=r"- $μ(x)$: the probability of action $x$ under John's distribution",
    code=[john],
)
