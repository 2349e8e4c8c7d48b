"""Lays out what Sphinx reads: the README, the docs, and the pages that are generated."""

import html
import inspect
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import jinja2

from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.figures.typeset import inline_html
from bandits.theorems.catalogue import CHAPTERS
from bandits.theorems.credits import papers_of
from website import result_page
from website.decks import deck_of
from website.downloads import ARCHIVE, WHEEL
from website.markup import markdown
from website.modules import algorithms_of, module_of, path_of

_ROOT = Path(__file__).parent.parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_ROOT / "website" / "templates"),
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_TEMPLATES.filters |= {"md": markdown, "html": html.escape, "typeset": inline_html}
_TEMPLATES.globals["demo_command"] = result_page.demo_command


def write_sources(theorems: Sequence[Theorem], records: Path, source: Path) -> None:
    def write(page: str, template: str, **values: object) -> None:
        (path := source / f"{page}.md").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_TEMPLATES.get_template(f"{template}.md").render(values), "utf-8")

    for theorem in theorems:
        result_page.require_files(theorem, records)
    for folder in ("docs", "homework", "examples"):
        unwanted = shutil.ignore_patterns(".*", "__pycache__", "bandits-out")
        shutil.copytree(_ROOT / folder, source / folder, ignore=unwanted)
    shutil.copy(_ROOT / "CONTRIBUTING.md", source)
    readme = (_ROOT / "README.md").read_text("utf-8")
    write("index", "index", readme=readme, groups=_groups_of_pages(readme))
    from_a_clone = (_ROOT / "docs" / "install.md").read_text("utf-8").partition("\n")[2]
    write("docs/install", "install", wheel=WHEEL, archive=ARCHIVE, from_a_clone=from_a_clone)
    write("docs/reference", "reference")
    uses = {p: [t for t in theorems if p in papers_of(t)] for p in papers_of(*theorems)}
    write("docs/bibliography", "bibliography", uses=uses)

    chapters = {
        f"Chapter {number}: {title}": (number, within)
        for number, title in CHAPTERS.items()
        if (within := [theorem for theorem in theorems if theorem.chapter == number])
    }
    write("docs/gallery", "gallery", chapters=chapters)
    for title, (number, within) in chapters.items():
        write(f"results/chapter-{number}", "chapter", title=title, theorems=within)

    (media := source / "media").mkdir()
    for number, within in chapters.values():
        (media / f"chapter-{number}.pdf").write_bytes(deck_of(within, records))
    for theorem in theorems:
        write(f"results/{theorem.id}", "result", **result_page.contents(theorem, records))
        for module in (module_of(theorem), *algorithms_of(theorem)):
            path = path_of(module)
            write(f"code/{path}", "code", path=path, code=inspect.getsource(module))
        for name in result_page.pictures(theorem):
            shutil.copyfile(records / name, media / name)
        if demo := result_page.demo_command(theorem):
            print(f"Recording the demo of {theorem.id}", flush=True)
            page = media / f"{theorem.id}-demo.html"
            command = [sys.executable, "-m", *demo, "--save", str(page)]
            if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
                raise InputError(f"The demo of {theorem.id} could not be recorded.")


def _groups_of_pages(readme: str) -> dict[str, list[tuple[str, str]]]:
    """The sidebar follows the README's table, in which a bold row starts a group."""
    _, *parts = re.split(r"^\| \*\*(.+)\*\* \|.*$", readme, flags=re.M)
    return {
        caption: re.findall(r"^\| \[(.+?)\]\(([\w/-]+)\.md\)", rows, re.M)
        for caption, rows in zip(parts[::2], parts[1::2], strict=True)
    }
