"""Judges a theorem at each value of one parameter, and fits how its regret scales."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from math import sqrt
from typing import cast

import numpy as np

from bandits.engine.numerics.power_law import power_laws
from bandits.engine.records.describing import as_json
from bandits.engine.records.record import Record, Result
from bandits.engine.records.result_text import has_interval
from bandits.engine.records.schema import SweepCurve
from bandits.engine.scheduling.plan import OWN_SECONDS, runs_within
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.used_parameters import without_effect
from bandits.engine.setting import Parameter, Value, declared_name
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, unknown
from bandits.engine.verdicts.evidence import FEWEST_RUNS
from bandits.experiments.request import Request, Task, command_for
from bandits.experiments.user_code.warm_up import WarmUps
from bandits.experiments.value_ranges import read_values, spaced, variables
from bandits.experiments.varied_requests import at_one_point, on_own_streams, task_at, with_runs
from bandits.experiments.verify import Workers, run_tasks

Vary = str | Mapping[str, str | Sequence[Value]]

_OTHER_NAMES = {"horizon": "n", "k": "arms", "Δ": "gap"} | dict(
    zip("αβγδεησ", ("alpha", "beta", "gamma", "delta", "epsilon", "eta", "sigma"), strict=True)
)


@dataclass(frozen=True)
class Sweep:
    parameter: Parameter
    task: Task
    values: Sequence[Value]  # One for each of the task's checks.


def plan_sweep(request: Request, vary: Vary) -> Sweep:
    parameter, given = _varied(request, vary)
    name, (theorem,) = parameter.name, request.theorems
    values = _usual(theorem, parameter) if len(given) == 0 else read_values(parameter, given)
    request = replace(request, warm_ups=WarmUps(len(values)))
    request = _where_it_matters(at_one_point(request, without=["exponent"]), name, values[0])
    request = _sharing_runs(request, name, values)
    tasks = [task_at(request, {name: value}) for value in values]

    moved: dict[str, bool] = {}
    for check in (check for task in tasks for check in task.checks):
        if check.claim.name not in moved:
            moved[check.claim.name] = not without_effect(check, [name])
    # Independent points are what give the exponent its interval.
    points = [
        (value, check)
        for block, (value, task) in enumerate(zip(values, tasks, strict=True))
        for check in on_own_streams(task.checks, block)
        if moved[check.claim.name]
    ]
    typed = f"{name}={','.join(map(str, values))}"
    task = replace(
        tasks[0],
        checks=[check for _, check in points],
        command=command_for("sweep", theorem, request, "--vary", typed),
        identity=f"sweep {typed} {tasks[0].identity}",
        remarks=list(dict.fromkeys(remark for each in tasks for remark in each.remarks)),
    )
    return Sweep(parameter, task, [value for value, _ in points])


def run_sweep(sweep: Sweep, workers: Workers, progress: Progress) -> Record:
    ((record, _),) = run_tasks([sweep.task], workers, progress)
    name, curves = sweep.parameter.name, dict[tuple[str, bool], list[Result]]()
    for result, value in zip(record["results"], sweep.values, strict=True):
        result["values"] = as_json({name: value})
        curves.setdefault((result["claim"], result["decisive"]), []).append(result)
    return {
        **record,
        "kind": "sweep",
        "results": [result for curve in curves.values() for result in curve],
        "sweep": {
            "parameter": name,
            "about": sweep.parameter.about,
            "curves": [_summary(curve, sweep.parameter) for curve in curves.values()],
        },
    }


def _varied(request: Request, vary: Vary) -> tuple[Parameter, str | Sequence[Value]]:
    if isinstance(vary, str):
        key, _, text = vary.partition("=")
        vary = {key: text.replace(" ", "")}
    if len(vary) != 1 or any(isinstance(each, str) and "=" in each for each in vary.values()):
        raise InputError("A sweep varies one parameter. Fix the others with --set.")
    ((key, given),), known = vary.items(), variables(request.theorems[0])
    name = declared_name(key.strip(), known)
    if name not in known:
        name = declared_name(_OTHER_NAMES.get(name) or _OTHER_NAMES.get(name.lower(), name), known)
    if name not in known:
        raise unknown("parameter", key, known)
    if known[name].vector:
        raise InputError(f"{name} is a vector, and a sweep varies one number. `hunt` searches it.")
    if name in request.choices.parameters or (name == "n" and request.choices.horizon):
        raise InputError(f"{name} is both varied and set. Keep --vary alone.")
    return known[name], given if isinstance(given, Sized) else [str(given)]


def _usual(theorem: Theorem, parameter: Parameter) -> Sequence[Value]:
    for space in theorem.search:
        if parameter.name in space.ranges:
            return spaced(*space.ranges[parameter.name], parameter.whole)
    if not parameter.choices:
        raise InputError(f"Give values too, as in --vary {parameter.name}=1,2,5 or 1..100.")
    return parameter.choices


def _where_it_matters(request: Request, name: str, value: Value) -> Request:
    """The request on one instance: the user's choice, or the first that the parameter affects."""
    (theorem,) = request.theorems
    if len(request.scenarios) > 1:
        raise InputError("A sweep runs on one scenario. Give --scenario once.")
    given = {name, *request.choices.parameters}
    shaped = any(each.for_search and each.name in given for each in theorem.parameters)
    options = [replace(request, scenarios=[scenario.name]) for scenario in theorem.scenarios]
    for option in [request] if request.own or request.scenarios or shaped else options:
        for check in task_at(option, {name: value}).checks:
            if not without_effect(check, [name]):
                return option if option.own else replace(option, scenarios=[check.scenario.name])
    where = "your own arms" if request.own else listing(request.scenarios) or "any scenario"
    raise InputError(
        f"Varying {name} would change nothing on {where}. "
        f"`bandits show {theorem.id}` lists the other scenarios and parameters."
    )


