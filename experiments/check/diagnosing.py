"""Gives a player its verdict against one algorithm, and says what explains a difference."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import log

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing
from bandits.experiments.check.accepting import Acceptance
from bandits.experiments.check.catalogue import all_references
from bandits.experiments.check.causes import seeds_ignored
from bandits.experiments.check.diagnosis import Diagnosis, described, titled, unmet_assumptions
from bandits.experiments.check.examining import (
    matched,
    pinned,
    satisfying,
    test_for,
    with_another_constant,
)
from bandits.experiments.check.fitting import Discrepancy, explaining, guessed
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import ARMS, BALL
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.late_faults import (
    KEEP_LOGARITHMS,
    early_overflow,
    is_overflow,
    with_short_games,
)
from bandits.experiments.check.mistakes.families import mistakes_in
from bandits.experiments.check.mistakes.naming import FITTING_GAIN, degenerating_into, explanations
from bandits.experiments.check.mistakes.symptoms import symptoms
from bandits.experiments.check.references import Reference
from bandits.experiments.check.replay import ADDED, starts_freely


class Diagnoser(Acceptance):
    """Fills in one diagnosis. Each `_blames` method tries a cause, and says whether it is that."""

    def diagnose(self) -> Diagnosis:
        try:
            found = satisfying(self.harness, self.asked)
            return self.accepted(found) if found else self._rejected()
        except InputError as error:
            self.diagnosis = Diagnosis("differs", self.asked.spec, "", Discrepancy(str(error)))
            overflow = partial(self._blames_overflow, Discrepancy(str(error)))
            for blames in (self._blames_shared_state, overflow, self._blames_fractions):
                with contextlib.suppress(InputError):  # If it fails again, the first error stands.
                    if blames():
                        return self.diagnosis
            raise

    def _rejected(self) -> Diagnosis:
        asked, reference = self.asked, pinned(self.harness, self.asked)
        test, free = test_for(self.harness, reference), reference.to_fit
        self.diagnosis.summary = f"This is not {asked.title}."
        if free and test.exact and asked.game_family is ARMS:
            symbols = " or ".join(asked.symbol(each.name) for each in free)
            self.diagnosis.summary = f"This is not {asked.title}, for any {symbols}."
        self.diagnosis.evidence = test.evidence(list(guessed(self.harness, reference, free)))
        # Randomised algorithms need games of their own, which a named index spares.
        early = "index" if asked.kind == "index" else ""
        for blames in (
            self._blames_shared_state,
            self._blames_a_seed,
            self._blames_fractions,
            self._blames_alpha,
            self._blames_overflow,
            partial(self._is_another, search=False, among=early),
            self._blames_a_constant_or_mistake,
            partial(self._is_another, search=False),
            partial(self._is_another, search=True),
            self._finds_a_symptom,
        ):
            with contextlib.suppress(InputError):  # The verdict stands, whatever these games do.
                if self.harness.tick() < 0.6 and blames():
                    break
        alpha, due = self.diagnosis.fitted.get("alpha", 0), asked.values.get("alpha", 0)
        for base in (10, 2) if self.diagnosis.cause == "constant" and asked.kind == "index" else ():
            if abs(alpha * log(base) - due) < due / 100:
                self.diagnosis.summary += f" That is what log{base} in place of ln gives."
        return self.diagnosis

    def _finds_a_symptom(self) -> bool:
        if self.asked.game_family is not ARMS or self.asked.kind == "quotas":
            return False
        if found := next(symptoms(self.harness, pinned(self.harness, self.asked)), None):
            self.diagnosis.symptom = found.cause
            self.diagnosis.summary += f" {found.words}"
        return bool(found)

    def _blames_overflow(self, error: Discrepancy | None = None) -> bool:
        """Its numbers break within an ordinary game, so it is judged on games that end sooner."""
        harness, asked = self.harness, self.asked
        if asked.game_family is not ARMS or asked.kind != "law" or not asked.late:
            return False
        fault = error or (early_overflow(harness, asked) if asked.rate("eta") else None)
        if not (fault and is_overflow(fault)):
            return False
        short = with_short_games(harness, asked, 30)
        if not (found := satisfying(harness, short)):
            if error:
                self.diagnosis = Diagnoser(harness, short, self.shared)._rejected()
                self.diagnosis.notes.append(f"It also overflows. {error.text}")
            return bool(error)
        if asked.rate("gamma"):  # Mixing bounds each estimate, so right weights last longer.
            found = satisfying(harness, with_short_games(harness, asked, 300))
        if not found or unmet_assumptions(harness, found) or not LawTest(harness).learns(found):
            return False
        self._is_right_until(found, fault, "in an ordinary game")
        self.diagnosis.notes += [KEEP_LOGARITHMS, "Only short games could test it."]
        return True

    def _blames_alpha(self) -> bool:
        """A textbook variant fixes α, so it has none to fit."""
        asked, base = self.asked, all_references().get(self.asked.stands_for)
        if not base or asked.free or "alpha" not in asked.values:
            return False
        loose = replace(asked, free=base.free, values={})
        if not (found := explaining(IndexTest(self.harness), loose, base.free)):
            return False
        alpha, due = found.constants({})["alpha"], asked.values["alpha"]
        diagnosis = self._identified_as(base.having(alpha=alpha), "constant")
        if asked.clock:
            diagnosis.summary = f"This is {asked.title}, with α = {alpha:g}"
            diagnosis.identified = None
        diagnosis.summary += f", but {asked.name} has α = {due:g}."
        return True

    def _blames_shared_state(self) -> bool:
        changed, helped = self.shared.changed(), self.harness.with_remedy(self.shared.restored)
        if not (changed and satisfying(helped, self.asked)):
            return False
        self.diagnosis.cause = "shared state"
        self.diagnosis.summary = (
            f"Players share state: {listing(changed)} carries over from one game to the next. With "
            f"that reset, this is {self.asked.title}. Create it in __init__."
        )
        return True

    def _blames_a_seed(self) -> bool:
        test, helped = test_for(self.harness, self.asked), self.harness.with_remedy(seeds_ignored)
        if isinstance(test, IndexTest) or (
            isinstance(test, LawTest) and not test.repeats_itself(self.asked)
        ):
            return False
        if isinstance(test, LawTest) and LawTest(helped).repeats_itself(self.asked):
            self.diagnosis.notes.append(
                "It makes the same pulls whenever it meets the same game: "
                "it draws nothing at random, or uses a fixed seed."
            )
            return False
        if not satisfying(helped, self.asked):
            if isinstance(test, LawTest):
                self.diagnosis.notes.append("It also uses a fixed seed.")
                self.harness = helped  # Or the seed would hide the other fault.
            return False
        self.diagnosis.cause = "fixed seed"
        self.diagnosis.summary = (
            f"It uses a fixed seed, so every game gets the same draws. Without that, this is "
            f"{self.asked.title}. Seed once, outside the class."
        )
        return True

    def _blames_fractions(self) -> bool:
        harness, asked = self.harness, self.asked
        if asked.binary or asked.game_family is not ARMS or asked.kind == "quotas":
            return False
        if self.diagnosis.summary and asked.kind == "law" and not starts_freely(asked):
            return False  # Exponential weights have no step that is only for 0 and 1.
        binary = replace(asked, binary=True)
        if not (found := matched(harness, binary, search=test_for(harness, asked).exact)):
            return False
        unmet = unmet_assumptions(harness, found)
        if unmet and any(not each.binary for each in explanations(harness, pinned(harness, asked))):
            return False  # An odd constant explains half of the games, and a mistake all of them.
        diagnosis, what = self._identified_as(found, "fractions"), described(harness, found)
        if unmet:
            diagnosis.summary += (
                f" on rewards of 0 and 1, but not on fractions; and {found.source} needs "
                f"{' and '.join(unmet)}."
            )
            diagnosis.cause = "constant"
            return True
        diagnosis.summary = (
            f"It is right on rewards of 0 and 1, where it is {what}, but not on fractions."
        )
        with contextlib.suppress(InputError):  # The player may refuse fractions.
            if asked.kind == "coins" and matched(harness, asked.having(fractional=ADDED)):
                diagnosis.summary += (
                    " It adds x and 1 − x to its counts, in place of tossing a coin."
                )
        diagnosis.notes.append(f"If rewards are only ever 0 or 1, use --against {binary.spec}.")
        return True

    def _blames_a_constant_or_mistake(self) -> bool:
        harness, constant = self.harness, with_another_constant(self.harness, self.asked)
        if not constant or constant.estimated:
            wrong = explanations(harness, pinned(harness, self.asked))
            if wrong and constant:  # A fitted value always gains a little, by fitting the noise.
                distance = partial(LawTest(harness).distance, stage=1)
                most = {False: distance(constant) + 3, True: distance(constant) - FITTING_GAIN}
                wrong = [
                    w for w in wrong if distance(w) < most[bool(w.estimated or w.mistake.free)]
                ]
            if wrong:
                return self._names(wrong)
        return bool(constant and self._blames_the_constant_in(constant))

    def with_a_mistake(self) -> Diagnosis | None:
        """Only if a common mistake explains the player."""
        harness, usual = self.harness, pinned(self.harness, self.asked)
        if not (wrong := explanations(harness, usual)):
            return None
        self._names(wrong)
        self.diagnosis.evidence = test_for(harness, usual).evidence(
            list(guessed(harness, usual, usual.to_fit))
        )
        return self.diagnosis

    def _blames_the_constant_in(self, found: Reference) -> bool:
        harness, asked, reference = self.harness, self.asked, pinned(self.harness, self.asked)
        diagnosis = self._identified_as(found, "constant")
        if unmet := unmet_assumptions(harness, replace(found, given=frozenset())):
            diagnosis.summary += f", and {found.source} needs {' and '.join(unmet)}"
        elif reference.given:
            given = {name: reference.values[name] for name in reference.given}
            diagnosis.summary += f", but {reference.in_words(given)} was asked for"
        elif found.source:
            diagnosis.summary += f", which is not the tuning of {found.source}"
        diagnosis.summary += "."
        if diagnosis.identified and not asked.given and not unmet:
            diagnosis.notes.append(f"If that is meant, use --against {diagnosis.identified}.")
        return True

    def _is_another(self, search: bool, among: str = "") -> bool:
        others = (each for each in _others(self.asked, search) if among in ("", each.kind))
        tries = (matched(self.harness, each, search) for each in others)
        if not (found := next(filter(None, tries), None)):
            return False
        if self._names(degenerating_into(self.harness, pinned(self.harness, self.asked), found)):
            return True
        diagnosis = self._identified_as(found, "another algorithm")
        given = self.asked.in_words({k: self.asked.values[k] for k in sorted(self.asked.given)})
        diagnosis.summary += f", and not {titled(self.asked, given)}."
        diagnosis.notes.clear()  # Of a fixed seed, which is now beside the point.
        if found.name in ("uniform", "round-robin"):
            diagnosis.summary += " The rewards have no effect on its moves."
        if found.name == "greedy":
            part = "bonus, and the counts in it" if self.asked.kind == "index" else "random draw"
            diagnosis.summary += f" It never explores, so look at its {part}."
        if not found.entry.degenerate:
            diagnosis.notes.append(f"If that is meant, use --against {found.name}.")
        return True


def _others(like: Reference, search: bool) -> Iterator[Reference]:
    """Its relatives, and the commonest algorithms. A search costs more, so it is for fewer."""
    mistaken = {mistake.same_as for mistake in mistakes_in(like)}
    for name, each in all_references().items():
        if name in mistaken or (each.stands_for == like.name and each.values and not each.clock):
            continue  # These are better put as a mistake, or as another constant.
        related = bool(like.family) and each.family == like.family
        if search:  # Only the family's main member and the variants, if they have constants.
            main = each.entry.rank and each.entry.covers
            likely = related and bool(each.free and (main or each.entry.variant_of))
        else:
            likely = related or bool(each.entry.rank)
        if likely and name != like.name and each.game_family is like.game_family is not BALL:
            yield each
