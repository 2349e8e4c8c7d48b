"""The proof of Theorem 4.3: Theorem 3.1's, with the arm drawn from q."""

import bandits.theorems.declarations as b
from bandits.theorems.contextual.proofs.by_context import is_tabular, watch_off_policy
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS

COST = r"|\mathcal{S}|\ln K/\eta"

STEPS = [
    b.measured(
        "pseudo-regret", lambda v: v.regret, r"\Sigma\,(\langle p_t, \ell_t\rangle - \ell_{k,t})"
    ),
    b.Conditional(
        "unbiased estimates",
        lambda v: v.mean_estimate - v.L,
        r"\Sigma\,\langle p_t, \tilde\ell_t\rangle - \tilde L_k",
        "Dividing by q makes each estimate average to the true loss, over the draw from q.",
        rounds="bias = 0, stray = 0",
    ),
    *block.potential_steps(cost=COST, drifts=False),
    *block.moment_steps(cost=COST),
    b.Inequality(
        "ℓ² ≤ 1",
        lambda v: v.mean_without_loss + v.C,
        rf"(\eta/2)\,\Sigma\,\Sigma_i\,p_i/q_i + {COST}",
        "The second moment is p ℓ²/q² for the arm drawn, and a loss is at most 1.",
        rounds="mean_square <= mean_without_loss",
    ),
    b.Inequality(
        "q ≥ ε",
        lambda v: v.at_the_floor + v.C,
        rf"\eta n/(2\varepsilon) + {COST}",
        "Every arm is drawn with probability at least ε, and p sums to 1.",
        rounds="mean_without_loss <= at_the_floor",
    ),
    b.Algebra(
        "the choice of rate",
        reason="η = √(2ε|S| ln K / n) balances the two terms.",
        source="(4.7), (4.8)",
    ),
]
NOTATION = "q: the sampler; |S|: the number of contexts; gap and Φ: as in Theorem 3.1"

PROOF = b.Proof(
    [b.Chain(watch_off_policy, STEPS, [FAIR_DRAWS], NOTATION, ["exp3", "s-exp3"], is_tabular)],
    block.HASTY,
    scenarios=["shunned", "contexts", "heavy-losses", "ambush"],
)
