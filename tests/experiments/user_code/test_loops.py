"""Code that runs its own loop. Each form must make the pulls that UCB1's formula gives."""

from math import log, sqrt
from pathlib import Path
from textwrap import dedent, indent

import numpy as np
import pytest

import bandits
from bandits.engine.playing.global_generators import taking_turn
from bandits.engine.user_io.errors import InputError
from bandits.experiments.algorithm_specs import read_own
from bandits.experiments.check.catalogue import read_reference
from bandits.experiments.check.finding import players_in
from bandits.experiments.user_code.builder import PlayerBuilder
from bandits.experiments.user_code.guards import OnArms

# `best` is UCB1's choice, and TALLY counts the reward `r` of the arm `a`.
HEAD = """\
import random
import numpy as np

def best(s, n):
    return int(np.argmin(n) if min(n) == 0 else np.argmax(s / n + np.sqrt(2 * np.log(sum(n)) / n)))
"""
SIGNED = "1 if random.random() < [0.1, 0.5, 0.2][a] else -1"
WAYS = {"greedy": "a = np.argmax(s); r = env.pull(a)", "ucb1": "np.argmax(n); r = env.pull(a)"}
TALLY = "s[a] += r; n[a] += 1"


def loop(arms, rounds, pull, depth=1):
    text = f"s, n = np.zeros({arms}), np.zeros({arms})\nfor t in range({rounds}):\n"
    return indent(f"{text}    a = best(s, n)\n    {pull}\n    {TALLY}\n", "    " * depth)


COIN = "class Coin:\n    def __init__(self, p):\n        self.p, self.wins, self.tries = p, 0, 0\n"
COIN += "    def pull(self):\n        won = random.random() < self.p\n"
COIN += "        self.wins += won; self.tries += 1\n        return won\n"
RECORDS = "np.array([c.wins for c in coins]), np.array([c.tries for c in coins])"

