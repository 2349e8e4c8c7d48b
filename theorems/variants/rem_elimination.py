"""Section 7.2: Successive Elimination finds an ε-good arm, and does not take long.

Setting: K stochastic arms with rewards in [0, 1]. The player chooses when to stop.
Algorithm: pull the survivors in turn, and drop those whose interval is below the leader's.
Guarantee: with probability 1 - δ, an ε-good arm after of order Σ ln(K/δΔ) / Δ² pulls.
Source: the survey gives the order, from Even-Dar, Mannor and Mansour. The notes derive the bound.
"""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.successive_elimination import (
    ELIMINATION_STEPS,
    radius,
    successive_elimination,
)
from bandits.engine.numerics.probability import kl
from bandits.engine.protocols.stopping import STOPPING_RULES, StoppingGame
from bandits.theorems import families

HORIZON = 10**6
EPSILON = b.Parameter("epsilon", 0.1, "how far below the best an arm is still good", at_least=1e-6)


def pulls_to_shrink(target: float, arms: int, delta: float) -> int:
    """The first T at which the radius, which only falls, is below the target."""
    return 1 + bisect_left(range(1, 2**62), True, key=lambda t: radius(t, arms, delta) < target)


@lru_cache(maxsize=32)
def most_pulls(s: b.Setting[b.Arms]) -> float:
    targets = np.maximum(np.sort(s.instance.gaps)[1:] / 4, s["epsilon"] / 2)
    distinct, arms_at = np.unique(targets, return_counts=True)
    times = np.array([pulls_to_shrink(each, s.K, s["delta"]) for each in distinct], dtype=float)
    return float(arms_at @ times + times.max())


def eliminator(name: str, tuning: str, scale: float) -> b.Player[b.Arms]:
    return b.Player(
        name, tuning, lambda s: successive_elimination(s.K, s["epsilon"], s["delta"], scale)
    )


SE = eliminator("Successive Elimination", b.tex(r"radius $a(T) = \sqrt{\ln(5KT^2/δ) / T}$"), 1)


