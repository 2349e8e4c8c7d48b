"""Section 3.4.2: with gains, Exp3's regret grows with the best arm's total gain G, not with n.

Setting: K arms with gains in [0, 1], and a known G that no arm's total gain exceeds.
Algorithm: exponential weights with η = γ/K, mixed with a share γ of uniform play.
Guarantee: with the estimate g/p, pseudo-regret at most 2√((e - 1) GK ln K). With the estimate
    -ln(1 - βg/p)/β and l = ln 3K, regret at most 3√(GKl) + ln(K/δ)/β with probability 1 - δ.
Source: section 3.4.2 gives the order and the second estimate. The papers' constants follow thus.

Let V_i be arm i's estimated total. With g/p, each η·estimate is at most 1, where
exp(y) ≤ 1 + y + (e - 2) y². Theorem 3.2's argument then gives (e - 1) γG + K ln K / γ.

With the second estimate, exp(β (G_i - V_i)) is a supermartingale, so G_i ≤ V_i + ln(K/δ)/β for all
i with probability 1 - δ. As βg/p ≤ 8^(-1/2), each η·estimate is at most 1.24. The second-order
term and the estimate's bias then cost at most 1.17 η Σ V_i, of which uniform play earns back
η Σ V_i. So the player gains at least (1 - 1.17 γ) max V_i - ln K / η, and 2 · 1.17 + 1/2 < 3.
"""

from dataclasses import replace
from math import e, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3_log_gains import (
    LOG_GAINS_STEPS,
    Exp3LogGains,
    exp3_log_gains,
)
from bandits.algorithms.adversarial.exp3p import Exp3P, exp3p
from bandits.environments.adversarial.adversaries import Adversary, mimic, oblivious
from bandits.environments.adversarial.replay import ReplayedTable
from bandits.theorems.adversarial.shared import scenarios

HORIZON, RUNS = 10_000, 160

G_IS_ENOUGH = b.Assumption(
    b.tex("$G$ ≥ the best arm's gain"), lambda s: s["slack"] >= 1, "Use --set slack=1", ("slack",)
)


def told_gain(s: b.Setting[b.ArmsOrAdversary]) -> float:
    """G: a multiple of the best arm's expected total, or of n if the adversary adapts."""
    if isinstance(s.instance, ReplayedTable):
        return s["slack"] * float(s.instance.gains.upto(s.n).max())
    # `--algorithm` may also bring this player to chapter 7's worlds.
    if not (isinstance(s.instance, b.ArmsOrAdversary) and b.all_rewards_drawn(s).schedule):
        return s["slack"] * s.n
    means, rounds = b.all_rewards_drawn(s).mean_gains(s.n)
    return s["slack"] * max(0.0, float((rounds @ means).max()))


def exp3_on_gains(s: b.Setting[b.ArmsOrAdversary]) -> Exp3P:
    gamma = sqrt(s.K * log(s.K) / max((e - 1) * told_gain(s), s.K * log(s.K)))
    return exp3p(s.K, gamma / s.K, gamma, beta=0)


def raised_gain(s: b.Setting[b.ArmsOrAdversary]) -> float:
    """Any larger G is as valid, and this one keeps γ at most 1."""
    return max(told_gain(s), 4 * s.K * log(3 * s.K))


def beta(s: b.Setting[b.ArmsOrAdversary]) -> float:
    return sqrt(log(3 * s.K) / (2 * s.K * raised_gain(s)))


def exp3_on_log_gains(s: b.Setting[b.ArmsOrAdversary]) -> Exp3LogGains:
    gamma = 2 * sqrt(s.K * log(3 * s.K) / raised_gain(s))
    return exp3_log_gains(s.K, gamma / s.K, gamma, beta(s))


ON_GAINS = b.Player(
    "Exp3 on gains", b.tex(r"$γ = \min(1, \sqrt{K \ln K / ((e - 1) G)})$, $η = γ/K$"), exp3_on_gains
)
ON_LOG_GAINS = b.Player(
    "Exp3 on log gains",
    b.tex(r"$γ = 2\sqrt{K \ln 3K / G}$, $η = γ/K$, $β = \sqrt{\ln 3K / 2KG}$"),
    exp3_on_log_gains,
)

