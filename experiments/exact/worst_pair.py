"""`hunt --exact` on stochastic arms: the worst of all pairs of Bernoulli means."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from bandits.engine.claim import Claim
from bandits.engine.compiled import Floats
from bandits.engine.records.describing import as_json
from bandits.engine.records.record import Record, Result
from bandits.engine.scheduling.plan import setting_for, without_force
from bandits.engine.scheduling.progress import Progress
from bandits.engine.theorem import Scenario
from bandits.engine.user_io.errors import InputError, NoWorstCaseError
from bandits.engine.user_io.formatting import listing
from bandits.engine.verdicts.evidence import ROUNDING, Verdict
from bandits.environments.arms import Arms
from bandits.exact.count_policy import CountPolicy
from bandits.exact.regret_polynomial import Poll, Regret, regret_of, states
from bandits.exact.worst_pair import LEAST_GAP, pairs_of, worst_ratio
from bandits.experiments.exact import Computation, computed
from bandits.experiments.exact.pair_claims import PairClaim
from bandits.experiments.own_data import own_scenario
from bandits.experiments.request import (
    NoClaimError,
    Request,
    Task,
    command_for,
    task_on,
    tasks_for,
)
from bandits.theorems.families import ARMS

_USUAL_HORIZON = 100
_MAP_MEANS = np.linspace(0, 1, 41).round(3)
# Claims are planned on these pairs, before the worst one is known.
_SAMPLES = ((0.75, 0.25), (1.0, 0.0), (0.5, 0.45), (0.05, 0.0), (1.0, 0.95), (0.25, 0.75))


def plan(asked: Request) -> Computation:
    (theorem,) = asked.theorems
    scenarios = _sample_scenarios(asked)
    n, remarks = computed.horizon(asked.choices.horizon, _USUAL_HORIZON)
    request = _on_two_arms(asked, n)
    forced = replace(_on(request, _SAMPLES[0]), choices=replace(request.choices, force=True))
    with suppress(NoClaimError):
        tasks_for(forced)  # It refuses what `verify` would.
    served, skipped = list[tuple[PairClaim, CountPolicy]](), dict[str, list[str]]()
    for claim in _claims(forced, scenarios):
        setting = setting_for(theorem, scenarios[0], claim, request.choices)
        on_pairs = PairClaim(theorem, claim, replace(setting, printed=request.choices.as_printed))
        if type(setting.instance) is not Arms or setting.instance.family != "bernoulli":
            raise _not_on_coins(asked)
        try:
            served.append((on_pairs, on_pairs.policy()))
        except InputError as refusal:
            skipped.setdefault(str(refusal), []).append(claim.name)
    remarks += [f"Skipped claim {listing(names)}. {why}" for why, names in skipped.items()]
    if not served:
        raise _refusal(request, skipped)
    return partial(_record, request, served, command_for("hunt", theorem, asked), remarks)


def _sample_scenarios(request: Request) -> list[Scenario]:
    use = request.theorems[0].own_arms
    owns = [own for pair in _SAMPLES if (own := computed.typed_means(pair).loaded)]
    if not use or use.examples or use.parameters(owns[0]):
        raise _not_on_coins(request)
    return [own_scenario(own, use) for own in owns]


def _not_on_coins(request: Request) -> InputError:
    (theorem,) = request.theorems
    advice = "Give its Theorem own_arms=OWN_ARMS, or leave" if theorem.file else "Leave"
    return NoWorstCaseError(
        f"--exact covers all pairs of Bernoulli arms, but {theorem.id} does not play on Bernoulli "
        f"arms with given means. {advice} out --exact.",
        why="the game is not on Bernoulli arms with given means",
    )


def _on_two_arms(request: Request, n: int) -> Request:
    """Without the parameters that shape a family of instances, which the pairs replace."""
    (theorem,), given = request.theorems, dict(request.choices.parameters)
    if (arms := ARMS.read(given.get("arms", 2))) != 2:
        raise InputError(
            f"The worst means can be computed for two arms, not for {arms}. Use --set arms=2, "
            "or leave out --exact to search."
        )
    shaping = {each.name: each.for_search for each in theorem.parameters}
    if shaping.get("arms", True):
        given.pop("arms", None)
    for name, value in given.items():
        if shaping.get(name) or (name == "family" and str(value).lower() != "bernoulli"):
            raise InputError(f"--exact covers all pairs of Bernoulli arms. Leave out --set {name}.")
    return replace(request, choices=replace(request.choices, parameters=given, horizon=n))


def _on(request: Request, means: object) -> Request:
    return replace(request, data=computed.typed_means(means))


def _claims(request: Request, scenarios: Sequence[Scenario]) -> list[Claim]:
    (theorem,), choices = request.theorems, request.choices
    if request.algorithm:
        checks = task_on(theorem, scenarios, request).checks
        return list({check.claim.name: check.claim for check in checks}.values())
    claims = theorem.claims_under(choices.control)
    return [claim.as_printed() if choices.as_printed else claim for claim in claims]


def _refusal(request: Request, skipped: dict[str, list[str]]) -> InputError:
    """An assumption that no pair meets is the plainest reason."""
    unmet = []
    for pair in _SAMPLES:
        try:
            tasks_for(_on(request, pair))
        except NoClaimError:
            break
        except InputError as refusal:
            unmet.append(without_force(refusal))
    if len(unmet) == len(_SAMPLES):
        return InputError(unmet[0].replace(" in scenario own", ""))
    reasons = " ".join(f"Claim {listing(names, 3)}: {why}" for why, names in skipped.items())
    return InputError(f"The worst pair for {request.theorems[0].id} cannot be computed. {reasons}")


def _record(
    request: Request,
    served: Sequence[tuple[PairClaim, CountPolicy]],
    command: str,
    remarks: list[str],
    progress: Progress,
) -> Record:
    (theorem,), n = request.theorems, served[0][0].setting.n
    players = {each.claim.player: policy for each, policy in served}
    with computed.polling(theorem.id, len(players) * states(n), progress) as poll:
        regrets = {player: regret_of(policy, n, poll) for player, policy in players.items()}
        found = [_worst(request, each, regrets[each.claim.player], poll) for each, _ in served]
    task = found[0][0]
    task = replace(task, command=command, remarks=[*task.remarks, *remarks])
    return computed.record_of(task, "hunt", "worst pair", [result for _, result in found])


def _worst(request: Request, claim: PairClaim, regret: Regret, poll: Poll) -> tuple[Task, Result]:
    worst = worst_ratio(regret, claim.bounds, claim.formulas(), poll)
    assert worst  # Planning has found a pair on the same grid.
    (task,) = tasks_for(_on(request, worst.means))
    check = next(c for c in task.checks if c.decisive and c.claim.name == claim.claim.name)
    pairs = pairs_of(_MAP_MEANS)
    regrets, bounds = regret.at(pairs), claim.bounds(pairs)
    proviso = " that meet the assumptions" if claim.some_excluded else ""
    proviso += " where the bound has a value" if claim.some_undefined else ""
    result = computed.result_at(check, worst, computed.all_pairs(regret.n, proviso))
    if result["verdict"] == Verdict.VACUOUS:
        result["note"] = "No player could break the bound on any pair at this n."
        if (bounds < regret.n * np.ptp(pairs, axis=1)).any():
            kept = worst.high <= (result["bound"] or 0) * (1 + ROUNDING)
            result["verdict"] = (Verdict.HOLDS if kept else Verdict.INCONCLUSIVE).value
            result["note"] = (
                "No player could break the bound on this pair, but on others one could."
            )
    if np.ptp(worst.means) < 10 * LEAST_GAP:
        result["note"] = f"The ratio is largest as the gap tends to 0. {result['note']}".strip()
    with np.errstate(all="ignore"):
        ratios = np.where(bounds > 0, regrets / bounds, np.nan)
    result["map"] = as_json({"means": _MAP_MEANS, "regret": _rows(regrets), "ratio": _rows(ratios)})
    result["command"] = task.command
    return task, result


def _rows(values: Floats) -> Floats:
    """Short enough for a record."""
    return np.array([float(f"{value:.8g}") for value in values]).reshape(len(_MAP_MEANS), -1)
