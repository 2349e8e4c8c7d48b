"""The files in examples/claims: true claims, false twins, and simulations that are right."""

import runpy
from functools import cache
from math import log, sqrt
from pathlib import Path

import numpy as np
import pytest
from numpy.random import default_rng
from scipy import integrate, optimize, stats

import bandits
from bandits.algorithms.adversarial.exp3 import exp3
from bandits.algorithms.adversarial.hedge import hedge
from bandits.algorithms.linear.oful import oful

FOLDER = Path(__file__).parents[2] / "examples" / "claims"

# For each file: enough runs, and values at which its twin fails.
COUNTEREXAMPLES = {
    "explore_then_commit": (20_000, {"n": 1000, "m": 1, "mu": [3, 0]}),
    "sequential_halving": (4000, {"n": 6500, "mu": [0.5] + [0] * 63}),
    "stopping_time": (300, {"gap": 0.2, "delta": 0.1}),
    "tsallis_inf": (40, {"n": 100, "mu": [0] + [1] * 31}),
    "exp3_ix": (250, {"n": 40, "mu": [0] + [0.8] * 5, "delta": 0.03}),
    "linucb": (100, {"n": 1, "theta": [1], "ridge": 0.01}),
    "thompson_bayesian": (200, {"n": 50, "K": 50}),
    "exp3_delays": (60, {"n": 500, "d": 125, "mu": [0, 1, 1, 1]}),
    "hedge": (40, {"K": 2, "eta": 2, "losses": [1, -1]}),
    "time_uniform": (5000, {"n": 1000, "delta": 0.05}),
}
each_file = pytest.mark.parametrize("name", COUNTEREXAMPLES)


@cache
def names_in(name):
    return runpy.run_path(str(FOLDER / f"{name}.py"))


def one_run(name, seed, **values):
    return names_in(name)[name](default_rng(seed), **values)


def assert_mean(name, key, expected, runs, **values):
    experiment, rng = names_in(name)[name], default_rng(0)
    found = np.array([experiment(rng, **values)[key] for _ in range(runs)], dtype=float)
    assert found.mean() == pytest.approx(expected, abs=4 * stats.sem(found))


def verdicts(name, runs, values=(), **options):
    values = dict(values)
    horizon, path = values.pop("n", None), FOLDER / f"{name}.py"
    found = bandits.verify(path, horizon=horizon, parameters=values, runs=runs, jobs=1, **options)
    return {row["verdict"] for row in found}


def test_every_file_is_tested_and_listed():
    assert {path.stem for path in FOLDER.glob("*.py")} == set(COUNTEREXAMPLES)
    readme = (FOLDER.parent / "README.md").read_text("utf-8")
    assert [name for name in COUNTEREXAMPLES if f"`{name}.py`" not in readme] == []


@each_file
def test_the_claims_hold_at_the_defaults(name):
    runs, _ = COUNTEREXAMPLES[name]
    assert verdicts(name, runs) == {"holds"}


@pytest.mark.full_size
@each_file
def test_only_the_twin_fails_at_its_counterexample(name):
    runs, values = COUNTEREXAMPLES[name]
    assert verdicts(name, runs, values, control=True) == {"violated"}
    assert verdicts(name, runs, values) <= {"holds", "vacuous"}


@pytest.mark.full_size
@each_file
def test_hunt_breaks_the_twin(name):
    found = bandits.hunt(FOLDER / f"{name}.py", control=True, jobs=1)
    assert [row["verdict"] for row in found] == ["violated"]


def test_explore_then_commit_has_its_closed_form():
    n, m, gap = 30, 4, 0.5
    expected = gap * (m + (n - 2 * m) * stats.norm.cdf(-gap * sqrt(m / 2)))
    assert_mean("explore_then_commit", "regret", expected, 10_000, n=n, m=m, mu=np.array([0, gap]))


