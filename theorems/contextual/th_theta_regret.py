"""Theorem 4.5: competing with the best of several context sets costs a rate of n^(2/3).

Setting: K arms with losses in [0, 1]. Each round brings a context from every set S_θ, θ in Θ.
Algorithm: Exp4 with mixing, whose experts are one learning S-Exp3 for each set.
Guarantee: with A = max|S_θ| K ln K, pseudo-regret O(n^(2/3) A^(1/3) √(ln|Θ|)).
Source: section 4.2.1. The explicit bound is derived from its proof, with 4.3 and 4.4 corrected.
"""

from dataclasses import replace
from math import cbrt, log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.exp4 import exp4
from bandits.algorithms.contextual.exp4_over_s_exp3 import (
    EXP4_OVER_S_EXP3_STEPS,
    Exp4OverSExp3,
    exp4_over_s_exp3,
)
from bandits.engine.protocols.contextual import CONTEXT_RULES, CONTEXT_SETS_RULES
from bandits.environments.contextual.replay_contexts import ContextReplay
from bandits.environments.contextual.side_information import (
    SideInformation,
    rotating,
    side_information,
)
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import WithContexts

HORIZON, RUNS = 40_000, 30
WINDOW = 4


def A(s: b.Setting[WithContexts]) -> float:
    return max(s.instance.sizes) * s.K * log(s.K)


def L(s: b.Setting[WithContexts]) -> float:
    """ln|Θ|."""
    return log(len(s.instance.sizes))


def gamma(s: b.Setting[WithContexts]) -> float:
    return min(1, max(cbrt(2 * A(s) / (9 * s.n)), sqrt(2 * s.K * L(s) / (3 * s.n))))


def forecaster(s: b.Setting[WithContexts]) -> Exp4OverSExp3:
    sizes, epsilon = s.instance.sizes, gamma(s) / s.K
    outer = exp4(len(sizes), eta=gamma(s) / s.K, gamma=gamma(s))
    inner_etas = [sqrt(2 * epsilon * size * log(s.K) / s.n) for size in sizes]
    return exp4_over_s_exp3(outer, sizes, s.K, inner_etas)


def explicit_bound(s: b.Setting[WithContexts]) -> float:
    return 2.73 * cbrt(s.n**2 * A(s)) + sqrt(6 * s.n * s.K * L(s))


def printed_rate(s: b.Setting[WithContexts]) -> float:
    return cbrt(s.n**2 * A(s)) * sqrt(L(s))


def settles(s: b.Setting[WithContexts]) -> float:
    """Regret grows linearly until the arms are told apart, well after n·gap passes the bound."""
    assert isinstance(s.instance, SideInformation)  # No rate is fitted to a recording.
    gaps = s.instance.rewards.law.gaps
    gap = float(gaps.min(where=gaps > 1e-15, initial=1))
    return 100 * WINDOW * max(A(s) / gap**3, s.K * L(s) / gap**2)


EXPLICIT = b.pseudo_regret_at_most(
    name="explicit",
    player=b.Player(
        "Exp4 over S-Exp3",
        b.tex(
            r"$γ = \max((2A/9n)^{1/3}, \sqrt{2K \ln|Θ| / 3n})$, at most 1; outer rate $γ/K$; inner "
            r"rates $\sqrt{2γ|S_θ| \ln K / nK}$"
        ),
        forecaster,
    ),
    bound=b.Bound(
        "2.73 n^(2/3) A^(1/3) + √(6nK ln|Θ|)",
        r"2.73\,n^{2/3}A^{1/3} + \sqrt{6nK\ln|\Theta|}\ \ \mathrm{(from\ the\ proof)}",
        explicit_bound,
        source=b.following(),
    ),
)
RATE = replace(
    EXPLICIT,
    name="rate",
    quantity=replace(b.PSEUDO_REGRET, name="mean regret"),
    test=b.Rate("exponent", at_most=True, allowance=0.1, window=WINDOW, settles=settles),
    bound=b.Bound(
        "n^(2/3) A^(1/3) √(ln|Θ|)",
        r"n^{2/3}A^{1/3}\sqrt{\ln|\Theta|}",
        printed_rate,
        source=b.survey(b.papers.MAILLARD_MUNOS_2011),
    ),
    # One instance is enough to fit an exponent.
    applies=lambda s: s.instance.family == "decoys",
    condition="the scenario is decoys, or your own arms",
    scale="log-log",
)


def with_frozen_experts(s: b.Setting[WithContexts]) -> Exp4OverSExp3:
    return forecaster(s)._replace(inner_etas=np.zeros(len(s.instance.sizes)))


def with_equal_weights(s: b.Setting[WithContexts]) -> Exp4OverSExp3:
    player = forecaster(s)
    return player._replace(outer=player.outer._replace(eta=0.0))


EQUAL_WEIGHTS = b.Player("equal weights", "outer rate 0", with_equal_weights)


