"""The proof of Lemma 3.2. World i has the good arm at i, and world 0 has none."""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.theorems.proofs.histories import MOST_ROUNDS, NOTE, histories, peeking


def watch(ctx: b.ProofContext[HardFamily]) -> dict[str, object]:
    from scipy.special import rel_entr

    family, K, n = ctx.s.instance, ctx.s.K, ctx.s.n
    epsilon = family.epsilon
    null = histories(ctx, b.bernoulli(np.full(K, (1 - epsilon) / 2)))
    worlds = [histories(ctx, family.member(i)) for i in range(K)]
    laws = np.array([[w.chances @ w.pulls(j) / n for j in range(K)] for w in (null, *worlds)])
    return {
        "epsilon": epsilon,
        "regret": np.mean([n * (1 + epsilon) / 2 - w.chances @ w.rewards.sum(1) for w in worlds]),
        "found": laws[1:].diagonal().mean(),
        "of_J": rel_entr(laws[0], laws[1:]).sum(axis=1),
        "of_histories": np.array([rel_entr(null.chances, w.chances).sum() for w in worlds]),
        "of_pulls": epsilon * log((1 + epsilon) / (1 - epsilon)) * n * laws[0],
    }


def after_pinsker(v: b.Totals, divergences: b.Floats) -> float:
    # Rounding leaves a divergence of 0 near 1e-16, whose root is no longer negligible.
    roots = np.sqrt(np.where(divergences > 1e-14, divergences, 0) / 2)
    return float(v.epsilon * v.n * (1 - 1 / v.s.K - roots.mean()))


FORM = r"\varepsilon n(1 - 1/K - \mathrm{mean}_i\sqrt{#/2})"
STEPS = [
    b.measured(
        "regret, mean over i",
        lambda v: v.regret,
        r"\mathrm{mean}_i\ \mathbb{E}_i\,\Sigma\,(Y_{i,t} - Y_{I_t,t})",
    ),
    b.Identity(
        "each wrong pull costs ε",
        lambda v: v.epsilon * v.n * (1 - v.found),
        r"\varepsilon n(1 - \mathrm{mean}_i\ P_i(J = i))",
        "The largest regret over i is at least this mean.",
        "(3.19)",
    ),
    b.Inequality(
        "Pinsker's inequality",
        lambda v: after_pinsker(v, v.of_J),
        FORM.replace("#", r"\mathrm{KL}(P_0, P_i)"),
        "J is not much likelier to be i in world i than in world 0.",
        "(3.20)",
    ),
    b.Inequality(
        "data processing",
        lambda v: after_pinsker(v, v.of_histories),
        FORM.replace("#", r"\mathrm{KL}(P_0^n, P_i^n)"),
        "J depends on the world only through the rewards seen.",
        "third step",
    ),
    b.Identity(
        "the chain rule",
        lambda v: after_pinsker(v, v.of_pulls),
        FORM.replace("#", r"k\,\mathbb{E}_0 T_i"),
        "Only a pull of arm i tells world i from world 0.",
        "(3.21)",
    ),
    b.Inequality(
        "the root is concave",
        lambda v: v.epsilon * v.n * (1 - 1 / v.s.K - sqrt(v.of_pulls.sum() / (2 * v.s.K))),
        r"\varepsilon n(1 - 1/K - \sqrt{k\,\Sigma_i\,\mathbb{E}_0 T_i/2K})",
        "It is an equality for a player who treats all arms alike.",
        "(3.22)",
    ),
]
NOTATION = (
    "J: the arm of a random round; P: its law; Pⁿ: the law of the rewards; "
    "k = ε ln((1 + ε)/(1 − ε))"
)


def ending_with(last: b.Step) -> b.Proof[HardFamily]:
    claims = ["ucb", "thompson", "exp3"]
    chain = b.Chain(watch, [*STEPS, last], (), NOTATION, claims, any_player=True)
    return b.Proof(
        [chain],
        peeking("the chain rule"),
        horizon=7,
        scenarios=["two-arms", "five-arms"],
        left_out=["twenty-arms"],
        most_rounds=MOST_ROUNDS,
        notes=[NOTE],
    )


PROOF = replace(
    ending_with(b.Identity("the pulls add up to n", reason="There is one in each round.")),
    slips=[
        "In the chain rule, the other arms have mean (1 − ε)/2 under both laws, printed as "
        "(1 + ε)/2. Their divergence is 0 either way."
    ],
)
