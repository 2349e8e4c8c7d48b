"""Lemma 5.1: a Legendre function and its conjugate mirror each other.

Setting: a Legendre function F, and random points x and y inside its domain.
Algorithm: none. F, ∇F, F* and ∇F* are the formulas that the players use.
Guarantee: F** = F, ∇F* inverts ∇F, and D_F(x, y) = D_F*(∇F(y), ∇F(x)).
Source: section 5.2.
"""

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import BallBarrier, Entropy, Euclidean, PowerPotential
from bandits.engine.protocols.geometry import LEGENDRE_RULES
from bandits.theorems.linear.shared import random_points as points
from bandits.theorems.linear.shared.pictures import dual_gaps
from bandits.theorems.linear.shared.random_points import MirrorInstance, dual_of, interior_point


def claims(scale: float, swaps: bool = True) -> list[b.Claim[MirrorInstance]]:
    """The three identities, with F* multiplied by `scale`. They are true when it is 1."""

    def divergences(s: b.Setting[MirrorInstance], rng: b.Rng) -> tuple[float, ...]:
        mirror = s.instance.mirror
        x, y = (interior_point(mirror, int(s["d"]), rng) for _ in range(2))
        u, v = (dual_of(mirror, point) for point in ((y, x) if swaps else (x, y)))
        defined, closed = points.conjugate_divergence(mirror, u, v), mirror.dual_divergence(u, v)
        return scale * defined, scale * closed, points.divergence(mirror, x, y)

    def inverses(s: b.Setting[MirrorInstance], rng: b.Rng) -> tuple[float, ...]:
        mirror = s.instance.mirror
        x = interior_point(mirror, int(s["d"]), rng)
        back = scale * points.primal_of(mirror, dual_of(mirror, x))
        worst = np.abs(back - x).argmax()
        return back[worst], x[worst]

    def biconjugates(s: b.Setting[MirrorInstance], rng: b.Rng) -> tuple[float, ...]:
        """u · x - F*(u) is concave, and flat at ∇F(x). Random u nearby must do no better."""
        mirror = s.instance.mirror
        x = interior_point(mirror, int(s["d"]), rng)
        jitter = np.outer([0, 1e-4, 1e-2, 0.3], rng.uniform(-1, 1, len(x)))
        tried = dual_of(mirror, x) * (1 + np.vstack([jitter, -jitter]))
        return max(u @ x - scale * mirror.conjugate_at(u) for u in tried), mirror.value_at(x)

    source = b.survey(b.papers.CESA_BIANCHI_LUGOSI_2006)
    identities = [
        ("divergence", b.tex("$D_{F^*}(∇F(y), ∇F(x))$"), divergences, b.tex("$D_F(x, y)$")),
        ("inverse", "∇F*(∇F(x))", inverses, "x"),
        ("biconjugate", "F**(x)", biconjugates, "F(x)"),
    ]
    return [
        points.claim_on_instances(
            name, left, sides, "left side", b.EVERY_RUN_EQUAL, b.Bound(right, right, source=source)
        )
        for name, left, sides, right in identities
    ]


scenario = b.Scenarios[MirrorInstance](horizon=None)

LESSON = b.Lesson(
    [LEGENDRE_RULES],
    [b.NO_PLAYER],
    letters=r"- left side: the expression that is named under each claim",
    why=r"""
    The supremum that defines $F^*(u)$ is attained where $∇F(x) = u$, and there
    $F(x) + F^*(u) = u · x$. This relation is symmetric in the two functions, so each is the other's
    conjugate, and their gradients undo each other. Putting it into the definition of the divergence
    swaps the two points.
    """,
)

THEOREM = b.Theorem[MirrorInstance](
    id="lem-legendre",
    number="L5.1",
    title="duality of Bregman divergences",
    statement=b.tex(
        "If $F$ is Legendre, then $F^{**} = F$ and $∇F^*$ is the inverse of $∇F$. The divergence "
        "of $F$ between two points is that of $F^*$ between their gradients, in the opposite "
        "order."
    ),
    lesson=LESSON,
    parameters=[points.DIMENSION, points.EXPONENT],
    assumptions=[],
    claims=claims(scale=1),
    idea=b.Idea(
        "the swap of the two points", claims(scale=1, swaps=False)[:1], noticed_on="entropy"
    ),
    control=b.Control("F* with a wrong constant, a tenth too large.", claims(scale=1.1)),
    scenarios=[
        scenario("entropy", "F = Σ x ln x − x", lambda _: MirrorInstance(Entropy())),
        scenario("euclidean", "F = ‖x‖²/2", lambda _: MirrorInstance(Euclidean())),
        scenario(
            "potential",
            b.tex("$ψ(u) = (-u)^{-q}$"),
            lambda s: MirrorInstance(PowerPotential(s["q"])),
        ),
        scenario("barrier", "F = −ln(1 − ‖x‖) − ‖x‖", lambda _: MirrorInstance(BallBarrier())),
    ],
    pictures=dual_gaps,
)
