"""From the players that were named to a `check` record."""

import contextlib
import os
import platform
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import bandits
from bandits.engine.records.record import FORMAT
from bandits.engine.records.schema import CheckRecord, CheckResult, SkippedFile
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io import limits
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, plain
from bandits.engine.user_io.typed_values import read_count
from bandits.experiments.check.catalogue import all_references
from bandits.experiments.check.isolated_worker import Job
from bandits.experiments.check.isolation import ResourceLimits, run_isolated
from bandits.experiments.check.marking import Marker, Marks, Steps
from bandits.experiments.check.questions import questions, read_against
from bandits.experiments.check.students import CodeFile, Student, skipped
from bandits.experiments.check.submissions import Submissions
from bandits.experiments.user_code.loading import UserFile
from bandits.experiments.user_code.loops.sites import read_pattern
from bandits.experiments.user_code.loops.stated import read_flags
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm

FALSE_ALARMS = 1e-3  # For the whole command.


@dataclass(frozen=True)
class CheckPlan:
    submissions: Submissions
    against: Mapping[str, OwnAlgorithm | None]
    seed: int
    limits: ResourceLimits


@contextlib.contextmanager
def plan_check(
    players: Sequence[Any],
    against: Sequence[Any],
    methods: Mapping[str, str | None],
    seed: str | int,
    timeout: str | float,
    memory: str | int,
) -> Iterator[CheckPlan]:
    """All bad input is refused here, and none of the users' code is run."""
    if not players:
        raise InputError("Name a player: a class, file.py, package.module:Class or a folder.")
    asked = read_against(against)
    allowed = ResourceLimits(
        read_count(timeout, "--timeout", 1, 10**6) or 1,
        read_count(memory, "--memory", 1, 10**7) or 1,
    )
    seed = read_count(seed, "--seed", 0, limits.MAX_SEED) or 0
    options = read_flags({method: name for method, name in methods.items() if name})
    if "reward" in options:
        read_pattern(options["reward"])
    solutions = [
        code.origin for code in asked.values() if code and isinstance(code.origin, UserFile)
    ]
    with contextlib.closing(Submissions(options, solutions)) as submissions:
        submissions.gather(players)
        yield CheckPlan(submissions, asked, seed, allowed)


def run_check(plan: CheckPlan, jobs: int, progress: Progress) -> CheckRecord:
    all_references()  # Once here, and not in every process.
    students = plan.submissions.students
    asked = questions(plan.against, plan.submissions.options, plan.seed, jobs, plan.limits)
    level = FALSE_ALARMS / max(len(students), 1) / len(asked)
    markers = [
        Marker(student, question, level, len(plan.against) > (1 if student.named else 0))
        for student in students
        for question in asked
    ]
    progress.begin("checking")
    try:
        marked = _driven([each.steps() for each in markers], jobs, plan.limits, progress)
    finally:
        progress.end()
    marks: dict[Student, list[Marks]] = {student: [] for student in students}
    for marker, each in zip(markers, marked, strict=True):
        marks[marker.student].append(each)
    rows, passed_over = _rows(marks)
    passed_over = sorted(plan.submissions.skipped + passed_over, key=lambda each: each["path"])
    if not rows:
        why = next((each["reason"] for each in passed_over if each["student"]), "")
        paths = listing(each["path"] for each in passed_over)
        raise InputError(f"There is no player in {paths}. {why}".strip())
    record: CheckRecord = {
        "format": FORMAT,
        "kind": "check",
        "versions": {
            "bandits": bandits.__version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
        },
        "seed": plan.seed,
        "false_alarm_rate": FALSE_ALARMS,
        "against": [plain(each.against) for each in asked if each.against],
        "results": rows,
        "skipped": passed_over,
    }
    _name_the_originals(record, plan.submissions.copies)
    return record


