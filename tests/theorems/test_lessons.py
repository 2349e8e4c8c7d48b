"""Each result stands alone: it has rules and steps, and says what every letter means."""

import re
from contextlib import suppress
from dataclasses import replace

import pytest
from support import command

from bandits.engine.claim import Claim
from bandits.engine.lesson import Lesson, Passage
from bandits.engine.records.lesson_text import formulas_in, formulas_of, lesson_of
from bandits.engine.records.marked import sources_in
from bandits.engine.scheduling.plan import Choices, setting_for
from bandits.engine.user_io.errors import UndeclaredError
from bandits.engine.user_io.formulas import letters_in, pieces, tex
from bandits.figures.style import check_formula
from bandits.figures.typeset import running
from bandits.theorems.catalogue import all_theorems, find
from bandits.theorems.proofs.finding import proof_of

each_result = pytest.mark.parametrize("theorem", all_theorems(), ids=lambda theorem: theorem.id)


def undefined(theorem):
    """A bound must tell Δ from Δ_i. The rules, steps and reason may leave an index out."""
    lesson = lesson_of(theorem)
    defined = {symbol for letter in lesson.letters for symbol in letter.symbols}
    for name in formulas_in(letter.name for letter in lesson.letters):  # Such as the L of C_L.
        defined |= {x for index in re.findall(r"_(\{.*?\}|.)", name) for x in letters_in(index)}
    in_bounds = {x for claim in lesson.claims for x in letters_in(claim.formula)}
    texts = [item for each in (*lesson.rules, *lesson.steps) for item in each.items]
    elsewhere = {x.rstrip("_") for f in formulas_in([*texts, lesson.why]) for x in letters_in(f)}
    loosely = {x.rstrip("_") for x in defined}
    return (in_bounds - defined) | (elsewhere - loosely)


def lacking(theorem):
    lesson, lists = lesson_of(theorem), ("rules", "steps")
    gaps = [name for name in lists if not any(each.items for each in getattr(lesson, name))]
    sentences = len(re.findall(r"\.(?: |$)", lesson.why))
    return gaps + ([] if theorem.number[0] == "R" or 2 <= sentences <= 3 else ["why"])


def classes_in(player):
    """Ours, in a player and in its parts."""
    if type(player).__module__.startswith("bandits.algorithms."):
        yield type(player)
        for part in player if isinstance(player, tuple) else ():
            yield from classes_in(part)


@each_result
def test_it_has_rules_steps_and_a_meaning_for_every_letter(theorem):
    assert not lacking(theorem)
    assert not undefined(theorem)


@pytest.mark.parametrize(
    ("name", "letter"), [("rem-thompson", "Δ"), ("th-sgs", "C_"), ("rem-oful", "G_")]
)
def test_a_letter_that_loses_its_meaning_is_found(name, letter):
    theorem = find(name)
    assert letter in undefined(replace(theorem, lesson=theorem.lesson._replace(letters="")))


def test_a_stray_letter_in_a_step_and_a_missing_part_are_found():
    theorem = replace(find("th-exp3"), lesson=Lesson(steps=[Passage("A", r"- Add $\hat{z}_i$.")]))
    assert undefined(theorem) == {"K", "z\u0302"}
    assert lacking(theorem) == ["rules", "why"]


@each_result
def test_a_claim_that_does_not_always_apply_says_when(theorem):
    for claim in theorem.claims:
        if claim.applies is not Claim.applies and not claim.condition:
            settings = (setting_for(theorem, s, claim, Choices()) for s in theorem.scenarios)
            assert all(map(claim.applies, settings)), claim.name


@pytest.mark.full_size
@each_result
def test_the_steps_are_those_of_the_code_that_plays(theorem):
    described = {code.__module__ for steps in lesson_of(theorem).steps for code in steps.code}
    for claim in theorem.claims:
        settings = (setting_for(theorem, s, claim, Choices()) for s in theorem.scenarios)
        if not (setting := next(filter(claim.applies, settings), None)):
            continue
        with suppress(UndeclaredError):  # Its trial builds it, in a setting of its own.
            played = [each.__module__ for each in classes_in(claim.player.new(setting))]
            # The outermost class, and an index policy's rule, say what it is.
            rule = played[1:2] if played[:1] == ["bandits.algorithms.index_policy"] else played[:1]
            assert set(rule) <= described, claim.name


@each_result
def test_no_formula_is_left_unmarked(theorem):
    lesson, proof = lesson_of(theorem), proof_of(theorem)
    steps = [
        s for chain in (proof.chains if proof else ()) for s in (*chain.steps, *chain.conditions)
    ]
    texts = [theorem.statement, *theorem.notes, theorem.control.about, lesson.why]
    texts += [each.about for each in (*theorem.scenarios, *theorem.parameters)]
    texts += [each.text for each in theorem.assumptions]
    texts += [x for each in (*lesson.tunings, *lesson.letters) for x in each]
    texts += [x for each in (*lesson.rules, *lesson.steps) for x in each.items]
    texts += [x for claim in lesson.claims for x in (claim.quantity, claim.condition)]
    texts += [x for step in steps for x in (step.name, step.reason)]
    words = (re.sub("`.*?`", "", x) for text in texts for x, marked in pieces(text) if not marked)
    assert [x for x in words if re.search(r"[_^$\\]", x)] == []


@pytest.mark.full_size
def test_every_formula_can_be_typeset():
    formulas = set()
    for theorem in all_theorems():
        lesson = lesson_of(theorem)
        formulas |= set(formulas_of(theorem, lesson))
        formulas |= set(formulas_in(text for letter in lesson.letters for text in letter))
        formulas |= set(formulas_in(map(tex, sources_in(theorem, proof_of(theorem)))))
    for formula in formulas:
        check_formula(running(formula))


def test_show_gives_the_steps_the_letters_and_a_bounds_condition():
    shown = " ".join(command("show", "rem-thompson").out.split())
    for part in ("1. Start with Sᵢ = Fᵢ = 0", "18Δ, if K = 2", "kl(p, q) the divergence"):
        assert part in shown
