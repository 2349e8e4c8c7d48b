"""Each bound's two displayed forms, in Unicode and in LaTeX, are what its function computes.

If a new result has a letter of its own, define it in tests/formula_letters.py.
"""

import random
from dataclasses import replace
from functools import cache, partial
from math import isclose, log, sqrt

import numpy as np
import pytest
from formula_letters import DEFINED, DRAWN, Letters, definitions
from formula_notation import Unreadable, as_number, evaluate, tokens

from bandits.engine.claim import Bound
from bandits.engine.scheduling.plan import Choices, setting_for
from bandits.engine.theorem import Scenario
from bandits.engine.user_io.errors import InputError
from bandits.engine.verdicts.divergence import MeanAtLeastDivergence
from bandits.environments.variants.change_points import evenly_spaced
from bandits.readers.own_arms import Counts, from_means
from bandits.theorems.catalogue import all_theorems

THEOREMS = {theorem.id: theorem for theorem in all_theorems()}
# The horizon is multiplied by each of these in turn, and each time the parameters are moved too.
STRETCHES = (1e-7, 0.0013, 0.037, 0.61, 2900)
# The scenarios' gaps are mostly equal or round, so these are tried as a user's own arms.
OWN_ARMS = (
    from_means("0.36, 0.83, 0.55, 0.79, 0.21"),
    Counts("constant rewards", [], (), np.array([0.31, 0.94, 0.58]), np.eye(3)),
)
# In its own scenarios, the largest of the arms' least gaps is also the largest gap.
PHASES = [[0.9, 0.5, 0.1], [0.3, 0.8, 0.6], [0.5, 0.45, 0.7]]
MORE_SCENARIOS = {
    "rem-sliding-window": [
        Scenario("uneven", "", lambda s: evenly_spaced(PHASES, int(s["changes"]), s.n))
    ]
}

each_result = pytest.mark.parametrize("result", THEOREMS)


def statements(theorem):
    """Each claim, and whether it is as printed. A control counts if it changes the bound."""
    true_bounds = [claim.bound for claim in theorem.claims]
    false_claims = [claim for claim in theorem.control.claims if claim.bound not in true_bounds]
    for claim in [*theorem.claims, *false_claims]:
        yield claim, False
        if claim.printed:
            yield claim.as_printed(), True


def has_function(claim):
    return claim.bound.value is not Bound.value


def drawn_letters(theorem, claim):
    return DRAWN.get(theorem.id) or DRAWN.get((theorem.id, claim.name), [])


def settings(theorem, claim, printed, rng):
    scenarios = [*theorem.scenarios, *theorem.families, *MORE_SCENARIOS.get(theorem.id, [])]
    if (own := theorem.own_arms) and not own.examples:
        scenarios += [Scenario("own", "", partial(own.instance, arms), 10**5) for arms in OWN_ARMS]
    for scenario in scenarios:
        default = replace(setting_for(theorem, scenario, claim, Choices()), printed=printed)
        if can_be_built(default):
            others = (moved(theorem, claim, default, stretch, rng) for stretch in STRETCHES)
            yield from (each for each in (default, *others) if allowed(theorem, claim, each))


def can_be_built(setting):
    try:
        _ = setting.instance
    except InputError:
        return False
    return True


def allowed(theorem, claim, setting):
    conditions = [can_be_built, *(each.holds for each in theorem.assumptions), claim.applies]
    return all(holds(setting) for holds in conditions)


def moved(theorem, claim, setting, stretch, rng):
    """Another horizon, and another value of each parameter, as far as the theorem allows."""

    def if_allowed(other):
        return other if allowed(theorem, claim, other) else setting

    if setting.n > 1:
        setting = if_allowed(setting.at("n", 23 + setting.n * stretch))
    for parameter in sorted(theorem.parameters, key=lambda each: each.name):
        if not parameter.for_own_data:
            value = other_value(parameter, setting.value(parameter.name), rng)
            setting = if_allowed(setting.at(parameter.name, value))
    return setting


def other_value(parameter, value, rng):
    if parameter.choices:
        return rng.choice(parameter.choices)
    step, factor = rng.choice((-1, 1, 2, 3)), rng.uniform(0.5, 2)
    other = value + step if parameter.whole else (value or 0.1) * factor
    try:
        return parameter.read(other)
    except InputError:  # It is out of range.
        return value


@cache
def displays(result):
    """Each form that can be evaluated, with its letters and its due value in many settings."""
    theorem, found = THEOREMS[result], []
    for claim, printed in statements(theorem):
        rng, bound, cases = random.Random(f"{result} {claim.name}"), claim.bound, []
        drawn = drawn_letters(theorem, claim)
        if not (has_function(claim) or drawn):
            continue
        for setting in settings(theorem, claim, printed, rng):
            letters = partial(Letters, theorem, claim, setting)
            if has_function(claim):  # It leaves out the random term, which is a sum Σ E.
                cases.append(
                    (letters({"ΣE": 0} if bound.random_term else {}), bound.value(setting))
                )
            if bound.random_term:  # Whatever the runs draw, the two forms agree with each other.
                some = letters({name: np.float64(rng.random()) for name in [*drawn, "ΣE"]})
                cases.append((some, as_number(evaluate(tokens(bound.text), some))))
        assert cases, f"{claim.name} applies nowhere"
        found += [(bound.text, False, cases), (bound.formula, True, cases)]
    return found


