"""A record's texts are plain. Its `marked` lists those that had formulas, as they were declared."""

import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import lru_cache

from bandits.engine.records.schema import TheoremEntry
from bandits.engine.user_io.formulas import MarkedText, in_unicode, joined, pieces, tex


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
    declared, awkward = _read(tuple(theorem.get("marked", ())))
    if text in declared or not awkward:
        return declared.get(text, text)
    longest_first = "|".join(map(re.escape, sorted(awkward, key=len, reverse=True)))
    parts = enumerate(re.split(rf"(?<!\w)({longest_first})(?!\w)", text))
    return joined([(awkward[part], True) if at % 2 else (part, False) for at, part in parts])


@lru_cache(maxsize=4)
def _read(sources: tuple[str, ...]) -> tuple[dict[str, str], dict[str, str]]:
    """The texts, and the formulas that Unicode cannot show, each by its plain form."""
    declared: dict[str, str] = {each: each for each in map(tex, sources)}
    formulas = (part for each in declared for part, marked in pieces(each) if marked)
    return declared, {shown: x for x in formulas if set(shown := in_unicode(x)) & set("_^")}