def explore(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> tuple[b.Floats, b.AnyPlayer]:
    """The number of pulls, and the player that made them."""
    explorer, enough = player.new(s), most_pulls(s)
    game = StoppingGame(explorer, s.instance.law, np.zeros(1))
    return run.play_in_strides(game, work=lambda t: min(t, enough)), explorer


@b.only_plays
def pulls(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    return explore(player, s, run)[0]


def names_a_bad_arm(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    _, explorer = explore(player, s, run)
    return np.array([s.instance.gaps[explorer.recommend()] > s["epsilon"]], dtype=float)


def error_limits(s: b.Setting[b.Arms]) -> b.Limits:
    bad = s.instance.gaps > s["epsilon"]
    return b.Limits(0, 1, float(bad.any()), idle=float(bad.mean()))


def fewest_pulls(s: b.Setting[b.Arms]) -> float:
    means, delta = s.instance.means, s["delta"]
    raised = float(means.max()) + s["epsilon"]
    bad = means[s.instance.gaps > s["epsilon"]].tolist()
    return kl(delta, 1 - delta) * sum(1 / kl(mean, raised) for mean in bad)


CORRECT = b.Claim[b.Arms](
    name="error",
    player=SE,
    quantity=b.Quantity("error probability", names_a_bad_arm, error_limits, looks_inside=True),
    test=b.PROBABILITY_AT_MOST,
    axis=b.over("delta", "δ", lambda s: [k * s["delta"] for k in (2, 4) if k * s["delta"] < 1]),
    bound=b.Bound(
        "δ", r"\delta", lambda s: s["delta"], source=b.survey(b.papers.EVEN_DAR_ET_AL_2002)
    ),
    loose="the radius is so much wider than the noise that no run has named a bad arm",
)
QUICK = replace(
    CORRECT,
    name="pulls",
    quantity=b.Quantity("pulls", pulls, lambda s: b.Limits(0, s.n, reach=s.n), looks_inside=True),
    test=b.WITH_PROBABILITY,
    loose="",
    bound=b.Bound(
        "Σ T + max T",
        r"\sum_{i \neq i^*} T_i + \max_i T_i",
        most_pulls,
        source=b.following(b.papers.EVEN_DAR_ET_AL_2006, place="Theorem 8 and Remark 9"),
    ),
)
NO_QUICKER = replace(
    CORRECT,
    name="lower",
    quantity=b.Quantity("mean pulls", pulls, lambda _: b.Limits(low=0, reach=0), looks_inside=True),
    test=b.MEAN_AT_LEAST,
    bound=b.Bound(
        "kl(δ, 1 − δ) Σ_{Δ > ε} 1/kl(μ, μ* + ε)",
        r"\mathrm{kl}(\delta, 1-\delta)\sum_{\Delta_i > \epsilon}"
        r" 1/\mathrm{kl}(\mu_i, \mu^* + \epsilon)",
        fewest_pulls,
        source=b.weaker(
            "it has no term for the arms within ε of the best",
            b.papers.KAUFMANN_ET_AL_2016,
            b.papers.MANNOR_TSITSIKLIS_2004,
            place="Remark 5",
            checked=True,
        ),
    ),
    applies=lambda s: (
        s.instance.family == "bernoulli" and 4 * s["delta"] < 0.5 and fewest_pulls(s) > 0
    ),
    condition=b.tex("the arms are Bernoulli, $δ < 1/8$, $μ^* + ε < 1$ and some $Δ > ε$"),
    runs=31,
    loose=(
        "Successive Elimination has the right order, but its wide radius costs a factor of about "
        "ten, and its ln(5KT²/δ) is several times ln(1/δ)"
    ),
)
NARROW = eliminator("narrow intervals", "radius a(T)/20", 1 / 20)
# With ε widened as much as the radius, it stops when 2a(T) ≤ ε, and drops no arm before.
KEEPS_ALL = b.Player[b.Arms](
    "no elimination",
    b.tex("pulls every arm until $2a(T) ≤ ε$"),
    lambda s: successive_elimination(s.K, 1e6 * s["epsilon"], s["delta"], scale=1e6),
)

scenario = b.Scenarios[b.Arms](horizon=HORIZON, runs=160)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, STOPPING_RULES],
    [ELIMINATION_STEPS],
    letters=r"""
    - $T_i$: in a bound, the first $T$ with $a(T) < \max(Δ_i/4, ε/2)$; elsewhere, the pulls of arm
      $i$
    - $i^*$: the best arm
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-elimination",
    number="R7.2c",
    title="Successive Elimination in the PAC model",
    statement=b.tex(
        r"With probability $1 - δ$, Successive Elimination names an arm within $ε$ of the best, "
        r"after a bounded number of pulls. For each arm but the best, $T$ is the first number of "
        r"pulls at which the radius $a(T)$ is below $\max(Δ/4, ε/2)$. Any player who is right that "
        r"often needs of order $\ln(1/δ)/Δ^2$ pulls of each arm with $Δ > ε$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[EPSILON, b.DELTA, *families.SHAPE],
    assumptions=[
        b.UNIT_REWARDS,
        b.Assumption(
            b.tex("a cut-off $n$ above the bound on the pulls"),
            lambda s: s.n > most_pulls(s),
            "Raise -n or epsilon",
            ("n",),
        ),
    ],
    claims=[CORRECT, QUICK, NO_QUICKER],
    notes=[
        "The survey gives the order H ln(K/Δ). The radius is from Even-Dar, Mannor and Mansour "
        "(2006), who allow any constant above 4 in place of 5.",
        "By Hoeffding's inequality and a union bound, with probability 1 − δ every sample mean "
        "stays within a(T) of its mean. Then the best arm is never dropped, an arm goes once "
        "4a(T) < Δ, and once 2a(T) ≤ ε the leader is ε-good, so the player stops.",
        "The survey credits a matching lower bound to Mannor and Tsitsiklis (2004). The one here "
        "is for Bernoulli arms and any player who is right with probability 1 − δ on all of them. "
        "An arm more than ε behind is named with probability at most δ, and with at least 1 − δ "
        "once it is raised past μ* + ε. So its pulls must carry a divergence of kl(δ, 1 − δ).",
        "The player stops by itself. The horizon n only cuts off one who does not.",
    ],
    idea=b.Idea.of(
        KEEPS_ALL, [QUICK], "dropping each arm as soon as it is beaten", noticed_on="ladder"
    ),
    control=b.Control(
        "Intervals 20 times too narrow, which stop too soon and err; and twice too wide, which "
        "take too long.",
        [
            CORRECT.played_by(NARROW),
            NO_QUICKER.played_by(NARROW),
            QUICK.played_by(eliminator("wide intervals", "radius 2a(T)", 2)),
        ],
    ),
    scenarios=[
        scenario(
            "ladder",
            "five Bernoulli arms, from 0.9 down to 0.1",
            lambda _: b.bernoulli([0.9, 0.7, 0.5, 0.3, 0.1]),
        ),
        scenario(
            "twins",
            "two tied best arms, so that it stops only when 2a(T) ≤ ε, and a poor one",
            lambda _: b.bernoulli([0.7, 0.7, 0.3]),
        ),
        scenario(
            "just-bad",
            "hard: three noisy arms, each just over ε below the best",
            lambda s: b.bernoulli([0.55] + [max(0, 0.55 - 1.1 * s["epsilon"])] * 3),
        ),
        scenario(
            "duds",
            "hard for the lower bound: one arm of mean 0.7, and seven that never pay",
            lambda _: b.bernoulli([0.7] + [0] * 7),
            epsilon=0.01,
        ),
    ],
    own_arms=replace(b.OWN_ARMS, horizon=10**10),
    search=[
        b.Space(
            replace(families.ONE_GOOD_ARM, horizon=HORIZON),
            {"arms": (2, 16), "gap": (0.02, 1), "level": (0, 1), "epsilon": (0.1, 0.5)},
        ),
        b.Space(
            scenario(
                "good-enough",
                "means 0.7, 0.55 and 0.2, with an ε for which the second arm will do",
                lambda _: b.bernoulli([0.7, 0.55, 0.2]),
                epsilon=0.25,
            ),
            {"epsilon": (0.1, 0.5)},
        ),
    ],
)

SPECS = [b.Spec("successive-elimination", SE, [EPSILON, b.DELTA], anytime=True)]
