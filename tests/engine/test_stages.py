"""Runs follow the evidence, within the false-alarm budget."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import result

from bandits.engine.axes import ONE_POINT
from bandits.engine.claim import Bound, Claim, Player, Quantity
from bandits.engine.instance import Limits
from bandits.engine.playing.experiment import Outcome
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.scheduling.stages import LOOKS, settle, share_of_alpha
from bandits.engine.theorem import Control, Scenario, Theorem
from bandits.engine.verdicts.means import MEAN_AT_MOST
from bandits.engine.verdicts.tails import PROBABILITY_AT_MOST


def check_on(bound, test=MEAN_AT_MOST, runs=None):
    quantity = Quantity("x", None, lambda _: Limits(0, 1))
    claim = Claim(
        "c", Player("", "", None), quantity, test, Bound("", "", lambda _: bound), ONE_POINT
    )
    theorem = Theorem(
        "t", "", "", "", [], [claim], [Scenario("s", "", lambda _: 0, 1, 40)], Control("", [])
    )
    return plan(theorem, theorem.scenarios, Choices(runs=runs))[0]


def settled(check, chance, seed=0, alpha=0.001, scale=1):
    """The verdict on runs that are `scale` with this chance and else 0, and how many were made."""
    rng = np.random.default_rng(seed)

    def play(experiments, _):
        return {
            e: Outcome(scale * (rng.random((e.runs - e.first, 1, 1)) < chance), {})
            for e in experiments
        }

    ((_, found, outcomes),) = settle([check], play, alpha)
    return found, len(outcomes[check.experiments[0]].samples)


def test_the_looks_share_out_the_whole_budget_and_no_more():
    check = check_on(0.5)
    assert sum(share_of_alpha(check, 40 * look) for look in LOOKS) == pytest.approx(1)


@pytest.mark.full_size
@pytest.mark.parametrize("test", [MEAN_AT_MOST, PROBABILITY_AT_MOST])
def test_looking_again_keeps_to_the_false_alarm_rate(test):
    check, alpha, tries = check_on(0.3, test), 0.1, 300
    alarms = sum(settled(check, 0.3, seed, alpha)[0].verdict == "violated" for seed in range(tries))
    assert alarms <= stats.binom.ppf(1 - 3e-5, tries, alpha)


def test_a_violation_that_the_first_runs_miss_is_found():
    assert settled(check_on(0.1, runs=40), 0.2)[0].verdict == "inconclusive"
    found, runs = settled(check_on(0.1), 0.2)
    assert (found.verdict, 40 < runs < 40 * 64) == ("violated", True)


def test_a_pass_is_made_distribution_free_where_that_is_cheap():
    found, runs = settled(check_on(0.05), 0.5, scale=0.01)
    assert (found.verdict, found.certified, runs > 40) == ("holds", True, True)
    found, runs = settled(check_on(0.0005), 0.5, scale=0.0001)
    assert (found.verdict, found.certified, runs) == ("holds", False, 40)


def test_a_check_stops_at_its_budget_and_says_so():
    found, runs = settled(check_on(0.3), 0.32)
    assert (found.verdict, runs) == ("inconclusive", 40 * 64)
    assert "budget of 2,560 runs" in found.note


@pytest.mark.parametrize(("runs", "verdict"), [(30, "inconclusive"), (31, "holds")])
def test_a_pass_takes_enough_runs_to_meet_a_failure_in_five(runs, verdict):
    assert (0.8**runs <= 0.001) == (verdict == "holds")
    assert settled(check_on(0.5, runs=runs), 0)[0].verdict == verdict


def test_a_forced_check_gets_no_more_runs():
    assert settled(replace(check_on(0.1), judged=False), 0.2)[1] == 40


def test_added_runs_are_those_of_a_fixed_number_for_any_jobs():
    arguments = ("th-ucb", "--means", "0.9,0.1", "-n", 10_000)
    one, two = (result(*arguments, "--jobs", jobs) for jobs in (1, 2))
    assert one == two
    assert one["runs"] > 200
    assert result(*arguments, "--runs", one["runs"])["curves"] == one["curves"]
