"""The analysis of exponential weights in Theorem 3.1, which chapters 3 to 5 use again and again.

With rate h and estimated losses e, a round's mean estimate is a gap plus a mix loss:
    mix = -ln ⟨p, exp(-h e)⟩ / h,   gap = ⟨p, e⟩ - mix.
The mix losses telescope into the potential Φ(h) = ln(mean of exp(-h L)) / h, where L sums e.
"""

from collections.abc import Callable
from math import exp, inf, log, log1p
from typing import Any, NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.numerics.probability import exp_minus_one
from bandits.theorems.proofs.moves import Draws, draws

# Puts a quantity inside a larger one. Each is a number, or an array by comparator.
Within: TypeAlias = Callable[[b.Totals, Any], Any]

NOTATION = (
    "With estimated losses e and their totals L: gap = ⟨p, e⟩ + ln⟨p, exp(−ηe)⟩/η, "
    "and Φ = ln(mean exp(−ηL))/η"
)


class Weighing(NamedTuple):
    mean_estimate: float
    gap: float
    mix_loss: float
    fall_of_potential: float
    drift: float  # What the change of rate did to Φ.
    linearised: float
    square: float  # h ⟨p, e²⟩ / 2
    stray: float  # How far the player's totals are from these.
    scale: float


@b.compiled
def potential(totals: b.Floats, h: float) -> float:
    least, change = inf, 0.0
    for i in range(len(totals)):
        least = min(least, totals[i])
    for i in range(len(totals)):
        change += exp_minus_one(-h * (totals[i] - least))
    return log1p(change / len(totals)) / h - least


@b.compiled
def curvature(estimate: float, h: float) -> float:
    """(exp(-x) - 1 + x)/h at x = h · estimate."""
    return exp_minus_one(-h * estimate) / h + estimate if estimate != 0 else 0.0


@b.compiled
def rate_in(t: int, eta: float, anytime: bool) -> float:
    """The rate that made p_t. The survey's pseudocode makes p_t in round t - 1."""
    return float(eta / max(1, t - 1) ** 0.5) if anytime else eta


@b.compiled
class Weights(NamedTuple):
    """The auditor's own totals, with a row for each context, and each row's Φ and rate."""

    totals: b.Floats
    potentials: b.Floats
    rates: b.Floats
    sign: float  # -1 if the player keeps gains.

    def weigh(self, row: int, p: b.Floats, e: b.Floats, h: float, theirs: b.Floats) -> Weighing:
        totals, before = self.totals[row], self.potentials[row]
        drift = potential(totals, h) - before if h != self.rates[row] else 0.0
        mean, moment, change, square, stray, largest = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for i in range(len(p)):
            totals[i] += e[i]
            mean += p[i] * e[i]
            moment += p[i] * exp(-h * e[i]) if e[i] != 0 else p[i]
            change += p[i] * exp_minus_one(-h * e[i]) if e[i] != 0 else 0.0
            largest = max(largest, abs(totals[i]))
            square += p[i] * e[i] * e[i] * h / 2
            stray = max(stray, abs(self.sign * theirs[i] - totals[i]) / max(1.0, abs(totals[i])))
        after, mix = potential(totals, h), -(log1p(change) if moment > 0.5 else log(moment)) / h
        self.potentials[row], self.rates[row], scale = after, h, abs(after) + min(largest, 1 / h)
        fall, linearised = before + drift - after, change / h + mean
        return Weighing(mean, mean - mix, mix, fall, drift, linearised, square, stray, scale)

    def closing(self) -> dict[str, Any]:
        """C is what starting from uniform weights costs, in all the contexts together."""
        cost = log(self.totals.shape[1]) * len(self.rates) / self.rates.max()
        return {"Phi": self.potentials.sum(), "C": cost, "L": self.totals[0]}


def weights(size: int, contexts: int = 1, sign: float = 1) -> Weights:
    return Weights(np.zeros((contexts, size)), np.zeros(contexts), np.zeros(contexts), float(sign))


def as_is(v: b.Totals, inner: Any) -> Any:
    return inner


def potential_steps(
    within: Within = as_is,
    form: str = "#",
    cost: str = r"\ln K/\eta_n",
    totals: str = r"\tilde L_k",
    drifts: bool = True,
) -> list[b.Step]:
    """From Σ⟨p, e⟩ - L_k to Σ gap + C. Each quantity stands `within` a larger one, at the #."""
    drift = r" + \mathrm{drift}" if drifts else ""
    steps = [
        b.Identity(
            "telescoping",
            lambda v: within(v, v.gap + v.drift - v.Phi - v.L),
            form.replace("#", rf"\Sigma\,\mathrm{{gap}}_t{drift} - \Phi_n - {totals}"),
            "With exponential weights, each round's mix loss is the fall of the potential Φ.",
            "(3.7), (3.9)",
            rounds="mix_loss = fall_of_potential",
        ),
        b.Inequality(
            "the rate never rises",
            lambda v: within(v, v.gap - v.Phi - v.L),
            form.replace("#", rf"\Sigma\,\mathrm{{gap}}_t - \Phi_n - {totals}"),
            "Φ grows with the rate, so lowering the rate only lowers it: the drift is at most 0.",
            "Theorem 3.1, end of the fourth step",
            rounds="drift <= 0",
        ),
        b.Inequality(
            "keep one weight",
            lambda v: within(v, v.gap + v.C),
            form.replace("#", rf"\Sigma\,\mathrm{{gap}}_t + {cost}"),
            "The sum of the final weights is at least the comparator's own.",
            "Theorem 3.1, fourth step",
        ),
    ]
    return steps if drifts else steps[::2]


