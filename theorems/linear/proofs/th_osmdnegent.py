"""The proof of Theorem 5.6. Its shared steps are in `semi_bandits.py`."""

from math import log

import bandits.theorems.declarations as b
from bandits.theorems.linear.proofs.semi_bandits import proof
from bandits.theorems.linear.shared.semi_bandits import sizes


def entropy(v: b.Totals) -> float:
    m, d = sizes(v.s)
    return m * log(d / m)


PROOF = proof(
    V="Σ x g̃²",
    quadratic="exp(−x) ≤ 1 − x + x²/2",
    why_quadratic="D* is Σ x (exp(−ηg̃) − 1 + ηg̃), and g̃ ≥ 0.",
    A=entropy,
    A_formula=r"m\ln(d/m)",
    why_A="The rise of F is at most the entropy of x₁, which Jensen's inequality bounds.",
    without_loss=r"\eta dn/2",
    last=[b.Algebra("the choice of rate", reason="It balances the two terms.")],
    scenarios=["heavy-losses", "late-switch", "paths"],
)
