"""Searches one space for the instance on which one claim comes nearest to failing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isfinite, nan

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics import evolution
from bandits.engine.scheduling.plan import Check, bound_at
from bandits.engine.scheduling.used_parameters import without_effect
from bandits.engine.setting import Value
from bandits.engine.user_io.errors import InputError
from bandits.engine.verdicts.evidence import Estimates
from bandits.experiments import value_ranges
from bandits.experiments.request import Request
from bandits.experiments.varied_requests import resized, task_at

# A candidate gets this share of the rounds that `verify` would spend on the scenario.
_SHARE_OF_ROUNDS = 1 / 12
_FEWEST_RUNS, _MOST_RUNS = 4, 100
_PROBES = 100
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Candidate:
    request: Request
    values: Mapping[str, Value]
    check: Check
    identity: str
    ratio: float = nan  # Of the estimate to the bound, once it has been run.

    @property
    def score(self) -> float:
        """Larger as the claim comes nearer to failing."""
        if not isfinite(self.ratio):
            return -inf
        return self.ratio if self.check.claim.test.at_most else -self.ratio


def ratio_of(figures: Estimates, at_most: bool) -> float:
    """Estimate / bound, carried on past a bound of 0 so that 1 still marks where they cross."""
    estimate, bound = float(figures.estimate), float(figures.bound)
    if max(abs(estimate), abs(bound)) < _NEGLIGIBLE or (not at_most and bound <= 0 <= estimate):
        return nan
    return 1 + (estimate - bound) / max(abs(bound), _NEGLIGIBLE)


@dataclass
class Search:
    request: Request  # For one scenario, with each claim at one point.
    claim: str
    ranges: Mapping[str, tuple[float, float]]
    compiled: bool = True
    start: dict[str, float] = field(default_factory=dict)  # As a share of each range.
    refusals: list[InputError] = field(default_factory=list)
    trials: dict[str, Candidate] = field(default_factory=dict)

    def find_start(self) -> bool:
        """Start from the middle, or else from a probe that lies inside the assumptions."""
        middle = np.full(len(self.ranges), 0.5)
        for probe in evolution.initial_points(middle, _PROBES, np.random.default_rng(0)):
            if found := self.candidate_at(probe):
                self.start = dict(zip(self.ranges, probe.tolist(), strict=True))
                self.compiled = found.check.claim.player.compiled
                self._drop(without_effect(found.check, self.ranges))
                return True
        return False

    def _drop(self, idle: Collection[str]) -> None:
        """Stop varying these parameters, unless their defaults would break an assumption."""
        whole = self.ranges
        self.ranges = {name: ends for name, ends in whole.items() if name not in idle}
        if self.candidate_at(self.first_point) is None:
            self.ranges = whole

    @property
    def first_point(self) -> Floats:
        return np.array([self.start[name] for name in self.ranges])

    def candidate_at(self, point: Floats) -> Candidate | None:
        """None outside the assumptions, or where the claim does not apply."""
        known = value_ranges.variables(self.request.theorems[0])
        values = {
            name: value_ranges.between(*ends, share, known[name].whole)
            for (name, ends), share in zip(self.ranges.items(), point.tolist(), strict=True)
        }
        try:
            task = task_at(replace(self.request, algorithm=None), values)
            for check in task.checks:
                check.claim.quantity.limits(check.setting)  # An instance may be refused too.
        except InputError as refusal:
            self.refusals.append(refusal)
            return None
        if self.request.algorithm:  # A fault in a user's player is not one to skip.
            task = task_at(self.request, values)
        for check in task.checks:
            wanted = check.decisive and check.claim.name == self.claim
            if wanted and isfinite(bound_at(check.claim, check.setting)):
                return Candidate(self.request, values, _with_few_runs(check), task.identity)
        return None

    def substitute_claims(self) -> list[str]:
        """The names of the claims that are made of `--algorithm`, which merges some."""
        stock = replace(self, request=replace(self.request, algorithm=None), start={})
        found = stock.find_start() and stock.candidate_at(stock.first_point)
        checks = task_at(self.request, found.values).checks if found else ()
        return [check.claim.name for check in checks]

    def scores(
        self, points: Floats, run: Callable[[Sequence[Candidate]], list[Candidate]]
    ) -> list[float]:
        candidates = [self.candidate_at(point) for point in points]
        new = {c.identity: c for c in candidates if c and c.identity not in self.trials}
        self.trials.update(zip(new, run(list(new.values())), strict=True))
        return [self.trials[c.identity].score if c else -inf for c in candidates]


def _with_few_runs(check: Check) -> Check:
    usual = check.claim.horizon or check.scenario.horizon or 1
    runs = check.experiments[0].runs
    within_share = round(_SHARE_OF_ROUNDS * runs * usual / check.setting.n)
    return resized(check, min(runs, _MOST_RUNS, max(_FEWEST_RUNS, within_share)))
