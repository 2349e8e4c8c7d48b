"""The page as one file, with its style, its scripts and what it starts with."""

from importlib.resources import files

from jinja2 import Environment

from bandits.demo.page.frames import as_json
from bandits.demo.playback import SPEEDS


def document(title: str, **start: object) -> bytes:
    def text(name: str) -> str:
        return files("bandits.demo.page").joinpath(name).read_text("utf-8")

    page = Environment(autoescape=True).from_string(text("page.html"))
    return page.render(
        title=title,
        live="recordings" not in start,
        style=text("page.css"),
        scripts=[text(name) for name in ("panels.js", "sources.js", "player.js")],
        start=as_json({"speeds": SPEEDS, **start}).replace("<", "\\u003c"),
    ).encode()
