"""What code can be checked against: every `Spec`, and the entries in the algorithms' `CHECKS`."""

import importlib
import pkgutil
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from typing import Any

import bandits.algorithms
from bandits.engine.check_entry import (
    CLOCKS,
    LAW_STAGES,
    MIXING_STAGES,
    CheckEntry,
    CheckOptions,
    Constant,
    Q,
    Shape,
    both_rewards,
    growing,
)
from bandits.engine.claim import Player
from bandits.engine.setting import Parameter
from bandits.engine.spec import Spec
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import listing, quoted, unknown
from bandits.engine.user_io.typed_values import read_pairs
from bandits.experiments.check.game_families import BY_NAME
from bandits.experiments.check.references import RATES, Reference, is_anytime
from bandits.theorems.catalogue import all_specs, all_theorems, find

_STAGES = {
    "index": [
        both_rewards((2, 12, 6), (3, 12, 4), (2, 30, 4), (3, 30, 2), (5, 30, 2)),
        both_rewards((2, 200, 2), (3, 150, 1), (10, 100, 1)),
        [Shape(2, 1000), Shape(3, 600, fractions=True), Shape(5, 400)],
    ],
    # Without fractions arms tie, and which of them is dropped cannot be foreseen.
    "quotas": [
        [Shape(arms, n, 4, True) for arms, n in sizes]
        for sizes in ([(2, 30), (3, 60), (5, 100)], [(2, 400), (4, 600)], [(2, 2000), (3, 2000)])
    ],
    "coins": growing([*both_rewards((2, 12, 16), (2, 40, 6)), Shape(3, 20, 12), Shape(6, 40, 4)]),
}
_RANGES = {"epsilon": Constant("epsilon", 0.005, 1), "delta": Constant("delta", 1e-8, 0.99), "q": Q}


def _entries() -> Iterator[CheckEntry]:
    for found in pkgutil.walk_packages(bandits.algorithms.__path__, "bandits.algorithms."):
        yield from vars(importlib.import_module(found.name)).get("CHECKS", ())


@cache
def all_references() -> dict[str, Reference]:
    """In the order in which they are tried: the commonest, other specs, variants, other games."""
    specs, entries = all_specs(), {entry.name: entry for entry in _entries()}
    for entry in entries.values():
        if not (entry.theorem or (entry.variant_of or entry.name) in specs):
            raise TypeError(f"The CheckEntry {entry.name} names no Spec and no theorem.")
    named = [entries.get(name, CheckEntry(name)) for name in specs]
    known = {e.name: _of_spec(specs[e.name], e) for e in sorted(named, key=lambda e: e.rank or inf)}
    for base in list(known):
        known |= {
            e.name: _variant(known[base], e) for e in entries.values() if e.variant_of == base
        }
    for game in BY_NAME:
        known |= {e.name: _of_theorem(e) for e in entries.values() if e.theorem and e.game == game}
    return {name: replace(each, family=_family(each, known)) for name, each in known.items()}


def _family(reference: Reference, known: Mapping[str, Reference]) -> str:
    base = known[reference.entry.variant_of or reference.name]
    families = (each.entry.covers for each in known.values() if each.entry.game == base.entry.game)
    return base.entry.covers or next((f for f in families if f and f in base.title.lower()), "")


def _of_spec(spec: Spec, entry: CheckEntry) -> Reference:
    played = (t for t in all_theorems() if any(c.player is spec.player for c in t.claims))
    theorem, guarantee = next(played, None), spec.guarantee
    declared = {p.name: p for p in spec.parameters}
    bare = _of_player(entry, spec.player, theorem, spec.parameters)
    if guarantee:
        bare = replace(bare, source=guarantee.source, assumptions=guarantee.assumptions)
    bare = replace(
        bare,
        stages=_STAGES.get(bare.kind, MIXING_STAGES if bare.rate("gamma") else LAW_STAGES),
        forms=CLOCKS if bare.kind == "index" else bare.forms,
        late={"index": 36_000, "quotas": 0}.get(bare.kind, bare.late),
    )
    free = entry.free or [_RANGES.get(name, Constant(name)) for name in declared]
    return replace(_overridden(bare, entry), free=[_within(c, declared[c.name]) for c in free])


def _within(constant: Constant, parameter: Parameter) -> Constant:
    if parameter.whole:  # There is no range to search. It is looked for among the attributes.
        return constant._replace(low=inf, high=inf)
    low, high = max(constant.low, parameter.at_least), min(constant.high, parameter.at_most)
    return constant._replace(low=low, high=high)


def _variant(base: Reference, entry: CheckEntry) -> Reference:
    if entry.values:
        base = replace(base, free=(), parameters=())
    if entry.parameters:
        base = replace(base, defaults={p.name: p.default for p in entry.parameters})
    return _overridden(replace(base, build=entry.new or base.build), entry)


def _of_theorem(entry: CheckEntry) -> Reference:
    theorem = find(entry.theorem)
    player = {c.name: c.player for c in theorem.claims}[entry.claim or theorem.claims[0].name]
    free = {constant.name for constant in entry.free}.difference(RATES)
    parameters = [each for each in theorem.parameters if each.name in free]
    return _overridden(_of_player(entry, player, theorem, parameters), entry)


