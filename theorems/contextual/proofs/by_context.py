"""Audits S-Exp3, which is Theorem 3.1's Exp3 in each context, whoever draws the arms."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.s_exp3 import SExp3
from bandits.engine.numerics.vectors import scale_into
from bandits.engine.protocols.contextual import ContextualGame, MeanRegrets, OffPolicyGame, World
from bandits.environments.contextual.reward_tables import Tabular
from bandits.environments.contextual.side_information import Logged, SideInformation
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import RecordedContextualPlayer


def is_tabular(s: b.Setting) -> bool:
    """The auditors need the mean rewards, which a recording does not have."""
    return isinstance(s.instance, Tabular)


def recorded_game(ctx: b.ProofContext[Tabular]) -> tuple[ContextualGame, b.AnyPlayer, b.Floats]:
    """The game, its player, and the array that holds the last arm and reward."""
    recorded = RecordedContextualPlayer(ctx.player.new(ctx.s), np.zeros(2))
    game = ctx.s.instance.game(lambda: recorded)
    assert isinstance(game, ContextualGame)
    return game, recorded.player, recorded.move


def scores(game: ContextualGame | OffPolicyGame) -> tuple[MeanRegrets, b.Floats]:
    """The game's scorer, and the regret against each comparator."""
    assert isinstance(game.scorer, MeanRegrets)
    game.scorer.write_regrets(row := np.zeros(game.width()))
    return game.scorer, row


@b.compiled
def all_losses(world: World, move: b.Floats, situation: int, rng: b.Rng, losses: b.Floats) -> int:
    """Returns the arm played. The game drew only its loss, so the others' are drawn here."""
    arm = int(move[0])
    for i in range(len(losses)):
        losses[i] = 1 - (move[1] if i == arm else world.pull(situation, i, rng))
    return arm


@b.compiled
class ContextWeights(NamedTuple):
    eta: float
    block: block.ImportanceWeights
    saved: b.Floats

    def note(
        self, terms: b.RoundTerms, learner: SExp3, context: int, q: b.Floats, arm: int
    ) -> None:
        """Ask the learner what it would have made of each arm, and then restore its totals."""
        theirs = learner.estimated_losses[context]
        scale_into(self.saved, 1.0, theirs)
        for i in range(len(q)):
            theirs[i] = 0.0
            learner.learn_from(context, i, 1 - self.block.losses[i], q[i])
            self.block.would[i] = theirs[i]
        scale_into(theirs, 1.0, self.saved)
        self.block.note(terms, context, learner.p, q, arm, self.eta, theirs)

    def estimated_totals(self, contexts: ArrayLike, means: b.Floats, rivals: b.Floats) -> b.Floats:
        """Σ_s L̃(s, g(s)) for each comparator g, whose arms are known by their mean rewards."""
        totals = self.block.weights.totals
        unlike = np.zeros((*totals.shape, rivals.shape[1]))
        np.add.at(
            unlike, np.asarray(contexts, dtype=int), np.abs(means[:, :, None] - rivals[:, None])
        )
        return np.asarray(np.take_along_axis(totals, unlike.argmin(axis=1), axis=1).sum(axis=0))

    def closing(self, game: ContextualGame | OffPolicyGame) -> dict[str, object]:
        scorer, regrets = scores(game)
        L = self.estimated_totals(game.signals.ravel(), scorer.arm_means, scorer.rival_means)
        totals = self.block.weights.closing()
        return {**totals, "L": L, "regret": regrets, "draws": self.block.draws}


def context_weights(ctx: b.ProofContext[SideInformation]) -> ContextWeights:
    shared = block.importance_weights(ctx.s.K, ctx.s.instance.sizes[0])
    return ContextWeights(ctx.stock.new(ctx.s).eta, shared, np.zeros(ctx.s.K))


@b.compiled
class SExp3Auditor(NamedTuple):
    played: ContextualGame
    learner: SExp3
    move: b.Floats
    weights: ContextWeights

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game = self.played
        situation = game.world.situation_at(t, game.previous_arm[0], world_rng)
        game.play_round(t, player_rng, world_rng)
        arm = all_losses(game.world, self.move, situation, world_rng, self.weights.block.losses)
        self.weights.note(terms, self.learner, game.signals[situation], self.learner.p, arm)

    def names(self) -> tuple[str, ...]:
        return block.TERMS

    def closing(self, s: b.Setting) -> dict[str, object]:
        return self.weights.closing(self.played)


def watch(ctx: b.ProofContext[SideInformation]) -> SExp3Auditor:
    return SExp3Auditor(*recorded_game(ctx), context_weights(ctx))


@b.compiled
class OffPolicyAuditor(NamedTuple):
    played: OffPolicyGame
    learner: SExp3
    move: b.Floats
    weights: ContextWeights
    epsilon: float

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game = self.played
        game.play_round(t, player_rng, world_rng)
        favourite = game.favourite_in(self.learner.p)
        situation, q = game.world.situation_at(t, favourite, world_rng), game.samplers[favourite]
        arm = all_losses(game.world, self.move, situation, world_rng, self.weights.block.losses)
        self.weights.note(terms, self.learner, game.signals[situation], q, arm)
        terms.note((self.weights.eta / (2 * self.epsilon),))

    def names(self) -> tuple[str, ...]:
        return (*block.TERMS, "at_the_floor")

    def closing(self, s: b.Setting) -> dict[str, object]:
        return self.weights.closing(self.played)


def watch_off_policy(ctx: b.ProofContext[Logged]) -> OffPolicyAuditor:
    learner, move = ctx.player.new(ctx.s), np.zeros(2)
    game = ctx.s.instance.game(lambda: RecordedContextualPlayer(learner, move))
    return OffPolicyAuditor(game, learner, move, context_weights(ctx), ctx.s["epsilon"])
