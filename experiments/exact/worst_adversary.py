"""`hunt --exact` on adversarial losses: the worst of all adaptive adversaries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bandits.engine.claim import Claim, Player
from bandits.engine.compiled import Floats, forget_if_code_changed
from bandits.engine.records.describing import as_json
from bandits.engine.records.record import Record, Result
from bandits.engine.scheduling.plan import Check, Choices, bound_at, setting_for, without_force
from bandits.engine.scheduling.progress import Progress
from bandits.engine.setting import as_number
from bandits.engine.theorem import Scenario, Theorem
from bandits.engine.user_io.errors import InputError, NoWorstCaseError
from bandits.engine.user_io.formatting import count, listing, number
from bandits.engine.verdicts.means import MEAN_AT_MOST
from bandits.environments.adversarial.adversaries import Adversary, chaser
from bandits.environments.arms import Arms
from bandits.exact.estimate_policy import WeightedPolicy, check_against_play, require_weighing
from bandits.exact.worst_adversary import ENDS, LONGEST, LONGEST_PROVED, WorstGame, worst_adversary
from bandits.experiments.exact import Computation
from bandits.experiments.exact.computed import bracketed, polling, record_of
from bandits.experiments.request import Request, Task, command_for, task_on, tasks_for
from bandits.experiments.user_code.guards import CompiledOnArms
from bandits.experiments.varied_requests import at_one_point
from bandits.theorems.families import ARMS
from bandits.theorems.trials import PSEUDO_REGRET

_USUAL_HORIZON = {2: 10_000, 3: 1_000}
_ROUNDS_KEPT = 200


def serves(request: Request) -> bool:
    """Whether the theorem speaks of every adversary, so that pairs of coins would not cover it.

    It then takes any table of rounds in order, or has an adversary among its scenarios.
    """
    (theorem,) = request.theorems
    replays = bool(theorem.own_arms and theorem.own_arms.replay)
    return replays or any(isinstance(each, Adversary) for each in _instances(theorem))


def _instances(theorem: Theorem) -> Iterator[object]:
    for scenario in theorem.scenarios:
        yield setting_for(theorem, scenario, theorem.claims[0], Choices()).instance


def plan(asked: Request) -> Computation:
    (theorem,) = asked.theorems
    if not all(type(each) in (Arms, Adversary) for each in _instances(theorem)):
        raise _refusal(theorem, "its game is not the plain one on K arms")
    request, arms, remarks = _sized(asked)
    forget_if_code_changed()
    task = _task(_on_pseudo_regret(request, remarks), arms)
    players, checks, skipped = dict[Player, WeightedPolicy](), list[Check](), dict[str, str]()
    for check in (each for each in task.checks if each.decisive):
        player = check.claim.player
        built = player.new(check.setting)
        try:
            built = built.player if isinstance(built, CompiledOnArms) else built
            players[player] = require_weighing(built, player.name)
            checks.append(check)
        except InputError as refusal:
            skipped[check.claim.name] = str(refusal)
    if not checks:
        raise InputError(f"{next(iter(skipped.values()))} Leave out --exact to search.")
    remarks += [f"Skipped claim {name}. {why}" for name, why in skipped.items()]
    command = command_for("hunt", theorem, asked)
    task = replace(task, checks=checks, command=command, remarks=[*task.remarks, *remarks])
    return partial(_record, task, players)


def _refusal(theorem: Theorem, why: str) -> InputError:
    said = f"{theorem.id} is about adversaries, and the worst one cannot be computed: {why}."
    return NoWorstCaseError(f"{said} Leave out --exact.", why)


def _sized(request: Request) -> tuple[Request, int, list[str]]:
    """With its horizon, and without what shapes a family of instances; its arms; and remarks."""
    (theorem,), given = request.theorems, dict(request.choices.parameters)
    shaping = {each.name: each.for_search for each in theorem.parameters}
    arms = int(as_number(ARMS.read(given.pop("arms", 2))))
    if arms not in LONGEST:
        raise InputError(
            f"The worst adversary can be computed for two or three arms, not for {count(arms)}. "
            "Use --set arms=3, or leave out --exact to search."
        )
    for name in filter(shaping.get, given):
        raise InputError(f"--exact covers every adversary. Leave out --set {name}.")
    n, longest = request.choices.horizon or _USUAL_HORIZON[arms], LONGEST[arms]
    if n > longest:
        raise InputError(
            f"The worst adversary on {arms} arms takes too long at n = {count(n)}. "
            f"Use -n {longest} or less."
        )
    remark = f"With no -n, this is computed at n = {count(n)}. It can go up to {count(longest)}."
    choices = replace(request.choices, parameters=given, horizon=n)
    return replace(request, choices=choices), arms, [] if request.choices.horizon else [remark]


def _on_pseudo_regret(request: Request, remarks: list[str]) -> Request:
    """Only its upper bounds on the mean pseudo-regret apply. A remark is added for the rest."""

    def is_served(claim: Claim) -> bool:
        measured = claim.quantity.trial, claim.test, claim.bound.random_term, claim.aside
        return measured == (PSEUDO_REGRET.trial, MEAN_AT_MOST, False, False)

    (theorem,), why = request.theorems, "an upper bound on the mean pseudo-regret of the plain game"
    claims = theorem.claims_under(request.choices.control)
    if not (served := list(filter(is_served, claims))):
        raise _refusal(theorem, f"no claim is {why}")
    if others := [claim.name for claim in claims if not is_served(claim)]:
        remarks.append(f"Skipped claim {listing(others)}. It is not {why}.")
    theorem = replace(theorem, claims=served, control=replace(theorem.control, claims=served))
    return at_one_point(replace(request, theorems=[theorem]), without=())


def _task(request: Request, arms: int) -> Task:
    """Claims are planned on an adaptive adversary, which tells them nothing but its arms."""
    (theorem,), described = request.theorems, {"family": "worst adversary", "arms": arms}
    stand_in = replace(chaser(arms), description=described, idle_rate=1 - 1 / arms)
    shape = {each.name: arms for each in theorem.parameters if each.name == "arms"}
    scenario = Scenario("worst-adversary", "", lambda _: stand_in, parameters={**shape})
    try:
        (task,) = tasks_for(request, lambda theorem, _, asked: task_on(theorem, [scenario], asked))
        for check in task.checks:
            bound_at(check.claim, check.setting), check.claim.player.new(check.setting)
    except (AttributeError, TypeError):
        raise _refusal(theorem, "its bound or its player depends on the losses") from None
    except InputError as refusal:
        said = without_force(refusal)
        raise InputError(said.replace(f" in scenario {scenario.name}", "")) from None
    return task


def _record(task: Task, players: dict[Player, WeightedPolicy], progress: Progress) -> Record:
    theorem, n = task.theorem, task.checks[0].setting.n
    with polling(theorem.id, len(players), progress) as poll:
        for player, built in players.items():
            check_against_play(built, n, player.name)
        found = {player: worst_adversary(built, n, poll) for player, built in players.items()}
    results = [_result(check, found[check.claim.player]) for check in task.checks]
    return record_of(task, "hunt", "worst adversary", results)


def _result(check: Check, worst: WorstGame) -> Result:
    result = bracketed(check, worst.value, worst.bracket, bool(worst.proved))
    n, arms = worst.chances.shape
    losses = ", ".join(f"{loss:g}" for loss in worst.losses)
    over = f"all adaptive adversaries on {arms} arms with losses in {{{losses}}}, at n = {count(n)}"
    ends = np.unique(np.linspace(0, n, _ROUNDS_KEPT + 1).round().astype(int))

    def by_stretch(rows: Floats) -> Floats:
        return (np.add.reduceat(rows, ends[:-1]) / np.diff(ends)[:, None]).round(6)

    moves = {"losses": by_stretch(worst.mean_losses), "chances": by_stretch(worst.chances)}
    return {
        **result,
        "about": f"the worst of {over}",
        "note": " ".join(filter(None, [*_how_sure(worst, n, arms), result["note"]])),
        "over": over,
        "adversary": as_json({"rounds": ends[1:], **moves, "regret": worst.regret[ends[1:] - 1]}),
    }


def _how_sure(worst: WorstGame, n: int, arms: int) -> Sequence[str]:
    if worst.proved:
        error = number(worst.error, 1)
        bracket = f"The bracket is proved. Within it, the value is good to about {error}."
    else:
        where = f"; it is proved for two arms, up to n = {LONGEST_PROVED}"
        bracket = "The bracket is not proved, but estimated from three grids"
        bracket += f"{where}." if arms > 2 or n > LONGEST_PROVED else "."
    if worst.losses == ENDS:
        return bracket, "Allowing losses of ¼, ½ and ¾ as well added no more than the grids' error."
    return bracket, "Losses between 0 and 1 help this adversary, so finer ones may cost more."
