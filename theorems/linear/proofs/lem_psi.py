"""The proof of Lemma 5.3, on a random pair u ≤ v."""

from types import SimpleNamespace

import numpy as np

import bandits.theorems.declarations as b
from bandits.theorems.linear.lem_psi import PotentialInstance
from bandits.theorems.linear.shared import random_points as points

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)
_ALONG = np.linspace(0, 1, 33)


def watch(ctx: b.ProofContext[PotentialInstance]) -> dict[str, object]:
    s, psi, rng = ctx.s, ctx.s.instance.mirror, ctx.run.rng
    v = points.dual_of(psi, points.interior_point(psi, int(s["d"]), rng))

    def at(duals: b.Floats) -> b.Floats:
        return points.primal_of(psi, duals.ravel()).reshape(duals.shape)

    def slope(duals: b.Floats) -> b.Floats:
        return np.asarray(np.vectorize(psi.log_slope)(duals) * at(duals))

    step = (s["rise"] - 10 ** rng.uniform(-1.5, 1.5) * rng.random(len(v))) * at(v) / slope(v)
    integral = step * (_WEIGHTS @ at(v + np.outer((1 + _NODES) / 2, step))) / 2
    return {
        "divergence": ctx.player.new(s).dual_divergence(v + step, v),
        "integral": (integral - step * at(v)).sum(),
        "steepest": slope(v + np.outer(_ALONG, step)).max(axis=0) @ step**2 / 2,
        "at_v": slope(v) @ step**2 / 2,
    }


STEPS = [
    b.measured(b.tex("$D_{F^*}(u, v)$"), lambda v: v.divergence, r"D_{F^*}(u, v)"),
    b.Identity(
        "∇F* is ψ",
        lambda v: v.integral,
        r"\Sigma_i\,(\int_{v_i}^{u_i}\psi - (u_i - v_i)\psi(v_i))",
        "F* is the integral of ψ, in each coordinate.",
    ),
    b.Inequality(
        "Taylor's theorem",
        lambda v: v.steepest,
        r"\Sigma_i\,\max_{[u_i, v_i]}\psi'\,(u_i - v_i)^2/2",
        "The remainder is at most what the steepest slope would give.",
    ),
    b.Inequality(
        "ψ is convex",
        lambda v: v.at_v,
        r"\Sigma_i\,\psi'(v_i)(u_i - v_i)^2/2",
        "So ψ is steepest at the right end, which is v.",
    ),
]

PROOF = b.Proof[PotentialInstance](
    [b.Chain(watch, STEPS, claims=["quadratic"])],
    b.Bug(
        "The divergence is computed a tenth too small.",
        lambda psi, _: SimpleNamespace(
            dual_divergence=lambda u, v: 0.9 * psi.dual_divergence(u, v)
        ),
        "∇F* is ψ",
    ),
    subject=lambda s: s.instance.mirror,
    scenarios=["entropy", "potential", "flat"],
)
