"""Section 4.2: the regret of Exp4.P is of order √(nK ln(N/δ)) with high probability.

Setting: K arms with losses in [0, 1], and N experts, one of them uniform.
Algorithm: Exp4.P, which is Exp3.P over experts, tuned to n and δ.
Guarantee: with probability 1 - δ, realised regret is at most 5.15 √(nK ln(N/δ)).
Source: section 4.2 gives the order. The constant is Theorem 3.2's, whose proof carries over.
"""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.context_blind import ContextBlind
from bandits.algorithms.contextual.exp4p import EXP4P_STEPS, Exp4P, exp4p, listed_experts
from bandits.engine.protocols.contextual import EXPERT_RULES
from bandits.environments.contextual import experts
from bandits.environments.contextual.reward_tables import reward_table
from bandits.theorems.adversarial.th_exp3p import EXP3P_GIVEN_DELTA
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import WithAdvice
from bandits.theorems.contextual.th_exp4 import N

RUNS = 160


def has_a_uniform_expert(s: b.Setting[WithAdvice]) -> bool:
    return bool((s.instance.shown == 1 / s.K).all(axis=(0, 2)).any())


@b.only_plays
def regret_against_best_expert(player: b.Player, s: b.Setting[WithAdvice], run: b.Run) -> b.Floats:
    regrets = run.play(s.instance.realised_game(lambda: player.new(s)))
    return run.scored(regrets, b.best_column)


def limits(s: b.Setting[WithAdvice]) -> b.Limits:
    """The worst player's mean regret, plus what Hoeffding and Azuma allow for luck."""
    luck = sqrt(2 * s.n * log(N(s) / s["delta"]))
    in_mean = s.instance.pseudo_regret_limits(s.n)
    assert in_mean.reach is not None
    return b.Limits(reach=min(s.n, in_mean.reach + luck), idle=in_mean.idle)


def bound(s: b.Setting[WithAdvice]) -> float:
    return 5.15 * sqrt(s.n * s.K * log(N(s) / s["delta"]))


CLAIM = b.Claim[WithAdvice](
    name="regret",
    player=b.Player(
        "Exp4.P",
        b.tex(
            r"$β = \sqrt{\ln(N/δ) / nK}$, $η = 0.95 \sqrt{\ln N / nK}$, "
            r"$γ = 1.05 \sqrt{K \ln N / n}$"
        ),
        lambda s: exp4p(listed_experts(N(s)), s.K, s.n, s["delta"]),
    ),
    quantity=b.Quantity("regret", regret_against_best_expert, limits),
    test=b.WITH_PROBABILITY,
    bound=b.Bound(
        "5.15 √(nK ln(N/δ))",
        r"5.15\sqrt{nK\ln(N/\delta)}",
        bound,
        source=b.following(b.papers.BEYGELZIMER_ET_AL_2011),
    ),
)
DEAF_EXP3P = b.Player[WithAdvice](
    "deaf Exp3.P", EXP3P_GIVEN_DELTA.tuning, lambda s: ContextBlind(EXP3P_GIVEN_DELTA.new(s))
)


def unbiased(s: b.Setting[WithAdvice]) -> Exp4P:
    player: Exp4P = CLAIM.player.new(s)
    player.tuning[0] = 0
    return player


UNBIASED = b.Player("unbiased Exp4.P", b.tex("$β = 0$, with the same $η$ and $γ$"), unbiased)


def comeback(s: b.Setting) -> experts.Advised:
    """The first arm is seldom pulled while all pay, so its estimate may fall far short."""
    lone = instances.lone_expert(s)
    first = np.arange(lone.arms) == 0
    sources, order = [~first, np.ones(lone.arms), first], np.repeat([0, 1, 2], [2, 13, 5])
    rewards = reward_table(b.bernoulli([1 - s["gap"], 1]), sources, order, s.n // len(order))
    return experts.advised("comeback", rewards, np.repeat(lone.signals, 3, axis=0))


def with_uniform(
    base: b.Scenario[experts.Advised], horizon: int = 5000, **shape: float
) -> b.Scenario[experts.Advised]:
    def instance(s: b.Setting) -> experts.Advised:
        panel = base.instance(s)
        uniform = np.full_like(panel.signals[:, :, :1], 1 / panel.arms)
        return experts.advised(panel.family, panel.rewards, np.dstack([panel.signals, uniform]))

    return replace(base, instance=instance, horizon=horizon, runs=RUNS, parameters=dict(shape))


LESSON = b.Lesson([EXPERT_RULES], [EXP4P_STEPS])

THEOREM = b.Theorem[WithAdvice](
    id="rem-exp4p",
    number="R4.2",
    title="high-probability regret of Exp4.P",
    statement=b.tex(
        r"Take losses in [0, 1] and $N$ experts, who may react to the plays, and of whom one is "
        r"uniform. The realised regret of Exp4.P against the best of them is at most of order "
        r"$\sqrt{nK \ln(N/δ)}$, with probability at least $1 - δ$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[b.DELTA, instances.ARMS, instances.EXPERTS, instances.GAP],
    assumptions=[
        b.UNIT_REWARDS,
        b.Assumption("one expert is uniform", has_a_uniform_expert, "Add a uniform expert"),
    ],
    claims=[CLAIM],
    notes=[
        "The survey gives neither the algorithm nor the constant. Here each expert is credited "
        "with the mean of Exp3.P's biased estimates under its advice, at Theorem 3.2's tuning. "
        "Beygelzimer and others tune it differently, and their Theorem 2 has 6 for 5.15.",
        "Derivation: Lemma 3.1 holds for each expert, by Jensen's inequality. The arms' estimates "
        "sum to K times the uniform expert's, so Theorem 3.2's proof goes through with ln N for "
        "ln K. It ends at βnK + γn + (1 + β)ηnK + ln(N/δ)/β + ln N / η. Where its conditions on "
        "β and γ fail, the bound exceeds n.",
        "On comeback the bias keeps the neglected arm in play, so Exp4.P follows the change and "
        "beats every expert. Without it, the regret crosses the bound in over a tenth of the runs.",
        "Each scenario adds the uniform expert, so N is the parameter experts plus 1.",
        instances.OWN_EXPERTS_NOTE,
    ],
    idea=b.Idea("the bias β in the estimates", [CLAIM.played_by(UNBIASED)], noticed_on="comeback"),
    control=b.Control("Exp3.P, which ignores the advice.", [CLAIM.played_by(DEAF_EXP3P)]),
    scenarios=[
        with_uniform(instances.POLICIES, arms=3, experts=6, gap=0.9),
        with_uniform(instances.REACTIVE, arms=2, experts=4, gap=0.6),
        with_uniform(
            b.Scenario(
                "lone-expert",
                "hard: one arm of four ever pays, and one expert of four names it",
                instances.lone_expert,
            ),
            experts=4,
        ),
        with_uniform(
            b.Scenario(
                "comeback",
                "an arm pays nothing, then ties for long, and at last is the only one to pay",
                comeback,
            ),
            horizon=40_000,
            arms=2,
            experts=2,
            gap=1,
        ),
    ],
    own_arms=replace(instances.OWN_EXPERTS, runs=RUNS),
    search=[
        b.Space(name, {"n": (500, 10_000), "arms": (2, 8), "experts": (2, 16), "gap": (0.05, 1)})
        for name in ("lone-expert", "reactive")
    ],
)