def test_halving_on_three_arms_has_its_closed_form():
    """With n = 60, the best arm must not come last on 10 pulls each, and must then win on 15."""
    gap, normal = 0.3, stats.norm
    last, _ = integrate.quad(lambda z: normal.pdf(z) * normal.sf(z + gap * sqrt(10)) ** 2, -9, 9)
    expected = 1 - (1 - last) * normal.cdf(gap * sqrt(15 / 2))
    assert_mean("sequential_halving", "wrong", expected, 10_000, n=60, mu=np.array([0, gap, 0]))


def test_stopping_in_blocks_is_stopping_pair_by_pair():
    gap, delta, seen = 0.25, 0.5, []
    for seed in range(40):
        rng, t, lead = default_rng(seed), 0, 0.0
        while t == 0 or lead**2 / (4 * t) < log(1 / delta) + log(t * (t + 1)):
            t, lead = t + 1, lead + rng.normal(gap, sqrt(2))
        seen.append(one_run("stopping_time", seed, gap=gap, delta=delta))
        assert seen[-1] == {"wrong": lead < 0, "pairs": t}
    assert max(run["pairs"] for run in seen) > 1000
    assert any(run["wrong"] for run in seen)


@pytest.mark.parametrize(("gap", "delta"), [(0.1, 0.001), (0.5, 0.05), (3, 0.5)])
def test_the_time_bound_is_the_first_that_will_do(gap, delta):
    t = np.arange(1.0, 10**5)
    enough = t * gap**2 >= 16 * np.log(t * (t + 1) / delta)
    assert names_in("stopping_time")["time_bound"](gap, delta) == t[enough][0]


def tsallis_chances(estimates, t):
    ends = estimates.min() - sqrt(t * len(estimates)) - 1, estimates.min() - sqrt(t) / 2
    x = optimize.brentq(lambda x: (t / (estimates - x) ** 2).sum() - 1, *ends)
    return t / (estimates - x) ** 2


@pytest.mark.parametrize("arms", [2, 5, 32])
@pytest.mark.parametrize("scale", [0, 1, 30, 1e5])
def test_tsallis_newton_agrees_with_a_root_finder(arms, scale):
    estimates = scale * default_rng(0).random(arms)
    found = names_in("tsallis_inf")["chances"](estimates, 7)
    assert found == pytest.approx(tsallis_chances(estimates, 7), rel=1e-7)


def test_tsallis_inf_has_the_regret_of_its_tree_of_plays():
    def regret(t, estimate):  # Only the second arm loses, and it always does.
        if t > 8:
            return 0
        _, p = tsallis_chances(np.array([0, estimate]), t)
        return p * (1 + regret(t + 1, estimate + 1 / p)) + (1 - p) * regret(t + 1, estimate)

    assert_mean("tsallis_inf", "regret", regret(1, 0.0), 1000, n=8, mu=np.array([0.0, 1]))


def pull(player, rng):
    """Our player's chances, drawn from as the examples do."""
    player.select(1, default_rng(0))
    arm = rng.multinomial(1, player.p).argmax()
    return arm, player.p[arm]


def test_exp3_ix_is_our_exp3_on_shrunken_losses():
    n, mu, delta, rng = 200, np.array([0.3, 0.6, 0.9]), 0.1, default_rng(0)
    eta = sqrt((log(3) + log(4 / delta)) / (3 * n))
    player, losses, unbiased, paid = exp3(3, eta), 1.0 * (rng.random((n, 3)) < mu), np.zeros(3), 0
    for loss in losses:
        arm, p = pull(player, rng)
        player.update(arm, 1 - loss[arm] * p / (p + eta / 2))
        unbiased[arm] += loss[arm] / p
        paid += loss[arm]
    totals = losses.sum(axis=0)
    expected = {
        "regret": paid - totals.min(),
        "excess": max(player.estimated_losses - totals),
        "unbiased_excess": max(unbiased - totals),
    }
    assert one_run("exp3_ix", 0, n=n, mu=mu, delta=delta) == pytest.approx(expected)


