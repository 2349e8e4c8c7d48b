"""What the exact commands share: their sizes, their progress, their results and their records."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic
from typing import Literal

import numpy as np

from bandits.engine.playing.experiment import Outcome
from bandits.engine.records.describing import describe_check, describe_drawing
from bandits.engine.records.record import Record, Result
from bandits.engine.scheduling.plan import Check
from bandits.engine.scheduling.progress import POLL_SECONDS, Progress
from bandits.engine.scheduling.used_parameters import unused_by_scenario
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.engine.verdicts.brackets import Bracketed
from bandits.engine.verdicts.judging import judge
from bandits.exact.machine_code import reporting_to
from bandits.exact.regret_polynomial import MOST_ROUNDS, Poll
from bandits.exact.worst_pair import WorstPair
from bandits.experiments import verify
from bandits.experiments.own_data import Data
from bandits.experiments.request import Task
from bandits.experiments.verify import describe_task, working_on


def horizon(given: int | None, usual: int) -> tuple[int, list[str]]:
    """With a remark, if the user left it to us."""
    if given and given > MOST_ROUNDS:
        raise InputError(
            f"All pairs of means take too long at n = {count(given)}, as the work grows like n⁴. "
            f"Use -n {MOST_ROUNDS} or less."
        )
    remark = f"With no -n, this is computed at n = {usual}. It can go up to {MOST_ROUNDS}."
    return (given, []) if given else (usual, [remark])


def typed_means(means: object) -> Data:
    return Data(means=",".join(repr(mean).removesuffix(".0") for mean in np.array(means).tolist()))


def all_pairs(n: int, proviso: str = "") -> str:
    return f"all pairs of Bernoulli arms{proviso}, at n = {count(n)}"


@contextmanager
def polling(label: str, states: float, progress: Progress) -> Iterator[Poll]:
    """Shows the progress of work that visits about so many states."""
    done, shown = 0.0, monotonic()
    started = shown

    def poll(visited: float) -> None:
        nonlocal done, shown
        done += visited
        if (now := monotonic()) > shown + POLL_SECONDS:
            share, shown = min(1, done / states), now
            progress.update(share, (now - started) * (1 / share - 1) if 0.05 < share < 1 else None)

    with working_on(label, progress), reporting_to(progress):
        yield poll


def bracketed(check: Check, value: float, ends: tuple[float, float], proved: bool) -> Result:
    """For a check at one point, whose quantity was computed to lie between these ends."""
    (experiment,), test, (low, high) = check.experiments, check.claim.test, np.array(ends)[:, None]
    outcomes = {experiment: Outcome(np.full((1, 1, 1), value), {}, "exact")}
    claim = replace(check.claim, test=Bracketed(test.kind, test.at_most, low, high, proved))
    judgement = judge(replace(check, claim=claim), outcomes, 0)
    unused = unused_by_scenario([check])[check.scenario.name]
    return describe_check(check, judgement, outcomes, unused)


def result_at(check: Check, worst: WorstPair, over: str) -> Result:
    """The check is on the worst pair. Only its last point is kept."""
    check = replace(check, points=[check.setting], experiments=check.experiments[:1])
    return {
        **bracketed(check, worst.regret, (worst.low, worst.high), worst.proved),
        "scenario": "worst-pair",
        "about": f"the worst of {over}",
        "certified": worst.proved,
        "over": over,
        "values": dict(zip(("mean1", "mean2"), worst.means.tolist(), strict=False)),
    }


def record_of(
    task: Task,
    kind: Literal["verify", "compare", "hunt"],
    computed: Literal["law", "worst pair", "worst case", "worst adversary"],
    results: list[Result],
) -> Record:
    theorem = describe_task(task, describe_drawing(task.theorem))
    return {**verify.record_of(task, kind, theorem, results), "computed": computed}
