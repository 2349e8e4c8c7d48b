"""What goes on the site's pages, without building it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from support import command

from bandits.engine.user_io.formulas import tex
from bandits.theorems.catalogue import all_theorems, find
from website.markup import markdown
from website.modules import algorithms_of, described, path_of
from website.result_page import demo_command
from website.sources import write_sources

ROOT = Path(__file__).parents[2]


def build(*arguments):
    words = [sys.executable, "-m", "website", *map(str, arguments)]
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("ψ*(Δ) and μ* <b> [a](b) | $5", "ψ*(Δ) and μ* &lt;b&gt; [a](b) | $5"),
        ("n^2 in my_file.py costs $5 or $6", "n^2 in my_file.py costs $5 or $6"),
        ("`label_efficient`\n    has it", "<code>label_efficient</code> has it"),
    ],
)
def test_a_modules_text_stays_text(text, shown):
    assert MarkdownIt().renderInline(markdown(text)) == shown


def test_only_what_is_marked_is_typeset():
    shown = MarkdownIt().renderInline(markdown(tex("a_b is $|p_t|$.")))
    formula = r'<svg [^>]*aria-label="&#124;pₜ&#124;".*</svg>'
    assert re.fullmatch(rf"a_b is <span [^>]*nowrap[^>]*>{formula}\.</span>", shown)


def test_every_result_describes_itself():
    for theorem in all_theorems():
        assert list(described(theorem)) == ["Setting", "Algorithm", "Guarantee", "Source"]


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("th-ucb", ["stochastic/ucb", "index_policy"]),
        ("th-sgs", ["nonlinear/golden_search"]),
        ("rem-kl", []),
    ],
)
def test_a_page_links_to_its_own_algorithm_and_not_to_the_controls(name, files):
    found = [path_of(module) for module in algorithms_of(find(name))]
    assert found == [f"algorithms/{each}" for each in files]


def test_a_result_says_whether_its_page_has_a_demo():
    assert demo_command(find("th-ucb")) == ["bandits", "demo", "th-ucb"]
    assert demo_command(find("th-exp3"))[2:] == ["th-exp3", "--scenario", "late-switch"]
    assert demo_command(find("rem-kl")) == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.+?\]\(docs/(.+?)\)", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(page.name for page in (ROOT / "docs").glob("*.md"))


def test_a_missing_record_is_named_with_the_command_that_makes_it(tmp_path):
    done = build("th-ucb", "--records", tmp_path, "--out", tmp_path / "site")
    assert done.returncode == 2 and done.stderr.count("\n") == 1
    assert "th-ucb.json is missing" in done.stderr and "bandits verify" in done.stderr


def test_a_folder_of_other_files_is_not_replaced(tmp_path):
    (thesis := tmp_path / "thesis.tex").write_text("mine")
    done = build("--out", tmp_path)
    assert done.returncode == 2 and "holds other files" in done.stderr
    assert thesis.read_text() == "mine"


@pytest.mark.parametrize("path", ["leaps", "exact"])
def test_a_table_names_the_tuned_path_of_a_row(path, tmp_path):
    command("verify", "rem-kl", "--runs", 2, "--slide", "--out", tmp_path)
    record = json.loads((saved := tmp_path / "rem-kl.json").read_text())
    record["results"][0]["path"] = path
    saved.write_text(json.dumps(record))
    write_sources([find("rem-kl")], tmp_path, tmp_path / "source")
    page = (tmp_path / "source" / "results" / "rem-kl.md").read_text("utf-8")
    assert page.count("[tuned path]") == page.count(f"| {path} |\n") == (path == "leaps")
