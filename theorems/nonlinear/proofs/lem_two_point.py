"""The proof of Lemma 6.3, on random losses and points: four uses of the Lipschitz condition."""

from collections.abc import Iterable

import numpy as np

import bandits.theorems.declarations as b
from bandits.theorems.nonlinear.lem_two_point import RandomCases, queried, smoothed


def watch(ctx: b.ProofContext[RandomCases]) -> dict[str, object]:
    s, (body, (losses, points, x), pairs) = ctx.s, queried(ctx.player, ctx.s, ctx.run)
    n, delta = len(points), s["delta"]
    shrunk = np.tile((1 - s["xi"]) * x, (n, 1))

    def at(rows: Iterable[b.Floats]) -> b.Floats:
        return np.array([losses.value_of(t, row) for t, row in enumerate(rows)])

    rises = np.array([at(pairs[:, side]) - at(points) for side in (0, 1)])
    G = losses.lipschitz_within(body.outer_radius + delta)
    return {
        "queries": rises.sum() / 2,
        "largest_rise": rises.max(),
        "at_x": (at(points) - smoothed(losses, points, delta)).sum(),
        "at_shrunk": (smoothed(losses, shrunk, delta) - at(shrunk)).sum(),
        "shrinking": (at(shrunk) - at([x] * n)).sum(),
        "step": delta * G,
        "steps": delta * G * n,
        "shrunk": s["xi"] * G * body.outer_radius * n,
    }


REST = r"\Sigma\,(s_t(x') - \ell_t(x))"
STEPS = [
    b.measured(
        "regret − smoothed regret",
        lambda v: v.queries + v.at_x + v.at_shrunk + v.shrinking,
        r"\Sigma\,((\ell_t(X_t^+) + \ell_t(X_t^-))/2 - s_t(x_t)) + " + REST,
    ),
    b.Inequality(
        b.tex("the queries are near $x_t$"),
        lambda v: v.steps + v.at_x + v.at_shrunk + v.shrinking,
        r"\delta Gn + \Sigma\,(\ell_t(x_t) - s_t(x_t)) + " + REST,
        "Each is δ away.",
    ),
    b.Inequality(
        b.tex("smoothing at $x_t$"),
        lambda v: 2 * v.steps + v.at_shrunk + v.shrinking,
        r"2\delta Gn + " + REST,
        "The smoothed loss is within δG of the loss.",
        "(6.2)",
    ),
    b.Inequality(
        "smoothing at x′",
        lambda v: 3 * v.steps + v.shrinking,
        r"3\delta Gn + \Sigma\,(\ell_t(x') - \ell_t(x))",
        "The same again.",
        "(6.2)",
    ),
    b.Inequality(
        "shrinking x",
        lambda v: 3 * v.steps + v.shrunk,
        r"3\delta Gn + \xi GRn",
        "x′ is at most ξR from x.",
    ),
]
EACH_QUERY = b.Inequality(
    "each query is near",
    lambda v: (v.largest_rise, v.step),
    reason="The proof bounds each query's loss, and not just the mean of the two.",
)

PROOF = b.Proof(
    [b.Chain(watch, STEPS, [EACH_QUERY], "s: the smoothed loss; x′ = (1 − ξ)x", ["cost"])],
    b.Bug(
        b.tex("The queries are half as far again from $x_t$ as they should be."),
        lambda new, _: lambda d, delta: new(d, 1.5 * delta),
        "each query is near",
    ),
    scenarios=["mixed", "tips", "rim"],
    slips=[
        "The closing remark bounds the smoothed loss at (1 − ξ)x by ξGR. What is so bounded is "
        "ℓ((1 − ξ)x) − ℓ(x).",
    ],
)
