"""Section 2.4.2: UCB-V's pseudo-regret scales with the arms' variances.

Setting: K stochastic arms with rewards in [0, 1], and variances σ_i².
Algorithm: UCB-V with ζ > 1.
Guarantee: each suboptimal arm costs at most (8σ²/Δ + 9) ζ ln n + 2CΔ.
Source: section 2.4.2, which gives no bound. For one, put a = √(2ζ ln t / T), so that the index is
m + a√V + 3a²/2, and let W ≥ V be an arm's mean of (X - μ)².
1. Peel as in `rem_ucb_peeling`, with Bernstein's maximal inequality. The next two steps need four
   bounds, which fail in at most 2(C - 1) rounds on average.
2. For the best arm, μ - m ≤ σa + a²/6 and σ² ≤ W + σa. If μ - m exceeds 3a²/2, then σ ≤ 1/2 makes
   it at most 9a/16. As W = V + (μ - m)², σ is then at most √V + 4a/3. So the index is at least μ*.
3. For another arm, m - μ and W - σ² are at most σa + a²/6, so its index is at most
   μ + 2σa + 13a²/6. That is under μ* once T > (8σ²/Δ² + 9/Δ) ζ ln n.
"""

from math import log

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import ucb
from bandits.algorithms.stochastic.ucb_v import UCB_V_STEPS, ucb_v
from bandits.environments.stochastic.moments import variances
from bandits.theorems import families
from bandits.theorems.stochastic.shared import refinements

ZETA_ABOVE_ONE = b.Assumption(
    b.tex("$ζ > 1$"), lambda s: s["zeta"] > 1, "Use --set zeta=2", ("zeta",)
)

UCB_V = b.Player[b.HasArms](
    "UCB-V",
    b.tex(r"index: mean + $\sqrt{2Vζ \ln t / T} + 3ζ \ln t / T$, where $V$ is the sample variance"),
    lambda s: ucb_v(s.K, s["zeta"]),
)


def bound(s: b.Setting[b.Arms]) -> float:
    gap, variance = refinements.gaps(s), variances(s.instance)[s.instance.gaps > 0]
    zeta, C = s["zeta"], refinements.peeling_constant(s["zeta"])
    return float(((8 * variance / gap + 9) * zeta * log(s.n) + 2 * C * gap).sum())


BOUND = b.Bound(
    "Σ ((8σ²/Δ + 9) ζ ln n + 2CΔ)",
    r"\sum_i \left(\left(\frac{8\sigma_i^2}{\Delta_i} + 9\right)\zeta\ln n + 2C\Delta_i\right)",
    bound,
    source=b.following(b.papers.AUDIBERT_ET_AL_2009),
)
CLAIM = b.pseudo_regret_at_most(BOUND, UCB_V, axis=b.ANYTIME, scale="log-x")
WORST_VARIANCE = b.Player[b.HasArms](
    "UCB-V with V = 1/4",
    b.tex(r"index: mean + $\sqrt{ζ \ln t / 2T}$"),
    lambda s: ucb(s.K, s["zeta"]),
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [UCB_V_STEPS],
    letters=r"""
    - $σ_i^2$: the variance of arm $i$
    - $C$: the constant $1 + 2/r + 2/(r^2 \ln q)$
    - $q$, $r$: $(ζ + 1)/2$ and $(ζ - 1)/(ζ + 1)$
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-ucb-v",
    number="R2.4.2a",
    title="UCB-V, which uses the variances",
    statement=b.tex(
        r"On rewards in [0, 1], UCB-V pays for an arm of variance $σ^2$ and gap $Δ$ about "
        r"$(σ^2/Δ + 1) \ln n$, where α-UCB pays $\ln n / Δ$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[b.Parameter("zeta", 2.0, "the exploration rate ζ", at_least=0), *families.SHAPE],
    assumptions=[ZETA_ABOVE_ONE, b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[CLAIM],
    notes=[
        "The index is as in the SMPyBandits library. The constants come from Bernstein's "
        "inequality and peeling, and are not the paper's.",
        "C is the constant of rem-ucb-peeling, with ζ for α. It is 51 at ζ = 2.",
    ],
    idea=b.Idea.of(
        WORST_VARIANCE, [CLAIM], "the sample variance in the bonus", noticed_on="rare-rewards"
    ),
    control=b.Control("α-UCB, which ignores the variances.", [CLAIM.played_by(b.UCB)]),
    scenarios=refinements.two_arms_ratings_and(
        "rare-rewards",
        "hard: means 0.012 and 0.002, where α-UCB breaks this bound",
        lambda _: b.bernoulli([0.012, 0.002]),
        horizons=(100_000, 100_000, 300_000),
        runs=(60, 60, 60),
    ),
    own_arms=b.OWN_ARMS,
    search=[families.space(zeta=(1.01, 20))],
    featured=("", "rare-rewards"),
    opening=b.Opening("rare-rewards"),
)

SPECS = [b.proved_by("ucb-v", THEOREM, CLAIM, ["zeta"])]
