"""From what a user asks for to the checks to make. All bad input is refused here, up front."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import numpy as np

from bandits.engine.playing.shuffling import SHUFFLED, has_order
from bandits.engine.scheduling.plan import Check, Choices, plan
from bandits.engine.scheduling.used_parameters import unused_by_scenario
from bandits.engine.setting import Value, abridged, as_typed, declared_name
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io import limits
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.engine.user_io.typed_values import read_count
from bandits.experiments.algorithm_specs import Algorithm, Given, read_spec
from bandits.experiments.own_data import Data, how_read_and_played, own_scenario
from bandits.experiments.own_experiment.games import plan_with_games
from bandits.experiments.substitution import NotReplaceableError, plan_for
from bandits.experiments.user_code.own_parts import try_bounds, try_scenarios
from bandits.experiments.user_code.own_theorem import find_theorem
from bandits.experiments.user_code.warm_up import WarmUps
from bandits.readers.own_arms import Own


@dataclass(frozen=True)
class Request:
    theorems: Sequence[Theorem]
    choices: Choices
    scenarios: Sequence[str] = ()
    data: Data = field(default_factory=Data)
    named: bool = True  # The theorems were named one by one, so none may be skipped.
    algorithm: Algorithm | None = None  # It plays in place of the theorems' own.
    typed: Collection[str] | None = None  # The parameters that the user chose, if not all are.
    warm_ups: WarmUps | None = None  # If the command makes many tasks, they share these.

    def __post_init__(self) -> None:
        names = {each.name for theorem in self.theorems for each in theorem.parameters}
        object.__setattr__(self, "choices", with_declared_names(self.choices, names))

    @property
    def own(self) -> Own | None:
        return self.data.loaded


@dataclass(frozen=True)
class Task:
    theorem: Theorem
    checks: Sequence[Check]
    choices: Choices
    command: str
    identity: str  # Differs whenever the runs would.
    algorithm: str | None = None  # Who plays, if not the theorem's own algorithm.
    remarks: Sequence[str] = ()  # How the user's own data were read and are played.


def read_choices(
    horizon: str | float | None,
    runs: str | float | None,
    seed: str | float,
    parameters: Mapping[str, object] | None,
    claim: str | None = None,
    /,
    **switches: bool,
) -> Choices:
    if switches.get("ablate"):
        if switches.get("control"):
            raise InputError("--control and --ablate both choose the claims. Keep one.")
        switches["control"] = True
    return Choices(
        read_count(horizon, "-n", 1, limits.MAX_HORIZON),
        read_count(runs, "--runs", 1, limits.MAX_RUNS),
        read_count(seed, "--seed", 0, limits.MAX_SEED) or 0,
        {name: _as_value(value) for name, value in (parameters or {}).items()},
        claim=None if claim is None else claim.strip(),
        **switches,
    )


def _as_value(given: object) -> Value:
    return given if isinstance(given, str | int | float) else as_typed(given)


def with_declared_names(choices: Choices, names: Collection[str]) -> Choices:
    """Each parameter under the name that it was declared by. `--set n` is the horizon."""
    given: dict[str, Value] = {}
    for typed, value in choices.parameters.items():
        if (name := declared_name(typed, names)) in given:
            raise InputError(f"--set gives {quoted(typed)} twice. Keep one.")
        given[name] = value
    if "n" in given and "n" not in names:
        if choices.horizon:
            raise InputError("-n and --set n both give the horizon. Keep one.")
        horizon = read_count(as_typed(given.pop("n")), "n", 1, limits.MAX_HORIZON)
        choices = replace(choices, horizon=horizon)
    return replace(choices, parameters=given)


class NoClaimError(InputError):
    pass


def tasks_for(
    request: Request,
    new_task: Callable[[Theorem, Sequence[Scenario], Request], Task] | None = None,
    skipping: type[InputError] = NotReplaceableError,
) -> list[Task]:
    """One task for each theorem that the request applies to: `skipping` says that it does not."""
    _check_names(request)
    tasks, refusals = [], []
    source = request.own and request.data.flags()[0]
    for theorem in request.theorems:
        if request.own and not theorem.own_arms:
            refusals.append(
                f"{theorem.id} builds its own instances. Leave out {source}; "
                f"`bandits show {theorem.id}` says what can be set."
            )
        elif source and (use := theorem.own_arms) and source not in use.flags:
            refusals.append(f"{theorem.id} cannot take {source}. Give it {' or '.join(use.flags)}.")
        elif scenarios := _scenarios(theorem, request):
            try:
                tasks.append((new_task or task_on)(theorem, scenarios, request))
            except skipping as refusal:
                refusals.append(str(refusal))
        else:
            known = listing(scenario.name for scenario in every_scenario(theorem))
            refusals.append(f"{theorem.id} has no such scenario. Choose from: {known}.")
    if refusals and (request.named or not tasks):
        raise InputError(refusals[0])
    return tasks


def _check_names(request: Request) -> None:
    theorems = request.theorems
    parameters = {each.name: each for theorem in theorems for each in theorem.parameters}
    for name in request.choices.parameters:
        if name not in parameters:
            raise unknown("parameter", name, parameters)
        if parameters[name].for_own_data and not request.own:
            raise InputError(f"{name} applies to your own arms. Add --means or --arms.")
    if request.own and request.scenarios:
        raise InputError("--scenario picks a built-in instance. Give it or your own, not both.")
    scenarios = [scenario.name for theorem in theorems for scenario in every_scenario(theorem)]
    for name in request.scenarios:
        if name not in scenarios:
            raise unknown("scenario", name, scenarios)
    if request.choices.horizon and not any(s.horizon for t in theorems for s in t.scenarios):
        why = "has no parameter n" if theorems[0].is_experiment else "plays no rounds"
        raise InputError(f"{theorems[0].id} {why}. Leave out -n.")


def every_scenario(theorem: Theorem) -> list[Scenario]:
    return [*theorem.scenarios, *theorem.families]


def _scenarios(theorem: Theorem, request: Request) -> list[Scenario]:
    """Those asked for; or else the usual ones, unless a parameter calls for a family."""
    given = request.choices.parameters
    shaping = [each.name for each in theorem.parameters if each.for_search and each.name in given]
    chosen = list(theorem.scenarios)
    if request.own and theorem.own_arms:
        chosen = [own_scenario(request.own, theorem.own_arms)]
    elif request.scenarios:
        chosen = [each for each in every_scenario(theorem) if each.name in request.scenarios]
    if not shaping:
        return chosen
    shaped = [space.name for space in theorem.search if space.ranges.keys() >= set(shaping)]
    if not shaped:
        raise InputError(f"No scenario of {theorem.id} has all of {listing(shaping)}. Set fewer.")
    if not request.own and not request.scenarios:
        return [scenario for scenario in every_scenario(theorem) if scenario.name == shaped[0]]
    for scenario in chosen:
        if scenario.name not in shaped:
            fixed = "your own arms" if request.own else f"scenario {scenario.name}"
            raise InputError(
                f"Setting {listing(shaping)} would not change {fixed}. "
                f"Use --scenario {' or '.join(dict.fromkeys(shaped))} instead."
            )
    return chosen


def task_on(theorem: Theorem, scenarios: Sequence[Scenario], request: Request) -> Task:
    theorem = theorem.ablated() if request.choices.ablate else theorem
    names = {parameter.name for parameter in theorem.parameters}
    choices = replace(
        request.choices,
        parameters={k: value for k, value in request.choices.parameters.items() if k in names},
        horizon=request.choices.horizon if any(s.horizon for s in scenarios) else None,
    )
    require_control(theorem, choices)
    if other := request.algorithm:
        if theorem.is_experiment:
            raise NotReplaceableError(f"{theorem.id} plays its own game. Leave out --algorithm.")
        other = other.in_theorem(bool(theorem.file), choices.parameters)
    if is_long_form := theorem.file and not theorem.is_experiment:
        try_scenarios(theorem, scenarios, choices)
    warm_ups = request.warm_ups or WarmUps(tasks=0 if choices.exact else 1)
    planner = partial(plan_for, other, warm_ups) if other else plan
    if theorem.is_experiment:
        planner = partial(plan_with_games, warm_ups.tasks)
    checks, obstacles = warm_ups.applied(planner(theorem, scenarios, choices))
    if not checks:
        raise NoClaimError(f"No claim of {theorem.id} applies here. Choose another scenario.")
    if is_long_form:
        try_bounds(checks)
    named = [scenario.name for scenario in scenarios] if request.scenarios else []
    command = command_for("verify", theorem, replace(request, choices=choices, scenarios=named))
    sources = [request.own and request.own.digest, theorem.digest, other and other.identity]
    if theorem.is_experiment:  # The clock may have had a say in these.
        sources.append(str([check.experiments[0].runs for check in checks]))
    elif other:  # And the compiler in these.
        sources.append(str([(check.setting.n, check.experiments[0].runs) for check in checks]))
    own, use, n = request.own, theorem.own_arms, max(check.setting.n for check in checks)
    remarks = how_read_and_played(own, use, n) if own and use else []
    if typed := [n for n in choices.parameters if request.typed is None or n in request.typed]:
        remarks += _idle_parameters(theorem, checks, typed)
    remarks += [*_on_own_function(theorem, checks), *on_shuffling(checks, choices), *obstacles]
    label = other.label if other else None
    return Task(theorem, checks, choices, command, f"{command} {sources}", label, remarks)


def require_control(theorem: Theorem, choices: Choices) -> None:
    if choices.control and not theorem.control.claims:
        raise InputError(
            f"{theorem.id} declares no control. Leave out --control, or mark a false claim "
            "with control=True."
        )


def on_shuffling(checks: Sequence[Check], choices: Choices) -> Iterator[str]:
    players = [
        c.claim.player for c in checks if c.claim.player.own and has_order(c.setting.instance)
    ]
    if names := dict.fromkeys(player.name for player in players if player.shuffled):
        yield SHUFFLED.format(listing(names), "--no-shuffle (in Python, shuffle=False)")
    elif players and not choices.shuffle:
        yield "The arms are not shuffled, so a player may gain from their order."


def _on_own_function(theorem: Theorem, checks: Sequence[Check]) -> Iterator[str]:
    setting, sampler = checks[0].setting, checks[0].experiments[0].sampler
    if not sampler:
        return
    yield from sampler.remarks(setting)
    for space in theorem.search:
        for name, (low, high) in space.ranges.items():
            if not low <= np.min(value := setting.value(name)) <= np.max(value) <= high:
                yield f"{name} lies outside the range that it declares, {low:g} to {high:g}."


def _idle_parameters(theorem: Theorem, checks: Sequence[Check], typed: list[str]) -> Iterator[str]:
    unused = unused_by_scenario(checks, typed)
    for name in typed:
        if idle := [scenario for scenario, names in unused.items() if name in names]:
            where = "your own data" if idle == ["own"] else f"scenario {listing(idle)}"
            yield f"--set {name} changes nothing in {theorem.id} on {where}."


def command_for(verb: str, theorem: Theorem, request: Request, *flags: str) -> str:
    """The command that repeats the request. These flags of the verb's own come first."""
    words = ["bandits", verb, theorem.reference, *flags, *request.data.flags()]
    words += ["--algorithm", request.algorithm.text] if request.algorithm else []
    scenarios = () if theorem.is_experiment else request.scenarios  # It has only one.
    words += [word for name in scenarios for word in ("--scenario", name)]
    return command_line([*words, *choice_flags(request.choices)])


