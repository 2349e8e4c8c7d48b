"""Theorem 4.4: the pseudo-regret of Exp4 when every arm keeps probability γ/K.

Setting: K arms with losses in [0, 1], and N experts whose advice may depend on past plays.
Algorithm: Exp4 with mixing coefficient γ ≤ 1, and η = γ/K.
Guarantee: pseudo-regret at most 3γn/2 + K ln N / γ, and no p_i under γ/K.
Source: section 4.2.1, which prints γn/2 and so leaves out the cost of mixing.
"""

from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.exp4 import EXP4_STEPS, Exp4, exp4
from bandits.engine.protocols.contextual import EXPERT_RULES
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import RUNS, WithAdvice, scenario


def mixing_exp4(s: b.Setting[WithAdvice]) -> Exp4:
    # γ exceeds 1 only under --force, where p would not be a distribution.
    return exp4(s.instance.experts, eta=s["gamma"] / s.K, gamma=min(1, s["gamma"]))


def bound(s: b.Setting[WithAdvice]) -> float:
    return 3 * s["gamma"] * s.n / 2 + s.K * log(s.instance.experts) / s["gamma"]


def printed_bound(s: b.Setting[WithAdvice]) -> float:
    return s["gamma"] * s.n / 2 + s.K * log(s.instance.experts) / s["gamma"]


SOURCE = b.survey(b.papers.AUER_ET_AL_2002_EXP3, b.papers.MAILLARD_MUNOS_2011)
CLAIM = b.pseudo_regret_at_most(
    b.Bound("3γn/2 + K ln N / γ", r"3\gamma n/2 + K\ln N/\gamma", bound, source=SOURCE),
    b.Player("Exp4 with mixing", b.tex("$p = (1 - γ)$ advice + $γ/K$, $η = γ/K$"), mixing_exp4),
    printed=b.Printed(b.Bound("γn/2 + K ln N / γ", r"\gamma n/2 + K\ln N/\gamma", printed_bound)),
)


def least_probability(player: b.Player, s: b.Setting[WithAdvice], run: b.Run) -> b.Floats:
    """Of any arm under any of the advice, at the last round's weights."""
    learner: Exp4 = player.new(s)
    run.play(s.instance.game(lambda: learner))
    advice = np.asarray(s.instance.shown, dtype=float)
    situation, arm = divmod(int((learner.q @ advice).argmin()), s.K)
    return np.array([[learner.chance_of(advice[situation], arm)]])


FLOOR = b.Claim[WithAdvice](
    name="floor",
    player=CLAIM.player,
    quantity=b.Quantity(
        "least probability", least_probability, lambda _: b.Limits(0, 1, 0), looks_inside=True
    ),
    test=b.EVERY_RUN_AT_LEAST,
    bound=b.Bound("γ/K", r"\gamma/K", lambda s: s["gamma"] / s.K, source=SOURCE),
    runs=31,
    scale="log-log",
)
UNMIXED = CLAIM.player.altered("unmixed Exp4", b.tex("$p$ = advice, $η = γ/K$"), gamma=0.0)
REVERSED = b.Player[WithAdvice](
    "reversed Exp4", b.tex("$η = -γ/K$"), lambda s: mixing_exp4(s)._replace(eta=-s["gamma"] / s.K)
)

LESSON = b.Lesson(
    [EXPERT_RULES],
    [EXP4_STEPS],
    letters=r"- least probability: the smallest $p_i$ of any arm in any round",
    why=r"""
    The proof of Theorem 4.2 still bounds the loss of the pooled advice, by about $\ln N/η + ηnK/2$.
    With $η = γ/K$ that is $K \ln N/γ + γn/2$. The rounds of uniform play add at most $γn$.
    """,
)

THEOREM = b.Theorem[WithAdvice](
    id="th-exp4-mixing",
    number="4.4",
    title="pseudo-regret of Exp4 with mixing",
    statement=b.tex(
        r"Exp4 that plays uniformly with probability $γ$, and learns at rate $γ/K$, gives every "
        r"arm probability at least $γ/K$. Its pseudo-regret is still of order $\sqrt{nK \ln N}$ at "
        r"the best $γ$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter(
            "gamma",
            lambda s: min(1, sqrt(2 * s.K * log(s.instance.experts) / (3 * s.n))),
            "the mixing coefficient γ: by default √(2K ln N / 3n)",
            above=0,
        ),
        instances.ARMS,
        instances.EXPERTS,
        instances.GAP,
    ],
    assumptions=[
        b.UNIT_REWARDS,
        b.Assumption(b.tex("$γ ≤ 1$"), lambda s: s["gamma"] <= 1, "Lower gamma", ("gamma",)),
    ],
    claims=[CLAIM, FLOOR],
    erratum=b.Erratum(
        printed=b.tex(r"The bound is $γn/2 + K \ln N / γ$."),
        corrected=b.tex(r"It is $3γn/2 + K \ln N / γ$."),
        why=b.tex("Uniform play takes $γn$ rounds on average, and each of them can cost nearly 1."),
        scenario="much-mixing",
        brief="the printed bound has γn/2 for 3γn/2",
    ),
    notes=[
        "Mixing only adds to this regret: without it, Theorem 4.2's proof gives γn/2 + K ln N / γ. "
        "What it buys is the floor γ/K, which Theorem 4.5 needs for experts who learn.",
        instances.OWN_EXPERTS_NOTE,
    ],
    idea=b.Idea.of(UNMIXED, [CLAIM, FLOOR], "the mixing", noticed_on="lone-expert"),
    control=b.Control.of(
        REVERSED, [CLAIM], "Exp4 with the sign of its rate reversed, as if the losses were gains."
    ),
    scenarios=[
        instances.POLICIES,
        instances.REACTIVE,
        scenario(
            "lone-expert",
            "hard: of 32 arms all but one always lose 1, and one expert in eight names it",
            instances.lone_expert,
            runs=2 * RUNS,
            arms=32,
            gap=1,
        ),
        scenario(
            "much-mixing",
            "γ = 0.2 on ten arms, of which nine always lose 1",
            instances.lone_expert,
            arms=10,
            experts=2,
            gap=1,
            gamma=0.2,
        ),
    ],
    own_arms=instances.OWN_EXPERTS,
    search=[
        b.Space("lone-expert", {**instances.PANEL_RANGES, "arms": (2, 64), "gamma": (0.001, 1)}),
        b.Space("reactive", {**instances.RANGES, "experts": (2, 32), "gamma": (0.001, 1)}),
    ],
)
