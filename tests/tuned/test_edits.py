"""An edit to the code that a tuned path replaces is what plays."""

import gc
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import path_of

from bandits.algorithms import index_policy
from bandits.algorithms.adversarial.exp3 import Exp3, exp3
from bandits.algorithms.adversarial.exp3p import exp3p
from bandits.algorithms.blind import uniform
from bandits.algorithms.contextual.exp4 import exp4
from bandits.algorithms.greedy import greedy
from bandits.algorithms.linear.ball_estimate import ball_estimate
from bandits.algorithms.linear.mirror_maps import BallBarrier, Entropy
from bandits.algorithms.linear.osmd import osmd
from bandits.algorithms.linear.semi_bandit_estimate import semi_bandit_estimate
from bandits.algorithms.stochastic.thompson import thompson
from bandits.algorithms.stochastic.ucb import ucb
from bandits.engine.compiled import forget_if_code_changed
from bandits.engine.compiling.source import functions_in
from bandits.engine.scheduling.plan import Choices, plan
from bandits.environments.adversarial.adversaries import independent
from bandits.environments.arms import bernoulli
from bandits.environments.contextual.experts import lone_expert
from bandits.environments.linear.m_sets import m_sets
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import steady
from bandits.theorems.catalogue import all_theorems
from bandits.theorems.linear.th_ball import on_the_ball
from bandits.tuned.choice import PATHS
from bandits.tuned.digests import current_digests
from bandits.tuned.edits import DIGESTS, edited
from bandits.tuned.path import With

ROOT = Path(__file__).parents[2]
ARMS, SETS = bernoulli([0.9, 0.5]), m_sets(4, 2)
BALL = on_the_ball(np.ones((1, 2)), steady([1]))
SERVED = {
    "counted-pulls": (lambda: ARMS.game(lambda: uniform(2)), 10**4),
    "leaping-thompson": (lambda: ARMS.game(lambda: thompson(2)), 10**4),
    "held-leader": (lambda: ARMS.game(lambda: ucb(2, 3)), 10**4),
    "lazy-indices": (lambda: ARMS.game(lambda: ucb(2, 3)), 10**6),
    "weight-tree": (lambda: bernoulli(np.zeros(300)).game(lambda: exp3(300, 0.01)), 2000),
    "stepwise-exp3": (lambda: ARMS.game(lambda: exp3(2, 0.01)), 2000),
    "stepwise-exp3p": (lambda: ARMS.game(lambda: exp3p(2, 0.005, 0.01, 0.01)), 10**4),
    "stepwise-exp4": (lambda: lone_expert(3, 2, 0.5).game(lambda: exp4(2, 0.01)), 2000),
    "stepwise-descent": (
        lambda: SemiBanditWorld(SETS, steady([0.5] * 4)).game(
            lambda: osmd(Entropy(), SETS, 0.01, semi_bandit_estimate(SETS))
        ),
        2000,
    ),
    "resting-ball": (
        lambda: BALL.value_game(
            lambda: osmd(BallBarrier(), BALL.domain.shrunk(0.1), 0.02, ball_estimate()), 1
        ),
        3000,
    ),
}


def test_no_shipped_path_has_stepped_aside():
    stored, now = json.loads(DIGESTS.read_text()), current_digests()
    changed = sorted(name for name in {*stored, *now} if stored.get(name) != now.get(name))
    assert not changed, "Bring the tuned paths in line with these, and then run `make digests`."


@pytest.mark.parametrize("name", [path.name for path in PATHS])
def test_every_path_is_taken(name):
    new_game, n = SERVED[name]
    assert path_of(new_game(), n) == name


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.name)
def test_patterns_name_real_fields(path):
    waiting = [path.serves]
    for pattern in waiting:
        if isinstance(pattern, With):
            assert set(pattern.fields) <= set(pattern.cls._fields)
            waiting += pattern.fields.values()
        elif isinstance(pattern, tuple):
            waiting += pattern
    assert len(waiting) > 1


