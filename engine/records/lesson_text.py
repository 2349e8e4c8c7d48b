"""All that a reader needs to understand a result, for the terminal, the site and the deck."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from bandits.engine.claim import Claim
from bandits.engine.lesson import USUAL_LETTERS, Passage
from bandits.engine.records.describing import relation
from bandits.engine.records.marked import restored
from bandits.engine.records.record import Record, theorem_of
from bandits.engine.records.result_text import is_own, provided, sign
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.formulas import letters_in, pieces, tex
from bandits.engine.verdicts.rates import Rate

_HOW = {
    "tail": "with probability at least 1 − δ",
    "path": "in every run",
    "identity": "in every run",
}


class NumberedList(NamedTuple):
    name: str
    items: list[str]
    code: Sequence[Callable[..., object]]


class StatedClaim(NamedTuple):
    quantity: str
    sign: str
    bound: str  # In Unicode.
    formula: str  # In LaTeX. An experiment's bound has none.
    condition: str
    how: str  # Such as "in every run".
    source: str
    loose: str
    aside: bool
    players: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return f"{self.quantity} {self.sign} {self.bound}{provided(self.condition)}"


class Letter(NamedTuple):
    name: str
    meaning: str

    @property
    def symbols(self) -> set[str]:
        """Those that it defines, without their subscripts and arguments. A phrase has none."""
        return {letters_in(formula)[0] for formula in formulas_in([self.name])}


class LessonText(NamedTuple):
    """Any text in it may be a `MarkedText`. An author's own theorem may have only claims."""

    rules: list[NumberedList]
    steps: list[NumberedList]  # Each algorithm, followed by those that it builds on.
    tunings: list[tuple[str, str]]  # Each player's name and tuning.
    claims: list[StatedClaim]
    letters: list[Letter]
    why: str


def lesson_of(theorem: Theorem) -> LessonText:
    lesson = theorem.lesson
    rules, steps = list(_with_parts(lesson.rules)), list(_with_parts(lesson.steps))
    tunings = list(dict.fromkeys((c.player.name, c.player.tuning) for c in theorem.claims))
    claims, why = _claims(theorem.claims), tex(lesson.why)
    text = LessonText(_lists(rules), _lists(steps), tunings, claims, [], why)
    if not any(lesson):  # An author's letters need not be the usual ones.
        return text
    levels = [_letters(USUAL_LETTERS), *(_letters(each.letters) for each in rules)]
    known: list[Letter] = []
    for level in (*levels, _letters_of_steps(steps), _letters(lesson.letters)):
        replaced = {symbol for letter in level for symbol in letter.symbols}
        known = [old for old in known if not old.symbols or old.symbols - replaced] + level
    return text._replace(letters=needed_letters(known, formulas_of(theorem, text)))


def lesson_in(record: Record) -> LessonText:
    """What a record of one theorem tells without its module: the claims and the tunings."""
    marked, results = partial(restored, theorem_of(record)), record["results"]
    results = [] if record["control"] else results  # A control's claims are false on purpose.
    players: dict[StatedClaim, dict[str, None]] = {}
    for each in (each for each in results if each["decisive"] and not each["erratum"]):
        between = sign(each["test"], each["relation"])
        sides = marked(each["quantity"]), between, each["bound_text"], each["formula"]
        condition, how = marked(each.get("condition", "")), _HOW.get(each["test"], "")
        stated = StatedClaim(*sides, condition, how, "", "", aside=False)
        players.setdefault(stated, {})[each["algorithm"]] = None
    claims = [stated._replace(players=tuple(names)) for stated, names in players.items()]
    played = (each for each in results if not is_own(each))  # An experiment has no player.
    tunings = dict.fromkeys((each["algorithm"], marked(each.get("tuning", ""))) for each in played)
    return LessonText([], [], list(tunings), claims, [], "")


def formulas_of(theorem: Theorem, text: LessonText) -> list[str]:
    """Those in its statement, rules, steps, tunings, claims and reason."""
    texts = [theorem.statement, *(each.text for each in theorem.assumptions), text.why]
    texts += [item for each in (*text.rules, *text.steps) for item in each.items]
    texts += [tuning for _, tuning in text.tunings]
    texts += [part for claim in text.claims for part in (claim.quantity, claim.condition)]
    risk = ["δ"] if any(claim.test.kind == "tail" for claim in theorem.claims) else []
    return [*formulas_in(texts), *(claim.formula for claim in text.claims), *risk]


def formulas_in(texts: Iterable[str]) -> list[str]:
    return [part for text in texts for part, marked in pieces(text) if marked]


def _claims(claims: Sequence[Claim]) -> list[StatedClaim]:
    players: dict[StatedClaim, dict[str, None]] = {}
    for claim in claims:
        test, bound = claim.test, claim.bound
        how = _HOW.get(test.kind, "")
        if isinstance(test, Rate) and test.kind == "slope":
            how = f"allowing {test.allowance:.0%} of the slope"
        elif isinstance(test, Rate):
            how = f"allowing {test.allowance:g} in the exponent"
        sides = claim.quantity.name, sign(test.kind, relation(test)), bound.text, bound.formula
        source = bound.source.text if bound.source else ""
        stated = StatedClaim(*sides, claim.condition, how, source, claim.loose, claim.aside)
        players.setdefault(stated, {})[claim.player.name] = None
    return [stated._replace(players=tuple(names)) for stated, names in players.items()]


def _with_parts(passages: Sequence[Passage]) -> Iterator[Passage]:
    every = (each for passage in passages for each in (passage, *_with_parts(passage.uses)))
    yield from {id(each): each for each in every}.values()


def _items(text: str) -> list[str]:
    return [item for item in re.split(r"(?m)^ *- ", text) if item.strip()]


def _lists(passages: Sequence[Passage]) -> list[NumberedList]:
    return [NumberedList(p.name, list(map(tex, _items(p.items))), p.code) for p in passages]


def _letters(text: str, remark: str = "") -> list[Letter]:
    parts = (" ".join(item.split()).partition(": ") for item in _items(text))
    return [Letter(tex(name), tex(meaning + remark)) for name, _, meaning in parts]


def _letters_of_steps(passages: Sequence[Passage]) -> list[Letter]:
    """Where two algorithms use a letter differently, each meaning says whose it is."""
    every = dict.fromkeys(letter for each in passages for letter in _letters(each.letters))
    found: dict[Letter, Letter] = {}
    for each in passages:
        named = _letters(each.letters, f" (in {each.name})")
        for letter, with_name in zip(_letters(each.letters), named, strict=True):
            clashes = any(other != letter and other.symbols & letter.symbols for other in every)
            found.setdefault(letter, with_name if clashes else letter)
    return list(found.values())


def needed_letters(known: list[Letter], formulas: Sequence[str]) -> list[Letter]:
    """The phrases, the letters in these formulas, and the letters in their meanings."""
    used = {symbol.rstrip("_") for formula in formulas for symbol in letters_in(formula)}
    needed = [k for k in known if not k.symbols or used & {s.rstrip("_") for s in k.symbols}]
    more = set(formulas_in(letter.meaning for letter in needed)).difference(formulas)
    return needed_letters(known, [*formulas, *more]) if more else needed
