"""Code whose names say little, and which is read by what it does with them."""

import shlex
from dataclasses import replace
from pathlib import Path
from textwrap import dedent

import pytest

from bandits.experiments.algorithm_specs import read_own
from bandits.experiments.check.one_player import Question, checked
from bandits.experiments.user_code.loops.stated import read_flags

HEAD = """\
import numpy as np
def best(s, n):
    s, n = np.array(s), np.array(n)
    return int(n.argmin() if 0 in n else np.argmax(s / n + np.sqrt(2 * np.log(n.sum()) / n)))
"""
NO_LONG_RUN = 0.5  # With this share of its time used, a player is spared that.
EPSILON, SOFTMAX = "epsilon-greedy:epsilon=0.1", "softmax:temperature=0.2"


def loop(taken, size, pull, first="pass", rounds="T"):
    return f"""
def ucb({taken}):
    {first}
    s, n = np.zeros({size}), np.zeros({size})
    for t in range({rounds}):
        a = best(s, n)
        {pull}
        n[a] += 1
"""


def agent(update="update(self, arm, reward)", select="choose(self)", paid="reward"):
    return f"""
class UCB:
    def __init__(self, k): self.s, self.n = np.zeros(k), np.zeros(k)
    def {select}: return best(self.s, self.n)
    def {update}: self.s[arm] += {paid}; self.n[arm] += 1
"""


def greedy(arms=15, explored=15, epsilon=0.1):
    return f"""
MEANS = np.linspace(0, 1, {arms})
q, n = np.zeros({arms}), np.zeros({arms})
for t in range(1000):
    a = np.random.randint({explored}) if np.random.rand() < {epsilon} else q.argmax()
    r = np.random.normal(MEANS[a], 1)
    n[a] += 1; q[a] += (r - q[a]) / n[a]
"""


