"""Theorem 4.2: Exp4 competes with N experts at a price that is logarithmic in N.

Setting: K arms with losses in [0, 1], and N experts whose advice may depend on past plays.
Algorithm: Exp4 without mixing, with a fixed rate tuned to n, or with a decreasing rate.
Guarantee: pseudo-regret at most √(2nK ln N), or 2√(nK ln N) without knowing n.
Source: section 4.2, which prints both bounds with N and K swapped.
"""

from dataclasses import replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.exp4 import EXP4_STEPS, Exp4, exp4
from bandits.engine.numerics.probability import draw, exponential_weights
from bandits.engine.protocols.contextual import EXPERT_RULES
from bandits.theorems.contextual.shared import instances
from bandits.theorems.contextual.shared.instances import RUNS, WithAdvice, scenario


def N(s: b.Setting[WithAdvice]) -> int:
    return s.instance.experts


def tuned_exp4(s: b.Setting[WithAdvice]) -> Exp4:
    return exp4(N(s), eta=sqrt(2 * log(N(s)) / (s.n * s.K)))


def anytime_exp4(s: b.Setting[WithAdvice]) -> Exp4:
    return exp4(N(s), eta=sqrt(log(N(s)) / s.K), anytime=True)


SOURCE = b.survey(b.papers.AUER_ET_AL_2002_EXP3)
FIXED = b.pseudo_regret_at_most(
    name="fixed",
    player=b.Player("Exp4", b.tex(r"$η = \sqrt{2 \ln N / nK}$"), tuned_exp4),
    bound=b.Bound(
        "√(2nK ln N)", r"\sqrt{2nK\ln N}", lambda s: sqrt(2 * s.n * s.K * log(N(s))), source=SOURCE
    ),
    printed=b.Printed(
        b.Bound("√(2nN ln K)", r"\sqrt{2nN\ln K}", lambda s: sqrt(2 * s.n * N(s) * log(s.K)))
    ),
)
DECREASING = replace(
    FIXED,
    name="anytime",
    player=b.Player("anytime Exp4", b.tex(r"$η_t = \sqrt{\ln N / tK}$"), anytime_exp4),
    axis=b.ANYTIME,
    bound=b.Bound(
        "2√(nK ln N)", r"2\sqrt{nK\ln N}", lambda s: 2 * sqrt(s.n * s.K * log(N(s))), source=SOURCE
    ),
    printed=b.Printed(
        b.Bound("2√(nN ln K)", r"2\sqrt{nN\ln K}", lambda s: 2 * sqrt(s.n * N(s) * log(s.K)))
    ),
)
# The regret and both bounds grow like √n, so it is along K that the printed bound is crossed.
ALONG_K = replace(
    FIXED,
    name="along-arms",
    quantity=replace(b.PSEUDO_REGRET, name="final pseudo-regret"),
    axis=b.over("arms", "arms K", lambda s: [2**k for k in range(1, 12) if 2**k < s.K]),
    applies=lambda s: s.instance.family == "lone-expert" and N(s) < s.K,
    condition=b.tex("$N < K$ and only one expert names an arm that pays"),
    horizon=5000,
    scale="log-x",
)
CLAIMS = [FIXED, DECREASING, ALONG_K]


def too_slow(player: b.Player[WithAdvice]) -> b.Player[WithAdvice]:
    """The control: K is outside the square root in the rate."""

    def new(s: b.Setting[WithAdvice]) -> Exp4:
        right: Exp4 = player.new(s)
        return right._replace(eta=right.eta / sqrt(s.K))

    return b.Player(f"slow {player.name}", f"{player.tuning}, divided by √K", new)


