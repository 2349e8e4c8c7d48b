"""The slides of words: a result's game, statement, algorithm, reason and erratum."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from matplotlib.figure import Figure

from bandits.engine.records import lesson_text
from bandits.engine.records.lesson_text import LessonText, Letter, NumberedList, StatedClaim
from bandits.engine.records.marked import restored
from bandits.engine.records.schema import TheoremEntry
from bandits.engine.user_io.formulas import MarkedText, joined, pieces, tex
from bandits.figures.palette import BLUE
from bandits.figures.slides import paragraphs
from bandits.figures.slides.page import HEIGHT, LARGE, NORMAL, ROOM, SMALL, Page, capitalised
from bandits.figures.slides.paragraphs import Block, beside, paragraph, spans, wrapped
from bandits.figures.style import ERRATUM, FAINT
from bandits.theorems.finite_arms import NO_PLAYER

_TOP, _BOTTOM, _INDENT = 54, HEIGHT - 20, 48
_ROOMY = 28  # The type of a slide that has little else.


class LessonSlides:
    """One result's. A letter is explained where it is first used."""

    def __init__(self, entry: TheoremEntry, lesson: LessonText) -> None:
        self.entry, self.lesson, self._explained = entry, lesson, set[Letter]()
        self._for_all = any(not steps.code for steps in lesson.steps[:1])  # Of a lower bound, say.

    def opening(self, given: dict[str, int], page: int) -> list[Figure]:
        """Those before the plot. `given` has the page of each game and algorithm so far."""
        rules, steps, made = self.lesson.rules, self.lesson.steps, list[Figure]()
        if new := [each for each in rules if given.setdefault(repr(each), page) == page]:
            blocks = _numbered(new, _ROOMY) + _as_before(rules, given, page)
            made += self._slides("game", new[0].name, blocks + self._letters(_items(new)))
        self._explained.clear()  # The statement stands alone.
        made += self._statement()
        page += len(made)
        seen = [each for each in steps if given.setdefault(repr(each), page) != page]
        rivals = [each for each in steps[1:] if each in seen and self._for_all]
        new = [each for each in steps if each not in rivals]
        if steps and steps[0].name != NO_PLAYER.name:
            blocks = _numbered(new, LARGE) + _as_before(rivals, given, page) + self._tuned()
            texts = [*_items(new), *(tuning for _, tuning in self.lesson.tunings)]
            made += self._slides("algorithm", steps[0].name, blocks + self._letters(texts))
        return made

    def _tuned(self) -> list[Block]:
        said = [_joined(each, ": ") for each in self.lesson.tunings if each[1]]
        return _named("As tuned here", [wrapped(*spans(t, NORMAL), left=_INDENT) for t in said])

    def _statement(self) -> Iterator[Figure]:
        """Its first sentence is the title, if it is the only one or is about regret, and fits."""
        entry, claims = self.entry, [claim for claim in self.lesson.claims if not claim.aside]
        words = restored(entry, entry.get("statement", ""))
        assumed = [restored(entry, each) for each in entry.get("assumptions", ())]
        title, *rest = _sentences(words)
        if not (_title(title) and (not rest or "regret" in title)):
            title, rest = capitalised(entry["heading"].partition(": ")[2]), [words]
        blocks = [paragraph(_joined(rest, " ")), *(_claim(c, self._for_all) for c in claims)]
        blocks.append(paragraph(_joined(assumed, "; "), NORMAL, lead="It assumes:"))
        blocks += [] if self.lesson.steps else self._tuned()
        brief = (entry.get("erratum") or {}).get("brief")
        blocks.append(paragraph(f"Corrected here: {brief}." if brief else "", SMALL, ERRATUM))
        texts = [words, *assumed, *(t for c in claims for t in (c.quantity, c.condition))]
        texts += [tex(f"${c.formula} {'δ' if 'δ' in c.how else ''}$") for c in claims]
        return self._slides("statement", title, blocks + self._letters(texts, phrases=True))

    def reason(self) -> list[Figure]:
        why = self.lesson.why
        blocks = [paragraph(each, _ROOMY) for each in _sentences(why)] + self._letters([why])
        return list(self._slides("idea", "Why it is true", blocks)) if why else []

    def erratum(self) -> Iterator[Figure]:
        said = self.entry.get("erratum") or {}
        parts = said.get("printed", ""), said.get("corrected", ""), said.get("why", "")
        blocks = [
            paragraph(restored(self.entry, text), _ROOMY, lead=lead)
            for lead, text in zip(("As printed.", "Corrected.", "Why."), parts, strict=True)
        ]
        title = capitalised(said.get("brief") or "the printed statement needs a correction")
        return self._slides(said.get("kind") or "erratum", title, blocks)

    def _letters(self, texts: Iterable[str], phrases: bool = False) -> list[Block]:
        """In two columns, but for the long ones."""

        def entry(letter: Letter, left: float = 0, right: float = ROOM) -> Block:
            meaning = spans(_joined(["", letter.meaning], ": "), SMALL, FAINT)
            return wrapped(*spans(letter.name, SMALL, BLUE), *meaning, left=left, right=right)

        known = [letter for letter in self.lesson.letters if phrases or letter.symbols]
        used = lesson_text.needed_letters(known, lesson_text.formulas_in(texts))
        new = [letter for letter in used if letter not in self._explained]
        self._explained.update(new)
        short = [each for each in new if len(entry(each, right=ROOM / 2 - 20)) == 1]
        pairs = zip_longest(short[::2], short[1::2])
        rows = [beside(entry(a), entry(b, ROOM / 2) if b else []) for a, b in pairs]
        rows += [entry(each) for each in new if each not in short]
        return [[[], *(line for row in rows for line in row)]] if new else []

    def _slides(self, corner: str, title: str, blocks: Sequence[Block]) -> Iterator[Figure]:
        """As many as the blocks need. A title that is too long opens the text."""
        if not (top := _title(title)):
            top, blocks = _title(capitalised(corner[:40])), [paragraph(title), *blocks]
        every = paragraphs.paged(blocks, _BOTTOM - _TOP - paragraphs.height(top))
        for place, lines in enumerate(every, 1):
            which = f"{corner}, {place} of {len(every)}" if every[1:] else corner
            page = Page(self.entry["heading"], "", which, FAINT, flagged=False)
            paragraphs.write(page, top + lines, _TOP, _BOTTOM)
            yield page.figure


