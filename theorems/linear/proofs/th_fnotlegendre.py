"""The proof of Theorem 5.4, with θ_t = -η (g_1 + ... + g_t)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.numerics.vectors import dot
from bandits.engine.protocols.convex import GradientGame
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.theorems.linear.proofs.th_mgd import COMPARATOR, LINEARISED
from bandits.theorems.linear.th_fnotlegendre import AveragingDivergence, divergence
from bandits.theorems.proofs.mirror_descent import RATE_TOO_LARGE, TOLERANCE, best_on_average


class AveragingTerms(NamedTuple):
    regret: float
    linear: float
    paid: float  # g · x_t
    due: float  # g · ∇F*(θ_{t-1})
    dual_step: float


@b.compiled
class AveragingAuditor(NamedTuple):
    played: GradientGame
    x: b.Floats  # The player's.
    averaged: AveragingDivergence  # It keeps θ and ∇F*(θ), from the gradients alone.
    u: b.Floats
    least: float
    scratch: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, g = self.played, self.played.gradient
        game.play_round(t, player_rng, world_rng)
        regret = game.opponent.value_at(self.x) - game.opponent.value_at(self.u)
        paid, due = dot(g, self.x), dot(g, self.averaged.x)
        self.scratch[0] = 0.0
        self.averaged.add_terms(self.scratch)
        dual_step = self.scratch[0] / self.averaged.eta
        terms.note(AveragingTerms(regret, paid - dot(g, self.u), paid, due, dual_step))

    def names(self) -> tuple[str, ...]:
        return AveragingTerms._fields

    def closing(self, s: b.Setting) -> dict[str, object]:
        F, theta, x = self.averaged.mirror.value_at, self.averaged.theta, self.averaged.x
        return {
            "young": (F(self.u) + theta @ x - F(x)) / s["eta"],
            "rise": (F(self.u) - self.least) / s["eta"],
        }


def watch(ctx: b.ProofContext[ConvexWorld]) -> AveragingAuditor:
    s, player = ctx.s, ctx.player.new(ctx.s)
    game = s.instance.gradient_game(lambda: player)
    averaged = divergence(s, player.dual_x, game.gradient)
    u = np.array(best_on_average(s), dtype=float)
    least = float(s.instance.mirror.value_at(averaged.x))
    return AveragingAuditor(game, player.x, averaged, u, least, np.zeros(1))


STEPS = [
    *LINEARISED,
    b.Inequality(
        "Fenchel-Young",
        lambda v: v.paid + v.young,
        r"\Sigma\,g_t \cdot x_t + (F(u) + F^*(\theta_n))/\eta",
        "θ · u ≤ F(u) + F*(θ), with equality at u = ∇F*(θ).",
    ),
    b.Identity(
        "telescoping",
        lambda v: v.paid - v.due + v.rise + v.dual_step,
        r"\Sigma\,g_t \cdot (x_t - \nabla F^*(\theta_{t-1})) + (F(u) - F(x_1) + "
        r"\Sigma\,D^*_t)/\eta",
        "Each rise of F* is its tangent's plus a divergence, and F*(0) = −F(x₁).",
    ),
    b.Identity(
        "the update",
        lambda v: v.rise + v.dual_step,
        r"(F(u) - F(x_1) + \Sigma\,D^*(\theta_t, \theta_{t-1}))/\eta",
        "The player's point is ∇F* of all the gradients so far.",
        rounds="paid = due",
    ),
]
NOTATION = (
    "g: the gradient; θ: −η times the sum of the gradients; D*: the divergence of F*; "
    "u: the comparator"
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, notation=NOTATION, claims=["regret"], tolerance=TOLERANCE)],
    replace(RATE_TOO_LARGE, caught_by="the update"),
    scenarios=["experts", "spiteful", "cones", "forecasts", "drift", "interval"],
    slips=["F(a) is printed for F(x) where the sum is telescoped."],
    notes=[COMPARATOR],
)
