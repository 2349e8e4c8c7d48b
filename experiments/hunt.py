"""Searches for each claim's worst instance, and then judges that instance on fresh runs."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from bandits.engine.records.describing import as_json
from bandits.engine.records.record import Record, Result
from bandits.engine.records.result_text import is_rate
from bandits.engine.records.schema import SearchEntry
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.plan import runs_within, without_force
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.scheduler import Runner, run_experiments
from bandits.engine.scheduling.threads import Threads
from bandits.engine.setting import declared_name
from bandits.engine.theorem import Space
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import rounded, unknown
from bandits.engine.user_io.limits import MAX_RUNS, MAX_SEED
from bandits.engine.user_io.process_state import overriding
from bandits.engine.user_io.typed_values import read_count
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE, FLAGGED, Verdict
from bandits.engine.verdicts.open_ended import doubt
from bandits.experiments import varied_requests as varied
from bandits.experiments.hunt_candidate import Candidate
from bandits.experiments.hunt_choice import DOUBTFUL, SUSPICIOUS, second_look, suspect, tightest
from bandits.experiments.hunt_proof import hunt_proof
from bandits.experiments.hunt_remarks import remarks_on
from bandits.experiments.hunt_search import Search
from bandits.experiments.request import Request, command_for, require_control
from bandits.experiments.user_code.warm_up import WarmUps
from bandits.experiments.value_ranges import variables
from bandits.experiments.verify import Workers, run_task, runner_for, working_on


class _Effort(NamedTuple):
    """What is spent on each claim."""

    budget: int  # Instances.
    seconds: float = inf  # If the runs are not declared.
    second_look: bool = True  # Whether the leaders are run again before one is chosen.
    least_z: float = DOUBTFUL  # Of an instance that is worth confirming.


_COMPILED, _UNCOMPILED = _Effort(300), _Effort(50)
_FOR_AN_EXPERIMENT = _Effort(1000, seconds=16.0, second_look=False, least_z=SUSPICIOUS)
_LEAST_BUDGET, _MOST_BUDGET = 6, 100_000
# Seconds are counted, not timed, so that a seed repeats a hunt.
_CONFIRMING_SECONDS, _LONGEST_RETRY = 2.0, 120.0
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
    def effort(self) -> _Effort:
        if self.request.theorems[0].is_experiment:
            return _FOR_AN_EXPERIMENT
        return _COMPILED if self.compiled else _UNCOMPILED

    @property
    def budget(self) -> int:
        return self.given_budget or self.effort.budget

    @property
    def seconds(self) -> float:
        return self.effort.seconds * self.budget / self.effort.budget


def plan_hunt(request: Request, budget: str | float | None) -> Hunt:
    (theorem,) = request.theorems
    most = read_count(budget, "--budget", _LEAST_BUDGET, _MOST_BUDGET)
    request = replace(request, warm_ups=WarmUps(most or _UNCOMPILED.budget))
    if not theorem.search:
        raise InputError(
            f"{theorem.id} declares no space to search. Use `bandits verify`, or give its Theorem "
            'a search such as [Space("SCENARIO", {"n": (100, 10_000)})].'
        )
    require_control(theorem, request.choices)
    if all(is_rate(claim.test.kind) for claim in theorem.claims):
        raise InputError(
            f"{theorem.id} gives only a rate, which no one instance can break. "
            "Use `bandits verify`."
        )
    known = variables(theorem)
    for name in (name for space in theorem.search for name in space.ranges if name not in known):
        raise unknown("parameter in a Space", name, known)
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
    # To go on without one of an author's claims would look like a pass.
    missed = [each for each in searches if theorem.is_experiment and each.claim not in by_claim]
    if started and not missed:
        return Hunt(request, by_claim, all(search.compiled for search in started), most)
    for refusal in (refusal for search in missed or searches for refusal in search.refusals):
        raise InputError(without_force(refusal))
    raise InputError(f"No claim of {theorem.id} has a bound to search. Use `bandits verify`.")


def _searches(request: Request, space: Space) -> list[Search]:
    """A search for each claim."""
    (theorem,), choices = request.theorems, request.choices
    request = replace(request, scenarios=[space.name])
    claims = theorem.claims_under(choices.control)
    names = [claim.name for claim in claims if not (is_rate(claim.test.kind) or claim.aside)]
    if choices.claim:
        if (name := declared_name(choices.claim, names)) not in names:
            raise unknown("claim to search", name, names)
        names = [name]
    searches = [Search(_on_claim(request, name), name, space) for name in names]
    if not request.algorithm:
        return searches
    names = list(dict.fromkeys(name for each in searches for name in each.substitute_claims()))
    return [Search(request, name, space) for name in names] or searches


def _on_claim(request: Request, claim: str) -> Request:
    """An experiment's other bounds may be undefined where this one fails."""
    (theorem,), choices = request.theorems, request.choices
    if theorem.is_experiment and len(theorem.claims_under(choices.control)) > 1:
        return replace(request, choices=replace(choices, claim=claim))
    return request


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
    flagged = any(record["results"][0]["verdict"] in FLAGGED for record in records)
    entry = records[0]["theorems"][theorem.id]
    remarks = [remark for each in records for remark in each["theorems"][theorem.id]["remarks"]]
    entry["remarks"] = list(dict.fromkeys([*remarks, *remarks_on(request, hunt.searches, flagged)]))
    return {
        **records[0],
        "kind": "hunt",
        "false_alarm_rate_per_result": max(r["false_alarm_rate_per_result"] for r in records),
        "theorems": {theorem.id: {**entry, "command": command}},
        "results": [result for record in records for result in record["results"]],
        "hunt": {"budget": hunt.budget, "seed": hunt.request.choices.seed},
    }


