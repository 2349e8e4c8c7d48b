"""Right players pass, planted bugs do not, and the explanation is true."""

from math import log, sqrt

import numpy as np
import pytest
from planted import BUGS, RIGHT

import bandits
from bandits.engine.check_entry import CheckEntry
from bandits.experiments.check import catalogue
from bandits.experiments.check.catalogue import all_references, claimed_by
from bandits.theorems.catalogue import all_specs


@pytest.fixture
def checked(tmp_path):
    def checked(name, against="its own", called=None):
        case = (RIGHT | BUGS)[name]
        against = case.against if against == "its own" else against
        path = case.write(tmp_path, called=called)
        return bandits.check(path, against=against, timeout=600).record["results"][0]

    return checked


def quick_or_not(names, *quick):
    return [n if n in quick else pytest.param(n, marks=pytest.mark.full_size) for n in names]


@pytest.mark.parametrize(
    "name",
    quick_or_not(
        RIGHT,
        "KLUCB: ln ln t",
        "SuccessiveRejects: as written",
        "Exp3: as written",
        "OnePoint: as written",
    ),
)
def test_a_right_player_matches(checked, name):
    assert checked(name)["verdict"] == "matches"


CAUSES = {
    "UCB: counts start at 1": "counts start at 1",
    "UCB: ln K": "ln K for ln t",
    "UCB: no root": "no root",
    "UCB: total for mean": "sum for the mean",
    "UCB1: stale index": "stale index",
    "UCB: ten arms at most": "many arms",
    "Exp3: no importance weight": "no importance weight",
    "Thompson: a and b swapped": "swapped Beta parameters",
    "Boltzmann: times the temperature": "multiplies by the temperature",
    "UCB: ln of the arm's pulls": "ln T for ln t",
    "UCB: lower bound": "flipped sign",
    "UCB: log outside the root": "log outside the root",
    "UCB: floor division": "integer division",
    "UCB: no root, and the last reward": "no root, and last reward only",
    "KLUCB: last reward": "last reward only",
    "Exp3: gains as losses": "rewards for losses",
    "Exp3Auer: no K in the exponent": "rate K times too large",
    "Thompson: pulls for failures": "every pull a failure",
    "Thompson: ten arms at most": "many arms",
    "EpsilonGreedy: test reversed": "inverted ε",
    "EpsilonGreedy: last arm never explored": "explores too few arms",
    "FallingEpsilon: geometric": "another schedule for ε",
    "FallingEpsilon: last reward": "last reward only",
    "Gradient: no baseline": "no baseline",
    "UCB: counts from 1, and ln K": "counts start at 1, and ln K for ln t",
    "KLUCB: kl's arguments swapped": "swapped arguments of kl",
    "KLUCB: no index at a mean of 0": "wrong at a mean of 0",
    "KLUCB: level not divided": "bonus not divided by the pulls",
    "KLUCB: mean added": "mean added twice",
    "EpsilonGreedy: reversed, and totals": "inverted ε, and sum for the mean",
    "Boltzmann: no running sum": "wrong draw",
    "Boltzmann: totals, which overflow": "sum for the mean",
    "Gradient: other arms left, and no baseline": "other arms not updated, and no baseline",
    "Exp3Auer: added to the weight": "added to the weight",
    "Exp3Auer: gamma not shared out": "wrong mixing",
    "Thompson: last arm updated": "wrong arm updated",
    "Thompson: swapped, and a fixed seed": "swapped Beta parameters",
    "UCB: best so far not renewed": "best so far not renewed",
    "UCB1: three at once": "untried arms not first, and no root, and wrong denominator in the mean",
    "MOSS: no K, and the last reward": "wrong logarithm, and last reward only",
    "KLUCB: ln ln t, and totals over t": "wrong denominator in the mean",
    "EpsilonGreedy: reversed, and never updated": "inverted ε, and means never updated",
    "Thompson: never updated": "never updated",
    "Exp3: argmax for a draw": "no random draw",
    "Boltzmann: argmax for a draw": "no random draw",
    # No mistake of ours explains these, though some come near.
    "UCB: third arm's index halved": "right on two arms only",
    "UCB: each arm twice first": "wrong first pulls",
    "UCB: ln ln t": "explores too little",
    "UCB: rewards to the last arm": "passes over a better arm",
    "UCB1: a step of one over root n": "wrong mean",
    "EpsilonGreedy: arm 0 taken for none": "wrong when arm 0 leads",
    "Boltzmann: places for weights": "favours a position",
    "Thompson: one draw for two pulls": "one choice for several pulls",
    "Thompson: a normal prior's scale": "likeliest arm pulled too often",
    "Exp3: rewards never read": "ignores the rewards",
    "Exp3: p floored": None,
}


@pytest.mark.parametrize(
    "name",
    quick_or_not(BUGS, "KLUCB: level not divided", "OnePoint: no factor d", *list(CAUSES)[:8]),
)
def test_a_planted_bug_differs(checked, name):
    found = checked(name)
    assert found["verdict"] == "differs" and found["evidence"]
    assert name not in CAUSES or found["cause"] == CAUSES[name]


def test_a_wrong_constant_is_named_and_the_history_is_wrong_by_hand(checked):
    found = checked("UCB: log10")
    assert found["summary"] == "This is UCB with α = 1.30, and Theorem 2.1 needs α > 2."
    assert found["fitted"]["alpha"] == pytest.approx(3 / log(10), abs=0.005)
    assert found["first_round"] == len(found["history"]) + 1 == 4  # Before that, bonuses are equal.
    for row in found["arms"]:
        paid = [step["reward"] for step in found["history"] if step["arm"] == row["arm"]]
        assert row["index"] == pytest.approx(sum(paid) / len(paid) + sqrt(1.5 * log(4) / len(paid)))
    assert [row["note"] for row in sorted(found["arms"], key=lambda row: row["index"])] == [
        "pulled",
        "due",
    ]


