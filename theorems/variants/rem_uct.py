"""Section 7.7: on a chain of D choices, UCT can take far longer than trying every path.

Setting: at node k = 0, ..., D - 1, stopping pays (D - 1 - k)/D. Passing every node pays 1.
Algorithm: UCT, which tries stopping first.
Guarantee: it first earns 1 no sooner than a bound that grows as a tower of exponentials in D.
Source: the survey says that UCT performs poorly, from Coquelin and Munos. The notes derive it.
"""

from bisect import bisect_left
from collections.abc import Hashable, Sequence
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.uct import UCT, UCT_STEPS
from bandits.engine.user_io.formatting import count

MOST_ROLLOUTS = 500_000


class ChainOfChoices(NamedTuple):
    depth: int
    lure: float = 1  # A factor on what stopping pays.

    def describe(self) -> dict[str, object]:
        return {}  # The record has the depth among the parameters.


def rollouts_to_the_end(player: b.Player, s: b.Setting[ChainOfChoices], run: b.Run) -> b.Floats:
    """Node k is the number k, and the leaf that stops there is -1 - k."""
    search, depth = player.new(s), s.instance.depth
    for rollouts in range(1, MOST_ROLLOUTS + 1):
        path = [0]
        while 0 <= (node := path[-1]) < depth:
            path.append(search.choose(node, (-1 - node, node + 1)))
        if node == depth:
            return np.array([rollouts], dtype=float)
        search.back_up(path, s.instance.lure * (depth + node) / depth)
        if rollouts % 4096 == 0:
            run.monitor.advance(0, 0)  # So that it can be interrupted.
    raise b.InputError(
        f"At depth {depth}, UCT has not reached the end after {count(MOST_ROLLOUTS)} rollouts. "
        "Lower depth, or raise c."
    )


def visits_before_passing_again(passes: int, depth: int, c: float) -> int:
    """The least N at which the bonus for passing beats that for stopping by 1/D."""

    def is_enough(visits: int) -> bool:
        lead = 1 / sqrt(passes) - 1 / sqrt(visits - passes)
        return sqrt(c * log(visits)) * lead >= (1 - 1e-12) / depth

    candidates = range(2 * passes, 2 * passes + MOST_ROLLOUTS)
    return candidates.start + bisect_left(candidates, True, key=is_enough)


def bound(s: b.Setting[ChainOfChoices]) -> float:
    visits = 1  # To the last node, before the rollout that passes it.
    for _ in range(s.instance.depth - 1):
        visits = visits_before_passing_again(visits, s.instance.depth, s["c"])
    return visits + 1


SLOW = b.Claim[ChainOfChoices](
    name="slow",
    player=b.Player("UCT", b.tex(r"index: mean + $\sqrt{c \ln N / T}$"), lambda s: UCT(s["c"])),
    quantity=b.Quantity("rollouts to earn 1", rollouts_to_the_end, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=b.over("depth", "depth D", lambda s: range(2, int(s["depth"]))),
    scale="log-log",
    bound=b.Bound(
        "1 + f(f(... f(1))), with D − 1 of f",
        r"1 + f^{D-1}(1)",
        bound,
        source=b.following(b.papers.COQUELIN_MUNOS_2007),
    ),
)


class EvenSearch(UCT):
    def choose(self, node: Hashable, children: Sequence[Hashable]) -> Hashable:
        return min(children, key=self.visits.__getitem__)


EVEN = b.Player[ChainOfChoices](
    "even search", "takes the less visited move", lambda _: EvenSearch(c=0)
)


chain = b.Scenarios(lambda s: ChainOfChoices(int(s["depth"])), horizon=None, runs=1)


CHAIN_RULES = b.Passage(
    "Searching a chain",
    r"""
    - The nodes $k = 0, …, D - 1$ form a chain. At each, the player may stop and earn
      $(D - 1 - k)/D$, or pass to the next. Passing them all earns 1.
    - The player walks from the first node again and again. It is scored by the number of these
      rollouts until one earns 1.
    """,
    letters=r"- $D$: the length of the chain",
)
LESSON = b.Lesson(
    [CHAIN_RULES],
    [UCT_STEPS],
    letters=r"""
    - $f(T)$: the least $N$ with $\sqrt{c \ln N} (1/\sqrt{T} - 1/\sqrt{N - T}) ≥ 1/D$. Its power in
      the bound means that it is applied so many times
    """,
)

THEOREM = b.Theorem[ChainOfChoices](
    id="rem-uct",
    number="R7.7",
    title="UCT can be very slow",
    statement=b.tex(
        r"On a chain of $D$ nodes, stopping at node $k$ pays $(D - 1 - k)/D$, and passing them all "
        r"pays 1. A search that splits its visits evenly earns 1 in $2^D$ rollouts, and UCT, if it "
        r"tries stopping first, takes far longer. Below, $f(T)$ is the least $N$ with $\sqrt{c \ln "
        r"N} (1/\sqrt{T} - 1/\sqrt{N - T}) ≥ 1/D$. It is over $2T$, and over $\exp(T / cD^2)$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Count("depth", 7, "the chain's length D", at_least=2, at_most=16),
        b.Parameter("c", 2.0, "the exploration rate c", above=0, at_most=10**6),
    ],
    assumptions=[],
    claims=[SLOW],
    notes=[
        "The survey gives no formula. Until a rollout earns 1, passing a node pays at least 1/D "
        "less than stopping. So after T passes there, one more needs f(T) visits to the node, each "
        "of which was a pass at the node before.",
        "The search for f(T) stops at 2T + 500,000, which can only lower the bound.",
        b.tex(
            "Nothing is random. UCT tries stopping first, as the worst case asks; in a random "
            "order, the very first rollout would earn 1 with probability $2^{-D}$."
        ),
    ],
    idea=b.Idea(
        "the rewards that lure it to stop early",
        [SLOW.played_on(lambda s: ChainOfChoices(int(s["depth"]), lure=0))],
        noticed_on="usual",
    ),
    control=b.Control("A search that splits its visits evenly.", [SLOW.played_by(EVEN)]),
    scenarios=[
        chain("usual", "a chain of depth D, with UCB1's rate c = 2", depth=7, c=2.0),
        chain(
            "timid", "a chain of depth D, with c = 1/2, which makes it slower still", depth=5, c=0.5
        ),
        chain(
            "bold",
            "hard: a chain of depth D, with c = 20, which only delays the blow-up to larger D",
            depth=10,
            c=20.0,
        ),
    ],
    featured=("", "usual"),
)
