"""The numbers, ids and algorithms' names that search puts first. static/search.js matches them."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from bandits.engine.records.lesson_text import lesson_of
from bandits.engine.theorem import Theorem
from bandits.theorems.catalogue import CHAPTERS, all_specs
from website import glossary

# Names in common use that no module spells out, or that several results share.
_ALSO = {
    "th-ucb": ["UCB1", "upper confidence bound"],
    "th-lr85": ["Lai-Robbins"],
    "rem-thompson": ["posterior sampling", "TS"],
    "rem-inf": ["implicitly normalized forecaster", "Poly-INF", "Tsallis-INF"],
    "th-mgd": ["mirror descent"],
    "th-two-point": ["OSGD", "online stochastic gradient descent"],
    "th-sgs": ["golden search", "golden-section search"],
    "rem-oful": ["LinUCB"],
    "rem-ucrl2": ["UCRL"],
    "rem-dueling": ["duelling"],
    "rem-hoo": ["hierarchical optimistic optimization"],
}


def search_data(theorems: Sequence[Theorem], docs: Path) -> dict[str, object]:
    """`names` pairs a name with a page. Pages that share a name are listed in this order."""
    within = {theorem.chapter for theorem in theorems}
    chapters = {number: title for number, title in CHAPTERS.items() if number in within}
    terms = glossary.headings(docs)
    titles = {f"results/{theorem.id}": theorem.heading for theorem in theorems}
    titles |= {f"results/chapter-{n}": f"Chapter {n}: {title}" for n, title in chapters.items()}
    titles |= {f"docs/glossary#{anchor}": f"Glossary > {term}" for term, anchor in terms.items()}
    titles["docs/commands#compare"] = "Commands > compare"

    # Theorems come before lemmas, and those before the results that the survey only quotes.
    ranked = sorted(theorems, key=lambda theorem: "LR".find(theorem.number[0]))
    names = [
        *((f"Chapter {n}", f"results/chapter-{n}") for n in chapters),
        *((title, f"results/chapter-{n}") for n, title in chapters.items()),
        *((name, f"results/{id}") for name, id in _own_names(ranked)),
        *((name, f"results/{id}") for name, id in _sections(docs)),
        *((name, f"results/{id}") for name, id in _algorithms(ranked)),
        *((term, f"docs/glossary#{anchor}") for term, anchor in terms.items()),
        *((name, f"results/{id}") for name, id in _others(ranked)),
    ]
    known = {name.lower() for name, _ in names}
    names += [(name, "docs/commands#compare") for name in all_specs() if name not in known]
    return {"titles": titles, "names": [each for each in dict.fromkeys(names) if each[1] in titles]}


def _own_names(theorems: Sequence[Theorem]) -> Iterator[tuple[str, str]]:
    yield from ((name, id) for id, names in _ALSO.items() for name in names)
    for theorem in theorems:
        place = theorem.heading.partition(":")[0]
        names = [theorem.id, theorem.id.partition("-")[2], theorem.number, place, theorem.title]
        yield from ((name, theorem.id) for name in (*names, theorem.heading))


def _sections(docs: Path) -> Iterator[tuple[str, str]]:
    """The map of the survey says which results each section has."""
    page = (docs / "survey-map.md").read_text("utf-8")
    for section, modules in re.findall(r"^\| (\d.*?) \|(.*?)\|", page, re.M):
        for number in re.findall(r"\d(?:\.\d)+", section):
            yield from ((f"Section {number}", id) for id in re.findall(r"`(.+?)`", modules))


def _algorithms(theorems: Sequence[Theorem]) -> Iterator[tuple[str, str]]:
    """Those that a result is about, which leaves out the players that a lower bound is tried on."""
    for theorem in theorems:
        for steps in lesson_of(theorem).steps[:1]:
            classes = [code.__name__ for code in steps.code[:1]]
            yield from ((name, theorem.id) for name in (*_forms(steps.name), *classes))
        for name, spec in all_specs().items():
            if spec.guarantee and any(spec.player is claim.player for claim in theorem.claims):
                yield from ((each, theorem.id) for each in (name, spec.player.name))


def _others(theorems: Sequence[Theorem]) -> Iterator[tuple[str, str]]:
    for theorem in theorems:
        names = [form for steps in lesson_of(theorem).steps for form in _forms(steps.name)]
        names += [claim.player.name for claim in theorem.claims]
        yield from ((name, theorem.id) for name in names)


def _forms(name: str) -> list[str]:
    """Also the two halves of "Online mirror descent (OMD)"."""
    return [name, *name.removesuffix(")").split(" (")]
