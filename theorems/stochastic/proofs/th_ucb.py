"""The proof of Theorem 2.1. A worse arm is pulled only if one of three things is true.

A: the best arm's index is at most its mean (2.5).
B: this arm's sample mean exceeds its mean by more than its bonus (2.6).
C: this arm has had fewer than u = ⌈α ln n / ψ*(Δ/2)⌉ pulls (2.7).
"""

from collections.abc import Hashable
from dataclasses import replace
from math import inf, log
from typing import NamedTuple, cast

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import Psi, ucb
from bandits.theorems.proofs.moves import RecordedPlayer
from bandits.theorems.stochastic.proofs.deviations import expected_deviations
from bandits.theorems.stochastic.th_ucb import psi

_MOST_SUMMED = 300_000  # Rounds times distinct arms, for the exact chances.


class UCBTerms(NamedTuple):
    """After the indices, each is summed over the worse arms past round u, weighted by Δ."""

    largest_index: float
    index_pulled: float
    late_pull: float
    A_or_B: float
    at_some_count: float
    chances: float


@b.compiled
class UCBAuditor(NamedTuple):
    """It computes the indices from the history, and never reads the player."""

    played: b.StochasticGame
    move: b.Floats  # The last arm and reward.
    alpha: float
    psi: Psi
    means: b.Floats
    best: int
    u: b.Floats
    pulls: b.Floats
    totals: b.Floats
    # The largest s ψ*(error) over the pull counts s so far, with the error on the harmful side.
    # A or B is true at some count just when this reaches α ln t.
    surprise: b.Floats
    events: b.Floats  # How many rounds A was true in, for the best arm; or B, for another.

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        self.played.play_round(t, player_rng, world_rng)
        arm, level = int(self.move[0]), self.alpha * log(t)
        A = self.index_of(self.best, level) <= self.means[self.best]
        largest, late, bad, ever, weight = -inf, 0.0, 0.0, 0.0, 0.0
        for i in range(len(self.u)):
            largest = max(largest, self.index_of(i, level))
            gap = self.means[self.best] - self.means[i]
            B = gap > 0 and self.pulls[i] > 0 and self.error(i) > self.bonus(i, level)
            self.events[i] += A if i == self.best else B
            if gap > 0 and t > self.u[i]:
                late += gap * (i == arm and self.pulls[i] >= self.u[i])
                bad += gap * A + gap * B
                ever += gap * self.at_some_count(self.best, level)
                ever += gap * self.at_some_count(i, level)
                weight += gap
        chances = 2 * weight * t ** (1 - self.alpha) if weight > 0 else 0.0
        terms.note(UCBTerms(largest, self.index_of(arm, level), late, bad, ever, chances))
        self.pulls[arm] += 1
        self.totals[arm] += self.move[1]
        harm = -self.error(arm) if arm == self.best else self.error(arm)
        if harm >= 0:
            self.surprise[arm] = max(self.surprise[arm], self.pulls[arm] * self.psi.conjugate(harm))

    def error(self, i: int) -> float:
        return float(self.totals[i] / self.pulls[i] - self.means[i])

    def bonus(self, i: int, level: float) -> float:
        return self.psi.inverse_conjugate(level / self.pulls[i])

    def index_of(self, i: int, level: float) -> float:
        return inf if self.pulls[i] == 0 else self.totals[i] / self.pulls[i] + self.bonus(i, level)

    def at_some_count(self, i: int, level: float) -> bool:
        return bool(self.surprise[i] >= level * (1 - 1e-12))

    def names(self) -> tuple[str, ...]:
        return UCBTerms._fields

    def closing(self, s: b.Setting[b.Arms]) -> dict[str, object]:
        worse, gaps = s.instance.gaps > 0, s.instance.gaps
        return {
            "gaps": gaps[worse],
            "T": self.pulls[worse],
            "early": gaps @ self.u,
            "u": self.u[worse],
        }


def enough_pulls(s: b.Setting[b.Arms], gaps: b.Floats) -> b.Floats:
    """After this many, a bonus is under the gap."""
    return np.array([s["alpha"] * log(s.n) / psi(s).conjugate(gap) for gap in gaps])


def watch(ctx: b.ProofContext[b.Arms]) -> UCBAuditor:
    s, arms = ctx.s, ctx.s.instance
    u, move = np.zeros(s.K), np.zeros(2)
    u[arms.gaps > 0] = np.maximum(1, np.ceil(enough_pulls(s, arms.gaps[arms.gaps > 0] / 2)))
    game = arms.game(lambda: RecordedPlayer(ctx.player.new(s), move))
    state = np.zeros(s.K), np.zeros(s.K), np.full(s.K, -1.0), np.zeros(s.K)
    return UCBAuditor(
        game, move, s["alpha"], psi(s), arms.means, int(arms.means.argmax()), u, *state
    )


def summed(v: b.Totals) -> float:
    alpha = np.float64(v.s["alpha"])
    return float(v.gaps @ (enough_pulls(v.s, v.gaps / 2) + alpha / (alpha - 2)))


