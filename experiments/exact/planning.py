"""Chooses the computation that a command asks for, and refuses flags that it has no use for."""

from collections.abc import Sequence
from functools import partial

from bandits.engine.scheduling.plan import Choices
from bandits.engine.user_io.errors import InputError, NoWorstCaseError
from bandits.experiments.algorithm_specs import Given
from bandits.experiments.compare import GivenAdversary, plan_comparison
from bandits.experiments.exact import Computation, law, worst_adversary, worst_case, worst_pair
from bandits.experiments.own_data import Data
from bandits.experiments.request import Request
from bandits.experiments.verify import Workers


def exact_verification(request: Request, workers: Workers, trace: bool) -> dict[str, Computation]:
    _refuse_sampling("--exact", request.choices, workers, trace=trace)
    _refuse_experiments(request)
    return law.plan_verification(request)


def exact_comparison(
    specs: Sequence[Given],
    data: Data,
    adversary: GivenAdversary | None,
    choices: Choices,
    workers: Workers,
    on_worst_pairs: bool,
) -> Computation:
    _refuse_sampling("--worst-case" if on_worst_pairs else "--exact", choices, workers)
    if not on_worst_pairs:
        return law.plan_comparison(partial(plan_comparison, specs, data, adversary), choices)
    if given := ["--adversary"] if adversary else data.flags():
        raise InputError(f"--worst-case covers all pairs of Bernoulli arms. Leave out {given[0]}.")
    return worst_case.plan(specs, choices)


def exact_hunt(request: Request, budget: object, workers: Workers) -> Computation:
    given = {"budget": budget, "scenario": request.scenarios}
    _refuse_sampling("--exact", request.choices, workers, **given, claim=request.choices.claim)
    _refuse_experiments(request)
    return (worst_adversary.plan if worst_adversary.serves(request) else worst_pair.plan)(request)


def _refuse_experiments(request: Request) -> None:
    for theorem in request.theorems:
        if theorem.is_experiment:
            said = f"{theorem.id} can only be sampled. Leave out --exact."
            raise NoWorstCaseError(said, why="an experiment can only be sampled")


def _refuse_sampling(flag: str, choices: Choices, workers: Workers, **others: object) -> None:
    for name, given in {"runs": choices.runs, "scheduler": workers.scheduler, **others}.items():
        if given:
            raise InputError(f"{flag} computes its answer, with no runs. Leave out --{name}.")
