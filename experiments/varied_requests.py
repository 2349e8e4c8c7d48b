"""What `sweep` and `hunt` share: a request repeated with other values, one point at a time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bandits.engine.axes import ONE_POINT
from bandits.engine.claim import Claim
from bandits.engine.records.result_text import is_rate
from bandits.engine.scheduling.plan import Check
from bandits.engine.setting import Value, as_number
from bandits.experiments.request import Request, Task, tasks_for


def with_values(request: Request, values: Mapping[str, Value]) -> Request:
    """The request with these parameters, of which "n" is the horizon."""
    parameters = {**request.choices.parameters, **values}
    horizon = int(as_number(parameters.pop("n", 0))) or request.choices.horizon
    choices = replace(request.choices, parameters=parameters, horizon=horizon)
    return replace(request, choices=choices, typed=())


def task_at(request: Request, values: Mapping[str, Value]) -> Task:
    """What `verify` would run with these values."""
    (task,) = tasks_for(with_values(request, values))
    return task


def with_runs(request: Request, runs: int | None) -> Request:
    return replace(request, choices=replace(request.choices, runs=runs))


def at_one_point(request: Request, without: Collection[str]) -> Request:
    """The request with each claim's axis cut down to its last point, less some kinds of test."""

    def narrowed(claims: Sequence[Claim]) -> list[Claim]:
        # Beside claims along n, one along a parameter says the same thing again.
        distinct = [claim for claim in claims if claim.axis.name == "n"] or claims
        kept = [claim for claim in distinct if claim.test.kind not in without] or distinct
        # The others stay in the list, since a substitute's claims are named by what is in it.
        return [
            _pointwise(claim) if claim in kept else replace(claim, applies=lambda _: False)
            for claim in claims
        ]

    (theorem,) = request.theorems
    control = replace(theorem.control, claims=narrowed(theorem.control.claims))
    theorem = replace(theorem, claims=narrowed(theorem.claims), control=control)
    return replace(request, theorems=[theorem])


def _pointwise(claim: Claim) -> Claim:
    if is_rate(claim.test.kind):  # It is fitted along its axis.
        return claim
    return replace(claim, axis=replace(ONE_POINT, along_one_run=claim.axis.along_one_run))


def on_own_streams(checks: Sequence[Check], block: int) -> list[Check]:
    """The checks with random streams that no other block uses. They still share their runs."""
    moved = {
        each: replace(each, stream=each.stream + (block << 16))
        for check in checks
        for each in check.experiments
    }
    return [replace(c, experiments=[moved[each] for each in c.experiments]) for c in checks]
