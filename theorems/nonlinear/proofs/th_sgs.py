"""The proof of Theorem 6.3. A round of the audit is a stage of the search."""

from collections.abc import Iterator
from itertools import count
from math import log

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.golden_search import PHI
from bandits.environments.nonlinear.valleys import Valley
from bandits.theorems.nonlinear.proofs.lem_sgs import (
    GOLDEN,
    STAGES_TOO_SHORT,
    VALLEYS,
    contest,
    spacing,
)
from bandits.theorems.nonlinear.shared.unimodal import epsilon


def is_steep(s: b.Setting[Valley]) -> bool:
    """If not, x* is often lost: runs show that, and the binomial sums are slow."""
    return s["c_l"] <= s.instance.gentlest()


def stages(ctx: b.ProofContext[Valley]) -> Iterator[dict[str, float]]:
    s, search, valley, left = ctx.s, ctx.player.new(ctx.s), ctx.s.instance, ctx.s.n
    chance = 0.0  # Of an upset so far, which losing x* needs.
    for stage in count(1):
        points, plays = search.propose(stage)
        T, due = min(left, 4 * plays), 8 * log(6 * s.n) / epsilon(s["c_l"], stage) ** 2
        lost, weight = not points[0] <= valley.minimiser <= points[3], s["c_h"] * T
        yield {
            "regret": sum((T // 4 + (k < T % 4)) * valley.gap(x) for k, x in enumerate(points)),
            "lipschitz": weight * (PHI ** (1 - stage) + lost),
            "lost": weight * lost,
            "chance_lost": weight * chance,
            "width": weight * PHI ** (1 - stage),
            "risk": weight * stage / s.n,
            "full_width": s["c_h"] * (due + 4) * 2 / PHI**stage,
            "full_risk": s["c_h"] * (due + 4) * stage / s.n,
            "due_plays": due / (4 * plays),
            "stages": 1,
            **spacing(stage, points),
        }
        if not (left := left - T):
            return
        if is_steep(s):
            chance += contest(valley, points, plays).chance_of_upset()
        search.learn([valley.total_loss(x, plays, ctx.run.rng) for x in points], ctx.run.player_rng)


STEPS = [
    b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\mu(x_t) - \mu(x^*))"),
    b.Inequality(
        "μ is Lipschitz",
        lambda v: v.width + v.lost,
        r"C_H\,\Sigma_s\,T_s\,(\varphi^{1-s} + 1_{\mathrm{lost}})",
        "While x* is in the interval, no point played is further from it than the "
        "interval is long.",
        rounds="regret <= lipschitz",
    ),
    b.Expectation(
        "x* is seldom lost",
        lambda v: v.width + v.risk,
        r"C_H\,\Sigma_s\,T_s\,(\varphi^{1-s} + s/n)",
        "The lemma needs the corrected condition on the slope.",
        "Lemma 6.4",
        most_slack=lambda v: v.risk,
        exactly=lambda v: {"width": 0, "lost": v.chance_lost} if is_steep(v.s) else None,
    ),
    b.Algebra(
        "φ ≤ 2",
        lambda v: 2 / PHI * v.width + v.risk,
        r"C_H\,\Sigma_s\,T_s\,(2\varphi^{-s} + s/n)",
        "This is where the survey's two half-steps arrive.",
        exactly=lambda _: {"width": 0},
    ),
    b.Algebra(
        "whole stages",
        lambda v: v.full_width + v.full_risk,
        r"C_H\,\Sigma_s\,(8\varphi^{2s+6}\ln(6n)/C_L^2 + 4)(2\varphi^{-s} + s/n)",
        "Count the last stage in full. Rounding the plays up adds at most 4 rounds to each.",
        "(6.7)",
        exactly=lambda _: {"width": 0, "full_width": 0},
    ),
    b.Algebra(
        "the number of stages",
        reason=b.tex(
            r"Sum the series, with $S ≤ \log_φ(1 + C_L^2 n)/2$, which drops the factor "
            r"$8φ^6 \ln(6n)$."
        ),
    ),
]
CONDITIONS = [
    GOLDEN,
    b.Algebra("enough plays", reason="Lemma 6.4 needs them.", rounds="due_plays <= 1"),
    b.Algebra(
        "few stages",
        lambda v: (v.stages, max(1, log(1 + v.s["c_l"] ** 2 * v.n, PHI) / 2)),
        reason="All but the last fit in n rounds. There is one even where the survey's bound "
        "is less.",
    ),
]
NOTATION = "T: the rounds of stage s; S: the number of stages; φ: the golden ratio"

PROOF = b.Proof[Valley](
    [
        b.Chain(
            lambda ctx: b.Listed([*stages(ctx)]),
            STEPS,
            CONDITIONS,
            NOTATION,
            ["closed-form"],
            tolerance=1e-6,
        )
    ],
    STAGES_TOO_SHORT,
    horizon=10**15,
    runs=40,
    scenarios=VALLEYS,
    slips=[
        b.tex("$A_s$ is not defined. It is Lemma 6.4's $X_s$, the four points of stage $s$."),
        "The bounds on the two terms lack their sums over s, which (6.7) restores.",
        b.tex(
            "The interval in force during stage $s$ has length $φ^{-(s-1)}$, and the proof uses "
            "$φ^{-s}$. Both of its bounds still hold."
        ),
        b.tex(
            "$n ≤ Σ T_s$ bounds the number of stages from below. The proof needs that all but the "
            "last fit in $n$ rounds."
        ),
        b.tex(
            "Bounding $Σ φ^{2s} s/n$ by $S^2$ needs $φ^{2S} ≤ n$, which is left unsaid. The last "
            "step can fail at $n = 1$, where the bound is trivial."
        ),
    ],
)
