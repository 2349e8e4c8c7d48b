"""Experiments: a seeded function that returns named numbers, and claims about them."""

import json
import re
import shlex
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm
from support import assert_estimate, command, refusal, result, verify

import bandits
import bandits.authoring as b
from bandits.engine.scheduling import journal

HEAD = "import math\nimport numpy as np\nimport bandits.authoring as b\n"
NORMAL = """
@b.experiment(S=b.Real(1, 0.5, 4), K=b.Whole(2, 1, 9), mu=b.Vector([0.5, 0], 0, 1, size=(2, 30)))
def draw(rng, S, K, mu):
    x = rng.normal(K * mu.sum(), S)
    return {"x": x, "high": x > 2}

@draw.at_most(b.mean("x"))
def upper(K, mu):
    return K * mu.sum() + 1
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text=NORMAL, old="", new=""):
    assert old in text
    Path("mine.py").write_text(HEAD + text.replace(old, new), "utf-8")
    return "mine.py"


def gaussian():
    return b.experiment(sigma=b.Real(2, 1, 3))(
        lambda rng, sigma: {"x": (x := rng.normal(1, sigma)), "high": x > 3, "cut": min(x, 2)}
    )


@pytest.mark.parametrize("side", ["at_most", "at_least"])
@pytest.mark.parametrize("statistic", ["mean", "chance", "quantile"])
def test_each_statistic_has_its_closed_form_and_can_fail_on_either_side(statistic, side):
    sign = 1 if side == "at_most" else -1
    measured, truth = {
        "mean": (b.mean("x"), 1),
        "chance": (b.chance("high"), norm.sf(1)),
        "quantile": (b.quantile("x", 0.9), 1 + sign * 2 * norm.ppf(0.9)),
    }[statistic]
    experiment, margin = gaussian(), 0.3 * abs(truth)
    getattr(experiment, side)(measured)(lambda: truth + sign * margin)
    getattr(experiment, side)(measured)(lambda: truth - sign * margin)
    true, false = bandits.verify(experiment, runs=4000, jobs=1).rows
    assert_estimate(true, truth)
    assert (true["verdict"], false["verdict"]) == ("holds", "violated")


def test_a_failure_in_one_run_of_thousands_shows_by_default():
    experiment = b.experiment()(lambda rng: {"x": rng.random()})
    experiment.at_most(b.always("x"))(lambda: 1 - 1 / 5000)
    assert bandits.verify(experiment, jobs=1).flagged


def test_a_rate_is_fitted_along_any_parameter():
    experiment = b.experiment(d=b.Whole(1024, 4, 4096))(
        lambda rng, d: {"far": abs(rng.normal(0, sqrt(d)))}
    )
    experiment.at_most(b.growth("far", "d"))(lambda d: sqrt(d))
    experiment.at_most(b.growth("far", "d"))(lambda d: d**0.25)
    found = bandits.verify(experiment, runs=1000, jobs=1)
    assert [row["verdict"] for row in found] == ["consistent", "inconsistent"]
    assert_estimate(found.rows[0], 0.5)
    assert len(set(found.samples["d"])) == 5


@pytest.mark.parametrize("statistic", [b.mean, b.always, lambda *a, **k: b.quantile(*a, 0.9, **k)])
def test_a_declared_range_makes_a_bound_vacuous_and_is_enforced(statistic):
    experiment = gaussian()
    experiment.at_most(statistic("cut", high=2))(lambda: 2)
    assert bandits.verify(experiment, runs=50, jobs=1).rows[0]["verdict"] == "vacuous"
    experiment.at_most(statistic("x", high=2))(lambda: 2)
    with pytest.raises(bandits.InputError, match="outside its declared range"):
        bandits.verify(experiment, runs=50, jobs=1)


def test_a_rare_value_that_was_never_seen_raises_no_alarm():
    experiment = b.experiment()(lambda rng: {"x": 1e9 * (rng.random() < 1e-9)})
    experiment.at_least(b.mean("x"))(lambda: 0.5)
    assert bandits.verify(experiment, runs=500, jobs=1).rows[0]["verdict"] == "inconclusive"


@pytest.mark.parametrize(
    ("draw", "remark"),
    [
        ("np.random.default_rng(0).normal()", "all its runs are alike"),
        ("np.random.seed(0) or np.random.normal()", "all its runs are alike"),
        ("np.random.RandomState().normal()", "a generator of its own"),
        ("np.random.default_rng().normal()", None),
        ("np.random.normal()", None),
    ],
)
def test_randomness_that_bypasses_the_seed_is_named(draw, remark):
    _, record = verify(written(old="rng.normal(K * mu.sum(), S)", new=draw), "--runs", 40)
    # A RandomState is slow to make, so a busy machine may add a remark on timing.
    said = [each for each in record["theorems"]["draw"]["remarks"] if "be timed" not in each]
    assert [remark in each for each in said] == ([True] if remark else [])


def test_parameters_keep_their_names_and_vectors_can_be_typed():
    sizes = ("--runs", 2000, "--jobs", 1)
    found = result(written(), "--set", "S=3", "--set", "K=4", "--set", "mu=0.25x5,1", *sizes)
    assert found["parameters"] == {"S": 3, "K": 4, "mu": [0.25] * 5 + [1]}
    assert_estimate(found, 9)
    assert found["stderr"] == pytest.approx(3 / sqrt(2000), rel=0.1)
    given = {"S": 3, "K": 4, "mu": np.array([0.25] * 5 + [1])}
    again = bandits.verify("mine.py", parameters=given, runs=2000, jobs=1).record
    assert again["results"] == [found]
    assert "mu=0.25x5,1 " in again["theorems"]["draw"]["command"]


def test_the_numbers_depend_on_the_seed_and_not_on_the_jobs():
    one, two = (verify(written(), "--runs", 3000, "--jobs", jobs) for jobs in (1, 2))
    assert one == two != verify("mine.py", "--runs", 3000, "--jobs", 1, "--seed", 1)


def test_an_interrupted_experiment_resumes(monkeypatch):
    counting = 'x = rng.normal(K * mu.sum(), S); open("calls", "a").write(".")'
    asked = (
        written(old="x = rng.normal(K * mu.sum(), S)", new=counting),
        "--runs",
        200,
        "--jobs",
        1,
    )
    with monkeypatch.context() as patch:
        patch.setattr(journal.Journal, "discard", lambda _: None)
        whole = verify(*asked)
    Path("calls").write_text("")
    assert verify(*asked) == whole
    assert len(Path("calls").read_text()) < 200


def test_every_output_is_written_and_redrawn():
    more = '@draw.at_most(b.chance("high"))\ndef a_b(S):\n    return 0.5 + 0 * len("$x^{$")\n'
    sizes = ("--runs", 100, "--jobs", 1, "--slide", "--format", "png,csv,tex")
    assert command("verify", written(NORMAL + more), *sizes).status == 0
    assert command("sweep", "mine.py", "--vary", "S=1,2", "--claim", "upper", *sizes).status == 0
    assert command("hunt", "mine.py", "--budget", 8, "--claim", "upper", *sizes).status == 0
    assert command("report", "bandits-out").status == 0
    assert "K * mu.sum() + 1" in Path("bandits-out/report.html").read_text("utf-8")
    assert "K * mu.sum() + 1" in Path("bandits-out/draw.tex").read_text("utf-8")
    assert command("plot", "bandits-out/draw.json", "--out", "again").status == 0
    assert Path("again/draw.png").read_bytes() == Path("bandits-out/draw.png").read_bytes()
    assert "mu = (0.5, 0)" in command("show", "mine.py").out


@pytest.mark.parametrize("name", ["my-bound", "2nd", "class", "b"])
def test_a_new_experiment_holds_and_its_control_fails(name):
    assert command("new", name).status == 0
    asked = (name.replace("-", "_") + ".py", "--runs", 2000, "--jobs", 1)
    status, record = verify(*asked, "--strict")
    assert (status, verify(*asked, "--control")[0]) == (0, 1)
    assert record["results"][0]["id"].endswith(name)
    assert_estimate(record["results"][0], 0.4 * (20 + 960 * norm.sf(0.4 * sqrt(10))))


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("    return K * mu.sum() + 1", "    K * mu.sum()", "returns nothing.*`return`", 11),
        ("K * mu.sum() + 1", "np.sqrt(-K)", "invalid value", 12),
        ("K * mu.sum() + 1", "math.nan", "is NaN at K=2", 11),
        ("K * mu.sum() + 1", "sum(1 / gap for gap in mu.max() - mu)", "divide by zero", 12),
        ("K * mu.sum() + 1", "K > 1", "not a comparison", 11),
        ("K * mu.sum() + 1", "mu", "must return one number", 11),
        ("def upper(K, mu)", "def upper(K, mu, delta)", "delta, which .* does not declare", 11),
        ('b.mean("x")', '"x"', "about a statistic", 10),
        ('b.mean("x")', 'b.mean("y")', "returns x, high", 11),
        ('b.mean("x")', 'b.chance("x")', "needs True or False", 11),
        ("S=b.Real(1, 0.5, 4)", "S=1", "Declare it as Real", 5),
        ("b.Real(1, 0.5, 4)", "b.Real(0.5, 4, 1)", "outside the range", 5),
        ('{"x": x, "high": x > 2}', "x", "Return named numbers", 6),
        ('"x": x,', '"x": np.log(x),', "is NaN", 6),
        ("K * mu.sum(), S", "mu[K], S", "IndexError", 7),
    ],
)
def test_a_mistake_names_its_line(old, new, cause, line):
    done = command("verify", written(old=old, new=new), "--runs", 50, "--jobs", 1)
    assert done.status == 2
    assert re.search(f"{cause}.*mine.py, line {line}:", done.err, re.S), done.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("verify --algorithm ucb", "plays its own game"),
        ("verify --means 0.5,0.4", "builds its own instances"),
        ("verify --exact", "can only be sampled"),
        ("verify --trace", "Leave out --trace"),
        ("verify --control", "declares no control"),
        ("verify --claim uper", "Did you mean upper"),
        ("verify -n 10", "has no parameter n"),
        ("verify --set mu=high", "mu cannot be"),
        ("hunt --exact", "can only be sampled"),
        ("sweep --vary mu", "is a vector"),
        ("demo", "no rounds to animate"),
        ("proof", "is an experiment"),
    ],
)
def test_what_cannot_apply_is_refused(line, cause):
    verb, *flags = line.split()
    done = command(verb, written(), *flags)
    assert (done.status, cause in done.err) == (2, True), done.err


def test_an_assumption_is_enforced():
    written(NORMAL + "@draw.assumes\ndef small(K):\n    return K < 5\n")
    assert "assumes K < 5, but K = 7." in refusal("mine.py", "--set", "K=7")
    assert result("mine.py", "--set", "K=7", "--force", "--runs", 40)["verdict"] is None


def test_play_gives_the_regret_of_our_own_engine():
    experiment = b.experiment()(lambda rng: b.play("ucb:alpha=3", [0.9, 0.8], 2000, rng))
    experiment.at_most(b.mean("pseudo_regret"))(lambda: 100)
    found = bandits.verify(experiment, runs=100, jobs=1)
    assert_estimate(found.rows[0], 34.12, 0.08)
    assert found.samples["pseudo_regret"] == pytest.approx(0.1 * found.samples["pulls[1]"])


def test_hunt_finds_a_pattern_in_a_sequence_and_prints_a_command_that_runs():
    text = """
