"""The parts of a demo agree with each other, and its controls with what they say."""

from dataclasses import replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np
import pytest
from rich.console import Console
from support import command

from bandits.algorithms.adversarial.exp3 import exp3
from bandits.cli.demo import read_request
from bandits.demo.playback import Playback
from bandits.demo.rate import with_rate
from bandits.demo.request import with_sliders
from bandits.demo.screens.terminal_drawing import screen
from bandits.demo.views import proof_terms
from bandits.engine.proving.audit import audited
from bandits.engine.scheduling.plan import Choices, setting_for
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import all_theorems, find


def playback(name, scenario=None, claim=None, n=60, runs=4, control=False, **given):
    choices = Choices(n, runs, parameters=given, control=control)
    made = Playback(read_request(name, scenario, claim, choices, Data()))
    made.background.gather()
    return made


def names(demo):
    return [slider.name for slider in demo.sliders]


def move(demo, name, value):
    demo.slide(name, demo.sliders[names(demo).index(name)].stops.index(value))


@pytest.mark.parametrize(
    ("name", "control"), [("th-ucb", False), ("th-ucb", True), ("rem-thompson", False)]
)
def test_the_regret_is_that_of_the_pulls_shown(name, control):
    demo = playback(name, control=control)
    gaps = demo.session.recording.check.setting.instance.gaps
    for frame, t in enumerate(demo.session.recording.x):
        state = demo.scene(frame).state
        pulls = [int(row.cells[1]) for row in state.rows]
        assert sum(pulls) == t and pulls == list(map(int, state.panels[1].layers[-1].words))
        assert gaps @ pulls == pytest.approx(demo.background.curves.watched[frame])


def test_exp4_names_the_pull_that_its_first_regret_is_for():
    assert playback("th-exp4").scene(0).state.caption.startswith("Pulled arm ")


def estimates(player):
    fields = player._asdict() if isinstance(player, tuple) else {}
    own = [value for name, value in fields.items() if name.startswith("estimated")]
    return own + [each for member in fields.values() for each in estimates(member)]


@pytest.mark.full_size
@pytest.mark.parametrize(
    ("name", "scenario"),
    [
        ("th-exp3", "small-gap"),
        ("th-exp3", "late-switch"),
        ("th-exp3", "mimic"),
        ("th-context-simple", "spiteful"),
        ("th-exp4", "policies"),
        ("th-exp3-rebel", "shunned"),
        ("th-theta-regret", "decoys"),
        ("th-exp2john", "cube"),
        ("th-two-point", "reversal"),
    ],
)
def test_the_proof_is_of_the_run_on_screen(name, scenario, monkeypatch):
    auditors = []

    def noting(auditor, chain):
        auditors.append(auditor)
        return audited(auditor, chain)

    monkeypatch.setattr(proof_terms, "audited", noting)
    demo = playback(name, scenario)
    before = [demo.scene(frame).readout for frame in range(demo.last + 1)]
    player = demo.session.recording.snapshots[-1].after.player
    demo.type("p")
    assert demo.session.request.proving
    for frame, readout in enumerate(before):
        scene = demo.scene(frame)
        assert scene.readout == readout
        assert readout.startswith(f"this run: {scene.state.rows[0].cells[0]} ")
    # The auditor's player has made the same moves and seen the same rewards.
    assert estimates(player)
    np.testing.assert_equal(estimates(auditors[0].played.player), estimates(player))


def test_exp3_has_sliders_for_its_rate_and_its_instance():
    demo = playback("th-exp3", n=2000)
    assert names(demo) == ["eta", "arms", "gap", "n"]
    start, tuned = demo.background.curves.watched, sqrt(2 * log(5) / (2000 * 5))
    move(demo, "eta", 0.001)
    assert demo.session.recording.snapshots[0].after.player.eta == 0.001
    assert f"assumptions: it needs η = {tuned:.3g}" in demo.scene().warning
    assert demo.sliders[0].outside and "no longer a bound" in demo.scene().meaning
    move(demo, "eta", demo.sliders[0].default)
    assert not demo.scene().warning and (demo.background.curves.watched == start).all()
    move(demo, "arms", 3)
    move(demo, "gap", 0.5)
    assert list(demo.session.recording.check.setting.instance.means) == [0.25, 0.25, 0.75]
    assert demo.sliders[0].default == pytest.approx(sqrt(2 * log(3) / (2000 * 3)))


@pytest.mark.parametrize(
    "name", ["th-exp3p", "th-exp4", "th-context-simple", "rem-inf", "rem-label-efficient"]
)
def test_any_fixed_rate_can_be_changed(name):
    tuned, changed = playback(name, n=200), playback(name, n=200, eta=5)
    assert names(tuned)[0] == "eta" and "it needs η = " in changed.scene().warning
    assert (tuned.background.curves.mean != changed.background.curves.mean).any()


