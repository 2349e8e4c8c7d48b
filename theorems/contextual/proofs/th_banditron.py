"""The proof of Theorem 4.7. X is the Perceptron's update, X̃ the Banditron's, and m counts ŷ ≠ y."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.banditron import Banditron
from bandits.engine.numerics.vectors import dot, scale_into, squared_distance, step_into
from bandits.engine.protocols.multiclass import RightOrWrongGame
from bandits.environments.contextual.hinge_comparator import Classification
from bandits.theorems.contextual.th_banditron import banditron_bound
from bandits.theorems.proofs.moves import FAIR_DRAWS, Draws, RecordedContextualPlayer, draws


class BanditronTerms(NamedTuple):
    mistake: float
    chance_of_mistake: float
    m: float
    hinge: float
    hinge_and_progress: float  # The hinge loss plus ⟨U, X⟩
    bias: float
    stray: float
    alignment: float  # ⟨W, X⟩
    second_moment: float
    its_bound: float


@b.compiled
class BanditronAuditor(NamedTuple):
    played: RightOrWrongGame
    player: Banditron
    move: b.Floats
    gamma: float
    U: b.Floats
    W: b.Floats  # The player's own, flattened.
    draws: Draws
    p: b.Floats
    before: b.Floats
    after: b.Floats
    mean: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, player, W, K = self.played, self.player, self.W, len(self.p)
        scale_into(self.before, 1.0, W)
        game.play_round(t, player_rng, world_rng)
        x, y = game.features[(t - 1) % len(game.labels)], game.labels[(t - 1) % len(game.labels)]
        guess, drawn, d = player.best_guess[0], int(self.move[0]), len(x)
        scale_into(self.after, 1.0, W)
        scale_into(self.mean, 0.0, W)
        moment, stray, rival = 0.0, 0.0, -np.inf
        for i in range(K):
            self.p[i] = self.gamma / K + (1 - self.gamma) * (i == guess)
            W[:] = 0.0
            player.update(x, i, 1.0 if i == y else 0.0)  # What this prediction would have added.
            step_into(self.mean, self.mean, self.p[i], W)
            moment += self.p[i] * dot(W, W)
            if i == drawn:
                step_into(W, W, 1.0, self.before)
                stray = sqrt(squared_distance(W, self.after))
            rival = rival if i == y else max(rival, dot(self.U[i], x))
        scale_into(W, 1.0, self.after)
        for j in range(d):
            self.mean[y * d + j] -= x[j]
            self.mean[guess * d + j] += x[j]
        self.draws.drawn(self.p, drawn)
        wrong, hinge = 1.0 * (guess != y), max(0.0, 1 - dot(self.U[y], x) + rival)
        progress = dot(self.U[y], x) - dot(self.U[guess], x)
        alignment = dot(x, self.before[y * d :]) - dot(x, self.before[guess * d :])
        most = 2 * (K / self.gamma * wrong + self.gamma * (1 - wrong))
        first = (1.0 * (drawn != y), 1 - self.p[y], wrong, hinge, hinge + progress)
        second = (sqrt(dot(self.mean, self.mean)), stray, alignment, moment, most)
        terms.note(BanditronTerms(*(first + second)))

    def names(self) -> tuple[str, ...]:
        return BanditronTerms._fields

    def closing(self, s: b.Setting) -> dict[str, object]:
        return {
            "gamma": self.gamma,
            "norm": np.linalg.norm(self.U),
            "UW": self.U.ravel() @ self.W,
            "WW": self.W @ self.W,
            "draws": self.draws,
        }


def watch(ctx: b.ProofContext[Classification]) -> BanditronAuditor:
    s, player, move = ctx.s, ctx.player.new(ctx.s), np.zeros(2)
    game = s.instance.game(lambda: RecordedContextualPlayer(player, move))
    U, W = np.array(s.instance.best(banditron_bound, s.n).U, order="C"), player.classifier.W.ravel()
    gamma, scratch = ctx.stock.new(s).gamma, map(np.zeros, (s.K, len(W), len(W), len(W)))
    return BanditronAuditor(game, player, move, gamma, U, W, draws(s.K), *scratch)


def root(v: b.Totals) -> float:
    """The a at which m = L + ‖U‖a and a² = 2Km/γ + 2γn: the largest that the proof allows."""
    c = 2 * v.s.K / v.gamma
    return float(c * v.norm + sqrt((c * v.norm) ** 2 + 4 * (c * v.hinge + 2 * v.gamma * v.n))) / 2


def tangent(v: b.Totals, square: float) -> float:
    return float(v.gamma * v.n + v.hinge + v.norm * (root(v) + square / root(v)) / 2)


def solved(v: b.Totals) -> float:
    c, exploring = 2 * v.s.K / v.gamma, v.gamma * v.n
    return float(exploring + v.hinge + c * v.norm**2 + v.norm * sqrt(c * v.hinge + 2 * exploring))


START = r"\gamma n + L + "
STEPS = [
    b.measured("mistakes", lambda v: v.mistake, "M_n"),
    b.Inequality(
        "the cost of exploring",
        lambda v: v.gamma * v.n + v.m,
        r"\gamma n + m",
        "A mistake needs a wrong guess or a round of exploring.",
        noise=lambda v: v.chance_of_mistake - v.mistake,
    ),
    b.Inequality(
        "the hinge loss",
        lambda v: v.gamma * v.n + v.hinge_and_progress,
        START + r"\Sigma\,\langle U, X_t\rangle",
        "On a wrong guess, either U has a hinge loss or the update moves W towards U.",
        rounds="m <= hinge_and_progress",
    ),
    b.Conditional(
        "unbiased updates",
        lambda v: v.gamma * v.n + v.hinge + v.UW,
        START + r"\langle U, W_{n+1}\rangle",
        "Over the draw, the Banditron's update averages to the Perceptron's.",
        rounds="bias = 0, stray = 0",
    ),
    b.Inequality(
        "Cauchy-Schwarz, Jensen",
        lambda v: tangent(v, v.WW),
        START + r"\|U\|\,(a + \|W_{n+1}\|^2/a)/2",
        "The square root lies under its tangent at a², in every run.",
    ),
    b.Inequality(
        "ŷ has the top score",
        lambda v: tangent(v, v.second_moment),
        START + r"\|U\|\,(a + \Sigma\,\mathbb{E}_t\|\tilde X_t\|^2/a)/2",
        "So on average an update points against W, which grows by no more than its square.",
        rounds="alignment <= 0",
        noise=lambda v: tangent(v, 2 * v.alignment + v.second_moment) - tangent(v, v.WW),
    ),
    b.Inequality(
        "the second moment",
        lambda v: tangent(v, 2 * v.s.K * v.m / v.gamma + 2 * v.gamma * v.n),
        START + r"\|U\|\,(a + (2Km/\gamma + 2\gamma n)/a)/2",
        "An update is large only if the guess is wrong. This needs γ ≤ 1/2.",
        rounds="second_moment <= its_bound",
    ),
    b.Expectation(
        "solve for m",
        solved,
        START + r"2K\|U\|^2/\gamma + \|U\|\sqrt{2KL/\gamma + 2\gamma n}",
        "m stands on both sides, so its mean is at most L + ‖U‖a.",
        most_slack=lambda v: solved(v) - tangent(v, 0),
    ),
    b.Algebra(
        "the choice of γ",
        formula=START + r"2K\|U\|^2/\gamma + \|U\|(\sqrt{2KL/\gamma} + \sqrt{2\gamma n})",
        reason=b.tex("Split the root. With $γ = (K/n)^{1/3}$, this is the bound."),
    ),
]
NOTATION = (
    "m: wrong guesses ŷ; L: the hinge loss of U; X: the Perceptron's update; "
    "a² = 2K(L + ‖U‖a)/γ + 2γn"
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [FAIR_DRAWS], NOTATION, ["banditron"])],
    b.Bug(
        "It explores a tenth less than it should.",
        lambda player, _: player._replace(gamma=0.9 * player.gamma),
        "unbiased updates",
    ),
    scenarios=["separable", "noisy", "orthogonal"],
    slips=[
        "A label other than ŷ has probability γ/K, printed as γ. The bound beside it uses γ/K.",
        "The label ŷ has probability 1 − γ + γ/K, printed as 1 − γ. The second moment is then at "
        "most 1/(1 − γ) − 1, printed as equal to it.",
        b.tex(
            r"The steps on $W_n$ mix the indices $t$ and $n$, as in the sum over $t$ of "
            r"$‖\tilde{X}_n‖^2$."
        ),
        "The chance of a mistake is at most (1 − γ) P(ŷ ≠ y) + γ, printed as equal to it.",
        "The middle line of the bound on the hinge loss can fail when ŷ = y. Its two "
        "ends are true.",
    ],
    notes=[
        "The survey bounds the mean of ⟨U, W⟩ by a square root. The chain uses that root's "
        "tangent at a², so that the step holds in every run.",
    ],
)
