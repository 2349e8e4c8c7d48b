"""The proof of Lemma 6.1, by quadrature, for one coordinate of a random loss."""

from collections.abc import Callable

import bandits.theorems.declarations as b
from bandits.engine.numerics.quadrature import Rule, ball_rule, sphere_rule
from bandits.theorems.nonlinear.shared import ridges


def integrals(
    instance: ridges.LossAtPoint, delta: float, rule: Callable[[int], Rule] = sphere_rule
) -> dict[str, object]:
    d = len(instance.x)
    return {
        "gradient": instance.derivative_over_ball(delta, mean=False),
        "flux": instance.flux(delta, rule(d)),
        "volume": ball_rule(d).weights.sum(),
        "area": rule(d).weights.sum(),
        "d": d,
    }


def watch(ctx: b.ProofContext[ridges.RandomLosses]) -> dict[str, object]:
    s = ctx.s
    return integrals(ridges.random_instance(s, ctx.run.rng), s["delta"], ctx.player.new(s))


FLUX = r"\int_{\mathbb{S}} \ell(x+\delta s)\,s\,d\sigma(s)"


def chain(printed: bool) -> b.Chain[ridges.RandomLosses]:
    steps = [
        b.measured(
            "∇ ∫ ℓ(x + δb) db",
            lambda v: v.gradient,
            r"\nabla\int_{\mathbb{B}} \ell(x+\delta b)\,db",
        ),
        b.Identity(
            "the divergence theorem",
            lambda v: v.flux / v.s["delta"],
            rf"(1/\delta){FLUX}",
            "Move the gradient inside. In b it is δ times that in x, which leaves 1/δ.",
        ),
    ]
    copied = b.Identity(
        "the statement",
        lambda v: v.flux,
        FLUX,
        "The proof is right. The statement copies its last line without the 1/δ.",
    )
    return b.Chain(
        watch,
        [*steps, copied] if printed else steps,
        claims=["identity"],
        applies=lambda s: s.printed == printed,
    )


PROOF = b.Proof(
    [chain(printed=False), chain(printed=True)],
    b.Bug(
        "The sphere's measure is normalised to 1.",
        lambda rule, _: lambda d: rule(d)._replace(weights=rule(d).chances),
        "the divergence theorem",
    ),
    subject=lambda _: sphere_rule,
    scenarios=["waves", "quartics", "exponentials", "line"],
)