STEPPER = """
class Greedy:
    def __init__(self, k, epsilon=EPSILON, exact=EXACT):
        self.q, self.n, self.epsilon, self.exact = np.zeros(k), np.zeros(k), epsilon, exact
    def act(self):
        explores = np.random.rand() < self.epsilon
        return np.random.randint(len(self.q)) if explores else self.q.argmax()
    def update(self, arm, reward):
        self.n[arm] += 1
        self.q[arm] += (reward - self.q[arm]) * (1 / self.n[arm] if self.exact else 0.1)
"""
POLICY = """
class Chooser:
    def choose(self, owner): return best(owner.estimates * owner.attempts, owner.attempts)
"""
PAY = "r = env.pull(a); s[a] += r"
FORMS = {
    "sizes of any name": loop("env", "env.W", PAY, rounds="env.span"),
    "a size that is a length": loop("env, T", "len(env.hidden_levers)", PAY),
    "a step before play": loop("env, T", "env.k", PAY, "env.warm()"),
    "a pull of any name": loop("env, T", "env.k", "obs = env.yank(a); s[a] += obs"),
    "Gymnasium's reset": loop("env, T", "env.action_space.n", PAY, "state, info = env.reset()"),
    "arms of any name": loop("laws, T", "len(laws)", "s[a] += laws[a].sample()[0]"),
    "arms in an environment": loop("env, T", "env.k", "s[a] += env.laws[a].sample()"),
    "an array of one": loop("p, T", "len(p)", "r = np.random.binomial(1, p[a], 1); s[a] += r"),
    "a reward kept in a cell": "def toss(a): return np.random.poisson(1 + a)"
    + loop("k, T", "k", "r[t] = toss(a); s[a] += r[t]", "r = np.zeros(T)"),
    "a progress bar": "import progressbar"
    + loop("env, T", "env.k", PAY).replace("range(T)", "progressbar.ProgressBar()(range(T))"),
    "a select that is not ours": agent("learn(self, arm, reward)", "select(self)"),
    "a private update": agent("_note(self, arm, reward)", "__call__(self)"),
    "a state that is never read": agent("update(self, observation, arm, reward)"),
    "a policy without its agent": POLICY,
    "a policy that reads a dict": POLICY.replace(".estimates", "['estimates']").replace(
        ".attempts", "['attempts']"
    ),
    "a round that is handed the environment": """
        class UCB:
            def __init__(self, k): self.s, self.n = np.zeros(k), np.zeros(k)
            def turn(self, bandit):
                a = best(self.s, self.n)
                self.s[a] += bandit.pull(a); self.n[a] += 1
        """,
    "its own objects for the records": """
        class Arm:
            def __init__(self): self.s = self.n = 0
        class UCB:
            def __init__(self, arms): self.arms = arms
            def choose(self): return best([a.s for a in self.arms], [a.n for a in self.arms])
            def update(self, arm, reward): self.arms[arm].s += reward; self.arms[arm].n += 1
        """,
}
RANDOMISED = {
    "a default of None": (STEPPER.replace("EPSILON", "None").replace("EXACT", "True"), EPSILON),
    "a switch for the mean": (STEPPER.replace("EPSILON", "0.1").replace("EXACT", "False"), EPSILON),
    "a temperature named T": (
        """
        def softmax(env, steps, T):
            q, n = np.zeros(env.k), np.zeros(env.k)
            for _ in range(steps):
                w = np.exp(q / T)
                a = np.random.choice(env.k, p=w / w.sum())
                n[a] += 1; q[a] += (env.pull(a) - q[a]) / n[a]
        """,
        SOFTMAX,
    ),
    "a value that a loop lacks": (
        """
        def run(env, steps, z):
            q, n = np.zeros(env.k), np.zeros(env.k)
            for _ in range(steps):
                a = np.random.randint(env.k) if np.random.rand() < z else q.argmax()
                n[a] += 1; q[a] += (env.pull(a) - q[a]) / n[a]
        """,
        EPSILON,
    ),
    "a chance that is handed back": (
        """
        class Exp3:
            def __init__(self, k): self.lost = np.zeros(k)
            def draw(self):
                w = np.exp(0.1 * (self.lost.min() - self.lost)); p = w / w.sum()
                a = int(np.searchsorted(p.cumsum()[:-1], np.random.rand()))
                return a, p[a]
            def update(self, arm, reward, prob): self.lost[arm] += (1 - reward) / prob
        """,
        "exp3:eta=0.1",
    ),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def row_of(text, against="ucb1", flags="", name="", time_used=0.0):
    Path("a.py").write_text(HEAD + dedent(text))
    words = shlex.split(flags)
    options = read_flags({k[2:]: v for k, v in zip(words[::2], words[1::2], strict=True)})
    code = replace(read_own(f"a.py:{name}"), options=options)
    return checked(code, "a.py", Question(against, 0), lambda: time_used, 1e-3)


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_form_matches(text):
    name = "Chooser" * ("Chooser" in text) or "UCB" * ("class UCB" in text)
    row = row_of(text, name=name, time_used=NO_LONG_RUN)
    assert row["verdict"] == "matches", row["summary"]


@pytest.mark.full_size
@pytest.mark.parametrize(("text", "against"), RANDOMISED.values(), ids=RANDOMISED)
def test_each_randomised_form_matches(text, against):
    row = row_of(text, against)
    assert row["verdict"] == "matches", row["summary"]


@pytest.mark.parametrize(
    "text",
    [
        loop("env, T", "env.k", "s[a] += env.pull(a); env.jot(a); n = env.ledger[:] - 1"),
        loop("env, T", "env.k", "s[a] += env.pull(a); n[a] += 0 * len(env.ledger)"),
    ],
)
def test_records_that_the_environment_would_keep_are_not_made_up(text):
    assert row_of(text)["verdict"] == "error"


@pytest.mark.full_size
def test_our_means_are_not_taken_for_a_posteriors_draws():
    text = """
    class Chooser:
        def choose(self, owner): return np.argmax(owner.estimates)
    """
    assert row_of(text, "thompson:rewards=binary", name="Chooser")["verdict"] == "error"


@pytest.mark.parametrize("gain", ["cost", "1 - cost"])
@pytest.mark.parametrize("form", ["class", "stated class", "stated loop"])
def test_a_cost_is_a_loss_or_a_reward_as_the_code_treats_it(form, gain):
    text, flags = agent("update(self, arm, cost)", paid=gain), ""
    if form == "stated class":
        flags = '--call "p = UCB(n_arms)" --select "p.choose()"'
    elif form == "stated loop":
        text = loop("pull, k, T", "k", f"cost = pull(a); s[a] += {gain}")
        flags = '--call "ucb(pull, n_arms, horizon)"'
    row = row_of(text, flags=flags, time_used=NO_LONG_RUN)
    assert row["verdict"] == "matches", row["summary"]
    assert any("were exchanged" in note for note in row["notes"]) == (gain == "cost")


def test_code_that_speaks_only_of_losses_gets_them_under_any_name():
    text = loop("env, T", "env.k", "losses = [env.pull(a)]; s[a] += 1 - losses[0]")
    assert row_of(text, time_used=NO_LONG_RUN)["verdict"] == "matches"
    assert row_of(text.replace("losses", "rewards"))["cause"] == "flipped sign"


@pytest.mark.full_size
@pytest.mark.parametrize(
    ("driver", "verdict"), [("", "error"), ("p.count(a)", "matches"), ("pass", "differs")]
)
def test_a_third_step_is_taken_only_if_its_own_loop_takes_it(driver, verdict):
    text = agent().replace("; self.n[arm] += 1", "\n    def count(self, arm): self.n[arm] += 1")
    main = f"""
def main(pull, k, T):
    p = UCB(k)
    for t in range(T):
        a = p.choose(); p.update(a, pull(a)); {driver}
"""
    assert row_of(text + main * bool(driver), name="UCB")["verdict"] == verdict


@pytest.mark.full_size
def test_an_epsilon_in_percent_is_its_authors():
    text = (
        STEPPER.replace("=EPSILON", "").replace("EXACT", "True").replace("rand()", "randint(100)")
    )
    assert row_of(text + "Greedy(5, 10)", EPSILON)["verdict"] == "matches"


def test_to_seek_the_largest_loss_is_still_a_mistake():
    assert row_of(agent("update(self, arm, loss)", paid="loss"))["cause"] == "flipped sign"


@pytest.mark.full_size
def test_an_arm_that_is_never_explored_is_found_among_many():
    assert row_of(greedy(explored=14), EPSILON)["cause"] == "explores too few arms"
    assert row_of(greedy(), EPSILON)["verdict"] == "matches"


@pytest.mark.full_size
def test_an_epsilon_that_is_fitted_on_many_arms_is_not_too_low():
    row = row_of(greedy(30, 30, 0.15), "epsilon-greedy")
    # Three standard errors, in the 6,000 rounds that the fit has at least.
    assert row["fitted"]["epsilon"] == pytest.approx(0.15, abs=3 * (0.15 * 0.85 / 6000) ** 0.5)


def test_pulls_that_are_counted_twice_are_named():
    text = """
    class UCB:
        def __init__(self, k): self.n, self.q = np.zeros((2, k))
        def choose(self, t):
            if 0 in self.n: return self.n.argmin()
            return np.argmax(self.q + np.sqrt(2 * np.log(t) / self.n))
        def update(self, arm, reward):
            self.n[arm] += 2; self.q[arm] += (reward - self.q[arm]) / self.n[arm]
    """
    assert row_of(text)["cause"] == "counted twice"


@pytest.mark.full_size
def test_means_that_add_up_are_named():
    text = greedy(3, 3).replace("(r - q[a]) / n[a]", "s[a] / n[a]")
    text = text.replace("n[a] += 1;", "n[a] += 1; s[a] += r;").replace(
        "q, n =", "s = [0] * 3\nq, n ="
    )
    assert row_of(text, EPSILON)["cause"] == "means add up"
