"""Gives a player its verdict against one algorithm, and says what explains a difference."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf

from bandits.engine.check_entry import Constant
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing
from bandits.experiments.check.catalogue import all_references, settable
from bandits.experiments.check.causes import seeds_ignored
from bandits.experiments.check.examining import Diagnosis, Examiner, test_for
from bandits.experiments.check.fitting import Discrepancy, explaining, guessed
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import ARMS, BALL
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.late_faults import late_fault
from bandits.experiments.check.references import RATES, Reference
from bandits.experiments.check.replay import ADDED, starts_freely


class Diagnoser(Examiner):
    def _against(self, harness: PlayerHarness, asked: Reference) -> Diagnosis:
        try:
            if found := self._satisfying(harness, asked):
                return self._accepted(harness, asked, found)
            return self._rejected(harness, asked)
        except InputError as error:
            diagnosis = Diagnosis("differs", asked.spec, "", Discrepancy(str(error)))
            with contextlib.suppress(InputError):  # If it fails again, the first error is shown.
                for blames in (self._blames_shared_state, self._blames_fractions):
                    if blames(harness, asked, diagnosis):
                        return diagnosis
            raise

    def _accepted(self, harness: PlayerHarness, asked: Reference, found: Reference) -> Diagnosis:
        diagnosis = Diagnosis("matches", asked.spec, f"This is {self._described(harness, found)}")
        self._record(harness, found, diagnosis)
        if unmet := self._unmet(harness, found):
            diagnosis.verdict, diagnosis.cause = "differs", "constant"
            diagnosis.summary += f", and {found.source} needs {' and '.join(unmet)}"
            usual = self._pinned(asked)
            if (test := test_for(harness, usual)).rejection(usual) is not None:
                forms = [f for f in usual.in_each_form() if test.rejection(f) is not None]
                diagnosis.evidence = test.evidence(forms)
        elif fault := late_fault(harness, found):
            diagnosis.verdict, diagnosis.cause, diagnosis.evidence = "differs", "late fault", fault
            diagnosis.summary += ", until a long run breaks it"
        diagnosis.summary += "."
        return diagnosis

    def _rejected(self, harness: PlayerHarness, asked: Reference) -> Diagnosis:
        reference = self._pinned(asked)
        test, free = test_for(harness, reference), reference.to_fit
        diagnosis = Diagnosis("differs", asked.spec, f"This is not {asked.title}.")
        if free and test.exact and asked.game_family is ARMS:
            symbols = " or ".join(asked.symbol(each.name) for each in free)
            diagnosis.summary = f"This is not {asked.title}, for any {symbols}."
        diagnosis.evidence = test.evidence(list(guessed(harness, reference, free)))
        for blames in (
            self._blames_shared_state,
            self._blames_a_seed,
            self._blames_fractions,
            partial(self._is_another, search=False),
            self._blames_a_constant,
            partial(self._is_another, search=True),
        ):
            with contextlib.suppress(InputError):  # The verdict stands, whatever these games do.
                if self.tick() < 0.6 and blames(harness, asked, diagnosis):
                    break
        return diagnosis

    def _blames_shared_state(
        self, harness: PlayerHarness, asked: Reference, diagnosis: Diagnosis
    ) -> bool:
        changed = self.shared.changed()
        if not (changed and self._satisfying(harness.with_remedy(self.shared.restored), asked)):
            return False
        diagnosis.cause = "shared state"
        diagnosis.summary = (
            f"Players share state: {listing(changed)} carries over from one game to the next. With "
            f"that reset, this is {asked.title}. Create it in __init__."
        )
        return True

    def _blames_a_seed(
        self, harness: PlayerHarness, asked: Reference, diagnosis: Diagnosis
    ) -> bool:
        test, helped = test_for(harness, asked), harness.with_remedy(seeds_ignored)
        if isinstance(test, IndexTest) or (
            isinstance(test, LawTest) and not test.repeats_itself(asked)
        ):
            return False
        if isinstance(test, LawTest) and LawTest(helped).repeats_itself(asked):
            diagnosis.notes.append(
                "It makes the same pulls whenever it meets the same game: "
                "it draws nothing at random, or uses a fixed seed."
            )
            return False
        if not self._satisfying(helped, asked):
            if isinstance(test, LawTest):
                diagnosis.notes.append("It also uses a fixed seed.")
            return False
        diagnosis.cause = "fixed seed"
        diagnosis.summary = (
            f"It uses a fixed seed, so every game gets the same draws. Without that, this is "
            f"{asked.title}. Seed once, outside the class."
        )
        return True

    def _blames_fractions(
        self, harness: PlayerHarness, asked: Reference, diagnosis: Diagnosis
    ) -> bool:
        if asked.binary or asked.game_family is not ARMS or asked.kind == "quotas":
            return False
        if diagnosis.summary and asked.kind == "law" and not starts_freely(asked):
            return False  # Exponential weights have no step that is only for 0 and 1.
        binary = replace(asked, binary=True)
        if not (found := self._explains(harness, binary, search=test_for(harness, asked).exact)):
            return False
        self._record(harness, found, diagnosis)
        diagnosis.cause = "fractions"
        diagnosis.summary = (
            f"This is {self._described(harness, found)} on rewards of 0 or 1, but not on fractions."
        )
        with contextlib.suppress(InputError):  # The player may refuse fractions.
            if asked.kind == "coins" and self._explains(harness, asked.having(fractional=ADDED)):
                diagnosis.summary += (
                    " It adds x and 1 − x to its counts, in place of tossing a coin."
                )
        diagnosis.notes.append(f"If rewards are only ever 0 or 1, use --against {binary.spec}.")
        return True

    def _blames_a_constant(
        self, harness: PlayerHarness, asked: Reference, diagnosis: Diagnosis
    ) -> bool:
        reference = self._pinned(asked)
        test, held = test_for(harness, reference), next(harness.samples(reference)).own
        kept = {k: v for k, v in reference.values.items() if k not in reference.given}
        loose = replace(reference, values=kept)
        own = [Constant(name, 1, 1) for name in RATES if name in settable(asked) and name in held]
        tries: list[tuple[Reference, Sequence[Constant], bool]] = []
        if own:
            tries.append((loose, own, False))
        if reference.given and reference.free:
            tries.append((loose, reference.free, True))
        if test.exact:
            others = [Constant(c.name, inf, inf) for c in reference.free if c.name not in RATES]
            tries += [(loose, [each, *others], True) for each in reference.diagnostic]
        elif not own:  # Else its rate is known, and one fitted to frequencies would only mislead.
            tries += [(loose, [each], True) for each in reference.diagnostic]
        found = next(filter(None, (explaining(test, *each) for each in tries)), None)
        if not found or found.key == reference.key:
            return False
        self._record(harness, found, diagnosis)
        diagnosis.cause = "constant"
        diagnosis.summary = f"This is {self._described(harness, found)}"
        if unmet := self._unmet(harness, replace(found, given=frozenset())):
            diagnosis.summary += f", and {found.source} needs {' and '.join(unmet)}"
        elif reference.given:
            given = {name: reference.values[name] for name in reference.given}
            diagnosis.summary += f", and not {reference.in_words(given)}"
        elif found.source:
            diagnosis.summary += f", which is not the tuning of {found.source}"
        diagnosis.summary += "."
        if diagnosis.identified and not asked.given and not unmet:
            diagnosis.notes.append(f"If that is meant, use --against {diagnosis.identified}.")
        return True

    def _others(self, harness: PlayerHarness, like: Reference, search: bool) -> Iterator[Reference]:
        """Its relatives, and the commonest algorithms. A search costs more, so it is for fewer."""
        for name, each in all_references().items():
            related = bool(like.family) and each.family == like.family
            if search:  # Only the family's main member and the variants, if they have constants.
                main = each.entry.rank and each.entry.covers
                likely = related and bool(each.free and (main or each.entry.variant_of))
            else:
                likely = related or bool(each.entry.rank)
            if likely and name != like.name and each.game_family is harness.game_family is not BALL:
                yield each

    def _is_another(
        self, harness: PlayerHarness, asked: Reference, diagnosis: Diagnosis, search: bool
    ) -> bool:
        tries = (self._explains(harness, o, search) for o in self._others(harness, asked, search))
        if not (found := next(filter(None, tries), None)):
            return False
        self._record(harness, found, diagnosis)
        diagnosis.cause = "another algorithm"
        diagnosis.summary = f"This is {self._described(harness, found)}, and not {asked.title}."
        if not found.entry.degenerate:
            diagnosis.notes.append(f"If that is meant, use --against {found.name}.")
        return True