def moment_steps(
    within: Within = as_is,
    form: str = "#",
    cost: str = r"\ln K/\eta_n",
    p: str = "p",
    e: str = r"\tilde\ell",
) -> list[b.Step]:
    """On to the second moment. Its tail is heavy, so from here terms are means over the draw."""
    mean = rf"\Sigma\,\mathbb{{E}}_t\langle {p}, "
    return [
        b.Inequality(
            "ln x ≤ x − 1",
            lambda v: within(v, v.mean_linearised + v.C),
            form.replace("#", rf"{mean}e^{{-\eta {e}}} - 1 + \eta {e}\rangle/\eta + {cost}"),
            "The logarithm lies under its tangent. From here, terms are means over the draw.",
            "(3.8)",
            rounds="gap <= linearised",
            noise=lambda v: within(v, v.mean_linearised) - within(v, v.linearised),
        ),
        b.Inequality(
            "exp(−x) ≤ 1 − x + x²/2",
            lambda v: within(v, v.mean_square + v.C),
            form.replace("#", rf"{mean}\eta {e}^2\rangle/2 + {cost}"),
            "It is true for x ≥ 0, and estimated losses are never negative.",
            "(3.8)",
            rounds="linearised <= square, mean_linearised <= mean_square",
        ),
    ]


class OverTheDraw(NamedTuple):
    """Exact sums over the arm that might have been drawn."""

    loss: float  # Of the arm that was.
    bias: float  # The largest, over the arms.
    mean_linearised: float
    mean_square: float
    mean_without_loss: float  # Of h p_I / (2 q_I²)
    half_rate: float
    half_rate_times_K: float


@b.compiled
class ImportanceWeights(NamedTuple):
    """Exponential weights p on the estimates of an arm drawn from q."""

    weights: Weights
    draws: Draws
    losses: b.Floats
    would: b.Floats  # The estimate that the player would make of each arm, had it been drawn.
    estimates: b.Floats

    def note(
        self,
        terms: b.RoundTerms,
        row: int,
        p: b.Floats,
        q: b.Floats,
        arm: int,
        h: float,
        theirs: b.Floats,
    ) -> None:
        bias, linearised, square, without_loss = 0.0, 0.0, 0.0, 0.0
        for i in range(len(p)):
            e = self.would[i]
            self.estimates[i] = e if i == arm else 0.0
            bias = max(bias, abs(q[i] * e - self.losses[i]))
            linearised += q[i] * (p[i] * curvature(e, h))
            square += (q[i] * e) * (p[i] * e) * h / 2
            without_loss += h / 2 * p[i] / q[i] if q[i] > 0 else 0.0
        self.draws.drawn(q, arm)
        terms.note(self.weights.weigh(row, p, self.estimates, h, theirs))
        means = (linearised, square, without_loss)
        terms.note(OverTheDraw(self.losses[arm], bias, *means, h / 2, h * len(p) / 2))


def importance_weights(arms: int, contexts: int = 1) -> ImportanceWeights:
    return ImportanceWeights(weights(arms, contexts), draws(arms), *np.zeros((3, arms)))


TERMS = (*Weighing._fields, *OverTheDraw._fields)


def exp3_steps(cost: str = r"\ln K/\eta_n", drifts: bool = True) -> list[b.Step]:
    """Theorem 3.1 from the regret to (3.4), for a player who draws from its own weights."""
    return [
        b.Conditional(
            "unbiased estimates",
            lambda v: v.mean_estimate - v.L,
            r"\Sigma\,\langle p_t, \tilde\ell_t\rangle - \tilde L_k",
            "Under p the estimates average to the loss paid, and over the draw to the true losses.",
            "(3.5), (3.6)",
            rounds="mean_estimate = loss, bias = 0, stray = 0",
        ),
        *potential_steps(cost=cost, drifts=drifts),
        *moment_steps(cost=cost),
        b.Inequality(
            "ℓ² ≤ 1",
            lambda v: v.mean_without_loss + v.C,
            rf"\Sigma\,\mathbb{{E}}_t\,\eta/(2p_{{I_t}}) + {cost}",
            "The second moment is ℓ²/p for the arm drawn, and a loss is at most 1.",
            "(3.8)",
            rounds="mean_square <= mean_without_loss",
        ),
        b.Conditional(
            "1/p averages to K",
            lambda v: v.half_rate_times_K + v.C,
            rf"(K/2)\,\Sigma\,\eta_t + {cost}",
            "Each arm adds p × 1/p.",
            "(3.4), (3.5)",
            rounds="mean_without_loss = half_rate_times_K",
        ),
    ]


HASTY = b.Bug(
    "The rate is a fifth too large.",
    lambda player, _: player._replace(eta=1.2 * player.eta),
    "telescoping",
)
