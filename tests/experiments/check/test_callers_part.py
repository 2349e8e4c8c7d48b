"""Right code that needs something of its caller, and its wrong twins."""

import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from bandits.experiments.algorithm_specs import read_own
from bandits.experiments.check.one_player import Question, checked
from bandits.experiments.user_code.loops.stated import read_flags

HEAD = """\
import numpy as np
def best(s, n, c=2 ** 0.5):
    s, n = np.array(s), np.array(n)
    return int(n.argmin() if 0 in n else np.argmax(s / n + c * np.sqrt(np.log(n.sum()) / n)))
"""
EPSILON = "epsilon-greedy:epsilon=0.2"
GREEDY = """
class P:
    def __init__(self, k, {name}=0):
        self.e, self.q, self.n = {name}, np.zeros(k), np.zeros(k)
    def choose(self):
        return np.random.randint(len(self.q)) if np.random.rand() < self.e else self.q.argmax()
    def update(self, arm, reward):
        self.n[arm] += 1
        self.q[arm] += {step}
"""
MEAN = "(reward - self.q[arm]) / self.n[arm]"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def row_of(text, against="ucb1", name=":P", flags=None):
    Path("mine.py").write_text(HEAD + text, encoding="utf-8")
    code = read_own(f"mine.py{name}")
    code = replace(code, options=read_flags(flags or {}))
    row = checked(code, "P", Question(against, 0), lambda: 0, 1e-3)
    return row | {"notes": " ".join(row["notes"])}


def agent(taken="", given="", paid="reward", added="reward", more=""):
    return f"""
class P:
    def __init__(self, k{taken}): self.s, self.n, self.more = np.zeros(k), np.zeros(k), [{given}]
    def choose(self): return best(self.s, self.n, *self.more)
    def update(self, arm, {paid}): self.s[arm] += {added}; self.n[arm] += 1
    {more}
"""


def loop(taken, size, pull, first="pass", rounds="T"):
    return f"""
def P({taken}):
    {first}
    s, n = np.zeros({size}), np.zeros({size})
    for t in range({rounds}):
        a = best(s, n)
        {pull}
        n[a] += 1
"""


@pytest.mark.full_size
@pytest.mark.parametrize("name", ["eps", "exploration_rate"])
def test_a_default_of_zero_gets_the_specs_value(name):
    row = row_of(GREEDY.format(name=name, step=MEAN), EPSILON)
    assert row["verdict"] == "matches"
    assert f"default {name}=0 turns the algorithm off, so it got 0.2" in row["notes"]


@pytest.mark.full_size
def test_a_mistake_behind_a_default_of_zero_is_named():
    assert row_of(GREEDY.format(name="eps", step="reward"), EPSILON)["cause"] == "sum for the mean"


@pytest.mark.full_size
def test_a_class_that_draws_for_itself_is_switched_on_too():
    text = GREEDY.format(name="epsilon", step=MEAN).partition("    def choose")[0]
    text += f"""        self.means = np.random.rand(k)
    def step(self):
        arm = np.random.randint(len(self.q)) if np.random.rand() < self.e else self.q.argmax()
        reward = np.random.normal(self.means[arm], 1)
        self.n[arm] += 1
        self.q[arm] += {MEAN}
"""
    assert row_of(text, EPSILON, name="")["verdict"] == "matches"


@pytest.mark.full_size
def test_a_bonus_of_zero_is_switched_on_but_a_step_of_zero_is_left():
    assert row_of(agent(", c=0", "c"))["verdict"] == "matches"
    row = row_of(agent(", alpha=0", "1"))
    assert (row["cause"], "default" in row["notes"]) == ("constant", False)


@pytest.mark.parametrize(
    "text",
    [
        agent(paid="hit", added="1 if hit is True else 0"),
        loop("pull, k, T", "k", "reward = pull(a); s[a] += 0 if reward is False else 1"),
    ],
)
def test_a_reward_that_is_compared_by_identity(text):
    assert row_of(text, "ucb1:rewards=binary")["verdict"] == "matches"


@pytest.mark.full_size
@pytest.mark.parametrize(("counted", "verdict"), [(1, "matches"), (3, "differs")])
def test_first_pulls_that_a_method_takes(counted, verdict):
    more = f"def initialize(self, rewards): self.s += rewards; self.n *= {counted}"
    text = agent(more=more).replace("np.zeros(k), [", "np.ones(k), [")
    assert row_of(text)["verdict"] == verdict


