"""The short ways to declare scenarios, parameters and broken players."""

import pytest

import bandits.theorems.declarations as b
from bandits.environments.arms import bernoulli
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3
from bandits.theorems.catalogue import all_theorems


def coins(_):
    return bernoulli([0.9, 0.1])


def test_a_scenario_keeps_the_shared_defaults_that_it_does_not_change():
    scenario = b.Scenarios(coins, horizon=None, runs=7)
    assert scenario("a", "b", arms=5) == b.Scenario("a", "b", coins, None, 7, {"arms": 5})
    assert scenario("a", "b", abs, horizon=3, runs=2) == b.Scenario("a", "b", abs, 3, 2)
    with pytest.raises(b.InputError, match="builds its instance"):
        b.Scenarios()("a", "b")


def test_no_scenario_sets_a_parameter_that_its_result_lacks():
    """A misspelt `horizon` would be read as one."""
    for theorem in all_theorems():
        for scenario in (*theorem.scenarios, *theorem.families):
            assert set(scenario.parameters) <= {p.name for p in theorem.parameters}, theorem.id


@pytest.mark.parametrize(
    ("kind", "inside", "outside"), [(b.Count, 1, [0, 1.5]), (b.Fraction, 0, [-0.1, 1.1])]
)
def test_counts_and_fractions_have_their_ranges(kind, inside, outside):
    parameter = kind("x", 1, "about")
    assert parameter.read(inside) == inside
    for value in outside:
        with pytest.raises(b.InputError, match="x cannot be"):
            parameter.read(value)


def test_an_altered_player_leaves_the_original_alone():
    s = b.Setting(100, coins, {})
    assert TUNED_EXP3.altered("frozen", "η = 0", eta=0.0).new(s).eta == 0 < TUNED_EXP3.new(s).eta