def context_sets(s: b.Setting) -> b.Ints:
    """By state and set. The last set's contexts take turns, and the other sets' are shuffled."""
    S, rng = int(s["contexts"]), np.random.default_rng(0)
    truth = np.arange(8 * S) % S
    sets = [*(rng.permutation(truth) for _ in range(int(s["sets"]) - 1)), truth]
    return np.column_stack(sets)


def decoys(law: b.Arms, s: b.Setting) -> SideInformation:
    """The last set's context decides the good arm."""
    sets = context_sets(s)
    return side_information("decoys", rotating(law, sets[:, -1]), sets, s.n)


def nested(s: b.Setting) -> SideInformation:
    """Each set merges the contexts of the one before in pairs. The second is just fine enough."""
    law, finest = instances.one_good_arm(s), np.arange(2 * int(s["contexts"]))
    sets = [finest >> level for level in range(int(s["sets"]))]
    return side_information("nested", rotating(law, finest // 2), np.transpose(sets), s.n)


scenario = b.Scenarios[WithContexts](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [CONTEXT_RULES, CONTEXT_SETS_RULES],
    [EXP4_OVER_S_EXP3_STEPS],
    letters=r"""
    - $A$: $K \ln K$ times the size of the largest context set
    - $ℓ$: an arm's loss in one round
    """,
    why=r"""
    Mixing gives every arm a probability of at least $γ/K$, so each S-Exp3 learns from Exp4's pulls
    at a cost of $\sqrt{2nA/γ}$ (Theorem 4.3). Exp4 follows the best of them at a cost of
    $3γn/2 + K \ln|Θ|/γ$ (Theorem 4.4). Balancing $γn$ against the first cost gives the power 2/3.
    """,
)

THEOREM = b.Theorem[WithContexts](
    id="th-theta-regret",
    number="4.5",
    title="competing with the best context set",
    statement=b.tex(
        r"Exp4 with mixing, over one learning S-Exp3 for each of several context sets, competes "
        r"with the best mapping from the best set. With $A = \max|S_θ| K \ln K$, its pseudo-regret "
        r"is $O(n^{2/3} A^{1/3} \sqrt{\ln|Θ|})$."
    ),
    lesson=LESSON,
    parameters=[
        b.Count("sets", 3, "the number of context sets |Θ|", at_most=64),
        instances.CONTEXTS,
        replace(instances.ARMS, default=3),
        replace(instances.GAP, default=0.8),
    ],
    assumptions=[
        b.UNIT_REWARDS,
        b.Assumption(
            "at least two context sets",
            lambda s: len(s.instance.sizes) >= 2,
            "Raise sets, or for one set see th-context-simple",
            ("sets",),
        ),
    ],
    claims=[EXPLICIT, RATE],
    notes=[
        "The survey gives only the rate. With Theorems 4.3 and 4.4 corrected, its proof ends at "
        "3γn/2 + K ln|Θ| / γ + √(2nA/γ). The explicit bound is that at the γ above.",
        "The printed rate is checked by the exponent fitted from n/4 to n, which lower-order "
        "terms may raise by 0.1.",
        "The proof needs the mixing, to bound the variance of the experts' estimates. These "
        "scenarios do not: they pass without it, with less regret.",
        "Your own arms move along by one place from each context to the next, in one set of "
        "several. The parameters arms and gap shape only the built-in scenarios.",
        "A table of rounds is replayed as it is, and judged by the explicit bound alone.",
    ],
    idea=b.Idea(
        "the outer Exp4, which learns which set to follow",
        [claim.played_by(EQUAL_WEIGHTS) for claim in (EXPLICIT, RATE)],
        noticed_on="decoys",
    ),
    control=b.Control.of(
        b.Player("frozen experts", "inner rates 0", with_frozen_experts),
        [EXPLICIT, RATE],
        "Exp4 that keeps the feedback to itself, so that its experts never learn.",
    ),
    scenarios=[
        scenario(
            "decoys",
            "one set tells the good arm, and the others are noise",
            lambda s: decoys(instances.one_good_arm(s), s),
        ),
        scenario("nested", "sets that are too fine, right, and too coarse", nested),
        scenario(
            "heavy-losses",
            "hard: of eight arms all but one always lose 1, so exploring costs most",
            lambda s: replace(decoys(instances.heavy_losses(s), s), family="heavy-losses"),
            arms=8,
            gap=1,
            contexts=2,
            sets=4,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: decoys(own.as_arms(), s),
        horizon=HORIZON,
        runs=RUNS,
        replay=lambda own, s: ContextReplay(own.as_adversary(), context_sets(s)),
    ),
    search=[
        b.Space(
            "heavy-losses",
            {**instances.RANGES, "n": (300, HORIZON), "contexts": (1, 8), "sets": (2, 8)},
        )
    ],
)
