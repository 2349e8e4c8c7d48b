"""The proof of Lemma 6.4. A round of the audit is a stage of the search."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.golden_search import PHI, GoldenSearch
from bandits.engine.user_io.limits import MAX_HORIZON
from bandits.environments.nonlinear.valleys import Valley
from bandits.theorems.nonlinear.shared.unimodal import epsilon


@lru_cache(maxsize=4096)
def chance_no_larger(plays: int, worse: float, *better: float) -> float:
    """That one point's total loss is at most each of the others'. No sample would show it."""
    from scipy.stats import binom

    # It most likely happens with the totals where the log odds are halfway between the means'.
    ones, zeros = sqrt(worse * min(better)), sqrt((1 - worse) * (1 - min(better)))
    if ones + zeros == 0:
        return float(worse == 0)
    meeting = min(worse, ones / (ones + zeros))
    spread = sqrt(plays * meeting * (1 - meeting))
    # The summand is smooth, so evenly spaced terms give its sum to many digits.
    stride, reach = max(1, int(spread / 2)), 9 * max(3, spread)
    low, high = max(0, int(plays * meeting - reach)), min(plays, int(plays * meeting + reach))
    totals = np.arange(low, high + 1, stride, dtype=float)
    others = np.prod([binom.sf(totals - 1, plays, mean) for mean in better], axis=0)
    return float(stride * binom.pmf(totals, plays, worse) @ others)


class Contest(NamedTuple):
    """A stage's four points. x* is lost only if a far one seems no worse than the near one."""

    plays: int
    means: list[float]
    near: int  # The middle point nearer x*.
    far: list[int]  # The two beyond it. None if x* is between the middle two, or lost already.

    def chance_of_upset(self) -> float:
        near = self.means[self.near]
        return sum(chance_no_larger(self.plays, self.means[k], near) for k in self.far)

    def chance_of_winning(self, k: int) -> float:
        return chance_no_larger(self.plays, self.means[k], *self.means[:k], *self.means[k + 1 :])


def contest(valley: Valley, points: Sequence[float], plays: int) -> Contest:
    star, means = (
        valley.minimiser,
        [min(1.0, max(0.0, valley.floor + valley.gap(x))) for x in points],
    )
    near, *far = (1, 2, 3) if star < points[1] else (2, 1, 0)
    at_risk = points[0] <= star <= points[3] and not points[1] <= star <= points[2]
    return Contest(plays, means, near, far if at_risk else [])


def fatal_winners(search: GoldenSearch, star: float, rng: b.Rng) -> list[int]:
    """The points after whose win the player would drop x*, found by trying each on a copy."""
    copies = [copy(search) for _ in range(4)]
    for k, each in enumerate(copies):
        each.learn([float(j != k) for j in range(4)], rng)
    return [k for k, each in enumerate(copies) if not each.a <= star <= each.c]


def spacing(stage: int, points: Sequence[float]) -> dict[str, float]:
    """The four points, as shares of the length that the interval should have."""
    gaps = np.diff(points) * PHI ** (stage - 1)
    return {"misplaced": float(np.abs(gaps - PHI ** -np.array([2.0, 3, 2])).max())}


def stages(ctx: b.ProofContext[Valley]) -> Iterator[dict[str, float]]:
    s, search, valley = ctx.s, ctx.player.new(ctx.s), ctx.s.instance
    spare = np.random.default_rng(0)  # The copies meet no ties.
    for stage in range(1, int(s["stage"]) + 1):
        points, plays = search.propose(stage)
        if plays > MAX_HORIZON:
            raise b.InputError(f"Stage {stage} would be too long to play. Lower stage.")
        star, due = valley.minimiser, epsilon(s["c_l"], stage)
        inside, now = points[0] <= star <= points[3], contest(valley, points, plays)
        fatal = fatal_winners(search, star, spare) if inside else []
        search.learn([valley.total_loss(x, plays, ctx.run.rng) for x in points], ctx.run.player_rng)
        gap = min((now.means[k] - now.means[now.near] for k in now.far), default=due)
        yield {
            "lost": inside and not search.a <= star <= search.c,
            "chance_lost": sum(map(now.chance_of_winning, fatal)),
            "unforeseen": len({*fatal} - {*now.far}),
            "chance": now.chance_of_upset(),
            "hoeffding": 6 * exp(-plays * gap**2 / 2) if now.far else 0,
            "at_epsilon": 6 * exp(-plays * due**2 / 2),
            "gap_in_epsilons": gap / due,
            "due_plays": 2 * log(6 * s.n) / due**2 / plays,
            **spacing(stage, points),
        }


