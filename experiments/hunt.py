"""Searches for each claim's worst instance, and then judges that instance on fresh runs."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from math import isfinite

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics import evolution
from bandits.engine.records.record import Record, Result
from bandits.engine.records.result_text import is_rate
from bandits.engine.records.schema import SearchEntry
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.scheduler import Runner, run_experiments
from bandits.engine.scheduling.threads import Threads
from bandits.engine.theorem import Space
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import unknown
from bandits.engine.user_io.limits import MAX_RUNS, MAX_SEED
from bandits.engine.user_io.process_state import overriding
from bandits.engine.user_io.typed_values import read_count
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE, Verdict
from bandits.engine.verdicts.judging import evidence_of
from bandits.experiments import varied_requests as varied
from bandits.experiments.hunt_proof import hunt_proof
from bandits.experiments.hunt_search import Candidate, Search, ratio_of
from bandits.experiments.request import Request, command_for
from bandits.experiments.verify import Workers, run_task, runner_for, working_on

_BUDGET, _UNCOMPILED_BUDGET, _MOST_BUDGET = 300, 50, 100_000
_RETRIED, _MORE_RUNS = 6, 4  # So many of the worst candidates get so many times their runs.
_ATTEMPTS = (1, 4, 16)  # Multiples of the usual runs, for a confirmation that is inconclusive.


@dataclass(frozen=True)
class Hunt:
    request: Request
    searches: dict[str, list[Search]]  # By claim.
    compiled: bool
    given_budget: int | None

    @property
    def proving(self) -> bool:
        """Whether an author's proof is hunted too."""
        return bool(self.request.theorems[0].proof) and not self.request.choices.control

    @property
    def false_alarms(self) -> float:
        """For the bounds, and as much again for a proof."""
        return FALSE_ALARM_RATE / (1 + self.proving)

    @property
    def budget(self) -> int:
        return self.given_budget or (_BUDGET if self.compiled else _UNCOMPILED_BUDGET)


def plan_hunt(request: Request, budget: str | float | None) -> Hunt:
    (theorem,) = request.theorems
    most = read_count(budget, "--budget", evolution.FEWEST, _MOST_BUDGET)
    if not theorem.search:
        raise InputError(
            f"{theorem.id} declares no space to search. Use `bandits verify`, or give its Theorem "
            'a search such as [Space("SCENARIO", {"n": (100, 10_000)})].'
        )
    if all(is_rate(claim.test.kind) for claim in theorem.claims):
        raise InputError(
            f"{theorem.id} gives only a rate, which no one instance can break. Use `bandits sweep`."
        )
    names = [space.name for space in theorem.search]
    for name in set(request.scenarios).difference(names):
        raise unknown("scenario to search", name, names)
    # `--runs` is for the confirmation.
    narrow = varied.with_runs(varied.at_one_point(request, without=["slope", "exponent"]), None)
    spaces = [s for s in theorem.search if not request.scenarios or s.name in request.scenarios]
    searches = [each for space in spaces for each in _searches(narrow, space)]

    by_claim: dict[str, list[Search]] = {}
    started = [search for search in searches if search.find_start()]
    for search in started:
        by_claim.setdefault(search.claim, []).append(search)
    if started:
        return Hunt(request, by_claim, all(search.compiled for search in started), most)
    for refusal in (refusal for search in searches for refusal in search.refusals):
        raise InputError(str(refusal).replace(", or add --force to run with no verdict", ""))
    raise InputError(f"No claim of {theorem.id} has a bound to search. Use `bandits verify`.")


def _searches(request: Request, space: Space) -> list[Search]:
    """A search for each claim. What the user set stays fixed."""
    (theorem,), choices = request.theorems, request.choices
    fixed = {*choices.parameters, "n"} if choices.horizon else {*choices.parameters}
    ranges = {name: ends for name, ends in space.ranges.items() if name not in fixed}
    request = replace(request, scenarios=[space.name])
    claims = theorem.control.claims if choices.control else theorem.claims
    claims = [claim for claim in claims if not (is_rate(claim.test.kind) or claim.aside)]
    searches = [Search(request, claim.name, ranges) for claim in claims]
    if not request.algorithm:
        return searches
    names = dict.fromkeys(name for each in searches for name in each.substitute_claims())
    return [Search(request, name, ranges) for name in names] or searches


def run_hunt(hunt: Hunt, workers: Workers, progress: Progress) -> Record:
    # A generation is too short to start processes for, so uncompiled players search in this one.
    # Whatever they print must stay out of `--json`.
    quiet = nullcontext() if hunt.compiled else overriding(vars(sys), "stdout", sys.stderr)
    with runner_for(workers, hunt.compiled) as runner, quiet:
        searcher = runner if hunt.compiled or workers.scheduler else Threads(1)
        evaluator = _Evaluator(runner, searcher, progress)
        records = [_hunt_claim(hunt, claim, evaluator) for claim in hunt.searches]
    for journal in evaluator.journals:
        journal.discard()
    for record in records if hunt.proving else ():
        (result,), share = record["results"], hunt.false_alarms / len(records)
        result["proof"] = hunt_proof(hunt.request, result, workers, progress, share)
    request, (theorem,) = hunt.request, hunt.request.theorems
    flags = [word for name in request.scenarios for word in ("--scenario", name)]
    flags += ["--budget", str(hunt.budget)] if hunt.given_budget else []
    command = command_for("hunt", theorem, replace(request, scenarios=()), *flags)
    return {
        **records[0],
        "kind": "hunt",
        "false_alarm_rate_per_result": max(r["false_alarm_rate_per_result"] for r in records),
        "theorems": {theorem.id: {**records[0]["theorems"][theorem.id], "command": command}},
        "results": [result for record in records for result in record["results"]],
        "hunt": {"budget": hunt.budget, "seed": hunt.request.choices.seed},
    }


