"""Users' algorithms and theorem modules. The guide's examples are run as it gives them."""

import json
import re
from pathlib import Path

import pytest
from support import assert_estimate, command, refusal, result, verify

from bandits.experiments.user_code.loading import UserFile

GUIDE = (Path(__file__).parents[2] / "docs" / "your-own.md").read_text()
SMALL = ("--means", "0.9,0.8", "-n", 2000, "--runs", 60)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_guides_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for source, name in re.findall(r"```python\n(# (\w+\.py)\n.*?)```", GUIDE, re.S):
        Path(name).write_text(source)


def edited(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


@pytest.mark.full_size
def test_the_guides_commands_run():
    pytest.importorskip("river")
    for line in re.findall(r"^bandits ([^#\n]*)", GUIDE, re.M):
        quick = [] if line.startswith("new") else ["-n", 300, "--runs", 2, "--no-plot"]
        done = command(*line.split(), *quick)
        assert done.status == 0, line + done.err


@pytest.mark.parametrize(
    "spec", ["my_ucb.py:MyUCB", "fast_ucb.py:fast_ucb", "river.bandit:UCB:delta=0.866"]
)
def test_a_users_ucb_has_ucbs_regret(spec):
    if spec.startswith("river"):
        pytest.importorskip("river")
    found = result("th-ucb", "--algorithm", spec, *SMALL)
    assert not found["curves"]["along_one_run"]
    assert_estimate(found, 34.12, 0.08)


def test_a_broken_algorithm_is_flagged_and_blamed():
    edited("my_ucb.py", "max(indices)", "min(indices)")
    done = command("verify", "th-ucb", "--algorithm", "my_ucb.py:MyUCB", "--scenario", "ratings")
    assert done.status == 1
    assert "about that algorithm, not the theorem" in done.out


def test_the_numbers_do_not_depend_on_the_processes_and_prints_stay_out_of_the_record(capfd):
    edited("my_ucb.py", "return t - 1", "print('hello'); return int(rng.integers(2)) * 0 + t - 1")
    arguments = ("th-exp3", "--algorithm", "my_ucb.py:MyUCB", "--means", "0.9,0.8", "--runs", 6)
    assert verify(*arguments, "--jobs", 1) == verify(*arguments, "--jobs", 2)
    assert "hello" not in capfd.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "return t - 1",
            "return 0",
            r"select failed in round 3: ZeroDivisionError.*line 12: indices",
        ),
        ("return t - 1", "return 2", r"select returned 2 in round 1. Return .* 0 to 1.*line 9"),
        ("return t - 1", "return -1", "returned -1 in round 1"),
        ("return t - 1", "return 0.0", "returned 0.0 in round 1"),
        ("return t - 1", "raise SystemExit(1)", "failed in round 1: SystemExit"),
        ("def update", "def learn", r"no method update. Add update\(self, arm, reward\)"),
        ("t, rng", "t, rng, more", r"Write it as select\(self, t, rng\)"),
        ("arms, horizon", "arms, c", "needs a value for c. .*:c=VALUE"),
        ("[0] * arms", "[0] * arm", "could not be built: NameError.*line 7"),
        ("class MyUCB:", "class MyUCB", "SyntaxError.*line 5"),
        ("class MyUCB", "class MyUcb", "Unknown class 'MyUCB'.*MyUcb"),
    ],
)
def test_a_fault_is_reported_with_its_round_and_line(old, new, cause):
    edited("my_ucb.py", old, new)
    assert re.search(
        cause, refusal("th-ucb", "--algorithm", "my_ucb.py:MyUCB", *SMALL, "--jobs", 1)
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("return best", "return best + 2", "returned [23] in round 3"),
        ("self.totals[arm] +=", "self.sums[arm] +=", "cannot be compiled at line 27: .*'sums'"),
        ("return best", "raise KeyError('lost')", "FastUCB failed in compiled code: KeyError.*23"),
    ],
)
def test_a_fault_in_compiled_code(old, new, cause):
    edited("fast_ucb.py", old, new)
    done = command("verify", "th-ucb", "--algorithm", "fast_ucb.py:fast_ucb", *SMALL)
    assert done.status == 2
    assert re.search(cause, done.err)


def test_a_point_outside_the_set_is_refused():
    edited("others.py", "= self.x\n", "= self.x + 5\n")
    assert "a point of the set" in refusal("6.1", "--algorithm", "others.py:StayAtTheCentre")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("th-ucb --algorithm ucbb", "Did you mean ucb"),
        ("th-ucb --algorithm ucb:alfa=1", "Did you mean alpha"),
        ("th-ucb --algorithm my_ucb.py", "Name the class"),
        ("th-ucb --algorithm none.py:A", "Cannot read none.py"),
        ("th-ucb --algorithm moss --control", "Keep one"),
        ("th-exp4 --algorithm moss", "plays K arms"),
        ("th-mgd --algorithm my_ucb.py:MyUCB", "workings of its own algorithm"),
        ("lem-exp3p --algorithm my_ucb.py:MyUCB", "workings of its own algorithm"),
        ("th-ucb --algorithm my_ucb.py:MyUCB -n 1e15", "years"),
        ("my_ucb.py", "defines no THEOREM"),
    ],
)
def test_bad_requests(arguments, cause):
    assert cause in refusal(*arguments.split())


def test_a_lower_bound_is_judged_once_for_another_player():
    _, record = verify("th-lbminimax", "--algorithm", "ucb:alpha=1", "--scenario", "five-arms")
    assert [(r["algorithm"], r["verdict"]) for r in record["results"]] == [("ucb:alpha=1", "holds")]


