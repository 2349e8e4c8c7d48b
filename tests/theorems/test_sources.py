"""Every bound says whose it is, every claim its conditions, and what people see follows."""

import inspect
import re
from dataclasses import replace
from pathlib import Path

import pytest
from support import command, result

from bandits.engine.provenance import Paper, cited, following, survey, weaker
from bandits.engine.scheduling.plan import Choices, setting_for
from bandits.theorems import bibliography, credits
from bandits.theorems.catalogue import all_theorems, find
from website.modules import module_of

ROOT = Path(__file__).parents[2]
EVERY_THEOREM = pytest.mark.parametrize("theorem", all_theorems(), ids=lambda theorem: theorem.id)
PAPERS = [each for each in vars(bibliography).values() if isinstance(each, Paper)]
OURS = re.compile(r"\bour (own )?(derivation|constants?|estimate|construction|bound|proof)\b", re.I)


def words(text):
    return " ".join(text.split())


@EVERY_THEOREM
def test_each_bound_declares_its_source(theorem):
    assert [claim.name for claim in theorem.claims if not claim.bound.source] == []
    code = inspect.getsource(module_of(theorem))
    assert ("in_survey=" in code) == theorem.number.startswith("R")
    if theorem.in_survey == "mention":
        assert "survey" not in {source.kind for source in theorem.sources}
    for source in theorem.sources:
        assert not source.checked or source.papers[0].link
    assert not OURS.findall(words(code.replace('"\n', "").replace('"', "")))


@EVERY_THEOREM
def test_a_claim_that_applies_only_at_times_says_when(theorem):
    for claim in theorem.claims:
        scenarios = [*theorem.scenarios, *theorem.families]
        settings = (setting_for(theorem, each, claim, Choices()) for each in scenarios)
        assert claim.condition or all(map(claim.applies, settings)), claim.name


@EVERY_THEOREM
def test_every_paper_that_its_notes_date_is_among_its_references(theorem):
    text = " ".join([theorem.statement, *theorem.notes, module_of(theorem).__doc__])
    dated = {int(year) for year in re.findall(r"[a-z] \((?:[A-Z]+ )?((?:19|20)\d\d)\)", text)}
    assert dated <= {paper.year for paper in credits.papers_of(theorem)}


def test_the_bibliography_holds_just_the_papers_that_are_cited():
    assert set(credits.papers_of(*all_theorems())) == set(PAPERS)
    assert len({paper.citation for paper in PAPERS}) == len(PAPERS)
    assert all(paper.title and paper.venue and 1900 < paper.year < 2030 for paper in PAPERS)


def test_the_readme_and_the_list_count_what_is_declared():
    readme, listed = words((ROOT / "README.md").read_text("utf-8")), words(command("list").out)
    for sentence in (credits.coverage(all_theorems()), credits.whose_bounds(all_theorems())):
        assert sentence in readme
        assert sentence in listed


def test_the_counts_follow_the_declarations():
    ucb = find("th-ucb")
    (claim,) = ucb.claims
    standing_in = replace(claim, bound=replace(claim.bound, source=weaker("by √K")))
    cited_only = replace(ucb, number="R2.2", in_survey="mention", claims=[standing_in] * 2)
    assert credits.coverage([ucb, cited_only]) == (
        "1 numbered results, 0 whose bound or rate the survey quotes, and 1 that it only cites"
    )
    assert credits.whose_bounds([ucb, cited_only]) == (
        "In 1 of their 3 claims the bound is the survey's, in 0 a cited paper's, "
        "in 0 re-derived, and in 2 a weaker stand-in"
    )


def test_a_source_says_whose_the_bound_is_and_whether_it_was_checked():
    paper = Paper("Ash and Birch", "On trees", "COLT", 2001)
    assert survey().text == "The survey's."
    assert survey(paper).text == "The survey's, after Ash and Birch (2001)."
    assert cited(paper, place="Theorem 2", checked=True).text == (
        "From Ash and Birch (2001), Theorem 2. Checked against the paper."
    )
    assert following(paper).text == (
        "Re-derived, following Ash and Birch (2001). Not checked against the paper."
    )
    assert following().text == "Re-derived, following the survey."
    assert "Ash and Birch (2001): by a factor √K." in weaker("by a factor √K", paper).text
    assert paper.entry.endswith("On trees. COLT. Cited second-hand.")


def test_people_see_the_source_and_the_condition(tmp_path):
    theorem, small = find("rem-thompson"), ("--means", "0.9,0.1", "-n", 2000, "--runs", 3)
    source = theorem.claims[0].bound.source
    verified = command("verify", theorem.id, *small, "--no-plot", "--out", tmp_path)
    for text in (verified.out, command("show", theorem.id).out):
        assert "18Δ, if K = 2" in words(text)
        assert source.text in words(text)
    assert command("report", tmp_path, "--out", tmp_path).status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ', if <svg class="math" role="img" aria-label="K = 2"' in page
    assert source.papers[0].citation in page


def test_a_bound_that_the_result_does_not_claim_has_no_source():
    small = ("th-ucb", "--scenario", "wide-gap", "-n", 100, "--runs", 2)
    assert result(*small, statement="corrected")["source"]["kind"] == "survey"
    assert result(*small, statement="printed")["source"] is None