class _Evaluator(Progress):
    """Runs candidates a generation at a time, and shows them all as one piece of work."""

    def __init__(self, runner: Runner, searcher: Runner, progress: Progress) -> None:
        self.runner, self.searcher, self.progress = runner, searcher, progress
        self.journals: list[Journal] = []
        self.done = self.running = 0.0  # Shares of a claim's budget.

    def notice(self, text: str) -> None:
        self.progress.notice(text)

    def update(self, fraction: float, seconds_left: float | None) -> None:
        self.progress.update(min(1, self.done + fraction * self.running), None)

    def trials(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        checks = [candidate.check for candidate in candidates]
        experiments = [each for check in checks for each in check.experiments]
        work = [(c.identity, c.check.claim.name) for c in candidates]
        sizes = [(each.runs, each.stream) for each in experiments]
        self.journals.append(Journal(f"hunt {work} {sizes}"))
        outcomes = run_experiments(experiments, self.searcher, self.journals[-1], self)
        # Only the figures are wanted, as a search's verdicts would be no evidence.
        tests = [(check.claim.test, evidence_of(check, outcomes)) for check in checks]
        ratios = [ratio_of(test.judge(e, 0.5).headline, test.at_most) for test, e in tests]
        return [replace(c, ratio=ratio) for c, ratio in zip(candidates, ratios, strict=True)]

    def scores(self, search: Search, budget: int, points: Floats) -> list[float]:
        self.running = len(points) / budget
        scores = search.scores(points, self.trials)
        self.done, self.running = self.done + self.running, 0
        return scores


def _hunt_claim(hunt: Hunt, claim: str, evaluator: _Evaluator) -> Record:
    searches, (theorem,) = hunt.searches[claim], hunt.request.theorems
    rng = np.random.default_rng(hunt.request.choices.seed)
    with working_on(f"{theorem.id}, {claim}: searching", evaluator.progress):
        evaluator.done = 0
        for search in searches:
            score = partial(evaluator.scores, search, hunt.budget)
            evolution.maximise(score, search.first_point, hunt.budget // len(searches), rng)
        worst = _worst([trial for each in searches for trial in each.trials.values()], evaluator)
    with working_on(f"{theorem.id}, {claim}: confirming", evaluator.progress):
        record = _confirmed(hunt, worst, evaluator)
    (result,) = record["results"]
    result["values"] = dict(worst.values)
    result["command"] = record["theorems"][theorem.id]["command"]
    result["searches"] = [_described(search) for search in searches]
    return record


def _worst(trials: Sequence[Candidate], evaluator: _Evaluator) -> Candidate:
    """The top scores are partly luck, so their candidates run again, more often and afresh."""
    again = []
    for trial in sorted(trials, key=lambda trial: -trial.score)[:_RETRIED]:
        larger = varied.resized(trial.check, _MORE_RUNS * trial.check.experiments[0].runs)
        (check,) = varied.on_own_streams([larger], block=1)
        again.append(replace(trial, check=check))
    return max(evaluator.trials(again), key=lambda trial: trial.score)


def _confirmed(hunt: Hunt, worst: Candidate, evaluator: _Evaluator) -> Record:
    """The claim's row of an ordinary `verify`, on a seed that the search never used."""
    choices = replace(hunt.request.choices, seed=(hunt.request.choices.seed + 1) % MAX_SEED)
    request = replace(hunt.request, scenarios=worst.request.scenarios, choices=choices)
    # The runs are always stated, so that the result's command gives the very same ones.
    planned, claim = varied.task_at(request, worst.values).checks, worst.check.claim.name
    usual = max(c.experiments[0].runs for c in planned if c.claim.name == claim)
    for multiple in _ATTEMPTS[: 1 if choices.runs else None]:
        runs = min(MAX_RUNS, usual * multiple)
        task = varied.task_at(varied.with_runs(request, runs), worst.values)
        checks = [c for c in task.checks if c.decisive and c.claim.name == claim]
        # The claims and attempts share one false-alarm budget. None gets more than `verify`
        # would give it, so a violation found here is one there too.
        alpha = hunt.false_alarms / max(len(task.checks), len(hunt.searches) * len(_ATTEMPTS))
        task = replace(task, checks=checks, identity=f"{claim} {task.identity}")
        evaluator.journals.append(Journal(task.identity))
        record = run_task(task, evaluator.runner, alpha, evaluator.progress)
        (result,) = record["results"]
        if result["verdict"] != Verdict.INCONCLUSIVE or (multiple > 1 and not _crosses(result)):
            break
    return record


def _crosses(result: Result) -> bool:
    """Whether the estimate lies on the wrong side of the bound anywhere."""
    estimate, bound = (np.array(result["curves"][k], dtype=float) for k in ("estimate", "bound"))
    return bool((estimate > bound if result["relation"] == "<=" else estimate < bound).any())


def _described(search: Search) -> SearchEntry:
    return {
        "scenario": search.request.scenarios[0],
        "ranges": {name: list(ends) for name, ends in search.ranges.items()},
        "trials": [
            {
                "values": dict(trial.values),
                "runs": trial.check.experiments[0].runs,
                "ratio": trial.ratio if isfinite(trial.ratio) else None,
            }
            for trial in search.trials.values()
        ],
    }
