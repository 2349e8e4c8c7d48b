"""The proof of Theorem 3.4: Lemma 3.2, at ε = √(K/n)/4."""

import bandits.theorems.declarations as b
from bandits.theorems.adversarial.proofs.lem_lbminimax import ending_with

GAP = b.Algebra(
    "the choice of ε",
    reason="The pulls add up to n. The survey leaves ε to the reader: we take √(K/n)/4.",
)

PROOF = ending_with(GAP)
