"""Stochastic contextual bandits on two arms, with contexts uniform on [0, 1]."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.instance import ArmsHaveRoles, Limits
from bandits.engine.numerics.shapes import check_shapes
from bandits.engine.protocols.contextual import ContextualPolicy, PopulationGame


@compiled
class Pieces(NamedTuple):
    """Bernoulli losses whose means are constant on each piece of the line."""

    right_ends: Floats
    mean_losses: Floats  # By piece and arm.

    def next_context(self, rng: Rng) -> float:
        return rng.random()

    def reward_at(self, x: float, arm: int, rng: Rng) -> float:
        piece = 0
        while x >= self.right_ends[piece]:
            piece += 1
        return 0.0 if rng.random() < self.mean_losses[piece, arm] else 1.0


@dataclass(frozen=True, eq=False)
class ContextLine(ArmsHaveRoles):
    """The policies play arm 1 on an interval, or above a threshold, and arm 0 elsewhere."""

    pieces: Pieces
    intervals: bool
    arms = 2

    @property
    def vc_dimension(self) -> int:
        return 2 if self.intervals else 1

    @cached_property
    def piece_risks(self) -> Floats:
        """What each piece adds to the risk, by arm."""
        return np.diff(self.pieces.right_ends, prepend=0)[:, None] * self.pieces.mean_losses

    @cached_property
    def _savings(self) -> Floats:
        """How much less risk arm 1 has than arm 0, from 0 up to the end of each piece."""
        return np.cumsum([0, *(self.piece_risks[:, 0] - self.piece_risks[:, 1])])

    @cached_property
    def best_policy(self) -> tuple[int, int]:
        """The range of pieces on which it plays arm 1. The risk is linear within a piece."""
        by_end = self._savings - np.minimum.accumulate(self._savings)
        last = int(by_end.argmax()) if self.intervals else len(by_end) - 1
        return int(self._savings[: last + 1].argmin()), last

    @cached_property
    def best_risk(self) -> float:
        first, last = self.best_policy
        return float(self.piece_risks[:, 0].sum() - (self._savings[last] - self._savings[first]))

    def game(self, new_player: Callable[[], ContextualPolicy]) -> PopulationGame:
        return PopulationGame(new_player(), self.pieces, self.best_risk, np.zeros(1))

    def regret_limits(self, n: int, delta: float = 1) -> Limits:
        """Limits on the regret, and the reach of its mean or, given δ, of its (1 - δ) quantile."""
        worst = n * float(self.piece_risks.max(axis=1).sum()) + sqrt(n * log(1 / delta) / 2)
        best = n * self.best_risk
        idle = n * float(self.piece_risks.sum()) / 2
        return Limits(-best, n - best, min(n, worst) - best, idle - best)

    def describe(self) -> dict[str, object]:
        family = "intervals" if self.intervals else "thresholds"
        return {"family": family, **self.pieces._asdict(), "best_risk": self.best_risk}


def line(cuts: ArrayLike, advantages: ArrayLike, intervals: bool) -> ContextLine:
    """On each piece between the cuts, arm 1 loses less than arm 0 by that piece's advantage."""
    mean_losses = (1 + np.outer(np.asarray(advantages), [1.0, -1.0])) / 2
    right_ends = np.append(cuts, 1.0)
    check_shapes(cuts=(right_ends, "pieces"), advantages=(advantages, "pieces"))
    return ContextLine(Pieces(right_ends, mean_losses), intervals)
