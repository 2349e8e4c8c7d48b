"""Lemma 3.2: a lower bound on every forecaster's regret, for each gap ε.

Setting: K Bernoulli arms with mean (1 - ε)/2, but for one with mean (1 + ε)/2.
Algorithm: any; here nine that are well known, and the Bayes-optimal one.
Guarantee: on some position of the good arm, the pseudo-regret is at least the bound below.
Source: section 3.3.
"""

from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.theorems.adversarial.shared import hard_instances as shared


def bound(s: b.Setting[HardFamily]) -> float:
    n, K, epsilon = s.n, s.K, s["epsilon"]
    divergence = epsilon * log((1 + epsilon) / (1 - epsilon))
    return n * epsilon * (1 - 1 / K - sqrt(divergence) * sqrt(n / (2 * K)))


def gaps(s: b.Setting) -> list[float]:
    # Nearer 0, regret and bound agree to first order, and no sample can tell them apart.
    return [scale * s["epsilon"] for scale in (0.7, 1.3, 1.6, 1.9) if scale * s["epsilon"] < 1]


BOUND = b.Bound(
    "nε (1 − 1/K − √(ε ln((1 + ε)/(1 − ε))) √(n/2K))",
    r"n\varepsilon\left(1 - \frac{1}{K} - \sqrt{\varepsilon"
    r"\ln\frac{1+\varepsilon}{1-\varepsilon}}\sqrt{\frac{n}{2K}}\right)",
    bound,
    source=shared.SOURCE,
)
CLAIMS = shared.on_every_forecaster(BOUND, b.over("epsilon", "gap ε", gaps))


class Noiseless(HardFamily):
    """Each arm pays its mean, so one pull tells it from the others: the divergence is infinite."""

    def member(self, good_arm: int) -> b.Arms:
        is_good = np.arange(self.arms) == good_arm
        means = [(1 - self.epsilon) / 2, (1 + self.epsilon) / 2]
        return b.discrete(means, np.column_stack([~is_good, is_good]))


# The other forecasters go on exploring as if there were noise.
WITHOUT_NOISE = [
    claim.played_on(lambda s: Noiseless(int(s["arms"]), s["epsilon"]))
    for claim in CLAIMS
    if claim.player is b.GREEDY
]


def best_gap(s: b.Setting) -> float:
    """Where the bound peaks, to first order in ε."""
    return min(0.5, (1 - 1 / s["arms"]) / 2 * sqrt(s["arms"] / s.n))


LESSON = shared.LESSON._replace(
    why=r"""
    Compare with the game in which no arm is good, where the arms get $n/K$ pulls on average. Making
    one arm good changes the law of play by a divergence in proportion to its pulls there. By
    Pinsker's inequality its share of the pulls then rises by at most the product of the two roots,
    and every other pull costs $ε$.
    """,
)

THEOREM = b.Theorem[HardFamily](
    id="lem-lbminimax",
    number="L3.2",
    title="the lower bound for each gap",
    statement=b.tex(
        "Let one of $K$ Bernoulli arms have mean $(1 + ε)/2$ and the rest $(1 - ε)/2$. For every "
        "forecaster, some position of the good arm gives pseudo-regret close to $nε (1 - 1/K)$, "
        "until $ε$ is wide enough to be noticed in $n$ rounds."
    ),
    lesson=LESSON,
    parameters=[
        shared.ARMS,
        b.Parameter(
            "epsilon",
            best_gap,
            "the gap ε: by default where the bound peaks; gaps around it are run too",
            at_least=0,
            below=1,
        ),
    ],
    assumptions=[b.ENOUGH_ROUNDS],
    claims=CLAIMS,
    notes=shared.NOTES,
    see_also=[b.papers.RODMAN_1978],
    idea=b.Idea("the noise that hides the good arm", WITHOUT_NOISE, noticed_on="two-arms"),
    control=shared.peeking_control(CLAIMS),
    scenarios=shared.scenarios(
        lambda s: HardFamily(int(s["arms"]), s["epsilon"]), horizon=300, runs=(400, 80, 50)
    ),
    search=[b.Space("two-arms", {"n": (2, 1000), "arms": (2, 32), "epsilon": (0.01, 0.5)})],
)
