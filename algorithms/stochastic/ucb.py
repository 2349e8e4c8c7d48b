"""(α,ψ)-UCB: pull the arm with the largest upper confidence bound.

Parameters: `arms` (K); `alpha` (α), the exploration rate; `psi` (ψ), the bound on the tails.
Source: section 2.2.
"""

from functools import partial
from math import log, log1p, sqrt
from typing import NamedTuple, Protocol

from bandits.algorithms.index_policy import IndexPolicy, index_policy, index_steps
from bandits.engine.check_entry import CheckEntry, Constant
from bandits.engine.compiled import compiled


class Psi(Protocol):
    """A convex ψ that bounds the rewards' log moment generating function."""

    def conjugate(self, epsilon: float) -> float:
        """ψ*(ε), the Legendre-Fenchel transform."""

    def inverse_conjugate(self, level: float) -> float:
        """The ε ≥ 0 at which ψ*(ε) equals the level."""


@compiled
class SubGaussian(NamedTuple):
    """ψ(λ) = σ²λ²/2."""

    sigma: float

    def conjugate(self, epsilon: float) -> float:
        return epsilon**2 / (2 * self.sigma**2)

    def inverse_conjugate(self, level: float) -> float:
        return self.sigma * sqrt(2 * level)


@compiled
class SubPoisson(NamedTuple):
    """ψ(λ) = v (exp(λ) - 1 - λ), which serves Poisson rewards with means up to v."""

    v: float

    def conjugate(self, epsilon: float) -> float:
        x = epsilon / self.v
        if x < 1e-5:  # The difference below would lose its digits.
            return epsilon * x / 2 * (1 - x / 3)
        return (self.v + epsilon) * log1p(x) - epsilon

    def inverse_conjugate(self, level: float) -> float:
        # Bernstein's bound lies above the root, so Newton's steps fall to it without passing it.
        epsilon = step = sqrt(2 * self.v * level) + level / 3
        while step > 1e-6 * epsilon:
            slope = log1p(epsilon / self.v)
            step = (self.conjugate(epsilon) - level) / slope
            epsilon -= step
        return epsilon


HOEFFDING = SubGaussian(sigma=0.5)  # ψ(λ) = λ²/8, for rewards in [0, 1]


@compiled
class UCB(NamedTuple):
    """The index is mean + (ψ*)⁻¹(α ln t / T)."""

    alpha: float
    psi: Psi

    def exploration(self, t: int) -> float:
        return self.alpha * log(t)

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return mean + self.psi.inverse_conjugate(exploration / pulls)


def ucb(arms: int, alpha: float, psi: Psi = HOEFFDING) -> IndexPolicy:
    return index_policy(UCB(float(alpha), psi), arms)


def log_squared_clock(t: int, arms: int, n: int) -> float:
    return 1 + t * log(t) ** 2


UCB_STEPS = index_steps(
    "UCB",
    r"$\hat{μ}_i + \sqrt{α \ln t/(2T_i)}$.",
    r"- $α$: the exploration rate",
    code=[UCB],
)

PSI_UCB_STEPS = index_steps(
    "(α,ψ)-UCB",
    r"""
    $\hat{μ}_i + (ψ^*)^{-1}(α \ln t/T_i)$. For $ψ(λ) = σ^2λ^2/2$, that is
    $\hat{μ}_i + σ \sqrt{2α \ln t/T_i}$.
    """,
    r"""
    - $α$: the exploration rate
    - $ψ(λ)$: a convex bound on $\ln \mathbb{E} \exp(±λ(X - μ_i))$, for every arm and every $λ ≥ 0$
    - $ψ^*(ε)$: its conjugate, the largest value of $λε - ψ(λ)$. For $ψ(λ) = σ^2λ^2/2$, it is
      $ε^2/(2σ^2)$
    - $σ$: the scale in $ψ$: 1/2 for rewards in [0, 1]
    - $X$: a reward
    - $λ$, $ε$: the arguments of $ψ$ and $ψ^*$
    """,
    code=[UCB, SubGaussian],
)


_ALPHA = Constant("alpha", 0.01, 300, usual=(4.0,), power=0.5)
_ucb1 = partial(CheckEntry, variant_of="ucb", equivalent=True, values={"alpha": 4})


CHECKS = [
    CheckEntry(
        "ucb", title="UCB", rank=1, covers="ucb", alias=("ucb|upper.?conf", 5), free=[_ALPHA]
    ),
    _ucb1("ucb1", title="Auer's UCB1, which is UCB with α = 4", claimable=False),
    _ucb1("ucb-asymptotic", title="UCB1 with ln(1 + t ln²t) for ln t", clock=log_squared_clock),
]
