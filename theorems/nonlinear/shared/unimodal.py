"""What the two results on stochastic golden search share: the player, valleys and assumptions."""

from dataclasses import replace
from functools import partial

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.golden_search import PHI, GoldenSearch
from bandits.environments.nonlinear.valleys import Valley, valley

PARAMETERS: list[b.Parameter[Valley]] = [
    b.Parameter(
        "c_l",
        lambda s: s.instance.gentlest() or s["slope"],
        b.tex("the least slope $C_L$ that the player counts on: by default μ's own"),
        above=0,
    ),
    b.Parameter("slope", 1.0, "the slope of μ beside x*", above=0),
    b.Fraction("minimiser", 0.3, "the minimiser x*"),
    b.Fraction("floor", 0.25, "the mean loss at x*"),
    b.Parameter("ledge", 0.5, "the slope of the ledges, as a multiple of the slope"),
]


def steep_enough(s: b.Setting[Valley]) -> bool:
    """As printed, the condition exempts every point within 1/C_L of x*."""
    return s.instance.gentlest(beyond=1 / s["c_l"] if s.printed else 0) >= s["c_l"]


ASSUMPTIONS: list[b.Assumption[Valley]] = [
    b.Assumption(
        b.tex("$μ$ is unimodal"), lambda s: s.instance.unimodal, "Keep ledge above 0", ("ledge",)
    ),
    b.Assumption(
        b.tex("$μ$ in [0, 1]"),
        lambda s: s.instance.mean_range[0] >= 0 and s.instance.mean_range[1] <= 1 + 1e-12,
        "Lower slope or floor",
        ("slope", "floor"),
    ),
    b.Assumption(b.tex("μ's slope ≥ $C_L$"), steep_enough, "Leave c_l unset or lower it", ("c_l",)),
]


def epsilon(c_l: float, stage: int) -> float:
    return c_l * PHI ** -(stage + 3)


def golden_search(s: b.Setting, kind: type[GoldenSearch] = GoldenSearch) -> GoldenSearch:
    return kind(s.n, partial(epsilon, s["c_l"]))


SGS = b.Player("SGS", b.tex("$ε_s = C_L φ^{-(s+3)}$"), golden_search)


def overstated(s: b.Setting[Valley]) -> bool:
    """Whether the printed C_L is more than μ's least slope, so the two statements differ."""
    return replace(s, printed=True)["c_l"] > s.instance.gentlest()


ERRATUM = b.Erratum(
    printed=b.tex(
        "$μ$ needs a slope of at least $C_L$ only on $[0, x^* - 1/C_L]$ and $[x^* + 1/C_L, 1]$."
    ),
    corrected=b.tex("It needs that slope on all of $[0, x^*]$ and $[x^*, 1]$."),
    why=b.tex(
        "The search compares points ever nearer $x^*$, and for $C_L ≤ 1$ the printed condition "
        "asks nothing at all."
    ),
    scenario="shallow",
    brief="the printed condition asks for no slope near x*",
)

NOTES = [
    b.tex(
        "Step 4 also moves $x_B$ to $x_B'$, or the search stalls. Plays are rounded up, and ties "
        "are broken at random."
    ),
    "Losses are Bernoulli, so each point's total in a stage is drawn as one binomial.",
]


def v_shape(s: b.Setting) -> Valley:
    return valley(s["minimiser"], s["floor"], [s["slope"]])


def ledges(s: b.Setting) -> Valley:
    slopes = [s["slope"], s["slope"] * s["ledge"], s["slope"]]
    return valley(s["minimiser"], s["floor"], slopes, bends=[0.05, 0.3])


def cliff(s: b.Setting) -> Valley:
    return valley(s["minimiser"], s["floor"], [s["slope"], 2], bends=[0.5])


def scenarios(
    horizon: int, shallow_horizon: int, cliff_horizon: int, runs: int
) -> list[b.Scenario[Valley]]:
    scenario = b.Scenarios[Valley](horizon=horizon, runs=runs)
    return [
        scenario("v-shape", "the mean loss is μ = 1/4 + |x − 0.3|, on [0, 1]", v_shape),
        scenario(
            "ledges",
            "not convex: the slope halves for a stretch on each side",
            ledges,
            minimiser=0.6,
        ),
        scenario(
            "edge",
            "hard: μ = x, so every point tried lies to one side of x*",
            v_shape,
            minimiser=0.0,
            floor=0.0,
        ),
        scenario(
            "shallow",
            b.tex("$μ = 1/2 + |x - 0.3|/100$, with $C_L = 1$ as printed"),
            v_shape,
            horizon=shallow_horizon,
            slope=0.01,
            floor=0.5,
            c_l=lambda s: 1.0 if s.printed else s["slope"],
        ),
        scenario(
            "cliff",
            b.tex(
                "a slope of 1/100 near $x^*$ and of 2 beyond 0.8, which meets the printed "
                "condition with $C_L = C_H = 2$"
            ),
            cliff,
            horizon=cliff_horizon,
            slope=0.01,
            c_l=lambda s: 2.0 if s.printed else s["slope"],
        ),
    ]
