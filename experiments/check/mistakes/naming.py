"""Finds the mistakes with which our algorithm explains every move of a player."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from math import inf, log
from operator import itemgetter

import numpy as np

from bandits.engine.algorithm import ExploresAtRandom, declares
from bandits.engine.check_entry import Constant, Shape
from bandits.experiments.check.catalogue import all_references, variants_of
from bandits.experiments.check.fitting import explaining, guessed, simplest
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.mistakes import replaying
from bandits.experiments.check.mistakes.cells import GameCells
from bandits.experiments.check.mistakes.families import mistakes_in
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE, Mistake
from bandits.experiments.check.mistakes.of_indices import SITUATIONS
from bandits.experiments.check.mistakes.of_laws import FROZEN
from bandits.experiments.check.mistakes.searching import MistakeSearch, Suspect, committing
from bandits.experiments.check.references import RATES, Reference
from bandits.experiments.check.twins import ignores_rewards

_LEAST_RATE = 0.1  # With a smaller α, a wrong bonus is as good as none.
_WRONG_PULL = 4  # Its cost, in nats.
_TIES = slice(None), slice(1)  # Any of the leaders, or the first.
FITTING_GAIN = 5  # The nats that a fitted constant may gain by fitting the noise.


def explanations(harness: PlayerHarness, asked: Reference) -> list[Reference]:
    """Wrong versions of it that pass the whole test, the best first, with one for each cause."""
    if not mistakes_in(asked):
        return []
    found = (_of_an_index if asked.kind == "index" else _of_a_law)(harness, asked)
    first = {each.mistake.cause: each for each in reversed(found)}
    return [each for each in found if first[each.mistake.cause] is each]


def in_one_situation(harness: PlayerHarness, asked: Reference) -> Reference | None:
    """An index policy that is right in all other rounds."""
    searches = [IndexSearch(harness, asked, SITUATIONS)] if mistakes_in(asked) else []
    return next((found for each in searches for found in next(each.rounds())), None)


def drops_unpaid_arms(harness: PlayerHarness, asked: Reference) -> bool:
    """KL-UCB that returns to arms that trail by much, and never to one whose mean is 0."""
    c = GameCells.of([game for batch in harness.up_to(asked, 1) for game in batch])
    means = replaying.means(NO_MISTAKE, c, 0)
    own, later = means[c.pulled], ((c.t > 2 * c.arms) & (c.pulls > 0))[c.pulled]
    gaps = (c.largest(means) - own) * later
    return "kl" in asked.name and gaps.max() > 0.4 and not gaps[own == 0].any()


def misuse_of_a_constant(harness: PlayerHarness, asked: Reference) -> list[Reference]:
    """It may leave the player so near uniform that only a long game can show it."""
    test, longer = LawTest(harness), replace(asked, stages=[*asked.stages, [Shape(2, 40_000)]])
    wrong = (committing(longer, each) for each in mistakes_in(asked) if each.remaps)
    tries = (explaining(test, each, asked.free, False) for each in wrong)
    return [each for each in tries if each and test.beats_uniform_play(each)]


def degenerating_into(
    harness: PlayerHarness, asked: Reference, found: Reference
) -> list[Reference]:
    """The mistakes that would turn a randomised algorithm into this uniform or greedy player."""
    if asked.kind == "index" or not mistakes_in(asked):
        return []
    draws_from_weights = not declares(asked.sample(), ExploresAtRandom)
    if found.name == "uniform":
        frozen = draws_from_weights and ignores_rewards(harness, asked)
        return [committing(asked, FROZEN)] if frozen else misuse_of_a_constant(harness, asked)
    return explanations(harness, asked) if found.name == "greedy" and draws_from_weights else []


def _of_an_index(harness: PlayerHarness, asked: Reference) -> list[Reference]:
    mistakes = mistakes_in(asked)
    # A fault in the first pulls, or in kl's special cases, takes too many forms to list.
    vague = [s for s in SITUATIONS if "first" in s.cause or ("kl" in asked.name and "0" in s.cause)]
    search = IndexSearch(harness, asked, [*mistakes, *vague])
    # If another constant is all that is wrong, a slight mistake would fit as well.
    if search.confirmed(search.tuned(search.base)[1]):
        return []
    rounds = search.rounds()
    singles = [each for each in next(rounds) if not each.mistake.excuses]
    if singles and not search.oddness(singles[0]):
        return singles
    situation = in_one_situation(harness, asked)
    if situation and not (singles and search.oddness(situation)):
        return []  # That is a symptom, and likelier than a mistake with odd constants.
    # It may also take every reward for a 0 or a 1.
    binary = IndexSearch(harness, replace(asked, binary=True), mistakes)
    found = next(filter(None, chain([singles], rounds, islice(binary.rounds(), 1))), [])
    if found and drops_unpaid_arms(harness, asked):  # On 0 and 1, other mistakes look like that.
        return [w for w in found if search.test.rejection(replace(w, binary=asked.binary)) is None]
    return found


def _of_a_law(harness: PlayerHarness, asked: Reference) -> list[Reference]:
    bases = {each.name: each for each in (asked, *variants_of(asked))}
    # Code that is meant for one Exp3 is often a faulty copy of the other, which has a γ.
    if asked.family == "exp3" and "gamma" in next(harness.samples(asked)).own:
        bases.setdefault("exp3-auer", replace(all_references()["exp3-auer"], binary=asked.binary))
    searches = [LawSearch(harness, each, mistakes_in(each)).rounds() for each in bases.values()]
    return next(filter(None, chain.from_iterable(zip_longest(*searches))), [])


class IndexSearch(MistakeSearch):
    refined, widths = 14, (8, 4)

    def __init__(self, harness: PlayerHarness, asked: Reference, mistakes: Sequence[Mistake]):
        main = all_references().get(asked.stands_for, asked)
        factors = [c._replace(power=1) for c in main.diagnostic if c.name == "bonus_factor"]
        base = replace(asked, free=main.free or factors, defaults=main.defaults)
        super().__init__(harness, base, mistakes)
        self.test = IndexTest(harness)
        clocks = {each.clock: 0 for each in (asked, *variants_of(asked))}
        self.forms = [f for clock in clocks for f in replace(base, clock=clock).in_each_form()]
        self.usual = [each.values for each in guessed(harness, replace(base, forms=()), base.free)]
        # A slight fault shows only in the longer games.
        self.stage = min(1, max(self.test.rejection(each) or 0 for each in self.forms))

    def _fit(self, wrong: Reference, stage: int) -> tuple[float, int, Reference]:
        """Its cost and its wrong pulls, with the best constant if each index is linear in that."""
        c = GameCells.of([game for batch in self.harness.up_to(wrong, stage) for game in batch])
        own = c.pulled[c.round]
        if wrong.free and (power := wrong.free[0].power * wrong.mistake.power):
            name, _, highest, *_ = wrong.free[0]
            one, two = (
                replaying.indices(wrong.having(**{name: x ** (1 / power)}), c) for x in (1, 2)
            )
            # Each round allows an interval of x, the constant to that power.
            lead, slope = one[own] - one + wrong.tolerance / 2, (two - one)[own] - (two - one)
            edge, flat = 1 - lead / np.where(slope == 0, 1, slope), abs(slope) < 1e-9
            edge = np.where(flat, np.where(lead < 0, inf, 0), edge)
            low = c.largest(np.where(flat | (slope > 0), edge, 0)).clip(_LEAST_RATE**power)
            high = -c.largest(np.where(~flat & (slope < 0), -edge, -(highest**power)))
            lows, highs = (np.sort(each[low <= high]) for each in (low, high))
            x = 1.0
            if len(lows):
                ended = np.searchsorted(highs, lows)
                best = np.argmax(np.arange(len(lows)) - ended)
                x = float(np.sqrt(lows[best] * highs[ended[best]]))
            values, wrong = one + (x - 1) * (two - one), wrong.having(**{name: x ** (1 / power)})
        else:
            values = replaying.indices(wrong, c)
        due = values >= c.largest(values)[c.round] - wrong.tolerance
        right, ties = due[c.pulled], np.add.reduceat(due * 1, c.starts)
        return np.where(right, np.log(ties), _WRONG_PULL).sum(), (~right).sum(), wrong

    def cost(self, wrong: Reference) -> float:
        return self._fit(wrong, self.stage)[0]

    def tuned(self, wrong: Reference) -> tuple[float, Reference]:
        linear = wrong.free and wrong.free[0].power and wrong.mistake.power
        constants = [wrong.values] if linear else self.usual
        tries = (replace(f, mistake=wrong.mistake, values=v) for v in constants for f in self.forms)
        fits = [self._fit(each, self.stage) for each in tries]
        cost, _, best = min(fits, key=lambda fit: (fit[1] > 0, fit[0]))
        return cost, best

    def confirmed(self, wrong: Reference, alone: bool = True) -> Reference | None:
        """Many pairs of mistakes make all indices tie, so only one `alone` may rest on ties."""
        if self._fit(wrong, self.stage)[1]:
            return None
        forms = [replace(form, mistake=wrong.mistake) for form in self.forms]
        usual = (replace(form, values=values) for values in self.usual for form in forms)
        fitted = (self._fit(form, len(form.stages) - 1)[2] for form in forms)
        found = next((w for w in chain(usual, fitted) if self.test.rejection(w) is None), None)
        if found and self.oddness(found):
            found = simplest(self.test, found, found.free[0].name)
        return found if found and self.test.foretells(found, alone) else None

    def oddness(self, found: Reference) -> float:
        """A player that keeps to one arm fits many mistakes, given odd enough constants."""
        if found.values in self.usual:
            return 0
        name, usual = found.free[0].name, found.free[0].usual or [1]
        return 1 + abs(log(found.values[name] / usual[0]))

    def passing(self, best: Sequence[Suspect]) -> list[Suspect]:
        tries = ((each, self.confirmed(each.reference, len(each.places) == 1)) for each in best)
        found = [each._replace(reference=passed) for each, passed in tries if passed]
        found = [each for each in found if not self.oddness(each.reference)] or found

        def doubt(each: Suspect) -> tuple[object, ...]:
            mistake = each.reference.mistake
            return (
                bool(mistake.excuses),
                self.oddness(each.reference),
                not mistake.power,
                each.places,
            )

        return sorted(found, key=doubt)


class LawSearch(MistakeSearch):
    refined, widths = 6, (3, 2)

    def __init__(self, harness: PlayerHarness, base: Reference, mistakes: Sequence[Mistake]):
        """Constants that the player holds are taken at its word. Others may be fitted."""
        base = replace(base, binary=base.binary or base.kind == "coins")
        held, self.test = next(harness.samples(base)).own, LawTest(harness)
        rates = [Constant(name, inf, inf) for name in RATES if name in held and base.rate(name)]
        own = next(guessed(harness, replace(base, values={}), base.free or rates)).values
        self.unknown = [] if own else [*(base.free or base.diagnostic)][:1]
        self.margin = inf if self.unknown else 40
        super().__init__(harness, base.having(**own), mistakes)

    def _guessed(self, wrong: Reference) -> tuple[float, Reference]:
        """With the best of the constants that are written somewhere, unless it has its own."""
        if wrong.mistake.remaps or wrong.mistake.steps & {"used", "schedule"} == {"used"}:
            wrong = replace(wrong, values=self.base.values, estimated=False)
        lacking = [each for each in wrong.mistake.free if each.name not in wrong.values]
        guesses = guessed(self.harness, replace(wrong, forms=()), lacking)
        return min(((self.test.distance(each), each) for each in guesses), key=itemgetter(0))

    def cost(self, wrong: Reference) -> float:
        return self._guessed(wrong)[0]

    def _to_fit(self, wrong: Reference) -> Sequence[Constant]:
        return wrong.mistake.free or ([] if wrong.mistake.remaps else self.unknown)

    def tuned(self, wrong: Reference) -> tuple[float, Reference]:
        plain, values = committing(self.base, wrong.mistake), self._guessed(wrong)[1].values
        form = min((replace(f, values=values) for f in plain.in_each_form()), key=self.cost)
        if declares(form.sample(), ExploresAtRandom):
            # Else a mistake that favours the first arm would seem to help.
            form = min((replace(form, ties=each) for each in _TIES), key=self.cost)
        exact = self._guessed(replace(form, values=plain.values))[1]
        tries = [(self.test.distance(exact, 1), exact)]
        for constant in self._to_fit(wrong)[:1]:
            if fitted := self.test.refit(exact, constant, 0):
                cost = self.test.distance(fitted, 1) + FITTING_GAIN
                tries.append((cost, replace(fitted, estimated=True)))
        return min(tries, key=itemgetter(0))

    def passing(self, best: Sequence[Suspect]) -> list[Suspect]:
        test, found = self.test, []
        for each in (each for each in best[:4] if each.cost < best[0].cost + 12):
            wrong = replace(each.reference, ties=slice(None))  # Rounding may break a tie.
            passed = explaining(test, wrong, self._to_fit(wrong) if wrong.estimated else ())
            if passed and test.beats_uniform_play(passed):
                found.append(each._replace(reference=passed))
        if found[1:]:
            last = len(self.base.stages) - 1
            found.sort(key=lambda c: (round(test.distance(c.reference, last, True)), c.places))
        return found
