"""Bayes-UCB: pull the arm whose posterior has the largest quantile of order 1 - 1/t.

The priors are uniform. A reward between 0 and 1 counts as that fraction of a success.

Parameters: `arms` (K); `alpha` (α), for the quantile of order 1 - t^-α.
Source: section 2.4.6, quoting Kaufmann, Cappé and Garivier.
"""

from math import log
from typing import NamedTuple

from bandits.algorithms.index_policy import IndexPolicy, index_policy, index_steps
from bandits.algorithms.stochastic.kl_ucb import kl_upper_bound
from bandits.engine.check_entry import CheckEntry
from bandits.engine.compiled import compiled
from bandits.engine.numerics.beta_law import beta_quantile


@compiled
class BayesUCB(NamedTuple):
    """The index is never below the posterior's median."""

    alpha: float

    def exploration(self, t: int) -> float:
        return max(log(2), self.alpha * log(t))

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        mean = min(1.0, max(0.0, mean))
        # The search is for the chance of a failure, and starts from KL-UCB's larger index.
        start = max(1e-300, 1 - kl_upper_bound(mean, exploration / pulls))
        return 1 - beta_quantile(1 + pulls * (1 - mean), 1 + pulls * mean, -exploration, start)


def bayes_ucb(arms: int, alpha: float = 1) -> IndexPolicy:
    return index_policy(BayesUCB(float(alpha)), arms)


BAYES_UCB_STEPS = index_steps(
    "Bayes-UCB",
    r"""
    the quantile of order $1 - 1/t$ of the Beta law with the parameters $1 + S_i$ and
    $1 + T_i - S_i$.
    """,
    r"- $S_i$: the number of successes of arm $i$",
    code=[BayesUCB],
)


CHECKS = [CheckEntry("bayes-ucb", late=3000)]  # Each index takes a search.
