"""The proof of Lemma 3.1. With Y = β(g - g̃), each round has E exp(Y) ≤ 1."""

from math import exp, log, log1p
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3p import Exp3P
from bandits.engine.numerics.vectors import scale_into
from bandits.theorems.adversarial.lem_exp3p import watched_arm
from bandits.theorems.adversarial.proofs.th_exp3 import recorded
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, draws


class BiasTerms(NamedTuple):
    """After the gain: ln E exp(Y), and the logarithms of its bounds."""

    gain: float
    log_moment: float
    closed_form: float
    quadratic: float
    simplified: float


@b.compiled
class BiasAuditor(NamedTuple):
    played: b.AdversarialGame
    player: Exp3P
    move: b.Floats
    arm: int
    beta: float
    draws: Draws
    saved: b.Floats

    def would(self, drawn: int) -> float:
        """The player's estimate of the arm's gain, had it made this draw."""
        player = self.player
        scale_into(self.saved, 1.0, player.estimated_gains)
        player.estimated_gains[self.arm] = 0.0
        player.update(drawn, self.played.gains[drawn])
        estimate: float = player.estimated_gains[self.arm]
        scale_into(player.estimated_gains, 1.0, self.saved)
        return estimate

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        chances, beta = self.player.p, self.beta
        p, g = chances[self.arm], self.played.gains[self.arm]
        self.draws.drawn(chances, int(self.move[0]))
        # Relative to the estimate for another arm's draw, so that not every exponential underflows.
        least, moment = self.would(1 if self.arm == 0 else 0), 0.0
        for i in range(len(chances)):
            moment += chances[i] * exp(-beta * (self.would(i) - least))
        bias, variance = beta * beta / p, (beta * g) ** 2 / p
        exact = beta * (g - least) + log(moment)
        closed = beta * g - bias + log(1 - p + p * exp(-beta * g / p))
        terms.note(
            BiasTerms(g, exact, closed, log1p(variance * (1 - p)) - bias, log1p(variance) - bias)
        )

    def names(self) -> tuple[str, ...]:
        return BiasTerms._fields

    def closing(self, s: b.Setting) -> dict[str, object]:
        estimated = self.player.estimated_gains[self.arm]
        return {"estimated": estimated, "beta": self.beta, "draws": self.draws}


def watch(ctx: b.ProofContext[b.ArmsOrAdversary]) -> BiasAuditor:
    s = ctx.s
    return BiasAuditor(*recorded(ctx), watched_arm(s), s["beta"], draws(s.K), np.zeros(s.K))


def by_markov(v: b.Totals, slack: float) -> float:
    margin = slack + v.gain - v.estimated - v.log_moment / v.beta
    return float(np.exp(-v.beta * margin))


STEPS = [
    b.measured("gain − estimate", lambda v: v.gain - v.estimated, r"\Sigma\,(g_t - \tilde g_t)"),
    b.Tail(
        "Markov's inequality",
        lambda v: v.bound + v.log_moment / v.beta,
        r"b + \Sigma\,\ln\,\mathbb{E}_t\,e^{Y_t}/\beta",
        "The product of exp(Y)/E exp(Y) has mean 1, so it seldom exceeds 1/δ.",
        chance=lambda v: v.s["delta"],
        computed_chance=by_markov,
        cited=True,
    ),
    b.Conditional(
        "the mean over the draw",
        lambda v: v.bound + v.closed_form / v.beta,
        r"b + \Sigma\,(\beta g - \beta^2/p + \ln(1 - p + pe^{-\beta g/p}))/\beta",
        "The estimate is (g + β)/p if the arm is drawn, and β/p if not.",
        rounds="log_moment = closed_form",
    ),
    b.Inequality(
        "exp(x) ≤ 1 + x + x²",
        lambda v: v.bound + v.quadratic / v.beta,
        r"b + \Sigma\,(\ln(1 + \beta^2g^2(1-p)/p) - \beta^2/p)/\beta",
        "It needs x ≤ 1, and x is at most βg. The linear term has mean 0.",
        rounds="closed_form <= quadratic",
    ),
    b.Inequality(
        "1 − p ≤ 1",
        lambda v: v.bound + v.simplified / v.beta,
        r"b + \Sigma\,(\ln(1 + \beta^2g^2/p) - \beta^2/p)/\beta",
        "A variance is at most a second moment.",
        rounds="quadratic <= simplified",
    ),
    b.Inequality(
        "1 + u ≤ exp(u), g² ≤ 1",
        reason="The bias β/p outweighs the variance.",
        rounds="simplified <= 0",
    ),
]

PROOF = b.Proof(
    [
        b.Chain(
            watch,
            STEPS,
            [FAIR_DRAWS],
            "Y = β(g − g̃); p: the arm's probability; b = ln(1/δ)/β",
            ["exp3p", "uniform"],
        )
    ],
    b.Bug(
        "The bias is a fifth too large.",
        lambda player, _: player._replace(beta=1.2 * player.beta),
        "the mean over the draw",
    ),
    horizon=2000,
    runs=400,
    scenarios=["full-gains", "neglected-arm", "chaser", "large-bias"],
    notes=[
        "The survey applies Markov's inequality last. Applying it first shows what each step costs."
    ],
)
