"""Compares algorithms on one instance. It gives no verdicts."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nan
from typing import TypeAlias, cast

from bandits.engine.axes import ANYTIME, Axis
from bandits.engine.claim import Bound, Claim
from bandits.engine.records.record import Record
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.scheduling.progress import Progress
from bandits.engine.setting import Parameter, Setting, Value, as_number
from bandits.engine.spec import Spec
from bandits.engine.theorem import Control, Scenario, Theorem
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.engine.verdicts.means import MEAN_AT_MOST
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.arms import Arms
from bandits.experiments.algorithm_specs import Algorithm, Given, read_spec
from bandits.experiments.own_data import Data, how_read_and_played, own_scenario
from bandits.experiments.request import Task, choice_flags, on_shuffling, with_declared_names
from bandits.experiments.user_code.guards import OnArms
from bandits.experiments.user_code.warm_up import WarmUps
from bandits.experiments.verify import Workers, run_tasks
from bandits.readers.own_arms import Means, Own, from_means
from bandits.theorems.adversarial.shared.scenarios import NAMED_ADVERSARIES, OWN_ROUNDS
from bandits.theorems.finite_arms import (
    ENOUGH_ROUNDS,
    FAMILY,
    PSEUDO_REGRET,
    UNIT_REWARDS,
    ArmsOrAdversary,
)

GivenAdversary: TypeAlias = str | Adversary | Arms

_MOST_ALGORITHMS = 40
_UNCOMPILED_RUNS = 50
_NO_BOUND = Bound("", "", lambda _: nan)
_DEFAULT_MEANS = "0.9, 0.8, 0.7"
_DEFAULT = Scenario(
    "three-arms", f"the means {_DEFAULT_MEANS}", lambda _: from_means(_DEFAULT_MEANS).as_arms()
)
_LAW = {"family": FAMILY, "sigma": Parameter("sigma", 1.0, "Gaussian arms' deviation", above=0)}


def plan_comparison(
    specs: Sequence[Given], data: Data, adversary: GivenAdversary | None, choices: Choices
) -> Task:
    if not 1 <= len(specs) <= _MOST_ALGORITHMS:
        raise InputError(f"Name 1 to {_MOST_ALGORITHMS} algorithms, as in: compare ucb thompson")
    choices = with_declared_names(choices, _LAW)
    law = _read_law(choices.parameters)
    algorithms = _with_distinct_labels([read_spec(spec) for spec in specs])
    if isinstance(data.means, Arms | Adversary) and adversary is None:
        data, adversary = replace(data, means=None), data.means
    own = data.loaded
    scenario = _scenario(own, adversary, law)
    setting = Setting(choices.horizon or scenario.horizon or 1, scenario.instance, {})
    claims = [_claim(algorithm, setting) for algorithm in algorithms]
    declared = Theorem("compare", "", "", "", [ENOUGH_ROUNDS], claims, [scenario], Control("", []))
    theorem = cast(Theorem, declared)  # The engine holds theorems without their instances' types.
    if not ENOUGH_ROUNDS.holds(setting):
        raise InputError(f"There are {setting.K} arms but only {setting.n} rounds. Raise -n.")
    warm_ups = WarmUps()
    if not all(claim.player.compiled for claim in claims):
        in_python = plan(theorem, [replace(scenario, runs=_UNCOMPILED_RUNS)], choices)
        runs = _UNCOMPILED_RUNS * warm_ups.speed_up(in_python)
        scenario = replace(scenario, runs=min(runs, max(scenario.runs, _UNCOMPILED_RUNS)))
    checks, obstacles = warm_ups.applied(plan(theorem, [scenario], choices))
    checks = [replace(c, judged=False, grows=False) for c in checks]
    instance = ["--adversary", scenario.name] if adversary else data.flags()
    texts = [algorithm.text for algorithm in algorithms]
    command = command_line(["bandits", "compare", *texts, *instance, *choice_flags(choices)])
    # Nothing says what an object in memory depends on, so its batches are never reused.
    digest = own.digest if own else "" if isinstance(adversary, str | None) else secrets.token_hex()
    identity = " ".join([command, digest, *(algorithm.identity for algorithm in algorithms)])
    identity += f" {checks[0].experiments[0].runs}"  # The default depends on the compiler.
    remarks = how_read_and_played(own, OWN_ROUNDS, setting.n) if own else []
    remarks += [*_made_for_other_rewards(algorithms, setting), *on_shuffling(checks, choices)]
    return Task(theorem, checks, choices, command, identity, remarks=[*remarks, *obstacles])


def run_comparison(task: Task, workers: Workers, progress: Progress) -> Record:
    ((record, _),) = run_tasks([task], workers, progress)
    on = task.checks[0].scenario
    about = f"{on.name} ({on.about})" if on in NAMED_ADVERSARIES else on.about
    record["theorems"]["compare"]["heading"] = f"Comparison on {about}"
    return {**record, "kind": "compare"}


def _with_distinct_labels(algorithms: Sequence[Algorithm]) -> list[Algorithm]:
    """Classes of one name from several files, as in grading, are labelled with their files."""
    labels = [algorithm.label for algorithm in algorithms]
    named = [replace(a, label=a.text) if labels.count(a.label) > 1 else a for a in algorithms]
    if len({algorithm.label for algorithm in named}) < len(named):
        raise InputError("An algorithm is named twice. Name each once.")
    return named


def _read_law(given: Mapping[str, Value]) -> dict[str, Value]:
    """What `--set` says of the arms' distribution."""
    for name in given.keys() - _LAW.keys():
        raise InputError(
            f"--set takes family and sigma here, not {quoted(name)}. "
            "Each algorithm takes its own parameters, as in ucb:alpha=3."
        )
    law = {name: _LAW[name].read(value) for name, value in given.items()}
    if "sigma" in law and law.get("family") != "gaussian":
        raise InputError(
            "--set sigma is the deviation of Gaussian arms. Add --set family=gaussian; "
            "or for UCB's own σ, write ucb:sigma=2."
        )
    return law