@b.experiment(losses=b.Vector([0.5] * 4, 0, 1, size=(2, 60)))
def leader(rng, losses):
    table = np.c_[losses, 1 - losses]
    leaders = np.vstack([[0, 0], table.cumsum(axis=0)[:-1]]).argmin(axis=1)
    return {"regret": table[np.arange(len(table)), leaders].sum() - table.sum(axis=0).min()}

@leader.at_most(b.always("regret"))
def root(losses):
    return 2 * len(losses) ** 0.5

@leader.at_most(b.always("regret"))
def linear(losses):
    return len(losses)
"""
    done = command("hunt", written(text), "--budget", 200, "--jobs", 1, "--json", "--no-plot")
    false, true = json.loads(done.out)["results"]
    assert (done.status, false["verdict"], true["verdict"]) == (1, "violated", "holds")
    assert len(false["values"]["losses"]) > 16
    assert result(*shlex.split(false["command"])[2:], "--jobs", 1)["estimate"] == false["estimate"]


def test_hunt_sets_aside_instances_that_are_vacuous_or_tied():
    experiment = b.experiment(x=b.Real(0.5, 0, 3))(lambda rng, x: {"y": min(x, 1)})
    experiment.at_most(b.always("y", high=4))(lambda x: x if x < 1 else 2 * x)
    (found,) = bandits.hunt(experiment, budget=60, jobs=1).record["results"]
    assert 1 <= found["values"]["x"] < 1.2
    assert found["searches"][0]["vacuous"] > 0 < found["searches"][0]["tied"]


def test_hunt_does_not_pass_over_code_that_fails():
    written(old="K * mu.sum(), S", new="[0, 0, 0][K], S")
    done = command("hunt", "mine.py", "--budget", 20, "--jobs", 1)
    assert (done.status, "IndexError" in done.err) == (2, True)


def test_hunt_does_not_take_a_value_too_rare_to_see_for_a_violation():
    experiment = b.experiment(p=b.Real(0.5, 1e-7, 1))(
        lambda rng, p: {"estimate": rng.normal(0.5, 0.1) + 0.5 * (rng.random() < p) / p}
    )
    experiment.at_least(b.mean("estimate"))(lambda: 0.9)
    (found,) = bandits.hunt(experiment, budget=100, runs=2000, jobs=1).record["results"]
    assert (found["verdict"], "high=" in found["note"]) == ("inconclusive", True)


def test_a_heavy_tail_gets_no_plain_pass():
    experiment = b.experiment()(lambda rng: {"x": np.exp(5 * rng.normal() - 12.5)})
    experiment.at_most(b.mean("x"))(lambda: 0.5)
    (found,) = bandits.verify(experiment, runs=5000, jobs=1).record["results"]
    assert "weigh heavily" in found["note"]


@pytest.mark.parametrize(
    ("value", "bound", "verdict"),
    [
        (2e-12, 1e-13, "inconclusive"),
        (3e-8, 0, "inconclusive"),
        (3e-8, 1e-8, "violated"),
        (1e-16, 0, "holds"),
        (1e-13, 2e-12, "holds"),
    ],
)
def test_what_rounding_could_explain_is_neither_passed_nor_flagged(value, bound, verdict):
    experiment = b.experiment()(lambda rng: {"x": value})
    experiment.at_most(b.always("x"))(lambda: bound)
    assert bandits.verify(experiment, jobs=1).rows[0]["verdict"] == verdict


def test_hunt_refuses_a_search_that_the_assumptions_leave_empty():
    written(
        NORMAL + "@draw.assumes\ndef fixed(S):\n    return S == 1.2345\n", "Real(1,", "Real(1.2345,"
    )
    written(Path("mine.py").read_text() + "draw.assumes(lambda mu: list(mu) == [0.5, 0])\n")
    done = command("hunt", "mine.py", "--jobs", 1)
    assert (done.status, "which is no search" in done.err) == (2, True)


def test_an_instance_that_the_file_draws_is_always_the_same():
    drawing = "SHIFT = np.random.rand()\n" + NORMAL.replace("K * mu.sum(), S", "SHIFT, S")
    found = [result(written(drawing + "#" * edit), "--runs", 40, "--jobs", 1) for edit in (1, 2)]
    assert found[0] == found[1]


def test_a_quantile_allows_runs_that_never_stop():
    experiment = b.experiment()(lambda rng: {"t": np.inf if rng.random() < 0.02 else 1})
    for level in (0.9, 0.999):
        experiment.at_most(b.quantile("t", level))(lambda: 2)
    found = bandits.verify(experiment, runs=2000, jobs=1)
    assert [row["verdict"] for row in found] == ["holds", "violated"]
    assert found.plot().axes


def test_a_control_can_be_swept():
    experiment = gaussian()
    experiment.at_most(b.mean("x"))(lambda: 2)
    experiment.at_most(b.chance("high"), control=True)(lambda sigma: 0.2 / sigma)
    found = bandits.sweep(experiment, "sigma=1,3", control=True, runs=500, jobs=1)
    assert [row["verdict"] for row in found] == ["holds", "violated"]


@pytest.mark.parametrize("means", [[1.5, 0], [np.nan, 0], [-0.1, 0.5]])
def test_a_bernoulli_mean_is_a_probability(means):
    for build in (b.bernoulli, b.beta, lambda mu: b.switching([mu], [])):
        with pytest.raises(ValueError, match="from 0 to 1"):
            build(means)
