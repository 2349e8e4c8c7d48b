"""Theorem 4.3: Exp3 still learns when someone else draws the arms.

Setting: K arms with losses in [0, 1]. Arms are drawn from any q_t that gives each at least ε.
Algorithm: Exp3, dividing by q_t in its estimates, with η = √(2ε ln K / n); or S-Exp3 likewise.
Guarantee: Exp3's own distributions p_t have pseudo-regret at most √(2n ln K / ε).
Source: section 4.2.1, which prints Theorem 3.1's rate √(2 ln K / nK).
"""

from dataclasses import replace
from math import isclose, log, sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.s_exp3 import S_EXP3_STEPS, SExp3, s_exp3
from bandits.engine.protocols.contextual import CONTEXT_RULES, OFF_POLICY_RULES
from bandits.environments.contextual.replay_contexts import ContextReplay
from bandits.environments.contextual.reward_tables import check_size, reward_table
from bandits.environments.contextual.side_information import Logged, logged, side_information
from bandits.readers.own_rounds import OwnRounds
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import HORIZON, RUNS

OffPolicy: TypeAlias = Logged | ContextReplay

ASSUMPTIONS: list[b.Assumption[OffPolicy]] = [
    b.UNIT_REWARDS,
    b.Assumption(
        b.tex("$ε ≤ 1/K$"), lambda s: s["epsilon"] <= 1 / s.K, "Lower epsilon", ("epsilon", "K")
    ),
    b.Assumption(
        b.tex("every $q ≥ ε$"),
        lambda s: s.instance.samplers is not None and s.instance.samplers.min() >= s["epsilon"],
        "Leave floor unset or raise it",
        ("floor", "epsilon"),
    ),
]


def S(s: b.Setting[OffPolicy]) -> int:
    return s.instance.sizes[0]


def learner(s: b.Setting[OffPolicy]) -> SExp3:
    """With one context, S-Exp3 is Exp3."""
    return s_exp3(S(s), s.K, eta=sqrt(2 * s["epsilon"] * S(s) * log(s.K) / s.n))


def printed_learner(s: b.Setting[OffPolicy]) -> SExp3:
    return s_exp3(1, s.K, eta=sqrt(2 * log(s.K) / (s.n * s.K)))


def bound(s: b.Setting[OffPolicy]) -> float:
    return sqrt(2 * s.n / s["epsilon"] * S(s) * log(s.K))


SOURCE = b.survey(b.papers.MAILLARD_MUNOS_2011)
ONE_CONTEXT = b.Claim[OffPolicy](
    name="exp3",
    player=b.Player("Exp3", b.tex(r"$η = \sqrt{2ε \ln K / n}$"), learner),
    # It is scored on the learner's distributions, as someone else draws the arms.
    quantity=replace(b.PSEUDO_REGRET, looks_inside=True),
    test=b.MEAN_AT_MOST,
    bound=b.Bound("√(2n ln K / ε)", r"\sqrt{2n\ln K/\varepsilon}", bound, source=SOURCE),
    printed=b.Printed(
        player=b.Player("Exp3 as printed", b.tex(r"$η = \sqrt{2 \ln K / nK}$"), printed_learner),
        differs=lambda s: not isclose(s["epsilon"], 1 / s.K),
    ),
    applies=lambda s: S(s) == 1,
    condition="there is one context",
)
MANY_CONTEXTS = replace(
    ONE_CONTEXT,
    name="s-exp3",
    player=b.Player("S-Exp3", b.tex(r"$η = \sqrt{2ε|S| \ln K / n}$"), learner),
    bound=b.Bound(
        "√(2n|S| ln K / ε)", r"\sqrt{2n|\mathcal{S}|\ln K/\varepsilon}", bound, source=SOURCE
    ),
    printed=None,
    applies=lambda s: S(s) > 1,
    condition="there are several contexts",
)
CLAIMS = [ONE_CONTEXT, MANY_CONTEXTS]


@b.compiled
class Unaware(NamedTuple):
    """The control: it divides by its own probability, as if it had drawn the arm itself."""

    player: SExp3

    def recommend(self, context: int) -> b.Floats:
        return self.player.recommend(context)

    def learn_from(self, context: int, arm: int, reward: float, probability: float) -> None:
        self.player.update(context, arm, reward)


UNAWARE = b.Player[OffPolicy](
    "unaware Exp3", b.tex("divides by $p$, not by $q$"), lambda s: Unaware(learner(s))
)


def floored(s: b.Setting, preferences: b.Floats) -> b.Floats:
    """Every arm gets the floor, and what remains goes by preference."""
    arms = preferences.shape[-1]
    if s["floor"] > max(1 / arms, s["epsilon"]):  # Too large an ε breaks an assumption instead.
        raise b.InputError(f"{arms} arms cannot each have probability {s['floor']:g}. Lower floor.")
    floor = min(s["floor"], 1 / arms)
    return floor + max(0, 1 - arms * floor) * preferences


