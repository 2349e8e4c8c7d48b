"""`compare --worst-case`: each algorithm's worst pair of coins, and the minimax value."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from bandits.engine.axes import ANYTIME
from bandits.engine.claim import Bound
from bandits.engine.records.describing import as_json
from bandits.engine.records.pair_text import WIDE
from bandits.engine.records.record import Record, Result
from bandits.engine.scheduling.plan import Check, Choices
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io.command_lines import command_line
from bandits.engine.user_io.errors import InputError
from bandits.engine.verdicts.means import MEAN_AT_LEAST
from bandits.environments.arms import bernoulli
from bandits.exact.count_policy import CountPolicy
from bandits.exact.minimax import Minimax, minimax
from bandits.exact.regret_polynomial import regret_of, states
from bandits.exact.worst_pair import WorstPair, worst_regret
from bandits.experiments.algorithm_specs import Given, read_spec
from bandits.experiments.compare import plan_comparison
from bandits.experiments.exact import Computation, computed
from bandits.experiments.exact.players import policy_of
from bandits.experiments.request import Task, choice_flags, with_declared_names
from bandits.experiments.verify import describe_task
from bandits.theorems.adversarial import th_lbminimax

_USUAL_HORIZON = 50
_ANY_PAIR = (0.75, 0.25)
# The minimax bracket's relative width, and the states that may be visited to reach it: at n itself,
# and at the shorter horizons, which are only drawn.
_EFFORT, _EFFORT_FOR_A_CURVE = (5e-5, 10**9), (3e-3, 3 * 10**8)
_FEWEST_STEPS, _USUAL_STEPS, _MOST_STEPS = 10, 40, 150


def plan(specs: Sequence[Given], choices: Choices) -> Computation:
    given = dict(with_declared_names(choices, ("arms", "family")).parameters)
    if str(given.pop("arms", 2)).strip() != "2" or given.pop("family", "bernoulli") != "bernoulli":
        raise InputError("--worst-case covers all pairs of Bernoulli arms. Leave out --set.")
    n, remarks = computed.horizon(choices.horizon, _USUAL_HORIZON)
    task = _comparison(specs, _ANY_PAIR, replace(choices, parameters=given, horizon=n))
    policies = []  # By algorithm and horizon, as a player may be tuned to n.
    for check in task.checks:
        last = check.setting.at("n", n)
        horizons = [int(t) for t in ANYTIME.values(last) if 2 <= t <= 0.8 * n]
        at = {t: policy_of(check.claim.player, last.at("n", t)) for t in [n, *set(horizons)]}
        policies.append(dict(sorted(at.items())))
    texts = [read_spec(spec).text for spec in specs]
    command = command_line(["bandits", "compare", *texts, "--worst-case", *choice_flags(choices)])
    return partial(_record, specs, replace(task, command=command, remarks=remarks), policies)


def _comparison(specs: Sequence[Given], means: object, choices: Choices) -> Task:
    """`compare` needs a round for each arm, though one round has a worst case too."""
    sized = replace(choices, horizon=max(2, choices.horizon or 0))
    return plan_comparison(specs, computed.typed_means(means), None, sized)


def _record(
    specs: Sequence[Given], task: Task, policies: list[dict[int, CountPolicy]], progress: Progress
) -> Record:
    horizons, curves = list(policies[0]), []
    for spec, check, by_horizon in zip(specs, task.checks, policies, strict=True):
        work = sum(map(states, horizons))
        with computed.polling(check.claim.name, work, progress) as poll:
            worst = {n: worst_regret(regret_of(p, n, poll), poll) for n, p in by_horizon.items()}
        curves.append([_algorithm_at(n, spec, check, w, task.choices) for n, w in worst.items()])
    best = []
    for found, rivals in zip(_minimax(horizons, progress), zip(*curves, strict=True), strict=True):
        # Any player's worst case is an upper bound too.
        high = min([found.high, *(r["high"] or np.inf for r in rivals if r["certified"])])
        best.append(_minimax_at(found._replace(high=high), task.checks[0]))
    theorem = describe_task(task, {})
    theorem["heading"] = "Worst cases on two Bernoulli arms"
    results = [_with_curves(points) for points in (*curves, best)]
    record = computed.record_of(task, "compare", "worst case", results)
    return {**record, "theorems": {"compare": theorem}}


def _minimax(horizons: Sequence[int], progress: Progress) -> list[Minimax]:
    found, plans = list[Minimax](), []
    for n in horizons:
        width, budget = _EFFORT if n == horizons[-1] else _EFFORT_FOR_A_CURVE
        plans.append((n, width, min(_MOST_STEPS, max(_FEWEST_STEPS, budget // states(n)))))
    work = sum(2 * states(n) * min(steps, _USUAL_STEPS) for n, _, steps in plans)
    with computed.polling("minimax", work, progress) as poll:
        for n, width, steps in plans:
            found.append(minimax(n, width, steps, poll, found))
    return found


def _algorithm_at(n: int, spec: Given, named: Check, worst: WorstPair, choices: Choices) -> Result:
    """Its bound, if it has one, is the one for its worst pair."""
    if named.claim.player.own:  # It has no bound and need not load again.
        check = replace(named, setting=named.setting.on(bernoulli(worst.means)))
    else:
        (check,) = _comparison([spec], worst.means, replace(choices, horizon=n)).checks
    check = replace(check, setting=check.setting.at("n", n))
    return computed.result_at(check, worst, computed.all_pairs(n))


def _minimax_at(found: Minimax, like: Check) -> Result:
    low, high, (pairs, chances) = found.low, found.high, found.prior
    player = replace(like.claim.player, name="minimax", tuning="the best of all players")
    source = th_lbminimax.THEOREM.heading.partition(":")[0]
    bound = cast(Bound, replace(th_lbminimax.BOUND, text=source))  # It reads only n and K.
    claim = replace(like.claim, name="minimax", player=player, test=MEAN_AT_LEAST, bound=bound)
    check = replace(like, claim=claim, setting=like.setting.at("n", found.n))
    # If the steps ran out, the lower end is much the nearer to the truth.
    worst = WorstPair(np.zeros(0), low, low if high > WIDE * low else (low + high) / 2, high, True)
    over = f"all players and {computed.all_pairs(found.n)}"
    prior = {"pairs": pairs, "chances": chances / chances.sum()}
    return {
        **computed.result_at(check, worst, over),
        "instance": as_json({"family": "bernoulli", "prior": prior}),
        "about": f"the least worst case, over {over}",
    }


def _with_curves(points: Sequence[Result]) -> Result:
    """The last result, with the others' figures as its curves."""
    names = ("x", "estimate", "stderr", "low", "high", "bound", "not_learning", "broken")
    curves: list[Mapping[str, Any]] = [point["curves"] for point in points]
    joined = {name: [curve[name][0] for curve in curves] for name in names}
    axis = {"axis": "n", "label": "horizon n", "along_one_run": False, "scale": "log-log"}
    return {**points[-1], "curves": as_json({**axis, **joined})}
