"""The steps that Theorems 6.1 and 6.2 share. They differ in M, the longest estimate."""

from collections.abc import Callable

import bandits.theorems.declarations as b
from bandits.environments.linear.convex_world import BodyWorld
from bandits.theorems.nonlinear.shared.gradient_free import constants
from bandits.theorems.proofs import mirror_descent as block
from bandits.theorems.proofs.estimated_gradients import REGRET, SphereAuditor, sphere, unbiased
from bandits.theorems.proofs.moves import FAIR_DRAWS


def cost(v: b.Totals) -> float:
    """Lemma 6.3's two terms, with ξ = δ/r."""
    _, r, R, G = constants(v.s)
    return float(v.s["delta"] * (3 + R / r) * G * v.n)


def fixed(v: b.Totals) -> float:
    return float(cost(v) + v.s.instance.domain.outer_radius**2 / v.eta)


INSIDE = b.Inequality(
    "queries in the set",
    reason="The iterate keeps to (1 − δ/r)K, so a step of δ stays in K.",
    rounds="outside <= 0",
)
ESTIMATE_TOO_SHORT = b.Bug(
    "The estimate is a tenth too short.",
    lambda p, _: p._replace(estimator=p.estimator._replace(factor=0.9 * p.estimator.factor)),
    "unbiased estimates",
)


def proof(
    points: int,
    longest: Callable[[b.Setting[BodyWorld]], float],
    M: str,
    why: str,
    scenarios: list[str],
    slips: list[str],
) -> b.Proof[BodyWorld]:
    def watch(ctx: b.ProofContext[BodyWorld]) -> SphereAuditor:
        _, r, _, G = constants(s := ctx.s)
        return sphere(ctx, points, G, min(1, s["delta"] / r), longest(s))

    steps = [
        REGRET,
        b.Inequality(
            "the cost of smoothing",
            lambda v: cost(v) + v.smoothed_regret,
            r"c + \Sigma\,(s_t(x_t) - s_t(u))",
            "Moving by δ costs at most δG, thrice. From here u is shrunk, which costs δGR/r.",
            "Lemma 6.3",
            rounds="query_rise <= delta_G, smoothing_at_x <= delta_G, smoothing_at_u <= delta_G, "
            "shrinking <= xi_G_R",
        ),
        b.Inequality(
            "convexity",
            lambda v: cost(v) + v.tangent,
            r"c + \Sigma\,\nabla s_t(x_t) \cdot (x_t - u)",
            "An average of convex losses is convex.",
            rounds="smoothed_regret <= tangent",
        ),
        unbiased(
            cost, "c + ", "Over the sphere, g̃ averages to the smoothed gradient.", "Lemma 6.2"
        ),
        *block.descent_steps(cost, "c + "),
        b.Inequality(
            "a factor of 2, and ‖u‖ ≤ R",
            lambda v: fixed(v) + 2 * v.dual_step,
            r"c + R^2/\eta + \eta\,\Sigma\,\|\tilde g_t\|^2",
            "F is ‖x‖²/2 and D* is η²‖g̃‖²/2. The survey drops both halves.",
        ),
        b.Inequality(
            f"‖estimate‖ ≤ {M}",
            lambda v: fixed(v) + v.eta * v.n * longest(v.s) ** 2,
            rf"c + R^2/\eta + \eta n({M})^2",
            why,
            rounds="length <= longest",
        ),
        b.Algebra("the tuning", reason="Put in η and δ, and round up."),
    ]
    notation = f"c = δ(3 + R/r)Gn; s: the smoothed loss; {block.DIVERGENCES}"
    chain = b.Chain(
        watch,
        steps,
        [INSIDE, FAIR_DRAWS],
        notation,
        ["tuned", "general"],
        tolerance=block.TOLERANCE,
    )
    return b.Proof([chain], ESTIMATE_TOO_SHORT, horizon=5000, scenarios=scenarios, slips=slips)
