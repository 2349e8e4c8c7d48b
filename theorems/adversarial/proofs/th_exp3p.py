"""The proof of Theorem 3.2. Along one run, only the step that uses Lemma 3.1 can fail."""

from collections.abc import Callable
from dataclasses import replace
from math import log
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import Exp3P
from bandits.theorems.adversarial.proofs.th_exp3 import recorded
from bandits.theorems.adversarial.th_exp3p import bound_for_every_delta, bound_for_given_delta
from bandits.theorems.proofs import exponential_weights as block
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class Exp3PTerms(NamedTuple):
    gain: float
    gain_and_bias: float
    estimate_under_p: float
    second_moment: float  # (1 - γ) η ⟨w, g̃²⟩
    mixed_gap: float  # (1 - γ) gap
    sum_of_estimates: float  # (1 + β) η Σ g̃
    largest_step: float  # η max g̃


@b.compiled
class Exp3PAuditor(NamedTuple):
    played: b.AdversarialGame
    player: Exp3P
    move: b.Floats
    eta: float
    gamma: float
    beta: float
    weights: block.Weights  # On the losses -g̃.
    draws: Draws
    true_gains: b.Floats
    w: b.Floats
    losses: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        player, arm = self.player, int(self.move[0])
        p, gains, eta, beta, keep = player.p, self.played.gains, self.eta, self.beta, 1 - self.gamma
        under_p, total, largest = 0.0, 0.0, 0.0
        for i in range(len(p)):
            estimate = ((gains[i] if i == arm else 0.0) + beta) / p[i]
            self.w[i], self.losses[i] = (p[i] - self.gamma / len(p)) / keep, -estimate
            self.true_gains[i] += gains[i]
            under_p, total = under_p + p[i] * estimate, total + estimate
            largest = max(largest, estimate)
        self.draws.drawn(p, arm)
        shared = self.weights.weigh(0, self.w, self.losses, eta, player.estimated_gains)
        first = (gains[arm], gains[arm] + beta * len(p), under_p)
        second = (keep * 2 * shared.square, keep * shared.gap, (1 + beta) * eta * total)
        terms.note(shared)
        terms.note(Exp3PTerms(*(first + second), eta * largest))

    def names(self) -> tuple[str, ...]:
        return (*block.Weighing._fields, *Exp3PTerms._fields)

    def closing(self, s: b.Setting[b.HasArms]) -> dict[str, object]:
        G, shared = self.true_gains.max(), self.weights.closing()
        tuning = {"eta": self.eta, "gamma": self.gamma, "beta": self.beta}
        return {
            **tuning,
            "draws": self.draws,
            "G": G,
            "B": G + self.beta * s.n * s.K,
            "S": (1 - self.gamma) * shared["Phi"],
            "c": 1 - self.gamma - (1 + self.beta) * self.eta * s.K,
            "estimated": -shared["L"],
            "C": shared["C"],
        }


def watch(ctx: b.ProofContext[b.ArmsOrAdversary]) -> Exp3PAuditor:
    stock, K = ctx.stock.new(ctx.s), ctx.s.K
    state = block.weights(K, sign=-1), draws(K), np.zeros(K), np.zeros(K), np.zeros(K)
    game, player, move = recorded(ctx)
    return Exp3PAuditor(game, player, move, stock.eta, stock.gamma, stock.beta, *state)


def confidence(v: b.Totals) -> float:
    return float(log(v.s.K / v.s["delta"]) / v.beta)


def before_chance(v: b.Totals) -> float:
    return float(v.B - v.c * v.estimated.max() + v.C)


def by_the_lemma(v: b.Totals, slack: float) -> float:
    """Lemma 3.1's chance that one of the K estimates falls short by more than the step allows."""
    margin = slack / v.c - (v.estimated.max() - v.G)
    return float(v.s.K * np.exp(-v.beta * margin))


