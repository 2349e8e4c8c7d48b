"""Which view each result gets. The games here are short, and are not compiled."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import command

from bandits.cli.demo import read_request
from bandits.demo.request import DemoRequest
from bandits.demo.session import DemoSession
from bandits.demo.views import weights
from bandits.engine.scheduling.plan import Choices
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import find

# By the start of the view's title. These must keep their view; a new result need not be added.
VIEWS = {
    "indices": """th-ucb th-lr85 th-lbminimax lem-lbminimax rem-all-means
        rem-bayes-ucb rem-change-lower rem-deterministic rem-epsilon-greedy rem-kl-ucb
        rem-lai-robbins rem-lipschitz-grid rem-lipschitz-lower rem-moss rem-restless rem-robust-ucb
        rem-sleeping rem-ucb-minimax rem-ucb-peeling rem-ucb-tail rem-ucb-v""",
    "beliefs": "th-lr85 th-lbminimax lem-lbminimax rem-thompson",
    "probability of each arm": """th-exp3 th-exp3p th-exp3p-expected th-lbminimax th-context-simple
        th-exp3-rebel lem-exp3p lem-lbminimax rem-context-lower rem-covariates rem-deterministic
        rem-first-order rem-sliding-window rem-switching""",
    "weight of each expert": "th-exp4 th-exp4-mixing th-theta-regret",
    "predicted labels": "th-banditron",
    "John's ellipse": "th-exp2john th-john rem-exp2p",
    "the coordinates of x": "th-osmd2 th-osmdnegent th-osmdzero rem-inf rem-inf-tail",
    "the weights x": "th-mgd th-fnotlegendre rem-inf-tail rem-label-bandit",
    "the point x": "th-mgd th-fnotlegendre th-ball th-osmd2 th-one-point th-two-point",
    "this stage's interval": "th-sgs lem-sgs",
    "cumulative regret": "rem-simple-regret",
}


def uncompiled(claims):
    return [replace(claim, player=replace(claim.player, compiled=False)) for claim in claims]


def last_state(request):
    theorem = request.theorem
    control = replace(theorem.control, claims=uncompiled(theorem.control.claims))
    theorem = replace(theorem, claims=uncompiled(theorem.claims), control=control)
    session = DemoSession(replace(request, theorem=theorem))
    return session.scene(session.last, True).state


def states(theorem):
    parameters = theorem.opening.parameters if theorem.opening else {}
    for scenario in theorem.scenarios:
        choices = Choices(scenario.horizon and 24, 1, parameters=parameters)
        request = DemoRequest(theorem, scenario, choices)
        for claim in request.claims():
            yield last_state(replace(request, claim=claim.name))


def labels(state):
    return {brush.label for panel in state.panels for brush in panel.legend()}


@pytest.fixture(autouse=True)
def no_panel_of_rates(monkeypatch):
    monkeypatch.setattr("bandits.demo.views.growth.rates", lambda request: None)


@pytest.mark.parametrize(
    ("title", "name"), [(title, name) for title, names in VIEWS.items() for name in names.split()]
)
def test_a_result_keeps_its_view(title, name):
    shown = filter(None, states(find(name)))
    assert any(state.panels[0].axes.title.startswith(title) for state in shown)


@pytest.mark.parametrize(
    ("name", "control", "due"),
    [
        ("th-ucb", True, {"true mean"}),
        ("rem-sleeping", False, {"true mean"}),
        ("rem-restless", False, {"true mean"}),
        ("th-exp3p", False, {"drawn", "estimated", "true"}),
        ("th-context-simple", False, {"drawn", "estimated", "true"}),
        ("th-context-simple", True, {"drawn", "estimated", "true"}),
        ("th-exp3-rebel", True, {"estimated", "true"}),
        ("th-exp2john", True, {"drawn", "best so far"}),
        ("th-osmdnegent", False, {"played", "best fixed point so far"}),
        ("th-two-point", False, {"loss seen here", "step uphill"}),
    ],
)
def test_a_view_finds_the_truth_in_its_game(name, control, due):
    request = read_request(name, None, None, Choices(24, 1, control=control), Data())
    assert due <= labels(last_state(request))


def test_an_adversarys_arms_are_shown_by_their_averages():
    request = read_request("th-exp3", "mimic", None, Choices(24, 1, control=True), Data())
    assert "true average" in labels(last_state(request))


def test_the_experts_regrets_are_not_shown_as_the_arms_losses():
    request = read_request("rem-exp4p", None, None, Choices(24, 1, control=True), Data())
    assert labels(last_state(request)) == {"drawn", "estimated"}


def test_a_replayed_table_gets_a_view_and_its_names(tmp_path):
    (path := tmp_path / "rewards.csv").write_text("red,green,blue\n" + "1,0,0.5\n0,0,1\n" * 20)
    exp3, osmd = (
        last_state(read_request(name, None, None, Choices(24, 1), Data(rewards=path)))
        for name in ("th-exp3", "th-osmdnegent")
    )
    assert [row.cells[0] for row in exp3.rows] == ["red", "green", "blue"]
    assert "x" in labels(osmd)


@pytest.mark.parametrize("change", [{"opening": None}, {"file": "mine.py"}])
def test_the_two_regrets_are_only_for_our_result_that_declares_them(change):
    theorem = replace(find("rem-simple-regret"), **change)
    assert last_state(DemoRequest(theorem, theorem.scenarios[0], Choices(24, 1))) is None


def test_a_fault_in_a_view_is_not_hidden(monkeypatch):
    monkeypatch.setattr(weights, "_estimated_losses", lambda player: player.renamed)
    with pytest.raises(AttributeError, match="renamed"):
        last_state(read_request("th-exp3", None, None, Choices(24, 1), Data()))


class Undeclared:
    """An ordinary class with the fields of an index policy."""

    def __init__(self, arms):
        self.pulls, self.indices = np.zeros(arms), np.zeros(arms)

    def select(self, t, rng):
        return t % len(self.pulls)

    def update(self, arm, reward):
        self.pulls[arm] += 1


def test_a_player_that_declares_nothing_gets_the_regret_alone():
    theorem = find("th-ucb")
    player = replace(theorem.claims[0].player, new=lambda s: Undeclared(s.K), compiled=False)
    theorem = replace(theorem, claims=[theorem.claims[0].played_by(player)])
    scene = DemoSession(DemoRequest(theorem, theorem.scenarios[0], Choices(24, 1))).scene(23, True)
    assert scene.state is None and "this run: 1.2" in scene.readout


def test_a_users_theorem_file_gets_a_demo():
    path = Path(__file__).parents[1] / "released" / "programs" / "th_uniform.py"
    finished = command("demo", path, "-n", 50, "--runs", 2, "--terminal")
    assert finished.status == 0 and "probability of each arm" in finished.out
