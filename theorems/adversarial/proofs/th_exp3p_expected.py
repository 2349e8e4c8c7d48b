"""The proof of Theorem 3.3: integrate the tail of Theorem 3.2."""

from dataclasses import replace
from math import exp, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.theorems.adversarial.proofs import th_exp3p as tail
from bandits.theorems.adversarial.th_exp3p import bound_for_every_delta
from bandits.theorems.proofs.exponential_weights import HASTY


def threshold(s: b.Setting[b.HasArms]) -> float:
    return 5.15 * sqrt(s.n * s.K * log(s.K))


def mean_of_the_tail(s: b.Setting[b.HasArms]) -> float:
    """Theorem 3.2's bound is a quantile for each δ, and a mean is the integral of the quantiles."""
    levels, weights = np.polynomial.laguerre.laggauss(3)
    return float(weights @ [bound_for_every_delta(s.at("delta", exp(-y))) for y in levels])


STEPS = [
    *tail.IN_EVERY_RUN,
    b.Inequality(
        "W ≤ max(W, 0)",
        lambda v: max(tail.before_chance(v), threshold(v.s)),
        r"5.15\sqrt{nK\ln K} + \sqrt{nK/\ln K}\,\max(W, 0)",
        "W is the excess of the line above over 5.15 √(nK ln K), in units of √(nK / ln K).",
    ),
    b.Expectation(
        "integrate the tail",
        reason="Theorem 3.2 holds for every δ, so P(W > y) ≤ exp(−y), whose integral is 1.",
        source="(3.11)",
        most_slack=lambda v: v.bound - threshold(v.s),
    ),
]
INTEGRAL = b.Algebra(
    "the tail's integral",
    lambda v: (mean_of_the_tail(v.s), v.bound),
    reason="No run has W > 0, so Theorem 3.2's bound is also integrated over δ.",
)
CLAIMS = ["expected-regret"]

PROOF = b.Proof(
    [
        b.Chain(
            tail.watch,
            STEPS,
            [INTEGRAL, *tail.CONDITIONS],
            tail.NOTATION,
            CLAIMS,
            lambda s: threshold(s) < s.n,
        ),
        replace(tail.TRIVIAL, claims=CLAIMS),
    ],
    HASTY,
    scenarios=["small-gap", "late-switch", "mimic", "chaser", "clear-gap"],
    notes=[
        "The survey forms W from the regret. The chain forms it from the last quantity of "
        "Theorem 3.2 that is true of every run, which has the same tail and shows more."
    ],
)
