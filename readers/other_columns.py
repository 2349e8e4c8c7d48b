"""In a table of rounds, finds the columns that may hold no arm's rewards, as a choice does."""

import re
from collections import Counter

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import listing, quoted
from bandits.readers.numerals import is_truth
from bandits.readers.tables import Column, Table, ambiguous, flag
from bandits.readers.words import CONTROL, words_of

_CHOICE = re.compile(
    r"choices?|chosen?|choose|select(ed|ion)|pick(ed)?|went|pulled|played|decision|response"
)
_PERHAPS = re.compile(
    r"arm|action|is|best|optimal|regret|correct|diff|difference|lift|side|key|rt|max"
)
_PAYS = re.compile(r"rewards?|rew|r|payoffs?|payouts?|outcomes?|gains?|loss(es)?|points|wins?|won")
_ROWS_LOOKED_AT, _ENOUGH_ROWS, _MOST_COLUMNS = 1000, 8, 100
_SIGNS_TO_ASK = 2


def refuse_other_columns(table: Table, columns: list[Column], numbers: Floats) -> None:
    if len(columns) > _MOST_COLUMNS:
        return
    signs = _by_heading(columns) + _by_cells(columns, numbers[:_ROWS_LOOKED_AT])
    odd = [
        c for c, n in zip(columns, signs, strict=True) if n >= _SIGNS_TO_ASK and c not in table.kept
    ]
    if not odd:
        return
    ignored, kept = (
        [c.typed for c in table.columns if c in odd or c in given]
        for given in (table.ignored, table.kept)
    )
    raise ambiguous(
        f"In {table.source}, {listing(quoted(column.title) for column in odd)} may hold "
        "something other than an arm's rewards, such as the choice that was made",
        f"so, add {flag('ignore', ignored)}"
        if len(columns) - len(odd) >= 2
        else "it is a log with a row for each pull, give it as --arms",
        f"each column is an arm, add {flag('keep', kept)}",
    )


def _by_heading(columns: list[Column]) -> Floats:
    """A word counts only if it is no other column's, as in choice_1 and choice_2."""
    headings = [_words(column.heading) for column in columns]
    uses = Counter(word for words in headings for word in words)
    shared = [word for word, times in uses.items() if times > 1 and 2 * times >= len(columns)]
    stem = max(shared, key=lambda word: (bool(_PAYS.fullmatch(word)), uses[word]), default=None)
    signs = []
    for column, words in zip(columns, headings, strict=True):
        own = [word for word in words if uses[word] == 1]
        is_bare = len(words) == 1 and column.heading.isalpha()
        received = is_bare and len(column.heading) > 1 and _PAYS.fullmatch(column.heading.lower())
        choice = any(map(_CHOICE.fullmatch, own)) or (words == {"arm"} and is_bare)
        lacks_stem = stem and stem not in words and not words & set(CONTROL.split("|"))
        signs.append(
            (2 if choice else any(map(_PERHAPS.fullmatch, own)))
            + (2 if received and stem in words else bool(received))
            + (1 + bool(_PAYS.fullmatch(stem)) if stem and lacks_stem else 0)
        )
    return np.array(signs)


def _words(heading: str) -> set[str]:
    """Numbers and single letters all count as one word, as arms are often told apart by them."""
    words = re.findall(r"[^\W\d]+|\d+", words_of(heading))
    return {word if word == "r" or (word.isalpha() and word[1:]) else "#" for word in words}


def _by_cells(columns: list[Column], numbers: Floats) -> Floats:
    arms, signs = len(columns) - 1, np.zeros(len(columns))
    if arms < 2:
        return signs
    names_each = np.array([len(set(values)) == arms for values in numbers.T])
    weight = 1 + ((len(numbers) >= _ENOUGH_ROWS) | (names_each & (len(numbers) >= 2 * arms)))
    truths = np.array([is_truth(column.cell(0)) for column in columns])
    # A choice names one of the other columns, counted from 0 or from 1.
    counted = [np.isin(numbers, np.arange(arms) + first).all(axis=0) for first in (0, 1)]
    for odd, worth in ((truths, 2), (counted[0], weight), (counted[1], weight)):
        signs += worth * (odd & (odd.sum() == 1) & (np.ptp(numbers, axis=0) > 0))
    for at, values in enumerate(numbers.T):  # What was received is one of the others' cells.
        same = np.delete(numbers, at, axis=1) == values[:, None]
        if (
            same.any(axis=1).all()
            and not same.all(axis=0).any()
            and len(set(values)) >= _ENOUGH_ROWS
        ):
            signs[at] += 2
    return signs