def choice_flags(choices: Choices) -> list[str]:
    """A journal is named after its command, so every choice must show here."""
    typed = {name: abridged(as_typed(x).split(",")) for name, x in choices.parameters.items()}
    valued = [("--set", f"{name}={','.join(members)}") for name, members in typed.items()]
    sizes: dict[str, object] = {"--claim": choices.claim}
    sizes |= {"-n": choices.horizon, "--runs": choices.runs, "--seed": choices.seed}
    valued += [(flag, str(value)) for flag, value in sizes.items() if value]
    switches = {"--as-printed": choices.as_printed, choices.control_flag: choices.control}
    switches |= {"--force": choices.force, "--plain": choices.plain, "--exact": choices.exact}
    switches["--no-shuffle"] = not choices.shuffle
    return [*chain.from_iterable(valued), *(flag for flag, on in switches.items() if on)]


def request_for(
    theorem: object,
    choices: Choices,
    scenarios: str | Sequence[str] | None,
    data: Data,
    player: Given | None,
) -> Request:
    """On one theorem. Scenarios come one by one, or with commas between them."""
    other = None if player is None else read_spec(player)
    return Request([find_theorem(theorem)], choices, read_names(scenarios), data, True, other)


def read_names(given: str | Sequence[str] | None) -> list[str]:
    texts = [given] if isinstance(given, str) else given or ()
    return [word.strip().lower() for text in texts if text for word in text.split(",")]
