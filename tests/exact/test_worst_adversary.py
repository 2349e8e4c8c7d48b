"""The worst adversary against Exp3: the numbers, the command and its figures."""

import json
from copy import deepcopy
from dataclasses import replace
from functools import cache
from math import log, sqrt

import numpy as np
import pytest
from slide_rules import checked_slide, title_of
from support import command

import bandits
from bandits.algorithms.adversarial.exp3 import Exp3, exp3
from bandits.engine.axes import ONE_POINT
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.scheduling.plan import Choices
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io.errors import InputError
from bandits.exact import adversary_grid, estimate_policy, worst_adversary
from bandits.experiments.request import Request, tasks_for
from bandits.experiments.verify import Workers, run_tasks
from bandits.figures.files import draw as draw_figure
from bandits.theorems.adversarial import th_exp3


def player(claim, arms, n):
    if claim == "fixed":
        return exp3(arms, sqrt(2 * log(arms) / (n * arms)))
    return exp3(arms, sqrt(log(arms) / arms), anytime=True)


def by_tree(playing, n, losses=(0, 1), t=1):
    """Tries every vector of losses after every history of the real class."""
    if t > n:
        return 0
    playing.select(t, np.random.default_rng(0))
    p, after = playing.p.copy(), np.zeros((len(playing.p), len(losses)))
    for arm, level in np.ndindex(after.shape):
        (child := deepcopy(playing)).update(arm, 1 - losses[level])
        after[arm, level] = losses[level] + by_tree(child, n, losses, t + 1)
    vectors = np.ndindex(*[len(losses)] * len(p))
    return max(p @ after[range(len(p)), levels] - losses[levels[0]] for levels in vectors)


@cache
def hunted(n, arms=2):
    return bandits.hunt("th-exp3", exact=True, horizon=n, parameters={"arms": arms}).record


@pytest.mark.full_size
@pytest.mark.parametrize(("arms", "n"), [(2, 2), (2, 6), (3, 4)])
def test_both_rates_agree_with_the_whole_tree(arms, n):
    results = hunted(n, arms)["results"]
    assert [result["claim"] for result in results] == ["fixed", "anytime"]
    for result in results:
        truth = by_tree(player(result["claim"], arms, n), n)
        assert result["low"] <= truth <= result["high"] < result["low"] + 1e-3
        assert result["estimate"] == pytest.approx(truth, abs=1e-6)
        assert result["certified"] == (arms == 2)
        assert result["adversary"]["regret"][-1] == pytest.approx(truth, abs=1e-4)
        assert result["over"].endswith(f"{arms} arms with losses in {{0, 1}}, at n = {n}")


def test_the_proved_bracket_holds_on_cells_that_are_far_too_wide(monkeypatch):
    monkeypatch.setattr(worst_adversary, "WIDEST_PROVED", np.inf)
    work = worst_adversary._Work(20, 1, lambda _: None)
    brackets = [worst_adversary._proved(player("fixed", 2, 20), k, work) for k in (8, 50, 400)]
    assert all(low <= 4.37119094 <= high for low, high in brackets)  # By the whole tree.
    assert np.ptp(brackets[0]) > 1 > 0.5 > np.ptp(brackets[-1])


@pytest.mark.full_size
@pytest.mark.parametrize(
    ("arms", "n", "fixed", "anytime", "certified"),
    [
        (2, 100, 11.092107, 13.338670, True),
        (2, 10_000, 123.2407, 167.055, False),
        (3, 200, 26.88180, 32.70507, False),
    ],
)
def test_long_games_bracket_the_values_of_finer_grids(arms, n, fixed, anytime, certified):
    for result, value in zip(hunted(n, arms)["results"], (fixed, anytime), strict=True):
        assert result["low"] <= value <= result["high"] < 1.01 * result["low"]
        assert result["estimate"] == pytest.approx(value, rel=2e-4)
        assert (result["certified"], result["verdict"]) == (certified, "holds")


@pytest.mark.parametrize(
    ("n", "runs"),
    [
        (6, 3000),
        pytest.param(100, 10_000, marks=pytest.mark.full_size),
        pytest.param(10_000, 1500, marks=pytest.mark.full_size),
    ],
)
def test_the_sampler_attains_the_computed_value_on_the_near_worst_scenario(n, runs):
    only_fixed = replace(th_exp3.THEOREM, claims=[replace(th_exp3.CLAIMS[0], axis=ONE_POINT)])
    request = Request([only_fixed], Choices(n, runs), ["near-worst"])
    ((record, _),) = run_tasks(tasks_for(request), Workers(1), Progress())
    (sampled,), worst = record["results"], hunted(n, 2)["results"][0]["estimate"]
    noise = 4 * sampled["stderr"]
    assert 0.99 * worst - noise < sampled["estimate"] < worst + noise


@pytest.fixture
def uncompiled(monkeypatch):
    """Small grids in plain Python, as an edited class would have to be compiled afresh."""
    for module in (adversary_grid, estimate_policy, worst_adversary):
        monkeypatch.setattr(module, "call", lambda function, *given: function(*given))
    monkeypatch.setattr(worst_adversary, "_half", lambda arms, n: 60)
    monkeypatch.setattr(worst_adversary, "LONGEST_PROVED", 0)


def touchy(self, arm, reward):
    self.estimated_losses[arm] += 8 * (1 - reward) ** 0.1


def mixing(self, t, rng):
    exponential_weights(self.estimated_losses, -self.eta, self.p)
    self.p[:] = 0.8 * self.p + 0.1
    return draw(self.p, rng)


