"""Finds the references that explain a player's moves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import inf

from bandits.engine.check_entry import Constant
from bandits.experiments.check.catalogue import settable, variants_of
from bandits.experiments.check.descent import DescentTest
from bandits.experiments.check.fitting import MoveTest, explaining
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import BALL
from bandits.experiments.check.harness import PlayerHarness, constant_named
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.references import RATES, Reference


def test_for(harness: PlayerHarness, reference: Reference) -> MoveTest:
    if reference.game_family is BALL:
        (test := DescentTest(harness)).games(reference)
        return test
    return (IndexTest if reference.kind in ("index", "quotas") else LawTest)(harness)


def meant_by(name: str, reference: Reference) -> str:
    """Our name for a constant. It depends on the algorithm: τ is a window, or a temperature."""
    ours = constant_named(name)
    return next((c.name for c in reference.free if ours in map(constant_named, c.spellings)), ours)


def pinned(harness: PlayerHarness, reference: Reference) -> Reference:
    """A rate that was handed to the constructor is the one that it must use."""
    arguments = {**harness.supplied, **harness.builder.code.options}
    handed = {meant_by(k, reference): v for k, v in arguments.items()}
    plain = {"epsilon", "delta", "window", *(c.name for c in reference.free if c.spellings)}
    names = {*RATES, *plain} & set(settable(reference)) - reference.given
    values = {k: float(v) for k, v in handed.items() if k in names and isinstance(v, int | float)}
    # Under another name, it may be the constant that the SPEC gives.
    stood_for = [reference.values.get(name) for name in reference.given - handed.keys()]
    values = {k: v for k, v in values.items() if v not in stood_for}
    if reference.name == "exp3-gains" and "eta" not in values:
        values = {}  # A γ alone is Auer's version, whose η follows it.
    if reference.kind == "coins" and harness.builder.limits.arms not in (None, 2):
        reference = replace(reference, binary=True)  # Hidden coins can be followed for two only.
    return replace(reference.having(**values), given=reference.given | set(values))


def matched(harness: PlayerHarness, reference: Reference, search: bool = True) -> Reference | None:
    """The reference with the constants that explain every move, if there are any."""
    reference = pinned(harness, reference)
    return explaining(test_for(harness, reference), reference, reference.to_fit, search)


def satisfying(harness: PlayerHarness, asked: Reference) -> Reference | None:
    """The algorithm asked for, or a textbook variant that has every parameter in the SPEC."""
    for search, each in product((False, True), (asked, *variants_of(asked))):
        if found := matched(harness, each, search):
            return found
    return None


def with_another_constant(harness: PlayerHarness, asked: Reference) -> Reference | None:
    """It, with a constant that is not the one asked for, or that is not usually free."""
    reference = pinned(harness, asked)
    test, held = test_for(harness, reference), next(harness.samples(reference)).own
    kept = {k: v for k, v in reference.values.items() if k not in reference.given}
    loose = replace(reference, values=kept)
    own = [Constant(name, 1, 1) for name in RATES if name in settable(asked) and name in held]
    tries: list[tuple[Sequence[Constant], bool]] = [(own, False)] if own else []
    if reference.given and reference.free:
        tries.append((reference.free, True))
    if test.exact:
        others = [Constant(c.name, inf, inf) for c in reference.free if c.name not in RATES]
        tries += [([each, *others], True) for each in reference.diagnostic]
    elif not own:  # Else its rate is known, and one fitted to frequencies would only mislead.
        tries += [([each], True) for each in reference.diagnostic]
    found = next(filter(None, (explaining(test, loose, *each) for each in tries)), None)
    return found if found and found.key != reference.key else None
