"""Audits S-Exp3, which is Theorem 3.1's Exp3 in each context, playing or looking on."""

from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.numerics.vectors import scale_into
from bandits.engine.proof import ProofContext
from bandits.engine.proving.audit import RoundTerms
from bandits.engine.setting import Setting
from bandits.environments.contextual.reward_tables import Tabular
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import RecordedContextualPlayer


@compiled
def all_losses(game: Any, situation: int, rng: Rng, losses: Floats) -> int:
    """Returns the arm played. The game drew only its loss, so the others' are drawn here."""
    arm = int(game.player.move[0])
    for i in range(len(losses)):
        losses[i] = 1 - (game.player.move[1] if i == arm else game.world.pull(situation, i, rng))
    return arm


@compiled
def note_context(
    of: block.ImportanceWeights,
    terms: RoundTerms,
    learner: Any,
    context: int,
    q: Floats,
    arm: int,
    eta: float,
    saved: Floats,
) -> None:
    """Ask the learner what it would have made of each arm, and then undo the asking."""
    theirs = learner.estimated_losses[context]
    scale_into(saved, 1.0, theirs)
    for i in range(len(q)):
        theirs[i] = 0.0
        learner.learn_from(context, i, 1 - of.losses[i], q[i])
        of.would[i] = theirs[i]
    scale_into(theirs, 1.0, saved)
    of.note(terms, context, learner.p, q, arm, eta, theirs)


def regrets(game: Any) -> Floats:
    game.scorer.write_regrets(row := np.zeros(game.width()))
    return row


def estimated_totals(game: Any, contexts: Ints, totals: Floats, rivals: Floats) -> Any:
    """Σ_s L̃(s, g(s)) for each comparator g, whose arms are known by their mean rewards."""
    unlike = np.zeros((*totals.shape, rivals.shape[1]))
    np.add.at(unlike, contexts, np.abs(game.scorer.arm_means[:, :, None] - rivals[:, None]))
    return np.take_along_axis(totals, unlike.argmin(axis=1), axis=1).sum(axis=0)


def closing(game: Any, of: block.ImportanceWeights) -> dict[str, Any]:
    contexts = game.signals.ravel()
    L = estimated_totals(game, contexts, of.weights.totals, game.scorer.rival_means)
    return {**of.weights.closing(), "L": L, "regret": regrets(game), "draws": of.draws}


@compiled
class Playing(NamedTuple):
    played: Any
    eta: float
    block: block.ImportanceWeights
    saved: Floats

    def round(self, t: int, player_rng: Rng, world_rng: Rng, terms: RoundTerms) -> None:
        game, learner = self.played, self.played.player.player
        situation = game.world.situation_at(t, game.previous_arm[0], world_rng)
        game.play_round(t, player_rng, world_rng)
        arm, context = (
            all_losses(game, situation, world_rng, self.block.losses),
            game.signals[situation],
        )
        note_context(self.block, terms, learner, context, learner.p, arm, self.eta, self.saved)

    def names(self) -> tuple[str, ...]:
        return block.TERMS

    def closing(self, s: Setting) -> dict[str, Any]:
        return closing(self.played, self.block)


@compiled
class LookingOn(NamedTuple):
    played: Any
    eta: float
    block: block.ImportanceWeights
    saved: Floats
    epsilon: float

    def round(self, t: int, player_rng: Rng, world_rng: Rng, terms: RoundTerms) -> None:
        game, learner, favourite = self.played, self.played.player.player, 0
        game.play_round(t, player_rng, world_rng)
        for i in range(len(learner.p)):
            favourite = i if learner.p[i] > learner.p[favourite] else favourite
        situation, q = game.world.situation_at(t, favourite, world_rng), game.samplers[favourite]
        arm, context = (
            all_losses(game, situation, world_rng, self.block.losses),
            game.signals[situation],
        )
        note_context(self.block, terms, learner, context, q, arm, self.eta, self.saved)
        terms.note((self.eta / (2 * self.epsilon),))

    def names(self) -> tuple[str, ...]:
        return (*block.TERMS, "at_the_floor")

    def closing(self, s: Setting) -> dict[str, Any]:
        return closing(self.played, self.block)


def recorded_game(ctx: ProofContext) -> Any:
    return ctx.s.instance.game(lambda: RecordedContextualPlayer(ctx.player.new(ctx.s), np.zeros(2)))


def parts(ctx: ProofContext) -> tuple[Any, float, block.ImportanceWeights, Floats]:
    s = ctx.s
    shared = block.importance_weights(s.K, s.instance.sizes[0])
    return recorded_game(ctx), ctx.stock.new(s).eta, shared, np.zeros(s.K)


def is_tabular(s: Setting) -> bool:
    """A recording is played by another game, which these auditors do not read."""
    return isinstance(s.instance, Tabular)
