"""Searches one space for the instance on which one claim comes nearest to failing."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf, isfinite

import numpy as np

from bandits.engine.compiled import Rng
from bandits.engine.scheduling.plan import bound_at
from bandits.engine.scheduling.used_parameters import without_effect
from bandits.engine.setting import Value
from bandits.engine.theorem import Space
from bandits.engine.user_io.errors import InputError, OwnCodeError
from bandits.experiments import value_ranges
from bandits.experiments.hunt_candidate import Candidate
from bandits.experiments.hunt_moves import NumberRange, VectorRange, changed_values, first_values
from bandits.experiments.own_experiment.sampler import giving_up_after
from bandits.experiments.request import Request
from bandits.experiments.varied_requests import on_own_streams, task_at

# Plays each candidate up to this many runs in all.
Play = Callable[[Mapping[Candidate, int]], None]

# A candidate gets this share of the rounds that `verify` would spend on the scenario.
_SHARE_OF_ROUNDS = 1 / 12
_FEWEST_RUNS, _MOST_RUNS = 4, 100
_MOST_RACED = 300_000
_PROBES = 100
_FEWEST_INSTANCES = 50  # However slow they are.
_LONGEST_RUN = 0.3  # Seconds, unless the defaults take longer.
_SPREAD, _FRESH = 0.3, 0.2  # The share of random instances: at first, and among the later ones.
_WORTH_RACING, _OPTIMISM = -1.0, 1.0


@dataclass
class Search:
    request: Request  # For one scenario, with each claim at one point.
    claim: str
    space: Space
    compiled: bool = True
    start: dict[str, Value] = field(default_factory=dict)
    refusals: list[InputError] = field(default_factory=list)
    trials: dict[str, Candidate] = field(default_factory=dict)
    patience: float = inf
    _seen: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        """What the user set stays fixed."""
        (theorem,), choices = self.request.theorems, self.request.choices
        known, sizes = value_ranges.variables(theorem), self.space.sizes
        fixed = {*choices.parameters, "n"} if choices.horizon else {*choices.parameters}
        self.ranges: dict[str, NumberRange | VectorRange] = {}
        for name, ends in self.space.ranges.items():
            each = NumberRange(*ends, known[name].whole)
            if name not in fixed:
                self.ranges[name] = VectorRange(each, *sizes[name]) if name in sizes else each

    def find_start(self) -> bool:
        """The space's own start, or else a probe inside the assumptions."""
        rng, start = np.random.default_rng(0), self.space.start
        usual = {
            name: start[name] if name in start else each.corner(0.5, rng)
            for name, each in self.ranges.items()
        }
        for values in islice(first_values(self.ranges, usual, rng), _PROBES):
            if found := self.candidate_at(values):
                self.start, self.compiled = values, found.check.claim.player.compiled
                self.patience = max(_LONGEST_RUN, 4 * found.seconds_per_run)
                self._drop(without_effect(found.check, self.ranges))
                return True
            self.patience = _LONGEST_RUN
        return False

    def _drop(self, idle: Collection[str]) -> None:
        """Stop varying these parameters, unless their defaults would break an assumption."""
        start = {name: value for name, value in self.start.items() if name not in idle}
        if self.candidate_at(start):
            self.start, self.ranges = start, {name: self.ranges[name] for name in start}

    def candidate_at(self, values: Mapping[str, Value]) -> Candidate | None:
        """None outside the assumptions, or where the claim does not apply."""
        try:
            with giving_up_after(self.patience):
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
                # On shared draws, a rare event would be missed by every instance at once.
                block = 1 + len(self._seen) if self.request.theorems[0].file else 0
                (check,) = on_own_streams([check], block)
                return Candidate(self.space.name, values, check, task.identity)
        return None

    def substitute_claims(self) -> list[str]:
        """The names of the claims that are made of `--algorithm`, which merges some."""
        stock = replace(self, request=replace(self.request, algorithm=None), start={})
        found = stock.find_start() and stock.candidate_at(stock.start)
        checks = task_at(self.request, found.values).checks if found else ()
        return [check.claim.name for check in checks]

    def run(
        self, budget: int, seconds: float, rng: Rng, play: Play, report: Callable[[float], None]
    ) -> None:
        """Try `budget` instances, or as many as these seconds allow. Half go to second looks."""
        size = min(budget, max(6, round(budget**0.5)))
        first, spent, raced, done = first_values(self.ranges, self.start, rng), 0.0, 0.0, 0.0
        while done < 1:
            room = min(size, budget - len(self.trials))
            new = self._new(first if done < _SPREAD else self._changed(first, rng), room)
            if not new:
                break
            try:
                play({each: self._first_runs(each, seconds / 2 / budget) for each in new})
                # Sizing an experiment's runs costs about as much as a few of them.
                spent += sum(each.seconds + 3 * each.seconds_per_run for each in new)
                self.trials |= {each.identity: each for each in new if each.runs}
                raced += self._race(spent * 0.6 - raced, play)
            except OwnCodeError as fault:
                self.refusals.append(fault)
                return
            is_broken = any(each.is_plainly_broken for each in self.trials.values())
            by_time = min(spent / (seconds / 2), len(self.trials) / _FEWEST_INSTANCES)
            # Once it is broken, the rest would only find a plainer counterexample.
            hurry = 3 if is_broken and isfinite(seconds) else 1
            report(done := hurry * max(len(self.trials) / budget, by_time))
        left = max(spent, seconds / 2 if isfinite(seconds) else 0) - raced
        while used := self._race(left, play, last=True):
            left -= used

    def _new(self, proposed: Iterator[dict[str, Value]], wanted: int) -> list[Candidate]:
        found: list[Candidate] = []
        for values in islice(proposed, 20 * wanted):
            self._seen[key := repr(values)] += 1
            if self._seen[key] == 1 and (new := self.candidate_at(values)):
                new.place = {name: each.share(values[name]) for name, each in self.ranges.items()}
                found.append(new)
            if len(found) == wanted:
                break
        return found

    def _first_runs(self, new: Candidate, seconds: float) -> int:
        check = new.check
        if not new.can_be_sampled:
            return 1 if check.claim.quantity.exact else 2
        if new.experiment.sampler:
            return max(_FEWEST_RUNS, round(seconds / new.seconds_per_run))
        usual, runs = check.claim.horizon or check.scenario.horizon or 1, new.experiment.runs
        within_share = round(_SHARE_OF_ROUNDS * runs * usual / check.setting.n)
        return min(runs, _MOST_RUNS, max(_FEWEST_RUNS, within_share))

    def _changed(self, first: Iterator[dict[str, Value]], rng: Rng) -> Iterator[dict[str, Value]]:
        tried = list(self.trials.values())
        # By ratio alone, the search would gather where the bound merely equals the mean.
        by_ratio = sorted(tried, key=lambda c: (c.vacuous, c.tied, -c.nearness))
        noisy = (c for c in tried if isfinite(c.z) and c.varies and not c.vacuous)
        by_promise = sorted(noisy, key=lambda c: -c.promise(0))
        # A vacuous instance with a high ratio may lie just beside a broken one.
        any_ratio = sorted(tried, key=lambda c: (c.tied, -c.nearness))
        orders = [by_ratio, any_ratio, *[by_promise or any_ratio] * 2]
        while True:
            if not self.ranges or not tried or rng.random() < _FRESH:
                yield next(first)
                continue
            order = orders[rng.integers(len(orders))]
            parent, other = (self._leader(order, rng).values for _ in range(2))
            yield changed_values(self.ranges, parent, other, rng)

    def _leader(self, order: Sequence[Candidate], rng: Rng) -> Candidate:
        """One of the best; or of the best in a part of one range, so that no region takes over."""
        if rng.random() < 0.5:
            name, middle = list(self.ranges)[rng.integers(len(self.ranges))], rng.random()
            order = [c for c in order if abs(c.place[name] - middle) < 0.15] or order
        return order[min(len(order), rng.geometric(0.4)) - 1]

    def _race(self, seconds: float, play: Play, last: bool = False) -> float:
        """Double the runs of those that may be beyond the bound. Returns the seconds spent."""
        tried, spent = self.trials.values(), 0.0
        if any(each.broken if last else each.is_plainly_broken for each in tried):
            return 0
        open_ = [
            each
            for each in tried
            if not each.broken
            if each.z > (0.5 if last else _WORTH_RACING)
            and each.can_be_sampled
            and not each.vacuous
        ]
        chosen: dict[Candidate, int] = {}
        for each in sorted(open_, key=lambda c: -c.promise(_OPTIMISM))[: 3 if last else 8]:
            if spent + each.seconds <= seconds and each.runs < _MOST_RACED:
                chosen[each], spent = 2 * each.runs, spent + each.seconds
        play(chosen)
        return spent