def _of_player(
    entry: CheckEntry, player: Player, theorem: Theorem | None, parameters: Sequence[Parameter]
) -> Reference:
    defaults = {p.name: p.default for p in (*(theorem.parameters if theorem else ()), *parameters)}
    if entry.game == "ball":
        defaults |= {"lipschitz": 1.0, "magnitude": 1.0}
    if entry.game == "sets":  # Its `eta` belongs to another claim; ours replaces the tuned rate.
        del defaults["eta"]
    stages = LAW_STAGES if entry.game == "arms" else growing(BY_NAME[entry.game].shapes)
    bare = Reference(entry, player.new, defaults, title=player.name, stages=stages, late=6000)
    if theorem:
        source = theorem.heading.partition(":")[0]
        bare = replace(bare, source=source, assumptions=theorem.assumptions)
    slow = entry.game == "actions"  # To build its player would load SciPy, in every check.
    rates = [c.name for c in entry.free] if slow else [name for name in RATES if bare.rate(name)]
    diagnostic = [Constant(f"{name}_factor", 0.05, 20) for name in rates]
    if rates == ["eta"]:
        diagnostic.append(Constant("eta", 0.003, 3))
    forms = [{"shift": 1}] if not slow and is_anytime(bare.sample()) else []  # η_t or η_(t-1).
    return replace(bare, parameters=parameters, diagnostic=diagnostic, forms=forms)


def _overridden(derived: Reference, entry: CheckEntry) -> Reference:
    unset = vars(CheckOptions())
    given = {k: v for k, v in vars(entry).items() if k in unset and v != unset[k]}
    return replace(derived, entry=entry, **given)


def variants_of(asked: Reference) -> list[Reference]:
    """The textbook variants that pass as it, and have every parameter in the SPEC."""
    usual = all_references()[asked.name].stages
    extends = asked.stages[0] == usual[0]
    return [
        replace(
            each.having(**asked.values),
            given=asked.given,
            binary=asked.binary,
            tolerance=asked.tolerance,
            stages=[*each.stages, *asked.stages[len(usual) :]] if extends else asked.stages,
        )
        for each in all_references().values()
        if each.stands_for == asked.name and asked.given <= {p.name for p in each.parameters}
    ]


_OPTIONS = (
    Parameter("rewards", "any", "", choices=("any", "binary")),
    Parameter("tolerance", 0, "", at_least=0, at_most=0.1),
)
_RATES = {
    "eta": Parameter("eta", 0, "", above=0, at_most=100),
    "gamma": Parameter("gamma", 0, "", at_least=0, at_most=1),
    "beta": Parameter("beta", 0, "", at_least=0, at_most=1),
}


def settable(reference: Reference) -> dict[str, Parameter]:
    rates = {name: each for name, each in _RATES.items() if reference.rate(name)}
    rates |= {f"{n}_factor": Parameter(f"{n}_factor", 1, "", above=0, at_most=100) for n in rates}
    return rates | {each.name: each for each in reference.parameters}


def read_reference(text: str) -> Reference:
    name, _, rest = text.strip().lower().partition(":")
    known = all_references()
    if name not in known:
        advice = f"Choose from {listing(sorted(known), len(known))}."
        raise unknown("algorithm", name, known, advice)
    pairs = read_pairs([rest] if rest else [], quoted(text), "ucb:alpha=3")
    if name == "exp3-gains" and "gamma" in pairs and "eta" not in pairs:
        name = "exp3-auer"  # Its η follows its γ.
    reference = known[name]
    declared = settable(reference) | {each.name: each for each in _OPTIONS}
    if strange := [key for key in pairs if key not in declared]:
        raise unknown(f"parameter of {name}", strange[0], declared)
    values: dict[str, Any] = {key: declared[key].read(value) for key, value in pairs.items()}
    binary = values.pop("rewards", "") == "binary"
    if binary and all(shape.fractions for shape in reference.stages[0]):
        raise InputError(f"{name} is checked on fractions only. Leave out rewards=binary.")
    tolerance = values.pop("tolerance", reference.tolerance)
    reference = replace(reference, binary=binary, tolerance=tolerance, given=frozenset(values))
    return reference.having(**values)


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", " ", name).lower()


_SAY_NOTHING = (
    "my|our|the|simple|basic|plain|standard|student|run|play|agent|policy|bandits?|solver|player|"
    "algo|algorithm|strategy|mab|multi|armed|learner|sampling|sampler|bernoulli|beta|index|action|"
    "selection|exploration|upper|confidence|bound|eps|e|boltzmann|ts|ucb1"
)


def names_only(name: str, reference: Reference) -> bool:
    """Whether the name is the algorithm's alone. `DiscountedUCB` and `UCB2` claim to be others."""
    own = re.findall(r"[a-z]+|\d", reference.name)
    return bool(re.fullmatch(f"({'|'.join(own)}|{_SAY_NOTHING}| )*", _words(name)))


def claimed_by(name: str) -> Reference | None:
    """The algorithm that a class's or a file's name says it is."""
    words = _words(name)
    known = all_references().values()
    for each in sorted(known, key=lambda each: -len(each.name)):
        spelt_out = ".?".join(re.findall(r"[a-z]+|\d", each.name))
        # A family's name is part of its members' names, so it counts only as an alias.
        as_alias = each.name == each.family and each.entry.alias
        if each.entry.claimable and not as_alias and re.search(rf"\b{spelt_out}\b", words):
            return each
    aliases = {each: each.entry.alias for each in known if each.entry.alias}
    matching = (each for each, (pattern, _) in aliases.items() if re.search(pattern, words))
    return min(matching, key=lambda each: aliases[each][1], default=None)
