"""The steps that the proofs of Theorems 5.6 and 5.7 share. They differ in F, and so in V and A."""

import bandits.theorems.declarations as b
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.theorems.proofs import mirror_descent as block
from bandits.theorems.proofs.estimated_gradients import REGRET, semi_bandit, unbiased
from bandits.theorems.proofs.moves import FAIR_DRAWS

_MEAN_V = r"(\eta/2)\,\Sigma\,\mathbb{E}_t V_t"
_UNBIASED = "A coordinate is seen with probability x, and the loss seen is divided by x."


def proof(
    V: str,
    quadratic: str,  # The name of the bound on D*.
    why_quadratic: str,
    A: b.Reading,  # A bound on the rise of F.
    A_formula: str,
    why_A: str,
    without_loss: str,  # (η/2) Σ E V, if every loss were 1.
    last: list[b.Step],  # They end the tuned claim's chain.
    scenarios: list[str],
) -> b.Proof[SemiBanditWorld]:
    shared = [
        REGRET,
        unbiased(lambda _: 0, "", _UNBIASED, "(5.5)"),
        *block.descent_steps(),
        b.Inequality(
            quadratic,
            lambda v: v.rise + v.mean_half_V,
            rf"(F(u) - F(x_1))/\eta + {_MEAN_V}",
            f"{why_quadratic} V has a heavy tail, so its mean over the draw is taken.",
            rounds="dual_step <= half_V, mean_dual_step <= mean_half_V",
            noise=lambda v: v.mean_dual_step - v.dual_step,
        ),
    ]
    any_rate = b.Algebra(
        "the range of F",
        lambda v: v.bound + v.mean_half_V,
        rf"\mathrm{{range}}/\eta + {_MEAN_V}",
        "The rise of F is at most the bound's first term.",
    )
    tuned = [
        b.Algebra(
            "the range of F",
            lambda v: A(v) / v.eta + v.mean_half_V,
            rf"{A_formula}/\eta + {_MEAN_V}",
            why_A,
        ),
        b.Inequality(
            "ℓ² ≤ 1",
            lambda v: A(v) / v.eta + v.without_loss,
            rf"{A_formula}/\eta + {without_loss}",
            "A coordinate is seen with probability x, and its loss is at most 1.",
            rounds="mean_half_V <= without_loss",
        ),
        *last,
    ]
    chains = [
        b.Chain[SemiBanditWorld](
            semi_bandit,
            [*shared, *ending],
            [FAIR_DRAWS],
            f"V = {V}; {block.DIVERGENCES}",
            [claim],
            lambda s: isinstance(s.instance, SemiBanditWorld),
            block.TOLERANCE,
        )
        for claim, ending in (("tuned", tuned), ("any-rate", [any_rate]))
    ]
    return b.Proof(chains, block.RATE_TOO_LARGE, horizon=2000, scenarios=scenarios)