def shunning(s: b.Setting) -> b.Floats:
    """The learner's favourite is drawn as seldom as the floor allows."""
    arms = int(s["arms"])
    check_size(arms=arms, favourites=arms)
    return floored(s, (1 - np.eye(arms)) / (arms - 1))


def badly_logged(law: b.Arms, s: b.Setting) -> Logged:
    worst = np.arange(law.arms) == law.means.argmin()
    return logged(instances.contexts_in_turn(law, s), floored(s, 1.0 * worst))


def ambush(s: b.Setting) -> Logged:
    arms, samplers = int(s["arms"]), shunning(s)
    favourite_loses = reward_table(b.bernoulli([0, s["gap"]]), [1 - np.eye(arms)])
    return logged(side_information("ambush", favourite_loses, [0], s.n), samplers)


def replayed(own: OwnRounds, s: b.Setting) -> ContextReplay:
    recording = own.as_adversary()
    worst = np.arange(recording.arms) == recording.gains.upto(own.rows).argmin()
    return ContextReplay(recording, np.arange(int(s["contexts"])), floored(s, 1.0 * worst))


scenario = b.Scenarios[OffPolicy](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [CONTEXT_RULES, OFF_POLICY_RULES],
    [S_EXP3_STEPS],
    letters=r"- $ε$: a floor under every $q_i$",
    why=r"""
    Dividing by $q_i$ keeps the estimates unbiased, whoever draws the arm. Their squares, weighted
    by $p$, average at most $Σ_i p_i/q_i ≤ 1/ε$ a round. So the proof of Theorem 3.1 goes through
    with $1/ε$ in place of that $K$.
    """,
)

THEOREM = b.Theorem[OffPolicy](
    id="th-exp3-rebel",
    number="4.3",
    title="Exp3 fed by another sampler",
    statement=b.tex(
        "Let the arms be drawn from any distributions $q$ that give each arm at least $ε$. Exp3, "
        "dividing by $q$ in its estimates, still finds distributions $p$ with small "
        "pseudo-regret. The regret is that of $p$, not of the arms drawn."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("epsilon", 0.02, "the ε in the rate and the bound", above=0, at_most=1),
        b.Fraction(
            "floor",
            lambda s: s["epsilon"],
            "the least probability that the sampler really gives an arm: by default ε",
        ),
        replace(instances.CONTEXTS, default=1),
        instances.ARMS,
        instances.GAP,
    ],
    assumptions=ASSUMPTIONS,
    claims=CLAIMS,
    erratum=b.Erratum(
        printed=b.tex(r"The rate is $η = \sqrt{2 \ln K / nK}$."),
        corrected=b.tex(
            r"It is $η = \sqrt{2ε \ln K / n}$, and $\sqrt{2ε|S| \ln K / n}$ with contexts."
        ),
        why=b.tex(
            r"The proof ends at $ηn/2ε + \ln K / η$, and the printed rate suits only "
            r"$ε = 1/K$."
        ),
        scenario="ambush",
        brief="the printed rate has 1/K in place of ε",
        kind="misprint",
    ),
    notes=[
        "With several contexts, the claim is the bound for S-Exp3 that follows the proof.",
        "Your own arms are drawn by a sampler that prefers the worst of them. The parameters "
        "arms and gap shape only the built-in scenarios.",
    ],
    idea=b.Idea("the division by the sampler's q", noticed_on="contexts"),
    control=b.Control(
        "Exp3 that divides by its own probabilities instead of the sampler's.",
        [replace(claim, player=UNAWARE, printed=None) for claim in CLAIMS],
    ),
    scenarios=[
        scenario(
            "shunned",
            "the sampler draws Exp3's favourite as seldom as it may",
            lambda s: logged(instances.contexts_in_turn(instances.one_good_arm(s), s), shunning(s)),
            runs=RUNS // 2,
        ),
        scenario(
            "contexts",
            "three contexts with their own good arms, and a sampler stuck on one arm",
            lambda s: badly_logged(instances.one_good_arm(s), s),
            runs=RUNS // 2,
            contexts=3,
        ),
        scenario(
            "heavy-losses",
            "hard: the arms nearly always lose 1, and the sampler is stuck on a bad one",
            lambda s: badly_logged(instances.heavy_losses(s), s),
            arms=8,
            gap=lambda s: instances.elusive_gap(s, s["contexts"] / s["epsilon"], s["arms"]),
        ),
        scenario(
            "ambush",
            "adaptive, one context: Exp3's favourite loses 1 and is seldom drawn",
            ambush,
            horizon=100_000,
            runs=150,
            arms=2,
            gap=1,
            epsilon=0.001,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: badly_logged(own.as_arms(), s), horizon=HORIZON, runs=RUNS, replay=replayed
    ),
    search=[
        b.Space(name, {**instances.RANGES, "epsilon": (0.001, 0.5), "contexts": (1, 4)})
        for name in ("shunned", "heavy-losses")
    ],
    opening=b.Opening("heavy-losses"),
)
