"""The manual keeps up with the code."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main

from bandits.cli.app import app
from bandits.theorems.catalogue import all_theorems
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
    shown = set(re.findall(rf"bandits verify ({ID})", (ROOT / "docs" / "errata.md").read_text()))
    assert shown == {theorem.id for theorem in all_theorems() if theorem.erratum}


def test_each_slip_inside_a_proof_is_on_the_page():
    page = (ROOT / "docs" / "errata.md").read_text("utf-8")
    slips = [slip for theorem in all_theorems() for slip in slips_in(theorem)]
    assert slips
    assert [slip for slip in slips if slip not in page] == []
