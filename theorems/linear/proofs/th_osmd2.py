"""The proof of Theorem 5.5: pay for playing y in place of x, and apply Theorem 5.3 to g̃."""

from collections.abc import Callable
from math import sqrt

import bandits.theorems.declarations as b
from bandits.engine.proving.audit import Auditor
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.theorems.linear.th_osmd2 import World, lipschitz, sees_one_point
from bandits.theorems.proofs import mirror_descent as block
from bandits.theorems.proofs.estimated_gradients import REGRET, semi_bandit, sphere, unbiased
from bandits.theorems.proofs.moves import FAIR_DRAWS

UNBIASED = "Over the player's draw, the estimate averages to the gradient at x."


def watch(ctx: b.ProofContext[World]) -> Auditor:
    player, stock, s, run = ctx
    if isinstance(s.instance, SemiBanditWorld):
        return semi_bandit(b.ProofContext(player, stock, s.on(s.instance), run))
    points = 1 if sees_one_point(s) else 2
    return sphere(b.ProofContext(player, stock, s.on(s.instance), run), points, G=lipschitz(s))


def to_the_bound(cost: b.Reading) -> list[b.Step]:
    return [
        *block.descent_steps(cost, "C + "),
        b.Algebra(
            "the worst comparator",
            lambda v: cost(v) + v.bound + v.dual_step,
            r"C + (\sup F - F(x_1) + \Sigma\,D^*_t)/\eta",
            "F(u) is at most the largest F on the set.",
        ),
    ]


def convex(perturbing: b.Step, cost: b.Reading) -> list[b.Step]:
    return [
        REGRET,
        perturbing,
        b.Inequality(
            "convexity",
            lambda v: cost(v) + v.tangent,
            r"C + \Sigma\,\nabla\ell_t(x_t) \cdot (x_t - u)",
            "A convex loss lies above its tangent.",
            rounds="regret_of_x <= tangent",
        ),
        unbiased(cost, "C + ", UNBIASED),
        *to_the_bound(cost),
    ]


def most_printed_slack(v: b.Totals) -> float:
    s, G = v.s, lipschitz(v.s)
    if isinstance(s.instance, SemiBanditWorld):
        return float(v.n * sqrt(2) * (s.instance.d / s["gamma"] + G))
    seen = s.instance.losses.magnitude_within(1 + s["delta"]) if sees_one_point(s) else 0
    return float(v.n * (s["delta"] * G * (s.instance.d + 1) + s.instance.d * seen))


AT_X = r"C + \Sigma\,(\ell_t(x_t) - \ell_t(u))"
CORRECTED = b.Inequality(
    "playing y for x",
    lambda v: v.lipschitz_cost + v.regret_of_x,
    AT_X,
    "The loss is G-Lipschitz.",
    rounds="perturbation <= lipschitz_cost",
)
PRINTED = b.Expectation(
    "playing y for x",
    lambda v: v.printed_cost + v.regret_of_x,
    AT_X,
    "It would need g̃ to estimate the gradient at y, and not at x.",
    most_slack=most_printed_slack,
)
LINEAR = [
    REGRET,
    unbiased(lambda v: v.shift, r"\Sigma\,\tilde g_t \cdot (\mathbb{E}y_t - x_t) + ", UNBIASED),
    b.Inequality(
        "Cauchy-Schwarz",
        lambda v: v.shift_cost + v.linear,
        r"C + \Sigma\,\tilde g_t \cdot (x_t - u)",
        "With linear losses, only the bias of y costs anything.",
        rounds="shift <= shift_cost",
    ),
    *to_the_bound(lambda v: v.shift_cost),
]


def chain(
    steps: list[b.Step],
    claim: str,
    cost: str,
    applies: Callable[[b.Setting], bool] = lambda _: True,
) -> b.Chain[World]:
    notation = f"C = {cost}; y: the point played; {block.DIVERGENCES}"
    return b.Chain(watch, steps, [FAIR_DRAWS], notation, [claim], applies, block.TOLERANCE)


PROOF = b.Proof(
    [
        chain(
            convex(PRINTED, lambda v: v.printed_cost),
            "convex",
            "Σ ‖x − y‖ ‖g̃‖",
            lambda s: s.printed,
        ),
        chain(convex(CORRECTED, lambda v: v.lipschitz_cost), "convex", "G Σ ‖x − y‖"),
        chain(LINEAR, "linear", "Σ ‖x − E y‖ ‖g̃‖"),
    ],
    block.RATE_TOO_LARGE,
    horizon=3000,
    sizes={"bowl": (100, 600), "sunken-bowl": (100, 1500)},
    scenarios=["slope", "targets", "arms", "bowl", "sunken-bowl"],
    slips=["Theorem 5.3 is applied along one run, so the E before its divergences is stray."],
)
