"""The proof of Lemma 6.2, by quadrature, for one coordinate of a random loss."""

from copy import deepcopy

import bandits.theorems.declarations as b
from bandits.theorems.nonlinear.lem_stokes import both_sides
from bandits.theorems.nonlinear.proofs.lem_divergence import FLUX, integrals
from bandits.theorems.nonlinear.shared import ridges


def watch(ctx: b.ProofContext[ridges.RandomLosses]) -> dict[str, object]:
    s = ctx.s
    instance = ridges.random_instance(s, deepcopy(ctx.run.rng))  # The one that is drawn next.
    return {"mean": both_sides(ctx.player, s, ctx.run)[0], **integrals(instance, s["delta"])}


STEPS = [
    b.measured("mean estimate", lambda v: v.mean, r"\mathbb{E}\,\tilde g"),
    b.Identity(
        "S is uniform",
        lambda v: v.d * v.flux / (v.s["delta"] * v.area),
        rf"(d/\delta){FLUX}\,/\,\mathrm{{area}}",
        "A mean over the sphere is an integral divided by its area.",
    ),
    b.Identity(
        "Lemma 6.1",
        lambda v: v.d * v.gradient / v.area,
        r"d\,\nabla\int_{\mathbb{B}} \ell(x+\delta b)\,db\,/\,\mathrm{area}",
        "In its corrected form, with 1/δ.",
    ),
    b.Identity(
        "area = d × volume",
        lambda v: v.gradient / v.volume,
        r"\nabla\,\mathbb{E}\,\ell(x+\delta B)",
        "It is true of the unit ball in any dimension.",
    ),
]

PROOF = b.Proof(
    [b.Chain(watch, STEPS, claims=["one-point", "two-point"])],
    b.Bug(
        "The estimate's factor has d + 1 for d.",
        lambda new, _: lambda d, delta: new(d + 1, delta),
        "S is uniform",
    ),
    scenarios=["waves", "quartics", "exponentials"],
)