def _driven(
    markers: Sequence[Steps], jobs: int, allowed: ResourceLimits, progress: Progress
) -> list[Marks]:
    waiting: deque[tuple[tuple[int, int], Job]] = deque()
    outcomes: dict[int, dict[int, object]] = {}
    expected: dict[int, int] = {}
    marks: dict[int, Marks] = {}

    def advance(number: int, answer: Any) -> None:
        try:
            asked = markers[number].send(answer)
        except StopIteration as end:
            marks[number] = end.value
        else:
            outcomes[number], expected[number] = {}, len(asked)
            waiting.extend(((number, order), job) for order, job in enumerate(asked))

    for number in range(len(markers)):
        advance(number, None)
    with contextlib.closing(run_isolated(waiting, jobs, allowed)) as finished:
        for done, ((number, order), outcome) in enumerate(finished, 1):
            outcomes[number][order] = outcome
            if len(outcomes[number]) == expected[number]:
                advance(number, [each for _, each in sorted(outcomes[number].items())])
            progress.update(done / (done + len(waiting) + 1), None)
    return [marks[number] for number in range(len(markers))]


def _rows(marks: Mapping[Student, list[Marks]]) -> tuple[list[CheckResult], list[SkippedFile]]:
    """Each file of each student is behind a row, or among those skipped."""
    rows: list[CheckResult] = []
    passed_over: list[SkippedFile] = []
    for student, own in marks.items():
        reasons = dict(student.skipped)
        if why := _why_no_student(student, marks):
            reasons |= dict.fromkeys([file.label for file in student.files] or [student.label], why)
            may_be_an_answer = not student.imported_by and _errors(own)
            name = student.name if may_be_an_answer else None
            passed_over += [skipped(*each, name) for each in reasons.items()]
            continue
        rows += [{**row, "student": plain(student.name)} for each in own for row in each.rows]
        shown = [each.file for marked in own for each in marked.chosen]
        for file in student.files:
            if file not in shown and (shown or file.label != student.label):
                reasons[file.label] = _why_unmarked(file, student, own)
        passed_over += [skipped(*each, student.name) for each in reasons.items()]
    return rows, passed_over


def _why_no_student(student: Student, marks: Mapping[Student, list[Marks]]) -> str:
    """A file beside the students' may be a helper, the course's tests, or a script for a player."""
    chosen = [each for marked in marks[student] for each in marked.chosen]
    if student.named and _has_a_verdict(marks[student]):
        return ""
    if importers := student.imported_by:
        if any(each.verdict == "matches" or (each.name and each.is_named) for each in chosen):
            return ""
        if _has_a_verdict(marks[student]) and not any(_has_a_verdict(marks[s]) for s in importers):
            return ""
        return f"It is imported by {listing((Path(each.label).name for each in importers), 3)}."
    if student.files and all(file.doubtful for file in student.files):
        if not _has_a_verdict(marks[student]) and not any(each.name for each in chosen):
            return f"It looks like tests, packaging or prose. {_errors(marks[student])}".strip()
    elif not chosen:
        for other, theirs in marks.items():
            if other.imported_by == [student] and _has_a_verdict(theirs):
                return (
                    f"It holds no player of its own, and imports {plain(Path(other.label).name)}."
                )
    return ""


def _has_a_verdict(marks: Sequence[Marks]) -> bool:
    return any(row["verdict"] != "error" for each in marks for row in each.rows)


def _errors(marks: Sequence[Marks]) -> str:
    return next((each.row["summary"] for each in marks[0].chosen if each.row), "")


def _why_unmarked(file: CodeFile, student: Student, marks: Sequence[Marks]) -> str:
    if file.problem:
        return file.problem
    if any(file.module in each.imports for each in student.files if each is not file):
        return "It is imported by another of the student's files."
    held = [each for marked in marks for each in marked.others if each.file is file]
    if not held:
        return "It holds no player."
    why = "Another of the student's files was marked."
    row = min((each.row for each in held if each.row), key=_is_no_match, default=None)
    return f"{why} Of this one: {row['summary']}" if row else why


def _is_no_match(row: CheckResult) -> bool:
    return row["verdict"] != "matches"


def _name_the_originals(record: CheckRecord, copies: Mapping[str, str]) -> None:
    """Nobody knows the temporary files, so the texts name what was handed in."""

    def mended(text: str) -> str:
        for copy, label in copies.items() if root in text else ():
            text = text.replace(plain(copy), plain(label))
        return text

    if copies:
        root = plain(os.path.commonpath(list(copies)))
        for row in record["results"]:
            row["summary"], row["evidence"] = mended(row["summary"]), mended(row["evidence"])
            row["notes"] = list(map(mended, row["notes"]))
        for each in record["skipped"]:
            each["reason"] = mended(each["reason"])