GOLDEN = b.Identity(
    "golden spacing",
    reason=b.tex(
        "The four points cut an interval of length $φ^{-(s-1)}$ in the golden proportions."
    ),
    source="(6.5)",
    rounds="misplaced = 0",
)
STEPS = [
    b.measured("P(x* is lost)", lambda v: v.lost, r"P(x^* \notin [x_A, x_C])"),
    b.Inequality(
        "losing x* needs an upset",
        lambda v: v.chance,
        r"\Sigma_s\,(P(\hat\mu_{B'} \leq \hat\mu_B) + P(\hat\mu_C \leq \hat\mu_B))",
        b.tex(
            "A point further from $x^*$ must seem no worse than $x_B$. Mirror this if $x^*$ is on "
            "the right."
        ),
        "(6.6)",
        rounds="unforeseen = 0, chance_lost <= chance",
        noise=lambda v: v.chance_lost - v.lost,
        relative=True,
    ),
    b.Inequality(
        "Hoeffding's inequality",
        lambda v: v.hoeffding,
        r"\Sigma_s\,6\exp(-m_s\Delta_s^2/2)",
        "The chance of an upset is computed from the two binomials.",
        rounds="chance <= hoeffding",
        relative=True,
    ),
    b.Inequality(
        "Δ ≥ ε",
        lambda v: v.at_epsilon,
        r"\Sigma_s\,6\exp(-m_s\varepsilon_s^2/2)",
        b.tex("$μ$ has a slope of at least $C_L$ between the points."),
        "(6.4)",
        rounds="1 <= gap_in_epsilons",
        relative=True,
    ),
    b.Algebra(
        "enough plays",
        reason="Each point gets 2 ln(6n)/ε² plays.",
        rounds="due_plays <= 1",
        relative=True,
    ),
]
STAGES_TOO_SHORT = b.Bug(
    "Each stage is a fifth too short.",
    lambda search, _: replace(search, epsilon=lambda stage: 1.12 * search.epsilon(stage)),
    "enough plays",
)
VALLEYS = ["v-shape", "ledges", "edge", "shallow", "cliff"]
NOTATION = b.tex("$m$: the plays of each point; $Δ = μ(x_B') - μ(x_B)$; $ε = C_L φ^{-(s+3)}$")

PROOF = b.Proof[Valley](
    [
        b.Chain(
            lambda ctx: b.Listed([*stages(ctx)]),
            STEPS,
            [GOLDEN],
            NOTATION,
            ["keeps-minimiser"],
            tolerance=1e-6,
        )
    ],
    STAGES_TOO_SHORT,
    scenarios=VALLEYS,
    slips=[
        b.tex("The search interval is introduced as $[x_A, x_B]$, for $[x_A, x_C]$."),
        "Hoeffding's inequality gives 1/(6n) for one side of one point, printed for both sides of"
        " all four. The last display counts its six events correctly.",
        b.tex(
            "$Δ_s$ is defined as the least of three differences, one of which can span $x^*$ and "
            "be 0. Only those on one side of $x^*$ are needed."
        ),
        b.tex(
            "$Δ_s$ is defined on the points of stage $s + 1$. Those of stage $s$ are $φ$ times "
            "further apart, so $Δ_s ≥ ε_s$ survives."
        ),
        "The chance of losing x* is at most that of a wrong winner, printed as equal to it.",
    ],
)
