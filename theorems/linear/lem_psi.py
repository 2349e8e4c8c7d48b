"""Lemma 5.3: for a 0-potential, a step down costs at most its quadratic approximation.

Setting: a 0-potential ψ, and random dual points u ≤ v.
Algorithm: none.
Guarantee: D_F*(u, v) ≤ (1/2) Σ ψ'(v_i) (u_i - v_i)².
Source: section 5.4.
"""

from dataclasses import dataclass, replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import Entropy, PowerPotential
from bandits.engine.protocols.geometry import LEGENDRE_RULES, POTENTIAL_RULES, Potential
from bandits.theorems.linear.shared import random_points as points
from bandits.theorems.linear.shared.pictures import parabolas_over_divergences
from bandits.theorems.linear.shared.random_points import MirrorInstance


@dataclass(frozen=True)
class PotentialInstance(MirrorInstance):
    mirror: Potential


def claim(constant: float, rise: float = 0) -> b.Claim[PotentialInstance]:
    def sides(s: b.Setting[PotentialInstance], rng: b.Rng) -> tuple[float, float]:
        psi, d = s.instance.mirror, int(s["d"])
        v = points.dual_of(psi, points.interior_point(psi, d, rng))
        log_slopes = np.array([psi.log_slope(dual) for dual in v])
        # Steps are in units of ψ/ψ', from short ones, where the lemma is tight, to long ones.
        lengths = 10 ** rng.uniform(-1.5, 1.5) * rng.uniform(0, 1, d)
        u = v + (max(rise, s["rise"]) - lengths) / log_slopes
        slopes = log_slopes * points.primal_of(psi, v)
        return psi.dual_divergence(u, v), constant * float(slopes @ (u - v) ** 2)

    left, test = b.tex("$D_{F^*}(u, v)$"), b.EVERY_RUN_AT_MOST
    right = b.Bound(
        f"{constant} Σ ψ'(v) (u − v)²",
        rf"{constant}\sum_i \psi'(v_i)(u_i - v_i)^2",
        source=b.survey(b.papers.AUDIBERT_ET_AL_2011) if constant == 0.5 else None,
    )
    about = "random u and v" if rise else "random u ≤ v"
    inequality = points.claim_on_instances("quadratic", about, sides, left, test, right)
    return replace(inequality, scale="log-log")


def power(s: b.Setting) -> PotentialInstance:
    return PotentialInstance(PowerPotential(s["q"]))


scenario = b.Scenarios[PotentialInstance](horizon=None)

LESSON = b.Lesson(
    [LEGENDRE_RULES, POTENTIAL_RULES],
    [b.NO_PLAYER],
    letters=r"- $u_i$, $v_i$: the coordinates of two points in the domain of $F^*$",
    why=r"""
    The second derivative of $F^*$ along each coordinate is $ψ'$. By Taylor's theorem, that
    coordinate adds $(u_i - v_i)^2/2$ to the divergence, times $ψ'$ at some point between the two.
    As $ψ$ is convex and $u_i ≤ v_i$, that slope is at most $ψ'(v_i)$.
    """,
)

THEOREM = b.Theorem[PotentialInstance](
    id="lem-psi",
    number="L5.3",
    title="the dual divergence of a 0-potential",
    statement=b.tex(
        "If $ψ$ is a 0-potential and $u ≤ v$ in every coordinate, the divergence of $F^*$ from "
        "$v$ to $u$ is at most its quadratic approximation at $v$."
    ),
    lesson=LESSON,
    parameters=[
        points.DIMENSION,
        points.EXPONENT,
        b.Parameter("rise", 0.0, "how far u may exceed v, in units of ψ/ψ'", at_least=0, below=1),
    ],
    assumptions=[
        b.Assumption(b.tex("$u ≤ v$"), lambda s: s["rise"] == 0, "Use --set rise=0", ("rise",))
    ],
    claims=[claim(0.5)],
    idea=b.Idea("the condition u ≤ v", [claim(0.5, rise=0.5)], noticed_on="entropy"),
    control=b.Control("The constant 0.45 in place of 1/2.", [claim(0.45)]),
    scenarios=[
        scenario("entropy", "ψ(u) = exp(u)", lambda _: PotentialInstance(Entropy())),
        scenario("potential", b.tex("$ψ(u) = (-u)^{-q}$, with $q = 2$"), power),
        scenario("flat", b.tex("$ψ(u) = (-u)^{-q}$, with $q = 1.1$"), power, q=1.1),
    ],
    pictures=parabolas_over_divergences,
)
