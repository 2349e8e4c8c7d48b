"""What a player that has passed the usual games must still pass, to match."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from bandits.engine.check_entry import Shape
from bandits.engine.user_io.errors import InputError
from bandits.experiments.check import coverage
from bandits.experiments.check.causes import SharedState
from bandits.experiments.check.diagnosis import (
    Diagnosis,
    described,
    identity,
    name_the_mistake,
    unmet_assumptions,
)
from bandits.experiments.check.examining import pinned, satisfying, test_for
from bandits.experiments.check.fitting import Discrepancy
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.late_faults import LONG_RUN, is_overflow, late_fault
from bandits.experiments.check.mistakes.families import mistakes_in
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE
from bandits.experiments.check.mistakes.naming import misuse_of_a_constant
from bandits.experiments.check.mistakes.of_laws import TIMES_TEMPERATURE
from bandits.experiments.check.mistakes.of_weights import LAGS
from bandits.experiments.check.mistakes.searching import committing
from bandits.experiments.check.references import Reference
from bandits.experiments.check.twins import lags


class Acceptance(ABC):
    def __init__(self, harness: PlayerHarness, asked: Reference, shared: SharedState) -> None:
        self.harness, self.asked, self.shared = harness, asked, shared
        self.diagnosis = Diagnosis("differs", asked.spec, "")

    @abstractmethod
    def _rejected(self) -> Diagnosis:
        """What explains a player that fails after all."""

    def accepted(self, found: Reference) -> Diagnosis:
        """It has passed the usual games. It may yet fail the theorem's terms, or further games."""
        harness, diagnosis = self.harness, self._identified_as(found, cause=None)
        unmet = unmet_assumptions(harness, found)
        if found.estimated and self._misuses_its_constant(bool(unmet)):
            return diagnosis
        if unmet:
            diagnosis.cause = "constant"
            diagnosis.summary += f", and {found.source} needs {' and '.join(unmet)}."
            diagnosis.evidence = self._against_the_usual_constants()
            return diagnosis
        for shape in coverage.longer_games(found):
            if not coverage.never_reached(harness, found):
                break
            if not (longer := satisfying(harness, self._also_playing([shape]))):
                self.diagnosis = Diagnosis("differs", self.asked.spec, "")
                return self._rejected()
            found = longer
        if what := coverage.never_reached(harness, found):
            diagnosis.verdict, diagnosis.cause, diagnosis.identified = "error", "untested", None
            diagnosis.summary = (
                f"No difference was found, but that shows nothing: in these games, "
                f"{described(harness, found)} {what}."
            )
            return diagnosis
        if lag := lags(harness, found):
            return self._lagging(found)
        if not (self._fails_with_many_arms(found) or self._fails_late(found)):
            diagnosis.verdict = "matches"
            diagnosis.summary += "."
            exact, long_run = test_for(harness, found).exact, harness.memory.get(LONG_RUN, 0)
            diagnosis.notes.append(
                coverage.not_tested(harness, found, exact, long_run, lag is False)
            )
        return diagnosis

    def _lagging(self, found: Reference) -> Diagnosis:
        diagnosis, test = self.diagnosis, LawTest(self.harness)
        diagnosis.evidence = Discrepancy(
            "Given the same random numbers, its second pull never depended on its first reward. "
            "That was tried so often that a right player's would have."
        )
        wrong = (committing(found, each) for each in LAGS)
        if not self._names([each for each in wrong if test.rejection(each) is None][:1]):
            diagnosis.summary, diagnosis.identified = f"This is not {self.asked.title}.", None
        return diagnosis

    def _against_the_usual_constants(self) -> Discrepancy | None:
        usual = pinned(self.harness, self.asked)
        if (test := test_for(self.harness, usual)).rejection(usual) is None:
            return None
        return test.evidence([f for f in usual.in_each_form() if test.rejection(f) is not None])

    def _also_playing(self, shapes: Sequence[Shape]) -> Reference:
        """More games go on with the same bets, so they add no chance of a false alarm."""
        self.asked = replace(self.asked, stages=[*self.asked.stages, shapes])
        return self.asked

    def _misuses_its_constant(self, unmet: bool) -> bool:
        """It plays by one value, but holds another that a common mistake would turn into that."""
        usual = pinned(self.harness, self.asked)
        if not (unmet or TIMES_TEMPERATURE in mistakes_in(usual)):
            return False
        found = misuse_of_a_constant(self.harness, usual)
        found = [
            each for each in found if unmet or (each.values and each.mistake is TIMES_TEMPERATURE)
        ]
        if found:
            right = replace(found[0], mistake=NO_MISTAKE, stages=usual.stages)
            self.diagnosis.evidence = LawTest(self.harness).evidence([right])
        return self._names(found)

    def _fails_with_many_arms(self, found: Reference) -> bool:
        harness, shapes = self.harness, coverage.with_many_arms(found)
        if not shapes or harness.builder.limits.arms:
            return False
        alone, test = replace(found, stages=[shapes]), test_for(harness, found)
        try:
            # That is a quick look. The fit may only have been rough, so the whole test decides.
            if test.rejection(alone) is None or satisfying(harness, self._also_playing(shapes)):
                return False
            evidence = test.evidence([alone])
        except InputError as error:
            evidence = Discrepancy(str(error))
        self.diagnosis.cause, self.diagnosis.evidence = "many arms", evidence
        self.diagnosis.summary = (
            f"It goes wrong on {coverage.MANY_ARMS} arms. "
            f"On a few, it is {described(harness, found)}."
        )
        return True

    def _fails_late(self, found: Reference) -> bool:
        if fault := late_fault(self.harness, found):
            self._is_right_until(found, fault, "in a long run")
        return bool(fault)

    def _is_right_until(self, found: Reference, fault: Discrepancy, when: str) -> None:
        self._identified_as(found, "late fault").evidence = fault
        what = "overflows" if is_overflow(fault) else "breaks"
        self.diagnosis.summary = (
            f"It is right, but {what} {when}. Until then it is {described(self.harness, found)}."
        )

    def _identified_as(self, found: Reference, cause: str | None) -> Diagnosis:
        """The diagnosis, with a summary that the caller is to finish."""
        diagnosis = self.diagnosis
        diagnosis.fitted, diagnosis.identified = identity(self.harness, found)
        diagnosis.algorithm, diagnosis.cause = found.name, cause
        diagnosis.estimated = found.estimated
        diagnosis.summary = f"This is {described(self.harness, found)}"
        return diagnosis

    def _names(self, explanations: Sequence[Reference]) -> bool:
        if explanations:
            name_the_mistake(self.harness, self.diagnosis, explanations)
        return bool(explanations)
