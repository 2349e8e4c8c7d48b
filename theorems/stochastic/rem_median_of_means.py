"""Section 2.4.7: with only a finite variance, the median of means has subgaussian tails.

Setting: n independent rewards with mean μ and variance σ², in k blocks of m = ⌊n/k⌋.
Algorithm: the median of the blocks' means, for an odd k. Robust UCB can be built on it.
Guarantee: it is above μ + 2σ/√m with probability at most (4/5)^k.
Source: section 2.4.7 refers to Bubeck, Cesa-Bianchi and Lugosi for robust means. See the notes.
"""

from math import floor, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.exact import binomial


class RareReward(NamedTuple):
    """Each reward is 1 with this chance, and else 0. Scaling it changes nothing."""

    chance: float

    def describe(self) -> dict[str, object]:
        return {}


ODD_BLOCKS = b.Assumption(
    b.tex("an odd $k ≤ n$"),
    lambda s: s["blocks"] % 2 == 1 and s["blocks"] <= s["samples"],
    "Change blocks",
    ("blocks", "samples"),
)


def block_size(s: b.Setting) -> int:
    return max(1, int(s["samples"] // s["blocks"]))


def chance_of_overshooting(player: b.Player, s: b.Setting[RareReward], run: b.Run) -> b.Floats:
    blocks, p = player.new(s), s.instance.chance
    size, too_high = int(s["samples"] // blocks), p + 2 * sqrt(p * (1 - p) / block_size(s))
    of_a_block = binomial.above(floor(size * too_high), size, p)
    return np.array([binomial.above(blocks // 2, blocks, of_a_block)])


CLAIM = b.Claim(
    name="tail",
    player=b.Player(
        "median of means", b.tex("$k$ blocks; computed exactly"), lambda s: int(s["blocks"])
    ),
    quantity=b.Quantity("P(estimate > μ + 2σ/√m)", chance_of_overshooting, exact=True),
    # Both sides are far below the usual tolerance, and no subtraction blurs either.
    test=b.EveryRun(at_most=True, kind="exact", tolerance=0),
    axis=b.over("blocks", "blocks k", lambda s: [k for k in (1, 3, 7, 15, 31) if k < s["blocks"]]),
    scale="log-log",
    bound=b.Bound(
        "(4/5)^k",
        r"(4/5)^k",
        lambda s: 0.8 ** s["blocks"],
        source=b.weaker(
            "it needs a finite variance, and bounds an estimate's error but no regret",
            b.papers.BUBECK_ET_AL_2013_HEAVY,
            b.papers.NEMIROVSKI_YUDIN_1983,
        ),
    ),
)
MEAN = b.Player("sample mean", "one block, with the same margin", lambda _: 1)

SAMPLE_RULES = b.Passage(
    "Estimating one mean",
    r"""
    - The player is given $n$ independent rewards of one arm, and estimates their mean. Their tails
      may be heavy, but their variance is finite.
    """,
    letters=r"""
    - $n$: the number of rewards
    - $μ$, $σ^2$: their mean and their variance
    """,
)
MEDIAN_STEPS = b.Passage(
    "The median of means",
    r"""
    - Split the rewards into $k$ blocks of $m = ⌊n/k⌋$, and leave out the rest.
    - Take the mean of each block. The estimate is the median of those means.
    """,
    letters=r"- $k$, $m$: the number of blocks, which is odd, and their size",
)
LESSON = b.Lesson([SAMPLE_RULES], [MEDIAN_STEPS])

THEOREM = b.Theorem[RareReward](
    id="rem-median-of-means",
    number="R2.4.7b",
    title="the median of means",
    statement=b.tex(
        r"Split $n$ rewards of variance $σ^2$ into an odd number $k$ of blocks of $m$. The median "
        r"of the blocks' means is above $μ + 2σ/\sqrt{m}$ with probability at most $(4/5)^k$. So "
        r"with $k$ of order $\ln(1/δ)$, its error has order $σ \sqrt{\ln(1/δ) / n}$ with "
        r"probability $1 - δ$, as if the rewards were Gaussian. UCB can be built on it."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Count("samples", 6300, "the sample's size n", at_most=10**9),
        b.Count("blocks", 63, "the number k of blocks", at_most=999),
    ],
    assumptions=[ODD_BLOCKS],
    claims=[CLAIM],
    notes=[
        b.tex(
            r"The survey speaks of robust estimators, and names none. By Cantelli's inequality a "
            r"block overshoots with probability at most 1/5, and by Chernoff's bound most of them "
            r"do with probability at most $(2\sqrt{1/5 × 4/5})^k$."
        ),
        "Each scenario pays one large reward with a small chance, and else nothing, so the "
        "probability is a binomial tail and is computed exactly. Only the estimator is checked "
        "here; rem-robust-ucb plays UCB on two others.",
    ],
    idea=b.Idea("the median over blocks", noticed_on="lottery"),
    control=b.Control("The mean of the whole sample.", [CLAIM.played_by(MEAN)]),
    scenarios=[
        b.Scenario("coin", "a fair coin", lambda _: RareReward(0.5), horizon=None),
        b.Scenario(
            "lottery",
            "a reward so rare that a single one makes the sample mean overshoot",
            lambda s: RareReward(block_size(s) / (4.1 * s["samples"] ** 2)),
            horizon=None,
        ),
        b.Scenario(
            "spoilers",
            "hard: a rare reward; a single one makes its block's mean just overshoot",
            lambda s: RareReward(0.17 / block_size(s)),
            horizon=None,
        ),
    ],
)
