"""Every demo opens or says why not, and its negative control fails where people can see it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import command

from bandits.cli.demo import read_request
from bandits.demo.breach import breach
from bandits.demo.page.content import as_json, encode_frames
from bandits.demo.session import DemoSession
from bandits.engine.scheduling.plan import Choices
from bandits.engine.theorem import Growth
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import all_theorems, find

OPENINGS = {t.id: t.opening for t in all_theorems() if t.opening}
DEMOS = [t.id for t in all_theorems() if any(s.horizon for s in t.scenarios) or t.id in OPENINGS]
VISIBLE = 0.04  # Of the panel's height: about 15 pixels on a projector.


def gathered(name, scenario=None, **choices):
    session = DemoSession(read_request(name, scenario, None, Choices(**choices), Data()))
    session.background.gather()
    return session


def height(axes, value):
    low, high = axes.y
    scale = np.log if axes.log_y else float
    return (scale(np.clip(value, low, high)) - scale(low)) / (scale(high) - scale(low))


@pytest.mark.full_size
@pytest.mark.parametrize("name", DEMOS)
def test_every_control_visibly_fails_and_no_real_algorithm_does(name):
    real = gathered(name, runs=20)
    control = gathered(name, control=True)
    for session in (real, control):
        assert as_json(encode_frames(session, [0, session.last]))
    if not real.background.curves.rate:  # Twenty runs are too few to fit one.
        assert breach(real.recording, real.background.curves) is None

    found = breach(control.recording, control.background.curves)
    assert found, "Give it an `opening` on which `verify --control` is flagged."
    scene, failing = (
        control.scene(control.last, False),
        control.background.curves.beyond[:, found.frame],
    )
    axes = scene.regret.axes
    assert abs(height(axes, found.value) - height(axes, found.bound)) >= VISIBLE
    if not control.background.curves.rate:
        assert failing[control.recording.index]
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
    if isinstance(opening.view, Growth):
        assert find(opening.view.beside).view.beside == name


def test_a_control_that_is_often_lucky_shows_an_unlucky_run_and_counts_them():
    session = gathered("th-ucb", runs=40, control=True)
    finals = np.array(
        [session.recording.run(index, session.background)[-1, 0] for index in range(40)]
    )
    bound, scene = session.background.curves.bound[-1], session.scene(session.last, False)
    assert finals[0] < bound < finals.mean()
    assert session.background.curves.watched[-1] == finals[finals > bound][0]
    assert f"{(finals > bound).sum()} of 40 runs, one of which is shown" in scene.failure
    # The state on the left is of that same run: it is stuck on a worse arm.
    assert re.match("Pulled arm [23]", scene.state.caption)


def test_a_control_that_survives_says_so():
    session = gathered("th-ucb", "wide-gap", horizon=200, runs=3, control=True)
    assert "stays within the bound" in session.scene(0, False).failure


def test_a_control_moves_to_another_scenario_only_if_none_was_named():
    small = {"horizon": 300, "runs": 2, "control": True}
    assert "on scenario spiteful" in gathered("th-mgd", **small).scene(0, False).warning
    assert gathered("th-mgd", "experts", **small).recording.check.scenario.name == "experts"


@pytest.mark.full_size
def test_a_proofs_planted_bug_names_the_link_that_it_breaks():
    captions = {}
    for name in DEMOS:
        session = DemoSession(read_request(name, None, None, Choices(runs=1), Data()))
        if "proof" in [button.action for button in session.switches()]:
            session = session.with_request(
                replace(session.request, proving=True).changed(control=True)
            )
            captions[name] = session.scene(session.last, False).state.caption
    assert "th-ucb" in captions
    assert [name for name, caption in captions.items() if "broke in round" not in caption] == []
