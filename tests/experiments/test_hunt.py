"""`bandits hunt`: it finds what is false, leaves what is true, and can be repeated."""

import json
import shlex

import pytest
from support import command, verify

import bandits
from bandits.engine.records import sweep_and_hunt
from bandits.engine.scheduling.plan import Choices
from bandits.experiments import value_ranges
from bandits.experiments.hunt import plan_hunt
from bandits.experiments.request import Request
from bandits.theorems.catalogue import all_theorems

REGRET_THEOREMS = [
    theorem
    for theorem in all_theorems()
    if theorem.search
    or (theorem.id.startswith("th-") and 2 <= theorem.chapter <= 6 and theorem.scenarios[0].horizon)
]
ERRATA = ["2.1", "4.2", "4.4", "5.7"]


@pytest.mark.parametrize("theorem", REGRET_THEOREMS, ids=lambda theorem: theorem.id)
def test_every_regret_theorem_declares_a_space_that_reaches_its_claims(theorem):
    known = value_ranges.variables(theorem)
    for space in theorem.search:
        assert not theorem.erratum or space.name != theorem.erratum.scenario
        for name, (low, high) in space.ranges.items():
            assert known[name].read(low) < known[name].read(high)
    bounded = [c for c in theorem.claims if c.test.kind not in ("slope", "exponent")]
    if not bounded:  # Its ranges then serve `sweep` alone.
        assert "only a rate" in command("hunt", theorem.id).err
        return
    searches = plan_hunt(Request([theorem], Choices()), None).searches
    assert {claim.name for claim in bounded if claim.axis.name == "n" and not claim.aside} <= set(
        searches
    )
    searched = {
        (s.request.scenarios[0], k) for each in searches.values() for s in each for k in s.ranges
    }
    assert searched == {(space.name, name) for space in theorem.search for name in space.ranges}


@pytest.mark.full_size
@pytest.mark.parametrize("number", ERRATA)
def test_it_rediscovers_the_erratum_from_a_harmless_start(number):
    found = bandits.hunt(number, as_printed=True, budget=100)
    assert found.flagged
    worst = sweep_and_hunt.tightest(found.record["results"])
    assert worst["erratum"]
    assert all(search["trials"][0]["ratio"] < 1 for search in worst["searches"])

    words = shlex.split(worst["command"])[2:]
    status, repeated = verify(*words)
    (same,) = [r for r in repeated["results"] if r["claim"] == worst["claim"]]
    assert (status, same["verdict"], same["estimate"]) == (1, "violated", worst["estimate"])
    assert verify(*(word for word in words if word != "--as-printed"))[0] == 0


@pytest.mark.full_size
@pytest.mark.parametrize("number", ERRATA)
def test_it_finds_nothing_against_the_correction(number):
    found = bandits.hunt(number, budget=40)
    assert not found.flagged
    assert all(row["ratio"] > 0.2 for row in found)


def test_a_lower_bound_is_hunted_downwards():
    found = bandits.hunt("th-lbminimax", budget=12, runs=20)
    (bayes,) = [r for r in found.record["results"] if r["claim"] == "bayes"]
    assert (
        1 < bayes["ratio"] == pytest.approx(min(t["ratio"] for t in sweep_and_hunt.trials(bayes)))
    )
    assert bandits.hunt("th-lbminimax", budget=12, runs=20, control=True).flagged


def test_the_command_its_record_and_python_agree(tmp_path):
    asked = ("--budget", 20, "--set", "arms=3", "-n", 300, "--seed", 7, "--as-printed")
    finished = command("hunt", "2.1", *asked, "--scenario", "gaussians", "--out", tmp_path)
    assert finished.status == 1
    assert max(len(line) for line in finished.out.splitlines() if str(tmp_path) not in line) <= 80

    loaded = bandits.load(path := tmp_path / "th-ucb-hunt-as-printed.json")
    (found,) = loaded.record["results"]
    assert set(found["values"]) == {"gap", "alpha"}
    assert (found["horizon"], found["parameters"]["arms"], found["seed"]) == (300, 3, 8)
    assert found["command"] in " ".join(finished.out.replace("\\\n", "").split())
    sizes = {"budget": 20, "horizon": 300, "seed": 7, "parameters": {"arms": 3}}
    assert bandits.hunt("2.1", as_printed=True, scenario="gaussians", **sizes).rows == loaded.rows
    again = shlex.split(loaded.record["theorems"]["th-ucb"]["command"])[1:]
    repeated = command(*again, "--json", "--no-plot", "--jobs", 1, "--out", tmp_path / "again")
    assert json.loads(repeated.out) == loaded.record

    assert command("plot", path, "--out", tmp_path / "redrawn").status == 0
    name = "th-ucb-hunt-as-printed.png"
    assert (tmp_path / "redrawn" / name).read_bytes() == (tmp_path / name).read_bytes()


