"""The proof of Theorem 4.4. The survey only sketches it, so this chain follows Theorem 4.2's."""

import bandits.theorems.declarations as b
from bandits.theorems.contextual.proofs import th_exp4
from bandits.theorems.contextual.proofs.by_context import is_tabular
from bandits.theorems.proofs.exponential_weights import HASTY
from bandits.theorems.proofs.moves import FAIR_DRAWS

STEPS = [
    *th_exp4.steps(
        lambda v, inner: (1 - v.gamma) * inner + v.U, r"U + \bar\gamma\,[#]", r"\ln N/\eta", False
    ),
    b.Inequality(
        "ℓ² ≤ 1, (1 − γ) m ≤ p",
        lambda v: v.half_rate_times_K + v.C + v.U,
        r"U + \gamma n/2 + K\ln N/\gamma",
        "Each arm adds at most 1, and η = γ/K.",
        rounds="unmixed <= half_rate_times_K",
    ),
    b.Inequality(
        "the cost of mixing",
        reason="U is at most γn, as the survey's proof says.",
        source="(4.9), corrected",
    ),
]
NOTATION = "U: γ times the regret of uniform play; γ̄ = 1 − γ; the other letters: as in Theorem 4.2"

PROOF = b.Proof(
    [b.Chain(th_exp4.watch, STEPS, [FAIR_DRAWS], NOTATION, ["pseudo-regret"], is_tabular)],
    HASTY,
    scenarios=["policies", "reactive", "lone-expert", "much-mixing"],
    notes=["The survey only sketches this proof. The chain fills it in along that of Theorem 4.2."],
)
