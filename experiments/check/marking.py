"""Which of a student's files and players answers for them, against one algorithm."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias

from bandits.engine.records.schema import CheckResult
from bandits.engine.user_io.formatting import listing, plain
from bandits.experiments.check.catalogue import claimed_by
from bandits.experiments.check.finding import may_hold_a_player
from bandits.experiments.check.isolated_worker import Job, Stopped
from bandits.experiments.check.one_player import Question, checked, failed, names_in, path_of
from bandits.experiments.check.students import CodeFile, Student
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm

NO_PLAYER = (
    "It holds no player: no class with select and update methods, no index function, and no loop "
    "that pulls arms. State how it is called with --call, --select and --update, as in "
    '--call "p = Agent(n_arms)" --select "p.choose(t)" --update "p.learn(arm, reward)".'
)
# What a player's name, or else its file's, says of it. The first are tried first.
_THIS, _A_RELATIVE, _NOTHING, _ANOTHER = range(4)


@dataclass(eq=False)
class PossibleAnswer:
    file: CodeFile
    name: str  # Empty if the file could not be read or loaded.
    row: CheckResult | None = None

    @property
    def label(self) -> str:
        named = self.file.code and self.file.code.name
        return f"{self.file.label}:{self.name}" if self.name and not named else self.file.label

    @property
    def verdict(self) -> str:
        return self.row["verdict"] if self.row else ""

    @property
    def is_named(self) -> bool:
        return bool(claimed_by(self.name) or claimed_by(self.file.module))


@dataclass
class Marks:
    """One student's, against one algorithm."""

    rows: list[CheckResult] = field(default_factory=list)
    chosen: list[PossibleAnswer] = field(default_factory=list)  # Those behind the rows.
    others: list[PossibleAnswer] = field(default_factory=list)


# It yields jobs to be run side by side, and is sent their outcomes.
Steps: TypeAlias = Generator[list[Job], list[Any], Marks]


