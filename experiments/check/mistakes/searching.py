"""A beam search for the fewest mistakes with which our algorithm explains a player.

It only proposes. Whatever it yields has passed the whole test.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from math import inf
from typing import ClassVar, NamedTuple

from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE, Mistake
from bandits.experiments.check.references import Reference

_MOST = 3  # Mistakes at once.


class Suspect(NamedTuple):
    cost: float  # In nats: how badly it accounts for the pulls.
    places: tuple[int, ...]  # Of its mistakes, in the list.
    reference: Reference


class MistakeSearch(ABC):
    refined: ClassVar[int]  # So many of the best are tried with other conventions and constants.
    margin = inf  # If they are within so many nats of the very best.
    widths: ClassVar[Sequence[int]]  # So many are then given a second mistake, and a third.

    def __init__(self, harness: PlayerHarness, base: Reference, mistakes: Sequence[Mistake]):
        self.harness, self.base, self.mistakes = harness, base, mistakes

    @abstractmethod
    def cost(self, wrong: Reference) -> float:
        """A quick one, on the first games."""

    @abstractmethod
    def tuned(self, wrong: Reference) -> tuple[float, Reference]:
        """With the conventions and constants that suit it best, and its cost on more games."""

    @abstractmethod
    def passing(self, best: Sequence[Suspect]) -> list[Suspect]:
        """Those that pass the whole test, the likeliest first."""

    def rounds(self) -> Iterator[list[Reference]]:
        """What is found with one mistake, then with two, and so on while that helps."""
        beam, seen = [self._tuned((), self.base)], set[tuple[int, ...]]()
        for width in (*self.widths, 0):
            children = []
            for parent in beam if self.harness.tick() < 0.6 else ():
                for places in sorted({*self._near(parent.places)} - seen):
                    seen.add(places)
                    child = self._making(places, parent.reference)
                    children.append(Suspect(self.cost(child), places, child))
            children.sort(key=_order)
            nearest = [
                c for c in children[: self.refined] if c.cost < children[0].cost + self.margin
            ]
            best = sorted((self._tuned(*each[1:]) for each in nearest), key=_order)
            found = [self._pruned(each) for each in self.passing(best)]
            fewest = min((len(each.places) for each in found), default=0)
            yield [each.reference for each in found if len(each.places) == fewest]
            if not best or best[0].cost > beam[0].cost - 5:
                return
            beam = _varied([*best, *children[len(nearest) :]])[:width]
            # A misused constant changes so much that it seldom helps alone.
            beam += [c for c in children if c.reference.mistake.remaps and not c.places[1:]]

    def _near(self, places: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """With one more mistake, which displaces any others in its steps."""
        for place, new in enumerate(self.mistakes):
            kept = [each for each in places if not self.mistakes[each].steps & new.steps]
            if len(kept) < _MOST and not (kept and new.free):  # Its own constants cost much.
                yield tuple(sorted([*kept, place]))

    def _making(self, places: Sequence[int], like: Reference) -> Reference:
        mistakes = [self.mistakes[place] for place in places] or [NO_MISTAKE]
        return committing(like, reduce(Mistake.along_with, mistakes))

    def _tuned(self, places: tuple[int, ...], wrong: Reference) -> Suspect:
        cost, wrong = self.tuned(wrong)
        return Suspect(cost, places, wrong)

    def _pruned(self, found: Suspect) -> Suspect:
        """Each mistake must be needed."""
        fewer = combinations(found.places, len(found.places) - 1) if found.places[1:] else ()
        simpler = [self._tuned(each, self._making(each, found.reference)) for each in fewer]
        passed = next(filter(None, (self.passing([e]) for e in sorted(simpler, key=_order))), None)
        return self._pruned(passed[0]) if passed else found


def committing(reference: Reference, mistake: Mistake) -> Reference:
    defaults = {**reference.defaults, **{c.name: c.usual[0] for c in mistake.free}}
    return replace(reference, mistake=mistake, defaults=defaults)


def _order(candidate: Suspect) -> tuple[object, ...]:
    return round(candidate.cost, 2), len(candidate.places), candidate.places


def _varied(candidates: Sequence[Suspect]) -> list[Suspect]:
    """At most two that go wrong in the same steps, or near twins would fill the beam."""
    counts, kept = Counter[frozenset[str]](), []
    for each in candidates:
        counts[steps := each.reference.mistake.steps - {"timed", "untried"}] += 1
        kept += [each] if counts[steps] <= 2 else []
    return kept