@pytest.mark.parametrize(
    ("new_game", "n"),
    [
        (lambda: ARMS.game(lambda: ucb(2, 3)), 1000),
        (lambda: ARMS.game(lambda: greedy(2)), 10**4),
        (lambda: ARMS.game(lambda: exp3(2, 0.01)), 500),
        (lambda: independent(ARMS).game(lambda: greedy(2), realised=True), 2000),
        (lambda: lone_expert(256, 2, 0.5).game(lambda: exp4(2, 0.01)), 2000),
    ],
)
def test_no_path_is_taken_where_it_is_slower(new_game, n):
    assert path_of(new_game(), n) == "plain"


@pytest.mark.parametrize(
    "player",
    [
        thompson(2)._replace(successes=np.array([0.0, 500])),
        ucb(2, 3)._replace(pulls=np.ones(2), totals=np.array([0.0, 900])),
        exp3(2, 0.01)._replace(estimated_losses=np.array([900.0, 0])),
    ],
)
def test_a_player_that_starts_otherwise_plays_as_written(player):
    assert path_of(ARMS.game(lambda: player), 10**4) == "plain"


@pytest.mark.parametrize(
    ("owner", "name", "cls", "blamed"),
    [
        (Exp3, "update", Exp3, "Exp3"),
        (index_policy, "random_argmax", index_policy.IndexPolicy, "IndexPolicy.select"),
        (index_policy, "inf", index_policy.IndexPolicy, "IndexPolicy.index_of"),
    ],
)
def test_a_patch_at_run_time_is_an_edit_until_it_is_undone(owner, name, cls, blamed):
    def found():
        forget_if_code_changed()
        return edited(cls)

    assert found() == ""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, lambda *_: 0)
        assert found() == blamed
    assert found() == ""


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """A copy of the package, as a lecturer's clone is."""
    folder = tmp_path_factory.mktemp("clone") / "bandits"
    shutil.copytree(ROOT / "api", folder)
    for name in sorted(path.parent.name for path in ROOT.glob("*/__init__.py")):
        if name not in ("api", "website"):
            shutil.copytree(ROOT / name, folder / name)
    return folder


def run_edited(package, file, old, new, words):
    path = package / file
    source = path.read_text(encoding="utf-8")
    assert source.count(old) == 1
    path.write_text(source.replace(old, new), encoding="utf-8")
    try:
        done = subprocess.run(
            [sys.executable, "-B", "-m", "bandits", *words.split(), "--no-plot", "--json"],
            cwd=package.parent,
            env=os.environ | {"PYTHONPATH": str(package.parent)},
            capture_output=True,
            text=True,
            encoding="utf-8",
        )
    finally:
        path.write_text(source, encoding="utf-8")
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)["results"][0], " ".join(done.stderr.split())


EDITS = {
    "Thompson.update": (
        "thompson",
        "algorithms/stochastic/thompson.py",
        "] < reward",
        "] > reward",
    ),
    "Exp3.update": ("exp3", "algorithms/adversarial/exp3.py", "(1 - reward)", "reward"),
    "UCB.value": ("ucb", "algorithms/stochastic/ucb.py", "return mean + ", "return -mean + "),
    "Bernoulli.pull": ("moss", "environments/reward_distributions.py", "() < self", "() > self"),
    "StochasticGame.play_round": (
        "kl-ucb",
        "engine/protocols/finite.py",
        "update(arm, self.law",
        "update(arm, 1 - self.law",
    ),
    "Blind.select": ("uniform", "algorithms/blind.py", "draw(self.p, rng)", "1"),
}


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_shows_in_the_regret_and_is_mentioned_once(package, name):
    spec, *edit = EDITS[name]
    found, said = run_edited(package, *edit, f"compare {spec} --means 0.9,0.1 -n 10000 --runs 64")
    assert found["path"] == "plain"
    assert found["estimate"] > 0.9 * 0.8 * 10_000  # It now prefers the worse arm.
    assert said.count(f"{name} has been edited") == said.count("has been edited") == 1