@pytest.mark.parametrize("d", [0, 1, 20, 200])
def test_exp3_with_delays_is_our_exp3_told_late(d):
    n, mu, rng = 100, np.array([0.3, 0.6, 0.9]), default_rng(0)
    player, waiting, regret = exp3(3, sqrt(log(3) / ((3 + d) * n))), [], 0
    for _ in range(n):
        arm, p = pull(player, rng)
        regret += player.p @ (mu - 0.3)
        waiting.append((arm, (rng.random() < mu[arm]) / p))
        if len(waiting) > d:
            arm, estimate = waiting.pop(0)
            player.estimated_losses[arm] += estimate
    assert one_run("exp3_delays", 0, n=n, d=d, mu=mu)["regret"] == pytest.approx(regret)


def test_linucb_is_our_oful_with_a_fixed_radius():
    n, theta, ridge, sigma, delta = 80, np.array([0.6, 0, -0.8]), 0.04, 0.3, 0.1
    beta, rng = 0.2 + sigma * sqrt(2 * log(10) + 3 * log(1 + n / 0.12)), default_rng(0)
    actions = rng.uniform(-1, 1, (10, 3)) / sqrt(3)
    player, means = oful(actions, ridge, norm=beta / 0.2, sigma=0, delta=delta), actions @ theta
    regret, squares = 0, []
    for noise in rng.normal(0, sigma, n):
        arm = player.select(1, rng)
        squares.append(player.squared_widths[arm])
        player.update(arm, means[arm] + noise)
        regret += means.max() - means[arm]
    clipped = sum(min(1, each) for each in squares)
    found = one_run("linucb", 0, n=n, theta=theta, ridge=ridge, sigma=sigma, delta=delta)
    expected = {"regret": regret, "potential": clipped, "unclipped": sum(squares)}
    assert found == pytest.approx(expected)


def test_thompson_has_the_regret_of_two_rounds_worked_by_hand():
    """The better of two uniform means averages 2/3, and the first pull earns 1/2.

    After a win, that arm has mean 2/3 and is kept with chance 2/3. After a loss, both are 1/3.
    """
    second = ((2 / 3) ** 2 + (1 / 3) / 2 + (1 / 3) ** 2 + (2 / 3) / 2) / 2
    expected = 2 * (2 / 3) - 1 / 2 - second
    assert_mean("thompson_bayesian", "regret", expected, 15_000, n=2, K=2, alpha=1, beta=1)


def test_hedge_is_our_hedge():
    rng, player, paid = default_rng(0), hedge(3, 0.7), 0
    table = rng.uniform(-1, 1, (30, 3))
    for losses in table:
        player.select(1, rng)
        paid += player.p @ losses
        for arm, loss in enumerate(losses):
            player.update(arm, 1 - loss)
    found = one_run("hedge", 0, K=3, eta=0.7, losses=table.ravel())
    assert found["regret"] == pytest.approx(paid - player.losses.min())


def test_the_boundary_is_where_the_mixed_martingale_reaches_one_over_delta():
    n, lam, delta, t = 30, 4, 0.5, np.arange(1, 31)[:, None]
    x, step = np.linspace(-6, 6, 601, retstep=True)
    prior, crossed = stats.norm.pdf(x, scale=1 / sqrt(lam)) * step, []
    for seed in range(300):
        sums = default_rng(seed).normal(size=(n, 1)).cumsum(axis=0)
        crossed.append(max(np.exp(x * sums - x**2 * t / 2) @ prior) >= 1 / delta)
        assert one_run("time_uniform", seed, n=n, lam=lam, delta=delta)["crosses"] == crossed[-1]
    assert 0 < sum(crossed) < len(crossed)


def test_the_fixed_time_boundary_has_its_closed_form_in_one_round():
    expected = 2 * stats.norm.sf(sqrt(2 * log(4)))
    assert_mean("time_uniform", "crosses_fixed_time", expected, 5000, n=1, lam=1, delta=0.5)