class _Evaluator(Progress):
    """Runs candidates a generation at a time, and shows them all as one piece of work."""

    def __init__(self, runner: Runner, searcher: Runner, progress: Progress) -> None:
        self.runner, self.searcher, self.progress = runner, searcher, progress
        self.journals: list[Journal] = []
        self.done = 0.0  # A share of a claim's budget.

    def notice(self, text: str) -> None:
        self.progress.notice(text)

    def update(self, fraction: float, seconds_left: float | None) -> None:
        self.progress.update(min(1, self.done), None)

    def reached(self, earlier: int, searches: int, share: float) -> None:
        self.done = (earlier + min(1, share)) / searches
        self.update(0, None)

    def play(self, wanted: Mapping[Candidate, int]) -> None:
        more = {each: each.runs_up_to(runs) for each, runs in wanted.items() if runs > each.runs}
        if not more:
            return
        work = [
            (c.identity, c.check.claim.name, e.first, e.runs, e.stream) for c, e in more.items()
        ]
        self.journals.append(Journal(f"hunt {work}"))
        outcomes = run_experiments(list(more.values()), self.searcher, self.journals[-1], self)
        for candidate, experiment in more.items():
            candidate.add(outcomes[experiment])


def _hunt_claim(hunt: Hunt, claim: str, evaluator: _Evaluator) -> Record:
    searches, (theorem,) = hunt.searches[claim], hunt.request.theorems
    rng, parts = np.random.default_rng(hunt.request.choices.seed), len(searches)
    with working_on(f"{theorem.id}, {claim}: searching", evaluator.progress):
        for place, search in enumerate(searches):
            report = partial(evaluator.reached, place, parts)
            search.run(
                max(1, hunt.budget // parts), hunt.seconds / parts, rng, evaluator.play, report
            )
    tried = [trial for each in searches for trial in each.trials.values()]
    if not tried:
        raise searches[0].refusals[-1]
    with working_on(f"{theorem.id}, {claim}: confirming", evaluator.progress):
        if hunt.effort.second_look:
            second_look(tried, evaluator.play)
        worst = suspect(tried, hunt.effort.least_z)
        record = worst and _confirmed(hunt, worst, evaluator)
        if not (worst and record and _is_suspicious(record["results"][0])):
            worst = tightest([each for each in tried if each is not worst] or tried, evaluator.play)
            record = _confirmed(hunt, worst, evaluator)
    (result,) = record["results"]
    if result["verdict"] == Verdict.VIOLATED and not result.get("certified"):
        _doubt_if_rare_values_matter(result, tried)
    result["values"] = as_json(dict(worst.values))
    result["command"] = record["theorems"][theorem.id]["command"]
    result["searches"] = [_described(search) for search in searches]
    return record


def _doubt_if_rare_values_matter(result: Result, tried: Sequence[Candidate]) -> None:
    """A search is drawn to where they are too rare to be seen, so a true claim would look false."""
    if any(each.kept_by_rare_values for each in tried):
        result["verdict"], result["note"] = "inconclusive", doubt(result["relation"] == "<=")
        for curves in filter(None, [result["curves"], result.get("running")]):
            curves["broken"] = [False] * len(curves["x"])


def _confirmed(hunt: Hunt, worst: Candidate, evaluator: _Evaluator) -> Record:
    """The claim's row of an ordinary `verify`, on a seed that the search never used."""
    claim, given = worst.check.claim.name, hunt.request.choices.runs
    request = _on_claim(replace(hunt.request, scenarios=[worst.scenario]), claim)
    choices = replace(request.choices, seed=(request.choices.seed + 1) % MAX_SEED)
    request = replace(request, choices=choices)
    # The runs are always stated, so that the result's command gives the very same ones.
    planned = varied.task_at(request, worst.values).checks
    usual = max(c.experiments[0].runs for c in planned if c.claim.name == claim)
    if worst.experiment.sampler and not given:
        usual = runs_within(
            _CONFIRMING_SECONDS if worst.can_be_sampled else 0, worst.seconds_per_run
        )
        usual = min(usual, max(1000, round(rounded(20 * worst.runs)))) if worst.broken else usual
    if worst.z > SUSPICIOUS and not given:  # The search has shown how many it takes.
        usual = max(usual, round(rounded(worst.runs * (1.5 if worst.broken else 3))))
    for multiple in _ATTEMPTS[: 1 if given else None]:
        runs = min(MAX_RUNS, usual * multiple)
        task = varied.task_at(varied.with_runs(request, runs), worst.values)
        checks = [c for c in task.checks if c.decisive and c.claim.name == claim]
        # The claims, their two instances and the attempts share one false-alarm budget. None gets
        # more than `verify` would give it, so a violation found here is one there too.
        alpha = hunt.false_alarms / max(len(task.checks), 2 * len(hunt.searches) * len(_ATTEMPTS))
        task = replace(task, checks=checks, identity=f"{claim} {task.identity}")
        evaluator.journals.append(Journal(task.identity))
        record = run_task(task, evaluator.runner, alpha, evaluator.progress)
        (result,) = record["results"]
        is_spent = 4 * runs * worst.seconds_per_run > _LONGEST_RETRY and not hunt.compiled
        unlikely = not _crosses(result) and (multiple > 1 or worst.z > SUSPICIOUS)
        if result["verdict"] != Verdict.INCONCLUSIVE or unlikely or is_spent:
            break
    return record


def _is_suspicious(result: Result) -> bool:
    """It is flagged; or it is unsettled, and well beyond the bound."""
    if result["verdict"] != Verdict.INCONCLUSIVE:
        return result["verdict"] in FLAGGED
    error = abs((result["estimate"] or 0) - (result["bound"] or 0))
    return _crosses(result) and error > SUSPICIOUS * (result.get("stderr") or 0)


def _crosses(result: Result) -> bool:
    """Whether the estimate lies on the wrong side of the bound anywhere."""
    estimate, bound = (np.array(result["curves"][k], dtype=float) for k in ("estimate", "bound"))
    return bool((estimate > bound if result["relation"] == "<=" else estimate < bound).any())


def _described(search: Search) -> SearchEntry:
    tried, space = search.trials.values(), search.space
    return {
        "scenario": space.name,
        "ranges": {name: list(space.ranges[name]) for name in search.ranges},
        "sizes": {name: list(ends) for name, ends in space.sizes.items() if name in search.ranges},
        "trials": [
            as_json({"values": dict(each.values), "runs": each.runs, "ratio": each.ratio})
            for each in tried
        ],
        "vacuous": sum(each.vacuous for each in tried),
        "tied": sum(each.tied and not each.vacuous for each in tried),
    }