@pytest.mark.parametrize(
    "text", [agent(paid="x", added="-x"), loop("pull, k, T", "k", "x = pull(a); s[a] -= x")]
)
def test_unnamed_losses_get_the_flag_that_settles_it(text):
    row = row_of(text)
    assert row["verdict"] == "error"
    flag, value = shlex.split(row["summary"].partition("give ")[2].partition(". On rewards")[0])
    assert row_of(text, flags={flag[2:]: value})["verdict"] == "matches"


def test_a_flipped_reward_and_other_faults_on_unnamed_pay_still_differ():
    assert row_of(agent(added="-reward"))["verdict"] == "differs"
    assert row_of(agent(paid="x", added="x * x / 3"))["verdict"] == "differs"


FORMS = {
    "a list of any name": loop("pull, zs, T", "len(zs)", "s[a] += pull(zs[a])"),
    "yields, then pulls": loop("actions, pull, T", "len(actions)", "yield a; s[a] += pull(a)"),
    "a list of ties": """
class P:
    def __init__(self, env):
        self.env, self.s = env, np.zeros(len(env.get_arms()))
        self.n = 0 * self.s
    def step(self):
        a = best(self.s, self.n)
        if self.n.sum() % 20 == 19: a = [i for i in range(len(self.n)) if i == a][0]
        self.s[a] += self.env.pull(a); self.n[a] += 1
""",
    "pairs": loop("bandit, T", "len(bandit)", "m, d = bandit[a]; s[a] += np.random.normal(m, d)"),
    **{
        test: "import pandas as pd"
        + loop("data", "data.shape[1]", "s[a] += data.values[t, a]", f"assert {test}", "len(data)")
        for test in ("isinstance(data, pd.DataFrame)", "not type(data) != pd.DataFrame")
    },
    "old SciPy": "from scipy import zeros, special"
    + agent(added="special.xlogy(reward, np.e)").replace("np.zeros", "zeros"),
    "reset of one arm": agent(more="def reset(self, arm=None): self.n[arm or 0] = 0"),
    "the plainest method": agent(
        more="def ucb_tuned(self): return np.argmax(self.s)\n"
        "    def ucb(self): return best(self.s, self.n)"
    ).replace("def choose", "def _unused"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    row = row_of(FORMS[form])
    assert row["verdict"] == "matches", row["summary"]


@pytest.mark.parametrize("against", ["ucb1", "ucb:alpha=4"])
def test_another_base_of_the_logarithm_is_named(against):
    row = row_of(agent(given="(2 / np.log(10)) ** 0.5"), against)
    assert "log10 in place of ln" in row["summary"]


KL = """
class P:
    def __init__(self, k): self.s, self.n = np.zeros(k), np.zeros(k)
    def index(self, p, n):
        q = {grid}
        kl = p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q))
        return max([p, *q[n * kl <= np.log(self.n.sum())]])
    def choose(self):
        if 0 in self.n: return self.n.argmin()
        return np.argmax([self.index(s / n, n) for s, n in zip(self.s, self.n)])
    def update(self, arm, reward): self.s[arm] += reward; self.n[arm] += 1
"""


@pytest.mark.full_size
@pytest.mark.parametrize("grid", ["np.arange(p, 1, 0.01)", "np.linspace(p, 0.98, 17)"])
def test_a_kl_that_is_nan_at_zero_is_named_whatever_its_search(grid):
    assert row_of(KL.format(grid=grid), "kl-ucb:alpha=1")["cause"] == "wrong at a mean of 0"


@pytest.mark.parametrize("settings", ["{'weight': 2 ** 0.5}", "dict(weight=W)"])
def test_settings_are_taken_from_the_authors_call(settings):
    Path("main.py").write_text(f"from mine import P\nW = 2 ** 0.5\nP(4, {settings})")
    assert row_of(agent(", settings", "settings['weight']"))["verdict"] == "matches"


@pytest.mark.full_size
def test_a_default_of_zero_in_a_method():
    text = agent().replace("choose(self)", "choose(self, c=0)").replace("*self.more", "c")
    assert row_of(text)["verdict"] == "matches"


def test_a_prompt_that_never_accepts_our_answer_does_not_hang():
    asks = "while input('How many arms?') != 'stop': continue"
    row = row_of(loop("pull, k, T", "k", "s[a] += pull(a)", asks))
    assert "nobody is there to type" in row["summary"]
