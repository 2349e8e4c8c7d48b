"""Lemma 5.2: Bregman projections obey a Pythagorean inequality.

Setting: a Legendre function F, a convex set K, a random point x, and a random y in K.
Algorithm: z is the Bregman projection of x on K, found as the players find it.
Guarantee: D_F(y, z) + D_F(z, x) ≤ D_F(y, x).
Source: section 5.2.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import BallBarrier, Entropy, Euclidean, PowerPotential
from bandits.engine.protocols.geometry import LEGENDRE_RULES, ConvexSet, MirrorMap
from bandits.environments.linear.comparator import projected
from bandits.environments.linear.convex_sets import ball, box
from bandits.environments.linear.layered_paths import layered_paths
from bandits.environments.linear.m_sets import m_sets
from bandits.theorems.linear.shared import random_points as points
from bandits.theorems.linear.shared.pictures import projections
from bandits.theorems.linear.shared.random_points import MirrorInstance, divergence


@dataclass(frozen=True)
class MirrorOnSet(MirrorInstance):
    domain: ConvexSet


def point_of(domain: ConvexSet, rng: b.Rng) -> b.Floats:
    """A mixture of extreme points, often near one, as the slack is least at an extreme point."""
    corners = [domain.linear_minimiser(rng.standard_normal(domain.d)) for _ in range(3)]
    return rng.dirichlet([0.3] * 3) @ np.array(corners)


def claim(about: str, projects: bool) -> b.Claim[MirrorOnSet]:
    def sides(s: b.Setting[MirrorOnSet], rng: b.Rng) -> tuple[float, float]:
        mirror, domain = s.instance.mirror, s.instance.domain
        x, y = points.interior_point(mirror, domain.d, rng), point_of(domain, rng)
        z, _ = projected(mirror, domain, points.dual_of(mirror, x))
        if not projects:
            z = (z + point_of(domain, rng)) / 2
        return divergence(mirror, y, z) + divergence(mirror, z, x), divergence(mirror, y, x)

    left = "D(y, z) + D(z, x)"
    right = b.Bound("D(y, x)", "D(y, x)", source=b.survey(b.papers.CESA_BIANCHI_LUGOSI_2006))
    # Where K lies in a plane and no other constraint binds, the sides differ only by the
    # projection's precision.
    test = replace(b.EVERY_RUN_AT_MOST, tolerance=1e-8)
    inequality = points.claim_on_instances("pythagoras", about, sides, left, test, right)
    return replace(inequality, scale="log-log")


def scenario(
    name: str,
    about: str,
    mirror: Callable[[b.Setting], MirrorMap],
    domain: Callable[[int, int], ConvexSet],
) -> b.Scenario[MirrorOnSet]:
    def instance(s: b.Setting) -> MirrorOnSet:
        return MirrorOnSet(mirror(s), domain(int(s["d"]), int(s["m"])))

    return b.Scenario(name, about, instance, horizon=None, runs=100)


def entropy(_: b.Setting) -> MirrorMap:
    return Entropy()


def potential(s: b.Setting) -> MirrorMap:
    return PowerPotential(s["q"])


def subsets(d: int, m: int) -> ConvexSet:
    return m_sets(max(d, m + 1), m)


def paths(_: int, m: int) -> ConvexSet:
    return layered_paths(2, m)


LESSON = b.Lesson(
    [LEGENDRE_RULES],
    [b.NO_PLAYER],
    letters=r"""
    - $K$: a closed convex set, which holds $y$
    - $z$: the projection of $x$: the point of $K$ with the least $D(z, x)$
    - $D$: short for $D_F$
    """,
    why=r"""
    Written out, $D(y, x) - D(y, z) - D(z, x)$ is $(∇F(z) - ∇F(x)) · (y - z)$. That is the slope of
    the divergence from $x$, at $z$ and towards $y$. It cannot be negative, since $z$ is the
    minimiser over a convex set that holds $y$.
    """,
)

THEOREM = b.Theorem[MirrorOnSet](
    id="lem-proj",
    number="L5.2",
    title="generalised Pythagorean inequality",
    statement=b.tex(
        "Let $z$ be the Bregman projection of $x$ on a convex set $K$. For every $y$ in $K$, the "
        "divergence $D$ from $y$ to $x$ is at least the sum of those from $y$ to $z$ and from $z$ "
        "to $x$."
    ),
    lesson=LESSON,
    parameters=[
        points.DIMENSION,
        points.EXPONENT,
        b.Count(
            "m", 3, "the edges in a path, or the items in an m-set, of max(d, m + 1)", at_most=20
        ),
    ],
    assumptions=[],
    claims=[claim("z = the projection of x", projects=True)],
    erratum=b.Erratum(
        printed=b.tex("The inequality holds for all $z$ in K ∩ D."),
        corrected=b.tex("It holds for the projection $z$, which lies in K ∩ D."),
        why=b.tex(
            "The lemma has just defined $z$ as the projection, and is used only for that $z$."
        ),
        kind="misprint",
    ),
    idea=b.Idea("the projection", noticed_on="box"),
    control=b.Control(
        "A z in K that is not the projection.", [claim("z = another point of K", projects=False)]
    ),
    scenarios=[
        scenario("box", "Euclidean, on a box", lambda _: Euclidean(), lambda d, _: box(d, 0.5)),
        scenario(
            "ball", "the barrier, on a ball", lambda _: BallBarrier(), lambda d, _: ball(d, 0.4)
        ),
        scenario("sets-entropy", "the entropy, on m-sets", entropy, subsets),
        scenario("sets-q", "a 0-potential, on m-sets", potential, subsets),
        scenario("paths-entropy", "the entropy, on unit flows: an equality", entropy, paths),
        scenario("paths-q", "a 0-potential, on unit flows: an equality", potential, paths),
    ],
    pictures=projections,
)
