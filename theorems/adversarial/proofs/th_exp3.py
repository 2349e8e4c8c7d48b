"""The proof of Theorem 3.1. Its steps are in `theorems/proofs/exponential_weights.py`."""

from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import Exp3
from bandits.engine.numerics.vectors import scale_into
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS, RecordedPlayer


@b.compiled
class Exp3Auditor(NamedTuple):
    played: b.AdversarialGame
    player: Exp3
    move: b.Floats  # The last arm and reward.
    eta: float
    anytime: bool
    block: block.ImportanceWeights
    regrets: b.Floats
    saved: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        player, arm = self.player, int(self.move[0])
        gains, theirs = self.played.gains, player.estimated_losses
        # Find the player's estimate for each arm that it might have drawn, then restore its state.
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

    def closing(self, s: b.Setting) -> dict[str, object]:
        return {**self.block.weights.closing(), "regret": self.regrets, "draws": self.block.draws}


def recorded(
    ctx: b.ProofContext[b.ArmsOrAdversary],
) -> tuple[b.AdversarialGame, b.AnyPlayer, b.Floats]:
    """A game that draws every arm's gain in every round, its player, and the player's last move."""
    game, move = b.all_rewards_drawn(ctx.s).game(lambda: ctx.player.new(ctx.s)), np.zeros(2)
    return game._replace(player=RecordedPlayer(game.player, move)), game.player, move


def watch(ctx: b.ProofContext[b.ArmsOrAdversary]) -> Exp3Auditor:
    stock, K = ctx.stock.new(ctx.s), ctx.s.K
    state = block.importance_weights(K), np.zeros(K), np.zeros(K)
    return Exp3Auditor(*recorded(ctx), stock.eta, stock.anytime, *state)


STEPS = [
    b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - \ell_{k,t})"),
    *block.exp3_steps(),
    b.Algebra(
        "the choice of rate",
        reason="The fixed rate balances the two terms. For the other, Σ 1/√t ≤ 2√n.",
        source="(3.2), (3.3)",
    ),
]

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [FAIR_DRAWS], block.NOTATION, ["fixed", "anytime"])],
    block.HASTY,
    runs=100,
    scenarios=["small-gap", "heavy-losses", "late-switch", "waves", "mimic", "near-worst"],
    slips=[
        b.tex(
            "(3.9) needs $p_t$ to be made with $η_t$, but the box makes it with $η_{t-1}$. The "
            "chain uses the box's rate, and the bound survives."
        )
    ],
)
