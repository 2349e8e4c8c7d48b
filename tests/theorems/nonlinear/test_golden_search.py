"""Chapter 6's results: their constants, known values and refusals."""

import pytest
from support import assert_estimate, refusal, result, verify


def test_the_counterexample_to_theorem_6_3():
    shallow = ["th-sgs", "--scenario", "shallow"]
    printed = result(*shallow, "--as-printed", "-n", "1e12", "--runs", 200, claim="closed-form")
    assert printed["verdict"] == "violated"
    assert printed["bound"] == pytest.approx(2.21e8, rel=2e-3)
    assert_estimate(printed, 1.43e9, 0.07e9)
    corrected = result(*shallow, claim="closed-form", statement="corrected")
    assert (corrected["verdict"], corrected["parameters"]["c_l"]) == ("holds", 0.01)


@pytest.mark.parametrize(
    ("scenario", "n", "verdict"),
    [
        ("v-shape", "5e8", "vacuous"),
        ("v-shape", "7e8", "holds"),
        ("shallow", "5e12", "vacuous"),
        ("shallow", "2e13", "holds"),
    ],
)
def test_where_the_closed_form_can_be_broken(scenario, n, verdict):
    arguments = ["th-sgs", "--scenario", scenario, "-n", n, "--runs", 31]
    assert result(*arguments, claim="closed-form", decisive=True)["verdict"] == verdict


def test_a_tiny_probability_can_be_refuted_but_not_confirmed():
    _, record = verify("lem-sgs", "--scenario", "shallow", "-n", "1e12", "--runs", 50)
    verdicts = {found["statement"]: found["verdict"] for found in record["results"]}
    assert verdicts == {"corrected": "inconclusive", "printed": "violated"}


@pytest.mark.parametrize(
    ("theorem", "change", "named"),
    [
        ("th-sgs", "c_l=0.6", "slope ≥ C_L"),
        ("th-sgs", "c_h=0.9", "slope ≤ C_H"),
        ("th-sgs", "ledge=-1", "unimodal"),
        ("th-sgs", "floor=0.9", "μ in [0, 1]"),
        ("lem-sgs", "c_l=0.6", "slope ≥ C_L"),
        ("lem-sgs", "ledge=0", "unimodal"),
    ],
)
def test_broken_assumptions_are_named_and_can_be_forced(theorem, change, named):
    arguments = [theorem, "--scenario", "ledges", "--runs", 2, "--set", change]
    assert named in refusal(*arguments)
    status, record = verify(*arguments, "--force")
    assert status == 0
    assert {found["verdict"] for found in record["results"] if found["decisive"]} == {None}


def test_a_stage_too_long_to_draw_is_refused():
    assert "Lower stage" in refusal("lem-sgs", "--set", "stage=60")


def test_the_printed_bound_fails_where_its_condition_is_not_empty():
    found = result("th-sgs", "--scenario", "cliff", "--as-printed", claim="closed-form")
    assert (found["parameters"]["c_l"], found["parameters"]["c_h"]) == (2, 2)
    assert found["verdict"] == "violated"
    assert_estimate(found, 1.37e12, 0.05e12)  # An independent simulation, scaled from n = 1e16.
