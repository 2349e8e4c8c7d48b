"""Searches for the matrix U that makes a mistake bound smallest.

The bounds hold for every U, and are evaluated exactly at the U found. So a poor search could
only loosen a bound, and never raise a false alarm.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from bandits.engine.compiled import Floats
from bandits.environments.contextual.labelled_examples import Examples

# A function of the cumulative hinge loss L_n(U) and the Frobenius norm of U.
MistakeBound: TypeAlias = Callable[[float, float], float]

_TEMPERATURES = (0.1, 0.01, 0.001)
_STEPS = 40  # At each temperature.


class HingeComparator(NamedTuple):
    U: Floats
    hinge_loss: float
    norm: float
    bound: float


def hinge_loss(data: Examples, n: int, U: Floats) -> float:
    return float(data.visits(n) @ _shortfalls(data, U).max(axis=0))


def best_comparator(data: Examples, n: int, bound: MistakeBound) -> HingeComparator:
    """Descends on ever sharper smoothings of the hinge, from the least-squares classifier."""
    from scipy.optimize import minimize

    def exactly(U: Floats) -> HingeComparator:
        loss, norm = hinge_loss(data, n, U), float(np.linalg.norm(U))
        return HingeComparator(U, loss, norm, bound(loss, norm))

    visits, truth = data.visits(n), np.equal.outer(np.arange(data.classes), data.labels)

    def smoothed(flat: Floats, temperature: float) -> tuple[float, Floats]:
        """The logarithm of the bound with a soft maximum in the hinge, and its gradient."""
        shortfalls = _shortfalls(data, flat.reshape(data.classes, -1))
        largest = shortfalls.max(axis=0)
        weights = np.exp(np.maximum((shortfalls - largest) / temperature, -50))
        mass = weights.sum(axis=0)
        loss = float(visits @ (largest + temperature * np.log(mass))) + 1e-9
        norm = float(np.linalg.norm(flat)) + 1e-30
        value, step = bound(loss, norm), 1e-6
        by_loss = (bound(loss * (1 + step), norm) - value) / (loss * step)
        by_norm = (bound(loss, norm * (1 + step)) - value) / (norm * step)
        loss_gradient = ((weights / mass - truth) * visits) @ data.features
        return np.log(value), (by_loss * loss_gradient.ravel() + by_norm * flat / norm) / value

    U = np.asarray(np.linalg.lstsq(data.features, (truth - 1 / data.classes).T)[0].T, dtype=float)
    candidates = [exactly(0 * U), exactly(U)]
    for temperature in _TEMPERATURES:
        options = {"maxfun": _STEPS}
        found = minimize(smoothed, U.ravel(), (temperature,), "L-BFGS-B", True, options=options)
        U = found.x.reshape(U.shape)
        candidates.append(exactly(U))
    return min(candidates, key=lambda candidate: candidate.bound)


def _shortfalls(data: Examples, U: Floats) -> Floats:
    """By label and example: 1 - (Ux)_y + (Ux)_i, and 0 for i = y. The largest is the hinge loss."""
    scores, true_labels = U @ data.features.T, (data.labels, np.arange(len(data.labels)))
    shortfalls = 1 - scores[true_labels] + scores
    shortfalls[true_labels] = 0
    return shortfalls
