"""The proof of Theorem 5.2. z(a) is the estimated loss of action a, and q the unmixed weights."""

from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.exp2 import Exp2
from bandits.engine.numerics.probability import exponential_weights
from bandits.engine.numerics.vectors import scale_into
from bandits.environments.linear.finite_actions import LinearAdversary
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, RecordedPlayer, draws


class Exp2Terms(NamedTuple):
    loss: float
    under_p: float
    under_q: float
    mixing_error: float  # How far p is from (1 - γ) q + γ μ.
    bias: float
    largest_step: float  # η |z|, over every action and every draw.
    q_moment: float  # η ⟨q, z²⟩
    p_moment: float
    leverage: float  # η y' P⁻¹ y for the action y drawn
    mean_leverage: float
    eta_d: float


@b.compiled
class Exp2Auditor(NamedTuple):
    played: b.AdversarialGame
    player: Exp2
    move: b.Floats  # Its last arm and reward.
    eta: float
    gamma: float
    mu: b.Floats
    weights: block.Weights
    draws: Draws
    totals: b.Floats
    q: b.Floats
    z: b.Floats
    mean_z: b.Floats
    saved: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        player, arm = self.player, int(self.move[0])
        p, q, z, eta, estimates = player.p, self.q, self.z, self.eta, player.estimated_losses
        exponential_weights(self.weights.totals[0], -eta, q)
        scale_into(self.saved, 1.0, estimates)
        self.mean_z[:] = 0.0
        under_p, under_q, error, largest, leverage, mean_leverage = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for a in range(len(p)):
            loss = 1 - self.played.gains[a]
            estimates[:] = 0.0
            player.update(a, 0.0)  # Its estimates for a loss of 1 at this action.
            for j in range(len(p)):
                self.mean_z[j] += p[a] * loss * estimates[j]
                largest = max(largest, eta * abs(loss * estimates[j]))
            if a == arm:
                scale_into(z, loss, estimates)
                leverage = eta * estimates[a]
            under_p, under_q = under_p + p[a] * loss, under_q + q[a] * loss
            error = max(error, abs(p[a] - (1 - self.gamma) * q[a] - self.gamma * self.mu[a]))
            mean_leverage += p[a] * eta * estimates[a]
            self.totals[a] += loss
        scale_into(estimates, 1.0, self.saved)
        bias, moment = 0.0, 0.0
        for j in range(len(p)):
            bias = max(bias, abs(self.mean_z[j] - 1 + self.played.gains[j]))
            moment += eta * p[j] * z[j] * z[j]
        self.draws.drawn(p, arm)
        shared = self.weights.weigh(0, q, z, eta, estimates)
        first = (1 - self.played.gains[arm], under_p, under_q, error, bias, largest)
        second = (2 * shared.square, moment, leverage, mean_leverage, eta * len(player.direction))
        terms.note(shared)
        terms.note(Exp2Terms(*(first + second)))

    def names(self) -> tuple[str, ...]:
        return (*block.Weighing._fields, *Exp2Terms._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        own = {"gamma": self.gamma, "true": self.totals, "draws": self.draws}
        return {**self.weights.closing(), **own}


def watch(ctx: b.ProofContext[LinearAdversary]) -> Exp2Auditor:
    player, stock, N, move = ctx.player.new(ctx.s), ctx.stock.new(ctx.s), ctx.s.K, np.zeros(2)
    game = ctx.s.instance.game(lambda: RecordedPlayer(player, move))
    tuning = stock.eta, stock.gamma, stock.mu
    return Exp2Auditor(game, player, move, *tuning, block.weights(N), draws(N), *np.zeros((5, N)))


def within(v: b.Totals, inner: b.Floats) -> b.Floats:
    return np.asarray(2 * v.gamma * v.n + (1 - v.gamma) * inner)


FORM, FIXED = r"2\gamma n + (1-\gamma)[#]", r"2\gamma n + \ln N/\eta + "
STEPS = [
    b.measured("pseudo-regret", lambda v: v.loss - v.true, r"\Sigma\,(\ell_t(y_t) - \ell_t(u))"),
    b.Inequality(
        "the cost of exploring",
        lambda v: within(v, v.under_q - v.true),
        FORM.replace("#", r"\Sigma\,\langle q_t, \ell_t\rangle - L_u"),
        "p is (1 − γ) q + γ μ, and two losses differ by at most 2.",
        "(5.1)",
        rounds="mixing_error = 0",
        noise=lambda v: v.under_p - v.loss,
    ),
    b.Conditional(
        "unbiased estimates",
        lambda v: within(v, v.mean_estimate - v.L),
        FORM.replace("#", r"\Sigma\,\langle q_t, z_t\rangle - Z_u"),
        "P⁻¹ undoes the second moments of the draw, so z averages to the true losses.",
        rounds="bias = 0, stray = 0",
    ),
    *block.potential_steps(within, FORM, r"\ln N/\eta", "Z_u", drifts=False),
    b.Inequality(
        "exp(−x) ≤ 1 − x + x²",
        lambda v: within(v, v.q_moment + v.C),
        FORM.replace("#", r"\eta\,\Sigma\,\langle q_t, z_t^2\rangle + \ln N/\eta"),
        "With ln x ≤ x − 1. It needs η|z| ≤ 1 for every draw, which John's exploration ensures.",
        "Theorem 5.1",
        rounds="gap <= q_moment, largest_step <= 1",
    ),
    b.Inequality(
        "(1 − γ) q ≤ p",
        lambda v: 2 * v.gamma * v.n + v.C + v.p_moment,
        FIXED + r"\eta\,\Sigma\,\langle p_t, z_t^2\rangle",
        "Exploration only adds weight.",
    ),
    b.Inequality(
        "ℓ² ≤ 1",
        lambda v: 2 * v.gamma * v.n + v.C + v.leverage,
        FIXED + r"\eta\,\Sigma\,y_t^\top P_t^{-1} y_t",
        "⟨p, z²⟩ is ℓ(y)² y'P⁻¹y.",
        rounds="p_moment <= leverage",
    ),
    b.Conditional(
        "the trace is d",
        lambda v: 2 * v.gamma * v.n + v.C + v.eta_d,
        FIXED + r"\eta nd",
        "Over the draw, y'P⁻¹y averages to the trace of the identity.",
        rounds="mean_leverage = eta_d",
    ),
    b.Algebra("the tuning", reason="With γ = ηd, the tuned η balances the terms."),
]
NOTATION = (
    "q: the weights before mixing; z, Z: estimated losses; P: second moments under p; "
    "gap, Φ: as in Theorem 3.1"
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, ["tuned", "general"], tolerance=1e-7)],
    b.Bug(
        "It explores half as much as it should.",
        lambda player, _: player._replace(gamma=player.gamma / 2),
        "the cost of exploring",
    ),
    horizon=2000,
    scenarios=["cube", "needle", "late-switch", "flat", "cautious"],
    slips=[
        "The proof bounds ηz from above by 1, but the step with exp(−x) needs ηz ≥ −1. "
        "Both are true.",
        b.tex(
            "Dropping the factor $⟨x_t, ℓ_t⟩$ needs absolute values, since $⟨x, P^{-1}x_t⟩$ can "
            "be negative. The last bound holds for them too."
        ),
    ],
    notes=[
        "The survey adapts the proof of Theorem 3.1 in one line. The steps up to “(1 − γ) q ≤ p” "
        "fill that in.",
    ],
)