def _sharing_runs(request: Request, name: str, values: Sequence[Value]) -> Request:
    """Uncompiled code's usual runs take seconds, so the points share them."""
    if request.choices.runs:
        return request
    if request.theorems[0].is_experiment:
        points = (task_at(request, {name: value}).checks[0].experiments[0] for value in values)
        seconds = sum(each.sampler.seconds(each.setting) for each in points if each.sampler)
        return with_runs(request, runs_within(2 * OWN_SECONDS, seconds))
    slow = [c for c in task_at(request, {name: values[-1]}).checks if not c.claim.player.compiled]
    if not slow or any(check.claim.test.kind == "tail" for check in slow):
        return request
    return with_runs(request, max(FEWEST_RUNS, slow[0].experiments[0].runs // len(values)))


def _summary(curve: Sequence[Result], parameter: Parameter) -> SweepCurve:
    first = curve[0]
    x = cast("list[float | str]", [result["values"][parameter.name] for result in curve])
    y, stderr, bound = (
        np.array([result[field] for result in curve], dtype=float)
        for field in ("estimate", "stderr", "bound")
    )
    if not has_interval(first):
        stderr[:] = np.nan
    runs = min(result["runs"] for result in curve)
    worst = int(np.argmax(np.nan_to_num(y, nan=-np.inf)))
    # The minimax gap, which is defined only where one of K arms leads the rest by a gap.
    arms, n = first["parameters"].get("arms"), first["horizon"]
    on_arms = parameter.name == "gap" and parameter.for_search
    return {
        "claim": first["claim"],
        "decisive": first["decisive"],
        "fits": [] if parameter.choices else power_laws(np.array(x), y, stderr, bound, runs),
        "largest_at": x[worst],
        "peaks": 0 < worst < len(x) - 1,
        "minimax_gap": sqrt(arms / n) if on_arms and arms and n else None,
    }
