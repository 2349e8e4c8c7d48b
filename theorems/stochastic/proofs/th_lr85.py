"""The proof of Theorem 2.2, as far as it is true at a finite n. Arm 2 is the runner-up."""

from math import log

import numpy as np
from numpy.typing import NDArray

import bandits.theorems.declarations as b
from bandits.engine.numerics.probability import kl
from bandits.theorems.proofs.histories import (
    MOST_ROUNDS,
    NOTE,
    Histories,
    histories,
    peeking,
    sequences,
)


def has_a_runner_up(s: b.Setting[b.Arms]) -> bool:
    second, best = np.sort(s.instance.means)[-2:]
    return bool(0 < second < best < 1)


def watch(ctx: b.ProofContext[b.Arms]) -> dict[str, object]:
    from scipy.optimize import brentq

    arms, n = ctx.s.instance, ctx.s.n
    best, two = arms.best_and_runner_up
    mu, least = arms.means[two], kl(arms.means[two], arms.means[best])
    # The proof takes any ε. This one keeps f at most n/2.
    share = min(1 / 3, n * least / (2 * log(n)))
    epsilon, means = (1 - share) / (1 + share), arms.means.copy()
    top = 1 - 1e-12
    wanted = min((1 + epsilon) * least, kl(mu, top))
    means[two] = raised = brentq(lambda x: kl(mu, x) - wanted, arms.means[best], top)
    f, z = (1 - epsilon) * log(n) / kl(mu, raised), (1 - epsilon / 2) * log(n)
    ratios = np.log([(1 - mu) / (1 - raised), mu / raised])

    def events(seen: Histories) -> tuple[NDArray[np.bool_], NDArray[np.bool_], b.Floats]:
        """Whether T_2 < f, whether C happens, and Z."""
        Z = (ratios[seen.rewards] * (seen.arms == two)).sum(axis=1)
        return seen.pulls(two) < f, (seen.pulls(two) < f) & (z >= Z), Z

    here, there, tapes = histories(ctx, arms), histories(ctx, b.bernoulli(means)), sequences(int(f))
    (few, C, Z), (few_there, C_there, _) = events(here), events(there)
    strays = (ratios[tapes].cumsum(axis=1) > z).any(axis=1)
    return {
        "regret": here.chances @ arms.gaps[here.arms].sum(axis=1),
        "worth": arms.gaps[two] * f,
        "few": here.chances @ few,
        "r": np.where(tapes, mu, 1 - mu).prod(axis=1) @ strays,
        "C": here.chances @ C,
        "reweighted": np.exp(z) * here.chances @ (C * np.exp(-Z)),
        "C_there": np.exp(z) * there.chances @ C_there,
        "few_there": np.exp(z) * there.chances @ few_there,
        "markov": np.exp(z) * there.chances @ (n - there.pulls(two)) / (n - f),
    }


def less(v: b.Totals, chance: float) -> float:
    return float(v.worth * (1 - v.r - chance))


STEPS = [
    b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma_i\,\Delta_i\,\mathbb{E}\,T_i(n)"),
    b.Inequality(
        "count f pulls or none",
        lambda v: v.worth * (1 - v.few),
        r"\Delta f\,(1 - P(T_2 < f))",
        "Keep arm 2 alone. It is pulled at least f times unless T₂ < f.",
    ),
    b.Inequality(
        "few pulls, little evidence",
        lambda v: less(v, v.C),
        r"\Delta f\,(1 - r - P(C))",
        "With few pulls, either C happens or the first f rewards are unusually telling.",
        "(2.11), (2.12)",
    ),
    b.Inequality(
        "Z ≤ z on C",
        lambda v: less(v, v.reweighted),
        r"\Delta f\,(1 - r - e^z\,\mathbb{E}[1_C\,e^{-Z}])",
        "So exp(z − Z) is at least 1 there.",
        "second step",
    ),
    b.Identity(
        "change of measure",
        lambda v: less(v, v.C_there),
        r"\Delta f\,(1 - r - e^z P'(C))",
        "exp(−Z) is the ratio of a history's probabilities in the two worlds.",
        "(2.10)",
    ),
    b.Inequality(
        "C implies T₂ < f",
        lambda v: less(v, v.few_there),
        r"\Delta f\,(1 - r - e^z P'(T_2 < f))",
        "By the definition of C.",
    ),
    b.Inequality(
        "Markov's inequality",
        lambda v: less(v, v.markov),
        r"\Delta f\,(1 - r - e^z\,\mathbb{E}'[n - T_2]/(n - f))",
        "In the other world arm 2 is best, so a good player seldom leaves it.",
        "second step",
    ),
]
NOTATION = (
    "P′: arm 2 is raised to lead; Z: its log likelihood ratio; C: T₂ < f and Z ≤ z; "
    "r: P(Z passes z within f pulls)"
)

CLAIMS = ["slope-ucb", "slope-thompson"]

PROOF = b.Proof[b.Arms](
    [b.Chain(watch, STEPS, (), NOTATION, CLAIMS, has_a_runner_up, any_player=True)],
    peeking("change of measure"),
    horizon=8,
    most_rounds=MOST_ROUNDS,
    scenarios=["two-arms", "three-arms", "rare-rewards"],
    slips=[
        "(2.10) is stated for every event of arm 2's n rewards. It holds for the events that the "
        "rewards seen decide, and the proof uses it only for one of those."
    ],
    notes=[
        NOTE,
        "Here f = (1 − ε) ln n / kl(μ₂, μ₂′) and z = (1 − ε/2) ln n, with an ε that keeps f ≤ n/2.",
        "The survey ends with a limit, which no run can check: r and the last term tend to 0, and "
        "Δf tends to the bound. At this n the last quantity is below 0, so the chain is vacuous.",
    ],
)