def exact_chances(v: b.Totals) -> dict[str, float] | None:
    """The chances of A and B at each count, added up. The u pulls would drown them."""
    arms, tails, total = v.s.instance, cast(Hashable, psi(v.s)), 0.0
    if v.n * len(set(v.gaps[v.u < v.n])) > _MOST_SUMMED:
        return None
    for gap, mean, u in zip(v.gaps, arms.means[arms.gaps > 0], v.u, strict=True):
        for mu, side in ((arms.means.max(), -1), (mean, 1)):
            law, start = (arms.family, mu, arms.sigma), int(min(u, v.n))
            expected = expected_deviations(law, side, start, v.n, v.s["alpha"], tails)
            if expected is None:
                return None
            total += gap * expected
    return {"early": 0, "at_some_count": total}


class Misleading(b.Arms):
    """Arms on one of their rare histories, where the rewards come as if from other means."""


def misleading(name: str, about: str, paid: list[float]) -> b.Scenario[b.Arms]:
    arms = Misleading(**{**vars(b.bernoulli([0.75, 0.25])), "law": b.bernoulli(paid).law})
    return b.Scenario(name, f"a rare history of means 0.75 and 0.25: {about}", lambda _: arms, 3000)


STEPS = [
    b.measured("pseudo-regret", lambda v: v.gaps @ v.T, r"\Sigma_i\,\Delta_i T_i(n)"),
    b.Inequality(
        "grant u pulls",
        lambda v: v.early + v.late_pull,
        r"\Sigma_i\,\Delta_i(u + \#\{t > u: I_t = i,\ T_i \geq u\})",
        "Count u pulls whether or not they happen. By then the bonus is under half of the gap.",
        "(2.7)",
        split=b.Split(
            lambda v: v.gaps @ (1 + enough_pulls(v.s, v.gaps)),
            "the best arm's own bonus",
            "halving the gap",
        ),
    ),
    b.Inequality(
        "a late pull needs A or B",
        lambda v: v.early + v.A_or_B,
        r"\Sigma_i\,\Delta_i(u + \Sigma_{t>u}\,(1_{A_t} + 1_{B_t}))",
        "Were both false, the best arm would have the larger index.",
        "(2.5), (2.6)",
        rounds="late_pull <= A_or_B",
    ),
    b.Inequality(
        "at any pull count",
        lambda v: v.early + v.at_some_count,
        r"\Sigma_i\,\Delta_i(u + \Sigma_{t>u}\,(1_{\exists s: A_{s,t}} + 1_{\exists s: B_{s,t}}))",
        "The number of pulls is random, so allow every count s that the arm has reached.",
        rounds="A_or_B <= at_some_count",
    ),
    b.Expectation(
        "union bound",
        lambda v: v.early + v.chances,
        r"\Sigma_i\,\Delta_i(u + 2\,\Sigma_{t>u}\,t^{1-\alpha})",
        b.tex("Each of at most $t$ counts has a chance of at most $t^{-α}$."),
        "(2.3)",
        most_slack=lambda v: v.chances,
        exactly=exact_chances,
    ),
    b.Algebra(
        "sum the series",
        summed,
        r"\Sigma_i\,\Delta_i(\alpha\ln n/\psi^*(\Delta_i/2) + \alpha/(\alpha - 2))",
        "Rounding u up adds 1, and the series adds at most 2/(α − 2).",
    ),
    b.Algebra("the constant's Δ", reason="Δ ≤ max(1, Δ)."),
]
LARGEST_INDEX = b.Inequality(
    "the largest index",
    reason="The arm pulled has the largest index, as computed afresh from the history.",
    rounds="largest_index <= index_pulled",
)
NOTATION = (
    "u = ⌈α ln n / ψ*(Δ/2)⌉; A: the best arm's index is under its mean; "
    "B: arm i's sample mean is a bonus too high"
)

WHOLE = b.Chain(watch, STEPS, [LARGEST_INDEX], NOTATION, ["pseudo-regret"], any_player=True)
# No fair run meets A or B after u pulls. The first links are true of any rewards, so they can be
# tested on rewards that mislead.
ON_EVERY_HISTORY = replace(
    WHOLE, steps=STEPS[:4], applies=lambda s: isinstance(s.instance, Misleading), ends_early=True
)

PROOF = b.Proof[b.Arms](
    [ON_EVERY_HISTORY, WHOLE],
    b.Bug(
        "The bonus uses α/2, which lowers the regret.",
        lambda _, s: ucb(s.K, s["alpha"] / 2, psi(s)),
        "the largest index",
    ),
    runs=100,
    scenarios=[
        *("two-arms", "ratings", "beta", "noisy", "poisson", "wide-gap"),
        misleading("event-a", "the best arm pays only 0.3", [0.3, 0.25]),
        misleading("event-b", "the worse arm pays 0.7", [0.75, 0.7]),
    ],
    notes=[
        "Fair runs almost never meet A or B. So the union bound is checked on their exact chances, "
        "and the two links before it on the rigged rewards of event-a and event-b."
    ],
    slips=["The union bound over the two bad events is printed with =, for ≤."],
)
