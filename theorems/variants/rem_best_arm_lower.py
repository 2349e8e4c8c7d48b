"""Section 7.2: no player's chance of naming a wrong arm falls faster than exp(-cn/H).

Setting: Bernoulli arms with means 1/2 and 1/2 - Δ_i, with H = Σ 1/Δ_i²; and for each i, a twin in
    which that arm has the mean 1/2 + Δ_i. No twin has a larger H.
Algorithm: any with a budget of n pulls; here Successive Rejects, fair or biased to the first arm.
Guarantee: on one of these K instances, it errs with probability at least exp(-9n/H) / 4.
Source: section 7.2 says that a lower bound matches Successive Rejects. The notes derive one.
"""

from dataclasses import replace
from functools import lru_cache
from math import exp, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.successive_rejects import (
    REJECTS_STEPS,
    SuccessiveRejects,
    successive_rejects,
)
from bandits.theorems.variants.rem_successive_rejects import SR, names_a_wrong_arm


@lru_cache(maxsize=8)
def twins(arms: b.Arms) -> list[b.Arms]:
    """The first arm is its own twin."""
    return [b.bernoulli(np.where(one, 1 - arms.means, arms.means)) for one in np.eye(arms.arms)]


def errors(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    return np.concatenate([names_a_wrong_arm(player, s.on(t), run) for t in twins(s.instance)])


def bound(s: b.Setting[b.Arms]) -> float:
    H = float((s.instance.gaps[1:] ** -2.0).sum())
    return exp(-9 * s.n / H) / 4


CLAIM = b.Claim[b.Arms](
    name="error",
    player=SR,
    quantity=b.Quantity(
        "largest error probability",
        errors,
        lambda _: b.Limits(0, 1, reach=0),
        games=2,
        looks_inside=True,
    ),
    test=b.MEAN_AT_LEAST,
    axis=b.over("n", "budget n", lambda s: [max(1, s.n >> halvings) for halvings in (1, 2, 4)]),
    bound=b.Bound(
        "exp(−9n/H) / 4",
        r"e^{-9n/H}/4",
        bound,
        source=b.following(b.papers.CARPENTIER_LOCATELLI_2016, b.papers.AUDIBERT_ET_AL_2010),
    ),
)


def favouring(arm: int, head_start: float, s: b.Setting[b.Arms]) -> SuccessiveRejects:
    player = successive_rejects(s.K, s.n)
    player.left.totals[arm] = head_start
    return player


BIASED = replace(
    CLAIM,
    name="biased",
    player=b.Player(
        "biased rejects",
        b.tex(r"the first arm starts $\sqrt{n}$ successes ahead"),
        lambda s: favouring(0, sqrt(s.n), s),
    ),
)
CLAIMS = [CLAIM, BIASED]
NO_TWINS = replace(CLAIM.quantity, trial=names_a_wrong_arm, games=1)
ORACLE = b.Player[b.Arms](
    "oracle", "is told the best arm", lambda s: favouring(int(s.instance.means.argmax()), s.n, s)
)


def scenario(name: str, about: str, gaps: list[float], horizon: int) -> b.Scenario[b.Arms]:
    steps = np.array([0, *gaps])
    return b.Scenario(
        name, about, lambda s: b.bernoulli(0.5 - s["gap"] * steps), horizon=horizon, runs=100
    )


LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, b.NAMING_RULES],
    [b.ANY_PLAYER, REJECTS_STEPS],
    letters=r"""
    - $H$: $Σ_i 1/Δ_i^2$
    - largest error probability: over the instance and its twins
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-best-arm-lower",
    number="R7.2e",
    title="the least error with a fixed budget",
    statement=b.tex(
        r"Take Bernoulli arms with means 1/2 and $1/2 - Δ$, and let $H = Σ 1/Δ^2$. Each poor arm "
        r"has a twin instance, in which its mean is $1/2 + Δ$. On one of these, any player with "
        r"$n$ pulls names a wrong arm with probability at least $\exp(-9n/H) / 4$. So Successive "
        r"Rejects has the best exponent, up to a factor of order $\ln K$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.Parameter("gap", 0.05, "the least gap", at_least=1e-6, at_most=0.125)],
    assumptions=[
        b.ENOUGH_ROUNDS,
        b.Assumption(
            b.tex("$Δ ≤ 1/4$"), lambda s: s.instance.gaps.max() <= 0.25, "Lower gap", ("gap",)
        ),
    ],
    claims=CLAIMS,
    notes=[
        "The survey credits Audibert, Bubeck and Munos (2010), and gives no formula. The twins are "
        "Carpentier and Locatelli's, who also show that the factor ln K is needed when H is "
        "unknown. Some poor arm gets at most n/(HΔ²) pulls on average, and each carries a "
        "divergence of at most 8.8Δ² from its twin. By the Bretagnolle-Huber inequality, the two "
        "chances of error add up to at least exp(−8.8n/H) / 2.",
        "The budgets are short, so that errors are common enough to count.",
        "Successive Rejects treats all arms alike, so it errs often even with no twins. A player "
        "who favours the first arm does not: it is nearly always right on the first instance, and "
        "pays on a twin.",
    ],
    idea=b.Idea(
        "the twin instances",
        [replace(claim, quantity=NO_TWINS) for claim in CLAIMS],
        noticed_on="pair",
    ),
    control=b.Control("A player who is told the best arm.", [CLAIM.played_by(ORACLE)]),
    scenarios=[
        scenario(
            "pair", "hard: two arms, where nothing beats pulling them in turn", [1], horizon=200
        ),
        scenario("crowd", "three poor arms with one gap", [1, 1, 1], horizon=600),
        scenario("ladder", "gaps of 1, 2 and 4 times the least", [1, 2, 4], horizon=300),
    ],
)
