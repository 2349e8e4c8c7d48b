"""Section 3.4.1: INF has pseudo-regret of order √(nK), with no logarithm.

Setting: K arms with losses in [0, 1], chosen by an adversary who may adapt to the past.
Algorithm: INF with the potential ψ(x) = (-ηx)^(-q), for q > 1.
Guarantee: pseudo-regret at most q √(2nK/(q - 1)), which is 2√(2nK) for q = 2.
Source: Theorem 5.7 with m = 1 and d = K, to which section 3.4.1 refers.
"""

from dataclasses import replace
from math import sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.inf import INF, INF_STEPS, inf
from bandits.environments.linear.m_sets import simplex
from bandits.theorems.adversarial.shared import scenarios
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3


def tuned_inf(arms: int, n: int, q: float = 2) -> INF:
    return inf(simplex(arms), sqrt(2 * arms ** (2 / q - 1) / ((q - 1) * n)), q)


TUNED_INF = b.Player[b.HasArms](
    "INF", b.tex(r"$η = \sqrt{2 K^{2/q - 1} / ((q - 1) n)}$"), lambda s: tuned_inf(s.K, s.n, s["q"])
)

BOUND = b.Bound[b.ArmsOrAdversary](
    "q √(2nK/(q − 1))",
    r"q\sqrt{2nK/(q-1)}",
    lambda s: s["q"] * sqrt(2 * s.n * s.K / (s["q"] - 1)),
    source=b.survey(b.papers.AUDIBERT_BUBECK_2009, b.papers.AUDIBERT_ET_AL_2011),
)
CLAIM = b.pseudo_regret_at_most(BOUND, TUNED_INF, name="log-free")

HASTY = b.Player[b.HasArms](
    "hasty INF", b.tex("$η$ for $n = 1$"), lambda s: tuned_inf(s.K, 1, s["q"])
)


def heavy_losses(arms: int, n: int) -> b.Arms:
    return b.bernoulli([0] * (arms - 1) + [min(1, 6 * sqrt(arms / n))])


LESSON = b.Lesson([b.ADVERSARIAL_RULES], [INF_STEPS])

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-inf",
    number="R3.4.1",
    title="INF's log-free bound",
    statement=b.tex(
        r"Against any adversary with losses in [0, 1], INF has pseudo-regret of order $\sqrt{nK}$, "
        r"which matches the minimax lower bound. For $q = 2$ the bound is $2\sqrt{2nK}$, which is "
        r"below Exp3's from $K = 55$."
    ),
    lesson=LESSON,
    in_survey="formula",
    parameters=[
        b.Parameter("q", 2.0, "the potential's exponent", above=1, at_most=100),
        *scenarios.SHAPE,
    ],
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[CLAIM],
    notes=[
        "Section 3.4.1 gives only the order. The constant and η are those of the survey's "
        "Theorem 5.7 for m = 1, with the factor 1/√n that its printed η lacks (see th-osmdzero).",
        "To see Exp3 break this bound, verify with --algorithm exp3 --scenario one-good-arm "
        "-n 250000 --set arms=10000 --set gap=1.",
    ],
    idea=b.Idea(
        "the polynomial potential",
        [CLAIM.played_by(TUNED_EXP3)],
        unnoticed=(
            "Exp3, whose potential is exponential, met INF's bound on all that we tried with up to "
            "1,000 arms. Its √(ln K) shows on 10,000, where one run of INF takes minutes"
        ),
    ),
    control=b.Control.of(
        HASTY, [CLAIM], "INF tuned as if for one round, so that a single loss can rule an arm out."
    ),
    scenarios=[
        b.Scenario(
            "heavy-losses",
            "hard: ten arms that nearly always lose 1, so the estimates vary most",
            lambda s: heavy_losses(10, s.n),
            horizon=5000,
            runs=60,
        ),
        b.Scenario(
            "many-arms",
            "64 arms, most of which always lose 1, where the bound is below Exp3's",
            lambda s: heavy_losses(64, s.n),
            horizon=5000,
            runs=30,
        ),
        replace(scenarios.LATE_SWITCH, horizon=5000, runs=100),
        replace(scenarios.MIMIC, horizon=5000, runs=100),
    ],
    own_arms=replace(scenarios.OWN_ROUNDS, runs=100),
    search=scenarios.search(),
    featured=("", "many-arms"),
)

SPECS = [b.proved_by("inf", THEOREM, CLAIM, ["q"], against_adversaries=True)]
