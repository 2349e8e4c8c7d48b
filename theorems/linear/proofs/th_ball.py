"""The proof of Theorem 5.8. A round has 2d + 1 outcomes, so each mean is a short sum."""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.ball_estimate import BallEstimate
from bandits.algorithms.linear.osmd import OSMD
from bandits.engine.numerics.vectors import dot, norm, scale_into, squared_distance, step_into
from bandits.engine.protocols.convex import ValueGame
from bandits.environments.linear.convex_world import BodyWorld, LossPicker
from bandits.theorems.proofs import mirror_descent as block
from bandits.theorems.proofs.estimated_gradients import REGRET, unbiased
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class BallTerms(NamedTuple):
    regret: float
    shrinking: float  # ℓ · (u' - u)
    gamma: float
    bias: float
    stray: float
    mean_dual_step: float
    mean_square: float  # Of η (1 - ‖x‖) ‖g̃‖²
    excess: float  # Of D*/η over that square, for the worst draw.
    fall: float  # 2 (‖before‖ - ‖a‖) / (1 + ‖before‖) for a dual step to a, likewise.
    squared_loss: float  # η d ‖ℓ‖²


@b.compiled
class BallAuditor(NamedTuple):
    played: ValueGame
    player: OSMD
    estimator: BallEstimate  # The player's.
    opponent: LossPicker
    descent: block.Descent
    comparator: b.Floats
    gamma: float
    draws: Draws
    point: b.Floats
    scratch: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, player, eta = self.played, self.player, self.descent.eta
        game.play_round(t, player_rng, world_rng)
        loss = self.opponent.losses.tilts[self.opponent.picked[0]]
        x, before, y = player.descent.x, player.descent.dual_x, self.point[0]
        e, mean, a, seen = self.scratch[0], self.scratch[1], self.scratch[2], self.scratch[3][:1]
        d, r, coin = len(x), norm(x), self.estimator.xi[0]
        stray, mean_step, mean_square, excess, fall = inf, 0.0, 0.0, -inf, 0.0
        scale_into(mean, 0.0, x)
        for k in range(2 * d + 1):  # The last is to play x/‖x‖.
            chance, xi = (r, 1.0) if k == 2 * d else ((1 - r) / (2 * d), 0.0)
            scale_into(y, xi / r if r > 0 else 0.0, x)
            if k < 2 * d:
                y[k // 2] = 1 - 2 * (k % 2)
            self.estimator.xi[0], seen[0] = xi, dot(loss, y)
            self.estimator.estimate_into(e, x, self.point, seen)
            drawn = xi == coin and squared_distance(y, game.points[0]) < 1e-18
            self.draws.event(k, chance, 1.0 if drawn else 0.0)
            if drawn:
                stray = (1 - r) * sqrt(squared_distance(e, player.estimated_gradient))
            step_into(mean, mean, chance, e)
            step_into(a, before, -eta, e)
            step = self.descent.mirror.dual_divergence(a, before) / eta
            square = eta * (1 - r) * dot(e, e)
            mean_step, mean_square = mean_step + chance * step, mean_square + chance * square
            excess = max(excess, (step - square) / max(1.0, square))
            fall = max(fall, 2 * (norm(before) - norm(a)) / (1 + norm(before)))
        at_best, bias = dot(loss, self.comparator), sqrt(squared_distance(mean, loss))
        first = (game.feedback[0] - at_best, dot(loss, self.descent.u) - at_best, self.gamma, bias)
        second = (stray, mean_step, mean_square, excess, fall, eta * d * dot(loss, loss))
        terms.note(BallTerms(*(first + second)))
        terms.note(self.descent.follow(t, player.descent, player.estimated_gradient))

    def names(self) -> tuple[str, ...]:
        return (*BallTerms._fields, *block.Descending._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        fixed = self.gamma * s.n + log(1 / self.gamma) / self.descent.eta
        return {**self.descent.closing(), "fixed": fixed, "draws": self.draws}


def watch(ctx: b.ProofContext[BodyWorld]) -> BallAuditor:
    s, stock, d = ctx.s, ctx.stock.new(ctx.s).descent, ctx.s.instance.d
    player = ctx.player.new(s)
    game = s.instance.value_game(lambda: player, points=1)
    assert isinstance(game.opponent, LossPicker)
    best, radius = block.best_on_average(s), stock.domain.inner_radius
    parts = game, player, player.estimator, game.opponent
    state = draws(2 * d), np.zeros((1, d)), np.zeros((4, d))
    return BallAuditor(*parts, block.descent(stock, radius * best), best, 1 - radius, *state)


FIXED = r"\gamma n + \ln(1/\gamma)/\eta + "
STEPS = [
    REGRET,
    b.Inequality(
        "shrink the ball",
        lambda v: v.gamma + v.regret - v.shrinking,
        r"\gamma n + \Sigma\,\ell_t \cdot (y_t - u)",
        "From here u is the comparator times 1 − γ, which loses at most γ more in a round.",
        rounds="shrinking <= gamma",
    ),
    unbiased(
        lambda v: v.gamma, r"\gamma n + ", "y averages to x, and the estimate to the loss.", "(5.7)"
    ),
    *block.descent_steps(lambda v: v.gamma, r"\gamma n + "),
    b.Algebra(
        "the range of F",
        lambda v: v.fixed + v.dual_step,
        FIXED + r"\Sigma\,D^*_t/\eta",
        "On the shrunk ball, F is at most ln(1/γ).",
    ),
    b.Inequality(
        "ln(1 + x) ≥ x − x²",
        lambda v: v.fixed + v.mean_square,
        FIXED + r"\eta\,\Sigma\,\mathbb{E}_t(1 - \|x_t\|)\|\tilde g_t\|^2",
        "With Cauchy-Schwarz. It needs x ≥ −1/2, which ηd ≤ 1/2 ensures for every draw.",
        "(5.8), (5.11)",
        rounds="excess <= 0, fall <= 1",
        noise=lambda v: v.mean_dual_step - v.dual_step,
    ),
    b.Conditional(
        "the second moment",
        lambda v: v.fixed + v.squared_loss,
        FIXED + r"\eta d\,\Sigma\,\|\ell_t\|^2",
        "An axis is tried with probability 1 − ‖x‖, which cancels.",
        rounds="mean_square = squared_loss",
    ),
    b.Algebra(
        "‖ℓ‖ ≤ 1, and rounding up",
        reason="Tuned, the line above is at most √n + √(2dn ln n).",
        source="(5.9)",
    ),
]

PROOF = b.Proof(
    [
        b.Chain(
            watch,
            STEPS,
            [FAIR_DRAWS],
            block.NOTATION,
            ["tuned", "any-rate"],
            tolerance=block.TOLERANCE,
        )
    ],
    block.RATE_TOO_LARGE,
    horizon=5000,
    scenarios=["steady", "noisy", "turnabout", "corner"],
    slips=[
        b.tex("The estimate averages to $ℓ_t$, printed as $x_t$."),
        "The supremum of F must be over the shrunk ball: over the whole ball it is infinite.",
        b.tex("The last display needs brackets around $1 - ‖x_t‖$."),
        "The tuned η meets ηd ≤ 1/2 only if n ≥ 2d ln n. For smaller n > 1, (5.9) exceeds 2n and "
        "is trivial.",
    ],
)