def _in_family(own: Own, law: Mapping[str, Value]) -> Scenario[ArmsOrAdversary]:
    family, sigma = str(law["family"]), as_number(law.get("sigma", 1))
    if not isinstance(own, Means):
        raise InputError(f"{own.about} is already a distribution. Leave out --set family.")
    arms = own.as_arms(family, sigma)
    spread = f" of deviation {sigma:g}" if family == "gaussian" else ""
    return Scenario("own", f"{family.title()} arms{spread} with {own.about}", lambda _: arms)


def _made_for_other_rewards(
    algorithms: Sequence[Algorithm], s: Setting[ArmsOrAdversary]
) -> list[str]:
    if not isinstance(s.instance, Arms) or UNIT_REWARDS.holds(s):
        return []
    stock = [each for each in algorithms if isinstance(each.kind, Spec)]
    unproved = [each.label for each in stock if _bound(each, s) is _NO_BOUND]
    remark = (
        f"These rewards go outside [0, 1], where no bound is shown for {listing(unproved)}. "
        "An algorithm that is made for [0, 1] plays as it is, with no rescaling."
    )
    return [remark] if unproved else []


def _scenario(
    own: Own | None, adversary: GivenAdversary | None, law: Mapping[str, Value]
) -> Scenario[ArmsOrAdversary]:
    if own and adversary:
        raise InputError("--adversary and your own data both give the instance. Keep one.")
    if law and adversary:
        raise InputError("An adversary chooses its own rewards. Leave out --set family.")
    if law:
        return _in_family(own or from_means(_DEFAULT_MEANS), law)
    if own:
        return own_scenario(own, OWN_ROUNDS)
    if adversary is None:
        return _DEFAULT
    named = {scenario.name: scenario for scenario in NAMED_ADVERSARIES}
    if isinstance(adversary, Adversary | Arms):
        return Scenario("own", f"your own instance, of {adversary.arms} arms", lambda _: adversary)
    if not isinstance(adversary, str):
        raise InputError(f"An adversary is one of {listing(named)}; or one from bandits.authoring.")
    if adversary.lower() not in named:
        raise unknown("adversary", adversary, named)
    return named[adversary.lower()]


def _claim(algorithm: Algorithm, setting: Setting[ArmsOrAdversary]) -> Claim[ArmsOrAdversary]:
    bound, player = _bound(algorithm, setting), algorithm.player(OnArms, setting)
    return Claim(algorithm.label, player, PSEUDO_REGRET, MEAN_AT_MOST, bound, _BY_ROUND)


def _bound(algorithm: Algorithm, setting: Setting[ArmsOrAdversary]) -> Bound:
    if not (isinstance(algorithm.kind, Spec) and (guarantee := algorithm.kind.guarantee)):
        return _NO_BOUND

    def value(s: Setting) -> float:
        tuned = algorithm.tuned_in(s)
        applies = (
            (guarantee.against_adversaries or isinstance(s.instance, Arms))
            and (algorithm.anytime or s.n == setting.n)  # Tuned to n, it promises nothing sooner.
            and all(assumption.holds(tuned) for assumption in guarantee.assumptions)
            and guarantee.claim.applies(tuned)
        )
        return guarantee.claim.bound.value(tuned) if applies else nan

    if not value(setting) >= 0:
        return _NO_BOUND
    return Bound(guarantee.source, guarantee.claim.bound.formula, value)


def _checkpoints(s: Setting) -> list[float]:
    """Evenly spaced ones too, since a comparison is drawn on a linear axis."""
    return [*ANYTIME.values(s), *(max(1, s.n * step // 50) for step in range(1, 50))]


_BY_ROUND = Axis("n", "round t", _checkpoints, along_one_run=True)
