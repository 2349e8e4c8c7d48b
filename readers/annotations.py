"""Finds what people write under a table: notes, and statistics such as lifts and p-values."""

import re

import numpy as np

from bandits.engine.compiled import Floats
from bandits.readers.excerpts import Excerpt, Found
from bandits.readers.words import (
    DATE,
    JUST_TOTAL,
    LIKELY_STATISTIC,
    PERHAPS_STATISTIC,
    SUMMARY,
    SURE_STATISTIC,
    TEST_ARM,
    TOTAL,
    is_word,
    key,
)

_FOOTNOTE = re.compile(
    r"```|# |[*†] ?\w|(source|notes?):|(exported|generated) |\(?\d+ rows?\b", re.IGNORECASE
)
_TITLE = re.compile(r"(.* )?(notes?|summary|statistics|stats|analysis|assumptions|calculations?):?")
_PART_OF_TOTAL = re.compile(rf"({TOTAL}) ?(:|[-–—] |\().+")  # As in "Total: Account".
_SURE, _UNSURE = 3, 2  # The signs that it takes to leave a row out, and to ask.
_SHORT, _LONGEST_NAME = 30, 6  # In rows and in words. A long list may have any name in it.


def notes(excerpt: Excerpt) -> Found:
    """From the first blank row after which the table does not go on."""
    size = len(excerpt.rows)
    for start in filter(excerpt.is_after_blank, range(2, size)):
        if excerpt.positions[-1] - excerpt.positions[start] >= size - start:
            continue  # The excerpt does not have all that follows.
        if _goes_on(excerpt, start):
            continue
        rest, label = range(start, size), excerpt.labels[start]
        shaped = [row for row in rest if _is_shaped(excerpt, row, start)]
        has_own_header = len(excerpt.words[start]) > 1 and np.isnan(excerpt.values[start]).all()
        if _TITLE.fullmatch(label) or has_own_header or _name_signs(excerpt, start):
            shaped = [
                r for r in shaped if not excerpt.labels[r] or excerpt.is_like_one_above(r, start)
            ]
        unsure = [row for row in shaped if _name_signs(excerpt, row) < _UNSURE]
        return excerpt.found(
            "notes after a blank row", [r for r in rest if r not in unsure], unsure
        )
    return Found("no notes")


def footnotes(excerpt: Excerpt) -> Found:
    start = size = len(excerpt.rows)
    while start > 2 and _is_footnote(excerpt, start - 1):
        start -= 1
    return excerpt.found("a footnote", range(start, size))


def _goes_on(excerpt: Excerpt, row: int) -> bool:
    """A row of data with a bad cell is a fault, and must not pass for a note."""
    first = next(filter(None, excerpt.rows[row]), "")
    if _FOOTNOTE.match(first) and is_word(first):
        return False
    return (
        _is_shaped(excerpt, row, row) or not is_word(first) or excerpt.is_like_one_above(row, row)
    )


def _is_shaped(excerpt: Excerpt, row: int, above: int) -> bool:
    """It has numbers where all the first rows have them, and of their kind."""
    earlier = excerpt.values[:above]
    earlier = earlier[np.isfinite(earlier).any(axis=1)]
    always = np.isfinite(earlier).all(axis=0)
    earlier, values = earlier[:, always], excerpt.values[row, always]
    shares = ((earlier >= 0) & (earlier <= 1)).all(axis=0)
    counts = (earlier % 1 == 0).all(axis=0) & ~shares
    odd = (shares & ((values < 0) | (values > 1))) | (counts & (abs(values) < 1) & (values != 0))
    return bool(np.isfinite(values).all() and not odd.any())


def _is_footnote(excerpt: Excerpt, row: int) -> bool:
    first, *others = excerpt.rows[row]
    if np.isfinite(excerpt.values[row]).any() or not excerpt.measured:
        return False
    is_sentence = len(first.split()) >= 4 and len(first) > 2 * max(map(len, excerpt.labels[:2]))
    return bool(_FOOTNOTE.match(first) or (is_sentence and is_word(first) and not any(others)))


