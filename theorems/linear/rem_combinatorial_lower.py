"""Section 5.6.1: in combinatorial games the minimax regret is d√n, or d^(3/2) √n for a bandit.

Setting: d = 2m coordinates in pairs, and an action takes one of each pair. Their losses are
    Bernoulli, with means (1 ± ε)/2 in a random order.
Algorithm: any; here the Bayes-optimal one. For bandit feedback, a floor under every player's regret
    is computed, and Exp2 is played.
Guarantee: pseudo-regret at least m√n / 13 even with full information, and at least m√(mn) / 12 for
    a player who sees only its total loss.
Source: section 5.6.1 gives the orders, from Audibert, Bubeck and Lugosi. The notes derive both.
"""

from dataclasses import replace
from itertools import accumulate
from math import sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.exp2 import EXP2_STEPS
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.environments.linear.finite_actions import LinearAdversary, cube, linear_adversary
from bandits.exact.votes import mean_wrong_majorities
from bandits.theorems.linear.shared.hidden_corner import (
    ORACLE,
    QUARTERS,
    HiddenCorner,
    bandit_claim,
    every_bandit_claim,
)


def bandit_gap(m: int, n: int) -> float:
    return min(1, sqrt(m / n) / 4)


def largest_divergence(m: int, n: int) -> float:
    """κ: the largest divergence of an action's total loss, when one pair's order is reversed."""
    coin = np.array([1 + bandit_gap(m, n), 1 - bandit_gap(m, n)]) / 2
    heads = list(accumulate([coin] * m, np.convolve, initial=np.ones(1)))
    laws = np.array([np.convolve(heads[good], heads[m - good][::-1]) for good in range(m + 1)])
    laws = laws.clip(1e-300)
    return float((laws[1:] * np.log(laws[1:] / laws[:-1])).sum(axis=1).max())


def bayes_regret(player: b.Player, s: b.Setting, run: b.Run) -> b.Floats:
    """Each loss that is seen is a vote on its own pair, and says nothing of the others."""
    epsilon = 1 / (3 * sqrt(s.n))
    errors = mean_wrong_majorities(s.n, epsilon, run, player.new(s))
    return np.array([s["pairs"] * epsilon * errors])


SOURCE = b.following(b.papers.AUDIBERT_ET_AL_2011, place="Theorem 20", checked=True)


def bayes(name: str, player: str, votes: int) -> b.Claim:
    return b.Claim(
        name,
        b.Player(player, f"sees {votes} of each pair's losses a round; exact", lambda _: votes),
        b.Quantity("least pseudo-regret", bayes_regret, exact=True),
        b.EXACTLY_AT_LEAST,
        b.Bound("m√n / 13", r"m\sqrt{n}/13", lambda s: s["pairs"] * sqrt(s.n) / 13, source=SOURCE),
        QUARTERS,
        scale="log-log",
    )


def floor_for_a_bandit(s: b.Setting, _: b.Run) -> float:
    m, n = int(s["pairs"]), s.n
    return m * bandit_gap(m, n) * n / 2 * (1 - 2 / 3 * sqrt(n * largest_divergence(m, n) / 2))


def regret_seeing_each_pair(s: b.Setting, run: b.Run) -> float:
    epsilon = bandit_gap(int(s["pairs"]), s.n)
    return s["pairs"] * epsilon * mean_wrong_majorities(s.n, epsilon, run)


BANDIT_BOUND = b.Bound(
    "m√(mn) / 12", r"m\sqrt{mn}/12", lambda s: s["pairs"] ** 1.5 * sqrt(s.n) / 12, source=SOURCE
)
BANDIT = replace(
    bandit_claim(BANDIT_BOUND, unit=lambda s: s["pairs"]),
    applies=lambda s: s["pairs"] <= 6,  # Exp2 lists every action.
    condition=b.tex("$m ≤ 6$"),
)
ANY_BANDIT = every_bandit_claim(
    BANDIT_BOUND,
    b.Player(
        "any bandit's floor", b.tex("Pinsker's, from the exact $κ$"), lambda _: floor_for_a_bandit
    ),
)
SEES_EACH_PAIR = b.Player(
    "Bayes, semi-bandit", "computed exactly", lambda _: regret_seeing_each_pair
)


