"""Lines of wiring, and the readings that are tried when the first gives no verdict."""

import shlex
from dataclasses import replace
from pathlib import Path
from textwrap import dedent

import pytest

from bandits.engine.user_io.errors import InputError
from bandits.experiments.algorithm_specs import read_own
from bandits.experiments.check.one_player import Question, checked
from bandits.experiments.user_code.loops.stated import read_flags

HEAD = """\
import numpy as np
def best(s, n):
    s, n = np.array(s), np.array(n)
    return int(n.argmin() if 0 in n else np.argmax(s / n + np.sqrt(2 * np.log(n.sum()) / n)))
"""
AGENT = """
class Agent:
    def __init__(self, setup):
        self.s, self.n = np.zeros(setup["width"]), np.zeros(setup["width"])
    def ponder(self):
        self.lever = best(self.s, self.n) + 1
    def digest(self, news):
        self.s[news["lever"] - 1] += news["pay"]; self.n[news["lever"] - 1] += 1
"""
HALVES = """
def go(u, v): return best(u, v)
def note(u, v, a, r): u[a] += r; v[a] += 1
"""
MAIN = """
def ucb():
    s, n = np.zeros(width), np.zeros(width)
    for _ in range(length):
        a = best(s, n)
        r = np.random.random() < true_means[a]
        s[a] += r; n[a] += 1
if __name__ == "__main__":
    true_means = [float(x) for x in open("absent.txt")]
    width, length = len(true_means), int(open("absent.txt").read())
"""
TWO_LOOPS = """
MEANS = [0.2, 0.5, 0.7]
def pick_ucb(): return best(s, n) if step >= 0 else 0
s, n = np.zeros(3), np.zeros(3)
for step in range(900):
    a = np.random.randint(3)
    r = np.random.normal(MEANS[a], 1)
    s[a] += r; n[a] += 1
s, n = np.zeros(3), np.zeros(3)
for step in range(900):
    a = pick_ucb()
    r = np.random.normal(MEANS[a], 1)
    s[a] += r; n[a] += 1
"""
STATED = {
    "a class": (
        AGENT,
        """--call "Agent({'width': n_arms})" --select "p.ponder(); p.lever - 1" """
        """--update "p.digest(dict(lever=arm + 1, pay=reward))" """,
    ),
    "our records": (HALVES, '--select "go(list(sums), counts)"'),
    "its records": (
        HALVES,
        '--select "go(sums, counts)" --update "note(sums, counts, arm, reward)"',
    ),
    "globals that others depend on": (
        "W = 9\nU, V = np.zeros(W), np.zeros(W)\ndef go(): return best(U, V)",
        '--call "W = n_arms" --select "go()" --update "U[arm] += reward; V[arm] += 1"',
    ),
    "only globals": (MAIN, '--call "width = n_arms; length = horizon; true_means = means"'),
}
UNSTATED = {
    "globals under __main__": (MAIN, "ucb"),
    "its own loop, after another": (TWO_LOOPS, "pick_ucb"),
    "records with no telling names": (HALVES.partition("def note")[0], "go"),
    "a global number of arms": (
        """
        n_arms = 3
        class P:
            def __init__(self, k): self.s, self.n = np.zeros(k), np.zeros(k)
            def choose(self): return best(*zip(*[(self.s[a], self.n[a]) for a in range(n_arms)]))
            def update(self, arm, reward): self.s[arm] += reward; self.n[arm] += 1
        """,
        "P",
    ),
    "methods of any name, and a dict": (
        """
        class P:
            def __init__(self, setup): self.s, self.n = np.zeros((2, setup["k"]))
            def __call__(self): return best(self.s, self.n)
            def jot(self, arm, result): self.s[arm] += result; self.n[arm] += 1
        """,
        "P",
    ),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def row_of(text, flags="", name="", head=HEAD):
    Path("a.py").write_text(head + dedent(text))
    words = shlex.split(flags)
    options = read_flags({k[2:]: v for k, v in zip(words[::2], words[1::2], strict=True)})
    code = replace(read_own(f"a.py:{name}"), options=options)
    return checked(code, "a.py", Question("ucb1", 0), lambda: 0.0, 1e-3)


@pytest.mark.full_size
@pytest.mark.parametrize(("text", "flags"), STATED.values(), ids=STATED)
def test_a_line_of_wiring_is_enough(text, flags):
    assert row_of(text, flags)["verdict"] == "matches"


@pytest.mark.full_size
@pytest.mark.parametrize(("text", "name"), UNSTATED.values(), ids=UNSTATED)
def test_other_readings_are_tried(text, name):
    assert row_of(text, name=name)["verdict"] == "matches"


@pytest.mark.full_size
def test_a_class_is_not_judged_by_another_algorithms_method():
    text = """
        class Lab:
            def __init__(self, k): self.s, self.n = np.zeros(k), np.zeros(k)
            def choose(self): return np.random.randint(len(self.n))
            def ucb(self): return best(self.s, self.n)
            def update(self, arm, reward): self.s[arm] += reward; self.n[arm] += 1
        """
    row = row_of(text, name="Lab")
    assert row["verdict"] == "error"
    assert "Lab.ucb" in row["summary"]


def test_a_fault_in_its_own_records_is_found():
    row = row_of(HALVES.replace("u[a] += r", "u[a] = r"), STATED["its records"][1])
    assert row["verdict"] == "differs"


@pytest.mark.full_size
def test_a_guess_never_differs_and_the_flags_that_it_suggests_work():
    wrong = HEAD.replace("np.sqrt", "")
    row = row_of("def go(u, v): return best(u, v)", name="go", head=wrong)
    assert row["verdict"] == "error"
    assert "method" not in row["summary"]
    flags = row["summary"].rpartition("`: ")[2].replace("..., ...", "sums, counts")
    assert row_of("def go(u, v): return best(u, v)", flags, head=wrong)["verdict"] == "differs"


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        ('--select "go([0] * n_arms, [1] * n_arms)"', "never told a reward"),
        ('--select "go(sums, counts)" --update "go(sums, counts)"', "never changes it"),
        ('--select "go(sums, counts)" --update "pull(arm)"', "pulls for itself"),
        ('--call "width = n_arms; length = 99; true_means = absent; ucb()"', "'absent'"),
        ('--call "length = horizon; ucb()"', "absent.txt"),
    ],
)
def test_wiring_that_cannot_be_right_gives_no_verdict(flags, why):
    row = row_of(HALVES + MAIN, flags)
    assert row["verdict"] == "error"
    assert why in row["summary"]


@pytest.mark.parametrize("flags", [{"select": "go("}, {"select": "a = go()"}, {"update": "1 +"}])
def test_flags_that_are_not_python_are_refused(flags):
    with pytest.raises(InputError, match="Cannot read the"):
        read_flags(flags)
