"""Section 5.6.1: on a combinatorial set, exponential weights can pay √d more than mirror descent.

Setting: full information on d = 4m coordinates. An action takes one from each of m pairs, and one
    of two blocks of m.
Algorithm: Exp2, which is exponential weights over all 2^(m+1) actions, with any rate η.
Guarantee: against one of two fixed sequences of losses, its regret is at least m√(mn) / 4.
Source: section 5.6.1 says so in words. The instance and the argument are those of Audibert, Bubeck
    and Lugosi.
"""

from math import sqrt, tanh

import numpy as np

import bandits.theorems.declarations as b


def regret_on_pairs(m: int, n: int, eta: float) -> float:
    """One coordinate of each pair always loses 1. The weights treat each pair on its own."""
    return m * float((1 - np.tanh(eta * np.arange(n) / 2)).sum()) / 2


def regret_on_blocks(m: int, n: int, step: float) -> float:
    """The blocks lose in turn. A loss moves the log odds by `step`, towards the next loser."""
    return m / 2 * (n // 2 * tanh(step / 2) + n % 2)


def least_worst_regret(player: b.Player, s: b.Setting, run: b.Run) -> b.Floats:
    """One regret falls with η and the other rises, so the best η is where they cross."""
    from scipy.optimize import brentq

    m, n, steps = int(s["pairs"]), int(s["rounds"]), player.new(s)

    def excess(eta: float) -> float:
        return regret_on_pairs(m, n, eta) - regret_on_blocks(m, n, steps * eta)

    return np.array([regret_on_pairs(m, n, brentq(excess, 0, 100) if excess(100) < 0 else 100)])


CLAIM = b.Claim(
    name="suboptimal",
    player=b.Player("Exp2", b.tex("the best $η$; computed exactly"), lambda s: s["pairs"]),
    quantity=b.Quantity("worse of two regrets", least_worst_regret, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=b.over("pairs", "pairs m", lambda s: [4**k for k in range(9) if 4**k < s["pairs"]]),
    scale="log-log",
    bound=b.Bound(
        "m√(mn) / 4",
        r"m\sqrt{mn}/4",
        lambda s: s["pairs"] * sqrt(s["pairs"] * s["rounds"]) / 4,
        source=b.following(
            b.papers.AUDIBERT_ET_AL_2011,
            b.papers.AUDIBERT_ET_AL_2014,
            place="Theorem 19",
            checked=True,
        ),
    ),
)
MIRROR_DESCENT = b.Player(
    "mirror descent", b.tex("the entropy of the coordinates; the best $η$"), lambda _: 1
)


NO_BLOCKS = b.Player(
    "Exp2 with no blocks", b.tex("$m$ more pairs in their place; the best $η$"), lambda _: 1
)


class PairsAndBlocks:
    """The two sequences of losses. The parameters say all that there is to know of them."""

    def describe(self) -> dict[str, object]:
        return {}


scenario = b.Scenarios(lambda _: PairsAndBlocks(), horizon=None)


BLOCKS_RULES = b.Passage(
    "Pairs and blocks, with full information",
    r"""
    - There are $d = 4m$ coordinates: $m$ pairs, and two blocks of $m$. An action takes one
      coordinate of each pair, and one whole block.
    - In each of $n$ rounds the player picks an action, pays the losses of its coordinates, and then
      sees every coordinate's loss.
    - The regret is its mean total loss, less the best fixed action's. In one sequence of losses,
      one of each pair always loses. In the other, the blocks lose in turn.
    """,
    letters=r"- $m$, $d$: the numbers of pairs and of coordinates",
)
FULL_EXP2_STEPS = b.Passage(
    "Exp2 with full information",
    r"""
    - In each round, draw an action $x$ with a probability in proportion to $\exp(-η L(x))$.
    """,
    letters=r"""
    - $η$: the learning rate
    - $x$, $L(x)$: an action, and its total loss so far
    """,
)
LESSON = b.Lesson([BLOCKS_RULES], [FULL_EXP2_STEPS])

THEOREM = b.Theorem[PairsAndBlocks](
    id="rem-exp2-suboptimal",
    number="R5.6.1c",
    title="Exp2 is suboptimal on combinatorial sets",
    statement=b.tex(
        r"An action takes one coordinate from each of $m$ pairs, and one of two blocks of $m$ "
        r"coordinates, so that $d = 4m$. Whatever its rate, and even with full information, Exp2 "
        r"has regret of order $d^{3/2} \sqrt{n}$ on one of two sequences of losses. Mirror descent "
        r"has $d\sqrt{n}$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Count("pairs", 256, "the number m of pairs", at_most=10**5),
        b.Count("rounds", 1024, "the horizon n", at_most=10**6),
    ],
    assumptions=[
        b.Assumption(
            b.tex("$n ≥ 4m$"),
            lambda s: s["rounds"] >= 4 * s["pairs"],
            "Raise rounds",
            ("rounds", "pairs"),
        )
    ],
    claims=[CLAIM],
    notes=[
        b.tex(
            r"The survey gives no formula. The two blocks, the two sequences and the tanh are the "
            r"paper's. Its actions take any $m$ of the first $2m$ coordinates, and its bound is "
            r"$0.02 d^{3/2} \sqrt{n}$. Pairs make both regrets easy to compute, and give "
            r"$d^{3/2} \sqrt{n} / 32$."
        ),
        "If one of each pair always loses, Exp2 pays about m ln 2 / η. If the blocks lose in turn, "
        "it pays (mn/4) tanh(mη/2), since a block's loss is m times a pair's. The first is large "
        "for η under √(6/mn), and the second above it.",
        "Both regrets are sums with nothing random in them, and are computed exactly.",
    ],
    idea=b.Idea.of(
        NO_BLOCKS, [CLAIM], "the blocks, whose m coordinates are taken together", noticed_on="short"
    ),
    control=b.Control.of(
        MIRROR_DESCENT, [CLAIM], "Mirror descent, for which a block moves no faster than a pair."
    ),
    scenarios=[
        scenario(
            "short",
            "hard: m pairs and two blocks of m, with n = 1,024, which is only 4m",
            rounds=1024,
        ),
        scenario("medium", "m pairs and two blocks of m, with n = 10,000", rounds=10_000),
        scenario("long", "m pairs and two blocks of m, with n = 50,000", rounds=50_000),
    ],
)