def test_a_rate_is_found_by_its_declaration_and_not_by_its_name():
    class Lookalike(NamedTuple):
        eta: float

    class Pair(NamedTuple):
        first: object
        second: object

    check = playback("th-exp3").session.request.check()
    check = replace(check, setting=replace(check.setting, values={"arms": 3, "gap": 0.1}))

    def rate_offered(player):
        claim = check.claim.played_by(replace(check.claim.player, new=lambda _: player))
        return with_rate(replace(check, claim=claim), None).setting.values.get("eta")

    assert rate_offered(Pair(Lookalike(0.1), exp3(3, 0.2))) == 0.2
    assert rate_offered(Lookalike(0.1)) is None
    assert rate_offered(Pair(exp3(3, 0.1), exp3(3, 0.2))) is None


def test_a_slider_says_when_the_scenario_has_its_own_default():
    scenarios = ("one-good-arm", "late-switch")
    sliders = (playback("th-exp3", name, n=2000).sliders for name in scenarios)
    usual, own = (next(each for each in found if each.name == "gap") for found in sliders)
    assert usual.about.endswith("by default 4√(K/n)")
    assert own.about == f"{usual.about}, but {own.default:.3g} in this scenario"


def test_a_claim_with_capitals_in_its_name_can_be_chosen():
    assert playback("rem-thompson", claim="K=2").session.recording.check.claim.name == "K=2"


def test_set_reaches_what_the_sliders_do_and_no_more():
    late = playback("th-exp3", "late-switch", switch=0.5).session.recording.check.setting.instance
    assert late.describe()["switches"] == [30]
    for words, said in [
        ("th-ucb --set eta=1", "Unknown parameter"),
        ("th-exp3 --set eta=0", "eta cannot be"),
        ("th-exp3 --scenario late-switch --set arms=3", "would not change"),
    ]:
        finished = command("demo", *words.split(), "--terminal")
        assert finished.status == 2 and said in finished.err


@pytest.mark.parametrize("n", [15, 2000, 20_000])
def test_a_scenario_with_sliders_starts_as_the_one_that_is_verified(n):
    pairs = [(t, s) for t in all_theorems() for s in t.scenarios if with_sliders(t, s) is not s]
    assert len(pairs) >= 2
    for theorem, scenario in pairs:
        fixed, sliding = (
            setting_for(theorem, each, theorem.claims[0], Choices(n)).instance.describe()
            for each in (scenario, with_sliders(theorem, scenario))
        )
        np.testing.assert_equal(fixed, sliding)


def test_a_key_goes_through_the_scenarios_and_keeps_the_chosen_slider():
    demo, theorem, seen = playback("th-exp3"), find("th-exp3"), []
    move(demo, "gap", 0.5)
    demo.choose("n")
    for _ in (*theorem.scenarios, *theorem.families):
        demo.type("s")
        seen.append(demo.session.recording.check.scenario.name)
        assert demo.sliders[demo.focus].name == "n"
    assert seen[-1] == "small-gap" and len(set(seen)) == len(seen) > 6
    assert not demo.session.request.choices.parameters


def test_the_keys_move_the_slider_that_was_last_touched():
    demo = playback("th-ucb")
    move(demo, "n", 100)
    demo.type("]")
    assert demo.session.recording.check.setting.n == 200
    assert demo.session.recording.check.setting["alpha"] == 3


@pytest.mark.parametrize("size", [(60, 20), (80, 24), (200, 50)])
def test_the_terminal_shows_every_key_and_slider(size):
    demo, console = playback("th-exp3p", eta=1), Console(width=size[0], color_system=None)
    with console.capture() as captured:
        console.print(screen(demo, *size))
    text = captured.get()
    keys = ["Home/End", "q quit", *(f"{b.key} {b.action}" for b in demo.session.switches())]
    assert all(each in text for each in keys + [s.labels[s.position] for s in demo.sliders])
    assert len(text.splitlines()) <= size[1]
    assert "Scenario: small-gap" in " ".join(text.split())  # The banner hides the subtitle.


def test_a_mean_within_the_bound_is_not_said_of_a_run_beyond_it():
    demo = playback("th-ucb", "beta", n=5000, runs=40, control=True)
    curves = demo.background.curves
    assert curves.mean[-1] < curves.bound[-1] < curves.watched[-1]
    crossing = curves.beyond.any(axis=1).sum()
    assert demo.scene().failure.startswith(
        f"Its mean stays within the bound, but it is crossed in {crossing} of 40 runs, including"
    )