def pairs(n: int, corner: b.Floats) -> LinearAdversary:
    """Losses are divided by m, as Exp2 needs."""
    picks, losses = (1 + cube(len(corner))) / 2, (1 + cube(2 * len(corner))) / 2
    means = (1 + bandit_gap(len(corner), n) * np.append(corner, -corner)) / 2
    chances = np.where(losses, means, 1 - means).prod(axis=1)
    return linear_adversary(np.hstack([picks, 1 - picks]), losses / len(corner), chances)


scenario = b.Scenarios(
    lambda s: HiddenCorner(np.ones(int(s["pairs"])), pairs), horizon=1600, runs=40
)


LESSON = b.Lesson(
    [LINEAR_RULES],
    [b.ANY_PLAYER, EXP2_STEPS],
    letters=r"""
    - $m$: the number of pairs of coordinates, each with losses of 0 or 1
    - $κ$: the divergence by which reversing one pair changes a round's feedback
    - full information, semi-bandit: the player sees every coordinate's loss, or those of the
      coordinates that it took
    """,
)

THEOREM = b.Theorem[HiddenCorner](
    id="rem-combinatorial-lower",
    number="R5.6.1b",
    title="lower bounds for combinatorial games",
    statement=b.tex(
        r"An action takes one coordinate from each of $m$ pairs, so that $d = 2m$. With full "
        r"information or semi-bandit feedback, every player has pseudo-regret at least of order "
        r"$d\sqrt{n}$. If it sees only its total loss, the order is $d^{3/2} \sqrt{n}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.Count("pairs", 2, "the number m of pairs", at_most=256)],
    assumptions=[
        b.Assumption(b.tex("$8n ≥ m$"), lambda s: 8 * s.n >= s["pairs"], "Raise -n", ("n", "pairs"))
    ],
    claims=[
        bayes("full-information", "Bayes, seeing all", votes=2),
        bayes("semi-bandit", "Bayes, semi-bandit", votes=1),
        BANDIT,
        ANY_BANDIT,
    ],
    notes=[
        b.tex(
            r"The survey gives the orders. The pairs are the paper's, whose bounds are "
            r"$0.008 d\sqrt{n}$ and $0.01 d^{3/2} \sqrt{n}$. If reversing a pair changes a round's "
            r"feedback by a divergence $κ$, then by Pinsker's inequality that pair costs at least "
            r"$(εn/2) (1 - (2/3) \sqrt{nκ/2})$."
        ),
        "With full information, ε = 1/3√n and κ ≤ 4.4ε². The Bayes-optimal player's regret is "
        "computed exactly, so that one row covers every player.",
        "In the total loss, the other pairs' noise masks each pair. So ε may be √(m/n) / 4, "
        "and κ is still at most 1/2n. That is not derived here: the floor computes κ exactly.",
        "The floor holds for every bandit player. Exp2 itself is played only up to m = 6.",
        "Few pairs show no separation. With full information, exponential weights on each pair pay "
        "at most m √(n ln 2 / 2), and the bandit bound passes that at m = 50.",
    ],
    idea=b.Idea(
        "the other pairs' noise, which masks each pair in the total",
        [ANY_BANDIT.played_by(SEES_EACH_PAIR)],
        noticed_on="many-pairs",
    ),
    control=b.Control(
        "A player who sees 20 draws of each pair in a round, and one who is told the best action.",
        [bayes("full-information", "peeking Bayes", votes=20), BANDIT.played_by(ORACLE)],
    ),
    scenarios=[
        scenario("one-pair", "hard: m = 1 pair of coins, which is a bandit with two arms", pairs=1),
        scenario("two-pairs", "m = 2 pairs of coins, with one taken from each", pairs=2),
        scenario("four-pairs", "m = 4 pairs of coins, with one taken from each", pairs=4),
        scenario("many-pairs", "m = 100 pairs of coins, with one taken from each", pairs=100),
    ],
    featured=("", "four-pairs"),
)
