"""The proof of Theorem 5.7, for ψ(u) = (-u)^(-q). Its shared steps are in `semi_bandits.py`."""

import numpy as np

import bandits.theorems.declarations as b
from bandits.theorems.linear.proofs.semi_bandits import proof
from bandits.theorems.linear.shared.semi_bandits import sizes
from bandits.theorems.linear.th_osmdzero import largest_variance


def rise(v: b.Totals) -> float:
    (m, d), q = sizes(v.s), np.float64(v.s["q"])
    return float(q / (q - 1) * m ** (1 - 1 / q) * d ** (1 / q))


PROOF = proof(
    V="Σ ψ'(∇F(x)) g̃²; A: the most that F can rise",
    quadratic="Lemma 5.3",
    why_quadratic="D* is under its quadratic approximation, as g̃ ≥ 0.",
    A=rise,
    A_formula="A",
    why_A=b.tex(
        "$F(u) ≤ 0$, and by Hölder's inequality $-F(x_1) ≤ A = q/(q - 1) m^{1 - 1/q} d^{1/q}$."
    ),
    without_loss=r"(\eta q/2)\,\Sigma\,\Sigma_i\,x_i^{1/q}",
    last=[
        b.Inequality(
            "Hölder's inequality",
            lambda v: rise(v) / v.eta + v.eta * v.n * largest_variance(v.s) / 2,
            r"A/\eta + \eta nq\,m^{1/q}d^{1-1/q}/2",
            "The coordinates of x add up to m.",
        ),
        b.Algebra(
            "the choice of rate",
            reason="A rate of order 1/√n balances the two terms.",
        ),
    ],
    scenarios=["heavy-losses", "late-switch", "paths", "five-arms"],
)