BOUND = b.Bound[b.ArmsOrAdversary](
    "2√((e − 1) GK ln K)",
    r"2\sqrt{(e-1)GK\ln K}",
    lambda s: 2 * sqrt((e - 1) * told_gain(s) * s.K * log(s.K)),
    source=b.cited(b.papers.AUER_ET_AL_2002_EXP3, place="Corollary 3.2"),
)
IN_MEAN = b.pseudo_regret_at_most(BOUND, ON_GAINS)
IN_PROBABILITY = b.Claim[b.ArmsOrAdversary](
    name="log-estimate",
    player=ON_LOG_GAINS,
    quantity=b.REGRET,
    test=b.WITH_PROBABILITY,
    bound=b.Bound(
        "3√(GK ln 3K) + ln(K/δ)/β",
        r"3\sqrt{GK\ln 3K} + \ln(K/\delta)/\beta",
        lambda s: 3 * sqrt(raised_gain(s) * s.K * log(3 * s.K)) + log(s.K / s["delta"]) / beta(s),
        source=b.cited(b.papers.AUDIBERT_BUBECK_2010, place="Theorem 21", checked=True),
    ),
    applies=lambda s: not b.all_rewards_drawn(s).noisy,
    condition="the gains are not drawn at random",
)
# All that is known of an adaptive adversary is G ≤ n.
TUNED_TO_N = b.Player[b.HasArms](
    "Exp3, G = n", b.tex("tuned to $n$"), lambda s: exp3_on_gains(s.on(mimic(s.K)))
)
SLACK = b.Parameter("slack", 1.0, "G, as a multiple of the best arm's total gain", above=0)


def rare_prizes(_: b.Setting) -> Adversary:
    gains = np.zeros((40, 3))
    gains[0, 0] = gains[1, 1] = 1
    gains[2::10, 2] = 1
    return oblivious(gains)


scenario = b.Scenarios[b.ArmsOrAdversary](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES],
    [LOG_GAINS_STEPS],
    letters=r"""
    - $G$: a number that the player is told, and that no arm's total gain exceeds
    - Exp3 on gains: Exp3.P with no bias
    """,
)

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-first-order",
    number="R3.4.2",
    title="Exp3's first-order bounds",
    statement=b.tex(
        r"Told a $G$ that no arm's total gain exceeds, Exp3 on gains has pseudo-regret of order "
        r"$\sqrt{GK \ln K}$, however long the game. With the estimate $-\ln(1 - βg/p)/β$, the "
        r"regret is of that order with probability $1 - δ$, against any adversary."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[SLACK, b.DELTA, *scenarios.SHAPE],
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS, G_IS_ENOUGH],
    claims=[IN_MEAN, IN_PROBABILITY],
    notes=[
        "The player is told G: the best arm's expected total, or n against an adaptive adversary. "
        "The survey states the order in terms of the best arm's gain itself. Players who are not "
        "told it are not run here.",
        "The second bound needs G to hold in every run, so it is left out where the gains are "
        "random. It raises G to 4K ln 3K if that is larger. The paper's form is sharper when the "
        "best arm gains less than G.",
        "The logarithm in the second estimate does the work of Exp3.P's bias. With the estimate "
        "g/p in its place, the second bound fails on long-tie.",
    ],
    idea=b.Idea.of(TUNED_TO_N, [IN_MEAN], "the tuning to G in place of n", noticed_on="faint"),
    control=b.Control(
        "Players who are not told G. One takes it to be n, and one to be 0 and so only explores.",
        [
            IN_MEAN.played_by(TUNED_TO_N),
            IN_PROBABILITY.played_by(
                b.Player(
                    "Exp3, G = 0", b.tex("$γ = 1$"), lambda s: exp3_on_log_gains(s.at("slack", 0))
                )
            ),
        ],
    ),
    scenarios=[
        scenario(
            "faint",
            "hard: one arm of three pays 0.03 every round, and the others nothing",
            lambda _: oblivious([[0, 0, 0.03]]),
        ),
        scenario("rare-prizes", "a prize of 1 every 10 rounds, or every 40", rare_prizes),
        scenario(
            "clicks",
            "Bernoulli arms with means 0.01, 0.01, 0.02 and 0.05",
            lambda _: b.bernoulli([0.01, 0.01, 0.02, 0.05]),
        ),
        replace(scenarios.MIMIC, horizon=HORIZON // 2, runs=RUNS),
        replace(scenarios.long_tie(0.07, 0.8, gain=1), runs=RUNS),
    ],
    own_arms=scenarios.OWN_ROUNDS,
    search=scenarios.search(),
)

SPECS = [
    b.proved_by("exp3-gains", THEOREM, IN_MEAN, ["slack"], against_adversaries=True),
    # A bound that holds with probability 1 - δ is not one on the pseudo-regret.
    b.Spec("exp3-log-gains", ON_LOG_GAINS, [SLACK]),
]