def test_an_edited_select_changes_the_answer(uncompiled, monkeypatch):
    before = by_tree(player("fixed", 2, 4), 4)
    monkeypatch.setattr(Exp3, "select", mixing)
    estimate_policy.check_against_play(player("fixed", 2, 4), 4, "Exp3")
    found = worst_adversary.worst_adversary(player("fixed", 2, 4), 4)
    assert found.value == pytest.approx(by_tree(player("fixed", 2, 4), 4), abs=1e-4)
    assert abs(found.value - before) > 0.01


def test_losses_between_0_and_1_are_used_where_they_help(uncompiled, monkeypatch):
    monkeypatch.setattr(Exp3, "update", touchy)
    found = worst_adversary.worst_adversary(player("fixed", 2, 3), 3)
    truth = by_tree(player("fixed", 2, 3), 3, worst_adversary.QUARTERS)
    assert found.bracket[0] <= truth <= found.bracket[1]
    assert truth > by_tree(player("fixed", 2, 3), 3) + 0.01
    assert found.losses == worst_adversary.QUARTERS


def capped(self, arm, reward):
    self.estimated_losses[arm] = min(30, self.estimated_losses[arm] + (1 - reward) / self.p[arm])


def lopsided(self, arm, reward):
    self.estimated_losses[arm] += (1 + arm) * (1 - reward) / self.p[arm]


def sluggish(self, t, rng):
    last = self.p.copy()
    exponential_weights(self.estimated_losses, -self.eta, self.p)
    self.p[:] = (self.p + last) / 2
    return draw(self.p, rng)


def likeliest(self, t, rng):
    exponential_weights(self.estimated_losses, -self.eta, self.p)
    return int(self.p.argmax())


@pytest.mark.parametrize(
    ("method", "edit", "reason"),
    [
        ("update", capped, "its update does not follow"),
        ("update", lopsided, "its update does not follow"),
        ("select", sluggish, "its chances do not follow"),
        ("select", likeliest, "does not draw its arm from `p`"),
    ],
)
def test_an_edit_that_breaks_the_method_is_refused(uncompiled, monkeypatch, method, edit, reason):
    monkeypatch.setattr(Exp3, method, edit)
    with pytest.raises(InputError, match=reason):
        estimate_policy.check_against_play(player("fixed", 2, 50), 50, "Exp3")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("th-exp3 -n 1e6", "Use -n 100000 or less"),
        ("th-exp3 -n 20000 --set arms=3", "Use -n 10000 or less"),
        ("th-exp3 --set arms=4", "two or three arms"),
        ("th-exp3 --set gap=0.1", "Leave out --set gap"),
        ("th-exp3 -n 1", "assumes n ≥ K"),
        ("th-exp3 --control", "against greedy cannot be computed"),
        ("th-exp3 --algorithm ucb", "against ucb cannot be computed"),
        ("rem-inf", "against INF cannot be computed"),
        ("th-exp3p", "no claim is an upper bound on the mean pseudo-regret"),
        ("rem-variation", "depends on the losses"),
        ("th-exp4", "not the plain one on K arms"),
    ],
)
def test_what_cannot_be_computed_is_refused(arguments, reason, tmp_path):
    finished = command("hunt", *arguments.split(), "--exact", "--out", tmp_path)
    assert finished.status == 2
    assert reason in " ".join(finished.err.split())


TOO_TIGHT = """
from dataclasses import replace
from bandits.authoring import Bound
from bandits.theorems.adversarial import th_exp3

claim = replace(th_exp3.CLAIMS[0], bound=Bound("√n / 2", "n", lambda s: s.n**0.5 / 2))
THEOREM = replace(th_exp3.THEOREM, id="tight", claims=[claim])
"""


def test_a_false_bound_in_a_users_file_is_violated(tmp_path):
    (path := tmp_path / "tight.py").write_text(TOO_TIGHT, "utf-8")
    finished = command("hunt", path, "--exact", "-n", 4, "--no-plot", "--out", tmp_path)
    assert finished.status == 1
    assert "The worst adversary breaks the bound" in finished.out
    assert "proved" in finished.out and "runs" not in finished.out
    (result,) = json.loads((tmp_path / "tight-hunt-exact.json").read_text("utf-8"))["results"]
    assert (result["verdict"], result["path"], result["bound"]) == ("violated", "exact", 1)


@pytest.mark.parametrize(("arms", "n"), [(2, 6), (3, 4)])
def test_the_slide_and_the_figure(arms, n):
    record = hunted(n, arms)
    share = f"{record['results'][0]['ratio']:.0%} of the bound"
    assert share in title_of(checked_slide(record))
    assert len(draw_figure(record).axes) == 6


@pytest.mark.parametrize("field", ["rounds", "losses", "chances", "regret"])
def test_a_record_with_a_short_list_is_refused(field, tmp_path):
    record = deepcopy(hunted(6, 2))
    record["results"][0]["adversary"][field].pop()
    (path := tmp_path / "damaged.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match="do not fit its rounds"):
        bandits.load(path)


@pytest.mark.full_size
def test_a_coarse_grid_gives_the_adversary_no_error_to_feed_on_in_a_long_game():
    n, playing = 100_000, player("fixed", 2, 100_000)
    grid = adversary_grid.grid_of(playing, adversary_grid.nodes_for(playing, n, 60), n)
    found = worst_adversary._value(grid, worst_adversary._Work(n, 1, lambda _: None))
    assert found / sqrt(4 * n * log(2)) == pytest.approx(0.747, abs=0.003)
