"""The proof of Theorem 3.1. Its steps are in `theorems/proofs/exponential_weights.py`."""

from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.vectors import scale_into
from bandits.engine.proof import ALGEBRA, Chain, Proof, ProofContext, Step, measured
from bandits.engine.protocols.finite import AdversarialGame
from bandits.engine.proving.audit import RoundTerms
from bandits.engine.setting import Setting
from bandits.theorems.finite_arms import ArmsOrAdversary, all_rewards_drawn
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS, RecordedPlayer


@compiled
class Auditor(NamedTuple):
    played: Any
    eta: float
    anytime: bool
    block: block.ImportanceWeights
    regrets: Floats
    saved: Floats

    def round(self, t: int, player_rng: Rng, world_rng: Rng, terms: RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        player, arm = self.played.player.player, int(self.played.player.move[0])
        gains, theirs = self.played.gains, player.estimated_losses
        # Ask the player what it would have made of each arm, and then undo the asking.
        scale_into(self.saved, 1.0, theirs)
        for i in range(len(gains)):
            theirs[i] = 0.0
            player.update(i, gains[i])
            self.block.losses[i], self.block.would[i] = 1 - gains[i], theirs[i]
            self.regrets[i] += gains[i] - gains[arm]
        scale_into(theirs, 1.0, self.saved)
        h = block.rate_in(t, self.eta, self.anytime)
        self.block.note(terms, 0, player.p, player.p, arm, h, theirs)

    def names(self) -> tuple[str, ...]:
        return block.TERMS

    def closing(self, s: Setting) -> dict[str, Any]:
        return {**self.block.weights.closing(), "regret": self.regrets, "draws": self.block.draws}


def recorded_game(ctx: ProofContext[ArmsOrAdversary]) -> AdversarialGame:
    """With every arm's gain drawn in every round, as sums over the player's draw need."""
    return all_rewards_drawn(ctx.s).game(lambda: RecordedPlayer(ctx.player.new(ctx.s), np.zeros(2)))


def watch(ctx: ProofContext) -> Auditor:
    stock, K = ctx.stock.new(ctx.s), ctx.s.K
    state = block.importance_weights(K), np.zeros(K), np.zeros(K)
    return Auditor(recorded_game(ctx), stock.eta, stock.anytime, *state)


STEPS = [
    measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - \ell_{k,t})"),
    *block.exp3_steps(),
    Step(
        "the choice of rate",
        ALGEBRA,
        reason="The fixed rate balances the two terms. For the other, Σ 1/√t ≤ 2√n.",
        source="(3.2), (3.3)",
    ),
]

PROOF = Proof(
    [Chain(watch, STEPS, [FAIR_DRAWS], block.NOTATION)],
    block.HASTY,
    runs=100,
    slips=[
        "(3.9) needs p_t to be made with η_t, but the box makes it with η_{t−1}. The chain uses "
        "the box's rate, and the bound survives."
    ],
)