def _title(title: str) -> Block:
    """Empty if it would take more than three lines."""
    for size, most in ((33, 2), (28, 3)):
        if len(lines := wrapped(*spans(title, size, bold=True))) <= most:
            return lines
    return []


def _sentences(text: str) -> Sequence[str]:
    source = text.source if isinstance(text, MarkedText) else text
    parts = re.split(r"(?<=\.) (?=[A-Z])", source)
    return list(map(tex, parts)) if isinstance(text, MarkedText) else parts


def _joined(texts: Iterable[str], between: str = "") -> str:
    return joined([part for text in texts for part in [(between, False), *pieces(text)]][1:])


def _items(lists: Sequence[NumberedList]) -> list[str]:
    return [item for each in lists for item in each.items]


def _named(name: str, blocks: Sequence[Block]) -> list[Block]:
    return [paragraph(name, LARGE, BLUE, bold=True) + b for b in blocks[:1]] + list(blocks[1:])


def _numbered(lists: Sequence[NumberedList], size: float) -> list[Block]:
    """The first one's name is the title."""
    blocks: list[Block] = []
    for name, items, _ in lists:
        numbers = [f"{at}." if items[1:] else "" for at in range(1, len(items) + 1)]
        left = [wrapped(*spans(number, size, BLUE)) for number in numbers]
        right = [wrapped(*spans(item, size), left=_INDENT) for item in items]
        steps = [line for row in zip(left, right, strict=True) for line in [[], *beside(*row)]]
        blocks += _named(name if blocks else "", [steps])
    return blocks


def _as_before(lists: Sequence[NumberedList], given: dict[str, int], page: int) -> list[Block]:
    old = [f"{each.name}, from slide {at}" for each in lists if (at := given[repr(each)]) != page]
    return [paragraph("; ".join(old), NORMAL, lead="As before:")]


def _claim(claim: StatedClaim, for_all: bool) -> Block:
    """A claim about every player can be checked only for some."""
    who = _joined(["Checked for" if for_all else "For", _joined(claim.players, ", ")], " ")
    terms = [who, claim.condition and _joined(["if ", claim.condition]), claim.how]
    sides = list(spans(_joined([claim.quantity, claim.sign, ""], " "), 26, BLUE))
    sides += paragraphs.displayed(claim.formula, claim.bound or "its bound", BLUE)
    opening = paragraph(_joined([_joined(filter(None, terms), ", "), ":"]), NORMAL)
    return opening + wrapped(*sides, left=_INDENT)
