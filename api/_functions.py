"""The public functions. Each gives the numbers of the command of the same name."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from bandits._checked import Checked
from bandits._keywords import checking_keywords
from bandits._result import Result as Result
from bandits._samples import Sampled
from bandits.engine.playing.named_numbers import RunNumbers
from bandits.engine.records import record
from bandits.engine.scheduling.plan import Choices
from bandits.engine.scheduling.progress import Caution, Progress
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError as InputError
from bandits.experiments.algorithm_specs import Given
from bandits.experiments.check.run import plan_check, run_check
from bandits.experiments.compare import GivenAdversary, plan_comparison, run_comparison
from bandits.experiments.exact import planning
from bandits.experiments.hunt import plan_hunt, run_hunt
from bandits.experiments.own_data import Data
from bandits.experiments.own_experiment.declaration import OwnExperiment
from bandits.experiments.proof import plan_proofs, run_proofs
from bandits.experiments.request import read_choices, request_for, tasks_for
from bandits.experiments.sweep import Vary, plan_sweep, run_sweep
from bandits.experiments.verify import read_workers, run_tasks

GivenTheorem: TypeAlias = "str | PathLike[str] | Theorem[Any] | OwnExperiment"
_SWITCHES = ("as_printed", "control", "ablate", "exact", "force", "plain", "shuffle")


class _Warnings(Progress):
    """Python callers see no progress, and are warned once of each caution."""

    def __init__(self) -> None:
        self._given: dict[str, object] = {}
        self.samples: Sampled = []

    def sampled(self, result: record.Result, samples: Callable[[], RunNumbers]) -> None:
        self.samples.append((result, samples))

    def notice(self, text: str) -> None:
        mine = object()  # `setdefault` is atomic, and notices come from any thread.
        if isinstance(text, Caution) and self._given.setdefault(text, mine) is mine:
            warnings.warn(str(text), stacklevel=1)


def _choices(arguments: Mapping[str, Any]) -> Choices:
    """From a function's arguments. Each has some of the switches, under their own names."""
    switches = {name: arguments[name] for name in _SWITCHES if name in arguments}
    horizon, runs, seed = arguments["horizon"], arguments["runs"], arguments["seed"]
    claim = arguments.get("claim")
    return read_choices(horizon, runs, seed, arguments["parameters"], claim, **switches)


def _result_of(run: Callable[[Progress], record.Record]) -> Result:
    return Result(run(listener := _Warnings()), listener.samples)


@checking_keywords
def verify(
    theorem: GivenTheorem,
    *,
    claim: str | None = None,
    horizon: float | None = None,
    runs: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    scenario: str | Sequence[str] = (),
    parameters: Mapping[str, ArrayLike] | None = None,
    algorithm: Given | None = None,
    as_printed: bool = False,
    control: bool = False,
    ablate: bool = False,
    exact: bool = False,
    force: bool = False,
    plain: bool = False,
    shuffle: bool = True,
    **data: Any,
) -> Result:
    """Run a result and judge it, as `bandits verify` does, but print and write nothing.

    The theorem is an id, a file's path, a `Theorem` or an experiment.
    `parameters` stands for `--set`. Your own instance is given as on the command line:
    `means=[0.9, 0.8]`, or `arms="votes.csv", counts={"no": 0, "yes": 1}`, and so on.
    `plain=True` plays the classes as written, by no tuned path, and yours in Python.
    `exact=True` computes the regret's law on two or three Bernoulli arms.
    """
    choices = _choices(locals())
    request = request_for(theorem, choices, scenario, Data(**data), algorithm)
    workers = read_workers(jobs, scheduler)
    if exact:
        (compute,) = planning.exact_verification(request, workers, trace=False).values()
        return Result(compute(_Warnings()))
    ((made, _),) = run_tasks(tasks_for(request), workers, listener := _Warnings())
    return Result(made, listener.samples)


@checking_keywords
def proof(
    theorem: GivenTheorem,
    *,
    claim: str | None = None,
    horizon: float | None = None,
    runs: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    scenario: str | Sequence[str] = (),
    parameters: Mapping[str, ArrayLike] | None = None,
    algorithm: Given | None = None,
    as_printed: bool = False,
    control: bool = False,
    force: bool = False,
    plain: bool = False,
    shuffle: bool = True,
    **data: Any,
) -> Result:
    """Run a result's proof link by link, as `bandits proof` does. Each link is a row."""
    choices = _choices({**locals(), "claim": None})  # A proof picks its claim itself.
    tasks = plan_proofs(request_for(theorem, choices, scenario, Data(**data), algorithm), claim)
    (made,) = run_proofs(tasks, read_workers(jobs, scheduler), listener := _Warnings())
    return Result(made, listener.samples)


