"""Theorem 4.1: one Exp3 for each context competes with every mapping from contexts to arms.

Setting: K arms with losses in [0, 1], and a fixed sequence of contexts from a set S.
Algorithm: S-Exp3, with η = √(2|S| ln K / nK) in every context.
Guarantee: pseudo-regret against the best mapping at most √(2n|S|K ln K).
Source: section 4.1, which leaves the rate unstated.
"""

from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.context_blind import ContextBlind
from bandits.algorithms.contextual.s_exp3 import S_EXP3_STEPS, SExp3, s_exp3
from bandits.engine.protocols.contextual import CONTEXT_RULES
from bandits.environments.contextual.hard_contexts import HardContexts
from bandits.environments.contextual.replay_contexts import ContextReplay
from bandits.environments.contextual.reward_tables import reward_table
from bandits.environments.contextual.side_information import rotating, side_information
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import HORIZON, RUNS, WithContexts


def tuned_s_exp3(s: b.Setting[WithContexts | HardContexts]) -> SExp3:
    (S,) = s.instance.sizes
    return s_exp3(S, s.K, eta=sqrt(2 * S * log(s.K) / (s.n * s.K)))


S_EXP3 = b.Player("S-Exp3", b.tex(r"$η = \sqrt{2|S| \ln K / nK}$"), tuned_s_exp3)


def bound(s: b.Setting[WithContexts]) -> float:
    (S,) = s.instance.sizes
    return sqrt(2 * s.n * S * s.K * log(s.K))


BOUND = b.Bound[WithContexts](
    "√(2n|S|K ln K)",
    r"\sqrt{2n|\mathcal{S}|K\ln K}",
    bound,
    source=b.survey(b.papers.MAILLARD_MUNOS_2011),
)
CLAIM = b.pseudo_regret_at_most(BOUND, S_EXP3)
BLIND_EXP3 = b.Player[WithContexts](
    "blind Exp3", TUNED_EXP3.tuning, lambda s: ContextBlind(TUNED_EXP3.new(s))
)


def late_switch(s: b.Setting) -> WithContexts:
    """Contexts come in long bursts. In each, the good arm changes after the first of four."""
    S, law = int(s["contexts"]), instances.one_good_arm(s)
    early = rotating(law, range(S)).sources
    sources = np.concatenate([early, np.roll(early, 1, axis=2)])
    order = [*range(S), *list(range(S, 2 * S)) * 3]
    rewards = reward_table(law, sources, order, rounds_each=s.n // len(order))
    return side_information("late-switch", rewards, [*range(S)] * 2, s.n)


def spiteful(s: b.Setting) -> WithContexts:
    """Each context's good arm pays less just after it has been played."""
    good = np.eye(2, dtype=int)[[0, 1, 1]][:, None, :]
    sources = good * (2 - np.eye(2, dtype=int))
    law = b.bernoulli(0.5 + s["gap"] * np.array([-0.5, 0, 0.5]))
    return side_information("spiteful", reward_table(law, sources, [0, 0, 1, 0, 2]), range(3), s.n)


scenario = b.Scenarios[WithContexts](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [CONTEXT_RULES],
    [S_EXP3_STEPS],
    why=r"""
    The best mapping picks an arm for each context on its own, so the regret is the sum of the
    contexts' regrets. By the proof of Theorem 3.1, each context pays $\ln K/η$ once, and $ηK/2$ for
    each of its rounds. The best $η$ balances $|\mathcal{S}| \ln K/η$ against $ηnK/2$.
    """,
)

THEOREM = b.Theorem[WithContexts](
    id="th-context-simple",
    number="4.1",
    title="pseudo-regret of S-Exp3",
    statement=b.tex(
        r"When each round is marked by a context from a set $S$, a separate Exp3 for each context "
        r"competes with the best mapping from contexts to arms, at the price of a factor "
        r"$\sqrt{|S|}$."
    ),
    lesson=LESSON,
    parameters=[instances.CONTEXTS, instances.ARMS, instances.GAP],
    assumptions=[b.UNIT_REWARDS],
    claims=[CLAIM],
    notes=[
        "The proof tunes each Exp3 to its context's number of rounds, which is not known in "
        "advance. One rate for all gives the same bound: |S| ln K / η + ηnK/2.",
        "Your own arms move along by one place from each context to the next. The parameters "
        "arms and gap shape only the built-in scenarios.",
        "A table of rounds is replayed as it is, with the contexts taking turns down its rows.",
    ],
    idea=b.Idea("a separate Exp3 for each context", noticed_on="rotating"),
    control=b.Control("A single Exp3, which ignores the contexts.", [CLAIM.played_by(BLIND_EXP3)]),
    scenarios=[
        scenario(
            "rotating",
            "the contexts take turns, and each has its own good arm",
            lambda s: instances.contexts_in_turn(instances.one_good_arm(s), s),
        ),
        scenario(
            "heavy-losses",
            "hard: eight arms that nearly always lose 1, so the estimates vary most",
            lambda s: instances.contexts_in_turn(instances.heavy_losses(s), s),
            arms=8,
            gap=lambda s: instances.elusive_gap(s, s["contexts"] * s["arms"], s["arms"]),
        ),
        scenario("late-switch", "contexts come in bursts, and their good arms change", late_switch),
        scenario(
            "spiteful",
            "adaptive, always two arms and three contexts: a repeated arm pays less",
            spiteful,
            arms=2,
            contexts=3,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: instances.contexts_in_turn(own.as_arms(), s),
        horizon=HORIZON,
        runs=RUNS,
        replay=lambda own, s: ContextReplay(own.as_adversary(), np.arange(int(s["contexts"]))),
    ),
    search=[
        b.Space(name, {**instances.RANGES, "contexts": (1, 16)})
        for name in ("heavy-losses", "late-switch")
    ],
)
