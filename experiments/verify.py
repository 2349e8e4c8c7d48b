"""Runs planned tasks, and turns each into a record and its figures."""

import platform
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

import bandits
from bandits.engine.playing.experiment import Experiment, Outcome
from bandits.engine.records.code_version import code_version, library_versions
from bandits.engine.records.describing import describe_check, describe_drawing, describe_theorem
from bandits.engine.records.record import FORMAT, Record, Result
from bandits.engine.records.samples import running_estimates, samples_behind
from bandits.engine.records.schema import DrawingEntry, RecordKind, TheoremEntry
from bandits.engine.scheduling import cluster
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.processes import Processes
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.scheduler import Runner, run_experiments
from bandits.engine.scheduling.stages import settle
from bandits.engine.scheduling.theorem_pool import in_processes
from bandits.engine.scheduling.threads import Threads, available_cores
from bandits.engine.scheduling.used_parameters import unused_by_scenario
from bandits.engine.user_io.limits import MAX_JOBS
from bandits.engine.user_io.typed_values import read_count
from bandits.engine.verdicts.evidence import FALSE_ALARM_RATE
from bandits.experiments.request import Task

_TASKS_WORTH_PROCESSES = 4
_MOST_PROCESSES = 8  # Each holds its own compiler in memory.

Drawn = tuple[Record, dict[str, bytes]]  # A theorem's record, and its figure in any formats drawn.


@dataclass(frozen=True)
class Workers:
    jobs: int
    scheduler: str | None = None


def read_workers(jobs: str | int | None, scheduler: str | None) -> Workers:
    return Workers(read_count(jobs, "--jobs", 1, MAX_JOBS) or available_cores(), scheduler)


def runner_for(workers: Workers, compiled: bool) -> AbstractContextManager[Runner]:
    if workers.scheduler is None:
        return nullcontext((Threads if compiled else Processes)(workers.jobs))
    return cluster.connect(workers.scheduler)


@contextmanager
def working_on(label: str, progress: Progress) -> Iterator[None]:
    progress.begin(label)
    try:
        yield
    finally:
        progress.end()


def run_tasks(
    tasks: Sequence[Task], workers: Workers, progress: Progress, formats: Sequence[str] = ()
) -> Iterator[Drawn]:
    """Each task's record, as soon as it is done. Until the last is taken, the work can resume."""
    alpha = FALSE_ALARM_RATE / sum(len(task.checks) for task in tasks)
    labels = [
        f"{task.theorem.id} ({position} of {len(tasks)})" if len(tasks) > 1 else task.theorem.id
        for position, task in enumerate(tasks, 1)
    ]
    processes = min(workers.jobs, available_cores(), len(tasks), _MOST_PROCESSES)
    compiled = all(check.claim.player.compiled for task in tasks for check in task.checks)
    many = processes > 1 and len(tasks) >= _TASKS_WORTH_PROCESSES
    # A user's compiled classes can be compiled only where their file was loaded.
    built_in = not any(task.theorem.file or task.algorithm for task in tasks)
    if many and compiled and built_in and workers.scheduler is None:
        # More threads than cores only contend, but the last tasks may find a core idle.
        last, share = len(tasks) - _TASKS_WORTH_PROCESSES * processes, workers.jobs // processes
        work = [(task, max(share, 1 if at < last else 2)) for at, task in enumerate(tasks)]
        do, chapters = partial(_run_and_draw, alpha, formats), [t.theorem.chapter for t in tasks]
        yield from in_processes(do, work, labels, chapters, processes, progress)
    else:
        with runner_for(workers, compiled) as runner:
            for task, label in zip(tasks, labels, strict=True):
                with working_on(label, progress):
                    record = run_task(task, runner, alpha, progress)
                yield record, {}
    for task in tasks:
        Journal(task.identity).discard()


def _run_and_draw(
    alpha: float, formats: Sequence[str], work: tuple[Task, int], progress: Progress
) -> Drawn:
    task, threads = work
    record = run_task(task, Threads(threads), alpha, progress)
    if not formats:
        return record, {}
    from bandits.figures.files import render

    return record, render(record, formats)


def run_task(task: Task, runner: Runner, alpha: float, progress: Progress) -> Record:
    journal = Journal(task.identity)

    def play(experiments: Sequence[Experiment], stage: int) -> dict[Experiment, Outcome]:
        return run_experiments(experiments, runner, journal, progress, stage)

    settled, unused = list(settle(task.checks, play, alpha)), unused_by_scenario(task.checks)
    theorem = describe_task(task, describe_drawing(task.theorem))
    results = [describe_check(*each, unused[each[0].scenario.name]) for each in settled]
    for result, each in zip(results, settled, strict=True):
        progress.sampled(result, partial(samples_behind, each.check, each.outcomes))
        if task.theorem.is_experiment:
            result["experiment"] = True
            if len(each.check.points) == 1:
                result["running"] = running_estimates(*each)
    record = record_of(task, "verify", theorem, results)
    return {**record, "ablated": task.choices.ablate, "false_alarm_rate_per_result": alpha}


def record_of(task: Task, kind: RecordKind, theorem: TheoremEntry, results: list[Result]) -> Record:
    return {
        "format": FORMAT,
        "kind": kind,
        "versions": versions(),
        "control": task.choices.control,
        "as_printed": task.choices.as_printed,
        "theorems": {task.theorem.id: theorem},
        "results": results,
    }


def versions() -> dict[str, str]:
    ours = {"bandits": bandits.__version__, "code": code_version()}
    return {**ours, "python": platform.python_version(), **library_versions()}


def describe_task(task: Task, drawing: DrawingEntry) -> TheoremEntry:
    entry: TheoremEntry = {**describe_theorem(task.theorem), **drawing, "command": task.command}
    return {**entry, "algorithm": task.algorithm, "remarks": list(task.remarks)}
