# draft.py
from math import log, sqrt

import numpy as np

from bandits.authoring import *


class MyExp3:
    def __init__(self, arms, horizon):
        self.eta = sqrt(log(arms) / (horizon * arms))
        self.totals = np.zeros(arms)

    def select(self, t, rng):
        weights = np.exp(-self.eta * (self.totals - self.totals.min()))
        self.p = weights / weights.sum()
        return rng.choice(len(self.p), p=self.p)

    def update(self, arm, reward):
        self.totals[arm] += (1 - reward) / self.p[arm]


def terms(r):
    p = r.player.p
    # The estimates that each possible draw would give, a row for each.
    would = np.array([r.after(arm).totals - r.player.totals for arm in range(r.s.K)])
    return {
        "bias": abs(p @ would - (1 - r.gains)).max(),
        "paid": p @ would[r.arm],
        "moment": p @ would[r.arm] ** 2,
        "twice_K": 2 * r.s.K,
    }


def with_moment(v, moment):
    return log(v.s.K) / v.player.eta + v.player.eta * moment / 2


STEPS = [
    Step("unbiased", "conditional", lambda v: v.paid - v.player.totals, rounds="bias = 0"),
    Step("exponential weights", "inequality", lambda v: with_moment(v, v.moment)),
    Step(
        "p stays above 1/2K",
        "inequality",
        lambda v: with_moment(v, v.twice_K),
        formula=r"\ln K/\eta + \eta nK",
        reason="The second moment is at most 1/p.",
        rounds="moment <= twice_K",
    ),
]
BOUND = Bound("2√(nK ln K)", r"2\sqrt{nK\ln K}", lambda s: 2 * sqrt(s.n * s.K * log(s.K)))
CLAIM = Claim("regret", algorithm(MyExp3), PSEUDO_REGRET, MEAN_AT_MOST, BOUND)

THEOREM = Theorem(
    id="draft",
    number="",
    title="my Exp3",
    statement="Its pseudo-regret is at most 2√(nK ln K).",
    parameters=[Parameter("gap", 0.02, "the first arm's lead", at_least=0, at_most=0.9)],
    assumptions=[UNIT_REWARDS],
    claims=[CLAIM],
    scenarios=[Scenario("two", "two arms", lambda s: bernoulli([0.95, 0.95 - s["gap"]]), 200, 40)],
    search=[Space("two", {"gap": (0.01, 0.9)})],
    control=Control("Uniform play.", [CLAIM.played_by(algorithm("uniform"))]),
    proof=proof(terms, STEPS),
)
