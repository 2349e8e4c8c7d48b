"""`verify --exact` and `compare --exact`: the law of the regret on Bernoulli arms."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bandits.engine.claim import Claim
from bandits.engine.records.record import Record
from bandits.engine.scheduling.plan import Check, Choices, setting_for
from bandits.engine.scheduling.progress import Progress
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing
from bandits.experiments.exact import Computation
from bandits.experiments.exact.computed import record_of
from bandits.experiments.exact.law_checks import (
    LawChecks,
    NotComputableError,
    TooLongError,
    coins_of,
    usual_horizon,
)
from bandits.experiments.request import (
    NoClaimError,
    Request,
    Task,
    command_for,
    task_on,
    tasks_for,
)


class _Skipped(NamedTuple):
    claim: str  # Empty for all of them.
    scenario: str
    why: InputError


def plan_verification(request: Request) -> dict[str, Computation]:
    """By id, for each theorem that the request applies to."""
    planned: dict[str, Computation] = {}

    def plan(theorem: Theorem, scenarios: Sequence[Scenario], request: Request) -> Task:
        task = _computable_part(theorem, scenarios, request, laws := LawChecks())
        planned[theorem.id] = partial(_record, task, laws)
        return task

    tasks_for(request, plan, skipping=InputError)
    return planned


def plan_comparison(task_with: Callable[[Choices], Task], choices: Choices) -> Computation:
    task, laws = task_with(choices), LawChecks()
    first = task.checks[0]
    try:
        arms = coins_of(first.claim, first.setting).arms
    except InputError as refusal:
        raise InputError(f"This comparison cannot be computed exactly. {refusal}") from None
    if not choices.horizon:
        n = usual_horizon(arms, [check.claim.player for check in task.checks])
        task = task_with(replace(choices, horizon=n))
        task = replace(task, remarks=[*task.remarks, _chosen([n])])
    for check in task.checks:
        laws.add(check)

    def compute(progress: Progress) -> Record:
        record = _record(task, laws, progress)
        record["theorems"]["compare"]["heading"] = f"Comparison on {first.scenario.about}"
        return {**record, "kind": "compare"}

    return compute


def _computable_part(
    theorem: Theorem, scenarios: Sequence[Scenario], request: Request, laws: LawChecks
) -> Task:
    """Adds to `laws` the checks that can be computed. The remarks name the rest."""
    choices, tasks, skipped = request.choices, list[Task](), list[_Skipped]()
    varied = theorem.ablated() if choices.ablate else theorem
    claims = varied.claims_under(choices.control)
    for scenario in scenarios:
        arms, refusal = _coins_in(theorem, scenario, claims, choices)
        checks: Sequence[Check] = []
        if arms or any(claim.quantity.exact for claim in claims):
            with suppress(NoClaimError):
                tasks.append(_task_on(theorem, scenario, request, arms))
                checks = tasks[-1].checks
        if refusal and not any(check.claim.quantity.exact for check in checks):
            skipped.append(_Skipped("", scenario.name, refusal))
            continue
        for check in checks:
            try:
                laws.add(check)
            except InputError as error:
                skipped.append(_Skipped(check.claim.name, scenario.name, error))
    too_long = [each.why for each in skipped if isinstance(each.why, TooLongError)]
    if too_long and not laws.jobs:
        raise too_long[0]
    computed = {check.scenario.name for check in laws.checks}
    if not computed or (request.scenarios and len(computed) < len(scenarios)):
        raise _refusal(theorem, [each for each in skipped if each.scenario not in computed])
    remarks = [*dict.fromkeys(remark for task in tasks for remark in task.remarks)]
    if laws.jobs and not choices.horizon:
        remarks.append(_chosen([c.setting.n for c in laws.checks if c.experiments[0] in laws.jobs]))
    remarks += _in_words(skipped, {check.claim.name for check in laws.checks})
    typed = replace(tasks[0].choices, horizon=choices.horizon)
    command = command_for("verify", theorem, replace(request, choices=typed))
    return replace(tasks[0], checks=laws.checks, command=command, remarks=remarks)


def _coins_in(
    theorem: Theorem, scenario: Scenario, claims: Sequence[Claim], choices: Choices
) -> tuple[int, InputError | None]:
    """The number of arms, if some claim's law can be computed here; or else 0, and why not."""
    reason = None
    for claim in sorted(claims, key=lambda claim: claim.quantity.from_pulls is None):
        try:
            return coins_of(claim, setting_for(theorem, scenario, claim, choices)).arms, None
        except NotComputableError as refusal:
            reason = reason or refusal
    return 0, reason


def _task_on(theorem: Theorem, scenario: Scenario, request: Request, arms: int) -> Task:
    def at(n: int) -> Task:
        sized = replace(request.choices, horizon=min(n, scenario.horizon or n))
        return task_on(theorem, [scenario], replace(request, choices=sized))

    if request.choices.horizon or not arms:
        return task_on(theorem, [scenario], request)
    claims = [check.claim for check in at(usual_horizon(arms, [])).checks]
    return at(usual_horizon(arms, [each.player for each in claims if each.quantity.from_pulls]))


def _refusal(theorem: Theorem, missed: Sequence[_Skipped]) -> InputError:
    """The reason that came nearest to a computation: a player's, a claim's, or a scenario's."""
    if not missed:
        return InputError(f"No claim of {theorem.id} applies here. Choose another scenario.")
    why = min(missed, key=lambda s: (isinstance(s.why, NotComputableError), not s.claim)).why
    said = f"{theorem.id} cannot be computed exactly. {why}"
    return InputError(said) if isinstance(why, NotComputableError) else why


def _in_words(skipped: Sequence[_Skipped], computed: Collection[str]) -> Iterator[str]:
    """A sentence for each reason. A claim that is computed elsewhere is named with its places."""
    for why in dict.fromkeys(str(each.why) for each in skipped):
        alike = [each for each in skipped if str(each.why) == why]
        claims = [each for each in alike if each.claim]
        places = _named("scenario", claims) if {each.claim for each in claims} & {*computed} else ""
        parts = [
            " on ".join(filter(None, [_named("claim", claims), places])),
            _named("scenario", [each for each in alike if not each.claim]),
        ]
        yield f"Skipped {'; and '.join(filter(None, parts))}. {why}"


def _named(kind: str, skipped: Sequence[_Skipped]) -> str:
    names = dict.fromkeys(each.claim if kind == "claim" else each.scenario for each in skipped)
    return f"the {kind}{'s' if len(names) > 1 else ''} {listing(names, 40)}" if names else ""


def _chosen(horizons: Sequence[int]) -> str:
    sizes = " and ".join(map(count, sorted(set(horizons))))
    return f"With no -n, this is computed at n = {sizes}, which takes a few seconds."


def _record(task: Task, laws: LawChecks, progress: Progress) -> Record:
    results = laws.results(task.theorem.id, progress)
    return {**record_of(task, "verify", "law", results), "ablated": task.choices.ablate}
