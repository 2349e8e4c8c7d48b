"""A mistake is named only if it explains every move, and a match only if it shows something."""

import pytest
from planted import BUGS, RIGHT, Case

import bandits
from bandits.experiments.check.catalogue import all_references, names_only


@pytest.fixture
def checked(tmp_path):
    def checked(case, against="its own", called=None):
        case = (RIGHT | BUGS).get(case, case)
        against = case.against if against == "its own" else against
        path = case.write(tmp_path, called=called)
        return bandits.check(path, against=against, timeout=600).record["results"][0]

    return checked


def test_a_mistake_that_fails_to_explain_one_late_move_is_not_named(checked):
    late = (
        "return scores.index(max(scores))",
        "return scores.index(max(scores)) ^ (self.t == 900)",
    )
    found = checked(Case("UCB", "", (*BUGS["UCB: no root"].edits, *late)))
    # Only a symptom, which is true of every move, is left.
    assert (found["verdict"], found["cause"]) == ("differs", "wrong use of the counts")
    assert "root" not in found["summary"]


@pytest.mark.full_size
def test_a_misused_temperature_is_named_even_if_the_play_is_nearly_uniform(checked):
    case = Case("Boltzmann", "", ("/ self.tau", "* self.tau", "0.25", "0.1"))
    assert checked(case, "softmax:temperature=0.1")["cause"] == "multiplies by the temperature"


@pytest.mark.parametrize("alpha", [1, 3.8, 8])
@pytest.mark.parametrize("against", ["ucb1", "ucb:alpha=4"])
def test_another_constant_is_not_taken_for_a_slight_mistake(checked, alpha, against):
    found = checked(Case("UCB1", "", ("2 * np.log", f"{alpha / 2} * np.log")), against)
    assert (found["cause"], found["fitted"]) == ("constant", {"alpha": alpha})


@pytest.mark.full_size
def test_weights_that_overflow_in_an_ordinary_game_are_told_from_a_mistake(checked):
    rate = "sqrt(2 * log(n_arms) / (horizon * n_arms))", "0.3"
    # Each loss is 30 too small. That changes no chance, but exp overflows in round 80.
    edits = (
        *rate,
        "min(self.losses)",
        "0",
        "        self.losses[arm] +=",
        "        self.losses = [loss - 30 for loss in self.losses]\n        self.losses[arm] +=",
    )
    found = checked(Case("Exp3", "", edits), "exp3:eta=0.3")
    assert found["summary"].startswith("It is right, but overflows in an ordinary game")
    found = checked(Case("Exp3", "", (*edits, " / self.p[arm]", "")), "exp3:eta=0.3")
    assert (found["verdict"], found["cause"]) == ("differs", "no importance weight")


@pytest.mark.full_size
def test_a_symptom_is_no_sign_of_which_algorithm_is_meant(checked):
    found = checked("UCB: ln ln t", None, "Player")
    assert (found["verdict"], found["cause"]) == ("error", "none of ours")


@pytest.mark.full_size
@pytest.mark.parametrize(("lags", "cause"), [(True, "stale chances"), (False, None)])
def test_a_draw_that_lags_is_caught_at_a_small_rate(checked, lags, cause):
    edits = "sqrt(2 * log(n_arms) / (horizon * n_arms))", "0.01"
    late = (
        *("[0.0] * n_arms", "[0.0] * n_arms\n        self.last = 0, 0"),
        "self.losses[arm] += (1 - reward) / self.p[arm]",
        "self.losses[self.last[0]] += self.last[1]\n"
        "        self.last = arm, (1 - reward) / self.p[arm]",
    )
    found = checked(Case("Exp3", "", edits + late * lags), "exp3:eta=0.01")
    assert (found["verdict"], found["cause"]) == ("differs" if lags else "matches", cause)
    assert "lags" not in " ".join(found["notes"])


@pytest.mark.full_size
def test_a_match_says_if_a_lag_was_not_tested(checked):
    assert "whether its draw lags" in checked("Gradient: as written")["notes"][-1]


def test_a_match_says_what_was_not_tested(checked):
    assert checked("UCB: as written", "ucb:rewards=binary")["notes"] == [
        "Not tested: more than 24 arms; rounds after 36,000; rewards other than 0 and 1."
    ]


@pytest.mark.parametrize(
    ("edits", "against", "words"),
    [
        (("1.5 *", "5e9 *"), "ucb:alpha=1e10", "only takes the arms in turn"),
        ((), "sw-ucb:window=50000,xi=1.5", "never forgets"),
        (("self.t += 1", "return 0"), "greedy", "never leaves its first arm"),
    ],
)
def test_there_is_no_match_if_the_games_never_reach_the_idea(checked, edits, against, words):
    found = checked(Case("UCB", "", edits), against)
    assert (found["verdict"], found["cause"]) == ("error", "untested") and words in found["summary"]


@pytest.mark.full_size
def test_longer_games_are_played_until_a_falling_epsilon_falls(checked):
    against = "epsilon-decreasing:c=20,d=0.05"  # With two arms, it falls from round 16,000.
    assert checked(Case("FallingEpsilon", "", ("5 *", "8000 *")), against)["verdict"] == "matches"
    assert checked(Case("FallingEpsilon", "", ("5 *", "1e9 *")), against)["verdict"] == "differs"


@pytest.mark.full_size
def test_any_constant_over_t_is_a_falling_epsilon(checked):
    found = checked(Case("FallingEpsilon", "", ("5 * len(self.values)", "1")))
    assert found["verdict"] == "matches" and found["identified"].startswith("epsilon-over-t")


@pytest.mark.parametrize(
    "called", ["Player", pytest.param("CautiousUCB", marks=pytest.mark.full_size)]
)
def test_code_that_is_none_of_ours_does_not_differ(checked, called):
    found = checked(Case("ExploreFirst", ""), None, called)
    assert (found["verdict"], found["cause"], found["against"]) == ("error", "none of ours", None)


def test_a_mistake_says_which_algorithm_unnamed_code_is_meant_to_be(checked):
    found = checked("UCB: no root", None, "Player")
    assert (found["verdict"], found["against"], found["cause"]) == ("differs", "ucb", "no root")


@pytest.mark.full_size
def test_a_textbook_variant_gets_no_verdict_unless_one_is_asked_for(checked):
    found = checked("EpsilonGreedy: a constant step", None)
    assert found["cause"] == "none of ours" and "constant step" in found["summary"]


@pytest.mark.parametrize(
    ("name", "plain"), [("MyUCB1", True), ("run_ucb", True), ("UCB2", False), ("LinUCB", False)]
)
def test_a_name_with_a_qualifier_claims_nothing_exact(name, plain):
    assert names_only(name, all_references()["ucb"]) == plain


def test_right_within_limits_is_told_from_wrong(checked):
    assert checked("UCB: rewards rounded")["summary"].startswith(
        "It is right on rewards of 0 and 1"
    )
    assert checked("Exp3: raw weights underflow")["summary"].startswith(
        "It is right, but overflows"
    )
    too_bold = Case("UCB", "", ("+= reward", "+= int(reward)", "1.5 *", "0.5 *"))
    assert checked(too_bold)["cause"] == "constant"


def test_the_sentences_make_sense(checked):
    assert checked("UCB1: as written", "ucb:alpha=3")["summary"].endswith("α = 3 was asked for.")
    evidence = checked("Exp3: argmax for a draw")["evidence"]
    assert "with chance 0.500. This player did so in all of the 250 games" in evidence
