"""Theorem 3.1: Exp3 has pseudo-regret of order √(nK ln K) against any adversary.

Setting: K arms with losses in [0, 1], chosen by an adversary who may adapt to the past.
Algorithm: Exp3, with a fixed rate tuned to n, or with a decreasing rate.
Guarantee: pseudo-regret at most √(2nK ln K), or 2√(nK ln K) without knowing n.
Source: section 3.1.
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import exp3
from bandits.environments.arms import bernoulli
from bandits.theorems.adversarial.shared import scenarios
from bandits.theorems.adversarial.shared.scenarios import (
    HORIZON,
    LATE_SWITCH,
    MIMIC,
    WAVES,
    small_gap,
)

TUNED_EXP3 = b.Player[b.HasArms](
    "Exp3", "η = √(2 ln K / nK)", lambda s: exp3(s.K, sqrt(2 * log(s.K) / (s.n * s.K)))
)
ANYTIME_EXP3 = b.Player[b.HasArms](
    "anytime Exp3", "η_t = √(ln K / tK)", lambda s: exp3(s.K, sqrt(log(s.K) / s.K), anytime=True)
)

CLAIMS = [
    b.pseudo_regret_at_most(
        b.Bound("√(2nK ln K)", r"\sqrt{2nK\ln K}", lambda s: sqrt(2 * s.n * s.K * log(s.K))),
        TUNED_EXP3,
        name="fixed",
        axis=b.RETUNED,
    ),
    b.pseudo_regret_at_most(
        b.Bound("2√(nK ln K)", r"2\sqrt{nK\ln K}", lambda s: 2 * sqrt(s.n * s.K * log(s.K))),
        ANYTIME_EXP3,
        name="anytime",
        axis=b.ANYTIME,
    ),
]

THEOREM = b.Theorem(
    id="th-exp3",
    number="3.1",
    title="pseudo-regret of Exp3",
    statement=(
        "Against any adversary with losses in [0, 1], Exp3 has pseudo-regret of order "
        "√(nK ln K). Not knowing the horizon costs a factor of √2."
    ),
    parameters=scenarios.SHAPE,
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=CLAIMS,
    scenarios=[
        b.Scenario(
            "small-gap", "five Bernoulli arms, gap of order √(K/n)", small_gap, horizon=HORIZON
        ),
        b.Scenario(
            "heavy-losses",
            "hard: ten arms that nearly always lose 1, so the estimates vary most",
            lambda s: bernoulli([0] * 9 + [min(1, 16 / sqrt(s.n))]),
            horizon=HORIZON,
        ),
        LATE_SWITCH,
        WAVES,
        MIMIC,
    ],
    own_arms=scenarios.OWN_ROUNDS,
    search=[scenarios.ONE_GOOD_ARM, scenarios.OVERTAKEN],
    control=b.Control.of(b.GREEDY, CLAIMS, "Follow the leader, which an adversary can foresee."),
    opening=b.Opening(on_site="late-switch"),
)

SPECS = [
    b.proved_by(name, THEOREM, claim, against_adversaries=True)
    for name, claim in zip(("exp3", "exp3-anytime"), CLAIMS, strict=True)
]
