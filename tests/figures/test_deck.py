"""`bandits report --deck`."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from slide_rules import text_faults, words_on
from support import command, verify

from bandits.cli.shared.run_report import Lecture, _worst_cases, gather
from bandits.engine.records.describing import describe_theorem
from bandits.engine.records.lesson_text import lesson_of
from bandits.engine.records.record import by_theorem, load
from bandits.engine.scheduling.plan import Choices
from bandits.engine.user_io.formulas import tex
from bandits.experiments.verify import Workers
from bandits.figures.slides import deck
from bandits.figures.slides.lecture import LessonSlides
from bandits.theorems.catalogue import all_theorems, find

STORED = Path(__file__).parents[1] / "records"
CLAIMS = Path(__file__).parents[2] / "examples" / "claims"


@pytest.fixture(autouse=True)
def measured_as_in_a_pdf(monkeypatch):
    """On a screen, letters snap to whole pixels."""
    for settings in (matplotlib.rcParams, matplotlib.rcParamsDefault):
        monkeypatch.setitem(settings, "text.hinting", "no_hinting")


@pytest.fixture
def saved(monkeypatch):
    """The words on each page that goes into a PDF, once it is known to keep the rules."""
    pages, save = [], PdfPages.savefig

    def noting(pdf, figure):
        assert text_faults(figure) == []
        pages.append(" ".join(words_on(figure)))
        save(pdf, figure)

    monkeypatch.setattr(PdfPages, "savefig", noting)
    return pages


def slides_of(theorem):
    slides = LessonSlides(describe_theorem(theorem), lesson_of(theorem))
    return [
        *slides.opening({}, 2),
        *slides.reason(),
        *(slides.erratum() if theorem.erratum else ()),
    ]


def stored(name):
    return list(by_theorem(load(STORED / f"{name}.json")).values())


@pytest.mark.full_size
@pytest.mark.parametrize("theorem", all_theorems(), ids=lambda theorem: theorem.id)
def test_no_words_overlap_or_leave_the_page(theorem):
    assert [fault for figure in slides_of(theorem) for fault in text_faults(figure)] == []


def test_long_text_goes_on_to_other_slides_and_stays_text():
    words = [f"${number}\\x_{{" for number in range(300)] + ["W" * 200]
    figures = slides_of(replace(find("rem-kl"), statement=" ".join(words)))
    assert [fault for figure in figures for fault in text_faults(figure)] == []
    assert sum("statement, " in " ".join(words_on(figure)) for figure in figures) > 2
    shown = [t.get_text() for f in figures for t in f.texts if not t.get_parse_math()]
    assert [word for line in shown for word in line.split() if "$" in word] == words[:-1]
    assert "".join(line for line in shown if set(line) == {"W"}) == words[-1]


def test_a_formula_that_is_too_wide_is_given_in_words():
    terms = " + ".join(f"|x_{{{number}}}|" for number in range(60))
    figures = slides_of(replace(find("rem-kl"), statement=tex(f"It is ${terms}$.")))
    assert [fault for figure in figures for fault in text_faults(figure)] == []
    assert any("|x₅₉|" in words for figure in figures for words in words_on(figure))


@pytest.mark.full_size
def test_a_result_has_all_its_slides_in_order(tmp_path, saved):
    done = command("report", "th-ucb", "--runs", 200, "-n", 10**4, "--deck", "--out", tmp_path)
    assert done.status == 0, done
    expected = ["Bubeck", "There are", "It assumes", "Pull each arm once", "stays under"]
    expected += ["Why it is true", "slack", "worst", "As printed.", "printed statement fails"]
    first = [next(at for at, page in enumerate(saved) if words in page) for words in expected]
    assert first == sorted(set(first))
    assert all(page.split().count(str(number)) for number, page in enumerate(saved[1:], 2))
    pdf = (tmp_path / "deck.pdf").read_bytes()
    assert pdf.count(b"/MediaBox [ 0 0 960 540 ]") == len(saved)
    assert json.loads((tmp_path / "th-ucb-hunt-exact.json").read_text())["computed"] == "worst pair"


def test_a_chapter_takes_only_its_own_from_a_folder(tmp_path):
    for name in ("th-ucb", "b1a9c5b-th-exp3p"):
        shutil.copy(STORED / f"{name}.json", tmp_path)
    for as_deck, expected in ((True, {"th-exp3p"}), (False, {"th-exp3p", "th-ucb"})):
        parts, *_ = gather([str(tmp_path)], False, ["3"], False, as_deck)
        assert {name for part in parts for name in part["theorems"]} == expected


@pytest.mark.full_size
def test_old_records_make_a_deck_and_nothing_is_run(tmp_path, saved):
    done = command("report", STORED, "--deck", "--out", tmp_path / "week.pdf")
    assert (done.status, ", 0 run" in done.out) == (0, True), done
    assert {path.name for path in tmp_path.iterdir()} == {"week.pdf", "week.html"}
    assert sum("Pull each arm once" in page for page in saved) == 1


@pytest.mark.full_size
def test_an_experiment_is_stated_from_its_file_or_from_its_record(tmp_path, saved):
    file = CLAIMS / "sequential_halving.py"
    assert command("report", file, "--deck", "--out", tmp_path).status == 0
    from_file, saved[:] = list(saved), []
    assert command("report", tmp_path, "--deck", "--out", tmp_path).status == 0
    assert saved == from_file and "statement" in saved[1] and "Bubeck" not in saved[0]
    assert "As tuned here" not in saved[1]


def test_each_missing_worst_case_is_explained(tmp_path, capsys):
    named = [find(name) for name in ("rem-kl", "th-john", "th-exp4", "rem-dmed")]
    lecture = Lecture(tmp_path / "deck.pdf", named, Choices())
    assert list(_worst_cases(lecture, [], Workers(1), [])) == []
    said = " ".join(capsys.readouterr().out.split())
    assert "No worst case for rem-kl, th-john: the game is not on Bernoulli arms" in said
    assert "No worst case for th-exp4: its game is not the plain one" in said
    assert re.search("No worst case for rem-dmed: .* keeps a list of the arms to pull", said)


def test_a_copy_with_our_id_or_an_older_bound_keeps_its_own_words(saved):
    record = verify("rem-kl")[1]
    entry = record["theorems"]["rem-kl"]
    entry |= {"statement": "Mine costs $5 or $6.", "command": "bandits verify mine.py"}
    deck.render([record])
    assert "Mine costs $5 or $6." in saved[1] and "Two coins" not in " ".join(saved)
    entry["command"], record["results"][0]["formula"], saved[:] = "bandits verify rem-kl", "77p", []
    deck.render([record])
    assert any("statement" in page and "77p" in page for page in saved)


@pytest.mark.skipif(not shutil.which("pdftohtml"), reason="It needs poppler.")
def test_another_program_reads_the_bookmarks(tmp_path, saved):
    (path := tmp_path / "deck.pdf").write_bytes(deck.render(stored("compare") + stored("th-ucb")))
    read = subprocess.run(["pdftohtml", "-xml", "-stdout", "-i", path], capture_output=True)
    marks = re.findall(r'<item page="(\d+)">(.*)</item>', read.stdout.decode())
    assert (read.stderr, marks[1:]) == (b"", [("3", find("th-ucb").heading)])
