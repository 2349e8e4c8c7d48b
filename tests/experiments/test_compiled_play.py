"""A plain class that is compiled unasked gives the numbers, and the errors, that Python gives."""

import importlib.util
import json
import os
import subprocess
import sys
import warnings

import awkward_players
import numpy as np
import plain_players
import pytest
from support import command, result

from bandits import authoring
from bandits.engine.compiling.plain import values
from bandits.engine.playing.global_generators import taking_turn
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.playing.run import Run
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.plan import Choices
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.scheduler import run_experiments
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.environments.adversarial.adversaries import independent
from bandits.experiments.algorithm_specs import read_spec
from bandits.experiments.compare import plan_comparison
from bandits.experiments.own_data import Data
from bandits.experiments.own_experiment import games
from bandits.experiments.user_code import warm_up
from bandits.experiments.user_code.compiled_play import CompilingExperiment, compiling

FILE = plain_players.__file__
ARMS = authoring.bernoulli([0.4, 0.6])
SMALL = "-n", 500, "--runs", 8
full_size = pytest.mark.full_size


def played(spec, compiles, world=None, n=2000):
    """The regrets along one game, its path and what the user is told."""
    player, world = read_spec(spec).authors_player(), world or independent(ARMS)
    s = Setting(n, lambda _: world, {})
    run = Run(3, (), np.arange(1, n + 1, 7), compiled=False)
    run = compiling(run, "Mine", {}) if compiles else run
    with taking_turn(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = run.play(world.game(lambda: player.new(s), realised=True))
    return table.tolist(), run.path, " ".join(run.cautions)


def warmed(spec):
    return warm_up.warm_up(read_spec(spec).authors_player(), Setting(2000, lambda _: ARMS, {}))


def compared(*arguments):
    finished = command("compare", *arguments, "--json", "--no-plot", "--out", os.environ["OUT"])
    assert finished.status == 0, finished.err
    record = json.loads(finished.out)
    return record["results"][0], record["theorems"]["compare"]["remarks"]


@pytest.fixture
def always_worth_it(monkeypatch):
    monkeypatch.setattr(warm_up, "WORTH_COMPILING", 0)
    monkeypatch.setattr(games, "_WORTH_SECONDS", 0)


@pytest.fixture(autouse=True)
def _out(tmp_path, monkeypatch):
    monkeypatch.setenv("OUT", str(tmp_path))


@pytest.mark.parametrize(
    "name", ["Lists", *(pytest.param(x, marks=full_size) for x in ("Foreign", "PerArm", "Exp3"))]
)
def test_students_classes_play_the_same_games_when_compiled(name):
    for world in (independent(authoring.beta([0.3, 0.5, 0.6])), authoring.mimic(3)):
        table, path, told = played(f"{FILE}:{name}", True, world)
        assert (path, told) == ("compiled", "")
        assert np.allclose(table, played(f"{FILE}:{name}", False, world)[0], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("surprise", "reason"),
    [
        ("truncation", ""),
        ("alias", ""),
        ("nan", ""),
        ("negative index", ""),
        ("big int", "grows beyond 2^53"),
        ("view", "kept outside the player"),
        ("class state", "kept outside the player"),
        ("print", "it calls print (plain_players.py, line"),
        ("caught", "return int(1 / (t - t))"),
    ],
)
def test_a_late_surprise_is_reproduced_or_left_to_python(surprise, reason):
    spec = f"{FILE}:Late:surprise={surprise}"
    table, path, told = played(spec, True)
    assert table == played(spec, False)[0]
    assert (path, bool(told)) == (("plain", True) if reason else ("compiled", False))
    assert reason in told


@pytest.mark.parametrize(
    "surprise", ["exp", "log", "sqrt", "division", "power", "index", "chances", "unset", "arm"]
)
def test_a_late_error_is_pythons_with_its_round_and_line(surprise):
    messages = []
    for compiles in (True, False):
        with pytest.raises(InputError, match=r"in round 1500.*line \d+") as caught:
            played(f"{FILE}:Late:surprise={surprise}", compiles)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


AWKWARD = {
    **dict.fromkeys(("FromTheEnd", "Floors", "OneRowTwice", "ClassAttributes"), ""),
    **dict.fromkeys(("NotANumber", "Ties", "EqualPairs", "ChangedMeanwhile"), ""),
    **dict.fromkeys(("Congruential", "Wrapping"), "beyond 2^53"),
    **dict.fromkeys(("Annealing", "Logging"), "kept outside the player"),
    **dict.fromkeys(("SpentGenerator", "SpentRows", "SpentPair"), "an iterator"),
    "ShadowedGlobal": "`global`",
    "LargerView": "a slice of an array",
}


@full_size
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_class_plays_as_in_python_with_no_warm_up_to_save_it(name):
    table, path, told = played(getattr(awkward_players, name), True)
    assert table == played(getattr(awkward_players, name), False)[0]
    assert path == ("plain" if AWKWARD[name] else "compiled")
    assert AWKWARD[name] in told


@full_size
@pytest.mark.parametrize(
    ("name", "error"),
    [("CountingDown", "1700: ZeroDivisionError"), ("MarkedGenerator", "1501: AttributeError")],
)
def test_an_awkward_class_fails_as_in_python(name, error):
    with pytest.raises(InputError, match=error):
        played(getattr(awkward_players, name), True)


def test_a_class_with_hooks_on_its_attributes_stays_in_python():
    assert "Hooked runs as plain Python" in warmed(f"{FILE}:Hooked").remark


def test_numpys_errors_are_kept_if_the_user_asks_for_them():
    with np.errstate(divide="raise"):
        assert "np.seterr" in warmed(f"{FILE}:Lists").remark


@full_size
def test_a_fault_of_the_compilers_is_caught_by_the_warm_up(monkeypatch):
    wrong = values.PRIMITIVES["truediv"].replace("fdiv", "fmul")
    monkeypatch.setitem(values.PRIMITIVES, "truediv", wrong)
    found = warmed(type("Copy", (plain_players.Lists,), {"__module__": "theirs"}))
    assert not found.speed_up
    assert "chose another arm" in found.remark


@full_size
def test_no_edit_is_answered_with_old_code(tmp_path):
    text = "ARM = 0\nclass Mine:\n def __init__(s, arms, horizon): pass\n"
    text += " def update(s, arm, reward): pass\n def select(s, t, rng): return ARM\n"
    (path := tmp_path / "mine.py").write_text(text)
    spec = importlib.util.spec_from_file_location("mine", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    on_arm_0 = played(module.Mine, True)
    module.ARM = 1
    on_arm_1 = played(module.Mine, True)
    assert on_arm_0[1] == on_arm_1[1] == "compiled"
    assert on_arm_0[0] != on_arm_1[0] == played(module.Mine, False)[0]
    module.Mine.select = lambda self, t, rng: 0
    assert played(module.Mine, True) == on_arm_0
    # The file now says one thing, and a class that was loaded before the edit another.
    (path := tmp_path / "edited.py").write_text(text)
    exec(compile(text.replace("n ARM", "n 1 - ARM"), str(path), "exec"), scope := {"__name__": "x"})
    assert played(scope["Mine"], True)[:2] == (on_arm_1[0], "plain")


def test_default_sizes_grow_and_small_work_stays_in_python():
    def first(**choices):
        task = plan_comparison([f"{FILE}:Lists"], Data(), None, Choices(**choices))
        experiment = task.checks[0].experiments[0]
        return experiment.runs, isinstance(experiment, CompilingExperiment)

    assert [first(), first(plain=True), first(runs=4)] == [(200, True), (50, False), (4, False)]


@full_size
@pytest.mark.usefixtures("always_worth_it")
def test_no_number_depends_on_the_path_the_jobs_or_a_scheduler():
    distributed = pytest.importorskip("distributed")
    sizes = f"{FILE}:Foreign", *SMALL
    found = [compared(*sizes, *more)[0] for more in (["--jobs", 2], ["--jobs", 1, "--plain"])]
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(1, processes=False, threads_per_worker=2, **options) as cluster:
        found.append(compared(*sizes, "--scheduler", cluster.scheduler_address)[0])
    assert [each.pop("path") for each in found] == ["compiled", "plain", "compiled"]
    assert found[0] == found[1] == found[2]


def test_an_interrupted_comparison_resumes_as_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(warm_up, "WORTH_COMPILING", 0)
    choices = Choices(horizon=500, runs=8)
    task = plan_comparison([f"{FILE}:Lists"], Data(), None, choices)
    experiments, journal, batches = task.checks[0].experiments, Journal(str(tmp_path)), []

    class Interrupted:
        def run(self, missing, finished, progress):
            for batch in missing:
                batches.append(batch)
                finished(batch, batch.run(Monitor()))
                if len(batches) == 1:
                    raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_experiments(experiments, Interrupted(), journal, Progress())
    (resumed,) = run_experiments(experiments, Interrupted(), journal, Progress()).values()
    journal.discard()
    assert (resumed.path, len(batches)) == ("compiled", len(experiments[0].batches()))
    in_python = [experiments[0].run_once(run, compiled=False).samples for run in range(8)]
    assert np.allclose(resumed.samples, np.concatenate(in_python), rtol=0, atol=1e-9)


@full_size
def test_one_line_says_what_stood_in_the_way():
    task = plan_comparison([f"{FILE}:Printing"], Data(), None, Choices())
    (remark,) = [each for each in task.remarks if "plain Python" in each]
    assert "it calls print (plain_players.py, line" in remark
    assert task.checks[0].experiments[0].runs == 50


@full_size
@pytest.mark.usefixtures("always_worth_it")
def test_verify_and_an_authors_theorem_compile_it(tmp_path):
    options = "--algorithm", f"{FILE}:Lists", "--scenario", "two-arms", *SMALL, "--jobs", 1
    assert result("th-ucb", *options)["path"] == "compiled"
    (path := tmp_path / "theirs.py").write_text(
        "from bandits.authoring import *\n"
        f"CLAIM = Claim('c', algorithm({f'{FILE}:Lists'!r}), PSEUDO_REGRET, MEAN_AT_MOST,\n"
        "    Bound('n', 'n', lambda s: s.n / 20), ANYTIME)\n"
        "ARMS = Scenario('arms', 'two', lambda s: bernoulli([0.4, 0.6]), 500, 8)\n"
        "THEOREM = Theorem('t', 't', 't', 't', [], [CLAIM], [ARMS], Control('', []))\n"
    )
    assert result(path, "--runs", 8, "--jobs", 1)["path"] == "compiled"


@full_size
@pytest.mark.usefixtures("always_worth_it")
def test_play_compiles_in_an_experiment_unless_it_is_plain(tmp_path):
    (path := tmp_path / "theirs.py").write_text(
        "from bandits.authoring import *\n"
        "@experiment\n"
        "def game(rng):\n"
        f"    played = play({f'{FILE}:Lists'!r}, [0.4, 0.6], 500, rng)\n"
        "    return {'regret': played.pseudo_regret}\n"
        "@game.at_most(mean('regret'))\ndef bound(): return 500\n"
    )
    fast, slow = (result(path, "--runs", 8, "--jobs", 1, *more) for more in ([], ["--plain"]))
    assert (fast.pop("path"), slow.pop("path")) == ("compiled", "plain")
    assert fast["estimate"] == slow["estimate"]


def test_play_compiles_once_it_has_played_enough(monkeypatch):
    runs, before = [], authoring.play(f"{FILE}:Lists", ARMS, 1000, np.random.default_rng(0))
    monkeypatch.setattr(games, "WORTH_COMPILING", 2000)
    monkeypatch.setattr(games, "compiling", lambda *a: runs.append(compiling(*a)) or runs[-1])
    after = authoring.play(f"{FILE}:Lists", ARMS, 1000, np.random.default_rng(0))
    assert [run.path for run in runs] == ["compiled"]
    assert (before.regret, before.pulls.tolist()) == (after.regret, after.pulls.tolist())


@full_size
def test_check_and_a_disabled_jit_never_compile(tmp_path):
    script = (
        "import sys, bandits, numpy as np\n"
        "from bandits.experiments.own_experiment import games\n"
        "from bandits.experiments.user_code import warm_up\n"
        "games.WORTH_COMPILING = warm_up.WORTH_COMPILING = 0\n"
        "{}\n"
        "assert 'bandits.engine.compiling.plain.program' not in sys.modules\n"
    )
    spec = repr(f"{FILE}:Lists")
    for call, disabled in (
        (f"bandits.check({spec}, against='ucb', jobs=1)", "0"),
        (f"games.play({spec}, [0.4, 0.6], 500, np.random.default_rng(0))", "1"),
    ):
        env = {**os.environ, "NUMBA_DISABLE_JIT": disabled}
        subprocess.run(
            [sys.executable, "-c", script.format(call)], check=True, cwd=tmp_path, env=env
        )


@full_size
def test_an_endless_loop_is_left_to_python_where_ctrl_c_stops_it():
    class Endless:
        def __init__(self, arms, horizon):
            pass

        def select(self, t, rng):
            while t > 1:
                pass
            return 0

        def update(self, arm, reward):
            pass

    assert "while t > 1" in warmed(Endless).remark
