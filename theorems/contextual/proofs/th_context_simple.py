"""The proof of Theorem 4.1: Theorem 3.1 in each context, added up."""

import bandits.theorems.declarations as b
from bandits.theorems.contextual.proofs.by_context import is_tabular, watch
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS

STEPS = [
    b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - \ell_{g(s_t),t})"),
    *block.exp3_steps(r"|\mathcal{S}|\ln K/\eta", drifts=False),
    b.Algebra("the choice of rate", reason="It balances the two terms."),
]
NOTATION = "As in Theorem 3.1, with Φ and L̃ summed over the contexts, and k = g(s) in context s"

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, ["pseudo-regret"], is_tabular)],
    block.HASTY,
    scenarios=["rotating", "heavy-losses", "late-switch", "spiteful"],
    notes=[
        "The survey tunes each context's Exp3 to that context's number of rounds, and ends with "
        "Jensen's inequality. One rate for all needs no such foresight, and gives the same bound."
    ],
)
