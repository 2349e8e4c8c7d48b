"""The demo's view of a proof shows the numbers that `bandits proof` finds on the same run."""

from dataclasses import replace

import pytest
from proving import proof

from bandits.cli.demo import read_request
from bandits.demo.playback import Playback
from bandits.demo.screens.drawing import Drawing
from bandits.engine.scheduling.plan import Choices
from bandits.experiments.own_data import Data

pytestmark = pytest.mark.full_size  # Each compiles an auditor.


def playback(name, scenario, claim=None, **switches):
    request = read_request(name, scenario, claim, Choices(2000, 2, **switches), Data())
    return Playback(replace(request, proving=True))


@pytest.mark.parametrize(
    ("name", "scenario", "claim"),
    [("th-exp3", "waves", "anytime"), ("th-mgd", "experts", "regret")],
)
def test_the_terms_grow_to_those_of_the_proof(name, scenario, claim):
    demo = playback(name, scenario, claim)
    flags = ["--scenario", scenario, "--claim", claim, "-n", 2000, "--runs", 1]
    (result,) = proof(name, *flags)[1]["results"]
    due = {step["name"]: step["slack"] or step["estimate"] for step in result["steps"]}
    early, late = (
        {
            row.cells[1].removesuffix(" against u"): float(row.cells[0])
            for row in demo.scene(frame).state.rows
        }
        for frame in (20, demo.last)
    )
    assert len(late) > 2
    assert late == pytest.approx({step: due[step] for step in late}, rel=0.01)
    assert sum(early.values()) < sum(late.values())
    if name == "th-exp3":  # The regret panel of th-mgd has the claim's own comparator.
        assert demo.background.curves.watched[-1] == pytest.approx(result["estimate"])
    assert Drawing().image(demo.scene(demo.last)).size == (1280, 720)


def test_ucb_shows_the_pulls_against_their_threshold():
    demo = playback("th-ucb", "two-arms")
    (row,) = demo.scene(demo.last).state.rows
    _, gap, pulls, u = row.cells
    assert (gap, u) == ("0.10", "4,561")  # ⌈2α ln n / Δ²⌉
    assert 0.1 * int(pulls.replace(",", "")) == pytest.approx(demo.background.curves.watched[-1])
    demo.type("c")
    assert "“the largest index” broke in round" in demo.scene(demo.last).state.caption
    demo.type("p")
    assert "Proof" in [button.label for button in demo.buttons()]
