"""A record's texts are plain. Its `marked` lists those that had formulas, as they were declared."""

import re
from collections.abc import Iterator
from dataclasses import is_dataclass

from bandits.engine.records.schema import TheoremEntry
from bandits.engine.user_io.formulas import MarkedText, Pieces, in_unicode, joined, pieces, tex


def sources_in(*declarations: object) -> list[str]:
    return list(dict.fromkeys(_sources(declarations)))


def _sources(value: object) -> Iterator[str]:
    if isinstance(value, MarkedText):
        yield value.source
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _sources(member)
    elif is_dataclass(value):
        yield from _sources(list(vars(value).values()))


def restored(theorem: TheoremEntry, text: str) -> str:
    """A text of the record with its formulas marked again.

    Elsewhere, as in a line cut from one, only those that Unicode cannot show are marked.
    """
    declared: dict[str, str] = {each: each for each in map(tex, theorem.get("marked", ()))}
    if text in declared:
        return declared[text]
    formulas = (part for each in declared for part, marked in pieces(each) if marked)
    awkward = {shown: each for each in formulas if set(shown := in_unicode(each)) & set("_^")}
    if not awkward:
        return text
    longest_first = "|".join(map(re.escape, sorted(awkward, key=len, reverse=True)))
    parts: Pieces = [
        (awkward[part], True) if place % 2 else (part, False)
        for place, part in enumerate(re.split(rf"(?<!\w)({longest_first})(?!\w)", text))
    ]
    return joined(parts)