@dataclass
class Marker:
    student: Student
    question: Question
    level: float  # The chance of a false alarm that this student is allowed.
    one_row: bool

    def steps(self) -> Steps:
        files = self.student.files
        found = [
            PossibleAnswer(f, "", self._failed(f.label, f.problem)) for f in files if not f.code
        ]
        readable = [file for file in files if self._is_worth_loading(file)]
        if not (readable or self.student.imported_by):  # Loading them tells what is in the way.
            readable = [file for file in files if file.code and not file.doubtful]
        # Usually there is one file with one player, and one process finds and checks it.
        task = partial(checked, level=self.level) if len(readable) == 1 else names_in
        outcomes = (
            (yield [self._job(task, PossibleAnswer(f, "")) for f in readable]) if readable else []
        )
        for file, outcome in zip(readable, outcomes, strict=True):
            if isinstance(outcome, list):
                found += [PossibleAnswer(file, name) for name in outcome]
            else:
                row = self._row(file.label, outcome)
                name = row["player"].removeprefix(plain(file.label)).removeprefix(":")
                found.append(
                    PossibleAnswer(file, name or (file.code.name if file.code else ""), row)
                )
        task = partial(checked, level=self.level / max(len(found), 1))
        tried: list[PossibleAnswer] = []
        for claim, members in groupby(sorted(found, key=self._claim), self._claim):
            tried += members
            if waiting := [each for each in tried if not each.row]:
                outcomes = yield [self._job(task, each) for each in waiting]
                for each, outcome in zip(waiting, outcomes, strict=True):
                    each.row = self._row(each.label, outcome)
            named = claim == _THIS and any(
                e.verdict == "differs" and claimed_by(e.name) for e in tried
            )
            if named or any(each.verdict == "matches" for each in tried):
                break
        return self._marks(found, tried)

    def _is_worth_loading(self, file: CodeFile) -> bool:
        """A simulator that came with the assignment is never run."""
        alone = len(self.student.files) == 1 and not (self.student.imported_by or file.doubtful)
        try:
            return bool(file.code and (alone or file.code.name or may_hold_a_player(file.code)))
        except Exception:  # One strange file must cost only its own row.
            return True

    def _job(self, task: Callable[..., object], each: PossibleAnswer) -> Job:
        code = each.file.code
        assert isinstance(code, OwnAlgorithm)
        code = replace(code, name=each.name or code.name)
        return Job(partial(task, code, each.label, self.question), path_of(code))

    def _row(self, label: str, outcome: CheckResult | Stopped) -> CheckResult:
        return self._failed(label, outcome.why) if isinstance(outcome, Stopped) else outcome

    def _failed(self, label: str, why: str) -> CheckResult:
        return failed(label, self.question.against, why)

    def _claim(self, each: PossibleAnswer) -> int:
        asked, claim = (
            self.question.reference,
            claimed_by(each.name) or claimed_by(each.file.module),
        )
        if self.one_row and each.name and each.name == self.question.solutions_name and not claim:
            return _A_RELATIVE
        if not (self.one_row and asked and claim):
            return _NOTHING
        if claim.name in (asked.name, asked.stands_for):
            return _THIS
        return _A_RELATIVE if asked.family and claim.family == asked.family else _ANOTHER

    def _is_imported(self, each: PossibleAnswer) -> bool:
        others = (file for file in self.student.files if file is not each.file)
        return any(each.file.module in file.imports for file in others)

    def _is_aside(self, each: PossibleAnswer) -> bool:
        """Its failure says little of the student's answer."""
        unlikely = not each.file.code or each.file.doubtful or self._is_imported(each)
        return each.verdict == "error" and unlikely and self._claim(each) >= _NOTHING

    def _rank(self, each: PossibleAnswer) -> tuple[object, ...]:
        """Where names say nothing, a file that fails may be the answer, and a baseline is not."""
        claim = self._claim(each)
        is_the_answer = (
            each.verdict == "differs"
            if claim == _THIS
            else claim != _ANOTHER and _is_a_near_miss(each)
        )
        return (
            each.verdict != "matches",
            self._is_aside(each),
            not (is_the_answer or claim == _THIS),
            claim,
            not is_the_answer,
            self._is_imported(each),
            each.verdict != "error" or _cause(each) == "none of ours",
            _cause(each) == "another algorithm",
        )

    def _marks(self, found: Sequence[PossibleAnswer], tried: Sequence[PossibleAnswer]) -> Marks:
        # An archive or a test that fails is not why the student's own code holds no player.
        own = [file for file in self.student.files if file.code and not file.doubtful]
        if not tried or (own and not any(each.name or each.file in own for each in tried)):
            return Marks([self._failed(self.student.label, self._why_empty())])
        chosen = [best := min(tried, key=self._rank)]
        if not self.one_row:
            chosen = [each for each in tried if self._stands_alone(each)] or chosen
        others = [each for each in found if each not in chosen]
        rows = [each.row for each in chosen if each.row]
        if self.one_row and best.verdict == "matches":
            if rival := next((each for each in others if self._rivals(each, best)), None):
                rows = [self._undecided(best, rival)]
                chosen.append(rival)
            elif told := [self._told(e) for e in others if self._is_worth_a_note(e)]:
                rows[0]["notes"].append(f"It also holds {listing(told, 5)}, which did not match.")
        return Marks(rows, chosen, others)

    def _is_worth_a_note(self, other: PossibleAnswer) -> bool:
        unmatched = other.verdict in ("differs", "error")
        return unmatched and not self._is_aside(other) and self._claim(other) != _ANOTHER

    def _stands_alone(self, each: PossibleAnswer) -> bool:
        if self.student.named or each.verdict == "matches" or claimed_by(each.name):
            return True
        return bool(each.name) and not (self._is_imported(each) or each.file.doubtful)

    def _rivals(self, other: PossibleAnswer, best: PossibleAnswer) -> bool:
        """Whether it is as likely to be the answer, as an earlier or later draft is."""
        if other.verdict != "differs" or self._claim(other) > self._claim(best):
            return False
        if _cause(other) == "another algorithm" and self._claim(other) >= _NOTHING:
            return False
        if other.file is best.file:  # Trying another constant is often part of the exercise.
            return _is_a_near_miss(other) and _cause(other) != "constant"
        if self._is_imported(other) and not claimed_by(other.name):
            return False
        return self._claim(other) < _NOTHING or other.name == best.name or _is_a_near_miss(other)

    def _undecided(self, best: PossibleAnswer, rival: PossibleAnswer) -> CheckResult:
        row = self._failed(
            self.student.label,
            f"It holds two answers: {self._told(best)} matches, and {self._told(rival)} differs. "
            "Remove one. If they are two students', check their folder by itself.",
        )
        row["cause"] = "two answers"
        return row

    def _told(self, each: PossibleAnswer) -> str:
        """Its label, from the student's own folder or file on."""
        return plain(each.label.removeprefix(str(Path(self.student.label).parent)).lstrip("/\\"))

    def _why_empty(self) -> str:
        for file in self.student.files:
            if file.code and (call := file.code.options.get("call")):
                return f"It holds no player: it defines nothing that {plain(call)} can start."
        if self.student.files:
            return NO_PLAYER
        if not self.student.skipped:
            return "It holds no player: it is empty."
        names = (Path(label).name for label in self.student.skipped)
        return f"It holds no player, and no Python code: only {listing(names, 5)}."


def _cause(each: PossibleAnswer) -> str | None:
    return each.row.get("cause") if each.row else None


def _is_a_near_miss(each: PossibleAnswer) -> bool:
    """It is the algorithm asked for, with a mistake that has a name."""
    return each.verdict == "differs" and _cause(each) not in (None, "another algorithm")