def test_a_broken_thompson_fails_its_theorem_at_a_horizon_that_it_can_reach(package):
    words = "verify rem-thompson --scenario two-arms --runs 8"
    found, said = run_edited(package, *EDITS["Thompson.update"][1:], words)
    assert (found["verdict"], found["path"], found["horizon"]) == ("violated", "plain", 10**6)
    assert said.count("has been edited") == said.count("horizons are cut to 1,000,000") == 1


@pytest.mark.parametrize("theorem", all_theorems(), ids=lambda theorem: theorem.id)
def test_no_default_is_out_of_reach_with_plain(theorem):
    plain = plan(theorem, theorem.scenarios, Choices(plain=True))
    for check in (each for each in plain if each.setting.n > 10**7):
        # It must then skip rounds by its own rules, and not by a tuned path.
        assert replace(check.experiments[0], plain=False).run_once(0).path == "plain"


def test_comments_docstrings_and_layout_are_no_edit(package):
    old = "    def update(self, arm: int, reward: float) -> None:\n"
    new = '    def update(\n        self, arm, reward,\n    ):  # Mine.\n        """Learn."""\n'
    words = "compare thompson --means 0.9,0.1 -n 10000 --runs 8"
    found, said = run_edited(package, "algorithms/stochastic/thompson.py", old, new, words)
    assert found["path"] == "leaping-thompson"
    assert "edited" not in said


PATCHING = """
import warnings
import bandits
from bandits.algorithms.adversarial import exp3
from bandits.engine.compiled import compiled

def show(**options):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        made = bandits.compare("exp3", means=[0.9, 0.1], horizon=2000, runs=8, **options)
    (found,), blamed = made.record["results"], [str(w.message).split()[0] for w in heard]
    print(found["path"], round(found["estimate"] / 1600), *blamed)

def rewards_for_losses(self, arm, reward):
    self.estimated_losses[arm] += reward / self.p[arm]

def half_the_losses(self, arm, reward):
    self.estimated_losses[arm] += (1 - reward) / 2 / self.p[arm]

@compiled
def last_arm(p, rng):
    return len(p) - 1

show(plain=True)
for owner, name, patch in (
    (exp3.Exp3, "update", rewards_for_losses),
    (exp3.Exp3, "update", half_the_losses),
    (exp3, "draw", last_arm),
):
    original = getattr(owner, name)
    setattr(owner, name, patch)
    show()
    setattr(owner, name, original)
show()
"""


@pytest.mark.full_size
def test_each_patch_at_a_prompt_plays_with_a_warning_until_it_is_undone():
    """The number is 1 if it prefers the worse arm. With no file, only Numba can compile a patch."""
    done = subprocess.run([sys.executable, "-c", PATCHING], capture_output=True, text=True)
    assert done.stdout.splitlines() == [
        "plain 0",
        "plain 1 Exp3",
        "plain 0 Exp3",
        "plain 1 Exp3.select",
        "stepwise-exp3 0",
    ], done.stderr


def test_the_check_is_safe_in_threads():
    def slow_finaliser(phase, _):
        time.sleep(0)  # Lets another thread in, in the middle of a parse.

    sources = [
        (ROOT / "tuned" / "stepwise_weights.py").read_text("utf-8") + "#" * k for k in range(40)
    ]
    gc.callbacks.append(slow_finaliser)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda k: at_depth(k % 7, sources[k]), range(40)))
    finally:
        gc.callbacks.remove(slow_finaliser)
    assert all(each.keys() == found[0].keys() for each in found)


@pytest.mark.full_size
def test_threads_may_look_for_patches_at_once():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            calls = [pool.submit(forget_if_code_changed) for _ in range(100)]
    finally:
        sys.setswitchinterval(usual)
    assert [call.exception() for call in calls if call.exception()] == []


def at_depth(depth, source):
    return at_depth(depth - 1, source) if depth else functions_in(source)