# Each with the call that is found, and the arms and rounds that it is tied to.
FORMS = {
    "callback": (
        "def go(T, k, sample):\n" + loop("k", "T", "r = sample(a)"),
        "go(horizon, n_arms, pull)",
    ),
    "callback with the round first": (
        "def go(reward, K, T):\n" + loop("K", "T", "r = reward(t, a)"),
        "go(pull_at, n_arms, horizon)",
    ),
    "losses": (
        "def go(env, T):\n" + loop("env.K", "T", "loss = env.play(a); r = 1 - loss"),
        "go(env, horizon)",
    ),
    "gym": (
        "def go(env, episodes=500):\n"
        + loop("env.action_space.n", "episodes", "_, r, _, _, _ = env.step(a)"),
        "go(env, horizon)",
    ),
    "a method of any name": (
        "def go(house, budget):\n" + loop("house.num_machines", "budget", "r = house.gamble(a)"),
        "go(env, horizon)",
    ),
    "list of arms": (
        "def go(bandits, n_steps):\n" + loop("len(bandits)", "n_steps", "r = bandits[a].pull()"),
        "go(env, horizon)",
    ),
    "table": (
        "def go(rewards):\n" + loop("rewards.shape[1]", "len(rewards)", "r = rewards[t][a]"),
        "go(table)",
    ),
    "generator": (
        "def go(n_arms):\n" + loop("n_arms", "10**9", "r = yield a"),
        "go(n_arms)",
    ),
    "means and noise, in many runs": (
        "def go(mu, T, runs=2000):\n    for _ in range(runs):\n"
        + loop("len(mu)", "T", "r = mu[a] + 0.5 * np.random.randn()", 2),
        "go(means, horizon, runs=1)",
    ),
    "a coin that is true on failure": (
        "def go(probs, T):\n"
        + loop("len(probs)", "T", "r = 0 if random.random() > probs[a] else 1"),
        "go(means, horizon)",
    ),
    "a draw for the regret too": (
        "def go(probs, T):\n"
        + loop(
            "len(probs)",
            "T",
            "ideal = np.random.binomial(1, probs[0]); r = np.random.binomial(1, probs[a])",
        ),
        "go(means, horizon)",
    ),
    "arms that keep their own records": (
        f"{COIN}def go(arms, T):\n    coins = arms\n    for t in range(T):\n"
        f"        arms[best({RECORDS})].pull()\n",
        "go([Coin(p=mean) for mean in means], horizon)",
    ),
    "a class that plays one round": (
        "class Go:\n    def __init__(self, bandit):\n        self.bandit = bandit\n"
        "        self.s, self.n = np.zeros(bandit.k), np.zeros(bandit.k)\n    def step(self):\n"
        f"        s, n = self.s, self.n; a = best(s, n); r = self.bandit.pull(a); {TALLY}\n",
        "p = Go(env); p.step()",
    ),
    "a testbed": (
        "class Go:\n    def __init__(self, k=10):\n        self.k = k\n    def reset(self):\n"
        "        self.q_true = np.random.randn(self.k)\n"
        "        self.s, self.n = np.zeros(self.k), np.zeros(self.k)\n"
        "    def act(self):\n        return best(self.s, self.n)\n    def step(self, a):\n"
        f"        s, n, r = self.s, self.n, np.random.normal(self.q_true[a], 1); {TALLY}\n",
        "p = Go(n_arms); p.reset(); p.step(p.act())",
    ),
    "a policy and its runner": (
        "def mine(s, n):\n    return best(s, n)\ndef run(policy, env, T):\n"
        + loop("env.k", "T", "a = policy(s, n); r = env.pull(a)").replace("a = best(s, n)", "pass")
        + "POLICIES = [mine]\n",
        "run(mine, env, horizon)",
    ),
    "a reward that is used as an index": (
        "def go(pull, K, T):\n" + loop("K", "T", "r = [0, 1][pull(a)]"),
        "go(pull, n_arms, horizon)",
    ),
    "a constant that is named k": (
        "def go(env, T, k=1):\n" + loop("env.arms", "T", "r = k * env.pull(a)"),
        "go(env, horizon)",
    ),
    "runs side by side": (
        "def go(K, T):\n    q = np.random.randn(9, K)\n"
        + loop("K", "T", "r = np.random.normal(q[np.arange(9), np.full(9, a)], 1)[0]"),
        "go(n_arms, horizon)",
    ),
    "methods with other arguments, and rounds from 0": (
        "class Go:\n    def __init__(self, k):\n        self.s, self.n = np.zeros(k), np.zeros(k)\n"
        "    def choose(self, t, scale=1):\n"
        "        return t if t < len(self.n) else best(self.s, self.n)\n"
        f"    def update(self, a, r, verbose):\n        s, n = self.s, self.n; {TALLY}\n",
        "p = Go(n_arms) | select: p.choose(t - 1) | update: p.update(arm, reward, verbose=False)",
    ),
    "a script": (
        "MEANS = [0.1, 0.2, 0.3, 0.9]\n" + loop(4, 90, "r = random.random() < MEANS[a]", 0),
        "the loop at line 8",
        4,
        90,
    ),
    "a script on a file that was not handed in": (
        "import pandas\ndata = pandas.read_csv('ads.csv')\nd = 6\n"
        + loop("d", 10000, "r = data.values[t, a]", 0),
        "the loop at line 10",
        6,
        10000,
    ),
    "a script with a table that it draws": (
        "X = np.random.binomial(1, [0.1, 0.5, 0.4], size=(80, 3))\n"
        + loop(3, 80, "r = X[t, a]", 0),
        "the loop at line 8",
        3,
        80,
    ),
    "a script with an object for each arm": (
        f"{COIN}coins = [Coin(0.5), Coin(0.5), Coin(0.1)]\nfor t in range(70):\n"
        f"    coins[best({RECORDS})].pull()\nimport matplotlib.pyplot as plt; plt.show()\n",
        "the loop at line 14",
        3,
        70,
    ),
    "sizes that are typed in": (
        "k = int(input('How many arms? ')); m = int(input('Number of rounds: '))\n"
        "probs = np.random.rand(k)\n" + loop("k", "m", "r = random.random() < probs[a]", 0),
        "the loop at line 9",
    ),
    "a data file that a helper reads": (
        "def fetch(name):\n    return np.array([row.split() for row in open(name)], int)\n"
        "data = fetch('absent.txt')\n" + loop(4, 70, "r = data[t, a]", 0),
        "the loop at line 10",
        4,
        70,
    ),
    "a draw of any kind, in a function of any name": (
        "def shake(rates, i):\n    return np.random.exponential(1 / rates[i])\n"
        "def go(K, T):\n    rates = np.arange(K) + 1\n" + loop("K", "T", "r = shake(rates, a)"),
        "go(n_arms, horizon)",
    ),
    "a data file that it opens": (
        "data = []\nwith open('absent.txt') as f:\n    data.append(f.read())\n"
        + loop(4, 70, "r = data[t][a]", 0),
        "the loop at line 10",
        4,
        70,
    ),
    "a draw in a function that keeps a count": (
        "def shake(rates, seen, i):\n    seen[0] += 1\n    return np.random.poisson(rates[i])\n"
        "def go(K, T):\n    lam, seen = np.ones(K), [0]\n"
        + loop("K", "T", "r = shake(lam, seen, a)"),
        "go(n_arms, horizon)",
    ),
    "a loss that it draws in its own way": (
        "def go(K, T):\n    lam = np.ones(K)\n"
        + loop("K", "T", "loss = np.random.poisson(lam[a]); r = 1 - loss"),
        "go(n_arms, horizon)",
    ),
    "a mean that is unpacked": (
        "laws = [(1, 1), (2, 1)]\n" + loop(2, 70, "m, d = laws[a]; r = random.gauss(m, d)", 0),
        "the loop at line 8",
        2,
        70,
    ),
    "a branch for each arm": (
        "def flip(p):\n    return int(random.random() < p)\n"
        "def go(T, p_a=0.2, p_b=0.4):\n"
        + loop(2, "T", "if a == 0: r = flip(p_a)\n    else: r = flip(p_b)"),
        "go(horizon)",
        2,
        None,
    ),
    "a coin that pays 1 or -1": (loop(3, 90, f"r = {SIGNED}", 0), "the loop at line 7", 3, 90),
    "an arm that draws in its own way": (
        COIN.replace("random.random() < self.p", "np.random.poisson(2 * self.p)")
        + f"def go(T):\n    coins = [Coin(0.5), Coin(0.2)]\n    for t in range(T):\n"
        f"        coins[best({RECORDS})].pull()\n",
        "go(horizon)",
        2,
        None,
    ),
    "arms that count from 1": (
        "def go(pull, K, T):\n" + loop("K", "T", "r = pull(a + 1)"),
        "go(pull, n_arms, horizon)",
    ),
    "records that fail": (
        "def go(env, T):\n    gaps = []\n"
        + loop("env.k", "T", "r = env.pull(a); gaps.append(env.ideal - r)")
        + "    return gaps\n",
        "go(env, horizon)",
    ),
    "one draw for all the arms, and many runs in turn": (
        """\
        def go(K, steps, plays):
            q = np.random.randn(plays, K)
            s, n = np.random.normal(q), np.ones((plays, K))
            for t in range(steps - K):
                for j in range(plays):
                    a = best(s[j], n[j])
                    s[j, a] += np.random.normal(q[j, a]); n[j, a] += 1
        """,
        "go(n_arms, horizon, 1)",
    ),
    "the history": (
        """\
        def advise(K, history):
            s, n = np.zeros(K), np.zeros(K)
            for a, r in history:
                s[a] += r; n[a] += 1
            return best(s, n)
        """,
        "select: advise(n_arms, history)",
    ),
    "runs of a fixed length": (
        "def go(env, N):\n    for _ in range(N):\n" + loop("env.k", 64, "r = env.pull(a)", 2),
        "go(env, horizon)",
        None,
        64,
    ),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(text, name="mine.py"):
    Path(name).write_text(HEAD + dedent(text))
    return name


def builder_of(spec, against="ucb"):
    code = read_own(spec)
    with taking_turn():
        if not code.name:
            (name,) = players_in(code, read_reference(against))
            code = type(code)(name, code.origin, code.options)
        return PlayerBuilder(code, OnArms).tried({"arms": 3, "horizon": 60}, lambda *_: None)


def assert_plays_ucb1(builder):
    arms, rng = builder.limits.arms or 5, np.random.Generator(np.random.SFC64(1))
    rewards = (rng.random((60, arms)) < np.linspace(0.9, 0.2, arms)).astype(float)
    player = builder.guarded({"arms": arms, "horizon": 60}, lambda *_: None)
    paid = [[] for _ in range(arms)]
    for t in range(1, 61):
        due = [np.mean(x) + sqrt(2 * log(t - 1) / len(x)) if x else np.inf for x in paid]
        arm = player.select(t, rng)
        assert due[arm] == pytest.approx(max(due))
        paid[arm].append(rewards[t - 1, arm])
        player.update(arm, paid[arm][-1])


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_found_and_gets_our_rewards(form):
    text, call, *sizes = FORMS[form]
    builder = builder_of(write(text))
    assert builder.in_words == call
    assert builder.limits[:2] == tuple(sizes or [None, None])
    assert_plays_ucb1(builder)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (
            loop(3, 90, f"r = {SIGNED}; r = (r + 1) / 2", 0),
            "cannot stand in",
        ),
        (
            "def go(env, T):\n"
            + loop("env.k", "T", "r = env.pull(a); a = np.argmax(env.means)")
            + "        env.pull(a)\n",
            "2 pulls in a round|reads of the arms",
        ),
        (
            "def go(env, T):\n    for t in range(T):\n        env.pull(np.argmax(env.means))\n",
            "reads of the arms",
        ),
        (
            "def main():\n    mu = [0.1, 0.5]\n" + 2 * loop(2, 90, "r = random.gauss(mu[a], 1)"),
            "2 experiments",
        ),
        (
            "def go(T):\n    mu = np.full((3, 2), 0.5)\n"
            + loop(3, "T", "r = np.random.binomial(1, mu[a, 2 * (t > T / 2) // 2])"),
            "several indices",
        ),
    ],
)
def test_what_cannot_be_played_is_refused_with_the_smallest_change(text, why):
    with pytest.raises(InputError, match=rf"({why}).*def run\(pull, n_arms, horizon\)"):
        builder_of(write(text))


