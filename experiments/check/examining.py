"""Plays one player's games, and finds the references that explain its moves."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

from bandits.experiments.check.catalogue import all_references, claimed_by, settable
from bandits.experiments.check.causes import SharedState
from bandits.experiments.check.descent import DescentTest
from bandits.experiments.check.fitting import Discrepancy, MoveTest, explaining
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import ARMS, BALL
from bandits.experiments.check.harness import PlayerHarness, constant_named
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.references import OWN, RATES, Reference
from bandits.experiments.user_code.builder import PlayerBuilder
from bandits.experiments.user_code.own_algorithm import OwnAlgorithm

# For an argument that has no default, and no value in the SPEC.
_USUAL_VALUES = {
    **dict.fromkeys(("epsilon", "gamma", "eta", "delta"), 0.1),
    **{"beta": 0.01, "alpha": 3.0, "c": 2.0, "q": 2.0, "xi": 1.0, "zeta": 2.0, "window": 20},
}


@dataclass
class Diagnosis:
    verdict: str
    against: str | None
    summary: str  # One sentence.
    evidence: Discrepancy | None = None
    fitted: dict[str, float] = field(default_factory=dict)
    identified: str | None = None  # A SPEC that does explain every move.
    algorithm: str = ""  # The name in that SPEC.
    cause: str | None = None
    notes: list[str] = field(default_factory=list)


def test_for(harness: PlayerHarness, reference: Reference) -> MoveTest:
    if reference.game_family is BALL:
        (test := DescentTest(harness)).games(reference)
        return test
    return (IndexTest if reference.kind in ("index", "quotas") else LawTest)(harness)


def _usual_constants(reference: Reference) -> dict[str, object]:
    free = reference.free if reference.game_family is ARMS else ()
    return {each.name: reference.defaults.get(each.name) for each in free}


class Examiner:
    def __init__(
        self,
        code: OwnAlgorithm,
        asked: Reference | None,
        seed: int,
        level: float,
        tick: Callable[[], float],
    ) -> None:
        self.code, self.asked, self.seed, self.level, self.tick = code, asked, seed, level, tick
        self.shared = SharedState(code.factory)
        self.named = claimed_by(code.name)
        self.supplied: dict[str, float] = {}
        self.harnesses: list[PlayerHarness] = []

    def _harness(self, like: Reference) -> PlayerHarness:
        if self.harnesses and self.harnesses[0].game_family is like.game_family is not BALL:
            return self.harnesses[0]
        sizes = {**like.game_family.sizes(3), "horizon": 100}
        values = partial(self._missing_argument, like)
        builder = PlayerBuilder(self.code, like.game_family.guard).tried(sizes, values)
        harness = PlayerHarness(builder, values, like.game_family, self.seed, self.level, self.tick)
        self.harnesses.insert(0, harness)
        return harness

    def _missing_argument(
        self, like: Reference, name: str, needed: bool
    ) -> Callable[[], float] | None:
        ours = constant_named(name)
        # river's UCB calls its factor δ. Any other δ is small.
        usual = 1.0 if ours == "delta" and "delta" not in like.defaults else _USUAL_VALUES.get(ours)
        if not needed or (value := like.values.get(ours, usual)) is None:
            return None
        return lambda: self.supplied.setdefault(name, value)

    def _pinned(self, reference: Reference) -> Reference:
        """A rate that was handed to the constructor is the one that it must use."""
        handed = {constant_named(k): v for k, v in {**self.supplied, **self.code.options}.items()}
        names = {*RATES, "epsilon", "delta", "window"} & set(settable(reference)) - reference.given
        values = {
            k: float(v) for k, v in handed.items() if k in names and isinstance(v, int | float)
        }
        if reference.name == "exp3-gains" and "eta" not in values:
            values = {}  # A γ alone is Auer's version, whose η follows it.
        return replace(reference.having(**values), given=reference.given | set(values))

    def _explains(
        self, harness: PlayerHarness, reference: Reference, search: bool = True
    ) -> Reference | None:
        reference = self._pinned(reference)
        return explaining(test_for(harness, reference), reference, reference.to_fit, search)

    def _satisfying(self, harness: PlayerHarness, asked: Reference) -> Reference | None:
        """The algorithm asked for, or a textbook variant that has every parameter in the SPEC."""
        variants = [
            replace(
                each.having(**asked.values),
                given=asked.given,
                binary=asked.binary,
                tolerance=asked.tolerance,
            )
            for each in all_references().values()
            if each.stands_for == asked.name and asked.given <= {p.name for p in each.parameters}
        ]
        for search, each in product((False, True), (asked, *variants)):
            if found := self._explains(harness, each, search):
                return found
        return None

    def _unmet(self, harness: PlayerHarness, found: Reference) -> list[str]:
        names = [each.name for each in found.free if each.name in found.values.keys() - found.given]
        games = harness.samples(found)
        unmet = (text for g in games for text in found.unmet(names, *g.shape[:2], g.own))
        return list(dict.fromkeys(unmet))

    def _described(self, harness: PlayerHarness, found: Reference) -> str:
        if found.name == "ucb" and found.values.get("alpha") == 4 and "sigma" not in found.values:
            return all_references()["ucb1"].title
        usual = {k: v for k, v in _usual_constants(found).items() if isinstance(v, int | float)}
        values = {**usual, **found.values}
        if not found.parameters:  # A variant's title has its constant.
            values.pop("alpha", None)
        words = found.in_words(values, next(harness.samples(found)))
        link = "and" if " with " in found.title else "with"
        text = f"{found.title} {link} {words}" if words else found.title
        if found.unpulled < 2:
            text += f", counting an arm that was never pulled as {found.unpulled:g}"
        return text

    def _record(self, harness: PlayerHarness, found: Reference, diagnosis: Diagnosis) -> None:
        known = {**_usual_constants(found), **found.values}
        values = {k: v for k, v in known.items() if isinstance(v, int | float)}
        fitted = {k: float(v) for k, v in values.items() if v != OWN and k != "fractional"}
        for rate in (name for name, value in values.items() if value == OWN):
            ratios = []
            for game in harness.samples(found):
                tuned = found.tuned_rate(rate, *game.shape[:2])
                ratios.append(round(game.own[rate] / tuned, 3) if tuned else None)
            if len(set(ratios)) == 1 and ratios[0] not in (None, 1):
                fitted[f"{rate}_factor"] = ratios[0] or 1
        diagnosis.algorithm, diagnosis.fitted = found.name, fitted
        written = {*fitted, *(name.removesuffix("_factor") for name in fitted)}
        values = {k: v for k, v in fitted.items() if k in settable(found)}
        if written >= found.values.keys() and "bonus" not in written:
            diagnosis.identified = replace(found, values=values, given=frozenset(values)).spec

    def remarks(self) -> list[str]:
        notes = [f"It needs {name}, and was given {v:g}." for name, v in self.supplied.items()]
        spared = self.harnesses[0].cut_short.values() if self.harnesses else ()
        return notes + [f"It is slow, so {what}." for what in spared]
