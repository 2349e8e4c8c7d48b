"""Section 4.1: with side information, the minimax pseudo-regret is Ω(√(n|S|K)).

Setting: K Bernoulli arms near 1/2. Context s marks n_s rounds, and has its own good arm.
Algorithm: any; here four that treat each context apart, and the Bayes-optimal one.
Guarantee: for some mapping of contexts to good arms, pseudo-regret is at least Σ √(n_s K) / 20.
Source: section 4.1 gives the order. The constant is Theorem 3.4's, applied to each context.
"""

from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.per_context import PER_CONTEXT_STEPS, per_context
from bandits.algorithms.contextual.s_exp3 import S_EXP3_STEPS, SExp3, s_exp3
from bandits.algorithms.greedy import GREEDY_STEPS
from bandits.algorithms.stochastic.moss import MOSS_STEPS, moss
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.engine.protocols.contextual import CONTEXT_RULES
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.environments.contextual.hard_contexts import HardContexts
from bandits.environments.contextual.reward_tables import Tabular
from bandits.exact.hidden_coin import LIKELIEST_ARM_STEPS
from bandits.theorems.adversarial.shared import hard_instances
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.th_context_simple import S_EXP3


def in_each_context(player: b.Player[HardContexts]) -> b.Player[HardContexts]:
    return b.Player(
        f"S-{player.name}", player.tuning, lambda s: per_context(player.new(s), int(s["contexts"]))
    )