def disagreement(formula, latex, cases):
    for letters, due in cases:
        shown, s = as_number(evaluate(formula, letters, latex)), letters.setting
        if not isclose(shown, due, rel_tol=1e-9):
            where = {name: s.value(name) for name in ("n", *s.values)}
            return f"is {shown}, not {due}, at {where}"
    return None


def mutants(formula, rng):
    """Each constant changed a little; and each letter as 1, and as each of the other letters."""
    letters = sorted({token.text for token in formula if token.kind == "letter"})
    for place, token in enumerate(formula):
        changed = []
        if token.kind == "number":
            changed = [token._replace(text=str(float(token.text) * rng.uniform(1.05, 1.2)))]
        elif token.kind == "letter":
            changed = [token._replace(text=other) for other in letters if other != token.text]
            changed.append(token._replace(kind="number", text="1"))
        yield from ((*formula[:place], each, *formula[place + 1 :]) for each in changed)


@each_result
def test_both_forms_agree_with_the_function(result):
    faults = [
        f"{form} {fault}"
        for form, latex, cases in displays(result)
        if (fault := disagreement(tokens(form, latex), latex, cases))
    ]
    assert not faults, "\n".join(faults)


@each_result
def test_any_one_wrong_constant_or_letter_would_be_caught(result):
    missed = []
    for form, latex, cases in displays(result):
        for mutant in mutants(tokens(form, latex), random.Random(form)):
            try:
                caught = disagreement(mutant, latex, cases)
            except (Unreadable, TypeError, ValueError):
                caught = True
            if not caught:
                missed.append(f"{form} as {' '.join(token.text for token in mutant)}")
    assert not missed, "\n".join(missed)


@each_result
def test_a_bound_has_no_function_only_if_the_runs_measure_it(result):
    for claim, _ in statements(THEOREMS[result]):
        measured = claim.bound.random_term or isinstance(claim.test, MeanAtLeastDivergence)
        assert has_function(claim) or measured, claim.name


def prose(theorem):
    tunings = (claim.player.tuning for claim in theorem.claims)
    assumptions = (assumption.text for assumption in theorem.assumptions)
    return " ".join([theorem.statement, *theorem.notes, *tunings, *assumptions])


@each_result
def test_quoted_definitions_are_what_the_reader_is_told(result):
    theorem = THEOREMS[result]
    cited = [other for name, other in THEOREMS.items() if name in prose(theorem)]
    told = " ".join(map(prose, [theorem, *cited]))
    for claim in theorem.claims:
        for meaning in definitions(theorem, claim).values():
            assert callable(meaning) or meaning in told


def test_letters_are_defined_only_for_claims_that_exist():
    claims = {(name, claim.name) for name, theorem in THEOREMS.items() for claim in theorem.claims}
    assert {*DEFINED, *DRAWN} <= {*THEOREMS, *claims}


LETTERS = {"n": np.float64(7), "K": np.float64(3), "Δ_i": np.array([0.5, 0.25])}


@pytest.mark.parametrize(
    ("text", "formula", "value"),
    [
        ("n/2K", r"n / 2 K", 7 / 6),
        ("n/2 K", r"\frac{n}{2}K", 10.5),
        ("ln 3K / n", r"\ln 3K/n", log(9) / 7),
        ("√2n − n²K", r"\sqrt{2}n - n^2K", sqrt(2) * 7 - 147),
        ("K Σ 1/Δ + max Δ", r"K\sum_i 1/\Delta_i + \max_i \Delta_i", 18.5),
        ("Σ_{Δ > 0.3} nΔ", r"\sum_{\Delta_i > 0.3} n\Delta_i", 3.5),
        ("log₂ ⌈n/2⌉", r"\log_2\lceil n/2\rceil", 2),
    ],
)
def test_the_notation_is_read_as_usual(text, formula, value):
    assert evaluate(tokens(text), LETTERS) == pytest.approx(value)
    assert evaluate(tokens(formula, latex=True), LETTERS, latex=True) == pytest.approx(value)


@pytest.mark.parametrize(
    "formula", ["nM", "(n", "n)", "n +", r"\lg n", r"\Delta_i", r"\sum_i n", r"\sum_i \Delta", "n!"]
)
def test_a_slip_in_a_formula_is_an_error(formula):
    with pytest.raises(Unreadable):
        as_number(evaluate(tokens(formula, latex=True), LETTERS, latex=True))
