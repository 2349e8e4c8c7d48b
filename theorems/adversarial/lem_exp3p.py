"""Lemma 3.1: with a bias β, an arm's estimated gain is rarely far under its true gain.

Setting: K arms with gains in [0, 1], one fixed arm i, and any rule for the distributions p_t.
Algorithm: the estimate (g_i 1{I_t = i} + β) / p_i, with p_t from Exp3.P, or uniform.
Guarantee: with probability 1 - δ, the true total less the estimated one is at most ln(1/δ) / β.
Source: section 3.2.
"""

from dataclasses import replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS, Exp3P, exp3p
from bandits.engine.protocols.watched import Watched
from bandits.environments.adversarial.adversaries import Adversary, independent, oblivious
from bandits.theorems.adversarial.shared.scenarios import CHASER
from bandits.theorems.adversarial.th_exp3p import OWN_ARMS, SOURCE, tuned_exp3p

SMALL_BETA = b.Assumption(
    b.tex("$0 < β ≤ 1$"), lambda s: 0 < s["beta"] <= 1, "Use --set beta=0.1", ("beta",)
)

EXP3P = b.Player[b.HasArms](
    b.tex("Exp3.P's $p_t$"),
    b.tex("$η$ and $γ$ as in Theorem 3.2"),
    lambda s: tuned_exp3p(s, s["beta"]),
)
# Exp3.P pulls an arm more when its estimate is high, which steadies it. Uniform play does not.
UNIFORM = b.Player[b.HasArms](
    b.tex("uniform $p_t$"),
    b.tex("$p_t = 1/K$"),
    lambda s: exp3p(s.K, eta=0, gamma=1, beta=s["beta"]),
)


def watched_arm(s: b.Setting[b.HasArms]) -> int:
    if s["arm"] > s.K:
        raise b.InputError(f"There is no arm {s.value('arm')}. Set arm from 1 to {s.K}.")
    return int(s["arm"]) - 1


@b.compiled
class GainAndEstimate(NamedTuple):
    """Keeps one arm's true total gain, and the player's estimate of it."""

    gains: b.Floats
    estimated_gains: b.Floats
    arm: int

    def add_terms(self, sums: b.Floats) -> None:
        sums[0] += self.gains[self.arm]
        sums[1] = self.estimated_gains[self.arm]


@b.only_plays
def shortfall(player: b.Player, s: b.Setting[Adversary], run: b.Run) -> b.Floats:
    estimator: Exp3P = player.new(s)
    game = s.instance.game(lambda: estimator)
    totals = GainAndEstimate(game.gains, estimator.estimated_gains, watched_arm(s))
    table = run.play(Watched(game, totals, np.zeros(2)))
    return run.scored(table, lambda rows: rows[:, -2:-1] - rows[:, -1:])


def horizons(s: b.Setting[b.HasArms]) -> list[int]:
    """At the usual β and δ, the bound exceeds n below about 9K rounds."""
    return [s.n >> halvings for halvings in range(1, 5) if s.n >> halvings >= 9 * s.K]


CLAIM = b.Claim[Adversary](
    name="exp3p",
    player=EXP3P,
    quantity=b.Quantity(
        "gain − estimate", shortfall, lambda s: b.Limits(reach=s.n), looks_inside=True
    ),
    test=b.WITH_PROBABILITY,
    bound=b.Bound(
        "ln(1/δ) / β",
        r"\ln(1/\delta)\,/\,\beta",
        lambda s: log(1 / s["delta"]) / s["beta"],
        source=SOURCE,
    ),
    axis=b.over("n", "horizon n", horizons),
    blind_spot=b.tex("the lemma is about the estimate, and holds for any distributions $p_t$"),
)

scenario = b.Scenarios[Adversary](horizon=5000)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [EXP3P_STEPS],
    letters=r"- gain − estimate: one fixed arm's true total gain, less its $\tilde{G}_i$",
    why=r"""
    Given the past, the exponential of $β$ times a round's gain less its estimate has a mean of at
    most 1: the bias pays for the estimate's variance. So the product over the rounds has a mean of
    at most 1 too. By Markov's inequality it exceeds $1/δ$ with probability at most $δ$.
    """,
)

THEOREM = b.Theorem[Adversary](
    id="lem-exp3p",
    number="L3.1",
    title="the biased gain estimate",
    statement=b.tex(
        r"Estimate a fixed arm's gain by ($g$ 1{it is pulled} + $β$) / $p$. With probability at "
        r"least $1 - δ$, its true total gain exceeds the estimated total by at most "
        r"$\ln(1/δ) / β$."
    ),
    lesson=LESSON,
    parameters=[
        b.DELTA,
        b.Parameter[Adversary](
            "beta",
            lambda s: min(1, 1 / sqrt(s.n * s.K)),
            "the bias β: by default 1/√(nK), near where the lemma is tightest",
            at_least=0,
        ),
        b.Count("arm", 1, "the arm that is watched, counted from 1"),
    ],
    assumptions=[b.UNIT_REWARDS, SMALL_BETA],
    claims=[CLAIM, replace(CLAIM, name="uniform", player=UNIFORM)],
    idea=b.Idea("the bias β in the estimate", noticed_on="neglected-arm"),
    control=b.Control(
        "The unbiased estimate, with β left out of it but kept in the bound.",
        [
            CLAIM.played_by(
                b.Player("unbiased estimate", b.tex("$β = 0$"), lambda s: tuned_exp3p(s, 0))
            )
        ],
    ),
    scenarios=[
        scenario(
            "full-gains",
            "hard: ten arms that always gain 1, so the estimate varies most",
            lambda _: oblivious(np.ones((1, 10))),
        ),
        scenario(
            "neglected-arm",
            "the watched arm is the worse of two, and seldom pulled",
            lambda _: independent(b.bernoulli([0.6, 0.9])),
        ),
        replace(CHASER, horizon=5000),
        scenario(
            "large-bias",
            "three times the usual β, on two arms that always gain 1",
            lambda _: oblivious(np.ones((1, 2))),
            beta=lambda s: min(1, 3 / sqrt(s.n * s.K)),
        ),
        scenario(
            "far-tail",
            "hard: 25 arms that always gain 1, and δ = 0.01, where the lemma is tighter",
            lambda _: oblivious(np.ones((1, 25))),
            horizon=800,
            runs=1200,
            delta=0.01,
            beta=lambda s: min(1, 0.9 / sqrt(s.n * s.K)),
        ),
    ],
    own_arms=OWN_ARMS,
    opening=b.Opening("neglected-arm"),
)
