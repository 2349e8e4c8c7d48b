"""Section 2.3: the kl divergence of two Bernoulli laws lies between two quadratics.

Setting: random p in [0, 1] and q in (0, 1).
Algorithm: none.
Guarantee: 2(p - q)² ≤ kl(p, q) ≤ (p - q)² / (q(1 - q)).
Source: the inequalities that follow Theorem 2.2.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.engine.numerics.probability import kl
from bandits.engine.picture import Picture, graph, label
from bandits.theorems.linear.shared.random_points import claim_on_instances

DrawPair: TypeAlias = Callable[[b.Rng], tuple[float, float]]


class Pairs(NamedTuple):
    draw: DrawPair

    def describe(self) -> dict[str, str]:
        return {"family": self.draw.__name__}


def inequality(
    name: str, left: str, right: b.Bound, sides: Callable[[float, float], tuple[float, float]]
) -> b.Claim[Pairs]:
    def at_random(s: b.Setting[Pairs], rng: b.Rng) -> tuple[float, float]:
        return sides(*s.instance.draw(rng))

    claim = claim_on_instances(name, "random p and q", at_random, left, b.EVERY_RUN_AT_MOST, right)
    return replace(claim, scale="log-log")


def pinsker(constant: float) -> b.Claim[Pairs]:
    return inequality(
        "pinsker",
        f"{constant} (p − q)²",
        b.Bound("kl(p, q)", r"\mathrm{kl}(p, q)", source=b.survey(b.papers.PINSKER_1964)),
        lambda p, q: (constant * (p - q) ** 2, kl(p, q)),
    )


def chi_square(constant: float) -> b.Claim[Pairs]:
    factor = "" if constant == 1 else f"{constant} "
    return inequality(
        "chi-square",
        "kl(p, q)",
        b.Bound(
            f"{factor}(p − q)² / (q(1 − q))",
            rf"\frac{{{factor}(p - q)^2}}{{q(1 - q)}}",
            source=b.survey(),
        ),
        lambda p, q: (kl(p, q), constant * (p - q) ** 2 / (q * (1 - q))),
    )


# The variance of a fair coin, for q(1 - q).
FLAT = inequality(
    "chi-square",
    "kl(p, q)",
    b.Bound("4 (p − q)²", r"4(p - q)^2"),
    lambda p, q: (kl(p, q), 4 * (p - q) ** 2),
)


def parabolas(q: float) -> Picture:
    p = np.linspace(0, 1, 101)
    lower, upper = 2 * (p - q) ** 2, (p - q) ** 2 / (q * (1 - q))
    top = kl(1.0, q)
    high = np.flatnonzero(upper <= 1.3 * top)[-1]
    end = [p[high], upper[high]]
    marks = [
        graph("dashed", p, upper, "orange"),
        graph("line", p, [kl(each, q) for each in p], "blue"),
        graph("dotted", p, lower, "green"),
        label("(p − q)² / (q(1 − q))", end, "left" if q > 0.3 else "right", "orange"),
        label("kl(p, q)", [1, top], "right", "blue"),
        label("2(p − q)²", [1, lower[-1]], "right", "green"),
    ]
    return Picture(f"As p varies, with q = {q:g}", (0, 1.32, 0, 1.5 * top), marks, "p")


def anywhere(rng: b.Rng) -> tuple[float, float]:
    return rng.random(), rng.uniform(1e-9, 1 - 1e-9)


def near_half(rng: b.Rng) -> tuple[float, float]:
    distance = 10 ** rng.uniform(-2.5, -0.5)
    return 0.5 + distance * rng.uniform(0, 1), 0.5 - distance * rng.uniform(0.5, 1)


def near_an_end(rng: b.Rng) -> tuple[float, float]:
    q = 10 ** rng.uniform(-4, -1)
    p = q * max(0.0, rng.uniform(-0.2, 0.8))
    return (p, q) if rng.random() < 0.5 else (1 - p, 1 - q)


def scenario(name: str, about: str, draw: DrawPair) -> b.Scenario[Pairs]:
    return b.Scenario(name, about, lambda _: Pairs(draw), horizon=None, runs=2000)


COINS_RULES = b.Passage(
    "Two coins",
    r"""
    - There is no game. One coin shows heads with probability $p$, and another with probability $q$.
    """,
    letters=r"- $p$, $q$: the coins' chances of heads, with $0 < q < 1$",
)
LESSON = b.Lesson([COINS_RULES], [b.NO_PLAYER])

THEOREM = b.Theorem[Pairs](
    id="rem-kl",
    number="R2.3",
    title="kl lies between two quadratics",
    statement=b.tex(
        r"For Bernoulli laws, $2(p - q)^2 ≤ \mathrm{kl}(p, q) ≤ (p - q)^2 / (q(1 - q))$. So UCB's "
        r"bound and Lai and Robbins' have the same order, unless the means are near 0 or 1."
    ),
    lesson=LESSON,
    in_survey="formula",
    assumptions=[],
    claims=[pinsker(2), chi_square(1)],
    notes=["Each run draws one pair p, q."],
    idea=b.Idea(
        "the variance q(1 − q), which is small near 0 and 1", [FLAT], noticed_on="near-an-end"
    ),
    control=b.Control(
        "The constants 2.02 and 0.99, in place of 2 and 1.", [pinsker(2.02), chi_square(0.99)]
    ),
    scenarios=[
        scenario("anywhere", "p and q uniform on [0, 1]", anywhere),
        scenario("near-half", "hard: both near 1/2, where the lower bound is tight", near_half),
        scenario("near-an-end", "hard: near 0 or 1, where the upper bound is tight", near_an_end),
    ],
    pictures=lambda: [parabolas(0.5), parabolas(0.1)],
)
