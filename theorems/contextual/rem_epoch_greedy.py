"""Section 4.5: Epoch-Greedy reduces contextual bandits to classification, and pays n^(2/3).

Setting: contexts and rewards in [0, 1] drawn independently each round; K arms and N policies.
Algorithm: Epoch-Greedy, which needs no horizon, and only ever asks which policy fits a sample best.
Guarantee: pseudo-regret at most 4 (K ln N)^(1/3) n^(2/3) + 3.
Source: section 4.5 cites Langford and Zhang for the model, and gives no algorithm or bound.
"""

from math import log
from typing import NamedTuple

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.epoch_greedy import EPOCH_GREEDY_STEPS, EpochGreedy, epoch_greedy
from bandits.engine.numerics.probability import draw, random_argmax
from bandits.engine.protocols.contextual import POPULATION_RULES
from bandits.environments.contextual.experts import Advised, independent, one_for_each_arm
from bandits.theorems.contextual.shared import instances

HORIZON, RUNS = 60_000, 31


EPOCH_GREEDY = b.Player[Advised](
    "Epoch-Greedy",
    b.tex(r"epoch $k$ exploits for $⌊\sqrt{k / K \ln N}⌋$ rounds"),
    lambda s: epoch_greedy(s.instance.experts, s.K * log(s.instance.experts)),
)


def bound(s: b.Setting[Advised]) -> float:
    n, K, N = s.n, s.K, s.instance.experts
    return float(4 * (K * log(N)) ** (1 / 3) * n ** (2 / 3) + 3)


BOUND = b.Bound[Advised](
    "4 (K ln N)^(1/3) n^(2/3) + 3",
    r"4(K\ln N)^{1/3}n^{2/3} + 3",
    bound,
    source=b.following(b.papers.LANGFORD_ZHANG_2007),
)
CLAIM = b.pseudo_regret_at_most(BOUND, EPOCH_GREEDY, axis=b.ANYTIME, scale="log-log")
HASTY = b.Player[Advised](
    "hasty Epoch-Greedy",
    b.tex(r"epoch $k$ exploits for $10{,}000\sqrt{k}$ rounds"),
    lambda s: epoch_greedy(s.instance.experts, 1e-8),
)


@b.compiled
class Unexploring(NamedTuple):
    """It follows the leader in the rounds that it learns from, too."""

    player: EpochGreedy

    def select(self, t: int, advice: b.Floats, rng: b.Rng) -> int:
        return draw(advice[random_argmax(self.player.scores, rng)], rng)

    def update(self, advice: b.Floats, arm: int, reward: float) -> None:
        self.player.update(advice, arm, reward)


UNEXPLORING = b.Player[Advised](
    "greedy", "always follows the leader", lambda s: Unexploring(EPOCH_GREEDY.new(s))
)


def needle(s: b.Setting) -> Advised:
    return independent(instances.lone_expert(s))


panel = b.Scenarios[Advised](
    lambda s: independent(instances.policies(s)), horizon=HORIZON, runs=RUNS
)


LESSON = b.Lesson([POPULATION_RULES], [EPOCH_GREEDY_STEPS])

THEOREM = b.Theorem[Advised](
    id="rem-epoch-greedy",
    number="R4.5a",
    title="Epoch-Greedy",
    statement=b.tex(
        r"When contexts and rewards are drawn independently, Epoch-Greedy has pseudo-regret at "
        r"most of order $(K \ln N)^{1/3} n^{2/3}$ against the best of $N$ policies. Exp4's is of "
        r"order $\sqrt{n}$, but it keeps a weight for each policy. Epoch-Greedy only needs the one "
        r"that fits a sample best."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[instances.ARMS, instances.EXPERTS, instances.GAP],
    assumptions=[b.UNIT_REWARDS],
    claims=[CLAIM],
    notes=[
        b.tex(
            r"Derivation: let $c = K \ln N$. After $k$ random pulls, Chernoff's method puts the "
            r"leader's expected gap under $2.03\sqrt{c/k}$. So an epoch costs at most 3.03, and "
            r"$n$ rounds hold at most $1 + c^{1/3} (3n/2)^{2/3}$ epochs."
        ),
        "The policies are Theorem 4.2's experts, with the contexts drawn at random.",
        instances.OWN_EXPERTS_NOTE,
    ],
    idea=b.Idea.of(
        UNEXPLORING, [CLAIM], "the random pull that starts each epoch", noticed_on="policies"
    ),
    control=b.Control.of(
        HASTY, [CLAIM], "Epoch-Greedy that trusts its first few pulls for far too long."
    ),
    scenarios=[
        # Long enough for a player who settles on a wrong policy to cross the bound.
        panel("policies", "eight policies over six contexts, on four arms", horizon=300_000),
        panel("two-arms", "eight policies over six contexts, on two arms", arms=2, gap=0.8),
        panel(
            "needle",
            "hard: only one arm ever pays, and only one policy names it",
            needle,
            gap=0.4,
        ),
        panel(
            "costly-pulls",
            "hard: of 32 arms only one ever pays, so nearly every random pull costs 1",
            needle,
            arms=32,
            experts=2,
            gap=1,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: independent(one_for_each_arm(own.as_arms())), horizon=HORIZON, runs=RUNS
    ),
    search=[b.Space("policies", {**instances.RANGES, "n": (10_000, HORIZON), "experts": (2, 32)})],
)
