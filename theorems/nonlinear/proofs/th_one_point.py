"""The proof of Theorem 6.2. Its steps are in `gradient_free.py`."""

from bandits.theorems.nonlinear.proofs.gradient_free import proof

PROOF = proof(
    points=1,
    longest=lambda s: s.instance.d * s["magnitude"] / s["delta"],
    M="dL/δ",
    why="The loss is at most L in size.",
    scenarios=["slope", "cones", "bowls", "reversal", "hasty", "six-dimensions"],
    slips=["The first display conditions on X⁺ and X⁻, which only Theorem 6.1 has."],
)
