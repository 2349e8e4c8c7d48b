"""The proof of Lemma 3.1. With Y = β(g - g̃), each round has E exp(Y) ≤ 1."""

from math import exp, log, log1p
from typing import Any, NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.numerics.vectors import scale_into
from bandits.engine.proof import (
    CONDITIONAL,
    INEQUALITY,
    TAIL,
    Bug,
    Chain,
    Proof,
    ProofContext,
    Step,
    measured,
)
from bandits.engine.proving.audit import RoundTerms
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import InputError
from bandits.theorems.adversarial.proofs.th_exp3 import recorded_game
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class Terms(NamedTuple):
    """After the gain: ln E exp(Y), and the logarithms of its bounds."""

    gain: float
    log_moment: float
    closed_form: float
    quadratic: float
    simplified: float


@compiled
class Auditor(NamedTuple):
    played: Any
    arm: int
    beta: float
    draws: Draws
    saved: Floats

    def would(self, drawn: int) -> float:
        """The player's estimate of the arm's gain, had it made this draw."""
        player = self.played.player.player
        scale_into(self.saved, 1.0, player.estimated_gains)
        player.estimated_gains[self.arm] = 0.0
        player.update(drawn, self.played.gains[drawn])
        estimate: float = player.estimated_gains[self.arm]
        scale_into(player.estimated_gains, 1.0, self.saved)
        return estimate

    def round(self, t: int, player_rng: Rng, world_rng: Rng, terms: RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        chances, beta = self.played.player.player.p, self.beta
        p, g = chances[self.arm], self.played.gains[self.arm]
        self.draws.drawn(chances, int(self.played.player.move[0]))
        # Relative to the estimate for another arm's draw, lest every exponential underflow.
        least, moment = self.would(1 if self.arm == 0 else 0), 0.0
        for i in range(len(chances)):
            moment += chances[i] * exp(-beta * (self.would(i) - least))
        bias, variance = beta * beta / p, (beta * g) ** 2 / p
        exact = beta * (g - least) + log(moment)
        closed = beta * g - bias + log(1 - p + p * exp(-beta * g / p))
        terms.note(
            Terms(g, exact, closed, log1p(variance * (1 - p)) - bias, log1p(variance) - bias)
        )

    def names(self) -> tuple[str, ...]:
        return Terms._fields

    def closing(self, s: Setting) -> dict[str, Any]:
        estimated = self.played.player.player.estimated_gains[self.arm]
        return {"estimated": estimated, "beta": self.beta, "draws": self.draws}


def watch(ctx: ProofContext) -> Auditor:
    s = ctx.s
    if s["arm"] > s.K:
        raise InputError(f"There is no arm {s.value('arm')}. Set arm from 1 to {s.K}.")
    return Auditor(recorded_game(ctx), int(s["arm"]) - 1, s["beta"], draws(s.K), np.zeros(s.K))


STEPS = [
    measured("gain − estimate", lambda v: v.gain - v.estimated, r"\Sigma\,(g_t - \tilde g_t)"),
    Step(
        "Markov's inequality",
        TAIL,
        lambda v: v.bound + v.log_moment / v.beta,
        r"b + \Sigma\,\ln\,\mathbb{E}_t\,e^{Y_t}/\beta",
        "The product of exp(Y)/E exp(Y) has mean 1, so it seldom exceeds 1/δ.",
        chance=lambda v: v.s["delta"],
    ),
    Step(
        "the mean over the draw",
        CONDITIONAL,
        lambda v: v.bound + v.closed_form / v.beta,
        r"b + \Sigma\,(\beta g - \beta^2/p + \ln(1 - p + pe^{-\beta g/p}))/\beta",
        "The estimate is (g + β)/p if the arm is drawn, and β/p if not.",
        rounds="log_moment = closed_form",
    ),
    Step(
        "exp(x) ≤ 1 + x + x²",
        INEQUALITY,
        lambda v: v.bound + v.quadratic / v.beta,
        r"b + \Sigma\,(\ln(1 + \beta^2g^2(1-p)/p) - \beta^2/p)/\beta",
        "It needs x ≤ 1, and x is at most βg. The linear term has mean 0.",
        rounds="closed_form <= quadratic",
    ),
    Step(
        "1 − p ≤ 1",
        INEQUALITY,
        lambda v: v.bound + v.simplified / v.beta,
        r"b + \Sigma\,(\ln(1 + \beta^2g^2/p) - \beta^2/p)/\beta",
        "A variance is at most a second moment.",
        rounds="quadratic <= simplified",
    ),
    Step(
        "1 + u ≤ exp(u), g² ≤ 1",
        INEQUALITY,
        reason="The bias β/p outweighs the variance.",
        rounds="simplified <= 0",
    ),
]

PROOF = Proof(
    [Chain(watch, STEPS, [FAIR_DRAWS], "Y = β(g − g̃); p: the arm's probability; b = ln(1/δ)/β")],
    Bug(
        "The bias is a fifth too large.",
        lambda player, _: player._replace(beta=1.2 * player.beta),
        "the mean over the draw",
    ),
    horizon=2000,
    runs=400,
    notes=[
        "The survey applies Markov's inequality last. Applying it first shows what each step costs."
    ],
)