def test_with_everything_fixed_one_instance_is_judged():
    fixed = {"arms": 2, "gap": 0.5, "alpha": 3}
    found = bandits.hunt("2.1", scenario="gaussians", horizon=100, parameters=fixed)
    assert len(sweep_and_hunt.trials(found.record["results"][0])) == 1
    assert len(found.plot().axes) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lem-psi", "declares no space to search"),
        ("th-ucb --budget 0", "--budget cannot be"),
        ("th-ucb --scenario wide-gap", "Choose from: one-good-arm, gaussians"),
        ("th-ucb --set alpha=1", "assumes α > 2"),
        ("th-ucb --set alfa=3", "Did you mean alpha"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, tmp_path):
    finished = command("hunt", *arguments.split(), "--out", tmp_path)
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert message in finished.err
    assert "--force" not in finished.err


OWN_THEOREM = """
import numpy as np
from bandits.authoring import *
from bandits.engine.claim import Player, Quantity
from bandits.engine.instance import Limits

noise = Quantity("noise", lambda _, s, run: run.rng.exponential(s["mean"], 1), lambda s: Limits(0))
claim = Claim("mean", Player("dice", "", id), noise, MEAN_AT_MOST, Bound("1", "1", lambda s: 1))
THEOREM = Theorem(
    "th-dice", "9.1", "dice", "", [], [claim], [Scenario("dice", "", id, horizon=1, runs=48)],
    Control("", []), [Parameter("mean", 1, "")], search=[Space("dice", {"mean": (0.5, TOP)})],
)
"""


def hunts_of_dice(top, folder):
    """The claim that a mean is at most 1, where the search can raise it to `top`."""
    (path := folder / "dice.py").write_text(OWN_THEOREM.replace("TOP", str(top)))
    return [bandits.hunt(path, budget=60, seed=seed).record["results"][0] for seed in range(10)]


@pytest.mark.full_size
def test_the_searchs_luck_is_no_violation(tmp_path):
    found = hunts_of_dice(1, tmp_path)
    assert max(trial["ratio"] for each in found for trial in sweep_and_hunt.trials(each)) > 1.1
    assert all(each["verdict"] != "violated" for each in found)


@pytest.mark.full_size
def test_a_narrow_violation_gets_the_runs_that_it_needs(tmp_path):
    found = hunts_of_dice(1.4, tmp_path)
    assert all(each["verdict"] == "violated" for each in found)
    assert max(each["runs"] for each in found) > 48


@pytest.mark.full_size
@pytest.mark.parametrize("theorem", ["th-exp3", "th-exp3p"])
def test_it_breaks_another_algorithm_that_does_not_keep_the_bound(theorem):
    found = bandits.hunt(theorem, algorithm="greedy", budget=100)
    worst = sweep_and_hunt.tightest(found.record["results"])
    assert found.flagged
    assert verify(*shlex.split(worst["command"])[2:])[0] == 1


def test_it_breaks_a_users_class_and_keeps_its_chatter_out_of_the_record(tmp_path):
    (path := tmp_path / "mine.py").write_text(
        "class Stubborn:\n"
        "    def __init__(self, arms, horizon): pass\n"
        "    def select(self, t, rng): return 0\n"
        "    def update(self, arm, reward): print('.', end='')\n"
    )
    sizes = ("--budget", 6, "-n", 300, "--jobs", 1, "--set", "gap=1")
    asked = ("2.1", "--scenario", "one-good-arm", "--algorithm", f"{path}:Stubborn", *sizes)
    finished = command("hunt", *asked, "--set", "arms=2", "--json", "--no-plot", "--out", tmp_path)
    assert finished.status == 1
    (found,) = json.loads(finished.out)["results"]
    assert abs(found["estimate"] - 150) < 4 * found["stderr"]
