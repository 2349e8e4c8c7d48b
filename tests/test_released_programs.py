"""Users' code of every form that the docs give, as released, on every result that accepts it.

Add files to `released/programs/` at a release; never edit one.
"""

import contextlib
import json
from pathlib import Path

import pytest
from declared_space import CheckedProcess, fault
from support import command

from bandits.engine.scheduling.threads import Threads
from bandits.experiments import verify
from bandits.theorems.catalogue import all_theorems

PROGRAMS = Path(__file__).parent / "released" / "programs"
ON_POINTS = {"th-ball", "rem-barrier", "th-two-point", "th-one-point"}
ON_ARRAYS = {
    *("th-exp4", "th-exp4-mixing", "rem-exp4p"),
    *("th-theta-regret", "th-banditron", "rem-epoch-greedy"),
}
ON_SIGNALS = ON_ARRAYS | {"th-context-simple", "th-ve", "rem-context-lower"}
# A player on K arms plays those with signals too, and is not shown them.
ON_ARMS = ON_SIGNALS | set((PROGRAMS / "results_on_arms.txt").read_text().split())
PLAIN = {
    "my_ucb.py:MyUCB": ON_ARMS,
    "other_forms.py:index": ON_ARMS,
    "other_forms.py:WithFirstStep": ON_ARMS,
    "other_forms.py:OnLosses:c=2": ON_ARMS,
    "other_forms.py:OwnNames:select=pick,update=tell": ON_ARMS,
    "river.bandit:UCB:delta=0.866": ON_ARMS,
    "other_forms.py:OnAnySignal": ON_SIGNALS,
    "others.py:FollowOneExpert": ON_ARRAYS,
    "others.py:StayAtTheCentre": ON_POINTS,
}


@pytest.fixture(autouse=True)
def _without_processes(monkeypatch):
    """Starting them would take ten times as long as these games."""
    monkeypatch.setattr(verify, "Processes", Threads)


def trials(player, accepted, horizon):
    """Each command, and whether it must be accepted."""
    player = str(PROGRAMS / player) if ".py:" in player else player
    for theorem in all_theorems():
        words = ["verify", theorem.id, "--algorithm", player, "--force", "--no-plot", "--json"]
        yield [*words, "-n", "100", "--runs", "3"], theorem.id in accepted
        if theorem.id in accepted and theorem.own_arms:
            yield [*words, "--means", "0.6,0.5", "-n", str(horizon), "--runs", "3"], False


def assert_played(words, must_play, ending):
    assert not fault(words, ending), words
    if must_play:
        assert ending.status != 2, (words, ending.err)
        assert json.loads(ending.out)["results"], words


@pytest.mark.parametrize(
    "player",
    [pytest.param(each, marks=[pytest.mark.full_size] * ("other_forms" in each)) for each in PLAIN],
)
def test_a_plain_player_plays_every_result_that_accepts_it(player, tmp_path, monkeypatch):
    if player.startswith("river"):
        pytest.importorskip("river")
    monkeypatch.chdir(tmp_path)
    for words, must_play in trials(player, PLAIN[player], horizon=200):
        assert_played(words, must_play, command(*words))


@pytest.mark.full_size
def test_a_compiled_player_plays_every_result_that_accepts_it():
    with contextlib.closing(CheckedProcess()) as process:
        for words, must_play in trials("fast_ucb.py:fast_ucb", ON_ARMS, horizon=8000):
            assert_played(words, must_play, process.run(words))


def test_a_compiled_player_plays_for_realised_regret(tmp_path):
    flags = ["--means", "0.6,0.5", "-n", 1000, "--runs", 40, "--no-plot", "--out", tmp_path]
    player = PROGRAMS / "fast_ucb.py:fast_ucb"
    done = command("verify", "th-exp3p-expected", "--algorithm", player, *flags)
    assert done.status == 0, done.err


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("verify draft.py", 0),
        ("proof draft.py", 0),
        ("hunt draft.py", 1),
        ("verify new_bound.py", 0),
        ("verify new_bound.py --control", 1),
        ("verify th_uniform.py", 0),
        ("verify th_uniform.py --control", 1),
    ],
)
def test_an_authors_theorem_gets_its_verdict(words, status, tmp_path, monkeypatch):
    monkeypatch.chdir(PROGRAMS)
    assert command(*words.split(), "--no-plot", "--out", tmp_path).status == status
