"""Section 5.6.1: on the cube, the minimax regret is √(dn) with full information, and d√n without.

Setting: the corners of [-1, 1]^d, with losses ±e_i, so that every loss is in [-1, 1].
Algorithm: any. With full information all do alike. With bandit feedback, a floor under every
    player's regret is computed, and Exp2 is played.
Guarantee: expected regret at least d √(⌊n/d⌋ / 2); and pseudo-regret at least d√n / 5, which from
    d = 35 is more than Exp2 ever pays with full information.
Source: section 5.6.1 gives the orders, from Dani, Hayes and Kakade. The notes derive both.
"""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.exp2 import EXP2_STEPS
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.environments.linear.finite_actions import LinearAdversary, cube, linear_adversary
from bandits.exact.votes import chance_of_a_wrong_majority, mean_wrong_majorities
from bandits.theorems.linear.shared.hidden_corner import (
    ORACLE,
    QUARTERS,
    HiddenCorner,
    bandit_claim,
    every_bandit_claim,
)


def mean_distance(steps: int) -> float:
    """E|sum of so many fair signs|. It is 2m C(2m, m) / 4^m for 2m - 1 steps and for 2m."""
    from scipy.special import beta

    m = (steps + 1) // 2
    return float(2 * m * beta(m + 0.5, 0.5) / np.pi)


def regret_on_fair_signs(player: b.Player, s: b.Setting, run: b.Run) -> b.Floats:
    """Round t's loss is ±e_i for i = t mod d. A player loses 0 on average, unless it foresees."""
    d = int(s["d"])
    best_gain = sum(mean_distance(len(range(i, s.n, d))) for i in range(d))
    return np.array([best_gain - player.new(s)])


