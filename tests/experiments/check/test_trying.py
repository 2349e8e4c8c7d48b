"""Values for arguments that cannot be placed: which are kept, and which verdicts may follow."""

from pathlib import Path

import pytest

from bandits.experiments.algorithm_specs import read_own
from bandits.experiments.check.one_player import Question, checked

UCB = """
import numpy as np
class P:
    def __init__(self, n_arms, z):
        self.z, self.n, self.s = z, np.zeros(n_arms), np.zeros(n_arms)
    def choose(self, t):
        z, n, s = self.z, self.n, self.s
        if {opening}
        return int(np.argmax({index}))
    def update(self, arm, reward):
        self.n[arm] += 1
        self.s[arm] += reward
"""
GREEDY = """
import numpy as np
class P:
    def __init__(self, n_arms, z):
        self.z, self.n, self.s = z, np.zeros(n_arms), np.zeros(n_arms)
    def choose(self):
        if np.random.random() {sign} self.z:
            return np.random.randint(len(self.n))
        return int(np.argmax(self.s / np.maximum(self.n, 1)))
    def update(self, arm, reward):
        self.n[arm] += 1
        self.s[arm] += reward
"""
RIGHT = "s / n + z * np.sqrt(np.log(t) / n)"
UNHEARD_OF = "(s / n) ** 3 + {} * np.sqrt(np.log(t) / n) * (1 + n % 2)"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ucb(index, opening="n.min() == 0: return int(n.argmin())"):
    return UCB.format(index=index, opening=opening)


def row_of(text, against="ucb1"):
    Path("mine.py").write_text(text, encoding="utf-8")
    row = checked(read_own("mine.py:P"), "P", Question(against, 0), lambda: 0, 1e-3)
    return row | {"notes": " ".join(row["notes"])}


def is_asked_for(row):
    return row["verdict"] == "error" and "needs a value for z" in row["summary"]


@pytest.mark.parametrize("opening", ["t < len(n): return t", "t <= len(n): return t % len(n)"])
def test_the_specs_constant_is_found_and_said_to_be(opening):
    row = row_of(ucb(RIGHT, opening))
    assert row["verdict"] == "matches"
    assert "z, and was given 1.41421, which was found by trying" in row["notes"]


def test_a_named_mistake_gives_a_verdict():
    row = row_of(ucb("s + z * np.sqrt(np.log(t) / n)"))
    assert row["verdict"] == "differs"
    assert "sum" in row["cause"]


@pytest.mark.full_size
@pytest.mark.parametrize("index", [UNHEARD_OF.format("z"), RIGHT.replace("z", "z / 7")])
def test_a_value_of_ours_that_fails_gives_no_verdict(index):
    assert is_asked_for(row_of(ucb(index)))


def test_a_value_that_changes_no_move_does_not_hold_back_a_verdict():
    assert row_of(ucb(UNHEARD_OF.format(1)))["verdict"] == "differs"


@pytest.mark.full_size
@pytest.mark.parametrize("imports", [True, False])
def test_a_call_beside_it_counts_only_if_it_imports_the_file(imports):
    Path("main.py").write_text("from mine import P\n" * imports + "for w in [1.5]: P(4, w)")
    row = row_of(ucb(UNHEARD_OF.format("z")))
    assert is_asked_for(row) != imports
    assert ("given 1.5, as in its author's own call" in row["notes"]) == imports


def test_a_neutral_value_does_not_mend_the_authors_mistake():
    text = ucb("s / n + np.sqrt(2 * np.log(t) / (n + z))")
    assert row_of(text)["verdict"] == "matches"
    assert row_of(text + "def main(): P(3, 1)")["verdict"] == "differs"


def test_the_specs_constant_replaces_the_authors_tuning():
    row = row_of(ucb(RIGHT) + "def main(): P(3, 0.3)")
    assert row["verdict"] == "matches"
    assert "own call gives 0.3" in row["notes"]


