"""Section 2.4.7: a finite moment of order 1 + ε is enough for logarithmic regret.

Setting: K stochastic arms with E|X|^(1+ε) ≤ u, for some ε in (0, 1]. The survey has u = 1.
Algorithm: UCB on a soft truncation; and robust UCB on a truncated mean, which the survey cites.
Guarantee: each suboptimal arm costs the first at most 8 (4u/Δ)^(1/ε) ln n + 5Δ, as the survey says
    of some strategy; and the second at most 16 (8u/Δ)^(1/ε) ln n + 5Δ.
Source: section 2.4.7. Both derivations follow Bubeck, Cesa-Bianchi and Lugosi, with p = 1 + ε.

For the soft truncation φ, put L = 2.5 ln t.
1. exp(±φ(x)) ≤ 1 ± x + |x|^p / p, so E exp(±φ(λX)) ≤ exp(±λμ + uλ^p / p).
2. By Markov's inequality, the estimate is off by more than its bonus uλ^ε / p + L / λT with
   probability at most t^(-2.5) on each side. Over all pull counts and rounds that sums to under 4.
3. Otherwise an arm is pulled only while twice its bonus reaches Δ. At the best λ that is while
   ΔT ≤ 5 (1 + 1/ε) (2u/Δ)^(1/ε) ln n. A λ within √2 of the best costs a factor under 1.13, which
   leaves this under the survey's term.

For the truncated mean, put L = 2 ln t and ρ = u^(1/p) (L/T)^(ε/p), so that the bonus is 4ρ.
1. Truncation moves the mean by at most pρ ≤ 2ρ.
2. The rewards that are kept are at most B = ρT/L in size. Chernoff's bound at λ = 1/B puts their
   mean a further 2ρ off with probability at most exp(-(4 - e)L), which is under t^(-2.5).
3. Over both arms, all pull counts and all rounds, those chances sum to less than 4.
4. Otherwise an arm is pulled only while 8ρ ≥ Δ, that is while ΔT ≤ 16 (8u/Δ)^(1/ε) ln n.
"""

from dataclasses import replace
from math import inf, log

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.robust_ucb import (
    ROBUST_UCB_STEPS,
    RobustUCB,
    robust_ucb,
    room_for,
)
from bandits.algorithms.stochastic.soft_truncation_ucb import (
    SOFT_TRUNCATION_STEPS,
    soft_truncation_ucb,
)
from bandits.environments.reward_distributions import Discrete
from bandits.environments.stochastic.moments import absolute_moments
from bandits.readers.own_arms import Means, OwnArms
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements

HORIZON, RUNS = 50_000, 50


def moment(s: b.Setting[b.ArmsOrAdversary]) -> float:
    if not isinstance(s.instance, b.Arms):
        return 1.0  # An adversary's gains lie in [0, 1].
    return float(absolute_moments(s.instance, 1 + s["epsilon"]).max())


def default_u(s: b.Setting[b.ArmsOrAdversary]) -> float:
    return max(1.0, moment(s)) if moment(s) < inf else 1.0


BOUNDED_MOMENT = b.Assumption[b.Arms](
    b.tex(r"$\mathbb{E}|X|^{1+ε} ≤ u$"),
    lambda s: moment(s) <= s["u"] * (1 + 1e-12),
    "Raise u, and keep 1 + epsilon below the shape",
    ("epsilon", "u"),
)


def player(s: b.Setting[b.ArmsOrAdversary], width: float = 4) -> RobustUCB:
    room = min(s.n, room_for(s.K, moment(s) / s["u"]))
    return robust_ucb(s.K, s["epsilon"], s["u"], room, width)


ROBUST = b.Player(
    "robust UCB",
    b.tex(
        r"with $p = 1 + ε$ and $L = 2 \ln t$, an arm's j-th reward counts as 0 if $|X|^p > uj/L$; "
        r"index: that mean + $4u^{1/p} (L/T)^{ε/p}$"
    ),
    player,
)
SOFT = b.Player[b.HasArms](
    "soft-truncation UCB",
    b.tex(
        r"with $φ(x) = \mathrm{sign}(x) \ln(1 + |x| + |x|^p / p)$ and $L = 2.5 \ln t$, index: "
        r"$Σ φ(λX) / λT + uλ^ε / p + L / λT$, with $λ^p$ near $pL / εuT$"
    ),
    lambda s: soft_truncation_ucb(s.K, s["epsilon"], s["u"], s.n),
)