REGRET = b.measured("regret", lambda v: v.G - v.gain, r"G - \Sigma\,g_{I_t,t}")
IN_EVERY_RUN = [
    REGRET,
    b.Identity(
        "biased estimates",
        lambda v: v.B - v.estimate_under_p,
        r"B - \Sigma\,\langle p_t, \tilde g_t\rangle",
        "Under p the estimates average to the gain received, plus βK.",
        "(3.13)",
        rounds="estimate_under_p = gain_and_bias, stray = 0",
    ),
    b.Identity(
        "telescoping",
        lambda v: v.B + v.mixed_gap - v.S - v.gamma * v.estimated.mean(),
        r"B + (1-\gamma)(\Sigma\,\mathrm{gap}_t - \Phi_n) - \gamma\,\mathrm{mean}\,\tilde G",
        "p mixes exponential weights w with uniform play, and w's mix losses telescope.",
        "(3.14), (3.16)",
        rounds="mix_loss = fall_of_potential",
    ),
    b.Inequality(
        "drop uniform play",
        lambda v: v.B + v.mixed_gap - v.S,
        r"B + (1-\gamma)(\Sigma\,\mathrm{gap}_t - \Phi_n)",
        "What the uniform share gains is at least 0.",
        "third step",
    ),
    b.Inequality(
        "exp(x) ≤ 1 + x + x²",
        lambda v: v.B + v.second_moment - v.S,
        r"B + (1-\gamma)(\eta\,\Sigma\,\langle w_t, \tilde g_t^2\rangle - \Phi_n)",
        "With ln x ≤ x − 1. It needs x = ηg̃ ≤ 1, which the mixing ensures.",
        "(3.15)",
        rounds="mixed_gap <= second_moment, largest_step <= 1",
    ),
    b.Inequality(
        "w g̃ ≤ (1 + β)/(1 − γ)",
        lambda v: v.B + v.sum_of_estimates - v.S,
        r"B + (1+\beta)\eta\,\Sigma_i\,\tilde G_i - (1-\gamma)\Phi_n",
        "A gain is at most 1, and p is at least (1 − γ) w.",
        "(3.15)",
        rounds="second_moment <= sum_of_estimates",
    ),
    b.Inequality(
        "keep the largest G̃",
        before_chance,
        r"B - c\,\max\,\tilde G + \ln K/\eta",
        "No estimated total exceeds the largest, and Φ is at least that one's share.",
        "third step",
    ),
]
STEPS = [
    *IN_EVERY_RUN,
    b.Tail(
        "optimistic estimates",
        lambda v: v.B - v.c * v.G + confidence(v) + v.C,
        r"B - cG + \ln(K/\delta)/\beta + \ln K/\eta",
        "With probability 1 − δ, no arm's estimate falls far short of its true total.",
        "Lemma 3.1",
        chance=lambda v: v.s["delta"],
        computed_chance=by_the_lemma,
        cited=True,
    ),
    b.Inequality(
        "G ≤ n",
        lambda v: v.B - v.G + (1 - v.c) * v.n + confidence(v) + v.C,
        r"\beta nK + (1-c)n + \ln(K/\delta)/\beta + \ln K/\eta",
        "The best arm gains at most 1 a round.",
        "(3.12)",
    ),
    b.Algebra("the tuning", reason="Put in β, η and γ, and round up.", source="(3.10), (3.11)"),
]
CONDITIONS = [
    b.Algebra(
        "(1 + β)ηK ≤ γ ≤ 1/2",
        lambda v: ([(1 + v.beta) * v.eta * v.s.K, v.gamma], [v.gamma, 0.5]),
        reason="The tuning ensures this wherever the bound is below n.",
    ),
    FAIR_DRAWS,
]
NOTATION = (
    "G: best total gain; g̃, G̃: estimates; B = G + βnK; c = 1 − γ − (1 + β)ηK; "
    "gap and Φ: as in Theorem 3.1"
)

TRIVIAL = b.Chain(
    watch,
    [
        REGRET,
        b.Inequality("gains lie in [0, 1]", lambda v: v.n, "n", "A round costs at most 1."),
        b.Algebra("the bound exceeds n", reason="At this horizon, nothing more is claimed."),
    ],
)


def chain(claim: str, bound: Callable[[b.Setting[b.HasArms]], float]) -> b.Chain[b.ArmsOrAdversary]:
    return b.Chain(watch, STEPS, CONDITIONS, NOTATION, [claim], lambda s: bound(s) < s.n)


PROOF = b.Proof(
    [
        chain("given-delta", bound_for_given_delta),
        chain("every-delta", bound_for_every_delta),
        replace(TRIVIAL, claims=["given-delta", "every-delta"]),
    ],
    block.HASTY,
    runs=160,
    scenarios=["small-gap", "late-switch", "mimic", "clear-gap"],
    slips=[
        "The weights without mixing are w = (p − γu)/(1 − γ), printed without the γ on u.",
        "(3.15) centres the estimates under p, and should under w.",
        "(3.16) has −η in its exponents, for +η. The sum of exp(ηG̃) that follows is over arms.",
        "The last step needs γ + (1 + β)ηK ≤ 1, printed with a minus.",
        "The bound is trivial if n ≤ 5.15 √(nK ln(K/δ)), printed with ≥.",
    ],
)