FULL_INFORMATION = b.Claim(
    name="full-information",
    player=b.Player("any player", "computed exactly", lambda _: 0),
    quantity=b.Quantity("expected regret", regret_on_fair_signs, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=QUARTERS,
    scale="log-log",
    bound=b.Bound(
        "d √(⌊n/d⌋ / 2)",
        r"d\sqrt{\lfloor n/d\rfloor/2}",
        lambda s: s["d"] * sqrt(s.n // s["d"] / 2),
        source=b.following(b.papers.DANI_ET_AL_2007),
    ),
)


def tilt(d: int, n: int) -> float:
    """The mean of the sign, given the axis. The mean loss vector's entries are ±tilt/d."""
    return min(1, d / (2 * sqrt(n)))


def floor_for_a_bandit(s: b.Setting, run: b.Run) -> float:
    """Even to a player who knows the other signs, a round tells no more of one than a vote does."""
    d = int(s["d"])
    gap = tilt(d, s.n) / d
    return 2 * gap * d * mean_wrong_majorities(s.n, min(1, gap / (1 - (d - 1) * gap)), run)


def regret_seeing_the_axis(s: b.Setting, _: b.Run) -> float:
    """Each round is a vote on one axis, whose tally then stands for d rounds on average."""
    from scipy.special import betainc

    d, errors = int(s["d"]), 0.0
    for first in range(0, s.n, 4096):  # In pieces, so that memory does not grow with n.
        votes = np.arange(first, min(first + 4096, s.n))
        rounds = d * betainc(votes + 1, s.n - votes, 1 / d)  # d P(an axis gets more votes).
        errors += float(rounds @ chance_of_a_wrong_majority(votes, tilt(d, s.n)))
    return 2 * tilt(d, s.n) * errors


BANDIT_BOUND = b.Bound(
    "d√n / 5",
    r"d\sqrt{n}/5",
    lambda s: s["d"] * sqrt(s.n) / 5,
    source=b.weaker(
        "the player must play corners, where the survey allows the whole cube",
        b.papers.DANI_ET_AL_2007,
        b.papers.SHAMIR_2015,
    ),
)
BANDIT = replace(
    bandit_claim(BANDIT_BOUND, unit=lambda _: 1),
    applies=lambda s: s["d"] <= 10,  # Exp2 lists every corner.
    condition=b.tex("$d ≤ 10$"),
)
ANY_BANDIT = every_bandit_claim(
    BANDIT_BOUND, b.Player("any bandit's floor", "computed exactly", lambda _: floor_for_a_bandit)
)
SEPARATION = replace(
    ANY_BANDIT,
    name="separation",
    axis=b.over("d", "dimension d", lambda s: [d for d in (35, 70, 140, 280) if d < s["d"]]),
    bound=b.Bound(
        "√(2dn ln 2)",
        r"\sqrt{2dn\ln 2}",
        lambda s: sqrt(2 * s["d"] * s.n * log(2)),
        source=BANDIT_BOUND.source,
    ),
    applies=lambda s: s["d"] >= 35,
    condition=b.tex("$d ≥ 35$"),
)
PEEKING = b.Player("seer", "foresees one round in a hundred", lambda s: s.n // 100)
SEES_THE_AXIS = b.Player("Bayes, seeing all", "computed exactly", lambda _: regret_seeing_the_axis)


def tilted_signs(n: int, corner: b.Floats) -> LinearAdversary:
    """A random axis and sign, such that the mean loss vector is the corner over 2√n."""
    d = len(corner)
    tilts = np.append(corner, -corner) * tilt(d, n)
    return linear_adversary(cube(d), np.vstack([np.eye(d), -np.eye(d)]), (1 + tilts) / (2 * d))


scenario = b.Scenarios(
    lambda s: HiddenCorner(np.ones(int(s["d"])), tilted_signs), horizon=1600, runs=40
)


LESSON = b.Lesson(
    [LINEAR_RULES],
    [b.ANY_PLAYER, EXP2_STEPS],
    letters=r"- full information: the player sees the whole loss vector after each round",
)

THEOREM = b.Theorem[HiddenCorner](
    id="rem-linear-lower",
    number="R5.6.1a",
    title="lower bounds on the cube",
    statement=b.tex(
        r"On the corners of $[-1, 1]^d$, with losses in [−1, 1], every player has regret at least "
        r"of order $\sqrt{dn}$, even with full information. With bandit feedback the order is "
        r"$d\sqrt{n}$, which Exp2 with John's exploration attains. With full information Exp2 "
        r"never pays more than $\sqrt{2dn \ln 2}$, so from $d = 35$ bandit feedback provably costs "
        r"more."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.Count("d", 2, "the dimension", at_most=1000)],
    assumptions=[
        b.Assumption(b.tex("$n ≥ d^2$"), lambda s: s.n >= s["d"] ** 2, "Raise -n", ("n", "d"))
    ],
    claims=[FULL_INFORMATION, BANDIT, ANY_BANDIT, SEPARATION],
    notes=[
        "The survey gives the orders. With fair signs on each axis in turn, the best corner gains "
        "the distance of d random walks from 0, and Khintchine's inequality bounds that.",
        "For bandit feedback, the mean loss vector has random entries ±Δ, with Δ = 1/2√n. Flipping "
        "one moves a round's ±1 by a divergence of at most 16Δ²/3. By Pinsker's inequality, round "
        "t then costs each axis at least Δ (1 − Δ√(8t/3)), which sums to 0.227 √n.",
        "Exp2 is played only up to d = 10, but a floor under every bandit player is computed for "
        "any d. Given the other signs, a round's likelihood ratio for one sign is at most that of "
        "a vote which is right with probability (1 + ε)/2, where ε = Δ / (1 − (d − 1)Δ). So no "
        "player errs less often than the majority of such votes.",
        b.tex(
            r"Small cubes show no separation: below $d = 13$, $d\sqrt{n} / 5$ is under "
            r"$\sqrt{dn/2}$. From $d = 35$ it is over $\sqrt{2n \ln N}$, the guarantee of "
            r"exponential weights on $N = 2^d$ corners."
        ),
        "Plays are corners. From inside the cube, the size of a loss would give away its axis. "
        "Shamir (2015) points out this gap, and proves d√n on the whole cube with other losses.",
    ],
    idea=b.Idea(
        "the feedback that hides which axis was charged",
        [claim.played_by(SEES_THE_AXIS) for claim in (ANY_BANDIT, SEPARATION)],
        noticed_on="many-axes",
    ),
    control=b.Control(
        "A player who foresees one loss in a hundred, and one who is told the best corner.",
        [FULL_INFORMATION.played_by(PEEKING), BANDIT.played_by(ORACLE)],
    ),
    scenarios=[
        scenario(
            "line", "hard: random losses ±1 in d = 1, where bandit feedback shows everything", d=1
        ),
        scenario("square", b.tex("a square's corners, with random losses $±e_i$ ($d = 2$)"), d=2),
        scenario("four-cube", b.tex("a cube's corners, with random losses $±e_i$ ($d = 4$)"), d=4),
        scenario(
            "many-axes",
            "a large cube, where bandits pay more than Exp2 ever does with full information",
            d=140,
            horizon=20_000,
        ),
    ],
    featured=("separation", "many-axes"),
)