def named_statistics(excerpt: Excerpt) -> Found:
    """The rows whose names, with the other signs, leave no doubt."""
    names = [_name_signs(excerpt, row) for row in range(len(excerpt.rows))]
    sure: list[int] = []
    for row in reversed(np.flatnonzero(names).tolist()):
        is_last = len(sure) == len(names) - 1 - row
        beside = row + 1 in sure or (row > 0 and names[row - 1] >= _SURE)
        signs = names[row] + (beside and row >= 2) + _other_signs(excerpt, row)
        if signs >= _SURE or (is_last and _is_summary(excerpt, row)):
            sure.insert(0, row)
    return excerpt.found("a total or a statistic", sure)


def likely_statistics(excerpt: Excerpt) -> Found:
    """In a long table, a row is in doubt only at the end, or after a blank row."""
    size, unsure = len(excerpt.rows), list[int]()
    for row in reversed(range(2, size)):
        name = _name_signs(excerpt, row)
        is_placed_so = len(unsure) == size - 1 - row or excerpt.is_after_blank(row)
        is_named_once = excerpt.labels[row] and excerpt.uses[excerpt.labels[row]] == 1
        if (name and size <= _SHORT) or (is_named_once and is_placed_so):
            signs = name + _other_signs(excerpt, row) + _weak_signs(excerpt, row)
            unsure += [row] if signs >= _UNSURE else []
    unsure += [2] if 2 not in unsure and _has_a_lift(excerpt) else []
    return excerpt.found("a statistic", unsure=sorted(unsure))


def _weak_signs(excerpt: Excerpt, row: int) -> int:
    """In an A/B test's table, signs that are reason to ask, and never to leave a row out."""
    values, earlier = excerpt.values[row], excerpt.values[:row]
    is_a_test = all(map(TEST_ARM.fullmatch, excerpt.labels[:2])) and not excerpt.table.named(
        ["mean"]
    )
    if (
        not (is_a_test and excerpt.measured)
        or TEST_ARM.fullmatch(excerpt.labels[row])
        or _has_counts(excerpt, row)
    ):
        return 0
    words = set(re.findall(r"\w+", excerpt.labels[row]))
    names_an_arm = any(label and label.split()[-1] in words for label in excerpt.labels[:2])
    stands_out = (values > 1.8 * earlier.max(axis=0)) | (1.8 * values < earlier.min(axis=0))
    return 1 + bool(names_an_arm or stands_out.any() or np.isnan(values).any())


def _has_counts(excerpt: Excerpt, row: int) -> bool:
    """Like the rows next above it, it has a whole number beside its other numbers."""
    if (
        excerpt.is_after_blank(row)
        or _name_signs(excerpt, row) >= _SURE
        or "%" in excerpt.rows[row][excerpt.measured[0]]
    ):
        return False
    counts = (excerpt.values[[0, 1, row]] % 1 == 0).all(axis=0) & (excerpt.values[row] > 1)
    return bool(len(counts) > 1 and counts.any() and _is_shaped(excerpt, row, 2))


def under_a_margin(excerpt: Excerpt, last_margin: int) -> Found:
    """The arms come first, so what follows the last total or statistic is seldom one."""
    first = int(excerpt.table.rows[excerpt.positions].searchsorted(last_margin))
    rows = [
        row
        for row in (range(first, len(excerpt.rows)) if first >= 2 else ())
        if excerpt.labels[row] and not excerpt.is_like_one_above(row, first)
    ]
    return excerpt.found("no arm, being under a total or a statistic", unsure=rows)


def _has_a_lift(excerpt: Excerpt) -> bool:
    """The third row's one number is the second's lift over the first, which is not round."""
    if excerpt.values[2:3].size != 1 or not excerpt.labels[2] or excerpt.is_like_one_above(2, 2):
        return False
    first, second, third = excerpt.values[:3, 0]
    is_round = any(np.isclose(first * parts, np.round(first * parts)) for parts in (4, 10))
    return bool(third and not is_round and abs(second / first - 1 - third) < 5.1e-4)


