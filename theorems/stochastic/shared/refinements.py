"""What the refinements of section 2.4 share: instances, a constant, and the test of a slope."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf, log, nan, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import ucb
from bandits.environments.stochastic.moments import variances
from bandits.readers.own_arms import OwnArms
from bandits.theorems.stochastic import th_ucb
from bandits.theorems.stochastic.th_lr85 import ALPHA_ABOVE_ONE as ALPHA_ABOVE_ONE
from bandits.theorems.stochastic.th_lr85 import UCB, own_horizon, window

SLOPE_HORIZON = 10**10

ALPHA = b.Parameter("alpha", 1.5, "the exploration rate α", at_least=0)
ALPHA_UCB = replace(UCB, name="α-UCB")
UNHALVED_UCB = b.Player[b.HasArms](
    "UCB without the 2", b.tex(r"$\sqrt{α \ln t / T}$"), lambda s: ucb(s.K, 2 * s["alpha"])
)


def gaps(s: b.Setting[b.Arms]) -> b.Floats:
    """Δ_i for each suboptimal arm."""
    return np.asarray(s.instance.gaps[s.instance.gaps > 0])


def peeling_constant(alpha: float) -> float:
    """C, which covers an arm's first pull and the rounds in which one of two intervals fails."""
    if alpha <= 1:
        return nan
    ratio, r = (alpha + 1) / 2, (alpha - 1) / (alpha + 1)
    return 1 + 2 / r + 2 / (r**2 * log(ratio)) if ratio > 1 else inf


def is_random(s: b.Setting[b.Arms]) -> bool:
    return bool(variances(s.instance).any())


def on_constant_rewards(
    claim: b.Claim[b.Arms], name: str, bound: b.Bound[b.Arms]
) -> b.Claim[b.Arms]:
    """There one run is the expectation."""
    return replace(
        claim,
        name=name,
        bound=bound,
        quantity=replace(b.PSEUDO_REGRET, exact=True),
        test=b.EveryRun(at_most=True, kind="exact"),
        applies=lambda s: not is_random(s),
        condition="rewards are constant",
        loose="",
    )


def slope_at_most(
    player: b.Player[b.Arms],
    pulls_per_log: Callable[[b.Setting[b.Arms]], b.Floats],
    text: str,
    formula: str,
    source: b.Source,
) -> b.Claim[b.Arms]:
    """In the limit, each suboptimal arm is pulled at most so many times for each unit of ln n."""

    def settles(s: b.Setting[b.Arms]) -> float:
        # The fit's window must count several pulls, and start when the best arm has nearly all.
        rates = pulls_per_log(s)
        if rates.sum() * log(window(s.n)) < 4 * len(rates):
            return inf
        return 300 * window(s.n) * float(rates.sum()) * log(s.n + 1)

    return b.Claim(
        name="slope",
        player=player,
        quantity=b.PSEUDO_REGRET,
        test=b.Rate("slope", at_most=True, allowance=0.3, window=window, settles=settles),
        axis=b.ANYTIME,
        scale="log-x",
        bound=b.Bound(
            text, formula, lambda s: float(gaps(s) @ pulls_per_log(s)) * log(s.n), source=source
        ),
    )


SLOPE_NOTE = (
    "The slope in ln n is fitted over the last decades. Lower-order terms bend it, so only one "
    "more than 30% above the stated slope is inconsistent."
)

TWO_ARMS = b.Scenario(
    "two-arms", "Bernoulli arms with means 0.7 and 0.4", lambda _: b.bernoulli([0.7, 0.4])
)
(RATINGS,) = (each for each in th_ucb.THEOREM.scenarios if each.name == "ratings")


def near_ties(n: int, multiple: float, arms: int = 5) -> b.Arms:
    """Without the arm that never pays, no player could break a bound of order √n."""
    return b.bernoulli([0, *[0.5] * (arms - 2), min(1, 0.5 + multiple * sqrt(arms / n))])


def constant_ties(arms: int, gap: float) -> b.Arms:
    """One arm always pays 1, one pays 0 as in `near_ties`, and the rest trail by the gap."""
    return b.discrete([0, max(0, 1 - gap), 1], np.eye(3)[[0, *[1] * (arms - 2), 2]])


def two_arms_ratings_and(
    name: str,
    about: str,
    hard: Callable[[b.Setting], b.Arms],
    *,
    horizons: Sequence[int] = (SLOPE_HORIZON,) * 3,
    runs: Sequence[int],
) -> list[b.Scenario[b.Arms]]:
    """The two usual scenarios and a result's hard one, with a horizon and runs for each."""
    sized = zip([TWO_ARMS, RATINGS, b.Scenario(name, about, hard)], horizons, runs, strict=True)
    return [replace(scenario, horizon=n, runs=count) for scenario, n, count in sized]


def _own_horizon(own: OwnArms) -> int:
    leaps = own.as_arms().family in ("bernoulli", "discrete")
    return min(own_horizon(own), SLOPE_HORIZON if leaps else 100_000)


OWN_ARMS_FOR_A_SLOPE = replace(b.OWN_ARMS, horizon=_own_horizon, runs=100)
