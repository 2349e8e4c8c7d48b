"""Section 2.4.1: α-UCB has logarithmic pseudo-regret for every α > 1.

Setting: K stochastic arms with rewards in [0, 1].
Algorithm: α-UCB.
Guarantee: each suboptimal arm costs at most 2α ln n / Δ + CΔ, and in the limit α ln n / 2Δ.
Source: section 2.4.1, which gives no C. For one, follow the proof of Theorem 2.1, with peeling:
1. Put q = (α + 1)/2 and r = (α - 1)/(α + 1), so that α/q = 1 + r.
2. In round t, cut the possible pull counts into 1 + ln t / ln q blocks, each a factor q wide.
3. By Hoeffding's maximal inequality, an interval fails in a block with probability ≤ t^(-α/q).
4. Summed over t ≥ 2, that is at most 1/r + 1/(r² ln q), for each of the proof's two bad events.
   Rounding the number of pulls up adds 1.
"""

from math import log

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import UCB_STEPS, ucb
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements
from bandits.theorems.stochastic.shared.refinements import ALPHA_UCB, gaps, peeling_constant


def bound(s: b.Setting[b.Arms]) -> float:
    alpha, gap, C = s["alpha"], gaps(s), peeling_constant(s["alpha"])
    return float((2 * alpha * log(s.n) / gap + C * gap).sum())


BOUND = b.Bound(
    "Σ (2α ln n / Δ + CΔ)",
    r"\sum_i \left(\frac{2\alpha \ln n}{\Delta_i} + C\Delta_i\right)",
    bound,
    source=b.following(b.papers.BUBECK_2010, place="section 2.2"),
)
FINITE = b.pseudo_regret_at_most(BOUND, ALPHA_UCB, name="finite", axis=b.ANYTIME, scale="log-log")
SLOPE = refinements.slope_at_most(
    ALPHA_UCB,
    lambda s: s["alpha"] / 2 / gaps(s).clip(1e-100) ** 2,
    "Σ α ln n / 2Δ",
    r"\sum_i \frac{\alpha \ln n}{2\Delta_i}",
    b.survey(b.papers.GARIVIER_CAPPE_2011),
)
# A union bound over all t pull counts costs a factor t, and so needs α + 1 to do as well.
UNPEELED = b.Player[b.HasArms](
    "UCB with α + 1", b.tex(r"$\sqrt{(α + 1) \ln t / 2T}$"), lambda s: ucb(s.K, s["alpha"] + 1)
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [UCB_STEPS],
    letters=r"""
    - $C$: the constant $1 + 2/r + 2/(r^2 \ln q)$
    - $q$, $r$: $(α + 1)/2$ and $(α - 1)/(α + 1)$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-ucb-peeling",
    number="R2.4.1",
    title="α-UCB for every α > 1",
    statement=b.tex(
        r"On rewards in [0, 1], α-UCB has logarithmic pseudo-regret for every $α > 1$, where "
        r"Theorem 2.1 needs $α > 2$. In the limit an arm with gap $Δ$ costs $α \ln n / 2Δ$, a "
        r"quarter of what that theorem allows."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[refinements.ALPHA, *families.SHAPE],
    assumptions=[refinements.ALPHA_ABOVE_ONE, b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[FINITE, SLOPE],
    notes=[
        "The survey gives no constant term. Peeling gives C = 1 + 2/r + 2/(r² ln q), with "
        "q = (α + 1)/2 and r = (α − 1)/(α + 1). It is 235 at α = 1.5.",
        refinements.SLOPE_NOTE,
    ],
    idea=b.Idea.of(
        UNPEELED, [FINITE, SLOPE], "peeling, which lets α be smaller by 1", noticed_on="two-arms"
    ),
    control=b.Control(
        "UCB with no bonus; and for the slope, UCB with a bonus √2 times too large.",
        [FINITE.played_by(b.GREEDY), SLOPE.played_by(refinements.UNHALVED_UCB)],
    ),
    scenarios=refinements.two_arms_ratings_and(
        "noisy",
        "hard: three Bernoulli arms near 1/2, where Hoeffding's bound is tight",
        lambda _: b.bernoulli([0.62, 0.38, 0.38]),
        runs=(130, 30, 60),
    ),
    own_arms=refinements.OWN_ARMS_FOR_A_SLOPE,
    search=[families.space(alpha=(1.01, 20))],
    featured=("slope", ""),
)
