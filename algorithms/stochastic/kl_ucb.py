"""KL-UCB: UCB with confidence intervals measured in kl.

Parameters: `arms` (K); `alpha` (α), the exploration rate.
Source: section 2.4.2.
"""

from functools import partial
from math import exp, inf, log, sqrt
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy, index_policy, index_steps
from bandits.algorithms.stochastic.ucb import log_squared_clock
from bandits.engine.check_entry import CLOCKS, CheckEntry, Constant
from bandits.engine.compiled import compiled
from bandits.engine.numerics.probability import kl


@compiled
def kl_upper_bound(mean: float, level: float) -> float:
    """The largest q in [mean, 1] with kl(mean, q) ≤ level."""
    if not 0 <= mean < 1 or level <= 0:
        return mean
    # Start above the root: kl(p, q) is at least (q - p)² / 2q, and likewise with 1 - p for q;
    # and at least (1 - p) ln((1 - p) / (1 - q)) + p ln p.
    p_log_p = mean * log(mean) if mean > 0 else 0.0
    q = min(
        mean + level + sqrt(level * (level + 2 * mean)),
        mean + sqrt(2 * level * (1 - mean)),
        1 - (1 - mean) * exp((p_log_p - level) / (1 - mean)),
    )
    # kl is convex and increasing in q, so Newton's steps fall to the root without passing it.
    step = inf
    while mean < q < 1 and step > 1e-7 * min(q - mean, 1 - q) and step > 1e-15:
        step = (kl(mean, q) - level) * q * (1 - q) / (q - mean)
        q -= step
    return min(q, 1 - 2.0**-53)  # Rounded up to 1, it would tie with an arm that never fails.


@compiled
class KLUCB(NamedTuple):
    """The index is the largest q with T kl(mean, q) ≤ α ln t."""

    alpha: float

    def exploration(self, t: int) -> float:
        return self.alpha * log(t)

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return kl_upper_bound(mean, exploration / pulls)


def kl_ucb(arms: int, alpha: float = 1) -> IndexPolicy:
    return index_policy(KLUCB(float(alpha)), arms)


def _log_log_clock(t: int, arms: int, n: int) -> float:
    return max(1, t * log(t) ** 3)


KL_UCB_STEPS = index_steps(
    "KL-UCB",
    r"""
    the largest $q$ in $[\hat{μ}_i, 1]$ with $T_i\,\mathrm{kl}(\hat{μ}_i, q) ≤ α \ln t$. Bisection
    or Newton's method finds it.
    Where no $α$ is given, it is 1.
    """,
    r"""
    - $α$: the exploration rate
    - $q$: a mean that the arm might have
    """,
    code=[KLUCB],
)


_variant = partial(CheckEntry, variant_of="kl-ucb", equivalent=True, values={"alpha": 1})

CHECKS = [
    CheckEntry(
        "kl-ucb",
        rank=2,
        alias=("kl.?ucb|ucb.?kl", 0),
        # People find the index by bisection. With a large α, every index is within that error of 1.
        tolerance=2e-3,
        free=[Constant("alpha", 0.05, 5)],
        late=3000,
        # With no pulls the formula gives 1, which ties with an arm that has always paid.
        forms=[*CLOCKS, *({**clock, "unpulled": 1.0} for clock in ({}, *CLOCKS))],
    ),
    _variant("kl-ucb-loglog", title="KL-UCB with ln t + 3 ln ln t", clock=_log_log_clock),
    _variant(
        "kl-ucb-asymptotic", title="KL-UCB with ln(1 + t ln²t) for ln t", clock=log_squared_clock
    ),
]
