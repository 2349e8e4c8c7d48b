"""`bandits report`, and its page in a browser."""

import csv
import json
import re
import shutil

import pytest
from browser import opened
from support import command

SMALL = ("-n", 200, "--runs", 40)
MARKUP = "<img src=x onerror=alert(1)>$a$ &amp;"


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for flags in (("--scenario", "wide-gap"), ("--scenario", "two-arms", "--control")):
        command("verify", "th-ucb", *SMALL, *flags, "--no-plot", "--out", folder)
    return folder


def test_it_reuses_what_it_is_given_and_runs_the_rest(records, tmp_path):
    folder = shutil.copytree(records, tmp_path / "records")
    (folder / "package.json").write_text("{}")
    before = (folder / "th-ucb.json").read_bytes()
    sources = (folder, folder / "th-ucb.json", "2.1", "lem-psi")
    done = command("report", *sources, "--runs", 40, "--out", folder, "--format", "csv,tex")
    assert (done.status, "2 reused, 1 run" in done.out) == (0, True), done
    assert "package.json is not a record" in done.err
    assert (folder / "th-ucb.json").read_bytes() == before
    assert json.loads((folder / "lem-psi.json").read_text())["results"][0]["runs"] == 40
    with (folder / "report.csv").open(encoding="utf-8") as file:
        found = dict.fromkeys((row["id"], row["control"]) for row in csv.DictReader(file))
    assert list(found) == [("th-ucb", "false"), ("th-ucb", "true"), ("lem-psi", "false")]
    assert "(negative control)" in (folder / "report.tex").read_text()


def test_other_commands_and_other_players_are_marked_and_left_out_of_the_total(tmp_path):
    common = (*SMALL, "--no-plot", "--out", tmp_path)
    command("compare", "ucb", "uniform", *common)
    command("verify", "th-ucb", "--algorithm", "greedy", "--scenario", "two-arms", *common)
    assert command("report", tmp_path, "--out", tmp_path, "--format", "tex").status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<p>2 results</p>" in page and page.count("<img ") == 2
    assert "bandits compare ucb uniform" in page and "played by greedy" in page
    assert "(played by greedy)" in (tmp_path / "report.tex").read_text()


def test_the_page_works_offline_and_keeps_text_as_text(records, tmp_path):
    record = json.loads((records / "th-ucb.json").read_text())
    record["theorems"]["th-ucb"] |= {"heading": MARKUP, "statement": MARKUP}
    record["results"][0] |= {"algorithm": MARKUP, "note": MARKUP, "bound_text": f'">{MARKUP}'}
    (odd := tmp_path / "odd.json").write_text(json.dumps(record))
    assert command("report", records, odd, "--out", tmp_path / "week.html").status == 0

    with opened((tmp_path / "week.html").as_uri()) as page:
        rows = page.locator("#verdicts tbody tr")
        assert rows.count() == 3
        assert "1 holds" in rows.first.inner_text() and "1 violated" in rows.first.inner_text()
        assert "negative control" in rows.last.inner_text()
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == 3 and min(widths) > 600
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280

        rows.first.get_by_role("link").click()
        section = page.locator("section:target")
        assert abs(section.bounding_box()["y"]) < 2
        assert "Each suboptimal arm adds" in section.locator("aside").inner_text()
        formulas = [each.bounding_box() for each in section.locator(".claim svg.math").all()]
        assert len(formulas) == 2 and all(f["width"] > 150 and f["height"] > 25 for f in formulas)
        repeat = section.locator("code").inner_text()

        page.get_by_role("link", name=MARKUP).click()
        assert page.locator("section:target h2").inner_text() == MARKUP
        assert page.locator("section:target").get_by_role("cell", name=MARKUP).count() == 2

    again = command(*repeat.split()[1:], "--json", "--no-plot", "--out", tmp_path)
    original = json.loads((records / "th-ucb.json").read_text())
    assert json.loads(again.out)["results"] == original["results"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("th-ucb --format gif", "Unknown format 'gif'"),
        ("th-ucp", "Did you mean th-ucb"),
        ("--chapter 9", "Unknown chapter"),
        ("{empty}/gone.json", "Cannot read"),
        ("{empty}", "There is no record in"),
        ("{records} -n 100", "nothing is run"),
        ("{records} --out {records}/th-ucb.json", "Cannot write"),
    ],
)
def test_bad_input_gets_one_line(records, tmp_path, arguments, words):
    given = [word.format(empty=tmp_path, records=records) for word in arguments.split()]
    done = command("report", "--out", tmp_path, *given)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert words in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["leaps", "plain", "exact", None])
def test_a_row_names_the_tuned_path_that_played_it(records, tmp_path, path):
    record = json.loads((records / "th-ucb.json").read_text())
    for result in record["results"]:
        del result["path"]  # As in an old record.
    record["results"][0] |= {"path": path} if path else {}
    (given := tmp_path / "given.json").write_text(json.dumps(record))
    assert command("report", given, "--out", tmp_path).status == 0
    named = re.findall(
        "Played by the tuned path “(.*)”", (tmp_path / "report.html").read_text("utf-8")
    )
    assert named == (["leaps"] if path == "leaps" else [])