MOSS = b.Player[HardContexts](
    "MOSS", b.tex("knows $n/|S|$"), lambda s: moss(s.K, max(1, s.n // int(s["contexts"])))
)
PER_CONTEXT = [in_each_context(b.UCB), in_each_context(MOSS), in_each_context(b.GREEDY)]


def least_regret(player: b.Player, s: b.Setting[HardContexts], run: b.Run) -> b.Floats:
    """No context says anything of another, so the best player treats each on its own."""
    games = zip(s.instance.rounds, s.instance.families, strict=True)
    regrets = [hard_instances.bayes_regret(player, s.at("n", m).on(arms), run) for m, arms in games]
    return np.asarray(np.sum(regrets, axis=0))


def limits(s: b.Setting[HardContexts]) -> b.Limits:
    return b.Limits(low=0, high=float(s.instance.rounds @ s.instance.gaps), reach=0)


def bound(s: b.Setting[HardContexts]) -> float:
    n_s = s.instance.rounds
    return float(np.sqrt(n_s * s.K).sum()) / 20


SOURCE = b.following(b.papers.MAILLARD_MUNOS_2011, place="Theorem 2", checked=True)
BOUND = b.Bound[HardContexts]("Σ √(n_s K) / 20", r"\sum_s\sqrt{n_sK}\,/\,20", bound, source=SOURCE)
AVERAGE_REGRET = b.Quantity[HardContexts]("pseudo-regret", hard_instances.on_a_random_world, limits)
EXACT = b.Claim[HardContexts](
    name="bayes",
    player=hard_instances.BAYES,
    quantity=replace(AVERAGE_REGRET, trial=least_regret, exact=True),
    test=b.EXACTLY_AT_LEAST,
    bound=BOUND,
)


def least_regret_if_shared(player: b.Player, s: b.Setting[HardContexts], run: b.Run) -> b.Floats:
    """With one good arm and the least gap for all contexts, the best player pools their rounds."""
    shared = HardFamily(s.K, float(s.instance.gaps.min()))
    return hard_instances.bayes_regret(player, s.on(shared), run)


ONE_GOOD_ARM = replace(EXACT, quantity=replace(EXACT.quantity, trial=least_regret_if_shared))


def sampled(player: b.Player[HardContexts]) -> b.Claim[HardContexts]:
    return b.Claim(player.name.lower(), player, AVERAGE_REGRET, b.MEAN_AT_LEAST, BOUND)


def told_the_means(s: b.Setting) -> SExp3:
    """S-Exp3 that starts out sure of each context's good arm."""
    assert isinstance(s.instance, Tabular)  # An oracle gets the member that was drawn.
    means = s.instance.rewards.means[:, 0]
    player = s_exp3(len(means), s.instance.arms, eta=1)
    player.estimated_losses[means < means.max(axis=1, keepdims=True)] = 1e300
    return player


ORACLE = b.Player[HardContexts]("oracle", "is told the means", told_the_means)


def hard_contexts(s: b.Setting) -> HardContexts:
    S = int(s["contexts"])
    turns = np.rint((S / np.arange(1, S + 1)) ** s["skew"]).astype(np.int64)
    return HardContexts(int(s["arms"]), turns, s.n)


scenario = b.Scenarios(hard_contexts, horizon=2000, runs=30)

LESSON = b.Lesson(
    [CONTEXT_RULES],
    [
        b.ANY_PLAYER,
        LIKELIEST_ARM_STEPS,
        S_EXP3_STEPS,
        PER_CONTEXT_STEPS,
        UCB_STEPS,
        MOSS_STEPS,
        GREEDY_STEPS,
    ],
    letters=r"""
    - $n_s$: the number of rounds with the context $s$
    - $ε$: the lead of a context's good arm
    """,
)

THEOREM = b.Theorem[HardContexts](
    id="rem-context-lower",
    number="R4.1",
    title="the lower bound with side information",
    statement=b.tex(
        r"Let context $s$ mark $n_s$ of the $n$ rounds. For every forecaster there are Bernoulli "
        r"arms on which its pseudo-regret against the best mapping from contexts to arms is at "
        r"least $Σ \sqrt{n_s K} / 20$. When the contexts share the rounds equally, that is "
        r"$\sqrt{n|S|K} / 20$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        instances.CONTEXTS,
        instances.ARMS,
        b.Parameter(
            "skew",
            0,
            b.tex(r"context $s$ has a share of about $1/s^{\mathrm{skew}}$"),
            at_least=0,
            at_most=2,
        ),
    ],
    assumptions=[
        b.Assumption(
            b.tex("every context marks $K$ rounds or more"),
            lambda s: s.instance.rounds.min() >= s.K,
            "Raise -n",
            ("n", "K", "contexts"),
        )
    ],
    claims=[EXACT, sampled(S_EXP3), *map(sampled, PER_CONTEXT)],
    notes=[
        b.tex(
            r"The survey gives the order, and Maillard and Munos the case of equal shares. Each "
            r"context hides its own good arm, better by $\sqrt{K/n_s} / 4$, at an independent "
            r"random position. The other contexts' rounds are then mere randomness to the player, "
            r"so Theorem 3.4's proof applies to each."
        ),
        "The survey asks that a constant fraction of the contexts mark a constant fraction of the "
        "rounds. The sum has order √(n|S|K) if each of those marks a constant times n/|S|. It is "
        "not enough that they do so together: one of them might mark nearly every round.",
        "The row bayes is exact, for the player who pulls each context's likeliest arm. It covers "
        "every forecaster if none does better on average. " + hard_instances.WHY_OPTIMAL,
    ],
    see_also=[b.papers.RODMAN_1978],
    idea=b.Idea("a good arm of its own for each context", [ONE_GOOD_ARM], noticed_on="short-games"),
    control=b.Control(
        b.tex(
            "Players who peek: one is told the means, and one sees $100 n_s$ pulls of each "
            "context free."
        ),
        [EXACT.played_by(hard_instances.PEEKING_BAYES), sampled(ORACLE)],
    ),
    scenarios=[
        scenario(
            "two-arms",
            "hard: eight contexts in turn, and K = 2, where the bound is tightest",
            runs=100,
            arms=2,
            contexts=8,
        ),
        scenario("many-contexts", "32 contexts in turn, K = 4", horizon=4000, contexts=32),
        scenario(
            "skewed",
            "eight contexts, of which the first marks over a third of the rounds; K = 4",
            contexts=8,
            skew=1,
        ),
        scenario(
            "short-games",
            "K = 2 and 32 contexts, each too brief to show its good arm",
            horizon=1024,
            arms=2,
            contexts=32,
        ),
    ],
    search=[b.Space("two-arms", {"n": (500, 4000), "arms": (2, 8), "contexts": (1, 32)})],
)
