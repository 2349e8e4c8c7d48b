"""The proof of Theorem 4.5: Theorem 4.4 against expert θ, and Theorem 4.3 for that expert."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.exp4_over_s_exp3 import Exp4OverSExp3
from bandits.engine.numerics.vectors import dot, total_of
from bandits.engine.protocols.contextual import ContextualGame
from bandits.environments.contextual.side_information import SideInformation
from bandits.theorems.contextual.proofs import by_context, th_exp4
from bandits.theorems.contextual.th_theta_regret import A, L, gamma
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS


@b.compiled
class ContextSetsAuditor(NamedTuple):
    played: ContextualGame
    player: Exp4OverSExp3
    move: b.Floats
    theta: int
    outer: th_exp4.ExpertWeights
    inner: by_context.ContextWeights

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, player, outer = self.played, self.player, self.outer
        situation = game.world.situation_at(t, game.previous_arm[0], world_rng)
        game.play_round(t, player_rng, world_rng)
        arm = by_context.all_losses(game.world, self.move, situation, world_rng, outer.losses)
        outer.note(terms, t, player.outer, player.advice, arm)
        expert, context = player.expert_for(self.theta), game.signals[situation, self.theta]
        self.inner.note(terms, expert, context, outer.p, arm)
        uniform = total_of(outer.losses) / len(outer.p) - dot(expert.p, outer.losses)
        terms.note((outer.gamma * uniform, self.inner.eta * len(outer.p) / (2 * outer.gamma)))

    def names(self) -> tuple[str, ...]:
        outer = (*block.Weighing._fields, *th_exp4.Exp4Terms._fields)
        return (*outer, *(f"inner_{name}" for name in block.TERMS), "U", "at_the_floor")

    def closing(self, s: b.Setting) -> dict[str, object]:
        (scorer, regrets), theta = by_context.scores(self.played), self.theta
        contexts, rival = self.played.signals[:, theta], scorer.rival_means[:, [theta]]
        outer = self.outer.weights.closing()
        return {
            "regret": regrets[theta],
            "gamma": self.outer.gamma,
            "outer_L": outer["L"][theta],
            "outer_Phi": outer["Phi"],
            "inner_L": self.inner.estimated_totals(contexts, scorer.arm_means, rival)[0],
            "inner_Phi": self.inner.block.weights.potentials.sum(),
            "draws": self.outer.draws,
        }


def watch(ctx: b.ProofContext[SideInformation]) -> ContextSetsAuditor:
    """The adversaries are oblivious, so the best set and its best mapping are known in advance."""
    s, stock = ctx.s, ctx.stock.new(ctx.s)
    theta = int(np.argmax(s.instance.rewards.visits(s.n) @ s.instance.rival_means[:, 0]))
    outer = th_exp4.expert_weights(stock.outer, s.K)
    shared = block.importance_weights(s.K, s.instance.sizes[theta])._replace(losses=outer.losses)
    inner = by_context.ContextWeights(float(stock.inner_etas[theta]), shared, np.zeros(s.K))
    return ContextSetsAuditor(*by_context.recorded_game(ctx), theta, outer, inner)


def inner(v: b.Totals) -> float:
    return float(v.inner_gap - v.inner_Phi - v.inner_L)


def outer_bound(v: b.Totals) -> float:
    return float(1.5 * v.gamma * v.n + v.s.K * L(v.s) / v.gamma)


def only_mixes(s: b.Setting[SideInformation]) -> bool:
    return by_context.is_tabular(s) and gamma(s) == 1


OUTER = r"3\gamma n/2 + K\ln|\Theta|/\gamma + "
STEPS = [
    b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - \ell_{g(s_t),t})"),
    b.Conditional(
        "split at expert θ",
        lambda v: (
            v.U + (1 - v.gamma) * (v.mean_estimate - v.outer_L) + v.inner_mean_estimate - v.inner_L
        ),
        r"U + (1-\gamma)[\Sigma\,\langle q, \tilde y\rangle - \tilde Y_\theta]"
        r" + [\Sigma\,\langle \xi^\theta, \tilde\ell\rangle - \tilde L_g]",
        "The regret against θ, plus θ's against g. Both sets of estimates are unbiased.",
        rounds="bias = 0, stray = 0, inner_bias = 0, inner_stray = 0",
    ),
    b.Identity(
        "telescoping",
        lambda v: v.U + (1 - v.gamma) * (v.gap - v.outer_Phi - v.outer_L) + inner(v),
        r"U + (1-\gamma)[\Sigma\,\mathrm{gap} - \Phi - \tilde Y_\theta]"
        r" + [\Sigma\,\mathrm{gap}^\theta - \Phi^\theta - \tilde L_g]",
        "Both Exp4 and its expert keep exponential weights.",
        "(3.9)",
        rounds="mix_loss = fall_of_potential, inner_mix_loss = inner_fall_of_potential",
    ),
    b.Inequality(
        "Exp4 with mixing",
        lambda v: outer_bound(v) + inner(v),
        OUTER + r"[\Sigma\,\mathrm{gap}^\theta - \Phi^\theta - \tilde L_g]",
        "The rest of that proof, in its corrected form.",
        "Theorem 4.4",
        rounds="gap <= linearised, mean_linearised <= after_jensen, unmixed <= half_rate_times_K",
        noise=lambda v: (1 - v.gamma) * (v.mean_linearised - v.linearised),
    ),
    b.Inequality(
        "the expert's own regret",
        lambda v: outer_bound(v) + sqrt(2 * v.n * A(v.s) / v.gamma),
        OUTER + r"\sqrt{2nA/\gamma}",
        "It learns from Exp4's draws, which give each arm a chance of at least γ/K.",
        "(4.8)",
        rounds="inner_gap <= inner_linearised, inner_mean_linearised <= inner_mean_without_loss, "
        "inner_mean_without_loss <= at_the_floor",
        noise=lambda v: v.inner_mean_linearised - v.inner_linearised,
    ),
    b.Algebra(
        "the choice of γ",
        reason="The survey gives only an order, with a factor √ln|Θ| that this γ lacks.",
    ),
]
# Where γ is cut off at 1, the choice of γ does not give the bound. The bound is then above n.
ALL_MIXING = [
    STEPS[0],
    b.Inequality("a loss is at most 1", lambda v: v.n, "n", "No round adds more to the regret."),
    b.Algebra("γ = 1", reason="A horizon so short makes one of the bound's terms exceed n."),
]
NOTATION = (
    "θ, g: the best set and its best mapping; ξ: its advice; A = max|S| K ln K; "
    "the rest: as in Theorem 4.4"
)

PROOF = b.Proof(
    [
        b.Chain(watch, ALL_MIXING, [], NOTATION, ["explicit"], only_mixes),
        b.Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, ["explicit"], by_context.is_tabular),
    ],
    b.Bug(
        "The experts' rates are a fifth too large.",
        lambda player, _: player._replace(inner_etas=1.2 * player.inner_etas),
        "telescoping",
    ),
    scenarios=["decoys", "nested", "heavy-losses"],
    slips=[
        b.tex("The mapping $g$ is applied to $s_t$, for $s_{θ,t}$."),
        "The proof quotes Theorem 4.4 as printed, with γn/2 for 3γn/2. The rate is unchanged.",
    ],
)