def test_a_new_module_works_and_can_fail(tmp_path):
    assert command("new", "papers/mine", "--long").status == 0
    assert "exists" in command("new", "papers/mine.py").err
    assert verify(tmp_path / "papers" / "mine.py", "--strict")[0] == 0
    assert verify("papers/mine.py", "--control")[0] == 1
    assert "mine" in command("show", "papers/mine.py").out

    edited("papers/mine.py", 'gap * (s["m"] + s.n * exp(-s["m"] * gap**2))', "gap")
    assert verify("papers/mine.py")[0] == 1
    edited("papers/mine.py", "sum(gap for", "sum(s.K / 0 for")
    assert re.search("ZeroDivisionError.*mine.py, line 27", command("verify", "papers/mine.py").err)


def test_a_module_with_a_class_of_its_own_and_a_tail_bound():
    command("new", "mine", "--long")
    edited("mine.py", "CLAIM = ", Path("my_ucb.py").read_text() + "\nCLAIM = ")
    edited("mine.py", "b.algorithm(ExploreThenCommit)", "b.algorithm(MyUCB)")
    edited("mine.py", "b.PSEUDO_REGRET", "b.REGRET")
    edited("mine.py", "b.MEAN_AT_MOST", "b.WITH_PROBABILITY")
    edited("mine.py", "parameters=[", "parameters=[b.DELTA, ")
    found = result("mine.py", "-n", 1500, "--set", "gap=1")
    assert (found["algorithm"], found["test"], found["verdict"]) == ("MyUCB", "tail", "holds")


def test_compare_tells_apart_two_files_classes_of_one_name():
    Path("other.py").write_text(Path("my_ucb.py").read_text())
    specs = ["my_ucb.py:MyUCB", "other.py:MyUCB"]
    record = json.loads(command("compare", *specs, "-n", 100, "--json", "--no-plot").out)
    assert [found["algorithm"] for found in record["results"]] == specs


@pytest.mark.full_size
@pytest.mark.parametrize(
    "helper",
    [
        "import enum\nclass Sign(enum.IntEnum):\n    IT = {}\nturn = None\n",
        "import numba\n@numba.vectorize\ndef turn(x):\n    return {} * x\n",
    ],
    ids=["enum", "vectorize"],
)
def test_compiled_code_follows_an_edit_to_its_helper(helper):
    turned = "helper.Sign.IT.value * index" if "enum" in helper else "helper.turn(index)"
    edited("fast_ucb.py", "import numpy", "import helper\nimport numpy")
    edited(
        "fast_ucb.py",
        "            if index >",
        f"            index = {turned}\n            if index >",
    )
    regrets = []
    for sign in (1, -1):
        Path("helper.py").write_text(helper.format(sign))
        flags = ("--algorithm", "fast_ucb.py:fast_ucb", "--means", "1,0", "-n", 200, "--runs", 2)
        regrets.append(result("th-ucb", *flags)["estimate"])
    assert regrets[0] < 10 and regrets[1] == 199


def test_two_files_each_get_their_own_helper():
    for folder, arm in (("one", 0), ("two", 1)):
        Path(folder).mkdir()
        Path(folder, "neighbour.py").write_text(f"ARM = {arm}")
        Path(folder, "own.py").write_text("import neighbour")
        assert arm == UserFile.read(Path(folder, "own.py")).module().neighbour.ARM


def test_what_compiled_code_prints_stays_out_of_the_record():
    edited("fast_ucb.py", "self.pulls[arm] += 1", "self.pulls[arm] += 1; print('pulled', arm)")
    flags = ("--algorithm", "fast_ucb.py:fast_ucb", "--means", "1,0", "-n", 5, "--runs", 2)
    done = command("verify", "th-ucb", *flags, "--json", "--no-plot")
    assert json.loads(done.out)["kind"] == "verify" and "pulled" in done.err


@pytest.mark.parametrize(
    "ours", ["bandits.experiments.verify.describe_check", "bandits.engine.playing.run.Run.__init__"]
)
def test_a_bug_of_ours_is_not_blamed_on_a_users_theorem(monkeypatch, ours):
    command("new", "mine", "--long")
    edited("mine.py", "b.algorithm(ExploreThenCommit)", 'b.algorithm("exp3")')
    monkeypatch.setattr(ours, lambda *_, **__: 1 / 0)
    done = command("verify", "mine.py", "-n", 1500, "--runs", 2, "--no-plot")
    assert (done.status, "bug in bandits" in done.err) == (70, True)


def test_a_bound_that_is_no_number_is_the_authors_to_mend():
    command("new", "mine", "--long")
    edited("mine.py", "return sum(", "sum(")
    assert "returns nothing" in refusal("mine.py", "-n", 1500, "--runs", 2)


COMPILED = """
import random
from typing import NamedTuple
import numpy as np
from bandits.authoring import compiled

@compiled
class Player(NamedTuple):
    totals: np.ndarray

    def select(self, t, rng):
        return int(random.random() < np.random.random())

    def update(self, arm, reward):
        self.totals[{}] += reward

def new(arms, horizon):
    return Player(np.zeros(arms))
"""


@pytest.mark.full_size
def test_compiled_code_that_uses_the_global_generators_repeats(tmp_path):
    (path := tmp_path / "erratic.py").write_text(COMPILED.format("arm"))
    asked = ["th-ucb", "--algorithm", f"{path}:new", "--means", "1,0", "-n", 500, "--runs", 16]
    assert verify(*asked, "--jobs", 1) == verify(*asked, "--jobs", 2)


def test_compiled_code_that_leaves_its_array_is_stopped(tmp_path):
    (path := tmp_path / "overrun.py").write_text(COMPILED.format("arm + 2"))
    assert "IndexError" in refusal("th-ucb", "--algorithm", f"{path}:new", "--means", "1,0")
