"""From a theorem and the user's choices to the checks to make, with assumptions enforced."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import nan

import numpy as np

from bandits.engine.claim import Claim
from bandits.engine.compiled import forget_if_code_changed
from bandits.engine.playing.experiment import Experiment
from bandits.engine.playing.run import PLAIN
from bandits.engine.playing.templates import DryRun, is_only_playing
from bandits.engine.setting import Setting, Value, as_typed, declared_name
from bandits.engine.theorem import Assumption, Scenario, Theorem
from bandits.engine.user_io.errors import InputError, UndefinedError
from bandits.engine.user_io.formatting import count, plain, unknown
from bandits.engine.verdicts.evidence import FEWEST_RUNS

# Runs this long are costly, so fewer come before the first look. More follow if they are needed.
_VERY_LONG, _FIRST_RUNS_IF_VERY_LONG = 10**10, 48
OWN_SECONDS, _MOST_OWN_RUNS = 5.0, 200_000  # For an author's function, on one core.
# Longer defaults count on a tuned path, which leaps over most rounds.
_LONGEST_PLAIN_DEFAULT = 10**6
_OR_FORCE = ", or add --force to run with no verdict"
_SHORTENED = (
    f"With no tuned path, default horizons are cut to {_LONGEST_PLAIN_DEFAULT:,}. Use -n for more."
)


@dataclass(frozen=True)
class Choices:
    horizon: int | None = None
    runs: int | None = None
    seed: int = 0
    parameters: Mapping[str, Value] = field(default_factory=dict)
    as_printed: bool = False
    control: bool = False
    force: bool = False
    plain: bool = False
    ablate: bool = False  # The control is the theorem's ablation.
    exact: bool = False  # Computed, not sampled.
    claim: str | None = None  # The only one to judge.
    shuffle: bool = True  # A user's class sees the arms in a random order.

    @property
    def control_flag(self) -> str:
        return "--ablate" if self.ablate else "--control"


@dataclass(frozen=True)
class Check:
    """One claim on one scenario under one statement: a row of the table, a result in the record."""

    theorem: Theorem
    scenario: Scenario
    claim: Claim
    setting: Setting
    points: Sequence[Setting]
    experiments: Sequence[Experiment]
    decisive: bool  # It counts towards the exit status.
    unmet: Sequence[Assumption]  # Not empty only when forced.
    judged: bool  # It gets a verdict.
    grows: bool  # Runs may be added to its experiments, as the evidence calls for them.
    statement: str = "printed"  # Or "corrected".
    erratum: bool = False  # The statement is printed, and differs here from the corrected one.


def plan(theorem: Theorem, scenarios: Sequence[Scenario], choices: Choices) -> list[Check]:
    claims = theorem.claims_under(choices.control)
    if choices.claim:
        names = [claim.name for claim in claims]
        name = declared_name(choices.claim, names)
        if name not in names:
            is_control = any(claim.name == name for claim in theorem.control.claims)
            raise unknown(
                "claim", name, names, "For a control, add --control." if is_control else ""
            )
        claims = [claim for claim in claims if claim.name == name]
    checks = [
        check
        for scenario in scenarios
        for claim in claims
        for check in _checks(theorem, scenario, claim, choices)
    ]
    # Claims that differ only in their bound or their test share their runs.
    shared: dict[tuple[object, ...], Sequence[Experiment]] = {}
    for position, check in enumerate(checks):
        claim, first = check.claim, check.experiments[0]
        sizes = (check.setting.n, first.runs, first.setting.printed, len(check.points))
        made_by = first.sampler or first.quantity
        key = (check.scenario.name, first.player, made_by, claim.axis, *sizes)
        checks[position] = replace(check, experiments=shared.setdefault(key, check.experiments))
    return checks


def setting_for(theorem: Theorem, scenario: Scenario, claim: Claim, choices: Choices) -> Setting:
    declared, typed = theorem.parameters, choices.parameters
    defaults = {each.name: each.default for each in declared}
    given = {each.name: each.read(typed[each.name]) for each in declared if each.name in typed}
    horizon = scenario.horizon and (choices.horizon or claim.horizon or scenario.horizon)
    return Setting(horizon or 1, scenario.instance, {**defaults, **scenario.parameters, **given})


def first_runs(declared: int) -> int:
    return max(declared, FEWEST_RUNS)


def runs_within(seconds: float, seconds_each: float) -> int:
    """A round number: 1, 2 or 5 times a power of ten."""
    affordable = min(seconds / seconds_each, _MOST_OWN_RUNS)
    sizes = (step * 10**power for power in range(7) for step in (1, 2, 5))
    return max([FEWEST_RUNS, *(size for size in sizes if size <= affordable)])


def bound_at(claim: Claim, point: Setting) -> float:
    """Outside the assumptions, a formula may have no value."""
    try:
        return float(claim.bound.value(point))
    except (ArithmeticError, ValueError) as error:
        if isinstance(error, InputError) and not isinstance(error, UndefinedError):
            raise
        return nan


def _checks(
    theorem: Theorem, scenario: Scenario, claim: Claim, choices: Choices
) -> Iterator[Check]:
    setting = setting_for(theorem, scenario, claim, choices)
    printed_setting = replace(setting, printed=True)
    if not claim.applies(printed_setting if choices.as_printed else setting):
        return
    if choices.as_printed:
        printed = _check(theorem, scenario, claim.as_printed(), printed_setting, choices)
        yield replace(printed, erratum=_differs(claim, printed.points))
        return
    corrected = _check(theorem, scenario, claim, setting, choices)
    if not _differs(claim, corrected.points):
        yield corrected
        return
    yield replace(corrected, statement="corrected")
    printed = _check(theorem, scenario, claim.as_printed(), printed_setting, choices)
    same_runs = (
        (printed.claim.player, printed.claim.quantity) == (claim.player, claim.quantity)
        and len(printed.points) == len(corrected.points)
        and all(printed_setting.value(name) == setting.value(name) for name in setting.values)
    )
    experiments = corrected.experiments if same_runs else printed.experiments
    yield replace(printed, experiments=experiments, erratum=True, decisive=False)


def _differs(claim: Claim, points: Sequence[Setting]) -> bool:
    if claim.printed is None:
        return False
    if claim.printed.differs:
        return claim.printed.differs(points[-1])
    if claim.printed.player or claim.printed.quantity:
        return True
    printed = (bound_at(claim.as_printed(), replace(point, printed=True)) for point in points)
    corrected = (bound_at(claim, replace(point, printed=False)) for point in points)
    return any(abs(one - other) > 0 for one, other in zip(corrected, printed, strict=True))


def _check(
    theorem: Theorem, scenario: Scenario, claim: Claim, setting: Setting, choices: Choices
) -> Check:
    if claim.player.shuffled and not choices.shuffle:
        claim = replace(claim, player=replace(claim.player, shuffled=False))
    unmet = _unmet(theorem, setting)
    if unmet and not choices.force:
        raise _refusal(theorem, scenario, unmet[0], setting)
    setting, cautions = _without_tuned_path(claim, setting, choices)
    # The theorem says nothing of horizons that are too short for it, so they are left out.
    points = [
        point
        for point in claim.axis.points(setting)
        if all(assumption in unmet for assumption in _unmet(theorem, point))
    ]
    usual = first_runs(claim.runs or scenario.runs)
    if own := claim.quantity.from_numbers:
        for point in () if unmet else points:  # A mistake in it should not wait for the runs.
            claim.bound.value(point)
        usual = runs_within(OWN_SECONDS, sum(map(own.sampler.seconds, points)))
        if claim.test.kind == "path" and not own.sampler.is_random(setting):
            usual = FEWEST_RUNS
    elif (choices.horizon or 0) >= _VERY_LONG:
        usual = min(usual, _FIRST_RUNS_IF_VERY_LONG)
    runs = 1 if claim.quantity.exact else choices.runs or usual

    def experiment(point: Setting, checkpoints: tuple[int, ...], stream: int) -> Experiment:
        return Experiment(
            claim.quantity,
            claim.player,
            point,
            checkpoints,
            runs,
            choices.seed,
            stream,
            checked=bool(theorem.file),
            plain=choices.plain,
            cautions=cautions,
        )

    if claim.axis.along_one_run:
        checkpoints = tuple(int(point[claim.axis.name]) for point in points)
        experiments = [experiment(setting, checkpoints, 0)]
    else:
        experiments = [
            experiment(point, (point.n,), len(points) - position)
            for position, point in enumerate(points)
        ]
    return Check(
        theorem,
        scenario,
        claim,
        setting,
        points,
        experiments,
        decisive=not claim.aside,
        unmet=unmet,
        judged=not unmet,
        grows=not (choices.runs or claim.quantity.exact),
    )


def _without_tuned_path(
    claim: Claim, setting: Setting, choices: Choices
) -> tuple[Setting, frozenset[str]]:
    """For a long game that has lost its path: a default that is feasible, and what to say first."""
    trial, player = claim.quantity.trial, claim.player
    if setting.n <= _LONGEST_PLAIN_DEFAULT or not is_only_playing(trial) or player.own:
        return setting, frozenset()
    forget_if_code_changed()
    trial(player, setting, run := DryRun(0, (), np.array([setting.n])))
    cautions = frozenset(() if choices.plain else run.cautions)
    has_lost_path = run.cautions or (choices.plain and run.path != PLAIN)
    if choices.horizon or not has_lost_path:
        return setting, cautions
    return setting.at("n", _LONGEST_PLAIN_DEFAULT), cautions | {_SHORTENED}


def _unmet(theorem: Theorem, setting: Setting) -> list[Assumption]:
    return [assumption for assumption in theorem.assumptions if not assumption.holds(setting)]


def _refusal(
    theorem: Theorem, scenario: Scenario, assumption: Assumption, setting: Setting
) -> InputError:
    def show(value: Value) -> str:
        if isinstance(value, str | tuple):
            return plain(as_typed(value), 60)
        return count(value) if isinstance(value, int) else f"{value:g}"

    found = ", ".join(f"{name} = {show(setting.value(name))}" for name in assumption.involves)
    if assumption.holds(setting) is None:
        return InputError(
            f"The assumption {assumption.text} returns nothing. Is a `return` missing?"
        )
    where = f"{found} in scenario {scenario.name}"
    where = found if theorem.is_experiment else where
    where = where if found else f"scenario {scenario.name} breaks that"
    return InputError(
        f"{theorem.id} assumes {assumption.text}, but {where}. {assumption.fix}{_OR_FORCE}."
    )


def without_force(refusal: InputError) -> str:
    """Its message, for a command that has no --force."""
    return str(refusal).replace(_OR_FORCE, "")
