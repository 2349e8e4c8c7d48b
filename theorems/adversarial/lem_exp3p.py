"""Lemma 3.1: with a bias β, an arm's estimated gain is rarely far under its true gain.

Setting: K arms with gains in [0, 1], one fixed arm i, and any rule for the distributions p_t.
Algorithm: the estimate (g_i 1{I_t = i} + β) / p_i, with p_t from Exp3.P, or uniform.
Guarantee: with probability 1 - δ, the true total less the estimated one is at most ln(1/δ) / β.
Source: section 3.2.
"""

from dataclasses import replace
from functools import partial
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import Exp3P, exp3p
from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.protocols.finite import AdversarialGame
from bandits.environments.adversarial.adversaries import chaser, independent, oblivious
from bandits.environments.arms import bernoulli
from bandits.theorems.adversarial.th_exp3p import OWN_ARMS, tuned_exp3p


@compiled
class Shortfall(NamedTuple):
    """Watches a game, and scores one arm's true total gain less the player's estimate of it."""

    game: AdversarialGame
    player: Exp3P
    arm: int
    true_gain: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.game.play_round(t, player_rng, world_rng)
        self.true_gain[0] += self.game.gains[self.arm]

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.true_gain[0] - self.player.estimated_gains[self.arm]


def shortfall(player: b.Player, s: b.Setting, run: b.Run) -> Floats:
    if s["arm"] > s.K:
        raise b.InputError(f"There is no arm {s.value('arm')}. Set arm from 1 to {s.K}.")
    game = s.instance.game(lambda: player.new(s))
    return run.play(Shortfall(game, game.player, int(s["arm"]) - 1, np.zeros(1)))


CLAIM = b.Claim(
    name="exp3p",
    player=b.Player(
        "Exp3.P's p_t", "η and γ as in Theorem 3.2", lambda s: tuned_exp3p(s, s["beta"])
    ),
    quantity=b.Quantity(
        "gain − estimate", shortfall, lambda s: b.Limits(reach=s.n), looks_inside=True
    ),
    test=b.WITH_PROBABILITY,
    bound=b.Bound(
        "ln(1/δ) / β", r"\ln(1/\delta)\,/\,\beta", lambda s: log(1 / s["delta"]) / s["beta"]
    ),
    blind_spot="the lemma is about the estimate, and holds for any distributions p_t",
)

# Exp3.P chases an arm whose estimate runs high, and so steadies it. Uniform play does not.
UNIFORM = b.Player("uniform p_t", "p_t = 1/K", lambda s: exp3p(s.K, eta=0, gamma=1, beta=s["beta"]))

scenario = partial(b.Scenario, horizon=5000)

THEOREM = b.Theorem(
    id="lem-exp3p",
    number="L3.1",
    title="the biased gain estimate",
    statement=(
        "Estimate a fixed arm's gain by (g 1{it is pulled} + β) / p. With probability at least "
        "1 − δ, its true total gain exceeds the estimated total by at most ln(1/δ) / β."
    ),
    parameters=[
        b.DELTA,
        b.Parameter(
            "beta",
            lambda s: min(1, 1 / sqrt(s.n * s.K)),
            "the bias β: by default 1/√(nK), near where the lemma is tightest",
            at_least=0,
        ),
        b.Parameter("arm", 1, "the arm that is watched, counted from 1", at_least=1, whole=True),
    ],
    assumptions=[
        b.UNIT_REWARDS,
        b.Assumption("0 < β ≤ 1", lambda s: 0 < s["beta"] <= 1, "Use --set beta=0.1", ("beta",)),
    ],
    claims=[CLAIM, replace(CLAIM, name="uniform", player=UNIFORM)],
    scenarios=[
        scenario(
            "full-gains",
            "hard: ten arms that always gain 1, so the estimate varies most",
            lambda _: oblivious(np.ones((1, 10))),
        ),
        scenario(
            "neglected-arm",
            "the watched arm is the worse of two, and seldom pulled",
            lambda _: independent(bernoulli([0.6, 0.9])),
        ),
        scenario(
            "chaser", "adaptive: punishes the arm pulled most of late", lambda _: chaser(arms=3)
        ),
        scenario(
            "large-bias",
            "three times the usual β, on two arms that always gain 1",
            lambda _: oblivious(np.ones((1, 2))),
            parameters={"beta": lambda s: min(1, 3 / sqrt(s.n * s.K))},
        ),
    ],
    own_arms=OWN_ARMS,
    control=b.Control(
        "The unbiased estimate, with β left out of it but kept in the bound.",
        [CLAIM.played_by(b.Player("unbiased estimate", "β = 0", lambda s: tuned_exp3p(s, 0)))],
    ),
    opening=b.Opening("neglected-arm"),
)
