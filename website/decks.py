"""Each chapter's lecture, from the records that the site is given."""

from collections.abc import Sequence
from pathlib import Path

from bandits.engine.records.record import by_theorem, load
from bandits.engine.theorem import Theorem
from bandits.figures.slides import deck


def deck_of(theorems: Sequence[Theorem], records: Path) -> bytes:
    endings = ("", "-proof", "-hunt-exact", "-hunt")
    paths = ((t.id, records / f"{t.id}{ending}.json") for t in theorems for ending in endings)
    return deck.render([by_theorem(load(path))[name] for name, path in paths if path.is_file()])
