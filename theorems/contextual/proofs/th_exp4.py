"""The proof of Theorem 4.2: Theorem 3.1's, on the experts' estimated losses ỹ.

The auditor and the steps allow for mixing, so that Theorem 4.4 can use them too.
"""

from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.exp4 import Exp4
from bandits.engine.numerics.vectors import scale_into
from bandits.engine.protocols.contextual import ContextualGame
from bandits.environments.contextual.experts import Advised
from bandits.theorems.contextual.proofs.by_context import (
    all_losses,
    is_tabular,
    recorded_game,
    scores,
)
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class Exp4Terms(NamedTuple):
    """m is the advice weighted by q, so p = (1 - γ) m + γ/K. Means are over the draw from p."""

    weighted_loss: float  # m_I ℓ_I / p_I
    bias: float
    mean_linearised: float
    mean_square: float
    after_jensen: float  # The mean of h m_I ℓ_I² / (2 p_I²)
    unmixed: float  # (1 - γ) times that
    half_rate_times_K: float


@b.compiled
class ExpertWeights(NamedTuple):
    eta: float
    anytime: bool
    gamma: float
    weights: block.Weights
    draws: Draws
    losses: b.Floats
    p: b.Floats
    saved: b.Floats
    errors: b.Floats  # The mean of each expert's estimate, less its true loss.
    estimates: b.Floats

    def note(self, terms: b.RoundTerms, t: int, player: Exp4, advice: b.Floats, arm: int) -> None:
        h, q, theirs = block.rate_in(t, self.eta, self.anytime), player.q, player.estimated_losses
        weighted, linearised, square, jensen, bias = 0.0, 0.0, 0.0, 0.0, 0.0
        scale_into(self.saved, 1.0, theirs)
        self.errors[:] = 0.0
        for i in range(len(self.p)):
            m, loss = 0.0, self.losses[i]
            for j in range(len(q)):
                m += q[j] * advice[j, i]
                self.errors[j] -= advice[j, i] * loss
                theirs[j] = 0.0
            self.p[i] = p = (1 - self.gamma) * m + self.gamma / len(self.p)
            if p == 0 or (m == 0 and i != arm):
                continue
            player.update(advice, i, 1 - loss)  # What it would have made of this arm.
            for j in range(len(q)):
                self.errors[j] += p * theirs[j]
                linearised += p * (q[j] * block.curvature(theirs[j], h))
                square += (p * theirs[j]) * (q[j] * theirs[j]) * h / 2
            jensen += m / p * loss * loss * h / 2
            if i == arm:
                weighted = m * loss / p
                scale_into(self.estimates, 1.0, theirs)
        scale_into(theirs, 1.0, self.saved)
        for j in range(len(q)):
            bias = max(bias, abs(self.errors[j]))
        self.draws.drawn(self.p, arm)
        terms.note(self.weights.weigh(0, q, self.estimates, h, theirs))
        rest = (jensen, (1 - self.gamma) * jensen, h * len(self.p) / 2)
        terms.note(Exp4Terms(weighted, bias, linearised, square, *rest))


def expert_weights(stock: Exp4, arms: int) -> ExpertWeights:
    N = len(stock.q)
    tuning, scratch = (stock.eta, stock.anytime, stock.gamma), map(np.zeros, (arms, arms, N, N, N))
    return ExpertWeights(*tuning, block.weights(N), draws(arms), *scratch)


@b.compiled
class Exp4Auditor(NamedTuple):
    played: ContextualGame
    player: Exp4
    move: b.Floats
    experts: ExpertWeights

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game = self.played
        situation = game.world.situation_at(t, game.previous_arm[0], world_rng)
        game.play_round(t, player_rng, world_rng)
        arm = all_losses(game.world, self.move, situation, world_rng, self.experts.losses)
        self.experts.note(terms, t, self.player, game.signals[situation], arm)

    def names(self) -> tuple[str, ...]:
        return (*block.Weighing._fields, *Exp4Terms._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        (scorer, regrets), gamma = scores(self.played), self.experts.gamma
        uniform = scorer.rival_means - scorer.arm_means.mean(axis=1, keepdims=True)
        return {
            **self.experts.weights.closing(),
            "regret": regrets,
            "gamma": gamma,
            "U": gamma * scorer.plays.sum(axis=1) @ uniform,
            "draws": self.experts.draws,
        }


def watch(ctx: b.ProofContext[Advised]) -> Exp4Auditor:
    return Exp4Auditor(*recorded_game(ctx), expert_weights(ctx.stock.new(ctx.s), ctx.s.K))


def steps(within: block.Within, form: str, cost: str, drifts: bool) -> list[b.Step]:
    """From the regret to the mean of ℓ²/p."""
    return [
        b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_{I_t,t} - y_{k,t})"),
        b.Conditional(
            "unbiased estimates",
            lambda v: within(v, v.mean_estimate - v.L),
            form.replace("#", r"\Sigma\,\langle q_t, \tilde y_t\rangle - \tilde Y_k"),
            "Over the draw, each expert's estimate averages to that expert's true loss.",
            "(4.4), (4.5)",
            rounds="mean_estimate = weighted_loss, bias = 0, stray = 0",
        ),
        *block.potential_steps(within, form, cost, r"\tilde Y_k", drifts),
        *block.moment_steps(within, form, cost, "q", r"\tilde y"),
        b.Inequality(
            "Jensen's inequality",
            lambda v: within(v, v.after_jensen + v.C),
            form.replace("#", rf"\Sigma\,\Sigma_i\,\eta\,\ell_i^2 m_i/(2p_i) + {cost}"),
            "The square of an expert's average is at most the average of the squares.",
            "(4.6)",
            rounds="mean_square <= after_jensen",
        ),
    ]


STEPS = [
    *steps(block.as_is, "#", r"\ln N/\eta_n", drifts=True),
    b.Inequality(
        "ℓ² ≤ 1",
        lambda v: v.half_rate_times_K + v.C,
        r"(K/2)\,\Sigma\,\eta_t + \ln N/\eta_n",
        "Without mixing m = p, so each arm adds at most 1.",
        rounds="unmixed <= half_rate_times_K",
    ),
    b.Algebra(
        "the choice of rate",
        reason="K multiplies the rate and N stands in the logarithm.",
        source="(4.1), (4.2)",
    ),
]
NOTATION = (
    "q: the experts' weights; m: their advice, weighted; ỹ, Ỹ: their estimated losses; "
    "gap, Φ: as in Theorem 3.1"
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, ["fixed", "anytime"], is_tabular)],
    block.HASTY,
    horizon=5000,
    scenarios=["policies", "reactive", "heavy-losses", "many-arms"],
    slips=[
        b.tex(
            "As in Theorem 3.1, (4.3) needs $q_t$ to be made with $η_t$, but the box makes it "
            "with $η_{t-1}$. The chain uses the box's rate, and the bound survives."
        ),
        b.tex(
            r"The mean of $\tilde{Y}_{k,n}$ is a sum of the means of $\tilde{y}_{k,t}$, printed as "
            r"$\tilde{y}_{j,n}$."
        ),
    ],
)