@pytest.mark.full_size
@pytest.mark.parametrize("against", ["epsilon-greedy", "epsilon-greedy:epsilon=0.2"])
def test_a_flipped_comparison_does_not_pass_as_another_constant(against):
    assert row_of(GREEDY.format(sign="<"), against)["verdict"] == "matches"
    assert row_of(GREEDY.format(sign=">"), against)["verdict"] != "matches"


@pytest.mark.full_size
@pytest.mark.parametrize(
    "text",
    [
        """
class P:
    def __init__(self, n_arms, α, β):
        self.a, self.b = [α] * n_arms, [β] * n_arms
    def choose(self):
        return int(np.argmax(np.random.beta(self.a, self.b)))
    def update(self, arm, reward):
        self.a[arm] += reward
        self.b[arm] += 1 - reward
""",
        """
def P(pull, u, v):
    arm = int(np.argmax(np.random.beta(u, v)))
    won = pull(arm)
    u[arm] += won
    v[arm] += 1 - won
""",
    ],
)
def test_priors_and_tables(text):
    row = row_of("import numpy as np" + text, "thompson:rewards=binary")
    assert row["verdict"] == "matches"
    assert "found by trying" in row["notes"]


EXP3 = """
import numpy as np
class P:
    def __init__(self, n_arms, {rate}):
        self.step, self.w = {rate}, np.ones(n_arms)
    def choose(self):
        self.p = self.w / self.w.sum()
        return int(np.random.choice(len(self.p), p=self.p))
    def update(self, arm, reward):
        self.w *= np.exp(self.step)
        self.w[arm] *= np.exp(-self.step * (1 - reward) / {weight})
"""


@pytest.mark.full_size
def test_a_slower_rate_is_tried_but_does_not_hide_weights_that_always_overflow():
    row = row_of(EXP3.format(rate="eta", weight="self.p[arm]"), "exp3")
    assert row["cause"] == "late fault"
    assert "eta, and was given 0.01" in row["notes"]


@pytest.mark.full_size
@pytest.mark.parametrize("rate", ["eta", "z"])
def test_a_slow_rate_does_not_hide_a_mistake(rate):
    assert row_of(EXP3.format(rate=rate, weight=1), "exp3")["verdict"] != "matches"


KL_UCB = """
import math
class P:
    def __init__(self, n_arms, c):
        self.c, self.n, self.s = c, [0] * n_arms, [0.0] * n_arms
    def index(self, p, level):
        p, low, high = min(max(p, 1e-12), 1 - 1e-12), p, 1 - 1e-13
        for _ in range(25):
            q = max((low + high) / 2, 1e-12)
            kl = p * math.log(p / q) + (1 - p) * math.log((1 - p) / (1 - q))
            low, high = (q, high) if kl < level else (low, q)
        return low
    def choose(self, t):
        if 0 in self.n:
            return self.n.index(0)
        level = math.log(t) + self.c * math.log(math.log(t))
        values = [self.index(s / n, level / n) for s, n in zip(self.s, self.n)]
        return values.index(max(values))
    def update(self, arm, reward):
        self.n[arm] += 1
        self.s[arm] += reward
"""


@pytest.mark.full_size
def test_kl_ucbs_c_is_not_taken_for_a_factor():
    row = row_of(KL_UCB, "kl-ucb:alpha=1")
    assert row["verdict"] == "matches"
    assert "It needs c, and was given 0" in row["notes"]


def test_a_constant_that_is_wrong_only_at_our_value_gives_no_verdict():
    text = ucb("s / n + (5 + z) * np.sqrt(np.log(t) / n)").replace("n_arms, z", "n_arms, xi")
    row = row_of(text.replace("= z, np", "= xi, np"))
    assert row["verdict"] == "error"
    assert "needs a value for xi" in row["summary"]


def test_a_helper_in_the_folder_above_is_found():
    Path("helpers.py").write_text("from numpy import argmax as best\n")
    Path("players").mkdir()
    text = "from helpers import best\n" + ucb(RIGHT).replace("np.argmax", "best")
    Path("players/mine.py").write_text(text)
    row = checked(read_own("players/mine.py:P"), "P", Question("ucb1", 0), lambda: 0, 1e-3)
    assert row["verdict"] == "matches"
