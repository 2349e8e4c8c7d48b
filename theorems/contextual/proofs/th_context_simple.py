"""The proof of Theorem 4.1: Theorem 3.1 in each context, added up."""

from bandits.engine.proof import ALGEBRA, Chain, Proof, Step, measured
from bandits.theorems.contextual.proofs.by_context import is_tabular, watch
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS

STEPS = [
    measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - \ell_{g(s_t),t})"),
    *block.exp3_steps(r"|\mathcal{S}|\ln K/\eta", drifts=False),
    Step("the choice of rate", ALGEBRA, reason="It balances the two terms."),
]
NOTATION = "As in Theorem 3.1, with Φ and L̃ summed over the contexts, and k = g(s) in context s"

PROOF = Proof(
    [Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, applies=is_tabular)],
    block.HASTY,
    notes=[
        "The survey tunes each context's Exp3 to that context's number of rounds, and ends with "
        "Jensen's inequality. One rate for all needs no such foresight, and gives the same bound."
    ],
)
