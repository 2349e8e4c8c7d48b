"""Links the first use of each term on a page to its entry in the glossary."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

_LINKED_PAGES = ("results/", "docs/tutorial", "docs/teaching")
# These have another meaning too, as in "learning rate" and "Markov chain", or need no link.
_EVERYDAY = {
    *("adaptive", "chain", "check", "claim", "experiment", "forecaster", "gain", "id", "index"),
    *("instance", "link", "loss", "player", "policy", "pull", "rate", "record", "result", "reward"),
    *("run", "source", "spec", "strategy", "on average", "mixing", "bonus", "the survey's"),
    *("upper bound", "lower bound", "distribution-free"),
}


def headings(docs: Path) -> dict[str, str]:
    """The anchor of each heading."""
    found = re.findall(r"^##+ (.+)", (docs / "glossary.md").read_text("utf-8"), re.M)
    return {heading: nodes.make_id(heading) for heading in found}


def terms(docs: Path) -> dict[str, str]:
    """The anchor of each entry's heading, and of the phrases that it defines in italics."""
    _, *parts = re.split(r"^### (.+)", (docs / "glossary.md").read_text("utf-8"), flags=re.M)
    anchors = {heading.lower(): nodes.make_id(heading) for heading in parts[::2]}
    for heading, text in zip(parts[::2], parts[1::2], strict=True):
        for phrase in re.findall(r"(?<!\*)\*(\w[^*$]*)\*(?!\*)", text):
            anchors.setdefault(" ".join(phrase.lower().split()), nodes.make_id(heading))
    return {term: anchor for term, anchor in anchors.items() if term not in _EVERYDAY}


def link_terms(app: Sphinx, tree: nodes.document, page: str) -> None:
    if not page.startswith(_LINKED_PAGES):
        return
    anchors, linked = terms(app.srcdir / "docs"), set()
    longest_first = "|".join(map(re.escape, sorted(anchors, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w-])({longest_first})s?(?![\w-])".replace(r"\ ", r"\s"), re.I)
    glossary = app.builder.get_relative_uri(page, "docs/glossary")
    for paragraph in tree.findall(nodes.paragraph):
        for text in list(filter(_is_prose, paragraph.findall(nodes.Text))):
            pieces, done = [], 0
            for match in pattern.finditer(text):
                if (anchor := anchors[" ".join(match[1].lower().split())]) not in linked:
                    linked.add(anchor)
                    link = nodes.reference("", match[0], internal=True, classes=["term"])
                    link["refuri"] = f"{glossary}#{anchor}"
                    pieces += [nodes.Text(text[done : match.start()]), link]
                    done = match.end()
            text.parent.replace(text, [*pieces, nodes.Text(text[done:])])


def _is_prose(text: nodes.Text) -> bool:
    """Not code, a formula, a link or a table's cell."""
    parent = text.parent
    while isinstance(parent, nodes.emphasis | nodes.strong):
        parent = parent.parent
    return isinstance(parent, nodes.paragraph) and not isinstance(parent.parent, nodes.entry)
