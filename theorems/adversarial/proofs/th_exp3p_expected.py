"""The proof of Theorem 3.3: integrate the tail of Theorem 3.2."""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.theorems.adversarial.proofs import th_exp3p as tail
from bandits.theorems.proofs.exponential_weights import HASTY


def threshold(s: b.Setting[b.HasArms]) -> float:
    return 5.15 * sqrt(s.n * s.K * log(s.K))


STEPS = [
    *tail.IN_EVERY_RUN,
    b.Step(
        "W ≤ max(W, 0)",
        b.INEQUALITY,
        lambda v: max(tail.before_chance(v), threshold(v.s)),
        r"5.15\sqrt{nK\ln K} + \sqrt{nK/\ln K}\,\max(W, 0)",
        "W is the excess of the line above over 5.15 √(nK ln K), in units of √(nK / ln K).",
    ),
    b.Step(
        "integrate the tail",
        b.EXPECTATION,
        reason="Theorem 3.2 holds for every δ, so P(W > y) ≤ exp(−y), whose integral is 1.",
        source="(3.11)",
        most_slack=lambda v: v.bound - threshold(v.s),
    ),
]

PROOF = b.Proof(
    [
        b.Chain(
            tail.watch, STEPS, tail.CONDITIONS, tail.NOTATION, applies=lambda s: threshold(s) < s.n
        ),
        tail.TRIVIAL,
    ],
    HASTY,
    notes=[
        "The survey forms W from the regret. The chain forms it from the last quantity of "
        "Theorem 3.2 that is true of every run, which has the same tail and shows more."
    ],
)
