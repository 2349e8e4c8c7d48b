"""Searches for the matrix U that makes a mistake bound smallest.

The bounds hold for every U, and are evaluated exactly at the U found. So a poor search could
only loosen a bound, and never raise a false alarm.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.protocols.contextual import ContextualPolicy
from bandits.engine.protocols.multiclass import (
    RightOrWrongGame,
    SupervisedClassifier,
    SupervisedGame,
)
from bandits.environments.contextual.labelled_examples import Examples

# A function of the cumulative hinge loss L_n(U) and the Frobenius norm of U.
MistakeBound: TypeAlias = Callable[[float, float], float]
Formula: TypeAlias = Callable[[int, int, float, float], float]  # Of n and K, and then those.

_TEMPERATURES = (0.1, 0.01, 0.001)
_STEPS = 40  # At each temperature.
_LARGEST_RECORDED_U = 1000


class HingeComparator(NamedTuple):
    U: Floats
    hinge_loss: float
    norm: float
    bound: float


@dataclass(frozen=True, eq=False)
class Classification:
    """Examples to play for n rounds, and the best U found for each bound."""

    data: Examples
    n: int
    recorded: Mapping[str, Formula]  # The bounds whose U goes into the record.
    _found: dict[tuple[Formula, int], HingeComparator] = field(default_factory=dict)

    @property
    def arms(self) -> int:
        return self.data.classes

    def game(self, new_player: Callable[[], ContextualPolicy]) -> RightOrWrongGame:
        return RightOrWrongGame(new_player(), self.data.features, self.data.labels, np.zeros(1))

    def supervised_game(self, new_player: Callable[[], SupervisedClassifier]) -> SupervisedGame:
        return SupervisedGame(new_player(), self.data.features, self.data.labels, np.zeros(1))

    def best(self, formula: Formula, n: int) -> HingeComparator:
        if (formula, n) not in self._found:
            seen = Examples(self.data.features[:n], self.data.labels[:n], self.arms)
            self._found[formula, n] = best_comparator(seen, n, partial(formula, n, self.arms))
        return self._found[formula, n]

    def describe(self) -> dict[str, object]:
        found = {name: self.best(formula, self.n) for name, formula in self.recorded.items()}
        comparators = {
            name: best._asdict() | ({"U": None} if best.U.size > _LARGEST_RECORDED_U else {})
            for name, best in found.items()
        }
        shape = {"examples": len(self.data.labels), "dimension": self.data.dimension}
        return {"family": "examples", **shape, "classes": self.arms, "comparators": comparators}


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
