"""The proof of Theorem 6.1. Its steps are in `gradient_free.py`."""

from bandits.theorems.nonlinear.proofs.gradient_free import proof

PROOF = proof(
    points=2,
    longest=lambda s: s["lipschitz"] * s.instance.d,
    M="Gd",
    why="The two losses differ by at most 2δG.",
    scenarios=["cones", "bowls", "reversal", "sharp-cone", "hasty", "ten-dimensions"],
    slips=["That the queries stay in K needs δ ≤ r, which is left unsaid."],
)