def bound(factor: int, base: int, source: b.Source) -> b.Bound[b.Arms]:
    def value(s: b.Setting[b.Arms]) -> float:
        gap = refinements.gaps(s)
        with np.errstate(over="ignore", invalid="ignore"):
            logarithmic = factor * (base * s["u"] / gap) ** (1 / s["epsilon"]) * log(s.n)
            return float((logarithmic + 5 * gap).sum())

    return b.Bound(
        f"Σ ({factor} ({base}u/Δ)^(1/ε) ln n + 5Δ)",
        rf"\sum_i \left({factor}({base}u/\Delta_i)^{{1/\epsilon}}\ln n + 5\Delta_i\right)",
        value,
        source=source,
    )


def likely_outcomes(s: b.Setting[b.Arms]) -> list[float]:
    """The best arm's rewards that have a chance over n^(-2.5), if it has a list of them."""
    if not isinstance(law := s.instance.law, Discrete):
        return []
    return list(law.outcomes[law.probabilities[s.instance.means.argmax()] > s.n**-2.5])


def index_after_the_worst(player: b.Player, s: b.Setting[b.Arms], run: b.Run) -> b.Floats:
    policy = player.new(s)
    policy.update(0, min(likely_outcomes(s)))
    policy.select(s.n, run.rng)
    return np.array([policy.indices[0]])