def test_a_wrong_law_is_shown_after_a_short_history(checked):
    found = checked("Thompson: a and b swapped")
    (step,) = found["history"]
    row = found["arms"][step["arm"]]
    # A draw from Beta(2, 1) beats a uniform one with chance 2/3. This player has it the other way.
    assert row["chance"] == pytest.approx((1 + step["reward"]) / 3, abs=1e-4)
    assert row["frequency"] == pytest.approx(1 - row["chance"], abs=4 * sqrt(2 / 9 / 100))
    assert found["first_round"] is None


@pytest.mark.parametrize(
    ("name", "cause", "words"),
    [
        ("UCB: alpha 2", "constant", "α = 2, and"),
        ("UCB: shared totals", "shared state", "class attribute totals"),
        ("UCB: no bonus", "another algorithm", "greedy"),
        ("Exp3: fixed seed", "fixed seed", "fixed seed"),
        ("Exp3: raw weights underflow", "late fault", "long run"),
    ],
)
def test_the_cause_is_named(checked, name, cause, words):
    found = checked(name)
    assert (found["verdict"], found["cause"]) == ("differs", cause) and words in found["summary"]


def test_a_given_parameter_is_not_fitted(checked):
    found = checked("UCB1: as written", "ucb:alpha=3")
    assert (found["verdict"], found["fitted"]) == ("differs", {"alpha": 4})
    assert "UCB1" in found["summary"]


def test_without_a_spec_it_is_identified_but_its_name_is_a_claim(checked):
    assert checked("MOSS: as written", None, "Player")["against"] == "moss"
    assert checked("UCB: no bonus", None, "MyUCB")["verdict"] == "differs"


@pytest.mark.full_size
def test_auers_exp3_is_named(checked):
    found = checked("Exp3Auer: as written", "exp3")
    assert (found["verdict"], found["fitted"]) == ("differs", {"gamma": 0.2})
    assert "Auer's Exp3" in found["summary"]
    assert checked("Exp3Auer: as written", None)["verdict"] == "matches"


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("MyUCB", "ucb"),
        ("KL_UCB", "kl-ucb"),
        ("EXP3P", "exp3p"),
        ("Exp3Policy", "exp3"),
        ("Eps_Greedy", "epsilon-greedy"),
        ("UCB1", "ucb"),
        ("GreedyUCB", "ucb"),
        ("SExp3Policy", "s-exp3"),
        ("SlidingWindowUpperConfidenceBound", "sw-ucb"),
        ("SemiBanditLearner", "osmd-entropy"),
        ("SemiGreedy", "greedy"),
        ("Bots", None),
    ],
)
def test_what_a_name_claims(name, claim):
    assert getattr(claimed_by(name), "name", None) == claim


def test_a_family_is_derived_from_titles_within_one_game():
    names = ("bayes-ucb", "moss-anytime", "epsilon-decreasing", "exp3-auer", "s-exp3", "thompson")
    families = [all_references()[name].family for name in names]
    assert families == ["ucb", "ucb", "greedy", "exp3", "", ""]


def test_every_named_algorithm_can_be_checked_against():
    assert set(all_specs()) <= set(all_references())


ON_ARMS = [
    name for name, each in all_references().items() if set(each.game_family.sizes(3)) == {"arms"}
]


@pytest.mark.parametrize("name", ON_ARMS)
def test_replaying_on_lists_changes_nothing(name):
    """An algorithm that fails this must say `needs_arrays` in its entry."""

    def moves(player):
        seen, rng = [], np.random.Generator(np.random.SFC64(0))
        for t in range(1, 31):
            seen += [arm := player.select(t, rng), *getattr(player, "quotas", ())]
            player.update(arm, arm / 3)
        return seen

    reference = all_references()[name]
    assert moves(reference.quick(3, 30, {})) == moves(reference.new(3, 30))


@pytest.mark.parametrize("name", [n for n, r in all_references().items() if r.rate("eta")])
def test_a_declared_rate_can_be_retuned(name):
    assert all_references()[name].having(eta=0.0123).rate("eta") == 0.0123


def test_an_entry_for_nothing_is_refused(monkeypatch):
    monkeypatch.setattr(catalogue, "_entries", lambda: [CheckEntry("ubc")])
    with pytest.raises(TypeError, match="ubc names no Spec"):
        all_references.__wrapped__()


class Uniform:
    def __init__(self, arms):
        self.arms = arms

    def select(self, t, rng):
        return int(rng.integers(self.arms))

    def update(self, arm, reward):
        pass


@pytest.mark.full_size
@pytest.mark.parametrize("name", ON_ARMS)
def test_ours_matches_itself_and_uniform_play_does_not(name):
    reference = all_references()[name]
    if not reference.clock:
        bandits.check(
            lambda arms, horizon: reference.new(arms, horizon), against=name, timeout=600
        ).assert_matches()
    assert bool(bandits.check(Uniform, against=name, timeout=600)) == (name == "uniform")


def test_a_coarse_search_passes_where_the_indices_are_small(tmp_path):
    case = RIGHT["KLUCB: coarse bisection"]
    bandits.check(case.write(tmp_path), against=case.against, seed=4).assert_matches()