def test_a_failure_that_bears_on_the_moves_is_not_passed_over():
    write("def go(env, T):\n" + loop("env.k", "T", "r = env.pull(a); g = env.ideal; r -= g"))
    with pytest.raises(InputError, match="has no ideal"):
        builder_of("mine.py:go")


def test_a_history_in_another_order_is_not_guessed_at():
    write(FORMS["the history"][0].replace("for a, r in", "for r, a in").replace("[a]", "[int(a)]"))
    with pytest.raises(InputError):
        builder_of("mine.py")


def test_the_error_shows_how_to_state_the_reward_and_that_works():
    write("import absent\ndef go(K, T):\n" + loop("K", "T", "r = absent.kiosk(t, a, 3)"))
    (row,) = bandits.check("mine.py", against="ucb1", jobs=1).rows
    assert row["verdict"] == "error"
    assert '--reward "absent.kiosk(t, arm, 3)"' in row["summary"]
    (row,) = bandits.check("mine.py", against="ucb1", reward="_.kiosk(_, arm, 3)", jobs=1).rows
    assert row["verdict"] == "matches"


def test_a_stated_reward_must_name_the_arm_and_only_draw():
    write("seen = []\ndef kiosk(i):\n    seen.append(i)\n" + loop(3, 90, "r = kiosk(a)", 0))
    with pytest.raises(InputError, match="Cannot read the reward"):
        bandits.check("mine.py", reward="kiosk")
    with pytest.raises(InputError, match="does more than draw"):
        builder_of("mine.py::reward=kiosk(arm)")