@b.compiled
class Unshared(NamedTuple):
    """Exp3 on the experts: only the one that was followed is charged, whoever else agreed."""

    eta: float
    estimated_losses: b.Floats
    q: b.Floats
    followed: b.Ints

    def select(self, t: int, advice: b.Floats, rng: b.Rng) -> int:
        exponential_weights(self.estimated_losses, -self.eta, self.q)
        self.followed[0] = draw(self.q, rng)
        return draw(advice[self.followed[0]], rng)

    def update(self, advice: b.Floats, arm: int, reward: float) -> None:
        self.estimated_losses[self.followed[0]] += (1 - reward) / self.q[self.followed[0]]


def unshared(s: b.Setting[WithAdvice]) -> Unshared:
    start = tuned_exp4(s)
    return Unshared(start.eta, start.estimated_losses, start.q, np.zeros(1, dtype=np.int64))


UNSHARED = b.Player("Exp3 on the experts", FIXED.player.tuning, unshared)

LESSON = b.Lesson(
    [EXPERT_RULES],
    [EXP4_STEPS],
    why=r"""
    This is Exp3 over the experts, with unbiased estimates of their losses, so finding the best
    costs $\ln N/η$. But one pull informs on every expert who gave that arm some probability. The
    weighted squares of the estimates therefore average at most $K$ a round, and not $N$, which
    costs $ηnK/2$.
    """,
)

THEOREM = b.Theorem[WithAdvice](
    id="th-exp4",
    number="4.2",
    title="pseudo-regret of Exp4",
    statement=b.tex(
        r"With losses in [0, 1] and any $N$ experts, even ones who react to its plays, Exp4 has "
        r"pseudo-regret of order $\sqrt{nK \ln N}$ against the best of them. Not knowing the "
        r"horizon costs a factor of $\sqrt{2}$."
    ),
    lesson=LESSON,
    parameters=[instances.ARMS, instances.EXPERTS, instances.GAP],
    assumptions=[b.UNIT_REWARDS],
    claims=CLAIMS,
    erratum=b.Erratum(
        printed=b.tex(r"The bounds are $\sqrt{2nN \ln K}$ and $2\sqrt{nN \ln K}$."),
        corrected=b.tex(r"They are $\sqrt{2nK \ln N}$ and $2\sqrt{nK \ln N}$."),
        why=b.tex(r"$N$ and $K$ are swapped: the proof ends at $\ln N / η + ηnK/2$."),
        scenario="many-arms",
        brief="the printed bound swaps N and K",
        kind="misprint",
    ),
    notes=[
        "With one good expert, and more arms than experts, the first bound is also checked "
        "along K, as final pseudo-regret.",
        instances.OWN_EXPERTS_NOTE,
    ],
    idea=b.Idea(
        "charging each loss to every expert who advised that arm",
        [FIXED.played_by(UNSHARED)],
        noticed_on="many-experts",
    ),
    control=b.Control(
        "Exp4 with K outside the square root in its rate, so that it learns too slowly.",
        [claim.played_by(too_slow(claim.player)) for claim in CLAIMS],
    ),
    scenarios=[
        instances.POLICIES,
        instances.REACTIVE,
        scenario(
            "heavy-losses",
            "hard: eight experts on eight arms that nearly always lose 1",
            instances.lone_expert,
            arms=8,
            gap=lambda s: instances.elusive_gap(s, s["arms"], s["experts"]),
        ),
        scenario(
            "many-arms",
            "256 arms, an expert who always loses 0 and one who always loses 1",
            instances.lone_expert,
            horizon=100_000,
            arms=256,
            experts=2,
            gap=1,
        ),
        scenario(
            "many-experts",
            "64 experts on two arms, and only one of them names the arm that pays",
            instances.lone_expert,
            horizon=2000,
            runs=RUNS // 2,
            arms=2,
            experts=64,
            gap=0.25,
        ),
    ],
    own_arms=instances.OWN_EXPERTS,
    search=[
        b.Space("heavy-losses", instances.PANEL_RANGES),
        b.Space("reactive", {**instances.RANGES, "experts": (2, 32)}),
    ],
    opening=b.Opening(control="heavy-losses", on_site=True),
)