@checking_keywords
def compare(
    *algorithms: Given | Sequence[Given],
    adversary: GivenAdversary | None = None,
    horizon: float | None = None,
    runs: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    parameters: Mapping[str, ArrayLike] | None = None,
    plain: bool = False,
    shuffle: bool = True,
    exact: bool = False,
    worst_case: bool = False,
    **data: Any,
) -> Result:
    """Compare algorithms, as `bandits compare` does. Each is a SPEC or a class; or give one list.

    `parameters={"family": "gaussian", "sigma": 2}` gives the distribution around the means.
    `exact=True` computes each regret's law, and `worst_case=True` each worst pair of means.
    """
    lists = [[each] if isinstance(each, str) or callable(each) else each for each in algorithms]
    specs = [spec for each in lists for spec in each]
    choices = _choices(locals())
    workers, own = read_workers(jobs, scheduler), Data(**data)
    if exact or worst_case:
        find = planning.exact_comparison(specs, own, adversary, choices, workers, worst_case)
        return Result(find(_Warnings()))
    task = plan_comparison(specs, own, adversary, choices)
    return _result_of(partial(run_comparison, task, workers))


@checking_keywords
def sweep(
    theorem: GivenTheorem,
    vary: Vary,
    *,
    claim: str | None = None,
    horizon: float | None = None,
    runs: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    scenario: str | None = None,
    parameters: Mapping[str, ArrayLike] | None = None,
    algorithm: Given | None = None,
    as_printed: bool = False,
    control: bool = False,
    force: bool = False,
    plain: bool = False,
    shuffle: bool = True,
    **data: Any,
) -> Result:
    """Judge a result at each value of one parameter, as `bandits sweep` does.

    `vary` is `{"gap": [0.1, 0.2, 0.4]}`, or text as on the command line: `"gap=0.01..1"`.
    """
    choices = _choices(locals())
    request = request_for(theorem, choices, scenario, Data(**data), algorithm)
    return _result_of(partial(run_sweep, plan_sweep(request, vary), read_workers(jobs, scheduler)))


@checking_keywords
def hunt(
    theorem: GivenTheorem,
    *,
    claim: str | None = None,
    budget: int | None = None,
    horizon: float | None = None,
    runs: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    scenario: str | Sequence[str] = (),
    parameters: Mapping[str, ArrayLike] | None = None,
    algorithm: Given | None = None,
    as_printed: bool = False,
    control: bool = False,
    plain: bool = False,
    shuffle: bool = True,
    exact: bool = False,
) -> Result:
    """Search for each claim's worst instance and judge it afresh, as `bandits hunt` does.

    `exact=True` computes the worst pair of Bernoulli means, or the worst adversary.
    """
    choices = _choices(locals())
    request = request_for(theorem, choices, scenario, Data(), algorithm)
    workers = read_workers(jobs, scheduler)
    if exact:
        return Result(planning.exact_hunt(request, budget, workers)(_Warnings()))
    return _result_of(partial(run_hunt, plan_hunt(request, budget), workers))


@checking_keywords
def check(
    *players: Any,
    against: Given | PathLike[str] | Sequence[Given | PathLike[str]] | None = None,
    select: str | None = None,
    update: str | None = None,
    init: str | None = None,
    call: str | None = None,
    reward: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    timeout: int = 60,
    memory: int = 2000,
    plain: bool = False,
) -> Checked:
    """Say whether code is the algorithm that it claims to be, as `bandits check` does.

    A player is a class, an index function, a policy of river's or mabwiser's, or a PLAYER as on
    the command line. In a test, write `bandits.check(MyUCB, against="ucb").assert_matches()`.
    `against` is a SPEC, or a solution as a file or a class. A list of them makes a gradebook.
    It always plays the classes as written, so `plain` changes nothing.
    """
    given = [p for each in players for p in (each if type(each) in (list, tuple) else [each])]
    methods = {"select": select, "update": update, "init": init, "call": call, "reward": reward}
    several = against if isinstance(against, list | tuple) else [against]
    asked = [each for each in several if each is not None]
    with plan_check(given, asked, methods, seed, timeout, memory) as marking:
        return Checked(run_check(marking, read_workers(jobs, None).jobs, _Warnings()))


@checking_keywords
def load(path: str | PathLike[str]) -> Result:
    """Open a record that a command or `Result.save` wrote."""
    loaded = record.load(Path(path))
    return Checked(loaded) if loaded["kind"] == "check" else Result(loaded)