def test_a_named_class_never_plays_by_a_method_of_our_choosing():
    ways = (f"    def {n}(self, env, T):\n" + loop("env.k", "T", p, 2) for n, p in WAYS.items())
    write("class Lab:\n" + "".join(ways))
    with pytest.raises(InputError, match="plays in 2 ways"):
        builder_of("mine.py:Lab")
    (row,) = bandits.check("mine.py:Lab", against="ucb1", jobs=1).rows
    assert row["verdict"] == "matches"


def test_a_method_that_is_handed_to_the_loop():
    run = loop("env.k", "T", "a = strategy(s, n); r = env.pull(a)", 2)
    write(
        f"class Lab:\n    def run(self, env, T, strategy):\n{run}"
        "    def greedy(self, s, n):\n        return np.argmax(s)\n"
        "    def ucb(self, s, n):\n        return best(s, n)\n"
    )
    assert_plays_ucb1(builder_of("mine.py"))


def test_a_loop_that_ends_with_its_choice_keeps_to_it():
    write("def go(pull, K, T):\n" + loop("K", "T // 2", "r = pull(a)") + "    return K - 2\n")
    with taking_turn():
        pulls = builder_of("mine.py").first_pulls({"arms": 4, "horizon": 20}, lambda *_: None, 20)
    assert pulls == [0, 1, 2, 3, 0, 1, 2, 3, 0, 1] + [2] * 10


def test_its_saved_results_are_left_alone():
    saving = "open('kept.txt', 'w').write('lost'); np.savetxt('kept.txt', s); plot(s); show()"
    write("from pylab import *\ndef go(pull, K, T):\n" + loop("K", "T", f"r = pull(a); {saving}"))
    Path("kept.txt").write_text("results")
    assert_plays_ucb1(builder_of("mine.py"))
    assert Path("kept.txt").read_text() == "results"


def test_an_argument_that_nothing_explains_is_asked_for():
    write("def go(pull, K, T, z):\n" + loop("K", "T", "r = z * pull(a)"))
    with pytest.raises(InputError, match="needs a value for z"):
        builder_of("mine.py:go")
    assert_plays_ucb1(builder_of("mine.py:go:z=1"))
    assert_plays_ucb1(builder_of("mine.py:go(pull, K, T, 1)"))


