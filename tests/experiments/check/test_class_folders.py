"""Nobody vanishes from a class's folder, and each student has one row."""

import csv
import io
import json
import os
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import command

import bandits
from bandits.experiments.check import archives, submissions

# Greedy and uniform play are quick to check.
GREEDY = """
class {name}:
    def __init__(self, n_arms):
        self.pulls, self.sums = [0] * n_arms, [0.0] * n_arms

    def select(self):
        if 0 in self.pulls:
            return self.pulls.index(0)
        means = [total / pulls for total, pulls in zip(self.sums, self.pulls)]
        return means.index({best}(means))

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.sums[arm] += reward
"""
RIGHT, WRONG = (GREEDY.format(name="Greedy", best=best) for best in ("max", "min"))
UCB = (Path(__file__).parents[3] / "examples/submissions/right.py").read_text("utf-8")
TALLY = "class Tally:\n    def update(self, arm, reward):\n        pass\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hand_in(files):
    for name, content in files.items():
        (path := Path("class", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def notebook(source):
    cell = {"cell_type": "code", "source": source, "metadata": {}, "outputs": []}
    return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4})


def marked(*players, against="greedy"):
    """The verdicts by student, and the reasons by skipped path."""
    result = bandits.check(*(players or ["class"]), against=against, jobs=1)
    verdicts = {row["student"]: row["verdict"] for row in result.rows}
    assert len(verdicts) == len(result.rows)
    paths = (Path(each["path"]).as_posix().removeprefix("class/") for each in result.skipped)
    return verdicts, dict(zip(paths, (each["reason"] for each in result.skipped), strict=True))


def test_every_entry_has_a_row_or_a_reason():
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w:gz") as archive:
        (member := tarfile.TarInfo("a.py")).size = len(RIGHT)
        archive.addfile(member, io.BytesIO(RIGHT.encode()))
    right = {
        **dict.fromkeys(["test_person.py", "_late.py", "erin.py.txt", "LOUD.PY", "bare"], RIGHT),
        **dict.fromkeys(["dee.ipynb", "mail.ipynb.txt"], notebook(RIGHT)),
        "notepad.py": RIGHT.encode("utf-16"),
        "frank.zip": zipped({"hw/a.py": RIGHT, "__MACOSX/hw/._a.py": "\0"}),
        "twice.zip": zipped({"inner.zip": zipped({"a.py": RIGHT})}),
        "gil.tar.gz": tar.getvalue(),
        "deep/er/still/a.py": RIGHT,
    }
    unreadable = {
        "hal.zip": "text",
        "ida.rar": "",
        "jo.R": "",
        "kim/report.pdf": "",
        "lu.ipynb": "{",
    }
    passed_over = {
        **dict.fromkeys(["gus.pdf", "README.md", ".DS_Store", ".hidden.py", "erin.pdf"], ""),
        "setup.py": "open('ran', 'w')",
        "test_homework.py": "import missing\ndef test_index(): pass",
    }
    hand_in({**right, **unreadable, **passed_over, "env/pyvenv.cfg": "", "env/a.py": WRONG})
    Path("class/empty").mkdir()
    verdicts, skipped = marked()

    def students(names):
        return {name.partition("/")[0].partition(".")[0] for name in names}

    assert verdicts == {
        **dict.fromkeys(students(right), "matches"),
        **dict.fromkeys([*students(unreadable), "empty"], "error"),
    }
    assert skipped.keys() == {*passed_over, "env", "frank.zip/__MACOSX", "kim/report.pdf"}
    assert all(skipped.values()) and not Path("ran").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Links need a privilege there.")
@pytest.mark.full_size
def test_links_and_pipes():
    hand_in({"../elsewhere/a.py": RIGHT, "ana/a.py": RIGHT})
    for name, target in {
        "bo": "../elsewhere",
        "ana/loop": "..",
        "cy.py": "none",
        "di": "di",
    }.items():
        Path("class", name).symlink_to(target)
    os.mkfifo("class/ed.py")
    verdicts, skipped = marked()
    errors = dict.fromkeys(["cy", "di", "ed"], "error")
    assert verdicts == {"ana": "matches", "bo": "matches", **errors} and [*skipped] == ["ana/loop"]


