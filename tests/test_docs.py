"""The manual keeps up with the code."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main
from support import command

from bandits.cli.app import app
from bandits.theorems.catalogue import all_theorems
from bandits.theorems.errata import labelled
from bandits.theorems.proofs.finding import slips_in

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
IDS = {theorem.id for theorem in all_theorems()}
ID = r"(?<![\w/-])(?:th|lem|rem)-[a-z0-9-]+(?![\w.-])"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_name_real_flags_and_results(page):
    commands = typer.main.get_command(app).commands
    for line in re.findall(r"^ *bandits (\w.*)$", page.read_text(), re.M):
        name, *words = shlex.split(line, comments=True)
        flags = {flag for each in commands[name].params for flag in each.opts}
        assert {word for word in words if re.match(r"--?[a-z]", word)} <= flags, line
        assert {word for word in words if re.fullmatch(ID, word)} <= IDS, line


def test_the_map_of_the_survey_names_only_real_results():
    assert set(re.findall(ID, (ROOT / "docs" / "survey-map.md").read_text())) <= IDS


def test_each_erratum_has_its_command_on_the_page():
    page = (ROOT / "docs" / "errata.md").read_text("utf-8")
    shown = set(re.findall(rf"bandits verify ({ID}) --scenario", page))
    assert shown == {t.id for t in all_theorems() if t.erratum and t.erratum.scenario}


def test_each_misprint_of_notation_is_on_the_page():
    page = (ROOT / "docs" / "errata.md").read_text("utf-8").replace("\\*", "*")
    table = page.partition("## Misprints of notation")[2].partition("\n## ")[0]
    rows = [
        f"| {theorem.heading.partition(':')[0]} | {each.printed} | {each.corrected} | {each.why} |"
        for theorem, each in labelled("misprint of notation")
    ]
    assert re.findall(r"^\| (?:Theorem|Lemma) .*", table, re.M) == rows


def test_every_count_of_the_errata_agrees():
    errors, formulas, notation = (
        len(labelled(label)) for label in ("error", "misprint", "misprint of notation")
    )
    numerals = re.findall(
        r"\w+", "zero one two three four five six seven eight nine ten eleven twelve"
    )
    texts = {page.name: page.read_text("utf-8") for page in PAGES}
    texts |= {page.name: page.read_text("utf-8") for page in ROOT.glob("website/templates/*.md")}
    texts |= {name: command(name).out for name in ("errata", "list")}
    pattern = r"\b(?!the)(\w+) errors and (\w+) misprints(?:, (\w+) of them of notation)?"
    counted = set()
    for name, text in texts.items():
        for found in re.findall(pattern, " ".join(text.split())):
            said = [int(n) if n.isdigit() else numerals.index(n) for n in found if n]
            assert said == [errors, formulas + notation, notation][: len(said)], name
            counted.add(name)
    assert counted >= {"README.md", "errata.md", "errata", "list"}
    _, of_errors, of_formulas, *_ = texts["errata.md"].split("\n## ")
    shared = sum(bool(t.erratum and t.erratum.same_as) for t in all_theorems())
    assert [part.count("\n### ") for part in (of_errors, of_formulas)] == [
        errors + shared,
        formulas,
    ]


def test_each_slip_inside_a_proof_is_on_the_page():
    page = (ROOT / "docs" / "errata.md").read_text("utf-8")
    slips = [getattr(x, "source", x) for theorem in all_theorems() for x in slips_in(theorem)]
    assert slips
    table = page.partition("## Slips inside proofs")[2]
    assert re.findall(r"^\| (?:Theorem|Lemma) [\d.]+ \| (.*) \|$", table, re.M) == slips
