"""What every theorem module must do. Modules are discovered, so a new one is tested at once."""

from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len
from slide_rules import checked_slide, title_of
from support import command, documented, verify
from tightness import is_loose, nearest

from bandits.engine.playing.experiment import Batch
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.records import record as records
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.verdicts.evidence import FLAGGED, PASSED
from bandits.figures.files import draw, render
from bandits.theorems.catalogue import all_theorems

pytestmark = pytest.mark.parametrize("theorem", all_theorems(), ids=lambda theorem: theorem.id)


def flagged(record, **fields):
    return [r for r in record["results"] if r["verdict"] in FLAGGED and fields.items() <= r.items()]


@pytest.mark.full_size
def test_it_passes_and_only_its_erratum_is_flagged(theorem, tmp_path):
    finished = command("verify", theorem.id, "--strict", "--no-plot", "--out", tmp_path)
    assert finished.status in (0, 3), finished.out + finished.err
    lines = (line for line in finished.out.splitlines() if str(tmp_path) not in line)
    assert max(map(cell_len, lines)) <= 80  # An accent, as on ℓ̃, takes no column.

    record = records.load(tmp_path / f"{theorem.id}.json")
    rest = [r for r in record["results"] if r["decisive"] and r["verdict"] not in PASSED]
    unsettled = [row for row in documented("Rates that do not show") if row[0] == theorem.id]
    assert [[r["id"], r["claim"], r["scenario"]] for r in rest] == unsettled
    assert finished.status == (3 if rest else 0)
    assert all("not expected to show" in result["note"] for result in rest)
    if theorem.erratum and theorem.erratum.scenario:
        assert flagged(record, scenario=theorem.erratum.scenario, statement="printed", erratum=True)
    else:
        assert not any(result["erratum"] for result in record["results"])
    loose = {name for (_, name), each in nearest(record["results"]).items() if is_loose(each)}
    assert loose == {claim.name for claim in theorem.claims if claim.loose}
    assert render(record, ["png"])["png"].startswith(b"\x89PNG")
    assert "breaks" not in title_of(checked_slide(record))
    assert len(draw(record).axes) <= 6


@pytest.mark.full_size
def test_its_control_is_flagged(theorem):
    status, record = verify(theorem.id, "--control")
    assert status == 1
    claims = {claim.name for claim in theorem.control.claims}
    assert {result["claim"] for result in flagged(record, decisive=True)} == claims
    assert title_of(checked_slide(record)).startswith("The control is caught")


@pytest.mark.full_size
def test_without_its_idea_it_is_flagged_or_says_that_it_would_not_be(theorem):
    idea = theorem.idea
    if idea.noticed_on:
        status, record = verify(theorem.id, "--ablate", "--scenario", idea.noticed_on)
        assert status == 1
        assert record["ablated"]
    else:
        assert verify(theorem.id, "--ablate")[0] == 0


@pytest.mark.full_size
def test_as_printed_it_fails_just_where_it_has_an_erratum(theorem):
    if not (theorem.erratum and theorem.erratum.scenario):
        # The checks are then those of a plain `verify`, which passes.
        assert all(claim.as_printed() == claim for claim in theorem.claims)
        return
    status, record = verify(theorem.id, "--as-printed", "--scenario", theorem.erratum.scenario)
    assert status == 1
    assert {result["statement"] for result in record["results"]} == {"printed"}
    assert "printed" in title_of(checked_slide(record))


@pytest.mark.full_size
def test_one_run_makes_no_claim_of_confidence(theorem):
    _, record = verify(theorem.id, "--runs", 1, "--scenario", theorem.scenarios[0].name)
    for result in record["results"]:
        assert result["confidence"] is None
        assert result["test"] == "exact" or result["verdict"] not in PASSED
        if result["test"] not in ("path", "identity", "exact"):
            assert result["verdict"] in ("inconclusive", "vacuous")


@pytest.mark.full_size
def test_runs_agree_uncompiled_alone_and_side_by_side(theorem):
    for check in plan(theorem, theorem.scenarios, Choices()):
        first = check.experiments[0]
        short = replace(first, checkpoints=(min(first.checkpoints[-1], 60),), runs=4)
        alone = short.run_once(1).samples[0]
        np.testing.assert_allclose(alone, short.run_once(1, compiled=False).samples[0], 1e-7, 1e-9)
        np.testing.assert_array_equal(alone, Batch(short, range(4)).run(Monitor()).samples[1])


def test_it_is_declared_in_full(theorem):
    assert len({claim.name for claim in theorem.claims}) == len(theorem.claims)
    assert len({scenario.name for scenario in theorem.scenarios}) == len(theorem.scenarios)
    if any("regret" in claim.quantity.name for claim in theorem.claims):
        assert len(theorem.scenarios) >= 3
        assert any(scenario.about.startswith("hard") for scenario in theorem.scenarios)
    shown = command("show", theorem.number)
    assert shown.status == 0
    assert theorem.id in shown.out


def test_its_slide_features_a_claim_and_a_scenario_that_it_has(theorem):
    claim, scenario = theorem.featured
    assert claim in {"", *(each.name for each in theorem.claims)}
    assert scenario in {"", *(each.name for each in theorem.scenarios)}