def test_helpers_and_scripts_get_no_row():
    hand_in(
        {
            **{"ana/answer.py": f"import tally\n{RIGHT}", "ana/tally.py": TALLY},
            **{"bo.py": f"from bos_tally import Tally\n{WRONG}", "bos_tally.py": TALLY},
            **{"cy.py": RIGHT, "ed.py": RIGHT, "eds_plots.py": "import os, ed"},
            **{"di.ipynb": notebook(RIGHT), "di.py": RIGHT},
            "copier.py": "import cy\nclass Greedy(cy.Greedy): pass",
        }
    )
    verdicts, skipped = marked()
    right = dict.fromkeys(["ana", "copier", "cy", "di", "ed"], "matches")
    assert verdicts == {**right, "bo": "differs"}
    assert skipped.keys() == {"ana/tally.py", "bos_tally.py", "eds_plots.py", "di.py"}
    assert marked("class/bo.py", "class/bos_tally.py")[0] == {"class/bo.py": "differs"}


def test_of_a_students_several_players_the_answer_is_marked_or_none():
    agent = GREEDY.format(name="Agent", best="max")
    baseline = GREEDY.format(name="Other", best="").replace(
        "means.index((means))", "sum(self.pulls) % len(means)"
    )
    hand_in(
        {
            **{"drafts/old.py": WRONG, "drafts/new.py": RIGHT},
            **{"named/a.py": WRONG, "named/b.py": agent},
            **{"based/greedy_base.py": baseline, "based/b.py": f"import greedy_base\n{agent}"},
            "unnamed.py": baseline + agent,
            **{"broken/a.py": baseline, "broken/b.py": agent + "("},
        }
    )
    expected = {"drafts": "error", "named": "differs", "unnamed": "matches", "broken": "error"}
    assert marked()[0] == expected | {"based": "matches"}


@pytest.mark.full_size
@pytest.mark.parametrize(
    "form",
    [
        "{name}_{number}_9{order}12345_{file}",
        "{name}_{number}_assignsubmission_file_{file}",
        "{name}_{number}_assignsubmission_file_/{file}",
        "Homework 1_{name}_attempt_2027-01-02-10-00-00_{file}",
    ],
)
def test_a_course_sites_export_is_sorted_by_student(form):
    own = [
        ("ana", 1001, "answer.py", f"import tally\n{RIGHT}"),
        ("ana", 1001, "tally.py", TALLY),
        ("bo", 1002, "answer.py", WRONG),
        ("cy", 1003, "answer.pdf", ""),
    ]
    files = {
        form.format(name=name, number=number, order=order, file=file): text
        for order, (name, number, file, text) in enumerate(own)
    }
    hand_in({"export.zip": zipped(files)})
    expected = {"ana": "matches", "bo": "differs", "cy": "error"}
    assert marked("class/export.zip")[0] == marked()[0] == expected


def test_numbers_in_names_do_not_make_two_students_one():
    hand_in({"hw_2027_001_ana.py": RIGHT, "hw_2027_002_bo.py": RIGHT})
    assert len(marked()[0]) == 2