SEVERAL = {
    "Both.ucb": "class Both:\n    def __init__(self, env):\n        self.env = env\n"
    "    def greedy(self, T):\n        for t in range(T):\n            self.env.pull(max([1]))\n"
    "    def ucb(self, T):\n" + loop("self.env.k", "T", "r = self.env.pull(a)", 2),
    "go:method='ucb'": "def go(env, T, method='greedy'):\n"
    + loop("env.k", "T", "a = a if method == 'ucb' else 0; r = env.pull(a); method == 'greedy'"),
    "go:use_ucb=True": "def go(env, T, use_ucb=False):\n"
    + loop("env.k", "T", "a = a if use_ucb else 0; r = env.pull(a)"),
}


@pytest.mark.parametrize("name", SEVERAL)
def test_of_several_algorithms_the_one_asked_for_is_played(name):
    with taking_turn():
        assert players_in(read_own(write(SEVERAL[name])), read_reference("ucb")) == [name]
    assert_plays_ucb1(builder_of("mine.py"))


def test_verdicts_on_a_loop_that_is_a_round_short_and_on_a_script():
    right = "def go(pull, K, T):\n" + loop("K", "1, T", "r = pull(a)")
    wrong = FORMS["a script"][0].replace("s[a] += r", "s[a] = r")
    found = bandits.check([write(right), write(wrong, "script.py")], against="ucb1", jobs=1)
    assert [row["verdict"] for row in found.rows] == ["matches", "differs"]
    assert "4 arms and 90 rounds" in " ".join(found.record["results"][1]["notes"])


@pytest.mark.parametrize(
    ("bonus", "verdict"),
    [("c * np.sqrt(np.log(t) / n)", "matches"), ("c * np.sqrt(np.log(t)) / n", "differs")],
)
def test_a_c_that_is_left_to_us_is_not_held_against_it(bonus, verdict):
    choice = f"a = t if t < K else np.argmax(s / n + {bonus}); r = pull(a)"
    write("def go(pull, K, T, c):\n" + loop("K", "T", choice))
    assert bandits.check("mine.py:go", against="ucb:alpha=3").rows[0]["verdict"] == verdict


def test_one_call_for_a_whole_class():
    Path("class").mkdir()
    for name, update in (("ann", "r"), ("bob", "-r")):
        body = loop("how['size']", "how['length']", f"r = how['lever'](a); r = {update}")
        write(f"def {name}s(how):\n{body}", f"class/{name}.py")
    call = "PLAYER(dict(size=n_arms, length=horizon, lever=pull))"
    found = bandits.check("class", against="ucb1", call=call, jobs=1)
    assert [row["verdict"] for row in found.rows] == ["matches", "differs"]


def test_a_default_that_outlives_the_game_is_named():
    text = "def go(pull, K, T, s=np.zeros(99), n=np.zeros(99)):\n    s, n = s[:K], n[:K]\n"
    write(text + loop("K", "T", "r = pull(a)").partition("\n")[2])
    assert bandits.check("mine.py:go", against="ucb1").rows[0]["cause"] == "shared state"


def in_memory(pull, n_arms, horizon):
    paid = [[pull(arm)] for arm in range(n_arms)]
    for t in range(n_arms, horizon):
        indices = [sum(x) / len(x) + sqrt(2 * log(t) / len(x)) for x in paid]
        paid[arm := indices.index(max(indices))].append(pull(arm))


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.full_size)])
def test_loops_race_as_an_index_does_and_never_see_the_means(jobs):
    write("def index(mean, pulls, t):\n    return mean + np.sqrt(2 * np.log(t - 1) / pulls)\n")
    write(FORMS["a coin that is true on failure"][0], "coin.py")
    peeks = "a = np.argmax(probs) if t > 9 else a; r = random.random() < probs[a]"
    write("def go(probs, T):\n" + loop("len(probs)", "T", peeks), "peeks.py")
    specs = ["mine.py:index", in_memory, "coin.py:go", "peeks.py:go"]
    race = bandits.compare(specs, means=[1, 0], horizon=200, runs=40, jobs=jobs)
    index, *loops, peeking = (row["estimate"] for row in race)
    assert loops == [index, index]
    # It picks the bad arm for 190 rounds with chance 1/2, so its mean is 95, with an error of 15.
    assert 95 - 4 * 15 < peeking < 95 + 4 * 15 + 10


def test_a_script_cannot_race_on_other_arms():
    write(FORMS["a script"][0])
    with pytest.raises(InputError, match="4 arms only"):
        bandits.compare(["mine.py:line8"], means=[1, 0], horizon=50, runs=2, jobs=1)