PAPER = b.papers.BUBECK_ET_AL_2013_HEAVY
BOUND = bound(8, 4, b.survey(PAPER))
SAMPLED = b.pseudo_regret_at_most(
    bound(16, 8, b.following(PAPER)),
    ROBUST,
    name="sampled",
    axis=b.ANYTIME,
    scale="log-x",
    applies=refinements.is_random,
    condition="rewards vary",
)
EXACT = refinements.on_constant_rewards(SAMPLED, "exact", SAMPLED.bound)
AS_IN_THE_SURVEY = [
    replace(claim, name=f"soft-{claim.name}", player=SOFT, bound=BOUND)
    for claim in (SAMPLED, EXACT)
]
CITED = replace(EXACT, name="cited", bound=bound(8, 4, b.cited(PAPER)), aside=True)
# Step 2 of each derivation lets the index fall under the mean with a chance of at most t^(-2.5).
OPTIMISM = b.Claim(
    name="optimism",
    player=ROBUST,
    quantity=b.Quantity("index after one worst reward", index_after_the_worst, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=b.ONE_POINT,
    bound=b.Bound("μ*", r"\mu^*", lambda s: s.instance.means.max(), source=b.following(PAPER)),
    applies=lambda s: refinements.is_random(s) and bool(likely_outcomes(s)),
    condition="rewards vary over listed outcomes, not just 0 and 1",
)
SOFT_OPTIMISM = replace(OPTIMISM, name="soft-optimism", player=SOFT)


def untruncated(s: b.Setting[b.Arms]) -> RobustUCB:
    """So large a u truncates nothing, and the width undoes its effect on the bonus."""
    return robust_ucb(s.K, s["epsilon"], 1e100 * s["u"], 0, 4 / 1e100 ** (1 / (1 + s["epsilon"])))


UNTRUNCATED = b.Player("UCB on the sample mean", "robust UCB's bonus", untruncated)
TIMID = b.Player[b.Arms](
    "timid robust UCB", b.tex("a bonus of $16ρ$ in place of $4ρ$"), lambda s: player(s, 16)
)


def own_arms(own: OwnArms, s: b.Setting) -> b.Arms:
    if isinstance(own, Means):
        return b.pareto(own.means, s["shape"]).named(own.names)
    return own.as_arms()


scenario = b.Scenarios[b.Arms](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [ROBUST_UCB_STEPS, SOFT_TRUNCATION_STEPS],
    letters=r"""
    - index after one worst reward: the best arm's index in round $n$, if its only reward was its
      worst one with a chance over $n^{-2.5}$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-robust-ucb",
    number="R2.4.7",
    title="robust UCB on heavy tails",
    statement=b.tex(
        r"If every arm has $\mathbb{E}|X|^{1+ε} ≤ u$, then UCB on a robust mean has logarithmic "
        r"pseudo-regret. With a finite variance ($ε = 1$), it has the order of UCB's on [0, 1]."
    ),
    lesson=LESSON,
    in_survey="formula",
    parameters=[
        b.Parameter("epsilon", 1.0, "the moment's order, less 1", at_least=0.05, at_most=1),
        b.Parameter(
            "u", default_u, "the bound on that moment; by default 1, or the arms' own", above=0
        ),
        b.Parameter("shape", 3.0, "Pareto arms have the moments of order below this", above=1),
        *families.SHAPE,
    ],
    assumptions=[BOUNDED_MOMENT, b.ENOUGH_ROUNDS],
    claims=[SAMPLED, EXACT, *AS_IN_THE_SURVEY, CITED, OPTIMISM, SOFT_OPTIMISM],
    notes=[
        "The survey says only that some strategy attains its bound, and that is true: UCB on "
        "the soft truncation of Catoni (2012) does, in the form that Chen, Jin, Li and Xu (2021) "
        "give it for ε < 1. The constants are scaled to any u.",
        "The survey cites Bubeck, Cesa-Bianchi and Lugosi. Their truncated-mean index, as the Lean "
        "library BanditRLProof states it, exceeds that bound on constant rewards. Truncation "
        "biases the mean, so its bonus must fall to Δ/2 and not to Δ. It keeps the larger bound, "
        "which may not be the least.",
        b.tex(
            "An outlier that sinks a sample mean for good is too rare for these runs to show. So "
            "the optimism claims give the best arm one reward, its worst that has a chance over "
            "$n^{-2.5}$, and read its index in round $n$."
        ),
        "Your own --means become Pareto arms.",
    ],
    see_also=[b.papers.CATONI_2012, b.papers.CHEN_ET_AL_2021],
    idea=b.Idea.of(UNTRUNCATED, [SAMPLED, OPTIMISM], "the truncation", noticed_on="outliers"),
    control=b.Control.of(
        TIMID, [*AS_IN_THE_SURVEY, SAMPLED, EXACT], "Robust UCB with a bonus four times too large."
    ),
    scenarios=[
        scenario(
            "pareto",
            "Pareto arms with means 0.8 and 0.2, and no third moment",
            lambda s: b.pareto([0.8, 0.2], s["shape"]),
        ),
        scenario(
            "no-variance",
            "Pareto arms with means 0.7 and −0.7, infinite variance, and ε = 1/2",
            lambda s: b.pareto([0.7, -0.7], s["shape"]),
            epsilon=0.5,
            shape=1.9,
        ),
        scenario(
            "rare-losses",
            "hard: one arm pays 0; the other loses 2 a quarter of the time, which truncation hides",
            lambda _: b.discrete([0, -2], [[1, 0], [3, 1]]),
        ),
        scenario(
            "constant",
            "constant rewards 0 and −1, where the cited index exceeds the survey's bound",
            lambda _: b.discrete([0, -1], np.eye(2)),
            horizon=10**6,
            runs=1,
        ),
        scenario(
            "outliers",
            "hard: one arm pays 0, but loses 100 once in 10,000 pulls; the other always loses 1",
            lambda _: b.discrete([0, -1, -100], [[9999, 0, 1], [0, 1, 0]]),
            horizon=10_000,
        ),
    ],
    own_arms=b.OwnData(own_arms, horizon=300_000, runs=RUNS),
    search=[families.space(n=(1000, 100_000)), b.Space("outliers", {"n": (100, 10_000)})],
)

SPECS = [
    b.proved_by("robust-ucb", THEOREM, replace(SAMPLED, applies=lambda _: True), ["epsilon", "u"])
]
