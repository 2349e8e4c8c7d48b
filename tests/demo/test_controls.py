"""Every demo opens or says why not, and its negative control fails where people can see it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import command

from bandits.cli.demo import read_script
from bandits.demo.breach import breach
from bandits.demo.page.reel import as_json, reel
from bandits.demo.take import Take
from bandits.engine.scheduling.plan import Choices
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import all_theorems, find

OPENINGS = {t.id: t.opening for t in all_theorems() if t.opening}
DEMOS = [t.id for t in all_theorems() if any(s.horizon for s in t.scenarios) or t.id in OPENINGS]
VISIBLE = 0.04  # Of the panel's height: about 15 pixels on a projector.


def gathered(name, scenario=None, **choices):
    take = Take(read_script(name, scenario, None, Choices(**choices), Data()))
    take.crowd.gather()
    return take


def height(paper, value):
    low, high = paper.y
    scale = np.log if paper.log_y else float
    return (scale(np.clip(value, low, high)) - scale(low)) / (scale(high) - scale(low))


@pytest.mark.full_size
@pytest.mark.parametrize("name", DEMOS)
def test_every_control_visibly_fails_and_no_real_algorithm_does(name):
    real = gathered(name, runs=20)
    control = gathered(name, control=True)
    for take in (real, control):
        assert as_json(reel(take, [0, take.last]))
    if not real.crowd.curves.rate:  # Twenty runs are too few to fit one.
        assert breach(real.film, real.crowd.curves) is None

    found = breach(control.film, control.crowd.curves)
    assert found, "Give it an `opening` on which `verify --control` is flagged."
    scene, failing = control.scene(control.last, False), control.crowd.curves.beyond[:, found.frame]
    paper = scene.regret.paper
    assert abs(height(paper, found.value) - height(paper, found.bound)) >= VISIBLE
    if not control.crowd.curves.rate:
        assert failing[control.film.index]
        assert failing.all() or f"{failing.sum()} of {len(failing)} runs" in scene.failure


@pytest.mark.parametrize("name", [t.id for t in all_theorems() if t.id not in DEMOS])
def test_any_other_result_is_refused_in_one_line(name):
    finished = command("demo", name, "--terminal")
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert f"bandits verify {name}" in finished.err


@pytest.mark.parametrize("name", OPENINGS)
def test_an_opening_names_what_exists(name):
    opening, theorem = OPENINGS[name], find(name)
    assert {opening.scenario, opening.control} <= {"", *(s.name for s in theorem.scenarios)}
    assert opening.claim in {"", *(claim.name for claim in theorem.claims)}
    assert {*opening.parameters, *opening.shape} <= {each.name for each in theorem.parameters}


def test_a_control_that_is_often_lucky_shows_an_unlucky_run_and_counts_them():
    take = gathered("th-ucb", runs=40, control=True)
    finals = np.array([take.film.run(index, take.crowd)[-1, 0] for index in range(40)])
    bound, scene = take.crowd.curves.bound[-1], take.scene(take.last, False)
    assert finals[0] < bound < finals.mean()
    assert take.crowd.curves.watched[-1] == finals[finals > bound][0]
    assert f"{(finals > bound).sum()} of 40 runs, one of which is shown" in scene.failure
    # The state on the left is of that same run: it is stuck on a worse arm.
    assert re.match("Next: arm [23]", scene.state.caption)


def test_a_control_that_survives_says_so():
    take = gathered("th-ucb", "wide-gap", horizon=200, runs=3, control=True)
    assert "stays within the bound" in take.scene(0, False).failure


def test_a_control_moves_to_another_scenario_only_if_none_was_named():
    small = {"horizon": 300, "runs": 2, "control": True}
    assert "on scenario spiteful" in gathered("th-mgd", **small).scene(0, False).warning
    assert gathered("th-mgd", "experts", **small).film.check.scenario.name == "experts"


@pytest.mark.full_size
def test_a_proofs_planted_bug_names_the_link_that_it_breaks():
    captions = {}
    for name in DEMOS:
        take = Take(read_script(name, None, None, Choices(runs=1), Data()))
        if "proof" in [button.action for button in take.switches()]:
            take = take.retaken(replace(take.script, proving=True).changed(control=True))
            captions[name] = take.scene(take.last, False).state.caption
    assert "th-ucb" in captions
    assert [name for name, caption in captions.items() if "broke in round" not in caption] == []
