"""The check of one player, in its own process, and the row that comes of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bandits.engine.playing.global_generators import seed_globals, taking_turn
from bandits.engine.records.schema import CheckResult
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.check.against_solution import Solution
from bandits.experiments.check.catalogue import all_references, claimed_by, read_reference
from bandits.experiments.check.diagnosis import Diagnosis
from bandits.experiments.check.finding import as_meant, players_in
from bandits.experiments.check.fitting import Discrepancy
from bandits.experiments.check.identifying import Identifier
from bandits.experiments.check.references import Reference
from bandits.experiments.check.rereading import reread
from bandits.experiments.check.trying import ValueSearch
from bandits.experiments.user_code.loading import UserFile
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm


@dataclass(frozen=True)
class Question:
    against: str | None
    seed: int
    solution: Solution | None = None
    solutions_name: str = ""

    @property
    def reference(self) -> Reference | None:
        """The algorithm of ours that is asked for, or that the solution seems to be."""
        if self.solution:
            return self.solution.reference or claimed_by(self.solutions_name)
        return None if self.against is None else read_reference(self.against)


def path_of(code: OwnAlgorithm) -> str:
    """Its file, if that is known without running it."""
    return code.origin.path if isinstance(code.origin, UserFile) else ""


def begin(seed: int, tick: Callable[[], float]) -> None:
    all_references()
    tick()
    seed_globals(seed % 2**32)
    np.seterr(all="ignore")


@taking_turn()
def names_in(
    code: OwnAlgorithm, label: str, question: Question, tick: Callable[[], float]
) -> CheckResult | list[str]:
    """The names of a file's players, or a row that says why it cannot be loaded."""
    begin(question.seed, tick)
    try:
        return players_in(code, question.reference)
    except InputError as error:
        return failed(label, question.against, str(error))


@taking_turn()
def checked(
    code: OwnAlgorithm, label: str, question: Question, tick: Callable[[], float], level: float
) -> CheckResult | list[str]:
    """In the submission's own process: its row, or its players' names if it has not just one."""
    against, seed, asked, identifier = question.against, question.seed, question.reference, None
    begin(seed, tick)
    try:
        if not code.name:
            if len(names := players_in(code, asked)) != 1:
                return names
            code, label = replace(code, name=names[0]), f"{label}:{names[0]}"
        else:
            code = as_meant(code, asked)
        identifier = Identifier(code, seed, level, tick)
        tick()
        search = ValueSearch(identifier, question.solution or asked)
        identifier, diagnosis = reread(search)
        diagnosis.notes += [search.note] if search.note else []
    except InputError as error:
        diagnosis = Diagnosis("error", None, str(error))
    row = _row(label, against, diagnosis)
    if identifier and identifier.harnesses:
        row["read_as"] = identifier.harnesses[0].builder.in_words
        row["rounds"] = sum(harness.rounds for harness in identifier.harnesses)
        row["notes"] += identifier.remarks()
    return row


def failed(label: str, against: str | None, why: str) -> CheckResult:
    return _row(label, against, Diagnosis("error", None, why))


def _row(label: str, against: str | None, diagnosis: Diagnosis) -> CheckResult:
    evidence = diagnosis.evidence or Discrepancy("")
    return {
        "player": plain(label),
        "against": against or diagnosis.against,
        "verdict": diagnosis.verdict,
        "first_round": evidence.first_round,
        "fitted": diagnosis.fitted,
        "identified": diagnosis.identified,
        "cause": diagnosis.cause or diagnosis.symptom,
        "summary": diagnosis.summary,
        "evidence": evidence.text,
        "history": list(evidence.history),
        "arms": list(evidence.arms),
        "notes": diagnosis.notes,
        "read_as": None,
        "rounds": 0,
        "path": "plain",  # Users' classes and ours always run as they are written.
    }