def _is_summary(excerpt: Excerpt, row: int) -> bool:
    """A word that comes up again is a name or a label."""
    words = excerpt.words[row]
    named = [
        w
        for w in words
        if JUST_TOTAL.fullmatch(key(w))
        or (w in (words[0], excerpt.names[row]) and SUMMARY.fullmatch(key(w)))
    ]
    return any(sum(word in cells for cells in excerpt.rows) == 1 for word in named)


def _name_signs(excerpt: Excerpt, row: int) -> int:
    label = excerpt.labels[row]
    if any(_PART_OF_TOTAL.fullmatch(key(word)) for word in excerpt.words[row][:3]):
        return _SURE
    if len(label.split()) > _LONGEST_NAME:
        return 0
    kinds = (SURE_STATISTIC, LIKELY_STATISTIC, PERHAPS_STATISTIC)
    signs = next((_SURE - at for at, names in enumerate(kinds) if names.fullmatch(label)), 0)
    compared = re.split(r" ?[-−–/] ?| vs\.? | minus ", label)  # As in "B - A".
    if len(compared) == 2 and all(name and name in excerpt.uses for name in compared):
        signs += 1
    if not signs and _is_summary(excerpt, row):
        return 1
    return max(0, signs - (excerpt.uses[label] > 1))


def _other_signs(excerpt: Excerpt, row: int) -> int:
    """How many things about its place and its cells set a row apart from the first two."""
    if row < 2 or not excerpt.measured:
        return 0
    values, firsts = excerpt.values[row], excerpt.values[:2]
    cells, *first_cells = ([excerpt.rows[r][at] for at in excerpt.measured] for r in (row, 0, 1))
    is_foreign = not excerpt.is_like_one_above(row, row)
    is_set_apart = is_foreign and excerpt.is_after_blank(row)
    is_among_dates = not any(excerpt.labels[:row]) and any(
        DATE.fullmatch(cell) or at not in excerpt.measured
        for at, cell in enumerate(excerpt.rows[0])
        if cell and is_word(excerpt.rows[row][at])
    )
    always = np.isfinite(firsts).all(axis=0)
    compared = is_foreign and min(2, _compared_columns(values, excerpt.values[: min(row, 8)]))
    signs = [
        is_set_apart * (1 + (always.sum() == 1)),  # One number cannot show that it is an arm's.
        2 * is_among_dates,
        np.isnan(values[always]).any() and bool(_name_signs(excerpt, row)),
        any(
            _marks(cell) - _marks(a) - _marks(b)
            for cell, a, b in zip(cells, *first_cells, strict=True)
        ),
        compared or -_has_counts(excerpt, row),
    ]
    return int(sum(signs))


def _marks(cell: str) -> set[str]:
    return {mark for mark in (cell[:1], cell[-1:]) if mark in ("+", "%")}


def _compared_columns(values: Floats, earlier: Floats) -> int:
    """How many numbers the row has, if each compares a later row with the first, or is a mean."""
    filled = np.isfinite(values) & np.isfinite(earlier).all(axis=0)
    if np.allclose(values[filled], earlier[:, filled].mean(axis=0)):
        return int((np.ptp(earlier[:, filled], axis=0) > 0).sum())
    values, first, others = values[filled], earlier[0, filled], earlier[1:, filled]
    with np.errstate(all="ignore"):
        ratios = [others / first, others / first - 1, 100 * (others / first - 1)]
        is_ratio = np.isclose(values, ratios, 0.005, 1e-4).any(axis=0) & (values % 1 != 0)
    is_difference = np.isclose(values, [others - first, first - others], 1e-6)
    return int(filled.sum()) if (is_ratio | is_difference).all(axis=-1).any() else 0
