"""A course's solution as the reference."""

from itertools import product

import numpy as np
import pytest
from planted import Case

import bandits
from bandits.experiments.check import two_samples
from bandits.experiments.check.paired_games import Runs

ODD_BONUS = ("/ n) for", "/ n**0.8) for")
OTHER_TIES = (
    *("scores.index(max(scores))", "max(zip(scores, range(99)))[1]"),
    *("self.counts.index(0)", "random.choice([i for i, n in enumerate(self.counts) if not n])"),
)
ANNEALED = ("< self.epsilon", "< 1 / log(sum(self.counts) + 2)")
RANDOM_TIES = (
    "self.values.index(max(self.values))",
    "random.choice([i for i, v in enumerate(self.values) if v == max(self.values)])",
)


@pytest.fixture
def marked(tmp_path):
    def marked(base, solution, *students, options=""):
        against = Case(base, "", solution).write(tmp_path, "solution") + options
        paths = [Case(base, "", each).write(tmp_path, f"s{i}") for i, each in enumerate(students)]
        rows = bandits.check(*paths, against=against, timeout=600).record["results"]
        return [(row["verdict"], row["cause"]) for row in rows]

    return marked


MATCHES, DIFFERS = ("matches", None), ("differs", None)


def test_a_deterministic_solution_that_is_none_of_ours(marked):
    changes = [OTHER_TIES, ("1.5", "1.45"), ("max(scores)", "max(scores[:10])")]
    students = [ODD_BONUS + each for each in [*changes, ("+= reward", "+= int(reward)")]]
    expected = [MATCHES, DIFFERS, DIFFERS, ("differs", "fractions")]
    assert marked("UCB", ODD_BONUS, *students) == expected


@pytest.mark.full_size
def test_arms_with_equally_many_pulls_may_come_in_any_order(marked):
    fewest = "random.choice([i for i, n in enumerate(self.counts) if n == min(self.counts)])"
    students = [("self.counts.index(min(self.counts))", fewest), ("max(self.t", "min(self.t")]
    assert marked("ExploreFirst", (), *students) == [MATCHES, DIFFERS]


def test_a_solution_that_is_one_of_ours_sets_the_constant_and_names_mistakes(marked):
    bold = ("1.5 *", "0.5 *")  # The theorem does not allow it, but the course does.
    students = [bold + OTHER_TIES, (), (*bold, "s / n +", "s +")]
    expected = [MATCHES, ("differs", "constant"), ("differs", "sum for the mean")]
    assert marked("UCB", bold, *students) == expected


@pytest.mark.full_size
def test_a_randomised_solution_that_is_none_of_ours(marked):
    students = [ANNEALED + RANDOM_TIES, (*ANNEALED, "< 1 /", "< 1.2 /")]
    assert marked("EpsilonGreedy", ANNEALED, *students) == [MATCHES, DIFFERS]


@pytest.mark.full_size
def test_a_solution_for_rewards_of_0_and_1_is_compared_on_those(marked):
    prior = ("[1] *", "[2] *")
    solution = (*prior, "random.random() < reward", "reward == 1")
    assert marked("Thompson", solution, prior, ()) == [MATCHES, DIFFERS]


@pytest.mark.full_size
def test_a_solution_that_never_uses_its_rewards_is_refused(marked):
    in_threes = ("self.counts.index(min(self.counts))", "sum(self.counts) // 3 % len(self.counts)")
    with pytest.raises(bandits.InputError, match="would show nothing"):
        marked("ExploreFirst", ("m=4", "m=10**6", *in_threes), ())


def test_every_bet_is_fair_whichever_run_is_the_players():
    """So its mean payoff is exactly 1 when the runs are exchangeable."""
    rng = np.random.default_rng(0)
    models, paid = rng.normal(size=(2, 19)), rng.random((4, 1, 4))
    paths = [[0, 1, 0, 0], [0, 1, 1, 0], [0, 1, 1, 1], [0, 0, 0, 1]]
    largest = 0
    for chosen in product(paths, repeat=4):
        payoffs = []
        for turn in range(4):
            runs = Runs(np.roll(np.array(chosen)[:, None], turn, 0), np.roll(paid, turn, 0))
            x = two_samples.features(runs, 2, None)
            exact = two_samples.odd_ones_out(runs, 2)[None]
            weights = np.vstack([exact, two_samples.likelihood_ratios(x, runs.pulls, *models)])
            payoffs.append(np.exp(two_samples.log_payoffs(weights)))
        assert np.mean(payoffs, axis=0) == pytest.approx(1)
        largest = np.maximum(largest, np.max(payoffs, axis=0))
    assert (largest > 2).all()  # They do stake something.


TEMPLATE = """
import random

def run(pull):
    wins, losses = [1] * 3, [1] * 3
    for t in range(200):
        arm = max(range(3), key=lambda i: random.betavariate(wins[i], losses[i]))
        reward = pull(arm)
        wins[arm] += reward
        losses[arm] += 1 - reward
"""


@pytest.mark.full_size
def test_a_solution_written_for_one_size_marks_answers_of_that_size(tmp_path):
    texts = {"solution": TEMPLATE, "a": TEMPLATE, "b": TEMPLATE.replace("1 - reward", "1")}
    for name, text in texts.items():
        (tmp_path / f"{name}.py").write_text(text)
    rows = bandits.check(tmp_path, against=str(tmp_path / "solution.py"), timeout=600).rows
    assert [row["verdict"] for row in rows] == ["matches", "differs"]