def test_an_archive_writes_nothing_outside_and_leaves_nothing(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(archives, "_LARGEST_FILE", 10**4)
    monkeypatch.setattr(submissions, "Allowance", lambda *_: archives.Allowance(0.03, 20))
    (link := zipfile.ZipInfo("link.py")).external_attr = 0o120777 << 16
    strays = ["../../../out.py", "..\\..\\..\\out.py"]
    hand_in(
        {
            "ana.zip": zipped(
                {
                    "a.py": RIGHT.replace("return means", "return None and means"),
                    **dict.fromkeys([*strays, link, str(tmp_path / "out.txt")], ""),
                    "data.csv": "0" * 10**5,
                }
            ),
            "large.zip": zipped({"a.py": RIGHT, **dict.fromkeys("bcdef", "0" * 9000)}),
            "many.zip": zipped({f"{n}.txt": "" for n in range(30)}),
            "cut.zip": zipped({"a.py": RIGHT}).replace(b"a.py", b"b.py", 1),
        }
    )
    result = bandits.check("class", against="greedy")
    said = {row["student"]: row["summary"] for row in result.rows}
    assert str(Path("class/ana.zip/a.py")) in said["ana"] and "scratch" not in said["ana"]
    assert "too large" in said["large"] and "too many" in said["many"] and "cannot" in said["cut"]
    reasons = " ".join(each["reason"] for each in result.skipped)
    assert reasons.count("outside") == 2 and "link" in reasons and "MB" in reasons
    assert {path.name for path in tmp_path.iterdir()} == {"class", "scratch"}
    assert not list(scratch.iterdir())


def test_several_algorithms_make_a_gradebook():
    hand_in(
        {
            **{"ana/one.py": UCB, "ana/two.py": RIGHT, "=bo.py": UCB + WRONG},
            **{"cy.py": "(", "di.pdf": "", "README.txt": ""},
        }
    )
    against = ("--against", "greedy", "--against", "UCB:alpha=3", "--against", "greedy")
    done = command("check", "class", *against, "--format", "csv,xml", "--jobs", 1)
    book = [["=bo", "differs", "matches"], ["ana", "matches", "matches"], ["cy", "error", "error"]]
    lines = [line.split() for line in done.out.splitlines()]
    assert done.status == 1 and all(row in lines for row in book)
    assert "README.txt" in done.out and "di.pdf" in done.out
    with Path("bandits-out/check.csv").open(encoding="utf-8-sig") as file:
        assert [row[:3] for row in csv.reader(file)] == [
            ["student", "greedy", "ucb:alpha=3"],
            ["'=bo", "differs", "matches"],
            *book[1:],
            ["di", "skipped", "skipped"],
        ]
    suite = ElementTree.parse("bandits-out/check.xml").find("testsuite")
    counts = [len(suite.findall(f"*/{tag}")) for tag in ("failure", "error", "skipped")]
    assert counts == [1, 2, 1] and suite.get("tests") == "7"
    assert [list(row.values()) for row in bandits.load("bandits-out/check.json").gradebook] == book


def test_a_solution_in_the_folder_is_the_reference_and_no_student():
    hand_in({"Solution.py": f"import key\n{RIGHT}", "key.py": "", "ana.py": RIGHT, "bo.py": WRONG})
    verdicts, skipped = marked(against=Path("class/Solution.py"))
    assert verdicts == {"ana": "matches", "bo": "differs"}
    assert skipped.keys() == {"Solution.py", "key.py"}


@pytest.mark.full_size
@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ("", "holds no player"),
        (RIGHT + UCB, "key.py:Greedy"),
        (RIGHT.replace("self.pulls[arm] += 1", "1 / 0"), "ZeroDivisionError"),
        (RIGHT.replace("self.pulls[arm] += 1", "while True: pass"), "It hung"),
    ],
    ids=["empty", "two players", "fails", "hangs"],
)
def test_a_solution_that_cannot_be_used_refuses_the_command(solution, cause):
    hand_in({"ana.py": RIGHT, "../key.py": solution})
    done = command("check", "class", "--against", "key.py", "--timeout", 1)
    assert done.status == 2 and "The solution key.py" in done.err and cause in done.err
    assert not Path("bandits-out/check.json").exists()


@pytest.mark.full_size
def test_one_call_starts_every_students_loop_and_need_not_fit_the_solution():
    loop = """
def go(a, b, c):
    pulls, sums = [0] * b, [0.0] * b
    for t in range(a):
        arm = t if t < b else {}(range(b), key=lambda i: sums[i] / pulls[i])
        sums[arm] += c(arm)
        pulls[arm] += 1
"""
    hand_in({"ana.py": loop.format("max"), "bo.py": loop.format("min"), "key.py": RIGHT})
    call = ("--call", "go(horizon, n_arms, pull)")
    done = command("check", "class", "--against", "class/key.py", *call, "--json")
    assert [r["verdict"] for r in json.loads(done.out)["results"]] == ["matches", "differs"]
    assert "Cannot read the call" in command("check", "class", "--call", "go(").err
