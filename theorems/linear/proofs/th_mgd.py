"""The proof of Theorem 5.3. Every link is true of every run, and of any comparator u."""

from typing import NamedTuple

import bandits.theorems.declarations as b
from bandits.algorithms.linear.omd import OMD
from bandits.engine.protocols.convex import GradientGame
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.theorems.proofs import mirror_descent as block


@b.compiled
class DescentAuditor(NamedTuple):
    played: GradientGame
    player: OMD
    descent: block.Descent

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game = self.played
        game.play_round(t, player_rng, world_rng)
        regret = game.opponent.value_at(self.player.x) - game.opponent.value_at(self.descent.u)
        terms.note((regret,))
        terms.note(self.descent.follow(t, self.player, game.gradient))

    def names(self) -> tuple[str, ...]:
        return ("regret", *block.Descending._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        return self.descent.closing()


def watch(ctx: b.ProofContext[ConvexWorld]) -> DescentAuditor:
    shared = block.descent(ctx.stock.new(ctx.s), block.best_on_average(ctx.s))
    player = ctx.player.new(ctx.s)
    return DescentAuditor(ctx.s.instance.gradient_game(lambda: player), player, shared)


LINEARISED = [
    b.measured("regret", lambda v: v.regret, r"\Sigma\,(\ell_t(x_t) - \ell_t(u))"),
    b.Inequality(
        "convexity",
        lambda v: v.linear,
        r"\Sigma\,\nabla\ell_t(x_t) \cdot (x_t - u)",
        "A convex loss lies above its tangent.",
        rounds="regret <= linear",
    ),
]
STEPS = [
    *LINEARISED,
    block.mirror_step(),
    b.Inequality(
        "Pythagoras",
        lambda v: v.first - v.last + v.step - v.projection,
        r"(D(u, x_1) - D(u, x_{n+1}) + \Sigma\,(D(x_t, w) - D(x_{t+1}, w)))/\eta",
        "Projecting w brings it nearer to u, and then the distances to u telescope.",
        "Lemma 5.2",
        rounds="three_points <= after_projection",
    ),
    b.Inequality(
        "drop the last distance",
        lambda v: v.first + v.step - v.projection,
        r"(D(u, x_1) + \Sigma\,(D(x_t, w) - D(x_{t+1}, w)))/\eta",
        "A divergence is never negative.",
    ),
    b.Inequality(
        "drop the projections",
        lambda v: v.first + v.step,
        r"(D(u, x_1) + \Sigma\,D(x_t, w))/\eta",
        "Nor is the distance that each projection moves.",
        rounds="0 <= projection",
    ),
    b.Identity(
        "duality",
        lambda v: v.first + v.dual_step,
        r"(D(u, x_1) + \Sigma\,D^*(\nabla F(x_t) - \eta\nabla\ell_t, \nabla F(x_t)))/\eta",
        "The divergence of F is that of F* between the gradients, reversed.",
        "(5.2)",
        rounds="step = dual_step",
    ),
    b.Inequality(
        "x₁ minimises F",
        lambda v: v.rise + v.dual_step,
        r"(F(u) - F(x_1) + \Sigma\,D^*(\nabla F(x_t) - \eta\nabla\ell_t, \nabla F(x_t)))/\eta",
        "So F does not fall from x₁ towards u.",
    ),
]
COMPARATOR = "The comparator u is fixed before the runs: it is the best point for the mean losses."

PROOF = b.Proof(
    [b.Chain(watch, STEPS, notation=block.NOTATION, claims=["regret"], tolerance=block.TOLERANCE)],
    block.RATE_TOO_LARGE,
    scenarios=["experts", "spiteful", "cones", "forecasts", "potential"],
    slips=[b.tex("The last divergence is printed with $∇F(a_t)$, for $∇F(x_t)$.")],
    notes=[COMPARATOR],
)
